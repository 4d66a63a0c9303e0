//! Rounding noise in distances that a program computed: a diagonal of 3e-8, or halves that differ
//! in their last digit.

use robcol_core::{Decimal, DecimalError};

use crate::error::{Result, invalid, quoted};
use crate::numbers::Numbers;
use crate::read::reading::Context;
use crate::table::Cell;

/// Single precision, and square roots of double precision, are within this share of the truth.
const SHARE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(in super::super) struct Noise {
    /// A distance up to this may stand for 0.
    floor: f64,
    was_met: bool,
}

impl Noise {
    pub(in super::super) fn of(distances: impl Iterator<Item = Decimal>) -> Self {
        Self {
            floor: SHARE * distances.max().unwrap_or_default().to_f64(),
            was_met: false,
        }
    }

    /// Whole numbers were not rounded.
    pub(super) fn is_zero(self, value: Decimal) -> bool {
        let size = value.abs();
        size.is_zero() || size.to_f64() <= self.floor && size < 1.into()
    }

    /// A distance, which is 0 if it is negative by noise.
    pub(in super::super) fn parse(
        &mut self,
        cell: Cell,
        numbers: Numbers,
        what: impl Fn() -> String,
    ) -> Result<Decimal> {
        numbers.parse(cell, what).or_else(|error| {
            let size = cell
                .text
                .strip_prefix('-')
                .and_then(|text| numbers.parse(Cell { text, ..cell }, String::new).ok());
            match size {
                Some(size) if self.is_zero(size) => {
                    self.was_met = true;
                    Ok(Decimal::default())
                }
                _ => Err(invalid(error.cause.replace(
                    &DecimalError::Negative.to_string(),
                    "distances cannot be negative",
                ))
                .of_kind(error.kind)),
            }
        })
    }

    pub(in super::super) fn check_diagonal(
        &mut self,
        value: Decimal,
        name: &str,
        typed: &str,
    ) -> Result<()> {
        self.was_met |= !value.is_zero();
        if self.is_zero(value) {
            return Ok(());
        }
        Err(invalid(format!(
            "the distance of {} to itself is {typed}, not 0: are these similarities?",
            quoted(name)
        )))
    }

    /// The one with fewer digits, if two values for one distance differ only by noise.
    pub(in super::super) fn either(&mut self, first: Decimal, second: Decimal) -> Option<Decimal> {
        if first == second {
            return Some(first);
        }
        let a = first.to_f64();
        let b = second.to_f64();
        let is_near =
            (a - b).abs() <= SHARE * a.abs().max(b.abs()) && (a.fract() != 0.0 || b.fract() != 0.0);
        let are_zero = self.is_zero(first) && self.is_zero(second);
        if !is_near && !are_zero {
            return None;
        }
        self.was_met = true;
        Some(if second.to_string().len() < first.to_string().len() {
            second
        } else {
            first
        })
    }

    pub(in super::super) fn warn(self, context: &mut Context) {
        if self.was_met {
            context.warn(
                "differences of under a millionth, on the diagonal or between the two \
                halves, are taken for rounding noise",
            );
        }
    }
}
