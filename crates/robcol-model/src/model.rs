//! A linear model whose variables know what they say about a coloring.
//!
//! Every variable lies in [0, 1] and every coefficient is whole. The safe LP bound relies on both.

use std::collections::HashMap;
use std::fmt::Write;
use std::sync::Arc;

use good_lp::{Constraint, IntoAffineExpression, ProblemVariables, Variable, variable};
use robcol_core::{Coloring, Cost, Instance, ModelSize, Plain, Stop};

use crate::{Formulation, ModelError};

/// The stop signal is polled after this many rows.
const ROWS_PER_POLL: usize = 256;
/// Freeing more rows takes long enough to make a stop late, so another thread does it.
const SLOW_TO_FREE: usize = 200_000;

/// What a variable says. A class is *large* from a size that the formulation chooses.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    /// The vertex has the color.
    Color(usize, usize),
    /// The first vertex represents the class of the second.
    Represents(usize, usize),
    /// The two share a color.
    Together(usize, usize),
    /// The two share a color, and neither represents it.
    Represented(usize, usize),
    /// These vertices are exactly one class.
    Class(Box<[usize]>),
    /// The vertex is in a class of at least the given size.
    InLarge(usize, usize),
    /// The two share a class of at least the given size.
    TogetherInLarge(usize, usize, usize),
    /// One over the size of the vertex's class, if that is at least the given size.
    Share(usize, usize),
    /// The colors of the two are at this level of [nearness](crate::Nearness).
    Near(usize, usize, usize),
}

#[derive(Debug)]
pub(crate) struct Column {
    pub(crate) variable: Variable,
    pub(crate) meaning: Meaning,
    pub(crate) cost: Cost,
    pub(crate) integer: bool,
}

/// The variables and rows of a formulation.
#[derive(Default)]
pub(crate) struct Program {
    pub(crate) variables: ProblemVariables,
    pub(crate) columns: Vec<Column>,
    pub(crate) rows: Vec<Constraint>,
    positions: HashMap<Variable, usize>,
    stop: Stop,
}

/// One formulation of one instance.
pub struct Model<'a> {
    pub(crate) instance: &'a Instance,
    /// The form of the instance that the variables refer to, if it is another.
    pub(crate) anchored: Option<Plain>,
    pub(crate) formulation: Formulation,
    /// Colors that are all alike are numbered by first use along this order, and a class's first
    /// vertex represents it.
    pub(crate) order: Vec<usize>,
    /// Shared with HiGHS's thread, which may outlive a stopped run.
    pub(crate) program: Arc<Program>,
    /// In files, the objective is the rigidity times 10 to this power.
    pub(crate) scale: i32,
    /// What the costs are, if they are not the rigidity's. Such a model is only written.
    pub(crate) objective: Option<Objective>,
}

/// Another objective than the rigidity.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Objective {
    pub name: &'static str,
    /// For a comment.
    pub meaning: String,
    /// One cost is 10 to this power.
    pub exponent: i32,
}

/// A name that every file format accepts, with the indices counted from 1.
fn name(prefix: &str, indices: &[usize]) -> String {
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

    /// Adds a row, named for its family and indices, unless the run is stopped.
    ///
    /// Rows are written with `leq` or `eq`. good_lp hands HiGHS a `geq` row negated, which would
    /// flip the sign of its dual.
    pub(crate) fn row(
        &mut self,
        family: &str,
        indices: &[usize],
        row: Constraint,
    ) -> Result<(), ModelError> {
        self.rows.push(row.set_name(name(family, indices)));
        if self.rows.len().is_multiple_of(ROWS_PER_POLL) {
            self.poll()
        } else {
            Ok(())
        }
    }

    pub(crate) fn poll(&self) -> Result<(), ModelError> {
        if self.stop.is_raised() {
            Err(ModelError::Stopped)
        } else {
            Ok(())
        }
    }

    /// The row as (column, coefficient) in column order, and its right-hand side. It reads ≤ or =.
    pub(crate) fn terms(&self, row: &Constraint) -> (Vec<(usize, i64)>, i64) {
        let terms = row
            .expression()
            .linear_coefficients()
            .filter(|&(_, value)| value != 0.0);
        let mut terms: Vec<_> = terms
            .map(|(variable, value)| (self.positions[&variable], value as i64))
            .collect();
        terms.sort_unstable();
        (terms, -row.expression().constant() as i64)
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

impl Model<'_> {
    /// Its variables, rows and nonzeros.
    pub fn size(&self) -> ModelSize {
        let Program { columns, rows, .. } = &*self.program;
        let nonzeros = rows
            .iter()
            .map(|row| row.expression().linear_coefficients().count())
            .sum();
        ModelSize {
            variables: columns.len(),
            rows: rows.len(),
            nonzeros,
        }
    }

    /// The value of every variable under a valid coloring.
    pub(crate) fn encode(&self, coloring: &Coloring) -> Vec<f64> {
        let lowered = self.anchored.as_ref().map(|plain| plain.lowered(coloring));
        let coloring = lowered.as_ref().unwrap_or(coloring);
        let colors = coloring.colors();
        let classes = coloring.classes();

        // Each class's first vertex along the order, and its number in the model.
        let mut first = vec![None; classes.len()];
        let mut number = vec![0; classes.len()];
        let mut used = 0;
        for &v in &self.order {
            if first[colors[v]].is_none() {
                first[colors[v]] = Some(v);
                number[colors[v]] = used;
                used += 1;
            }
        }
        if self.instance.rules().tells_colors_apart() {
            number = (0..classes.len()).collect();
        }

        let represents = |r: usize, v: usize| first[colors[v]] == Some(r);
        let size = |v: usize| classes[colors[v]].len();
        let value = |column: &Column| match column.meaning {
            Meaning::Color(v, color) => (number[colors[v]] == color).into(),
            Meaning::Represents(r, v) => represents(r, v).into(),
            Meaning::Together(u, v) => (colors[u] == colors[v]).into(),
            Meaning::Represented(u, v) => {
                (colors[u] == colors[v] && !represents(u, v) && !represents(v, u)).into()
            }
            Meaning::Class(ref class) => (**class == *classes[colors[class[0]]]).into(),
            Meaning::InLarge(v, least) => (size(v) >= least).into(),
            Meaning::TogetherInLarge(u, v, least) => {
                (colors[u] == colors[v] && size(v) >= least).into()
            }
            Meaning::Share(v, least) => f64::from(size(v) >= least) / size(v) as f64,
            // No row keeps it from 1.
            Meaning::Near(..) => 1.0,
        };
        self.program.columns.iter().map(value).collect()
    }

    /// The coloring that rounded values stand for, or a vertex that has no color or several.
    pub(crate) fn decode(&self, values: &[f64]) -> Result<Coloring, usize> {
        let mut colors = vec![Vec::new(); self.order.len()];
        let set = self
            .program
            .columns
            .iter()
            .zip(values)
            .filter(|&(column, &value)| column.integer && value > 0.5);
        for (column, _) in set {
            match column.meaning {
                Meaning::Color(v, color) | Meaning::Represents(color, v) => colors[v].push(color),
                Meaning::Class(ref class) => {
                    for &v in class {
                        colors[v].push(class[0]);
                    }
                }
                _ => {}
            }
        }

        if let Some(v) = colors.iter().position(|own| own.len() != 1) {
            return Err(v);
        }
        let colors = colors.into_iter().flatten();
        Ok(match &self.anchored {
            Some(plain) => plain.lifted(&Coloring::new(colors)),
            None if self.instance.rules().tells_colors_apart() => Coloring::numbered(colors),
            None => Coloring::new(colors),
        })
    }
}
