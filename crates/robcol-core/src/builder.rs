//! Checks an instance's parts, and chooses the unit in which its penalties are whole numbers.

use std::collections::HashSet;

use crate::instance::Numbering;
use crate::rounding::Unrounded;
use crate::search::{Kernel, Lists};
use crate::unit_choice::{MAX_TOTAL, choose_unit, product_total};
use crate::{Cost, Decimal, Instance, Rules, Unit};

/// The most vertices that an instance may have.
pub const MAX_VERTICES: usize = 50_000;

/// The most edges and listed penalties, together, that an instance may have.
pub const MAX_PAIRS: usize = 30_000_000;

/// Why the parts do not make an instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say it")]
pub enum InstanceError {
    #[error("there are {0} vertices, but the limit is {MAX_VERTICES}")]
    TooManyVertices(usize),
    #[error("there are no vertices")]
    NoVertices,
    #[error("there are more than {MAX_PAIRS} edges and penalties, which is the limit")]
    TooManyPairs,
    #[error("two vertices are called {0:?}")]
    RepeatedName(String),
    /// `vertex` counts from 1, as in files. The message counts from 0, as the builder's caller
    /// does.
    #[error(
        "vertex {} is out of range: the vertices are 0 to {}",
        .vertex.saturating_sub(1),
        .count.saturating_sub(1)
    )]
    OutOfRange { vertex: usize, count: usize },
    #[error("vertex {0} is paired with itself, but loops are not allowed")]
    Loop(String),
    /// `entry` counts the calls of [`InstanceBuilder::penalty`] from 0.
    #[error("the pair {u} and {v} has two different penalties, {first} and {second}")]
    TwoPenalties {
        u: String,
        v: String,
        first: Decimal,
        second: Decimal,
        entry: usize,
    },
    #[error("the number of colors must be at least 1")]
    NoColors,
    #[error("product penalties need one weight a vertex, and a total weight under 1.5e9")]
    BadWeights,
}

/// Collects the parts of an [`Instance`]. Vertices are numbered from 0, in messages too.
#[derive(Clone, Debug)]
pub struct InstanceBuilder {
    name: String,
    count: usize,
    names: Option<Vec<String>>,
    numbering: Numbering,
    edges: Vec<(u32, u32)>,
    penalties: Vec<Entry>,
    factor: Decimal,
    weights: Option<Vec<Cost>>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    pair: (u32, u32),
    order: u32,
    penalty: Decimal,
}

impl InstanceBuilder {
    /// Starts an instance with `count` numbered vertices.
    pub fn new(count: usize) -> Result<Self, InstanceError> {
        if count > MAX_VERTICES {
            return Err(InstanceError::TooManyVertices(count));
        }
        if count == 0 {
            return Err(InstanceError::NoVertices);
        }

        Ok(Self {
            name: String::new(),
            count,
            names: None,
            numbering: Numbering::FromZero,
            edges: Vec::new(),
            penalties: Vec::new(),
            factor: Decimal::default(),
            weights: None,
        })
    }

    /// [`InstanceBuilder::new`], for a reader whose users count from 1: messages then do so too.
    pub fn shown_from_one(count: usize) -> Result<Self, InstanceError> {
        Ok(Self {
            numbering: Numbering::FromOne,
            ..Self::new(count)?
        })
    }

    /// Starts an instance with named vertices.
    pub fn with_names(names: Vec<String>) -> Result<Self, InstanceError> {
        let builder = Self::new(names.len())?;
        let mut seen = HashSet::new();
        if let Some(name) = names.iter().find(|name| !seen.insert(name.as_str())) {
            return Err(InstanceError::RepeatedName(name.clone()));
        }
        Ok(Self {
            names: Some(names),
            ..builder
        })
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.count
    }

    /// Names the instance.
    pub fn name(&mut self, name: impl Into<String>) {
        self.name = name.into();
    }

    /// Each vertex's name, or else its number from 1.
    pub fn labels(&self) -> Vec<String> {
        let numbers = || (1..=self.count).map(|number| number.to_string()).collect();
        self.names.clone().unwrap_or_else(numbers)
    }

    /// Gives each vertex the name that `new_name` has for its label.
    pub fn rename(&mut self, new_name: impl FnMut(String) -> String) -> Result<(), InstanceError> {
        self.names = Self::with_names(self.labels().into_iter().map(new_name).collect())?.names;
        Ok(())
    }

    /// Forbids `u` and `v` one color. Repeats do no harm.
    pub fn edge(&mut self, u: usize, v: usize) -> Result<(), InstanceError> {
        self.edges.push(self.pair(u, v)?);
        Ok(())
    }

