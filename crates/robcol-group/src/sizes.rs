//! How many groups there are, and how large.

use std::str::FromStr;

use robcol::formats::Spelling;

use crate::error::{Error, Result, wrong};

/// The size of a group, as a user asks for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Size {
    /// The groups differ by at most one.
    #[default]
    Equal,
    /// The same, in the fewest groups that have no more than this.
    About(usize),
    /// From the least to the most.
    Between(usize, usize),
}

impl FromStr for Size {
    type Err = Error;

    /// Such as `4`, `3..5`, `3..`, `any` or `equal`.
    fn from_str(text: &str) -> Result<Self> {
        let malformed =
            || wrong("a size is a number from 1, a range such as 3..5 or 3.., any, or equal");
        let number = |digits: &str, open: usize| match digits.trim() {
            "" => Ok(open),
            digits => digits.parse().map_err(|_| malformed()),
        };

        let size = match (text.trim(), text.split_once("..")) {
            ("equal", _) => Self::Equal,
            ("any" | "free", _) => Self::Between(1, usize::MAX),
            (_, Some((least, most))) => {
                Self::Between(number(least, 1)?.max(1), number(most, usize::MAX)?)
            }
            (digits, None) => Self::About(number(digits, 0)?),
        };
        match size {
            Self::About(0) => Err(malformed()),
            Self::Between(least, most) if least > most => Err(malformed()),
            _ => Ok(size),
        }
    }
}

/// Sizes that the people can fill. Some grouping has a group of each of the two.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sizes {
    pub(crate) groups: usize,
    pub(crate) least: usize,
    pub(crate) most: usize,
}

impl Sizes {
    pub(crate) fn new(
        people: usize,
        groups: Option<usize>,
        size: Size,
        spelling: Spelling,
    ) -> Result<Self> {
        let groups = match (groups, size) {
            (Some(groups), _) => groups,
            (None, Size::About(most)) => people.div_ceil(most),
            (None, Size::Between(least, most)) if most < people => {
                nearest_count(people, least, most)
            }
            (None, _) => {
                return Err(wrong(format!(
                    "say how many groups with {}, or how large with {}",
                    spelling.of("groups", Some("N")),
                    spelling.of("size", Some("N"))
                )));
            }
        };
        if !(1..=people).contains(&groups) {
            return Err(wrong(format!("{people} rows cannot make {groups} groups")));
        }

        let (least, most) = match size {
            Size::Between(least, most) => (least, most),
            Size::Equal | Size::About(_) => (people / groups, people.div_ceil(groups)),
        };
        if let Size::About(wanted) = size
            && !(least..=most).contains(&wanted)
            && groups != people.div_ceil(wanted)
        {
            return Err(wrong(format!(
                "{people} rows do not make {groups} groups of {wanted}"
            )));
        }
        if least.saturating_mul(groups) > people {
            return Err(wrong(format!(
                "{people} rows are too few for {groups} groups of at least {least}"
            )));
        }
        if most.saturating_mul(groups) < people {
            return Err(wrong(format!(
                "{people} rows are too many for {groups} groups of at most {most}"
            )));
        }

        // One group has what the others leave.
        let left_by = |size: usize| people.saturating_sub(size.saturating_mul(groups - 1));
        Ok(Self {
            groups,
            least: least.max(left_by(most)),
            most: most.min(left_by(least)),
        })
    }

    pub(crate) fn are_equal(self) -> bool {
        self.most <= self.least + 1
    }
}

/// The number of groups whose mean size is nearest the middle of the range.
fn nearest_count(people: usize, least: usize, most: usize) -> usize {
    let middle = (least + most) as f64 / 2.0;
    let nearest = (people as f64 / middle).round() as usize;
    nearest.min(people / least).max(people.div_ceil(most))
}
