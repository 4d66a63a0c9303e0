//! Rules as a kernel: the *plain form* of an instance.
//!
//! Vertices that go together become one. Where colors differ, k further vertices, the *anchors*,
//! form a clique, so that each stands for one color. An anchor has an edge to each vertex that may
//! not have its color, a penalty with each that pays for its color, and as its size what its
//! color's capacity falls short of the largest. The only rules that are left are one capacity for
//! all colors, and the class size. Negative penalties are gone too: all are raised alike, which with
//! equal sizes adds one constant to every rigidity.
//!
//! Certificates number their vertices as this module does, so `docs/certificates.md` fixes every
//! step.

use std::cmp::Reverse;
use std::ops::Range;

use super::limits::{Limit, Limits};
use super::mapping::singletons;
use super::merging::{Merged, group_numbers};
use super::{Kernel, Lists, Mapping};
use crate::{
    Decision, Instance, MAX_DISTINCT_COLORS, MAX_PAIRS, Rules, RulesError, Unit, VertexSet,
};

/// With up to this many vertices, two that fit in no color together get an edge.
const MAX_IMPLYING_VERTICES: usize = 2_000;

impl Mapping {
    /// To the instance's plain form, with its [rounded](Instance::rounded) costs. It means nothing
    /// if there is a [clash](Mapping::clash).
    pub fn of_rules(instance: &Instance) -> Result<Self, RulesError> {
        instance.check_signs()?;
        if instance.rules.is_empty() {
            return Ok(Self::identity(instance.kernel.clone()));
        }

        let together = |[u, v]: [usize; 2]| Decision {
            u,
            v,
            together: true,
        };
        let decisions: Vec<_> = instance.rules.joined_pairs().map(together).collect();
        let groups = Decision::groups(instance.vertex_count(), &decisions);

        let lowest = instance.kernel.lowest_penalty();
        if lowest == 0 {
            return Self::of_rules_on_groups(instance, &instance.kernel, groups);
        }
        let raised = instance.kernel.raised(-lowest);
        let mut mapping = Self::of_rules_on_groups(instance, &raised, groups)?;
        mapping.paid += instance.rigidity_floor();
        mapping.kernel.raised_by = Some(-mapping.paid);
        Ok(mapping)
    }

    /// The plain form with these groups as its first vertices, whatever `together` says, and with the
    /// penalties of `costs`.
    pub(crate) fn of_rules_on_groups(
        instance: &Instance,
        costs: &Kernel,
        mut groups: Vec<Vec<usize>>,
    ) -> Result<Self, RulesError> {
        let rules = instance
            .whole_rules()
            .for_groups(groups.iter().map(Vec::as_slice));
        let palette = Palette::new(&rules, &groups, instance)?;
        let Merged { mut lists, paid } = costs.merged(&groups, &[]);

        if groups.len() <= MAX_IMPLYING_VERTICES {
            palette.add_implied_edges(&mut lists);
        }

        let n = instance.vertex_count();
        let source_anchors = n..n + palette.anchor_count;
        if !source_anchors.is_empty() {
            palette.add_anchors(&mut lists);
            palette.add_color_costs(&mut lists, instance.unit());
            groups.extend(singletons(source_anchors.clone()));
        }

        let unlimited = Kernel::new(lists, costs.factor, instance.colors());
        let kernel = Kernel {
            limits: Limits {
                capacity: palette.capacity(),
                class_size: palette.class_size(),
                least: palette.least,
            },
            ..unlimited
        };
        Ok(Self {
            kernel,
            groups,
            source_anchors,
            paid,
        })
    }

    /// The vertices of a plain form that stand for the colors, in their order. There are none if
    /// all colors are alike.
    pub fn anchors(&self) -> Range<usize> {
        self.groups.len() - self.source_anchors.len()..self.groups.len()
    }