    /// Sets what it costs to give `u` and `v` one color.
    pub fn penalty(&mut self, u: usize, v: usize, penalty: Decimal) -> Result<(), InstanceError> {
        let order = self.penalties.len() as u32;
        self.penalties.push(Entry {
            pair: self.pair(u, v)?,
            order,
            penalty,
        });
        Ok(())
    }

    /// Sets what a pair costs when it is not listed.
    pub fn default_penalty(&mut self, penalty: Decimal) {
        self.factor = penalty;
        self.weights = None;
    }

    /// Makes a pair that is not listed cost the product of its weights.
    pub fn product_penalty(&mut self, weights: &[u32]) -> Result<(), InstanceError> {
        let weights: Vec<Cost> = weights.iter().map(|&weight| weight.into()).collect();
        if weights.len() != self.count || product_total(1, &weights) > MAX_TOTAL {
            return Err(InstanceError::BadWeights);
        }
        self.factor = 1.into();
        self.weights = Some(weights);
        Ok(())
    }

    /// Makes every edge given so far a pair that costs 1.
    pub fn soften_edges(&mut self) -> Result<(), InstanceError> {
        let mut edges = std::mem::take(&mut self.edges);
        edges.sort_unstable();
        edges.dedup();
        edges
            .into_iter()
            .try_for_each(|(u, v)| self.penalty(u as usize, v as usize, 1.into()))
    }

    /// Forgets every penalty given so far, and tells whether there was any.
    pub fn clear_penalties(&mut self) -> bool {
        let had_any = !self.penalties.is_empty() || !self.factor.is_zero();
        self.penalties.clear();
        self.default_penalty(Decimal::default());
        had_any
    }

    /// The instance with k = `colors`, and warnings about what it does not hold as given.
    pub fn build(mut self, colors: usize) -> Result<(Instance, Vec<String>), InstanceError> {
        if colors == 0 {
            return Err(InstanceError::NoColors);
        }

        let mut warnings = Vec::new();
        self.edges.sort_unstable();
        self.edges.dedup();
        self.merge_repeated_penalties()?;
        warnings.extend(self.drop_penalties_on_edges());

        let weights = self.weights.take().unwrap_or_else(|| vec![1; self.count]);
        let listed = self.penalties.iter().map(|entry| entry.penalty);
        let (unit, is_rounded) = choose_unit(listed, self.factor, &weights);
        let mut unrounded = None;
        if is_rounded {
            let penalties = self
                .penalties
                .iter()
                .map(|entry| (entry.pair, entry.penalty));
            unrounded = Some(Box::new(Unrounded::new(penalties, self.factor, &weights)));
        }

        let instance = Instance {
            kernel: self.kernel(unit, weights, colors),
            name: self.name,
            names: self.names,
            numbering: self.numbering,
            unit,
            unrounded,
            rules: Rules::default(),
        };
        warnings.extend(instance.rounding_warning());
        Ok((instance, warnings))
    }

    /// The edges and the penalties are sorted, and so the lists of each vertex come out sorted.
    fn kernel(&self, unit: Unit, weights: Vec<Cost>, colors: usize) -> Kernel {
        let mut neighbors = vec![Vec::new(); self.count];
        for &(u, v) in &self.edges {
            neighbors[u as usize].push(v);
            neighbors[v as usize].push(u);
        }

        let factor = self.factor.floor_in(unit) as Cost;
        let mut listed = vec![Vec::new(); self.count];
        for &Entry {
            pair: (u, v),
            penalty,
            ..
        } in &self.penalties
        {
            let cost = penalty.floor_in(unit) as Cost;
            if cost != factor * weights[u as usize] * weights[v as usize] {
                listed[u as usize].push((v, cost));
                listed[v as usize].push((u, cost));
            }
        }
        listed.iter_mut().for_each(Vec::shrink_to_fit);

        Kernel::new(
            Lists {
                neighbors,
                listed,
                weights,
            },
            factor,
            colors,
        )
    }

    fn label(&self, v: u32) -> String {
        self.numbering.in_message(self.names.as_deref(), v as usize)
    }

    fn pair(&self, u: usize, v: usize) -> Result<(u32, u32), InstanceError> {
        if u.max(v) >= self.count {
            let vertex = u.max(v).saturating_add(1);
            Err(InstanceError::OutOfRange {
                vertex,
                count: self.count,
            })
        } else if u == v {
            Err(InstanceError::Loop(self.label(u as u32)))
        } else if self.edges.len() + self.penalties.len() >= MAX_PAIRS {
            Err(InstanceError::TooManyPairs)
        } else {
            Ok((u.min(v) as u32, u.max(v) as u32))
        }
    }

