//! Pricing: the stable sets of low reduced cost c(S) − π(S).
//!
//! The search is depth-first, and keeps each candidate's price: what it would add to the reduced
//! cost now. Prices only rise as the set grows, and a set takes at most one candidate from a
//! clique, so the best price of each clique in a cover bounds what a branch can still save.

use robcol_core::{Stop, VertexSet};

use super::groups::{Groups, Index};

/// The stop signal is polled once in this many nodes.
const POLL_NODES: u64 = 256;

#[derive(Clone, Copy)]
struct Candidate {
    price: i64,
    /// The least that any set of this and the earlier candidates can add.
    outlook: i64,
    group: Index,
    clique: Index,
}

/// The search ran out of effort, was stopped, or was called off by its visitor.
pub(super) struct Abandoned;

pub(super) struct Pricer<'a> {
    groups: &'a Groups,
    duals: &'a [i64],
    stop: &'a Stop,
    budget: u64,
    pub(super) work: u64,
    nodes: u64,
    /// Sets with a reduced cost up to this are wanted.
    most: i64,
    /// A set of least reduced cost needs no candidate that saves nothing.
    only_saving: bool,
    chosen: Vec<Index>,
    /// The candidates of every level, one level after another.
    candidates: Vec<Candidate>,
    /// For each clique, the groups that could still join it.
    cliques: Vec<VertexSet>,
    outlooks: Vec<i64>,
}

impl<'a> Pricer<'a> {
    pub(super) fn new(groups: &'a Groups, duals: &'a [i64], budget: u64, stop: &'a Stop) -> Self {
        let (chosen, candidates, cliques, outlooks) = Default::default();
        Self {
            groups,
            duals,
            stop,
            budget,
            work: 0,
            nodes: 0,
            most: 0,
            only_saving: false,
            chosen,
            candidates,
            cliques,
            outlooks,
        }
    }

    /// From each group, adds the cheapest candidate while that saves. Calls `found` on each set
    /// on the way whose reduced cost is below `wanted`.
    pub(super) fn greedy(&mut self, wanted: i64, mut found: impl FnMut(&[Index], i64)) {
        let start: Vec<_> =
            (0..self.groups.count()).map(|g| (self.groups.inner[g] - self.duals[g], g)).collect();
        for &first in start.iter().take_while(|_| !self.stop.is_raised()) {
            let (mut open, mut set, mut cost, mut next) =
                (start.clone(), Vec::new(), 0, Some(first));
            while let Some((price, g)) = next {
                set.push(g as Index);
                cost += price;
                self.work += open.len() as u64 / 3;
                let (row, conflicts) = (self.groups.row(g), &self.groups.conflicts[g]);
                open.retain_mut(|(price, h)| {
                    *price += row[*h];
                    *price < 0 && *h != g && !conflicts.contains(*h)
                });
                next = open.iter().copied().min();
            }
            if cost < wanted {
                found(&set, cost);
            }
        }
    }

    /// The least reduced cost, or `wanted` if that is less. Calls `found` on sets below `wanted`:
    /// the least, and up to `variety` others before it starts to demand better ones.
    pub(super) fn least(
        &mut self,
        wanted: i64,
        variety: usize,
        mut found: impl FnMut(&[Index], i64),
    ) -> Result<i64, Abandoned> {
        let (mut least, mut most, mut seen) = (wanted, wanted - 1, 0);
        (self.most, self.only_saving) = (most, true);
        self.start(&mut |set, cost| {
            found(set, cost);
            least = least.min(cost);
            seen += 1;
            if seen % variety == 0 {
                most = least - 1 + (most - least).max(0) / 2;
            }
            Ok(most)
        })?;
        Ok(least)
    }

    /// Calls `found` on every set with a reduced cost up to `most`, until it returns an error.
    pub(super) fn list(
        &mut self,
        most: i64,
        mut found: impl FnMut(&[Index], i64) -> Result<(), Abandoned>,
    ) -> Result<(), Abandoned> {
        (self.most, self.only_saving) = (most, false);
        self.start(&mut |set, cost| found(set, cost).map(|()| most))
    }

    fn start(
        &mut self,
        visit: &mut impl FnMut(&[Index], i64) -> Result<i64, Abandoned>,
    ) -> Result<(), Abandoned> {
        self.chosen.clear();
        self.candidates.clear();
        for (g, (inner, dual)) in self.groups.inner.iter().zip(self.duals).enumerate() {
            if inner < dual || !self.only_saving {
                self.candidates.push(Candidate {
                    price: inner - dual,
                    outlook: 0,
                    group: g as Index,
                    clique: 0,
                });
            }
        }
        self.branch(0, 0, visit)
    }

