//! The problem at a node. Vertices decided together act as one group, and a decision to keep two
//! apart acts as an edge, so pricing is the same problem at every node.

use petgraph::unionfind::UnionFind;
use robcol_core::{Instance, VertexSet};

use super::scale::Scale;

/// A vertex or a group. There are at most [`super::MAX_VERTICES`].
pub(super) type Index = u16;

/// Ryan and Foster's branching: two vertices are in one class, or they are not.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decision {
    pub(super) u: Index,
    pub(super) v: Index,
    pub(super) together: bool,
}

impl Decision {
    #[inline]
    pub(super) fn allows(self, set: &[Index]) -> bool {
        let present = set.iter().filter(|&&w| w == self.u || w == self.v).count();
        present != if self.together { 1 } else { 2 }
    }
}

pub(super) struct Groups {
    pub(super) members: Vec<Vec<Index>>,
    pub(super) group_of: Vec<Index>,
    /// The working cost within each group.
    pub(super) inner: Vec<i64>,
    between: Vec<i64>,
    /// No two groups that can share a class cost less than this.
    pub(super) least_between: i64,
    /// The median of what they cost.
    pub(super) typical_between: i64,
    /// Two groups that do not fit in one class conflict too.
    pub(super) conflicts: Vec<VertexSet>,
    /// Each group's load, and what a set's may be. All are 0 if there is no class limit.
    pub(super) loads: Vec<u64>,
    pub(super) capacity: u64,
}

impl Groups {
    pub(super) fn new(instance: &Instance, scale: Scale, decisions: &[Decision]) -> Self {
        let n = instance.vertex_count();
        let mut joined = UnionFind::<Index>::new(n);
        for decision in decisions.iter().filter(|decision| decision.together) {
            joined.union(decision.u, decision.v);
        }
        let (mut members, mut numbers) = (Vec::<Vec<Index>>::new(), vec![None; n]);
        let mut group_of = Vec::new();
        for (root, v) in joined.into_labeling().into_iter().zip(0..) {
            let group = *numbers[root as usize].get_or_insert(members.len());
            members.resize(members.len().max(group + 1), Vec::new());
            members[group].push(v);
            group_of.push(group as Index);
        }
        let count = members.len();
        let (mut inner, mut between) = (vec![0; count], vec![0; count * count]);
        for v in 0..n {
            for (u, penalty) in instance.penalized(v) {
                let (g, h) = (group_of[v] as usize, group_of[u] as usize);
                let total =
                    if g == h && u < v { &mut inner[g] } else { &mut between[g * count + h] };
                *total = scale.prohibitive().min(*total + scale.working(penalty));
            }
        }
        let mut conflicts = vec![VertexSet::of(count, []); count];
        let apart = decisions.iter().filter(|d| !d.together).map(|d| (d.u as usize, d.v as usize));
        let (mut loads, mut capacity) = (vec![0; count], 0);
        let mut too_large = Vec::new();
        if let Some(limit) = instance.class_limit() {
            capacity = limit.capacity;
            for (&group, size) in group_of.iter().zip(limit.sizes) {
                loads[group as usize] += size;
            }
            let pairs = (0..count).flat_map(|g| (0..g).map(move |h| (g, h)));
            too_large.extend(pairs.filter(|&(g, h)| loads[g] + loads[h] > capacity));
        }
        let of_groups = |(u, v): (usize, usize)| (group_of[u] as usize, group_of[v] as usize);
        for (g, h) in instance.edges().chain(apart).map(of_groups).chain(too_large) {
            for (g, h) in [(g, h), (h, g)] {
                conflicts[g].insert(h);
                between[g * count + h] = scale.prohibitive();
            }
        }
        let mut groups = Self {
            members,
            group_of,
            inner,
            between,
            least_between: 0,
            typical_between: 0,
            conflicts,
            loads,
            capacity,
        };
        let mut costs: Vec<_> = groups.compatible_pairs().map(|(g, h)| groups.row(g)[h]).collect();
        groups.least_between = costs.iter().copied().min().unwrap_or(0);
        if !costs.is_empty() {
            let middle = costs.len() / 2;
            groups.typical_between = *costs.select_nth_unstable(middle).1;
        }
        groups
    }

    pub(super) fn count(&self) -> usize {
        self.members.len()
    }

    /// The working cost of `group` with every other. That of a conflict is prohibitive.
    #[inline]
    pub(super) fn row(&self, group: usize) -> &[i64] {
        &self.between[group * self.count()..][..self.count()]
    }

    pub(super) fn compatible_pairs(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..self.count())
            .flat_map(|g| (0..g).map(move |h| (g, h)))
            .filter(|&(g, h)| !self.conflicts[g].contains(h))
    }

    /// The working cost of a set of groups. It saturates far above any target.
    pub(super) fn cost(&self, set: &[Index]) -> i64 {
        let added = |(at, &g): (usize, &Index)| {
            let row = self.row(g as usize);
            self.inner[g as usize] + set[..at].iter().map(|&h| row[h as usize]).sum::<i64>()
        };
        set.iter().enumerate().map(added).fold(0, |sum, cost| (sum + cost).min(1 << 61))
    }

    pub(super) fn reduced_cost(&self, set: &[Index], duals: &[i64]) -> i64 {
        self.cost(set) - set.iter().map(|&g| duals[g as usize]).sum::<i64>()
    }

    pub(super) fn is_limited(&self) -> bool {
        self.capacity > 0
    }

    /// What a set leaves of the capacity, if it fits.
    #[inline]
    pub(super) fn room(&self, set: &[Index]) -> Option<u64> {
        self.capacity.checked_sub(set.iter().map(|&g| self.loads[g as usize]).sum())
    }

    /// Whether the set has no conflict, and fits.
    pub(super) fn can_be_class(&self, set: &[Index]) -> bool {
        let is_free =
            |&g: &Index| !set.iter().any(|&h| self.conflicts[g as usize].contains(h.into()));
        set.iter().all(is_free) && self.room(set).is_some()
    }

    pub(super) fn vertices<'a>(&'a self, set: &'a [Index]) -> impl Iterator<Item = Index> + 'a {
        set.iter().flat_map(|&group| &self.members[group as usize]).copied()
    }

    /// Duals of groups as duals of vertices: a group's first vertex takes it all.
    pub(super) fn vertex_duals(&self, duals: &[i64]) -> Vec<i64> {
        let mut spread = vec![0; self.group_of.len()];
        self.members
            .iter()
            .zip(duals)
            .for_each(|(members, &dual)| spread[members[0] as usize] = dual);
        spread
    }
}
