//! The known families of cuts. Each holds for the values of every coloring.
//!
//! A family is a file with a function `separate`, and a row of [`Cuts::ALL`]. It sees a solution as a
//! [`Point`], which is in terms of the graph, and so serves every formulation.

mod cliques;
mod odd_cycles;
mod partition;
mod point;
mod triangles;

use std::fmt;

use robcol_core::Stop;

use self::point::{Layout, Point};
use crate::Model;
use crate::rows::WholeRow;

/// The names of cuts in a model start with this.
pub(crate) const ROW_PREFIX: &str = "cut_";
/// A cut that is broken by less is not worth a row.
const LEAST_VIOLATION: f64 = 1e-3;
/// In one round, a family adds no more nonzeros than this for each pair of vertices.
const NONZEROS_PER_PAIR: usize = 8;
/// The mean of the solutions keeps this share of its last value. That about halves the rounds.
const SMOOTHING: f64 = 0.75;

/// A family of cutting planes.
#[derive(Clone, Copy)]
pub struct Cuts {
    name: &'static str,
    /// It returns rows that are likely to be broken.
    separate: fn(&Point) -> Vec<WholeRow>,
}

impl Cuts {
    /// Every family.
    pub const ALL: &[Self] = &[
        Self::new("cliques", cliques::separate),
        Self::new("odd-cycles", odd_cycles::separate),
        Self::new("triangles", triangles::separate),
        Self::new("partition", partition::separate),
    ];

    const fn new(name: &'static str, separate: fn(&Point) -> Vec<WholeRow>) -> Self {
        Self { name, separate }
    }

    /// Its name in options and in tables.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The families with these names, each once. `all` stands for every one.
    pub fn named(names: &[impl AsRef<str>]) -> Result<Vec<Self>, crate::ModelError> {
        let known: Vec<_> = Self::ALL.iter().map(|own| own.name).collect();
        let names: Vec<_> = names.iter().map(AsRef::as_ref).collect();
        if let Some(unknown) = names
            .iter()
            .find(|&&name| name != "all" && !known.contains(&name))
        {
            return Err(crate::ModelError::Choice(format!(
                "there are no cuts called {unknown:?}: give all, or some of {}",
                known.join(", ")
            )));
        }

        let is_named = |own: &Self| names.contains(&own.name) || names.contains(&"all");
        Ok(Self::ALL.iter().copied().filter(is_named).collect())
    }

    /// Model files allow no hyphen in a name.
    pub(crate) fn row_prefix(self) -> String {
        format!("{ROW_PREFIX}{}", self.name.replace('-', "_"))
    }
}

impl PartialEq for Cuts {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Cuts {}

impl fmt::Debug for Cuts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// Some families, through the rounds of one loop.
pub(crate) struct Separator<'a> {
    families: &'a [Cuts],
    /// `None` if there are no families.
    layout: Option<Layout>,
    /// A running mean of the solutions. One LP's swings from side to side, so a cut that the mean breaks too
    /// is more likely to last.
    mean: Vec<f64>,
}

impl<'a> Separator<'a> {
    pub(crate) fn new(model: &Model, families: &'a [Cuts]) -> Self {
        Self {
            families,
            layout: (!families.is_empty()).then(|| Layout::new(model)),
            mean: Vec::new(),
        }
    }

    /// The deepest cuts of each family that the values break.
    pub(crate) fn cuts(&mut self, values: &[f64], stop: &Stop) -> Vec<(Cuts, WholeRow)> {
        let Some(layout) = &self.layout else {
            return Vec::new();
        };
        if self.mean.is_empty() {
            self.mean = values.to_vec();
        }

        for (mean, value) in self.mean.iter_mut().zip(values) {
            *mean = SMOOTHING * *mean + (1.0 - SMOOTHING) * value;
        }

        let points = [&self.mean[..], values].map(|own| Point::new(layout, own, stop));
        let room = NONZEROS_PER_PAIR * points[0].vertex_count().pow(2) / 2;
        let mut cuts = Vec::new();
        for &family in self.families {
            let mut rows: Vec<_> = points.iter().flat_map(family.separate).collect();
            rows.retain(|row| row.violation(values) >= LEAST_VIOLATION);

            let mut nonzeros = 0;
            for row in by_depth(rows, &self.mean) {
                if nonzeros > room {
                    break;
                }
                nonzeros += row.terms.len();
                cuts.push((family, row));
            }
        }

        // A triangle is also a clique and an odd cycle.
        cuts.sort_by(|a, b| a.1.terms.cmp(&b.1.terms));
        cuts.dedup_by(|a, b| a.1.terms == b.1.terms && a.1.limit == b.1.limit);
        cuts
    }
}

/// Each row once, with those first that cut deepest at these values.
fn by_depth(mut rows: Vec<WholeRow>, values: &[f64]) -> Vec<WholeRow> {
    rows.sort_by(|a, b| a.terms.cmp(&b.terms));
    rows.dedup_by(|a, b| a.terms == b.terms && a.limit == b.limit);

    let depth = |row: &WholeRow| {
        let squares: i64 = row.terms.iter().map(|term| term.1.pow(2)).sum();
        row.violation(values) / (squares as f64).sqrt()
    };
    let mut ranked: Vec<_> = rows.into_iter().map(|row| (depth(&row), row)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.into_iter().map(|(_, row)| row).collect()
}
