//! Rules as a plain problem. Vertices that go together become one. Where colors differ, k further
//! vertices, the *anchors*, form a clique, so that each stands for one color. An anchor has an edge to
//! each vertex that may not have its color, and its size is what its color's capacity falls short of the
//! largest. The only rule that is left is one capacity for all colors.
//!
//! Certificates number their vertices as this module does, so `docs/certificates.md` fixes every step.

use std::collections::BTreeMap;

use crate::{Capacity, Coloring, Cost, Decision, Instance, Rules, RulesError};
use crate::{MAX_DISTINCT_COLORS, MAX_PAIRS, VertexSet};

/// With up to this many vertices, two that fit in no color together get an edge.
const MAX_IMPLYING_VERTICES: usize = 2_000;

/// An instance with rules, as one that has at most a [`crate::ClassLimit`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plain {
    /// Its vertices are the groups, and then the anchors in the order of their colors. Its penalties
    /// are [rounded](Instance::rounded).
    pub instance: Instance,
    /// The given instance's vertices that each of the first vertices stands for.
    pub groups: Vec<Vec<usize>>,
    /// The penalties within the groups, which every coloring pays.
    pub paid: Cost,
    /// An edge within a group. If there is one, the given instance has no coloring.
    pub clash: Option<(usize, usize)>,
}

impl Plain {
    /// The plain form of an instance.
    pub fn new(given: &Instance) -> Result<Self, RulesError> {
        let join = |[u, v]: [usize; 2]| Decision { u, v, together: true };
        let decisions: Vec<_> = given.rules.joined_pairs().map(join).collect();
        Self::of_groups(given, Decision::groups(given.vertex_count(), &decisions))
    }

    /// The form in which every vertex keeps its number, and `together` stays a rule.
    pub fn unmerged(given: &Instance) -> Result<Self, RulesError> {
        Self::of_groups(given, (0..given.vertex_count()).map(|v| vec![v]).collect())
    }

    fn of_groups(given: &Instance, groups: Vec<Vec<usize>>) -> Result<Self, RulesError> {
        let mut plain = merged(given, groups);
        let instance = &mut plain.instance;
        let rules = std::mem::take(&mut instance.rules);
        // No class can have more than the total, so that stands for no limit.
        let total: u64 = rules.sizes.iter().sum();
        let capacity_of = |color| rules.capacity_of(color).map_or(total, |own| own.min(total));
        let colors = if rules.tells_colors_apart() { given.colors } else { 1 };
        if colors > MAX_DISTINCT_COLORS {
            return Err(RulesError::TooManyColors(colors));
        }
        let bars: usize = rules.allowed.values().map(|own| colors.saturating_sub(own.len())).sum();
        if bars > MAX_PAIRS {
            return Err(RulesError::TooManyBars(bars));
        }
        let capacities: Vec<_> = (0..colors).map(capacity_of).collect();
        let largest = capacities.iter().copied().max().unwrap_or(total);
        let is_barred = |&v: &usize| (0..colors).any(|color| !rules.allows(v, color));
        let has_anchors =
            rules.allowed.keys().any(is_barred) || capacities.iter().any(|&own| own < largest);
        if instance.vertex_count() <= MAX_IMPLYING_VERTICES {
            add_implied_edges(instance, &rules, &capacities);
        }
        if has_anchors {
            add_anchors(instance, &rules, &capacities);
        }
        if capacities.iter().any(|&own| own < total) {
            let shortfalls = capacities.iter().filter(|_| has_anchors).map(|own| largest - own);
            instance.rules.sizes = rules.sizes.iter().copied().chain(shortfalls).collect();
            instance.rules.capacity = Capacity::All(largest);
        }
        instance.rules.together = rules.together;
        Ok(plain)
    }

    /// The vertices that stand for the colors, in their order. There are none if all colors are alike.
    pub fn anchors(&self) -> std::ops::Range<usize> {
        self.groups.len()..self.instance.vertex_count()
    }

    /// A valid coloring of the given instance, as one of the plain instance.
    pub fn lowered(&self, coloring: &Coloring) -> Coloring {
        let of_groups = self.groups.iter().map(|members| coloring.colors()[members[0]]);
        Coloring::new(of_groups.chain(0..self.anchors().len()))
    }

    /// A coloring of the plain instance, as one of the given instance. It is valid if that was.
    pub fn lifted(&self, coloring: &Coloring) -> Coloring {
        let mut positions: Vec<_> = (0..coloring.class_count()).collect();
        for (position, anchor) in self.anchors().enumerate() {
            positions[coloring.colors()[anchor]] = position;
        }
        let mut colors = vec![0; self.groups.iter().map(Vec::len).sum()];
        for (members, &color) in self.groups.iter().zip(coloring.colors()) {
            for &v in members {
                colors[v] = positions[color];
            }
        }
        Coloring::numbered(colors)
    }
}