    /// Extends the chosen set, of reduced cost `cost`, with the candidates from `from` on.
    fn branch(
        &mut self,
        from: usize,
        cost: i64,
        visit: &mut impl FnMut(&[Index], i64) -> Result<i64, Abandoned>,
    ) -> Result<(), Abandoned> {
        self.nodes += 1;
        if self.work > self.budget || self.nodes.is_multiple_of(POLL_NODES) && self.stop.is_raised()
        {
            return Err(Abandoned);
        }
        self.rank(from, self.most - cost);
        while self.candidates.len() > from {
            let Some(next) = self.candidates.pop().filter(|next| cost + next.outlook <= self.most)
            else {
                break;
            };
            let (end, cost) = (self.candidates.len(), cost + next.price);
            self.chosen.push(next.group);
            if cost <= self.most {
                self.most = visit(&self.chosen, cost)?;
            }
            let (row, conflicts) =
                (self.groups.row(next.group as usize), &self.groups.conflicts[next.group as usize]);
            let dearest = if self.only_saving { -1 } else { self.most - cost - next.outlook };
            let mut savings = 0;
            for at in from..end {
                let mut candidate = self.candidates[at];
                candidate.price += row[candidate.group as usize];
                if candidate.price <= dearest.max(-1)
                    && !conflicts.contains(candidate.group as usize)
                {
                    savings += candidate.price.min(0);
                    self.candidates.push(candidate);
                }
            }
            self.work += 2 + (end - from) as u64 / 3;
            if self.candidates.len() > end && cost + savings <= self.most {
                self.branch(end, cost, visit)?;
            }
            self.candidates.truncate(end);
            self.chosen.pop();
        }
        self.candidates.truncate(from);
        Ok(())
    }

    /// Orders the candidates to be taken from the back, sets their outlooks, and drops those that
    /// cannot be in a set that adds at most `room`.
    fn rank(&mut self, from: usize, room: i64) {
        let level = &mut self.candidates[from..];
        level.sort_unstable_by_key(|candidate| (candidate.price, candidate.group));
        let saving = level.partition_point(|candidate| candidate.price < 0);
        self.work += 3 * level.len() as u64;
        self.outlooks.clear();
        let mut total = 0;
        for candidate in &mut level[..saving] {
            let (group, used) = (candidate.group as usize, self.outlooks.len());
            let conflicts = &self.groups.conflicts[group];
            let clique =
                self.cliques[..used].iter().position(|open| open.contains(group)).unwrap_or(used);
            if clique < used {
                self.cliques[clique].intersect(conflicts);
            } else {
                match self.cliques.get_mut(used) {
                    Some(open) => open.assign(conflicts),
                    None => self.cliques.push(conflicts.clone()),
                }
                // The cliques' best prices rise, and a set's j-th group pays for j − 1 others.
                total += (candidate.price + used as i64 * self.groups.least_between).min(0);
                self.outlooks.push(total);
            }
            (candidate.clique, candidate.outlook) = (clique as Index, self.outlooks[clique]);
        }
        level[..saving]
            .sort_unstable_by_key(|candidate| (candidate.clique, candidate.price, candidate.group));
        let affordable =
            level[saving..].partition_point(|candidate| candidate.price + total <= room);
        level[saving..].iter_mut().for_each(|candidate| candidate.outlook = total);
        self.candidates.truncate(from + saving + affordable);
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::super::scale::Scale;
    use super::*;

    #[test]
    fn pricing_and_listing_agree_with_trying_every_subset() {
        let (mut rng, stop) = (robcol_testing::rng(5), Stop::new());
        for instance in robcol_testing::small_instances(200, 10) {
            let n = instance.vertex_count();
            let reference = instance.class_cost(&(0..n).collect::<Vec<_>>());
            let scale = Scale::new(reference, n);
            let groups = Groups::new(&instance, scale, &[]);
            let size = scale.working(reference) / n.pow(2) as i64 + 5;
            let duals: Vec<_> = (0..n).map(|_| rng.random_range(-size..6 * size)).collect();
            let subsets = (1u32..1 << n)
                .map(|bits| (0..n as Index).filter(|v| bits >> v & 1 == 1).collect::<Vec<_>>());
            let stable = subsets.filter(|set| {
                instance
                    .edges()
                    .all(|(u, v)| !set.contains(&(u as Index)) || !set.contains(&(v as Index)))
            });
            let mut costs: Vec<_> = stable
                .map(|set| groups.cost(&set) - set.iter().map(|&v| duals[v as usize]).sum::<i64>())
                .collect();
            costs.sort_unstable();
            let mut pricer = Pricer::new(&groups, &duals, u64::MAX, &stop);
            assert_eq!(pricer.least(0, 3, |_, _| {}).ok(), Some(costs[0].min(0)));
            let (most, mut listed) = (costs[costs.len() / 2], Vec::new());
            let note = |_: &[Index], cost| {
                listed.push(cost);
                Ok(())
            };
            assert!(pricer.list(most, note).is_ok());
            listed.sort_unstable();
            costs.retain(|&cost| cost <= most);
            assert_eq!(listed, costs);
        }
    }
}
