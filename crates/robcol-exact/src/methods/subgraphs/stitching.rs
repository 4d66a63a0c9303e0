//! A coloring of the whole, stitched together from the best colorings of subgraphs.
//!
//! Where a graph is a few dense clusters, a search on the whole has to get all of them right at
//! once. Here each class of a subgraph becomes one vertex, so that a search has only to match the
//! subgraphs' colors, and to color the vertices between them.

use robcol_core::search::{Effort, Incumbent, Mapping};
use robcol_core::{Cost, Decision};
use robcol_model::ModelError;

use crate::Options;
use crate::methods::Solver;

/// It is tried only if the subgraphs cost at least this share of the best coloring. Otherwise what
/// lies between them matters too much.
const LEAST_SHARE: f64 = 0.9;

pub(super) struct Stitching {
    /// A vertex that is in two subgraphs stays with its class in the first.
    is_placed: Vec<bool>,
    decisions: Vec<Decision>,
    /// Of the subgraphs' colorings together.
    rigidity: Cost,
}

impl Stitching {
    pub(super) fn new(vertices: usize) -> Self {
        Self {
            is_placed: vec![false; vertices],
            decisions: Vec::new(),
            rigidity: 0,
        }
    }

    /// Adds the best coloring of the subgraph on `vertices`, if it has one.
    pub(super) fn add(&mut self, vertices: &[usize], subgraph: &Incumbent) {
        let Some((coloring, rigidity)) = subgraph.coloring().zip(subgraph.rigidity()) else {
            return;
        };
        self.rigidity += rigidity;

        for class in coloring.classes() {
            let members = class.iter().map(|&at| vertices[at]);
            let unplaced: Vec<_> = members.filter(|&v| !self.is_placed[v]).collect();
            for &[u, v] in unplaced.array_windows() {
                self.decisions.push(Decision {
                    u,
                    v,
                    together: true,
                });
            }
        }
        for &v in vertices {
            self.is_placed[v] = true;
        }
    }

    /// Offers the best coloring that keeps the classes whole, if that looks promising. Returns what
    /// it spent.
    pub(super) fn complete(
        &self,
        whole: &Incumbent,
        solver: Solver,
        options: &Options,
        effort: Effort,
    ) -> Result<Effort, ModelError> {
        let kernel = whole.kernel();
        let is_promising = whole.rigidity().is_some_and(|best| {
            self.rigidity < best && self.rigidity as f64 >= LEAST_SHARE * best as f64
        });
        if !is_promising || kernel.related_count() as u64 > effort || whole.is_done() {
            return Ok(0);
        }

        let Some(merged) = Mapping::of_decisions(kernel, &self.decisions) else {
            return Ok(0);
        };
        let local = whole.nested(merged.kernel());
        // A coloring that meets the bound of the whole ends the search.
        local.raise_bound(whole.bound() - merged.paid());
        let (_, spent) = solver(
            &local,
            &Options {
                certify: false,
                ..options.clone()
            },
            effort,
        )?;

        if let Some(coloring) = local.coloring() {
            whole.offer(merged.up(&coloring));
        }
        Ok(spent)
    }
}

#[cfg(test)]
mod tests {
    use robcol_core::search::Kernel;
    use robcol_core::{Coloring, InstanceBuilder, Stop};
    use robcol_testing::{Penalties, brute_force, random_instance};

    use super::*;
    use crate::block::solve_within;

    #[test]
    fn optimal_clusters_that_are_loosely_tied_make_an_optimal_whole() {
        let size = 8;
        let clusters = 6;
        let k = 3;
        let options = Options::default();
        let parts: Vec<_> = (0..clusters)
            .map(|seed| random_instance(size, k, 0.0, Penalties::Uniform, seed))
            .collect();

        let mut builder = InstanceBuilder::new(size * parts.len()).unwrap();
        for (part, first) in parts.iter().zip((0..).step_by(size)) {
            for v in 0..size {
                for (u, penalty) in part.exact_penalized(v) {
                    builder.penalty(first + u, first + v, penalty).unwrap();
                }
            }
            // One edge to the next cluster costs nothing, since its colors can be renamed.
            builder
                .edge(first + 1, (first + size) % builder.vertex_count())
                .unwrap();
        }
        let instance = builder.build(k).unwrap().0;
        let kernel = Kernel::relaxation_of(&instance);

        let mut stitching = Stitching::new(instance.vertex_count());
        let mut optimum = 0;
        for first in (0..instance.vertex_count()).step_by(size) {
            let vertices = Vec::from_iter(first..first + size);
            let part = kernel.induced(&vertices);
            let subgraph = Incumbent::on(&part, Stop::new(), 0.0);
            solve_within(&subgraph, &options, u64::MAX).unwrap();
            stitching.add(&vertices, &subgraph);
            optimum += brute_force(&instance.induced(&vertices)).unwrap();
        }

        // A coloring that is only a little worse: the optimum's with its cheapest harmful move.
        let exact = Incumbent::on(&kernel, Stop::new(), 0.0);
        solve_within(&exact, &options, 10_000_000).unwrap();
        let whole = Incumbent::on(&kernel, Stop::new(), 0.0);
        for (v, color) in (0..instance.vertex_count()).flat_map(|v| (0..k).map(move |c| (v, c))) {
            let mut colors = exact.coloring().unwrap().colors().to_vec();
            colors[v] = color;
            let moved = Coloring::new(colors);
            if instance
                .rigidity(&moved)
                .is_ok_and(|rigidity| rigidity > optimum)
            {
                whole.offer(moved);
            }
        }

        assert!(whole.rigidity().unwrap() > optimum);
        stitching
            .complete(&whole, solve_within, &options, 10_000_000)
            .unwrap();
        assert_eq!(whole.rigidity(), Some(optimum));
    }
}
