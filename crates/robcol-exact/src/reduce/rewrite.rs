//! Reductions that change the instance, and so need a rule of their own in a certificate.
//!
//! A *heavy* pair costs more than some whole coloring does, so it is as good as an edge. *Twins* have
//! the same edges and penalties, and none with each other. All of them can join the one that pays
//! least, so they are as good as one vertex.

use robcol_check::{Part, Rule};
use robcol_core::{Coloring, Cost, Decision, Incumbent, Instance, Stop};
use robcol_heuristics::LocalSearch;

/// Heavy pairs are looked for if some penalties are this many times the next lower one,
const HEAVY_FACTOR: Cost = 10;
/// and at most this many times as many as the lower ones.
const HEAVY_SHARE: usize = 20;
/// The search for a coloring without them has at most this effort, and these bytes.
const MAX_EFFORT: u64 = 20_000_000;
const MAX_BYTES: usize = 64 << 20;

#[derive(Debug)]
pub(super) struct Rewrite {
    pub(super) instance: Instance,
    /// Listed penalties from this on are edges. The coloring of the original costs less.
    heavy: Option<(Cost, Coloring)>,
    /// The original vertices of each vertex, in increasing order.
    groups: Vec<Vec<usize>>,
}

impl Rewrite {
    /// `None` if there is nothing to change.
    pub(super) fn new(original: &Instance, stop: &Stop) -> Option<Self> {
        let heavy = heavy_penalty(original, stop);
        let hardened = heavy.as_ref().map(|(least, _)| original.hardened(*least));
        let twins = twins(hardened.as_ref().unwrap_or(original));
        if twins.is_empty() {
            let groups = (0..original.vertex_count()).map(|v| vec![v]).collect();
            return Some(Self { instance: hardened?, heavy, groups });
        }
        let merged = hardened.as_ref().unwrap_or(original).decided(&twins)?;
        Some(Self { instance: merged.instance, heavy, groups: merged.groups })
    }

    /// The coloring of the original that showed its pairs to be heavy.
    pub(super) fn witness(&self) -> Option<&Coloring> {
        self.heavy.as_ref().map(|(_, coloring)| coloring)
    }

    /// A coloring that costs no more than this one of the original. It is not valid if that pays
    /// for a heavy pair.
    pub(super) fn gathered(&self, original: &Instance, coloring: &Coloring) -> Coloring {
        let mut colors = coloring.colors().to_vec();
        for group in self.groups.iter().filter(|group| group.len() > 1) {
            let paid = |v: usize| -> Cost {
                original.listed(v).filter(|&(u, _)| colors[u] == colors[v]).map(|(_, p)| p).sum()
            };
            let best = group.iter().copied().min_by_key(|&v| paid(v)).map_or(0, |v| colors[v]);
            for &v in group {
                colors[v] = best;
            }
        }
        Coloring::new(self.groups.iter().map(|group| colors[group[0]]))
    }

    /// The coloring of the original.
    pub(super) fn spread(&self, coloring: &Coloring) -> Coloring {
        let mut colors = vec![0; self.groups.iter().map(Vec::len).sum()];
        for (group, &color) in self.groups.iter().zip(coloring.colors()) {
            for &v in group {
                colors[v] = color;
            }
        }
        Coloring::new(colors)
    }

    /// The first original vertex of each. Where there is no coloring, no pair is heavy, and these
    /// induce the same graph.
    pub(super) fn representatives(&self) -> Vec<usize> {
        self.groups.iter().map(|group| group[0]).collect()
    }

    pub(super) fn rule(&self, parts: Vec<Part>) -> Rule {
        Rule::Reduced {
            heavy: self.heavy.as_ref().map(|(least, _)| *least),
            twins: self.groups.iter().filter(|group| group.len() > 1).cloned().collect(),
            parts,
        }
    }
}

/// A listed penalty, and a coloring that costs less.
fn heavy_penalty(instance: &Instance, stop: &Stop) -> Option<(Cost, Coloring)> {
    if LocalSearch::memory(instance) > MAX_BYTES {
        return None;
    }
    let least = suspected_penalty(instance)?;
    let hardened = instance.hardened(least);
    let incumbent = Incumbent::new(&hardened, stop.clone(), 0.0);
    // Any coloring below that ends the search.
    incumbent.raise_bound(least - 1);
    LocalSearch::new(0).improve(&incumbent, LocalSearch::quick_effort(instance).min(MAX_EFFORT));
    incumbent.rigidity().filter(|&rigidity| rigidity < least)?;
    Some((least, incumbent.coloring()?))
}

/// The least of the listed penalties that stand far above all others.
fn suspected_penalty(instance: &Instance) -> Option<Cost> {
    // Penalties are told apart by their highest bit: each has its count, its least and its greatest.
    let mut ranges = [(0, Cost::MAX, 0); Cost::BITS as usize];
    let n = instance.vertex_count();
    let unlisted = (1..n).map(|v| (instance.unlisted_penalty(v - 1, v), n));
    let listed = (0..n).flat_map(|v| instance.listed(v)).map(|(_, penalty)| (penalty, 1));
    for (penalty, pairs) in listed.chain(unlisted).filter(|&(penalty, _)| penalty > 0) {
        let (count, least, greatest) = &mut ranges[penalty.ilog2() as usize];
        *count += pairs;
        *least = penalty.min(*least);
        *greatest = penalty.max(*greatest);
    }
    let ranges: Vec<_> = ranges.into_iter().filter(|&(count, ..)| count > 0).collect();
    let gap = (1..ranges.len()).rfind(|&at| ranges[at].1 / HEAVY_FACTOR >= ranges[at - 1].2)?;
    let pairs = |ranges: &[(usize, Cost, Cost)]| ranges.iter().map(|range| range.0).sum::<usize>();
    let is_likely = pairs(&ranges[gap..]) <= HEAVY_SHARE * pairs(&ranges[..gap]);
    (is_likely && instance.has_listed_penalties()).then_some(ranges[gap].1)
}

/// Decisions that put twins together. Those without penalties are left, since they are dominated.
fn twins(instance: &Instance) -> Vec<Decision> {
    if instance.product().0 > 0 {
        return Vec::new();
    }
    let compare = |&u: &usize, &v: &usize| {
        let by_penalties = instance.listed(u).cmp(instance.listed(v));
        by_penalties.then_with(|| instance.neighbors(u).cmp(instance.neighbors(v)))
    };
    let mut vertices: Vec<_> =
        (0..instance.vertex_count()).filter(|&v| instance.listed(v).len() > 0).collect();
    vertices.sort_by(compare);
    let alike = vertices.array_windows().filter(|[u, v]| compare(u, v).is_eq());
    alike.map(|&[u, v]| Decision { u, v, together: true }).collect()
}
