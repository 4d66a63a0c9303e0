//! What makes one timetable better than another.

use std::str::FromStr;

use robcol::formats::PenaltyRule;

use crate::error::{Error, Result, wrong};
use crate::term::Term;

/// The penalties that a goal may name.
pub const PENALTY_RULES: &[PenaltyRule] = &[
    PenaltyRule::Probability,
    PenaltyRule::Product,
    PenaltyRule::Unit,
    PenaltyRule::Zero,
];

/// The least rigidity is flat: this much more buys most of the spacing that can be had.
const DEFAULT_SLACK: f64 = 0.05;
/// A slack is counted in parts of this many, so that a cap is exact.
const SLACK_PARTS: u128 = 1_000_000_000;
/// With more, nothing would be capped, and the cap could overflow.
const MAX_SLACK: f64 = 1_000.0;
/// Weights are whole numbers of thousandths.
pub(crate) const WEIGHT_DECIMALS: i32 = 3;
const MAX_WEIGHT: f64 = 1_000.0;

/// What to aim for. `None` is the default that suits the term.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Goal {
    /// Two exams of one student may share a slot, and the rigidity counts how often they do.
    pub allow_clashes: bool,
    /// What two exams in one slot add to the rigidity: one of [`PENALTY_RULES`].
    pub penalty: Option<PenaltyRule>,
    /// How spacing is measured.
    pub spacing: Option<Spacing>,
    /// The weights of [`Spacing::Days`].
    pub day_weights: Option<DayWeights>,
    /// How much rigidity may be given up for spacing.
    pub slack: Option<Slack>,
}

/// What two exams of one student cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spacing {
    /// By [`DayWeights`].
    Days,
    /// 16, 8, 4, 2 and 1 at one to five slots apart.
    Carter,
}

/// What two exams cost back to back, otherwise on one day, and on days that follow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DayWeights {
    pub(crate) back_to_back: u64,
    pub(crate) same_day: u64,
    pub(crate) next_day: u64,
}

/// How far the rigidity may be above the least that was found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slack {
    /// By this fraction of it.
    Fraction(f64),
    /// By any amount.
    Unlimited,
}

/// A goal with every default filled in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SettledGoal {
    pub(crate) penalty: PenaltyRule,
    pub(crate) spacing: Spacing,
    pub(crate) day_weights: DayWeights,
    pub(crate) slack: Slack,
}

impl Goal {
    pub(crate) fn settled(&self, term: &Term) -> Result<SettledGoal> {
        let option = |name| term.spelling.of(name, None);
        let penalty = match self.penalty {
            Some(_) if self.allow_clashes => {
                return Err(wrong(format!(
                    "{} does not go with {}, under which the rigidity counts the clashes",
                    option("penalty"),
                    option("allow_clashes")
                )));
            }
            None if self.allow_clashes => PenaltyRule::Clashes,
            rule => rule.unwrap_or(PenaltyRule::Probability),
        };

        let has_days = term.has_stated_days || self.day_weights.is_some();
        let spacing = self.spacing.unwrap_or(if has_days {
            Spacing::Days
        } else {
            Spacing::Carter
        });
        if spacing == Spacing::Days && !term.has_days() {
            return Err(wrong(format!(
                "spacing by days needs slots with days: give a table with a Date column to {}",
                option("slots")
            )));
        }
        if spacing == Spacing::Carter && self.day_weights.is_some() {
            return Err(wrong(format!(
                "{} has no effect on Carter's cost",
                option("day_weights")
            )));
        }

        // Nobody would add a clash to space the others better.
        let usual_slack = if self.allow_clashes {
            0.0
        } else {
            DEFAULT_SLACK
        };
        Ok(SettledGoal {
            penalty,
            spacing,
            day_weights: self.day_weights.unwrap_or_default(),
            slack: self.slack.unwrap_or(Slack::Fraction(usual_slack)),
        })
    }
}

impl SettledGoal {
    pub(crate) fn allows_clashes(&self) -> bool {
        self.penalty == PenaltyRule::Clashes
    }

    pub(crate) fn is_for_a_conference(&self, term: &Term) -> bool {
        self.allows_clashes() && !term.is_of_students
    }
}

impl Spacing {
    /// Both.
    pub const ALL: &[Self] = &[Self::Days, Self::Carter];

    /// Its name in options and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Days => "days",
            Self::Carter => "carter",
        }
    }
}

impl Default for DayWeights {
    fn default() -> Self {
        let one = 10u64.pow(WEIGHT_DECIMALS as u32);
        Self {
            back_to_back: 8 * one,
            same_day: 4 * one,
            next_day: one,
        }
    }
}

impl FromStr for DayWeights {
    type Err = Error;

    /// Such as `8,4,1`.
    fn from_str(text: &str) -> Result<Self> {
        let thousandths = |part: &str| {
            let weight: f64 = part.trim().parse().ok()?;
            let scaled = weight * 10f64.powi(WEIGHT_DECIMALS);
            let is_whole = (scaled - scaled.round()).abs() < 1e-6;
            (is_whole && (0.0..=MAX_WEIGHT).contains(&weight)).then_some(scaled.round() as u64)
        };

        match text.split(',').map(thousandths).collect::<Vec<_>>()[..] {
            [Some(back_to_back), Some(same_day), Some(next_day)] => Ok(Self {
                back_to_back,
                same_day,
                next_day,
            }),
            _ => Err(wrong(format!(
                "expected three weights such as 8,4,1, for back to back, the same day and the \
                 next day; each from 0 to {MAX_WEIGHT}, with at most {WEIGHT_DECIMALS} decimals"
            ))),
        }
    }
}

impl Slack {
    /// The most that is within the slack of `least`.
    pub(crate) fn cap(self, least: u128) -> Option<u128> {
        let Self::Fraction(fraction) = self else {
            return None;
        };
        let parts = (fraction.clamp(0.0, MAX_SLACK) * SLACK_PARTS as f64).round() as u128;
        let whole = least / SLACK_PARTS * parts;
        let rest = least % SLACK_PARTS * parts / SLACK_PARTS;
        Some(least + whole + rest)
    }
}

impl FromStr for Slack {
    type Err = Error;

    /// Such as `0.05`, `5%` or `none`.
    fn from_str(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("none") {
            return Ok(Self::Unlimited);
        }

        let fraction = match text.strip_suffix('%') {
            Some(percent) => percent.trim().parse().map(|percent: f64| percent / 100.0),
            None => text.parse(),
        };
        match fraction {
            Ok(fraction @ 0.0..=MAX_SLACK) => Ok(Self::Fraction(fraction)),
            _ => Err(wrong(
                "expected a fraction from 0, such as 0.05 or 5%, or none",
            )),
        }
    }
}
