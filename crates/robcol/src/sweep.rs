//! One solve for each k in a range. It goes upward, since a coloring with fewer colors is a valid
//! start for more. With a least class size it is not, and each k stands alone.

use std::ops::RangeInclusive;

use robcol_core::{Coloring, Decimal, Rules, Status, StopReason};

use crate::least_colors::COLORS_ARE_FIXED;
use crate::{Colors, Error, Settings, Snapshot, Source};

/// The most values of k in one sweep.
const MAX_ROWS: usize = 10_000;

/// What each k gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// The instance's name.
    pub name: String,
    /// One for every k, whatever happened to the others.
    pub rows: Vec<SweepRow>,
}

/// What one k gave, in the user's units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepRow {
    /// k.
    pub colors: usize,
    /// What is claimed. For distances, that is about the instance at `threshold`.
    pub status: Status,
    /// The best coloring's rigidity.
    pub rigidity: Option<Decimal>,
    /// The lower bound, unless k is too few.
    pub lower_bound: Option<Decimal>,
    /// (rigidity − lower bound) / rigidity.
    pub gap: Option<f64>,
    /// As [`crate::Problem::survival`].
    pub survival: Option<f64>,
    /// For distances, the threshold.
    pub threshold: Option<Decimal>,
    /// Whether the threshold is proved to be the least for this k.
    pub threshold_is_critical: bool,
    /// Whether the threshold was searched for, and a limit came before the proof.
    pub threshold_is_unsettled: bool,
    /// Why its search ended, or the sweep before it.
    pub stopped: StopReason,
    /// Whether it had a search of its own. If not, it has the coloring of a smaller k.
    pub searched: bool,
    /// Whether classes have a least size. Then k can also be too many, and says nothing about another k.
    pub has_least_size: bool,
    /// Why it had none, unless the sweep was stopped.
    pub error: Option<Error>,
    /// The time of its search.
    pub seconds: f64,
}

/// What the progress callback of a sweep is shown.
#[non_exhaustive]
pub enum SweepProgress<'a> {
    /// The solve for this k is running. [`Snapshot::stop`] ends the whole sweep.
    Solving(usize, &'a Snapshot<'a>),
    /// A solve has ended.
    Solved(&'a SweepRow),
}

/// Solves for each k. The time limit is for the whole sweep, and is shared evenly among the values
/// of k that are left.
pub fn sweep(
    source: &Source,
    colors: RangeInclusive<usize>,
    settings: &Settings,
    mut progress: impl FnMut(SweepProgress),
) -> Result<Sweep, Error> {
    settings.validate()?;
    let first = *colors.start();
    let last = *colors.end();
    if first == 0 || first > last {
        return Err(Error::Setting("a sweep goes upward, from at least 1 color"));
    }
    if last - first >= MAX_ROWS {
        return Err(Error::Setting("a sweep may have at most 10000 values of k"));
    }
    if source.rules().is_some_and(Rules::tells_colors_apart) {
        return Err(Error::Input(format!(
            "{COLORS_ARE_FIXED}, so a sweep cannot vary k; it takes sizes, groups and one \
             capacity for all colors"
        )));
    }

    let mut settings = Settings {
        start: None,
        ..settings.with_clock_started()
    };
    let whole = settings.stop.clone();
    let outline = source.outline()?;
    let is_monotone = !outline.rules().class_size.has_least() && !outline.has_negative_penalties();
    let unsearched = |k, previous: Option<&SweepRow>, stopped| {
        if is_monotone {
            return SweepRow::unsearched(k, previous, stopped);
        }
        let floor = outline
            .clone()
            .into_owned()
            .with_colors(k)
            .exact_rigidity_floor();
        SweepRow {
            lower_bound: Some(floor),
            has_least_size: outline.rules().class_size.has_least(),
            ..SweepRow::unsearched(k, None, stopped)
        }
    };

    let mut rows = Vec::<SweepRow>::new();
    let mut ended = None;
    for k in colors {
        if let Some(reason) = ended {
            rows.push(unsearched(k, rows.last(), reason));
            continue;
        }

        settings.stop = whole.after(whole.remaining().map(|left| left / (last - k + 1) as u32));
        let row = match solve_row(source, k, &settings, &mut progress) {
            Ok((row, coloring)) => {
                if is_monotone {
                    settings.start = coloring.or(settings.start);
                }
                row
            }
            Err(error @ Error::Model(_)) => {
                let row = unsearched(k, rows.last(), StopReason::Finished);
                SweepRow {
                    error: Some(error),
                    ..row
                }
            }
            Err(error) => return Err(error),
        };

        // If k is too few, so are all before it.
        if is_monotone && row.status == Status::Infeasible {
            for fewer in &mut rows {
                fewer.status = Status::Infeasible;
                fewer.lower_bound = None;
            }
        }
        progress(SweepProgress::Solved(&row));
        ended = whole
            .reason()
            .or(Some(row.stopped).filter(|&why| why == StopReason::Cancelled));
        rows.push(row);
    }
    Ok(Sweep {
        name: outline.name().into(),
        rows,
    })
}

fn solve_row(
    source: &Source,
    colors: usize,
    settings: &Settings,
    progress: &mut impl FnMut(SweepProgress),
) -> Result<(SweepRow, Option<Coloring>), Error> {
    let problem = source
        .clone()
        .with_colors(Colors::Number(colors))?
        .problem(settings)?;
    let observe = |snapshot: &Snapshot| progress(SweepProgress::Solving(colors, snapshot));
    let outcome = problem.solve(settings, false, observe)?.outcome;

    let threshold = problem.threshold.as_ref();
    let row = SweepRow {
        colors,
        status: outcome.status,
        rigidity: outcome.exact_rigidity(),
        lower_bound: (outcome.status != Status::Infeasible).then(|| outcome.exact_lower_bound()),
        gap: outcome.gap(),
        survival: problem.survival(&outcome),
        threshold: threshold.map(|threshold| threshold.value),
        threshold_is_critical: threshold.is_some_and(|threshold| threshold.critical),
        threshold_is_unsettled: threshold.is_some_and(|threshold| threshold.is_unsettled()),
        stopped: outcome.stopped,
        searched: true,
        has_least_size: problem.instance.rules().class_size.has_least(),
        error: None,
        seconds: outcome.seconds,
    };
    Ok((row, outcome.coloring))
}

impl SweepRow {
    /// What follows from the row for one color fewer: its coloring is still valid, and its bound is
    /// not.
    fn unsearched(colors: usize, previous: Option<&Self>, stopped: StopReason) -> Self {
        let rigidity = previous.and_then(|row| row.rigidity);
        let none = Decimal::default();
        Self {
            colors,
            status: match rigidity {
                Some(rigidity) if rigidity.is_zero() => Status::Optimal,
                Some(_) => Status::Feasible,
                None => Status::Unknown,
            },
            rigidity,
            lower_bound: Some(none),
            gap: rigidity.map(|rigidity| rigidity.gap_to(none)),
            survival: previous.and_then(|row| row.survival),
            threshold: previous.and_then(|row| row.threshold),
            threshold_is_critical: false,
            threshold_is_unsettled: previous
                .is_some_and(|row| row.threshold_is_critical || row.threshold_is_unsettled),
            stopped,
            searched: false,
            has_least_size: false,
            error: None,
            seconds: 0.0,
        }
    }
}
