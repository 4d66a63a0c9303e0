//! Reductions: they leave blocks that can be solved apart, and whose rigidities add up. Two
//! vertices are *related* by an edge or a positive penalty.
//!
//! They move vertices between classes at will, and so [need](Need::NoLimits) every stable set to be
//! a class. A capacity ties all vertices together, and leaves one block.

mod cuts;
mod decomposition;
mod removal;
mod rewrite;
#[cfg(test)]
mod tests;

use robcol_check::{Claim, Part};
use robcol_core::search::{Kernel, Mapping, Need};
use robcol_core::{Coloring, Stop};

use self::decomposition::Decomposition;
pub(crate) use self::removal::Removal;
use self::rewrite::Rewrite;
use crate::proof::{NO_COLORING, Proof};

/// A kernel as blocks that can be solved apart.
#[derive(Debug)]
pub struct Reduction {
    kernel: Kernel,
    /// If there is one, the blocks are subgraphs of its kernel.
    rewrite: Option<Rewrite>,
    /// None if every vertex can have a color of its own.
    decomposition: Option<Decomposition>,
    pub(crate) blocks: Vec<Mapping>,
}

impl Reduction {
    /// Reduces a kernel in which each vertex fits in a class alone. Once `stop` is raised it takes
    /// shortcuts that lose nothing.
    pub fn new(kernel: &Kernel, stop: &Stop) -> Self {
        let mut reduction = Self {
            kernel: kernel.clone(),
            rewrite: None,
            decomposition: None,
            blocks: Vec::new(),
        };
        if kernel.colors() >= kernel.vertex_count() && kernel.least_size() == 0 {
            return reduction;
        }

        if kernel.meets(Need::NoLimits) && !stop.is_raised() {
            reduction.rewrite = Rewrite::new(kernel, stop);
        }
        let rewritten = reduction
            .rewrite
            .as_ref()
            .map_or(kernel, |own| own.mapping.kernel());
        let (decomposition, blocks) = Decomposition::new(rewritten, stop);
        Self {
            decomposition: Some(decomposition),
            blocks,
            ..reduction
        }
    }

    /// Colorings for the blocks to start from, each to be taken down to a block. The best valid
    /// ones cost together no more than `start`.
    pub(crate) fn starts(&self, start: Option<&Coloring>) -> Vec<Coloring> {
        let Some(rewrite) = &self.rewrite else {
            return start.into_iter().cloned().collect();
        };
        let known = start.into_iter().chain(rewrite.witness());
        known
            .map(|coloring| rewrite.gathered(&self.kernel, coloring))
            .collect()
    }

    /// The coloring of the whole that costs just what these, one for each block, cost together.
    pub(crate) fn assemble(&self, colorings: &[Coloring]) -> Coloring {
        let Some(decomposition) = &self.decomposition else {
            return Coloring::new(0..self.kernel.vertex_count());
        };
        let coloring = decomposition.assemble(colorings);
        match &self.rewrite {
            Some(rewrite) => rewrite.mapping.up(&coloring),
            None => coloring,
        }
    }

    /// The parts that prove the claim for the kernel as it was given, from those for its rewritten
    /// form.
    pub(crate) fn prove(&self, claim: Claim, parts: Vec<Part>) -> Vec<Part> {
        let Some(rewrite) = &self.rewrite else {
            return parts;
        };
        match claim {
            Claim::LowerBound(..=0) => parts,
            Claim::LowerBound(bound) => Proof::new(&self.kernel, bound, rewrite.rule(parts)).parts,
            // With no coloring no pair is heavy, and one of each group of twins induces the same
            // graph.
            Claim::Infeasible => {
                Proof {
                    bound: NO_COLORING,
                    parts,
                }
                .up(&rewrite.mapping)
                .parts
            }
        }
    }
}