/// Each group as one vertex. Weights add up, so products stay products.
fn merged(given: &Instance, groups: Vec<Vec<usize>>) -> Plain {
    let mut group_of = vec![0; given.vertex_count()];
    for (group, members) in groups.iter().enumerate() {
        for &v in members {
            group_of[v] = group as u32;
        }
    }
    let weight = |members: &Vec<usize>| members.iter().map(|&v| given.weights[v]).sum();
    let weights: Vec<Cost> = groups.iter().map(weight).collect();
    let (mut neighbors, mut listed, mut paid) = (Vec::new(), Vec::new(), 0);
    for (members, group) in groups.iter().zip(0..) {
        let adjacent = members.iter().flat_map(|&v| given.neighbors(v)).map(|u| group_of[u]);
        let mut adjacent: Vec<_> = adjacent.filter(|&other| other != group).collect();
        adjacent.sort_unstable();
        adjacent.dedup();
        // By how much the listed penalties with each group exceed what they would be unlisted.
        let mut excesses = BTreeMap::<u32, Cost>::new();
        let mut weight_so_far = 0;
        for &v in members {
            for (u, penalty) in given.listed(v) {
                *excesses.entry(group_of[u]).or_default() += penalty - given.unlisted_penalty(u, v);
            }
            paid += given.factor * given.weights[v] * weight_so_far;
            weight_so_far += given.weights[v];
        }
        // A pair within the group was met from both ends.
        paid += excesses.remove(&group).unwrap_or(0) / 2;
        excesses.retain(|other, excess| *excess != 0 && adjacent.binary_search(other).is_err());
        let unlisted = |other: u32| given.factor * weight_so_far * weights[other as usize];
        listed.push(
            excesses.into_iter().map(|(other, excess)| (other, unlisted(other) + excess)).collect(),
        );
        neighbors.push(adjacent);
    }
    let instance = Instance {
        name: given.name.clone(),
        names: None,
        neighbors,
        listed,
        weights,
        unrounded: None,
        rules: given.rules.for_groups(groups.iter().map(Vec::as_slice)),
        ..*given
    };
    let clash = given.edges().find(|&(u, v)| group_of[u] == group_of[v]);
    Plain { instance, groups, paid, clash }
}

/// Joins two vertices if no color that both may have has room for both.
fn add_implied_edges(instance: &mut Instance, rules: &Rules, capacities: &[u64]) {
    let (n, k) = (instance.vertex_count(), capacities.len());
    // With the colors in falling order of capacity, the first common one has the most room.
    let mut by_room: Vec<_> = (0..k).collect();
    by_room.sort_by_key(|&color| std::cmp::Reverse(capacities[color]));
    let ranks_of = |v| VertexSet::of(k, (0..k).filter(|&rank| rules.allows(v, by_room[rank])));
    let ranks: Vec<_> = (0..n).map(ranks_of).collect();
    let mut common = VertexSet::of(k, []);
    for v in 0..n {
        for u in (0..n).filter(|&u| u != v) {
            common.assign(&ranks[v]);
            common.intersect(&ranks[u]);
            let load = if rules.has_loads() { rules.sizes[u] + rules.sizes[v] } else { 0 };
            if common.first().is_none_or(|rank| capacities[by_room[rank]] < load) {
                instance.neighbors[v].push(u as u32);
            }
        }
        let neighbors = &mut instance.neighbors[v];
        neighbors.sort_unstable();
        neighbors.dedup();
        instance.listed[v].retain(|(u, _)| neighbors.binary_search(u).is_err());
    }
}

fn add_anchors(instance: &mut Instance, rules: &Rules, capacities: &[u64]) {
    let n = instance.vertex_count();
    let anchors = n as u32..(n + capacities.len()) as u32;
    let least_capacity = capacities.iter().copied().min().unwrap_or(0);

    let mut barred_from = vec![Vec::new(); capacities.len()];
    for v in 0..n {
        let size = if rules.has_loads() { rules.sizes[v] } else { 0 };
        let allowed = rules.allowed.get(&v);
        if allowed.is_none() && size <= least_capacity {
            continue;
        }
        instance.neighbors[v]
            .reserve_exact(allowed.map_or(0, |own| anchors.len().saturating_sub(own.len())));

        // Allowed colors are in increasing order.
        let mut upcoming = allowed.into_iter().flatten().peekable();
        for (color, anchor) in anchors.clone().enumerate() {
            let is_allowed = allowed.is_none() || upcoming.next_if_eq(&&color).is_some();
            if !is_allowed || size > capacities[color] {
                barred_from[color].push(v as u32);
                instance.neighbors[v].push(anchor);
            }
        }
    }

    for (mut neighbors, anchor) in barred_from.into_iter().zip(anchors.clone()) {
        neighbors.extend(anchors.clone().filter(|&other| other != anchor));
        instance.neighbors.push(neighbors);
        instance.listed.push(Vec::new());
        instance.weights.push(0);
    }
}
