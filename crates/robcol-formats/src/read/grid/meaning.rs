//! What a square or a triangle holds, and the instance or the distances that it gives.

use robcol_core::Decimal;

use super::Grid;
use super::lines::is_dash;
use super::noise::Noise;
use super::shape::Shape;
use crate::Distances;
use crate::error::{ErrorKind, Result, invalid, quoted};
use crate::read::draft::{Draft, Found};
use crate::read::names::builder_for;
use crate::read::penalties::combine_advice;
use crate::read::reading::Context;
use crate::read::{Combine, Format};
use crate::table::{Cell, Row};

impl Grid<'_> {
    /// Each pair, with its later entity first.
    pub(super) fn lower_pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..self.size()).flat_map(|u| (0..u).map(move |v| (u, v)))
    }

    /// The number in row `u` and column `v`. What is not written, and a dash, count as 0.
    pub(super) fn number(&self, u: usize, v: usize) -> Result<Decimal> {
        match self.entry(u, v) {
            Some((cell, row)) if !is_dash(cell.text) => {
                let what = || format!("the entry for {} and {}", self.names[u], self.names[v]);
                self.numbers
                    .penalty(cell, what)
                    .map_err(|error| row.locate(error))
            }
            _ => Ok(Decimal::default()),
        }
    }

    pub(super) fn is_bit(&self, u: usize, v: usize) -> bool {
        self.number(u, v)
            .is_ok_and(|value| value.is_zero() || value == 1.into())
    }

    pub(super) fn is_blank(&self, is_upper: bool) -> bool {
        self.lower_pairs().all(|(u, v)| {
            if is_upper {
                self.number(v, u)
            } else {
                self.number(u, v)
            }
            .is_ok_and(Decimal::is_zero)
        })
    }

    /// Distances are symmetric, adjacency has only 0 and 1, and H has only those below its
    /// diagonal.
    pub(in super::super) fn format(&self) -> Result<Format> {
        let is_square = self.shape == Shape::Square;
        let is_binary = self
            .lower_pairs()
            .all(|(u, v)| self.is_bit(u, v) && self.is_bit(v, u));
        let could_be_h = is_square
            && self.lower_pairs().all(|(u, v)| {
                self.is_bit(u, v) && self.entry(u, v).is_some() && self.entry(v, u).is_some()
            });
        let is_symmetric = || {
            self.lower_pairs()
                .all(|(u, v)| self.number(u, v).ok() == self.number(v, u).ok())
        };
        // One triangle of zeros could as well be distances with the other half filled in.
        let could_be_distances = !could_be_h || is_symmetric() || self.is_blank(false);

        let (kinds, formats): (_, &[_]) = match (is_binary, could_be_h, could_be_distances) {
            (_, true, false) => return Ok(Format::Matrix),
            (false, false, _) => return Ok(Format::Distances),
            (false, true, _) => (
                "the matrix H or distances",
                &[Format::Matrix, Format::Distances],
            ),
            (true, true, _) if self.has_zero_diagonal() => (
                "an adjacency matrix, the matrix H or distances",
                &[Format::Adjacency, Format::Matrix, Format::Distances],
            ),
            (true, true, _) => (
                "an adjacency matrix or the matrix H",
                &[Format::Adjacency, Format::Matrix],
            ),
            (true, false, _) if self.size() < 3 => return Ok(Format::Distances),
            (true, false, _) => (
                "an adjacency matrix or distances",
                &[Format::Adjacency, Format::Distances],
            ),
        };

        let options = self
            .spelling
            .one_of("from", formats.iter().map(|format| format.name()));
        let cause = format!(
            "this {} of {} rows could be {kinds}: give {options}",
            self.shape.name(),
            self.size()
        );
        Err(invalid(cause).of_kind(ErrorKind::Ambiguous))
    }

    pub(in super::super) fn into_format(
        self,
        format: Format,
        context: &mut Context,
    ) -> Result<Found> {
        self.report(format, context);
        match format {
            Format::Matrix => self.matrix(context).map(Found::Instance),
            Format::Adjacency if self.has_counts() => {
                self.clash_counts(context).map(Found::Instance)
            }
            Format::Adjacency => self.adjacency(context).map(Found::Instance),
            Format::Weights => self.weights(context).map(Found::Instance),
            _ => self.distances(context).map(Found::Distances),
        }
    }

    fn matrix(&self, context: &mut Context) -> Result<Draft> {
        let spelling = context.options.spelling;
        let mut builder = builder_for(self.names.clone())?;
        for (u, v) in self.lower_pairs() {
            let Some(((cell, row), _)) = self.entry(u, v).zip(self.entry(v, u)) else {
                return Err(invalid(
                    "the matrix H must be square, with a number in every cell",
                ));
            };
            if !self.is_bit(u, v) {
                let a = &self.names[u];
                let b = &self.names[v];
                let cause = format!(
                    "the entry for {a} and {b} is {}, but below the diagonal H has only 0 and 1",
                    cell.shown()
                );
                return Err(row.locate(invalid(cause)));
            }

            if !self.number(u, v)?.is_zero() {
                builder.edge(u, v)?;
            }
            let penalty = self.number(v, u)?;
            if !penalty.is_zero() {
                builder.penalty(u, v, penalty)?;
            }
        }

        if !self.has_zero_diagonal() {
            context.warn("the diagonal is not 0, and is ignored");
        }
        if context.options.format.is_none() && self.lower_pairs().all(|(u, v)| self.is_bit(v, u)) {
            context.warn(format!(
                "the matrix is read as H, with edges below the diagonal and penalties above; \
                 if every 1 is an edge, give {from_adjacency}",
                from_adjacency = spelling.with("from", "adjacency")
            ));
        }
        Ok(Draft::new(builder))
    }

    pub(super) fn adjacency(&self, context: &mut Context) -> Result<Draft> {
        let mut builder = builder_for(self.names.clone())?;
        let is_set = |u, v| self.amount(u, v).map(|amount| !amount.is_zero());
        let mut only_lower = 0;
        let mut only_upper = 0;
        let mut both = 0;
        for (u, v) in self.lower_pairs() {
            match (is_set(u, v)?, is_set(v, u)?) {
                (false, false) => continue,
                (true, false) => only_lower += 1,
                (false, true) => only_upper += 1,
                (true, true) => both += 1,
            }
            builder.edge(u, v)?;
        }

        if self.head_counts().is_none() {
            let mut loops = 0;
            for v in 0..self.size() {
                loops += usize::from(is_set(v, v)?);
            }
            context.warn_of_loops(loops);
        }
        if [only_lower, only_upper, both]
            .iter()
            .filter(|&&count| count > 0)
            .count()
            > 1
        {
            context.warn(format!(
                "the matrix is not symmetric; a pair with a 1 in only one half is read as an \
                 edge ({})",
                only_lower + only_upper
            ));
        }
        Ok(Draft::of_graph(builder))
    }

    fn distances(&self, context: &mut Context) -> Result<Distances> {
        let mut noise = self.noise;
        for v in 0..self.size() {
            if let Some((cell, row)) = self.entry(v, v).filter(|(cell, _)| !is_dash(cell.text)) {
                let name = &self.names[v];
                let value = noise.parse(cell, self.numbers, || {
                    format!("the distance of {name} to itself")
                });
                value
                    .and_then(|value| noise.check_diagonal(value, name, &cell.shown()))
                    .map_err(|error| row.locate(error))?;
            }
        }

        // A half of zeros or dashes only fills the square.
        let is_lower_filler = self.shape == Shape::Square && self.is_blank(false);
        let is_upper_filler =
            self.shape == Shape::Square && !is_lower_filler && self.is_blank(true);

        let mut dashes = Vec::new();
        let mut pairs = Vec::new();
        for (u, v) in self.lower_pairs() {
            let lower = if is_lower_filler {
                None
            } else {
                self.entry(u, v)
            };
            let upper = if is_upper_filler {
                None
            } else {
                self.entry(v, u)
            };
            let distance =
                self.distance(u, v, [lower, upper], &mut noise, context.options.combine)?;
            if distance.is_none() {
                dashes.push((v, u));
            }
            pairs.push((v, u, distance.unwrap_or_default()));
        }

        if let Some(&(u, v)) = dashes.first() {
            context.warn(format!(
                "a dash off the diagonal is read as the distance 0, but may be a missing one, \
                 as for {} and {} ({} such pairs)",
                quoted(&self.names[u]),
                quoted(&self.names[v]),
                dashes.len()
            ));
        }
        noise.warn(context);
        if context.options.format.is_none() {
            self.warn_if_like_weights(context);
        }
        Ok(Distances::new(builder_for(self.names.clone())?, pairs))
    }

    /// A pair's distance, from its entries in the two halves. `None` if they are dashes.
    fn distance(
        &self,
        u: usize,
        v: usize,
        halves: [Option<(Cell, Row)>; 2],
        noise: &mut Noise,
        combine: Option<Combine>,
    ) -> Result<Option<Decimal>> {
        let what = || {
            format!(
                "the distance of {} and {}",
                quoted(&self.names[v]),
                quoted(&self.names[u])
            )
        };
        if halves.iter().all(Option::is_none) {
            return Err(invalid(format!(
                "{} is missing, and every pair needs one",
                what()
            )));
        }

        let mut values = Vec::with_capacity(2);
        for (cell, row) in halves
            .into_iter()
            .flatten()
            .filter(|(cell, _)| !is_dash(cell.text))
        {
            let value = noise
                .parse(cell, self.numbers, what)
                .map_err(|error| row.locate(error))?;
            values.push((value, cell, row));
        }

        match (&values[..], combine) {
            ([], _) => Ok(None),
            (_, Some(combine)) => Ok(Some(combine.of(values.iter().map(|value| value.0)))),
            (&[(lower, below, row), (upper, above, _)], None) => {
                let agreed = noise.either(lower, upper).ok_or_else(|| {
                    let cause = format!(
                        "{} is {} one way and {} the other: {}",
                        what(),
                        above.shown(),
                        below.shown(),
                        combine_advice(self.spelling)
                    );
                    row.locate(invalid(cause).of_kind(ErrorKind::Ambiguous))
                });
                agreed.map(Some)
            }
            ([(only, ..), ..], None) => Ok(Some(*only)),
        }
    }
}
