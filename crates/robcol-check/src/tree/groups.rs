//! What a search for stable sets works on. Vertices decided together form a group, and sets grow a
//! group at a time. A group's *price* is what it would add to a set's reduced cost.

use robcol_core::Decision;
use robcol_core::search::{Kernel, Load};

use crate::exact::{Exact, exact};
use crate::limits::{Reserved, Run};
use crate::verdict::Verdict;

/// What a pair takes in the table of penalties, and as much again and more in a search that goes as
/// deep as it can.
const PAIR_BYTES: i64 = 48;
/// Stands for the penalty of two groups that cannot share a class.
const APART: i128 = -1;

/// Called with each set of groups that a search finds, and its reduced cost. It answers with the
/// highest reduced cost that it still wants, which a search may ignore.
pub(super) type Found<'a> = &'a (dyn Fn(&[usize], i128) -> Verdict<i128> + Sync);

#[derive(Clone, Copy)]
pub(super) struct Wanted {
    /// The highest reduced cost.
    pub(super) most: i128,
    /// Groups whose price is not negative can be skipped.
    pub(super) only_saving: bool,
}

impl Wanted {
    pub(super) fn every(most: i128) -> Self {
        Self {
            most,
            only_saving: false,
        }
    }

    /// For a negative `most`: a smallest set of the least reduced cost needs each of its groups.
    pub(super) fn any(most: i128) -> Self {
        Self {
            most,
            only_saving: true,
        }
    }
}

pub(super) struct Groups<'a> {
    /// The groups that have no edge inside, and fit in a class. No set has any other.
    pub(super) members: Vec<Vec<usize>>,
    /// Each group's price in an empty set.
    pub(super) prices: Vec<i128>,
    /// The scaled penalty between two groups, or a negative number if they cannot share a class.
    between: Vec<Vec<i128>>,
    /// Each group's load, and what a set's may be. All are 0 if there is no limit.
    pub(super) loads: Vec<Load>,
    pub(super) capacity: Load,
    /// What a set takes of the class size at least.
    pub(super) least: i64,
    _memory: Reserved<'a>,
}

impl<'a> Groups<'a> {
    pub(super) fn new(
        kernel: &Kernel,
        decisions: &[Decision],
        duals: &[i128],
        scale: Exact,
        run: &'a Run,
    ) -> Verdict<Self> {
        let n = kernel.vertex_count();
        let _memory = run.reserve(exact(n) * n * PAIR_BYTES)?;
        let apart = decisions.iter().filter(|d| !d.together).map(|d| (d.u, d.v));
        let edges = kernel.edges().chain(apart);

        // Leave out the groups that have an edge inside, or do not fit.
        let mut members = Decision::groups(n, decisions);
        let group_of = numbered(&members, n);
        for (u, v) in edges.clone() {
            if let Some(group) = group_of[u]
                && group_of[u] == group_of[v]
            {
                members[group].clear();
            }
        }
        let load = |vertices: &Vec<usize>| vertices.iter().map(|&v| kernel.load(v)).sum::<Load>();
        let capacity = kernel.room();
        members.retain(|vertices| !vertices.is_empty() && load(vertices).fits(capacity));
        let loads = members.iter().map(load).collect();

        let group_of = numbered(&members, n);
        let mut between = vec![vec![0; members.len()]; members.len()];
        let mut prices = Vec::new();
        for (g, vertices) in members.iter().enumerate() {
            run.poll()?;
            for (u, penalty) in vertices.iter().flat_map(|&v| kernel.penalized(v)) {
                if let Some(h) = group_of[u] {
                    between[g][h] = (scale * penalty + between[g][h]).get()?;
                }
            }
            let earned = Exact::sum(vertices.iter().map(|&v| duals[v].into()));
            prices.push((scale * kernel.class_cost(vertices) - earned).get()?);
        }

        for (u, v) in edges {
            if let (Some(g), Some(h)) = (group_of[u], group_of[v]) {
                between[g][h] = APART;
                between[h][g] = APART;
            }
        }
        Ok(Self {
            members,
            prices,
            between,
            loads,
            capacity,
            least: kernel.least_size(),
            _memory,
        })
    }

    /// What a set that fits leaves of a class.
    #[expect(
        clippy::arithmetic_side_effects,
        reason = "all loads together are under 2^46"
    )]
    pub(super) fn room(&self, set: impl Iterator<Item = usize>) -> Load {
        set.fold(self.capacity, |room, g| room - self.loads[g])
    }

    /// The scaled penalty between two different groups, if they can share a class.
    #[inline]
    pub(super) fn between(&self, g: usize, h: usize) -> Option<i128> {
        Some(self.between[g][h]).filter(|&penalty| penalty >= 0)
    }

    /// The reduced cost of a stable set of groups.
    pub(super) fn reduced_cost(&self, set: &[usize]) -> Verdict<i128> {
        let added = set.iter().enumerate().map(|(at, &g)| {
            Exact::sum(set[..at].iter().map(|&h| self.between[g][h].into())) + self.prices[g]
        });
        Exact::sum(added).get()
    }
}

/// For each of `n` vertices, the position of its group if it has one.
fn numbered(groups: &[Vec<usize>], n: usize) -> Vec<Option<usize>> {
    let mut group_of = vec![None; n];
    for (group, vertices) in groups.iter().enumerate() {
        for &v in vertices {
            group_of[v] = Some(group);
        }
    }
    group_of
}
