//! A lower bound together with its reason.

use robcol_check::{Part, Rule};
use robcol_core::{Cost, Instance};

#[derive(Clone, Debug, Default)]
pub(crate) struct Proof {
    pub(crate) bound: Cost,
    /// Complete only in a search that was asked for a certificate.
    pub(crate) parts: Vec<Part>,
}

impl Proof {
    /// A proof by one rule on all the vertices.
    pub(crate) fn new(instance: &Instance, bound: Cost, rule: Rule) -> Self {
        let vertices = (0..instance.vertex_count()).collect();
        Self { bound, parts: vec![Part { vertices, bound, rule }] }
    }

    /// The parts, renumbered for the instance in which these increasing `vertices` were induced.
    pub(crate) fn lifted(mut self, vertices: &[usize]) -> Vec<Part> {
        for part in &mut self.parts {
            part.vertices.iter_mut().for_each(|v| *v = vertices[*v]);
        }
        self.parts
    }
}

/// The least whole cost that is at least `value / denominator`, and not below 0.
pub(crate) fn rounded_up(value: i128, denominator: i128) -> Cost {
    (value + denominator - 1).div_euclid(denominator).clamp(0, (Cost::MAX / 2).into()) as Cost
}
