//! Matrices of weights, and of the students that two exams share. Both look much like distances.

use robcol_core::Decimal;

use super::Grid;
use super::shape::Shape;
use crate::error::{ErrorKind, Result, invalid, quoted};
use crate::read::PenaltyRule;
use crate::read::draft::Draft;
use crate::read::names::builder_for;
use crate::read::penalties::combine_advice;
use crate::read::reading::Context;
use crate::read::relations::tick;

/// The triangle inequality is tried among this many entities.
const SAMPLE_ENTITIES: usize = 40;
/// Distances that were rounded can exceed a detour by this factor.
const ROUNDING_SLACK: f64 = 1.05;

impl Grid<'_> {
    /// The entry as a number, where a tick is 1.
    pub(super) fn amount(&self, u: usize, v: usize) -> Result<Decimal> {
        let ticked = self.entry(u, v).and_then(|(cell, _)| tick(cell.text));
        self.number(u, v)
            .or_else(|error| ticked.map(|yes| u64::from(yes).into()).ok_or(error))
    }

    /// Whether some number is neither 0 nor 1, so that it says more than which pairs are edges.
    pub(super) fn has_counts(&self) -> bool {
        let is_count = |u, v| self.number(u, v).is_ok() && !self.is_bit(u, v);
        self.lower_pairs()
            .any(|(u, v)| is_count(u, v) || is_count(v, u))
            || self.head_counts().is_some()
    }

    /// The diagonal, if it can be each exam's number of students: no exam shares more than it has.
    pub(super) fn head_counts(&self) -> Option<Vec<u32>> {
        let mut counts = Vec::new();
        for v in 0..self.size() {
            let own = self.number(v, v).ok()?;
            if (0..self.size()).any(|u| self.number(v, u).is_ok_and(|shared| shared > own)) {
                return None;
            }
            counts.push(own.to_string().parse().ok()?);
        }
        counts.iter().any(|&count| count > 1).then_some(counts)
    }

    /// Each entry is a penalty, and there are no edges.
    pub(super) fn weights(&self, context: &mut Context) -> Result<Draft> {
        if !self.has_zero_diagonal() {
            context.warn("the diagonal is not 0, and is ignored");
        }
        self.penalties(context)
    }

    /// A pair that shares students is an edge, or costs their number if clashes are allowed.
    pub(super) fn clash_counts(&self, context: &mut Context) -> Result<Draft> {
        let spelling = context.options.spelling;
        let head_counts = self.head_counts();
        if head_counts.is_some() {
            context.reading.layout = Some("counts of clashes, with head counts on the diagonal");
        }
        if context.options.penalty == Some(PenaltyRule::Clashes) {
            return Ok(Draft {
                head_counts,
                has_shared_counts: true,
                ..self.penalties(context)?
            });
        }

        if head_counts.is_none() {
            context.warn(format!(
                "some entries are neither 0 nor 1; each that is not 0 is read as an \
                    edge. If they are \
                 penalties, give {from_weights}",
                from_weights = spelling.with("from", "weights")
            ));
        }
        Ok(Draft {
            head_counts,
            ..self.adjacency(context)?
        })
    }

    fn penalties(&self, context: &Context) -> Result<Draft> {
        // A half of zeros only fills the square.
        let has_filler =
            self.shape == Shape::Square && (self.is_blank(false) || self.is_blank(true));

        let mut builder = builder_for(self.names.clone())?;
        for (u, v) in self.lower_pairs() {
            let halves = [self.amount(u, v)?, self.amount(v, u)?];
            let is_given_twice =
                !has_filler && self.entry(u, v).is_some() && self.entry(v, u).is_some();
            let penalty = match context.options.combine {
                _ if !is_given_twice => halves[0].plus(halves[1]),
                Some(combine) => combine.of(halves.into_iter()),
                None => self.agreed(u, v, halves)?,
            };
            if !penalty.is_zero() {
                builder.penalty(u, v, penalty)?;
            }
        }
        Ok(Draft::new(builder))
    }

    fn agreed(&self, u: usize, v: usize, [lower, upper]: [Decimal; 2]) -> Result<Decimal> {
        let mut noise = self.noise;
        noise.either(lower, upper).ok_or_else(|| {
            let cause = format!(
                "the entry for {} and {} is {upper} one way and {lower} the other: {}",
                quoted(&self.names[v]),
                quoted(&self.names[u]),
                combine_advice(self.spelling)
            );
            invalid(cause).of_kind(ErrorKind::Ambiguous)
        })
    }

    /// A matrix with names is taken for distances. Only fractions that obey the triangle inequality
    /// bear that out.
    pub(super) fn warn_if_like_weights(&self, context: &mut Context) {
        let spelling = context.options.spelling;
        if !self.is_header_used {
            return;
        }
        let size = self.size().min(SAMPLE_ENTITIES);
        let value = |u, v| self.number(u, v).unwrap_or_default().to_f64();
        let row = |u| (0..size).map(|v| value(u, v).max(value(v, u))).collect();
        let sample: Vec<Vec<f64>> = (0..size).map(row).collect();

        let has_shortcut = |u: usize, v: usize| {
            (0..size).any(|via| ROUNDING_SLACK * (sample[u][via] + sample[via][v]) < sample[u][v])
        };
        let are_whole = sample.iter().flatten().all(|value| value.fract() == 0.0);
        if are_whole || (0..size).any(|u| (0..u).any(|v| has_shortcut(u, v))) {
            context.warn(format!(
                "the numbers are read as distances, which {from_distances} confirms; \
                    if they are weights, \
                 give {from_weights}, and if they count clashes, {from_adjacency}",
                from_distances = spelling.with("from", "distances"),
                from_weights = spelling.with("from", "weights"),
                from_adjacency = spelling.with("from", "adjacency")
            ));
        }
    }

    /// Whether it is a matrix of weights, and no short list of weighted pairs.
    pub(in super::super) fn is_of_weights(&self) -> bool {
        let is_symmetric = || {
            self.lower_pairs()
                .all(|(u, v)| self.number(u, v) == self.number(v, u))
        };
        let is_square = self.shape == Shape::Square;
        self.is_certain()
            || self.size() > 2
                && self.has_zero_diagonal()
                && (self.size() > 3 || !is_square || is_symmetric())
            || self.size() > 3 && is_symmetric()
    }
}
