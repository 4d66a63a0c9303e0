//! The problem at a node. Vertices decided together act as one group, and a decision to keep two
//! apart acts as an edge, so pricing is the same problem at every node.

use robcol_core::VertexSet;
use robcol_core::search::{Kernel, Load};

use super::scale::Scale;

/// A vertex or a group. There are at most [`super::MAX_VERTICES`].
pub(super) type Index = u16;

/// The cost of a set saturates here, far above any target and well within 63 bits.
const MAX_SET_COST: i64 = 1 << 61;

/// Ryan and Foster's branching: two vertices are in one class, or they are not.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decision {
    pub(super) u: Index,
    pub(super) v: Index,
    pub(super) together: bool,
}

impl Decision {
    fn widened(self) -> robcol_core::Decision {
        robcol_core::Decision {
            u: self.u.into(),
            v: self.v.into(),
            together: self.together,
        }
    }

    /// Whether a set of vertices can be a class.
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
    /// That between each two, row by row.
    between: Vec<i64>,
    /// No two groups that can share a class cost less than this.
    pub(super) least_between: i64,
    /// The median of what they cost.
    pub(super) typical_between: i64,
    /// Two groups that do not fit in one class conflict too.
    pub(super) conflicts: Vec<VertexSet>,
    /// Each group's load, and what a set's may be. All are 0 if there is no class limit.
    pub(super) loads: Vec<Load>,
    pub(super) capacity: Load,
    /// A set that leaves more of the class size than this is *short* of the least size.
    pub(super) spare_places: i64,
    /// The working cost of an unused color: 0, or prohibitive with a least size.
    pub(super) empty_cost: i64,
}

impl Groups {
    pub(super) fn new(kernel: &Kernel, scale: Scale, decisions: &[Decision]) -> Self {
        let decisions: Vec<_> = decisions
            .iter()
            .map(|decision| decision.widened())
            .collect();
        let members = robcol_core::Decision::groups(kernel.vertex_count(), &decisions);
        let mut groups = Self::without_costs(&members, kernel.vertex_count());
        groups.add_penalties(kernel, scale);

        let apart = decisions.iter().filter(|decision| !decision.together);
        for (u, v) in kernel
            .edges()
            .chain(apart.map(|decision| (decision.u, decision.v)))
        {
            groups.add_conflict(groups.group_of[u].into(), groups.group_of[v].into(), scale);
        }
        if kernel.is_limited() {
            groups.add_limits(kernel, scale);
        }

        let mut costs: Vec<_> = groups
            .compatible_pairs()
            .map(|(g, h)| groups.row(g)[h])
            .collect();
        if let Some(&least) = costs.iter().min() {
            let middle = costs.len() / 2;
            groups.least_between = least;
            groups.typical_between = *costs.select_nth_unstable(middle).1;
        }
        groups
    }

    /// What `group` would add to the reduced cost of the `chosen` ones.
    pub(super) fn price(&self, group: Index, chosen: &[Index], duals: &[i64]) -> i64 {
        let g = usize::from(group);
        let paid: i64 = chosen.iter().map(|&h| self.row(g)[usize::from(h)]).sum();
        self.inner[g] - duals[g] + paid
    }

    fn without_costs(members: &[Vec<usize>], vertex_count: usize) -> Self {
        let mut group_of = vec![0; vertex_count];
        for (vertices, group) in members.iter().zip(0..) {
            for &v in vertices {
                group_of[v] = group;
            }
        }

        let count = members.len();
        Self {
            members: members.iter().map(|vertices| narrowed(vertices)).collect(),
            group_of,
            inner: vec![0; count],
            between: vec![0; count * count],
            least_between: 0,
            typical_between: 0,
            conflicts: vec![VertexSet::of(count, []); count],
            loads: vec![Load::ZERO; count],
            capacity: Load::ZERO,
            spare_places: 0,
            empty_cost: 0,
        }
    }