    /// An edge of the instance within a group of its plain form. If there is one, there is no
    /// coloring.
    pub fn clash(&self, instance: &Instance) -> Option<(usize, usize)> {
        if self.groups.iter().all(|members| members.len() == 1) {
            return None;
        }
        let group_of = group_numbers(&self.groups, self.source_anchors.end);
        instance.edges().find(|&(u, v)| group_of[u] == group_of[v])
    }
}

/// The colors that rules tell apart, or one that stands for all.
struct Palette<'a> {
    /// Their vertices are the groups.
    rules: &'a Rules,
    /// The number of vertices in each group.
    counts: Vec<u64>,
    /// The least vertices in a class.
    least: u64,
    /// The most vertices in a class, if that is fewer than all or there is a least.
    most: Option<u64>,
    /// The sum of all sizes. No class can have more, so that stands for no limit.
    total: u64,
    capacities: Vec<u64>,
    largest: u64,
    /// One for each color, or none if the colors only seem to differ.
    anchor_count: usize,
}

impl<'a> Palette<'a> {
    fn new(
        rules: &'a Rules,
        groups: &[Vec<usize>],
        instance: &Instance,
    ) -> Result<Self, RulesError> {
        // Every field is named, so that this does not compile until a new rule has been considered.
        let Rules {
            color_names: _,
            sizes,
            capacity: _,
            allowed,
            together: _,
            color_costs,
            class_size: _,
        } = rules;
        let k = instance.colors();

        let colors = if rules.tells_colors_apart() { k } else { 1 };
        if colors > MAX_DISTINCT_COLORS {
            return Err(RulesError::TooManyColors(colors));
        }
        let bars: usize = allowed
            .values()
            .map(|own| colors.saturating_sub(own.len()))
            .sum();
        if bars > MAX_PAIRS {
            return Err(RulesError::TooManyBars(bars));
        }

        let total: u64 = sizes.iter().sum();
        let capacity_of = |color| rules.capacity_of(color).map_or(total, |own| own.min(total));
        let capacities: Vec<_> = (0..colors).map(capacity_of).collect();
        let largest = capacities.iter().copied().max().unwrap_or(total);

        let counts: Vec<_> = groups.iter().map(|members| members.len() as u64).collect();
        let (least, most) = binding_sizes(instance);

        let is_barred_somewhere = |&v: &usize| (0..colors).any(|color| !rules.allows(v, color));
        let differ = allowed.keys().any(is_barred_somewhere)
            || capacities.iter().any(|&own| own < largest)
            || color_costs.values().any(|cost| !cost.is_zero());
        let anchor_count = if differ { colors } else { 0 };
        Ok(Self {
            rules,
            counts,
            least,
            most,
            total,
            capacities,
            largest,
            anchor_count,
        })
    }

    /// What a vertex counts against a capacity.
    fn size(&self, v: usize) -> u64 {
        if self.rules.has_loads() {
            self.rules.sizes[v]
        } else {
            0
        }
    }

    /// Joins two vertices if no color that both may have has room for both.
    fn add_implied_edges(&self, lists: &mut Lists) {
        let n = lists.neighbors.len();
        let k = self.capacities.len();

        // With the colors in falling order of capacity, the first common one has the most room.
        let mut by_room: Vec<_> = (0..k).collect();
        by_room.sort_by_key(|&color| Reverse(self.capacities[color]));
        let allowed_ranks = |v| {
            VertexSet::of(
                k,
                (0..k).filter(|&rank| self.rules.allows(v, by_room[rank])),
            )
        };
        let ranks: Vec<_> = (0..n).map(allowed_ranks).collect();

        let mut common = VertexSet::of(k, []);
        for v in 0..n {
            let neighbors = &mut lists.neighbors[v];
            for u in (0..n).filter(|&u| u != v) {
                common.assign(&ranks[v]);
                common.intersect(&ranks[u]);
                let most_room = common.first().map(|rank| self.capacities[by_room[rank]]);
                let is_too_large = most_room.is_none_or(|room| room < self.size(u) + self.size(v));
                let are_too_many = self
                    .most
                    .is_some_and(|most| most < self.counts[u] + self.counts[v]);
                if is_too_large || are_too_many {
                    neighbors.push(u as u32);
                }
            }

            neighbors.sort_unstable();
            neighbors.dedup();
            lists.listed[v].retain(|(u, _)| neighbors.binary_search(u).is_err());
        }
    }

