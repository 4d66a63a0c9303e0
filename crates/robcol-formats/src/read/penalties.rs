//! The penalties that a file lists, and what becomes of a pair that it lists twice.

use robcol_core::{Decimal, InstanceBuilder};

use super::{Combine, ReadOptions};
use crate::Spelling;
use crate::error::{ErrorKind, FormatError, Result, invalid};
use crate::numbers::penalty_of_probability;

/// What a message needs to know of an entry of the file.
#[derive(Default)]
pub(super) struct Origin {
    pub(super) place: String,
    /// The pair's ends and its value, as they were typed.
    pub(super) ends: [String; 2],
    pub(super) value: String,
}

#[derive(Clone, Copy)]
struct Listed {
    pair: (u32, u32),
    entry: u32,
    /// Below 1, if it is a probability.
    value: Decimal,
    is_probability: bool,
}

impl Listed {
    fn penalty(&self) -> Decimal {
        if self.is_probability {
            penalty_of_probability(self.value.to_f64())
        } else {
            self.value
        }
    }
}

#[derive(Default)]
pub(super) struct Penalties(Vec<Listed>);

impl Penalties {
    /// `entry` is what [`Penalties::add_to`] will ask the origin of.
    pub(super) fn push(
        &mut self,
        (u, v): (usize, usize),
        value: Decimal,
        is_probability: bool,
        entry: usize,
    ) {
        let pair = (u.min(v) as u32, u.max(v) as u32);
        self.0.push(Listed {
            pair,
            entry: entry as u32,
            value,
            is_probability,
        });
    }

    /// `vertex` gives each end its vertex in the builder.
    pub(super) fn add_to(
        mut self,
        builder: &mut InstanceBuilder,
        vertex: impl Fn(usize) -> usize,
        options: &ReadOptions,
        origin: impl Fn(usize) -> Origin,
    ) -> Result<()> {
        self.0
            .sort_unstable_by_key(|listed| (listed.pair, listed.entry));
        for all in self.0.chunk_by(|a, b| a.pair == b.pair) {
            let (u, v) = all[0].pair;
            let penalty = match options.combine {
                Some(combine) => combined(all, combine),
                None => agreed(all, &origin, options.spelling)?,
            };
            builder.penalty(vertex(u as usize), vertex(v as usize), penalty)?;
        }
        Ok(())
    }
}

/// The mean of probabilities is taken before they become a penalty.
fn combined(all: &[Listed], combine: Combine) -> Decimal {
    let is_alike = all
        .iter()
        .all(|listed| listed.is_probability == all[0].is_probability);
    if combine == Combine::Mean && is_alike {
        let value = combine.of(all.iter().map(|listed| listed.value));
        return Listed { value, ..all[0] }.penalty();
    }
    combine.of(all.iter().map(Listed::penalty))
}

/// The penalty that all entries of a pair give.
fn agreed(all: &[Listed], origin: impl Fn(usize) -> Origin, spelling: Spelling) -> Result<Decimal> {
    let penalty = all[0].penalty();
    let Some(other) = all[1..].iter().find(|other| other.penalty() != penalty) else {
        return Ok(penalty);
    };

    let what = if all.iter().all(|listed| listed.is_probability) {
        "probabilities"
    } else {
        "penalties"
    };
    Err(two_values(
        what,
        origin(all[0].entry as usize),
        origin(other.entry as usize),
        spelling,
    ))
}

pub(super) fn two_values(
    what: &str,
    first: Origin,
    second: Origin,
    spelling: Spelling,
) -> FormatError {
    let [a, b] = &first.ends;
    let cause = format!(
        "the pair {a} and {b} has two different {what}, {} ({}) and {}: {}",
        first.value,
        first.place,
        second.value,
        combine_advice(spelling)
    );
    invalid(cause)
        .of_kind(ErrorKind::Ambiguous)
        .at(second.place)
}

pub(super) fn combine_advice(spelling: Spelling) -> String {
    let ways = Combine::ALL.iter().map(|way| way.name());
    format!("keep one, or give {}", spelling.one_of("combine", ways))
}

impl Combine {
    pub(super) fn of(self, values: impl ExactSizeIterator<Item = Decimal>) -> Decimal {
        let count = values.len() as u64;
        let combined = match self {
            Self::Max => values.max(),
            Self::Min => values.min(),
            Self::Sum => values.reduce(Decimal::plus),
            Self::Mean => values.reduce(Decimal::plus).map(|sum| mean(sum, count)),
        };
        combined.unwrap_or_default()
    }
}

/// A mean that has no end keeps a few digits more than its sum, and so leaves the unit coarse.
fn mean(sum: Decimal, count: u64) -> Decimal {
    const MORE_PLACES: u32 = 6;
    sum.divided(count, MORE_PLACES)
}
