//! Taking a kernel apart, and putting colorings together again. Free vertices are removed, what is
//! left falls into pieces at cut vertices or else at small cuts, and each piece is treated in the
//! same way.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use robcol_core::search::{Kernel, Mapping, Need};
use robcol_core::{Coloring, Stop};

use super::cuts;
use super::removal::Removal;
use crate::products::product_form;

/// With penalties on nearly all pairs nothing reduces, and past this size finding that out costs.
const MAX_DENSE_VERTICES: usize = 1_500;
/// A piece of a piece, so many times over, is left as it is.
const MAX_DEPTH: usize = 12;

#[derive(Debug)]
pub(super) struct Decomposition {
    removal: Removal,
    rest: Rest,
    colors: usize,
}

/// What is left after the removal. Its vertices are numbered as they are kept.
#[derive(Debug)]
enum Rest {
    /// The position of the block that it is.
    Block(usize),
    Pieces(Vec<Piece>),
}

/// It has one vertex in common with the pieces before it, or fewer than k pairs to them.
#[derive(Debug)]
struct Piece {
    vertices: Vec<usize>,
    /// A position in `vertices`, and a related vertex of an earlier piece.
    crossing: Vec<(usize, usize)>,
    decomposition: Decomposition,
}

/// Collects the blocks.
struct Decomposer<'a> {
    blocks: Vec<Mapping>,
    stop: &'a Stop,
}

impl Decomposer<'_> {
    /// `subgraph` maps the whole to the kernel that is taken apart.
    fn decompose(&mut self, subgraph: Mapping, depth: usize) -> Decomposition {
        let kernel = subgraph.kernel();
        let colors = kernel.colors();
        let is_tied = !kernel.meets(Need::NoLimits) || is_dense(kernel);
        if is_tied || depth == MAX_DEPTH || self.stop.is_raised() {
            let removal = Removal::none(kernel);
            return Decomposition {
                removal,
                rest: self.block(subgraph),
                colors,
            };
        }

        let removal = Removal::new(kernel, self.stop);
        let kept = subgraph.then(Mapping::of_subgraph(kernel, &removal.kept));
        Decomposition {
            removal,
            rest: self.rest(kept, depth),
            colors,
        }
    }

    fn rest(&mut self, kept: Mapping, depth: usize) -> Rest {
        let kernel = kept.kernel();
        let n = kernel.vertex_count();
        let mut all_vertices = kernel.blocks(&Vec::from_iter(0..n));
        let has_no_cut_vertex = all_vertices.len() == 1;
        if has_no_cut_vertex {
            all_vertices = cuts::pieces(kernel, self.stop);
        }
        if all_vertices.len() == 1 {
            return self.block(kept);
        }

        let mut is_earlier = vec![false; n];
        let mut pieces = Vec::new();
        for vertices in all_vertices {
            let mut crossing = Vec::new();
            if has_no_cut_vertex {
                for (at, &v) in vertices.iter().enumerate() {
                    crossing.extend(
                        kernel
                            .related(v)
                            .filter(|&u| is_earlier[u])
                            .map(|u| (at, u)),
                    );
                }
            }
            for &v in &vertices {
                is_earlier[v] = true;
            }

            let subgraph = kept.then(Mapping::of_subgraph(kernel, &vertices));
            let decomposition = self.decompose(subgraph, depth + 1);
            pieces.push(Piece {
                vertices,
                crossing,
                decomposition,
            });
        }
        Rest::Pieces(pieces)
    }

    fn block(&mut self, mut subgraph: Mapping) -> Rest {
        if let Some(products) = product_form(subgraph.kernel(), self.stop) {
            subgraph = subgraph.with_kernel(products);
        }
        self.blocks.push(subgraph);
        Rest::Block(self.blocks.len() - 1)
    }
}

impl Decomposition {
    /// The decomposition, and the mapping from the kernel to each of its blocks.
    pub(super) fn new(kernel: &Kernel, stop: &Stop) -> (Self, Vec<Mapping>) {
        let mut decomposer = Decomposer {
            blocks: Vec::new(),
            stop,
        };
        let decomposition = decomposer.decompose(Mapping::identity(kernel.clone()), 0);
        (decomposition, decomposer.blocks)
    }

    /// The coloring that costs just what these, one for each block, cost together.
    pub(super) fn assemble(&self, colorings: &[Coloring]) -> Coloring {
        let kept_colors = match &self.rest {
            Rest::Block(at) => colorings[*at].colors().to_vec(),
            Rest::Pieces(pieces) => {
                let mut colors = vec![None; self.removal.kept.len()];
                for piece in pieces {
                    piece.place(
                        &piece.decomposition.assemble(colorings),
                        self.colors,
                        &mut colors,
                    );
                }
                colors.into_iter().flatten().collect()
            }
        };
        Coloring::new(self.removal.extend(&kept_colors))
    }
}

impl Piece {
    /// Renames the classes of the piece's own coloring, to fit the colors of the earlier pieces.
    fn place(&self, own: &Coloring, k: usize, colors: &mut [Option<usize>]) {
        let mut renamed = vec![None; own.class_count()];
        let mut free: BTreeSet<_> = (0..k.min(renamed.len() + self.crossing.len())).collect();

        // A vertex that is in an earlier piece too gives its color to its class.
        for (&v, &class) in self.vertices.iter().zip(own.colors()) {
            if let Some(color) = colors[v] {
                renamed[class] = Some(color);
                free.remove(&color);
            }
        }

        // The others choose in falling order of the colors that they must avoid. Those are fewer
        // than k in all, so one is always left.
        let mut avoided = vec![BTreeSet::new(); renamed.len()];
        for &(at, u) in &self.crossing {
            avoided[own.colors()[at]].extend(colors[u]);
        }
        let mut classes: Vec<_> = (0..renamed.len())
            .filter(|&at| renamed[at].is_none())
            .collect();
        classes.sort_by_key(|&class| Reverse(avoided[class].len()));
        for class in classes {
            renamed[class] = free
                .iter()
                .copied()
                .find(|color| !avoided[class].contains(color));
            if let Some(color) = renamed[class] {
                free.remove(&color);
            }
        }

        for (&v, &class) in self.vertices.iter().zip(own.colors()) {
            colors[v] = renamed[class];
        }
    }
}

/// Whether so many pairs are related that nothing will reduce.
fn is_dense(kernel: &Kernel) -> bool {
    let n = kernel.vertex_count();
    let (factor, weights) = kernel.product();
    if factor > 0 && n > kernel.colors() {
        let has_no_free_pair = !kernel.has_listed_penalties() && !weights.contains(&0);
        return n > MAX_DENSE_VERTICES || has_no_free_pair;
    }

    // With so many relations there is no cut vertex and no small cut, and dominated vertices are
    // rare.
    let least = kernel.colors().max(n / 2 + 1);
    (0..n).all(|v| kernel.neighbors(v).len() + kernel.listed(v).len() >= least)
}