    fn add_anchors(&self, lists: &mut Lists) {
        let n = lists.neighbors.len();
        let anchors = n as u32..(n + self.anchor_count) as u32;
        let least_capacity = self.capacities.iter().copied().min().unwrap_or(0);

        let mut barred_from = vec![Vec::new(); self.anchor_count];
        for (v, neighbors) in lists.neighbors.iter_mut().enumerate() {
            let size = self.size(v);
            let allowed = self.rules.allowed.get(&v);
            match allowed {
                Some(own) => neighbors.reserve_exact(self.anchor_count.saturating_sub(own.len())),
                None if size <= least_capacity => continue,
                None => {}
            }

            // Allowed colors are in increasing order.
            let mut upcoming = allowed.into_iter().flatten().peekable();
            for (color, anchor) in anchors.clone().enumerate() {
                let is_allowed = allowed.is_none() || upcoming.next_if_eq(&&color).is_some();
                if !is_allowed || size > self.capacities[color] {
                    barred_from[color].push(v as u32);
                    neighbors.push(anchor);
                }
            }
        }

        for (mut neighbors, anchor) in barred_from.into_iter().zip(anchors.clone()) {
            neighbors.extend(anchors.clone().filter(|&other| other != anchor));
            lists.neighbors.push(neighbors);
            lists.listed.push(Vec::new());
            lists.weights.push(0);
        }
    }

    /// Gives each vertex a penalty with the anchors of the colors that it pays for.
    fn add_color_costs(&self, lists: &mut Lists, unit: Unit) {
        let n = self.counts.len();
        // They come by vertex and then by color, so all lists stay in order.
        for (&(v, color), &cost) in &self.rules.color_costs {
            let anchor = n + color;
            let is_barred = lists.neighbors[v].binary_search(&(anchor as u32)).is_ok();
            if color < self.anchor_count && !is_barred && !cost.is_zero() {
                lists.listed[v].push((anchor as u32, unit.floor(cost)));
                lists.listed[anchor].push((v as u32, unit.floor(cost)));
            }
        }
    }

    fn capacity(&self) -> Option<Limit> {
        if self.capacities.iter().all(|&own| own >= self.total) {
            return None;
        }

        let shortfalls = self.capacities[..self.anchor_count]
            .iter()
            .map(|own| self.largest - own);
        Some(Limit {
            sizes: self.rules.sizes.iter().copied().chain(shortfalls).collect(),
            capacity: self.largest,
        })
    }

    fn class_size(&self) -> Option<Limit> {
        let of_anchors = std::iter::repeat_n(0, self.anchor_count);
        Some(Limit {
            capacity: self.most?,
            sizes: self.counts.iter().copied().chain(of_anchors).collect(),
        })
    }
}

/// The least and the most vertices in a class, as far as they rule anything out.
fn binding_sizes(instance: &Instance) -> (u64, Option<u64>) {
    let n = instance.vertex_count();
    let k = instance.colors();
    let (mut least, mut most) = instance.class_sizes().into_inner();

    // One class has what the others leave. Any least above n is as impossible as the next.
    if least > 0 {
        let left_by = |size: usize| n.saturating_sub(size.saturating_mul(k - 1));
        least = least.max(left_by(most)).min(most).min(n + 1);
        most = most.min(left_by(least)).max(least);
    }

    let binds = least > 0 || most < n;
    (least as u64, binds.then_some(most as u64))
}
