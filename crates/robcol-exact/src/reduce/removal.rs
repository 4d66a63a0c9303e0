//! Vertices that can be colored last, for free. One that is related to fewer than k others finds a
//! color that none of them has. A *dominated* one takes the color of a vertex that has an edge to
//! everything that it is related to.

use robcol_core::Stop;
use robcol_core::search::{Kernel, Need};

/// The search for dominated vertices looks at each pair this many times at most,
const LOOKS_PER_PAIR: usize = 100;
/// and for no more than a few tenths of a second.
const MAX_LOOKS: usize = 20_000_000;

/// What is left of a kernel, and how to color the rest.
#[derive(Debug)]
pub(crate) struct Removal {
    /// Increasing.
    pub(crate) kept: Vec<usize>,
    /// In the order of removal.
    removed: Vec<(usize, Reason)>,
    colors: usize,
}

#[derive(Debug)]
enum Reason {
    /// These were all that it was still related to.
    Few(Vec<usize>),
    DominatedBy(usize),
}

impl Removal {
    /// Removes vertices until none can go. Once `stop` is raised it looks for no dominated ones.
    pub(crate) fn new(kernel: &Kernel, stop: &Stop) -> Self {
        // A color that is free for a vertex may have no room for it.
        if !kernel.meets(Need::NoLimits) {
            return Self::none(kernel);
        }

        let n = kernel.vertex_count();
        let mut remover = Remover {
            kernel,
            degrees: (0..n).map(|v| kernel.related(v).count()).collect(),
            is_kept: vec![true; n],
            removed: Vec::new(),
            looks_left: (LOOKS_PER_PAIR * kernel.related_count()).min(MAX_LOOKS),
        };
        remover.peel((0..n).collect());
        while remover.remove_dominated(stop) {}

        let kept = (0..n).filter(|&v| remover.is_kept[v]).collect();
        Self {
            kept,
            removed: remover.removed,
            colors: kernel.colors(),
        }
    }

    /// Removes nothing.
    pub(super) fn none(kernel: &Kernel) -> Self {
        let kept = (0..kernel.vertex_count()).collect();
        Self {
            kept,
            removed: Vec::new(),
            colors: kernel.colors(),
        }
    }

    /// The colors of all vertices, from those of the kept ones.
    pub(crate) fn extend(&self, kept_colors: &[usize]) -> Vec<usize> {
        let mut colors = vec![0; self.kept.len() + self.removed.len()];
        for (&v, &color) in self.kept.iter().zip(kept_colors) {
            colors[v] = color;
        }

        let k = self.colors;
        for (turn, (v, reason)) in self.removed.iter().rev().enumerate() {
            colors[*v] = match reason {
                Reason::DominatedBy(u) => colors[*u],
                Reason::Few(related) => {
                    let mut taken: Vec<_> = related.iter().map(|&u| colors[u]).collect();
                    taken.sort_unstable();
                    // Each starts from another color, which keeps the classes about even.
                    let mut rotation = (turn % k..k).chain(0..turn % k);
                    rotation
                        .find(|color| taken.binary_search(color).is_err())
                        .unwrap_or(0)
                }
            };
        }
        colors
    }
}

struct Remover<'a> {
    kernel: &'a Kernel,
    /// How many kept vertices each is related to.
    degrees: Vec<usize>,
    is_kept: Vec<bool>,
    removed: Vec<(usize, Reason)>,
    looks_left: usize,
}

impl Remover<'_> {
    fn related(&self, v: usize) -> Vec<usize> {
        self.kernel
            .related(v)
            .filter(|&u| self.is_kept[u])
            .collect()
    }

    /// Removes those of the `suspects` that have few relations, and those that this leaves with
    /// few.
    fn peel(&mut self, mut suspects: Vec<usize>) {
        while let Some(v) = suspects.pop() {
            if self.is_kept[v] && self.degrees[v] < self.kernel.colors() {
                let related = self.related(v);
                suspects.extend(&related);
                self.detach(v, &related);
                self.removed.push((v, Reason::Few(related)));
            }
        }
    }

    fn detach(&mut self, v: usize, related: &[usize]) {
        self.is_kept[v] = false;
        for &u in related {
            self.degrees[u] -= 1;
        }
    }

    /// One pass over the vertices. Tells whether it removed any.
    fn remove_dominated(&mut self, stop: &Stop) -> bool {
        let before = self.removed.len();
        for v in 0..self.is_kept.len() {
            if self.looks_left == 0 || stop.is_raised() {
                return false;
            }
            if !self.is_kept[v] {
                continue;
            }

            let mut related = self.related(v);
            if let Some(u) = self.dominator(v, &mut related) {
                self.detach(v, &related);
                self.removed.push((v, Reason::DominatedBy(u)));
                self.peel(related);
            }
        }
        self.removed.len() > before
    }

    /// A kept vertex that has an edge to all that `v` is related to.
    fn dominator(&mut self, v: usize, related: &mut [usize]) -> Option<usize> {
        let kernel = self.kernel;
        // It is a neighbor of each of those, so the shortest list of neighbors has all candidates.
        let loneliest = *related.iter().min_by_key(|&&w| kernel.neighbors(w).len())?;
        let mut looks = related.len() + kernel.neighbors(loneliest).len();

        let is_candidate =
            |&u: &usize| u != v && self.is_kept[u] && self.degrees[u] >= self.degrees[v];
        let found = kernel.neighbors(loneliest).filter(is_candidate).find(|&u| {
            let missing = related.iter().position(|&w| !kernel.is_edge(u, w));
            looks += missing.unwrap_or(related.len());
            // What one candidate lacks, the next is likely to lack too.
            related.swap(0, missing.unwrap_or(0));
            missing.is_none()
        });

        self.looks_left = self.looks_left.saturating_sub(looks);
        found
    }
}
