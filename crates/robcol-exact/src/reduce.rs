//! Reductions. A vertex related (by an edge or a positive penalty) to fewer than k others can be
//! colored last, for free. What is left splits into biconnected blocks, which meet in single
//! vertices: their colorings fit together once colors are renamed, and their rigidities add up.

use robcol_core::{Coloring, Instance, Stop};

use crate::methods::balance::product_form;

/// With penalties on nearly all pairs nothing reduces, and past this size finding that out costs.
const MAX_DENSE_VERTICES: usize = 1_500;

/// An instance as blocks that can be solved apart.
#[derive(Debug)]
pub struct Reduction<'a> {
    pub(crate) instance: &'a Instance,
    /// In the order of removal.
    peeled: Vec<usize>,
    pub(crate) blocks: Vec<Block>,
}

#[derive(Debug)]
pub(crate) struct Block {
    /// Increasing.
    pub(crate) vertices: Vec<usize>,
    pub(crate) instance: Instance,
}

impl<'a> Reduction<'a> {
    /// Peels and splits the instance. Once `stop` is raised it takes shortcuts that lose nothing.
    pub fn new(instance: &'a Instance, stop: &Stop) -> Self {
        let (n, k) = (instance.vertex_count(), instance.colors());
        let (peeled, blocks) = if k >= n {
            (Vec::new(), Vec::new())
        } else if is_dense(instance) || stop.is_raised() {
            (Vec::new(), vec![(0..n).collect()])
        } else {
            let (peeled, kept) = peel(n, k, |v| instance.related(v));
            (peeled, instance.blocks(&kept))
        };
        let block = |vertices: Vec<usize>| {
            let induced = instance.induced(&vertices);
            Block { instance: product_form(&induced, stop).unwrap_or(induced), vertices }
        };
        Self { instance, peeled, blocks: blocks.into_iter().map(block).collect() }
    }

    /// The coloring of the whole that costs just what these, one for each block, cost together.
    pub(crate) fn assemble(&self, colorings: &[Coloring]) -> Coloring {
        let n = self.instance.vertex_count();
        if self.instance.colors() >= n {
            return Coloring::new(0..n);
        }
        let mut colors = vec![None; n];
        for (block, coloring) in self.blocks.iter().zip(colorings) {
            let own = || block.vertices.iter().zip(coloring.colors());
            let (a, b) = own().find_map(|(&v, &color)| Some((color, colors[v]?))).unwrap_or((0, 0));
            for (&v, &color) in own() {
                colors[v] = Some(if color == a {
                    b
                } else if color == b {
                    a
                } else {
                    color
                });
            }
        }
        // Each starts from another color, which keeps the classes about even.
        let k = self.instance.colors();
        for (turn, &v) in self.peeled.iter().rev().enumerate() {
            let mut taken: Vec<_> = self.instance.related(v).filter_map(|u| colors[u]).collect();
            taken.sort_unstable();
            colors[v] = (turn..turn + k)
                .map(|color| color % k)
                .find(|color| taken.binary_search(color).is_err());
        }
        Coloring::new(colors.into_iter().flatten())
    }
}

fn is_dense(instance: &Instance) -> bool {
    let (n, (factor, weights)) = (instance.vertex_count(), instance.product());
    if factor > 0 {
        return n > MAX_DENSE_VERTICES || !instance.has_listed_penalties() && !weights.contains(&0);
    }
    // With so many relations no vertex can be peeled, and none can be a cut vertex.
    let least = instance.colors().max(n / 2 + 1);
    (0..n).all(|v| instance.neighbors(v).len() + instance.listed(v).len() >= least)
}

/// Removes vertices with fewer than k neighbors, again and again. Returns them in the order of
/// removal, and the others in increasing order.
pub(crate) fn peel<I: Iterator<Item = usize>>(
    n: usize,
    k: usize,
    neighbors: impl Fn(usize) -> I,
) -> (Vec<usize>, Vec<usize>) {
    let mut degrees: Vec<_> = (0..n).map(|v| neighbors(v).count()).collect();
    let mut peeled: Vec<_> = (0..n).filter(|&v| degrees[v] < k).collect();
    let mut next = 0;
    while let Some(&v) = peeled.get(next) {
        next += 1;
        for u in neighbors(v) {
            if degrees[u] == k {
                peeled.push(u);
            }
            degrees[u] -= 1;
        }
    }
    (peeled, (0..n).filter(|&v| degrees[v] >= k).collect())
}

#[cfg(test)]
mod tests {
    use robcol_core::Incumbent;
    use robcol_testing::{Penalties, brute_force, random_instance};

    use super::*;

    #[test]
    fn optimal_blocks_assemble_into_an_optimal_coloring() {
        let (mut peeled, mut split) = (0, 0);
        for seed in 0..1_500 {
            // Two halves that share one vertex, or none, make blocks likely.
            let whole = random_instance(12, 2 + seed as usize % 2, 0.2, Penalties::Sparse, seed);
            let mut builder = robcol_core::InstanceBuilder::new(12).unwrap();
            for (u, v) in
                (0..12).flat_map(|v| (0..v).map(move |u| (u, v))).filter(|&(u, v)| v <= 6 || u >= 6)
            {
                match whole.is_edge(u, v) {
                    true => builder.edge(u, v).unwrap(),
                    false => builder.penalty(u, v, (whole.penalty(u, v) as u64).into()).unwrap(),
                }
            }
            let instance = builder.build(whole.colors()).unwrap().0;
            let reduction = Reduction::new(&instance, &Stop::new());
            peeled += reduction.peeled.len().min(1);
            split += usize::from(reduction.blocks.len() > 1);
            let best = |block: &Block| {
                let incumbent = Incumbent::new(&block.instance, Stop::new(), 0.0);
                robcol_heuristics::backtrack(&incumbent, u64::MAX);
                incumbent.coloring()
            };
            let colorings: Option<Vec<_>> = reduction.blocks.iter().map(best).collect();
            let rigidity =
                colorings.map(|all| instance.rigidity(&reduction.assemble(&all)).unwrap());
            assert_eq!(rigidity, brute_force(&instance), "seed {seed}");
        }
        assert!(peeled > 100 && split > 100, "{peeled} peeled, {split} split");
    }
}
