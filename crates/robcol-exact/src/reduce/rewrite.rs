//! Reductions that change the kernel, and so need a rule of their own in a certificate.
//!
//! A *heavy* pair costs more than some whole coloring does, so it is as good as an edge. *Twins*
//! have the same edges and penalties, and none with each other. All of them can join the one that
//! pays least, so they are as good as one vertex.

use robcol_check::{Part, Rule};
use robcol_core::search::{Effort, Incumbent, Kernel, Mapping};
use robcol_core::{Coloring, Cost, Decision, Stop};
use robcol_heuristics::LocalSearch;

/// Heavy pairs are looked for if some penalties are this many times the next lower one,
const HEAVY_FACTOR: Cost = 10;
/// and at most this many times as many as the lower ones.
const HEAVY_SHARE: usize = 20;
/// The search for a coloring without them has at most this effort, and these bytes.
const MAX_EFFORT: Effort = 20_000_000;
const MAX_BYTES: usize = 64 << 20;

#[derive(Debug)]
pub(super) struct Rewrite {
    pub(super) mapping: Mapping,
    heavy: Option<Heavy>,
}

#[derive(Debug)]
struct Heavy {
    /// Listed penalties from this on are edges.
    least: Cost,
    /// A coloring of the original that costs less.
    witness: Coloring,
}

impl Rewrite {
    /// `None` if there is nothing to change.
    pub(super) fn new(original: &Kernel, stop: &Stop) -> Option<Self> {
        let heavy = Heavy::find(original, stop);
        let hardened = match &heavy {
            Some(heavy) => original.hardened(heavy.least),
            None => original.clone(),
        };

        let twins = twins(&hardened);
        if !twins.is_empty() {
            return Some(Self {
                mapping: Mapping::of_decisions(&hardened, &twins)?,
                heavy,
            });
        }
        heavy.is_some().then(|| Self {
            mapping: Mapping::identity(hardened),
            heavy,
        })
    }

    /// The coloring of the original that showed its pairs to be heavy.
    pub(super) fn witness(&self) -> Option<&Coloring> {
        self.heavy.as_ref().map(|heavy| &heavy.witness)
    }

    fn twins(&self) -> impl Iterator<Item = &Vec<usize>> {
        self.mapping.groups().iter().filter(|group| group.len() > 1)
    }

    /// A coloring that costs no more than this one of the original: twins join the one that pays
    /// least. It is not valid if the original pays for a heavy pair.
    pub(super) fn gathered(&self, original: &Kernel, coloring: &Coloring) -> Coloring {
        let mut colors = coloring.colors().to_vec();
        for group in self.twins() {
            let paid = |v: usize| -> Cost {
                original
                    .listed(v)
                    .filter(|&(u, _)| colors[u] == colors[v])
                    .map(|(_, p)| p)
                    .sum()
            };
            let best = group
                .iter()
                .copied()
                .min_by_key(|&v| paid(v))
                .map_or(0, |v| colors[v]);
            for &v in group {
                colors[v] = best;
            }
        }
        self.mapping.down(&Coloring::numbered(colors))
    }

    pub(super) fn rule(&self, parts: Vec<Part>) -> Rule {
        Rule::Reduced {
            heavy: self.heavy.as_ref().map(|heavy| heavy.least),
            twins: self.twins().cloned().collect(),
            parts,
        }
    }
}

/// The penalties that have one highest bit.
#[derive(Clone, Copy)]
struct Octave {
    pairs: usize,
    least: Cost,
    greatest: Cost,
}

impl Heavy {
    fn find(kernel: &Kernel, stop: &Stop) -> Option<Self> {
        if LocalSearch::memory(kernel) > MAX_BYTES {
            return None;
        }
        let least = suspected_penalty(kernel)?;

        let hardened = kernel.hardened(least);
        let incumbent = Incumbent::on(&hardened, stop.clone(), 0.0);
        // Any coloring below that ends the search.
        incumbent.raise_bound(least - 1);
        LocalSearch::new(0).improve(
            &incumbent,
            LocalSearch::quick_effort(kernel).min(MAX_EFFORT),
        );

        if incumbent.rigidity()? >= least {
            return None;
        }
        Some(Self {
            least,
            witness: incumbent.coloring()?,
        })
    }
}

/// The least of the listed penalties that stand far above all others.
fn suspected_penalty(kernel: &Kernel) -> Option<Cost> {
    if !kernel.has_listed_penalties() {
        return None;
    }

    // One unlisted pair for each vertex stands for n of them.
    let n = kernel.vertex_count();
    let unlisted = (1..n).map(|v| (kernel.unlisted_penalty(v - 1, v), n));
    let listed = (0..n)
        .flat_map(|v| kernel.listed(v))
        .map(|(_, penalty)| (penalty, 1));

    let mut octaves = vec![
        Octave {
            pairs: 0,
            least: Cost::MAX,
            greatest: 0
        };
        Cost::BITS as usize
    ];
    for (penalty, pairs) in listed.chain(unlisted).filter(|&(penalty, _)| penalty > 0) {
        let octave = &mut octaves[penalty.ilog2() as usize];
        octave.pairs += pairs;
        octave.least = penalty.min(octave.least);
        octave.greatest = penalty.max(octave.greatest);
    }
    octaves.retain(|octave| octave.pairs > 0);

    let is_far_above = |&at: &usize| octaves[at].least / HEAVY_FACTOR >= octaves[at - 1].greatest;
    let (light, heavy) = octaves.split_at((1..octaves.len()).rfind(is_far_above)?);
    let pairs = |octaves: &[Octave]| octaves.iter().map(|octave| octave.pairs).sum::<usize>();
    (pairs(heavy) <= HEAVY_SHARE * pairs(light)).then_some(heavy[0].least)
}

/// Decisions that put twins together. Those without penalties are left, since they are dominated.
fn twins(kernel: &Kernel) -> Vec<Decision> {
    if kernel.has_unlisted_penalties() {
        return Vec::new();
    }

    let compare = |&u: &usize, &v: &usize| {
        let by_penalties = kernel.listed(u).cmp(kernel.listed(v));
        by_penalties.then_with(|| kernel.neighbors(u).cmp(kernel.neighbors(v)))
    };
    let mut vertices: Vec<_> = (0..kernel.vertex_count())
        .filter(|&v| kernel.listed(v).len() > 0)
        .collect();
    vertices.sort_by(compare);
    let alike = vertices
        .array_windows()
        .filter(|[u, v]| compare(u, v).is_eq());
    alike
        .map(|&[u, v]| Decision {
            u,
            v,
            together: true,
        })
        .collect()
}
