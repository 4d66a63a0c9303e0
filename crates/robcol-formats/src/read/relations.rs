//! Vertices and pairs that a file gives by name, in any order.

use std::borrow::Cow;

use robcol_core::{Decimal, InstanceError};

use super::PenaltyRule;
use super::draft::Draft;
use super::names::Names;
use super::penalties::{Origin, Penalties};
use super::reading::Context;
use crate::error::{Result, invalid, quoted};
use crate::numbers::Numbers;
use crate::table::Cell;

/// What a file says about a pair.
#[derive(Clone, Copy)]
pub(super) enum Relation {
    Edge,
    /// Only that its ends are vertices.
    Free,
    Penalty(Decimal),
    Probability(Decimal),
}

impl Relation {
    /// A cell with a penalty, a probability or the word `conflict`.
    pub(super) fn of_value(
        cell: Cell,
        is_probability: bool,
        numbers: Numbers,
        [a, b]: [&str; 2],
    ) -> Result<Self> {
        if cell.text.eq_ignore_ascii_case("conflict") {
            return Ok(Self::Edge);
        }
        if !is_probability {
            return Ok(Self::Penalty(
                numbers.penalty(cell, || format!("the penalty of {a} and {b}"))?,
            ));
        }
        let probability = numbers.parse(cell, || format!("the probability of {a} and {b}"))?;
        if probability.to_f64() > 1.0 {
            return Err(invalid(format!(
                "the probability of {a} and {b} is {}, which is above 100%: write percentages \
                 with %",
                cell.text
            )));
        }
        Ok(Self::Probability(probability))
    }
}

pub(super) struct Relations<'a> {
    pub(super) names: Names<'a>,
    edges: Vec<(u32, u32)>,
    penalties: Penalties,
    has_penalties: bool,
    has_probabilities: bool,
    loops: usize,
    /// A loop that would be an edge or cost something is an error, and is not just left out.
    pub(super) refuses_loops: bool,
}

impl<'a> Relations<'a> {
    pub(super) fn new(context: &Context) -> Self {
        Self {
            names: Names::of_vertices(context),
            edges: Vec::new(),
            penalties: Penalties::default(),
            has_penalties: false,
            has_probabilities: false,
            loops: 0,
            refuses_loops: false,
        }
    }

    /// `entry` is what [`Relations::into_draft`] will ask the origin of.
    pub(super) fn add(
        &mut self,
        [a, b]: [Cow<'a, str>; 2],
        relation: Relation,
        entry: usize,
    ) -> Result<()> {
        let (u, v) = self.names.pair(a, b)?;
        self.has_penalties |= matches!(relation, Relation::Penalty(_));
        self.has_probabilities |= matches!(relation, Relation::Probability(_));

        match relation {
            Relation::Free => {}
            Relation::Penalty(value) | Relation::Probability(value)
                if u == v && value.is_zero() => {}
            _ if u == v && self.refuses_loops => {
                return Err(InstanceError::Loop(self.names.name(u).into()).into());
            }
            _ if u == v => self.loops += 1,
            Relation::Penalty(value) => self.penalties.push((u, v), value, false, entry),
            Relation::Probability(value) if value.to_f64() < 1.0 => {
                self.penalties.push((u, v), value, true, entry)
            }
            Relation::Edge | Relation::Probability(_) => self.edges.push((u as u32, v as u32)),
        }
        Ok(())
    }

    /// [`Relations::into_draft`], where all pairs are edges.
    pub(super) fn into_graph(self, context: &mut Context) -> Result<Draft> {
        self.into_draft(|_| Origin::default(), context)
    }

    /// With no penalty or probability in the file, pairs cost 1 by default.
    pub(super) fn into_draft(
        self,
        origin: impl Fn(usize) -> Origin,
        context: &mut Context,
    ) -> Result<Draft> {
        context.warn_of_loops(self.loops);
        let (mut builder, vertices) = self.names.into_builder(context)?;
        for (u, v) in self.edges {
            builder.edge(vertices[u as usize], vertices[v as usize])?;
        }
        self.penalties
            .add_to(&mut builder, |v| vertices[v], context.options, origin)?;
        Ok(Draft {
            default_rule: (!self.has_penalties && !self.has_probabilities)
                .then_some(PenaltyRule::Unit),
            from_probabilities: self.has_probabilities && !self.has_penalties,
            ..Draft::new(builder)
        })
    }
}

/// Whether a cell that says yes or no says yes. An empty one says no.
pub(super) fn tick(text: &str) -> Option<bool> {
    const YES: &[&str] = &[
        "x", "y", "yes", "t", "true", "j", "ja", "wahr", "oui", "vrai", "si", "sí", "✓", "✔", "✅",
        "×", "√", "●", "•",
    ];
    const NO: &[&str] = &[
        "n", "no", "f", "false", "nein", "falsch", "non", "faux", "-", "na", "nan",
    ];
    let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    let number = || text.replace(',', ".").parse::<f64>().ok();
    match text {
        "" | "0" => Some(false),
        "1" => Some(true),
        _ if is_among(NO) || number() == Some(0.0) => Some(false),
        _ => (is_among(YES) || number() == Some(1.0)).then_some(true),
    }
}

/// Reads a cell or attribute that says whether a pair is a conflict.
pub(super) fn is_yes(text: &str) -> Result<bool> {
    let word = text.eq_ignore_ascii_case("conflict").then_some(true);
    word.or_else(|| tick(text)).ok_or_else(|| {
        invalid(format!(
            "expected yes or no for conflict, but found {}",
            quoted(text)
        ))
    })
}
