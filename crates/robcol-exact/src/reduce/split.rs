//! Taking an instance apart, and putting colorings together again. Free vertices are removed, what
//! is left splits at cut vertices or else at small cuts, and each piece is treated in the same way.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeSet;

use robcol_core::{Coloring, Instance, Stop};

use super::removal::Removal;
use super::{Block, cuts};
use crate::methods::balance::product_form;

/// With penalties on nearly all pairs nothing reduces, and past this size finding that out costs.
const MAX_DENSE_VERTICES: usize = 1_500;
/// A piece of a piece, so many times over, is left as it is.
const MAX_DEPTH: usize = 12;

#[derive(Debug)]
pub(super) struct Split {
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
    split: Split,
}

/// Collects the blocks.
pub(super) struct Splitter<'a> {
    pub(super) blocks: Vec<Block>,
    pub(super) stop: &'a Stop,
}

impl Splitter<'_> {
    /// `numbers` are those that the instance's vertices have in the blocks.
    pub(super) fn split(&mut self, instance: &Instance, numbers: &[usize], depth: usize) -> Split {
        let is_tied = instance.class_limit().is_some() || is_dense(instance);
        let is_final = depth == MAX_DEPTH || is_tied || self.stop.is_raised();
        let removal =
            if is_final { Removal::none(instance) } else { Removal::new(instance, self.stop) };
        let numbers: Vec<_> = removal.kept.iter().map(|&v| numbers[v]).collect();
        let kernel = match removal.kept.len() < instance.vertex_count() {
            true => Cow::Owned(instance.induced(&removal.kept)),
            false => Cow::Borrowed(instance),
        };
        let all: Vec<_> = (0..numbers.len()).collect();
        let mut pieces = if is_final { vec![all.clone()] } else { kernel.blocks(&all) };
        let is_cut = !is_final && pieces.len() == 1;
        if is_cut {
            pieces = cuts::pieces(&kernel, self.stop);
        }
        let rest = if pieces.len() == 1 {
            let nameless = kernel.induced(&all);
            let instance = product_form(&nameless, self.stop).unwrap_or(nameless);
            self.blocks.push(Block { vertices: numbers, instance });
            Rest::Block(self.blocks.len() - 1)
        } else {
            let mut is_earlier = vec![false; numbers.len()];
            let piece = |vertices: Vec<usize>| {
                let mut crossing = Vec::new();
                for (at, &v) in vertices.iter().enumerate().filter(|_| is_cut) {
                    crossing.extend(kernel.related(v).filter(|&u| is_earlier[u]).map(|u| (at, u)));
                }
                for &v in &vertices {
                    is_earlier[v] = true;
                }
                let numbers: Vec<_> = vertices.iter().map(|&v| numbers[v]).collect();
                let split = self.split(&kernel.induced(&vertices), &numbers, depth + 1);
                Piece { vertices, crossing, split }
            };
            Rest::Pieces(pieces.into_iter().map(piece).collect())
        };
        Split { removal, rest, colors: instance.colors() }
    }
}

impl Split {
    /// The coloring that costs just what these, one for each block, cost together.
    pub(super) fn assemble(&self, colorings: &[Coloring]) -> Coloring {
        let kept_colors = match &self.rest {
            Rest::Block(at) => colorings[*at].colors().to_vec(),
            Rest::Pieces(pieces) => {
                let mut colors = vec![None; self.removal.kept.len()];
                for piece in pieces {
                    piece.place(&piece.split.assemble(colorings), self.colors, &mut colors);
                }
                colors.into_iter().flatten().collect()
            }
        };
        Coloring::new(self.removal.extend(&kept_colors))
    }
}

impl Piece {
    /// Renames the piece's colors to fit. Classes choose in falling order of the colors that they
    /// must avoid. Those are fewer than k in all, so one is always left.
    fn place(&self, own: &Coloring, k: usize, colors: &mut [Option<usize>]) {
        let mut renamed = vec![None; own.class_count()];
        let mut free: BTreeSet<_> = (0..k.min(renamed.len() + self.crossing.len())).collect();
        for (&v, &class) in self.vertices.iter().zip(own.colors()) {
            if let Some(color) = colors[v] {
                renamed[class] = Some(color);
                free.remove(&color);
            }
        }
        let mut avoided = vec![BTreeSet::new(); renamed.len()];
        for &(at, u) in &self.crossing {
            avoided[own.colors()[at]].extend(colors[u]);
        }
        let mut classes: Vec<_> = (0..renamed.len()).filter(|&at| renamed[at].is_none()).collect();
        classes.sort_by_key(|&class| Reverse(avoided[class].len()));
        for class in classes {
            renamed[class] = free.iter().copied().find(|color| !avoided[class].contains(color));
            free.remove(&renamed[class].unwrap_or(k));
        }
        for (&v, &class) in self.vertices.iter().zip(own.colors()) {
            colors[v] = renamed[class];
        }
    }
}

fn is_dense(instance: &Instance) -> bool {
    let (n, (factor, weights)) = (instance.vertex_count(), instance.product());
    if factor > 0 && n > instance.colors() {
        return n > MAX_DENSE_VERTICES || !instance.has_listed_penalties() && !weights.contains(&0);
    }
    // With so many relations there is no cut vertex and no small cut, and dominated vertices are rare.
    let least = instance.colors().max(n / 2 + 1);
    (0..n).all(|v| instance.neighbors(v).len() + instance.listed(v).len() >= least)
}
