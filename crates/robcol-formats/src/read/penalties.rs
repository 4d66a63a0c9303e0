//! The penalties that a file lists, and what becomes of a pair that it lists twice.

use robcol_core::{Decimal, InstanceBuilder};

use super::Combine;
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
        if self.is_probability { penalty_of_probability(self.value.to_f64()) } else { self.value }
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
        self.0.push(Listed { pair, entry: entry as u32, value, is_probability });
    }

    /// `vertex` gives each end its vertex in the builder.
    pub(super) fn add_to(
        mut self,
        builder: &mut InstanceBuilder,
        vertex: impl Fn(usize) -> usize,
        combine: Option<Combine>,
        origin: impl Fn(usize) -> Origin,
    ) -> Result<()> {
        self.0.sort_unstable_by_key(|listed| (listed.pair, listed.entry));
        for all in self.0.chunk_by(|a, b| a.pair == b.pair) {
            let first = all[0];
            let is_alike = all.iter().all(|listed| listed.is_probability == first.is_probability);
            let penalty = match combine {
                Some(Combine::Mean) if is_alike => {
                    let value = Combine::Mean.of(all.iter().map(|listed| listed.value));
                    Listed { value, ..first }.penalty()
                }
                Some(combine) => combine.of(all.iter().map(Listed::penalty)),
                None => {
                    let penalty = first.penalty();
                    if let Some(other) = all[1..].iter().find(|other| other.penalty() != penalty) {
                        let what = if first.is_probability && is_alike {
                            "probabilities"
                        } else {
                            "penalties"
                        };
                        return Err(two_values(
                            what,
                            origin(first.entry as usize),
                            origin(other.entry as usize),
                        ));
                    }
                    penalty
                }
            };
            builder.penalty(
                vertex(first.pair.0 as usize),
                vertex(first.pair.1 as usize),
                penalty,
            )?;
        }
        Ok(())
    }
}

pub(super) fn two_values(what: &str, first: Origin, second: Origin) -> FormatError {
    let [a, b] = &first.ends;
    let cause = format!(
        "the pair {a} and {b} has two different {what}, {} ({}) and {}: {COMBINE_ADVICE}",
        first.value, first.place, second.value
    );
    invalid(cause).of_kind(ErrorKind::Ambiguous).at(second.place)
}

pub(super) const COMBINE_ADVICE: &str =
    "keep one, or give ⟦combine max⟧, ⟦combine min⟧, ⟦combine mean⟧ or ⟦combine sum⟧";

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