    fn add_penalties(&mut self, kernel: &Kernel, scale: Scale) {
        let count = self.count();
        for v in 0..kernel.vertex_count() {
            let g = usize::from(self.group_of[v]);
            for (u, penalty) in kernel.penalized(v) {
                let h = usize::from(self.group_of[u]);
                let total = if g == h && u < v {
                    &mut self.inner[g]
                } else {
                    &mut self.between[g * count + h]
                };
                *total = scale.prohibitive().min(*total + scale.working(penalty));
            }
        }
    }

    fn add_conflict(&mut self, g: usize, h: usize, scale: Scale) {
        let count = self.count();
        for (g, h) in [(g, h), (h, g)] {
            self.conflicts[g].insert(h);
            self.between[g * count + h] = scale.prohibitive();
        }
    }

    fn add_limits(&mut self, kernel: &Kernel, scale: Scale) {
        self.capacity = kernel.room();
        self.spare_places = kernel.spare_places();
        if self.has_least() {
            self.empty_cost = scale.prohibitive();
        }
        for (v, &group) in self.group_of.iter().enumerate() {
            self.loads[usize::from(group)] += kernel.load(v);
        }

        for g in 0..self.count() {
            for h in 0..g {
                if !(self.loads[g] + self.loads[h]).fits(self.capacity) {
                    self.add_conflict(g, h, scale);
                }
            }
        }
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

    /// The working cost of a set of groups.
    pub(super) fn cost(&self, set: &[Index]) -> i64 {
        let added = |(at, &g): (usize, &Index)| {
            let row = self.row(g as usize);
            self.inner[g as usize] + set[..at].iter().map(|&h| row[h as usize]).sum::<i64>()
        };
        set.iter()
            .enumerate()
            .map(added)
            .fold(0, |sum, cost| (sum + cost).min(MAX_SET_COST))
    }

    pub(super) fn reduced_cost(&self, set: &[Index], duals: &[i64]) -> i64 {
        self.cost(set) - set.iter().map(|&g| duals[g as usize]).sum::<i64>()
    }

    pub(super) fn is_limited(&self) -> bool {
        self.capacity != Load::ZERO
    }

    pub(super) fn has_least(&self) -> bool {
        self.is_short(self.capacity)
    }

    /// Whether a set that leaves this room is below the least size.
    #[inline]
    pub(super) fn is_short(&self, room: Load) -> bool {
        room.count > self.spare_places
    }

    /// Whether the set fits, and is not short.
    pub(super) fn has_right_size(&self, set: &[Index]) -> bool {
        self.room(set).is_some_and(|room| !self.is_short(room))
    }

    /// What a set leaves of a class, if it fits.
    #[inline]
    pub(super) fn room(&self, set: &[Index]) -> Option<Load> {
        let load: Load = set.iter().map(|&g| self.loads[g as usize]).sum();
        load.fits(self.capacity).then(|| self.capacity - load)
    }

    /// Whether the set has no conflict, and the right size.
    pub(super) fn can_be_class(&self, set: &[Index]) -> bool {
        let is_free = |&g: &Index| {
            !set.iter()
                .any(|&h| self.conflicts[g as usize].contains(h.into()))
        };
        set.iter().all(is_free) && self.has_right_size(set)
    }

    pub(super) fn vertices<'a>(&'a self, set: &'a [Index]) -> impl Iterator<Item = Index> + 'a {
        set.iter()
            .flat_map(|&group| &self.members[group as usize])
            .copied()
    }

    /// Duals of groups as duals of vertices: a group's first vertex takes it all.
    pub(super) fn vertex_duals(&self, duals: &[i64]) -> Vec<i64> {
        let mut spread = vec![0; self.group_of.len()];
        for (members, &dual) in self.members.iter().zip(duals) {
            spread[usize::from(members[0])] = dual;
        }
        spread
    }
}

pub(super) fn narrowed(vertices: &[usize]) -> Vec<Index> {
    vertices.iter().map(|&v| v as Index).collect()
}
