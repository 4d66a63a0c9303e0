//! Vertices and pairs that a file gives by name, in any order.

use std::collections::HashMap;

use robcol_core::{Decimal, InstanceBuilder, InstanceError, MAX_VERTICES};

use super::Draft;
use crate::error::{FormatError, Result, invalid, quoted};
use crate::numbers::{Numbers, penalty_of_probability};
use crate::text::folded;

/// What a file says about a pair.
#[derive(Clone, Copy)]
pub(super) enum Relation<'a> {
    Edge,
    Penalty(&'a str),
    Probability(&'a str),
}

/// Numbers names in order of first use. Spellings that differ only in case, spacing or Unicode
/// form are one name, unless the file declares each.
#[derive(Default)]
pub(super) struct Names {
    exact: HashMap<Box<str>, usize>,
    by_folded: HashMap<String, usize>,
    names: Vec<String>,
    /// The first spelling that was taken for another, and that other's number.
    merged: Option<(String, usize)>,
}

impl Names {
    pub(super) fn number(&mut self, name: &str) -> Result<usize> {
        if let Some(&number) = self.exact.get(name) {
            return Ok(number);
        }
        let Some(&number) = self.by_folded.get(&folded(name)) else { return self.declare(name) };
        self.merged.get_or_insert_with(|| (name.into(), number));
        Ok(number)
    }

    /// The number of exactly this spelling.
    pub(super) fn declare(&mut self, name: &str) -> Result<usize> {
        let next = self.names.len();
        let number = *self.exact.entry(name.into()).or_insert(next);
        if number >= MAX_VERTICES {
            return Err(invalid(format!(
                "there are more than {MAX_VERTICES} vertices, which is the limit"
            )));
        } else if number == next {
            self.by_folded.entry(folded(name)).or_insert(number);
            self.names.push(name.into());
        }
        Ok(number)
    }

    fn warn(&self, warnings: &mut Vec<String>) {
        if let Some((spelling, number)) = &self.merged {
            let (a, b) = (quoted(spelling), quoted(&self.names[*number]));
            warnings.push(format!("{a} and {b} differ only in case or spelling, and are read as one vertex, as are any others like them"));
        }
        let without_stop =
            |name: &String| self.exact.contains_key(name.strip_suffix(['.', ',']).unwrap_or("\n"));
        if let Some(name) = self.names.iter().find(|name| without_stop(name)) {
            warnings.push(format!(
                "{} also occurs without its last character; they are read as two vertices",
                quoted(name)
            ));
        }
    }

    /// A builder, and each name's vertex in it. Names that are all numbers are put in order, and
    /// 1 to n are no names at all.
    pub(super) fn into_builder(
        self,
        warnings: &mut Vec<String>,
    ) -> Result<(InstanceBuilder, Vec<usize>)> {
        self.warn(warnings);
        let mut order: Vec<_> = (0..self.names.len()).collect();
        if let Some(values) =
            self.names.iter().map(|name| name.parse::<u64>().ok()).collect::<Option<Vec<_>>>()
        {
            order.sort_by_key(|&at| values[at]);
        }
        let mut vertices = vec![0; order.len()];
        order.iter().enumerate().for_each(|(v, &at)| vertices[at] = v);
        let names: Vec<_> = order.into_iter().map(|at| self.names[at].clone()).collect();
        Ok((builder_for(names)?, vertices))
    }
}

/// The names 1 to n make a numbered instance.
pub(super) fn builder_for(
    names: Vec<String>,
) -> std::result::Result<InstanceBuilder, InstanceError> {
    match names.iter().zip(1usize..).all(|(name, number)| *name == number.to_string()) {
        true => InstanceBuilder::new(names.len()),
        false => InstanceBuilder::with_names(names),
    }
}

/// `P` is where in the file something stands.
pub(super) struct Relations<P> {
    pub(super) names: Names,
    edges: Vec<(usize, usize)>,
    penalties: Vec<(usize, usize, Decimal, P)>,
    /// Whether penalties, and whether probabilities, were given.
    given: (bool, bool),
}

impl<P: Copy> Relations<P> {
    pub(super) fn new() -> Self {
        Self {
            names: Names::default(),
            edges: Vec::new(),
            penalties: Vec::new(),
            given: (false, false),
        }
    }

    pub(super) fn add(
        &mut self,
        (a, b): (&str, &str),
        relation: Relation,
        numbers: Numbers,
        place: P,
    ) -> Result<()> {
        // A pair of two spellings shows that they are two vertices.
        let (u, v) = match (self.names.number(a)?, self.names.number(b)?) {
            (u, v) if u == v => (self.names.declare(a)?, self.names.declare(b)?),
            distinct => distinct,
        };
        if u == v {
            return Err(InstanceError::Loop(a.into()).into());
        }
        let penalty = match relation {
            Relation::Edge => None,
            Relation::Penalty(cell) | Relation::Probability(cell)
                if cell.eq_ignore_ascii_case("conflict") =>
            {
                None
            }
            Relation::Penalty(cell) => {
                self.given.0 = true;
                Some(numbers.parse(cell, || format!("the penalty of {a} and {b}"))?)
            }
            Relation::Probability(cell) => {
                self.given.1 = true;
                let probability =
                    numbers.parse(cell, || format!("the probability of {a} and {b}"))?.to_f64();
                if probability > 1.0 {
                    return Err(invalid(format!(
                        "the probability of {a} and {b} is {cell}, which is above 1: write percentages with %"
                    )));
                }
                (probability < 1.0).then(|| penalty_of_probability(probability))
            }
        };
        match penalty {
            Some(penalty) => self.penalties.push((u, v, penalty, place)),
            None => self.edges.push((u, v)),
        }
        Ok(())
    }

    pub(super) fn has_penalties(&self) -> bool {
        self.given != (false, false)
    }

    pub(super) fn into_draft<'a>(
        self,
        locate: impl Fn(P, FormatError) -> FormatError + 'a,
        warnings: &mut Vec<String>,
    ) -> Result<Draft<'a>>
    where
        P: 'a,
    {
        let (mut builder, vertices) = self.names.into_builder(warnings)?;
        self.edges.iter().try_for_each(|&(u, v)| builder.edge(vertices[u], vertices[v]))?;
        self.penalties.iter().try_for_each(|&(u, v, penalty, _)| {
            builder.penalty(vertices[u], vertices[v], penalty)
        })?;
        let places: Vec<_> = self.penalties.iter().map(|entry| entry.3).collect();
        let locate = Box::new(move |entry: usize, error| locate(places[entry], error));
        Ok(Draft { locate, from_probabilities: self.given == (false, true), ..Draft::new(builder) })
    }
}

/// Reads a cell or attribute that says whether a pair is a conflict.
pub(super) fn is_yes(text: &str) -> Result<bool> {
    match text.to_lowercase().as_str() {
        "1" | "x" | "y" | "yes" | "true" | "conflict" => Ok(true),
        "" | "0" | "n" | "no" | "false" => Ok(false),
        _ => Err(invalid(format!("expected yes or no for conflict, but found {}", quoted(text)))),
    }
}