    fn merge_repeated_penalties(&mut self) -> Result<(), InstanceError> {
        self.penalties
            .sort_unstable_by_key(|entry| (entry.pair, entry.order));
        let mut adjacent = self.penalties.array_windows();
        if let Some([a, b]) = adjacent.find(|[a, b]| a.pair == b.pair && a.penalty != b.penalty) {
            return Err(InstanceError::TwoPenalties {
                u: self.label(a.pair.0),
                v: self.label(a.pair.1),
                first: a.penalty,
                second: b.penalty,
                entry: b.order as usize,
            });
        }
        self.penalties.dedup_by_key(|entry| entry.pair);
        Ok(())
    }

    fn drop_penalties_on_edges(&mut self) -> Option<String> {
        let on_edge = |entry: &mut Entry| self.edges.binary_search(&entry.pair).is_ok();
        let dropped = self.penalties.extract_if(.., on_edge);
        let dropped: Vec<_> = dropped.filter(|entry| !entry.penalty.is_zero()).collect();
        let (u, v) = dropped.first()?.pair;

        let others = match dropped.len() - 1 {
            0 => String::new(),
            more => format!(" (and so for {more} more)"),
        };
        let [u, v] = [u, v].map(|end| self.label(end));
        Some(format!(
            "the pair {u} and {v} is an edge, so its penalty has no effect{others}"
        ))
    }
}

impl Instance {
    /// An instance with a penalty for every pair, in a fraction of a builder's time and memory. It
    /// serves our own crates, which see to it that `row` is symmetric and that all sums fit in 60
    /// bits. It gives a vertex's penalty with each other, in units of 1.
    #[doc(hidden)]
    pub fn of_rows(graph: Self, row: impl Fn(usize) -> Vec<Cost>) -> Self {
        let listed_row = |v: usize| {
            let mut row = row(v);
            for u in graph.neighbors(v).chain([v]) {
                row[u] = 0;
            }
            let mut listed = Vec::with_capacity(row.len());
            listed.extend((0..).zip(row).filter(|&(_, penalty)| penalty != 0));
            listed
        };
        let listed = (0..graph.vertex_count()).map(listed_row).collect();

        Self {
            kernel: graph.kernel.without_penalties().with_penalties(listed, 0),
            unit: Unit(0),
            unrounded: None,
            ..graph
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_penalties(typed: &[&str]) -> (Instance, Vec<String>) {
        let mut builder = InstanceBuilder::new(typed.len() + 1).unwrap();
        for (at, text) in typed.iter().enumerate() {
            builder.penalty(0, at + 1, text.parse().unwrap()).unwrap();
        }
        builder.build(2).unwrap()
    }

    #[test]
    fn the_unit_is_the_finest_digit_typed() {
        let (instance, warnings) = with_penalties(&["0.0519", "2"]);
        assert_eq!(instance.penalty_row(0), [0, 519, 20_000]);
        assert_eq!((instance.unit().exponent(), warnings.len()), (-4, 0));
    }

    #[test]
    fn messages_number_vertices_as_the_caller_does() {
        let mut builder = InstanceBuilder::new(3).unwrap();
        let message = builder.edge(0, 3).unwrap_err().to_string();
        assert_eq!(message, "vertex 3 is out of range: the vertices are 0 to 2");
        assert!(
            builder
                .edge(2, 2)
                .unwrap_err()
                .to_string()
                .starts_with("vertex 2 is paired")
        );
        builder.edge(0, 2).unwrap();
        let (instance, _) = builder.build(2).unwrap();
        let conflict = instance
            .rigidity(&crate::Coloring::new([0, 1, 0]))
            .unwrap_err();
        assert!(
            conflict
                .to_string()
                .starts_with("0 and 2 have the same color")
        );
        let in_file = InstanceBuilder::shown_from_one(3)
            .unwrap()
            .edge(2, 2)
            .unwrap_err();
        assert!(in_file.to_string().starts_with("vertex 3 is paired"));
    }

    #[test]
    fn a_unit_too_fine_is_coarsened_with_a_warning() {
        let (instance, warnings) = with_penalties(&["0.12345678901234567", "1000"]);
        assert_eq!(instance.unit().exponent(), -15);
        assert_eq!(instance.penalty(0, 1), 123_456_789_012_345);
        assert!(warnings[0].contains("rounded down"));
    }
}
