//! Dissimilarities, for the cluster analysis of Yáñez and Ramírez (2003), sections 2.2 and 3.

use robcol_core::{Decimal, Instance, InstanceBuilder, InstanceError};

use crate::error::{FormatError, invalid};

/// No penalty is above this, so that rigidities stay where optima are exact.
const MAX_PENALTY: u64 = 100_000_000;

/// A dissimilarity for every pair of entities.
#[derive(Clone, Debug)]
pub struct Distances {
    vertices: InstanceBuilder,
    /// Nearest first.
    pairs: Vec<(usize, usize, Decimal)>,
}

impl Distances {
    pub(crate) fn new(vertices: InstanceBuilder, mut pairs: Vec<(usize, usize, Decimal)>) -> Self {
        pairs.sort_by_key(|pair| pair.2);
        Self { vertices, pairs }
    }

    /// The distances of named entities, in the order (0, 1), (0, 2), …, (1, 2), …, as SciPy's
    /// `pdist` gives them.
    pub fn from_condensed(names: Vec<String>, distances: &[Decimal]) -> Result<Self, FormatError> {
        let vertices = InstanceBuilder::with_names(names)?;
        let n = vertices.vertex_count();
        let expected = n * (n - 1) / 2;
        let found = distances.len();
        if found != expected {
            return Err(invalid(format!(
                "{n} entities have {expected} distances, not {found}"
            )));
        }
        let ends = (0..n).flat_map(|u| (u + 1..n).map(move |v| (u, v)));
        let pairs = ends
            .zip(distances)
            .map(|((u, v), &distance)| (u, v, distance));
        Ok(Self::new(vertices, pairs.collect()))
    }

    /// The entities alone, as an instance without edges or penalties.
    pub fn entities(&self, colors: usize) -> Result<Instance, InstanceError> {
        Ok(self.vertices.clone().build(colors)?.0)
    }

    /// The same distances under another name.
    pub fn named(mut self, name: &str) -> Self {
        self.vertices.name(name);
        self
    }

    /// The number of entities.
    pub fn entity_count(&self) -> usize {
        self.vertices.vertex_count()
    }

    /// Every pair and its distance, the nearest first.
    pub fn pairs(&self) -> &[(usize, usize, Decimal)] {
        &self.pairs
    }

    /// 0 and the distinct distances, in increasing order.
    pub fn thresholds(&self) -> Vec<Decimal> {
        let mut thresholds: Vec<_> = [Decimal::default()]
            .into_iter()
            .chain(self.pairs.iter().map(|pair| pair.2))
            .collect();
        thresholds.dedup();
        thresholds
    }

    /// The greatest distance within a class, given each entity's color.
    pub fn diameter(&self, colors: &[usize]) -> Decimal {
        self.pairs
            .iter()
            .rfind(|&&(u, v, _)| colors.get(u) == colors.get(v))
            .map_or_else(Decimal::default, |pair| pair.2)
    }

    /// The instance whose edges are the pairs farther apart than `threshold`.
    ///
    /// With m other pairs, the s-th smallest distance costs m^(s − 1), as in the paper. Where that
    /// would grow too large, only the greatest few distances are told apart, and the rest are free.
    pub fn instance(&self, threshold: Decimal, colors: usize) -> Result<Instance, InstanceError> {
        let (near, far) = self
            .pairs
            .split_at(self.pairs.partition_point(|pair| pair.2 <= threshold));
        let mut builder = self.vertices.clone();
        for &(u, v, _) in far {
            builder.edge(u, v)?;
        }

        let base = near.len().max(2) as u64;
        let mut levels: Vec<_> = near
            .chunk_by(|a, b| a.2 == b.2)
            .rev()
            .take(MAX_PENALTY.ilog(base) as usize + 1)
            .collect();
        levels.reverse();
        for (level, power) in levels.into_iter().zip(0..) {
            for &(u, v, _) in level {
                builder.penalty(u, v, base.pow(power).into())?;
            }
        }
        Ok(builder.build(colors)?.0)
    }
}
