//! Reductions: they leave blocks that can be solved apart, and whose rigidities add up. Two vertices
//! are *related* by an edge or a positive penalty. A class limit ties all vertices together, and
//! leaves one block.

mod cuts;
mod removal;
mod rewrite;
mod split;
#[cfg(test)]
mod tests;

use robcol_check::Part;
use robcol_core::{Coloring, Cost, Instance, Stop};

pub(crate) use self::removal::Removal;
use self::rewrite::Rewrite;
use self::split::{Split, Splitter};
use crate::proof::Proof;

/// An instance as blocks that can be solved apart.
#[derive(Debug)]
pub struct Reduction<'a> {
    pub(crate) instance: &'a Instance,
    /// If there is one, the blocks are of its instance.
    rewrite: Option<Rewrite>,
    /// None if every vertex can have a color of its own.
    split: Option<Split>,
    pub(crate) blocks: Vec<Block>,
}

#[derive(Debug)]
pub(crate) struct Block {
    /// Increasing.
    pub(crate) vertices: Vec<usize>,
    pub(crate) instance: Instance,
}

impl<'a> Reduction<'a> {
    /// Reduces an instance whose only rule, if any, is a class limit that each vertex fits alone.
    /// Once `stop` is raised it takes shortcuts that lose nothing.
    pub fn new(instance: &'a Instance, stop: &Stop) -> Self {
        if instance.colors() >= instance.vertex_count() {
            return Self { instance, rewrite: None, split: None, blocks: Vec::new() };
        }
        let is_final = stop.is_raised() || instance.class_limit().is_some();
        let rewrite = if is_final { None } else { Rewrite::new(instance, stop) };
        let rewritten = rewrite.as_ref().map_or(instance, |rewrite| &rewrite.instance);
        let mut splitter = Splitter { blocks: Vec::new(), stop };
        let split = splitter.split(rewritten, &Vec::from_iter(0..rewritten.vertex_count()), 0);
        Self { instance, rewrite, split: Some(split), blocks: splitter.blocks }
    }

    /// Colorings for the blocks to start from, each to be restricted to a block's vertices. The best
    /// valid ones cost together no more than `start`.
    pub(crate) fn starts(&self, start: Option<&Coloring>) -> Vec<Coloring> {
        let Some(rewrite) = &self.rewrite else { return start.into_iter().cloned().collect() };
        let known = start.into_iter().chain(rewrite.witness());
        known.map(|coloring| rewrite.gathered(self.instance, coloring)).collect()
    }

    /// The coloring of the whole that costs just what these, one for each block, cost together.
    pub(crate) fn assemble(&self, colorings: &[Coloring]) -> Coloring {
        let Some(split) = &self.split else {
            return Coloring::new(0..self.instance.vertex_count());
        };
        let coloring = split.assemble(colorings);
        self.rewrite.as_ref().map(|rewrite| rewrite.spread(&coloring)).unwrap_or(coloring)
    }

    /// The parts that prove `bound` for the instance as it was given, from those for the blocks.
    pub(crate) fn prove_bound(&self, bound: Cost, parts: Vec<Part>) -> Vec<Part> {
        match &self.rewrite {
            Some(rewrite) if bound > 0 => {
                Proof::new(self.instance, bound, rewrite.rule(parts)).parts
            }
            _ => parts,
        }
    }

    /// The same for parts that prove that there is no coloring.
    pub(crate) fn prove_infeasible(&self, parts: Vec<Part>) -> Vec<Part> {
        match &self.rewrite {
            Some(rewrite) => Proof { bound: 1, parts }.lifted(&rewrite.representatives()),
            None => parts,
        }
    }
}
