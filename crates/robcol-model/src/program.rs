//! The variables and rows of a model, as a formulation writes them with good_lp.
//!
//! Every variable lies in [0, 1] and every coefficient is whole. The safe LP bound relies on both.

use std::collections::HashMap;
use std::fmt::Write;

use good_lp::{Constraint, IntoAffineExpression, ProblemVariables, Variable, variable};
use robcol_core::{Cost, Stop};

use crate::rows::WholeRow;
use crate::{Meaning, ModelError};

/// The stop signal is polled after this many rows.
const ROWS_PER_POLL: usize = 256;
/// Freeing more rows takes long enough to make a stop late, so another thread does it.
const SLOW_TO_FREE: usize = 200_000;

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) variable: Variable,
    pub(crate) meaning: Meaning,
    pub(crate) cost: Cost,
    pub(crate) integer: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Program {
    pub(crate) variables: ProblemVariables,
    pub(crate) columns: Vec<Column>,
    pub(crate) rows: Vec<WholeRow>,
    positions: HashMap<Variable, usize>,
    stop: Stop,
}

/// A name that every file format accepts, with the indices counted from 1.
pub(crate) fn name(prefix: &str, indices: &[usize]) -> String {
    let mut name = prefix.to_owned();
    for index in indices {
        let _ = write!(name, "_{}", index + 1);
    }
    name
}

impl Column {
    pub(crate) fn name(&self) -> String {
        match self.meaning {
            Meaning::Color(a, b) | Meaning::Represents(a, b) => name("x", &[a, b]),
            Meaning::Together(u, v) | Meaning::Represented(u, v) => name("y", &[u, v]),
            Meaning::Class(ref class) => name("s", class),
            Meaning::InLarge(v, _) => name("b", &[v]),
            Meaning::TogetherInLarge(u, v, _) => name("q", &[u, v]),
            Meaning::Share(v, _) => name("f", &[v]),
            Meaning::Near(u, v, level) => name("z", &[u, v, level]),
        }
    }

    /// The pairs u < v for which it is a term of z(u, v), which says that they share a class.
    pub(crate) fn pairs(&self) -> Vec<(usize, usize)> {
        let members = match self.meaning {
            Meaning::Together(u, v) | Meaning::Represented(u, v) => vec![u, v],
            Meaning::Represents(r, v) if r != v => vec![r.min(v), r.max(v)],
            // The sets of a strong model only say again what its other variables do.
            Meaning::Class(ref class) if self.integer => class.to_vec(),
            _ => Vec::new(),
        };

        let mut pairs = Vec::new();
        for (at, &v) in members.iter().enumerate() {
            pairs.extend(members[..at].iter().map(|&u| (u, v)));
        }
        pairs
    }
}

impl Program {
    pub(crate) fn new(stop: &Stop) -> Self {
        let mut program = Self::default();
        program.stop = stop.clone();
        program
    }

    pub(crate) fn binary(&mut self, meaning: Meaning, cost: Cost) -> Variable {
        self.add(meaning, cost, true)
    }

    pub(crate) fn continuous(&mut self, meaning: Meaning) -> Variable {
        self.add(meaning, 0, false)
    }

    fn add(&mut self, meaning: Meaning, cost: Cost, integer: bool) -> Variable {
        let definition = if integer {
            variable().binary()
        } else {
            variable().clamp(0, 1)
        };
        let variable = self.variables.add(definition);
        self.positions.insert(variable, self.columns.len());
        self.columns.push(Column {
            variable,
            meaning,
            cost,
            integer,
        });
        variable
    }

    /// Adds a row, named for its family and indices, unless the run is stopped. It is written with
    /// `leq` or `eq`.
    pub(crate) fn row(
        &mut self,
        family: &str,
        indices: &[usize],
        row: Constraint,
    ) -> Result<(), ModelError> {
        let coefficients = row.expression().linear_coefficients();
        let terms = coefficients.map(|(variable, value)| (self.positions[&variable], value as i64));
        self.rows.push(WholeRow {
            name: name(family, indices),
            is_equality: row.is_equality(),
            ..WholeRow::at_most(terms.collect(), -row.expression().constant() as i64)
        });

        if self.rows.len().is_multiple_of(ROWS_PER_POLL) {
            self.poll()?;
        }
        Ok(())
    }

    pub(crate) fn poll(&self) -> Result<(), ModelError> {
        if self.stop.is_raised() {
            Err(ModelError::Stopped)
        } else {
            Ok(())
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        if self.rows.len() > SLOW_TO_FREE {
            let rows = std::mem::take(&mut self.rows);
            let _ = std::thread::Builder::new().spawn(move || drop(rows));
        }
    }
}
