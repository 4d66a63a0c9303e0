//! Searches all stable sets that obey a node's decisions, by reduced cost.
//!
//! Vertices decided together form a group, and sets grow a group at a time. A candidate's price is
//! what it would add to the reduced cost now. Prices only rise as the set grows, and a set takes at
//! most one candidate from a clique, which bounds what a branch can still save.

use robcol_core::{Cost, Instance, Stop};

use crate::exact::{Exact, Verdict, ensure, exact, poll};

/// Limits that keep a hostile certificate from exhausting memory or the stack.
const MAX_VERTICES: usize = 4_000;
const MAX_LISTED_VERTICES: i128 = 50_000_000;

#[derive(Clone, Copy)]
pub(crate) struct Decision {
    pub(crate) u: usize,
    pub(crate) v: usize,
    pub(crate) together: bool,
}

pub(crate) struct StableSet {
    pub(crate) vertices: Vec<usize>,
    pub(crate) cost: Cost,
}

impl Decision {
    pub(crate) fn allows(&self, set: &StableSet) -> bool {
        let (u, v) = (set.vertices.contains(&self.u), set.vertices.contains(&self.v));
        if self.together { u == v } else { !(u && v) }
    }
}

/// A price and a group.
type Candidate = (i128, usize);

pub(crate) struct Search<'a> {
    instance: &'a Instance,
    stop: &'a Stop,
    members: Vec<Vec<usize>>,
    /// The scaled penalty between two groups, or `None` if they cannot share a class.
    between: Vec<Vec<Option<i128>>>,
    /// No two groups that can share a class pay less than this.
    least_between: i128,
    candidates: Vec<Candidate>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        instance: &'a Instance,
        decisions: &[Decision],
        duals: &[i128],
        scale: Exact,
        stop: &'a Stop,
    ) -> Verdict<Self> {
        let n = instance.vertex_count();
        ensure(n <= MAX_VERTICES, || format!("a tree may have at most {MAX_VERTICES} vertices"))?;
        let mut group: Vec<_> = (0..n).collect();
        for decision in decisions.iter().filter(|decision| decision.together) {
            let (old, new) = (group[decision.u], group[decision.v]);
            group.iter_mut().filter(|g| **g == old).for_each(|g| *g = new);
        }
        let mut members = vec![Vec::new(); n];
        let mut between = vec![vec![Some(0); n]; n];
        for v in 0..n {
            members[group[v]].push(v);
            for (u, penalty) in instance.penalized(v) {
                let total = &mut between[group[u]][group[v]];
                *total = Some((scale * penalty + total.unwrap_or(0)).get()?);
            }
        }
        let apart = decisions.iter().filter(|d| !d.together).map(|d| (d.u, d.v));
        for (u, v) in instance.edges().chain(apart) {
            between[group[u]][group[v]] = None;
            between[group[v]][group[u]] = None;
        }
        let mut candidates = Vec::new();
        for g in (0..n).filter(|&g| !members[g].is_empty() && between[g][g].is_some()) {
            let earned = Exact::sum(members[g].iter().map(|&v| duals[v].into()));
            candidates.push(((scale * instance.class_cost(&members[g]) - earned).get()?, g));
        }
        let pairs = candidates.iter().flat_map(|a| candidates.iter().map(|b| (a.1, b.1)));
        let least_between = pairs.filter(|(g, h)| g != h).filter_map(|(g, h)| between[g][h]).min();
        Ok(Self {
            instance,
            stop,
            members,
            between,
            least_between: least_between.unwrap_or(0),
            candidates,
        })
    }

    /// The least reduced cost of a stable set, or 0 if that is less.
    pub(crate) fn least(&self) -> Verdict<i128> {
        let mut least = 0;
        self.explore(-1, true, |_, cost| {
            least = cost;
            (exact(cost) - 1i64).get()
        })?;
        Ok(least)
    }

    /// Every stable set whose reduced cost is at most `most`.
    pub(crate) fn list(&self, most: i128) -> Verdict<Vec<StableSet>> {
        let (mut sets, mut size) = (Vec::new(), exact(0i64));
        self.explore(most, false, |groups, _| {
            let vertices: Vec<_> = groups.iter().flat_map(|&g| &self.members[g]).copied().collect();
            size = size + vertices.len();
            ensure(size.get()? <= MAX_LISTED_VERTICES, || {
                "it leaves too many sets to list".into()
            })?;
            sets.push(StableSet { cost: self.instance.class_cost(&vertices), vertices });
            Ok(most)
        })?;
        Ok(sets)
    }

    /// Calls `found` on the sets with reduced cost at most `most`, and takes its answer as the new
    /// `most`. With `only_saving`, it skips candidates that save nothing: the least needs none.
    fn explore(
        &self,
        mut most: i128,
        only_saving: bool,
        mut found: impl FnMut(&[usize], i128) -> Verdict<i128>,
    ) -> Verdict {
        let mut chosen = Vec::new();
        let mut path = vec![(0, self.rank(self.candidates.clone(), exact(most), only_saving)?)];
        while let Some((cost, ranked)) = path.last_mut() {
            let next = ranked.pop();
            let hopeful = match next {
                Some((_, least_added)) => (exact(*cost) + least_added).get()? <= most,
                None => false,
            };
            let Some(((price, g), _)) = next.filter(|_| hopeful) else {
                path.pop();
                chosen.pop();
                continue;
            };
            let cost = (exact(*cost) + price).get()?;
            chosen.push(g);
            if cost <= most {
                most = found(&chosen, cost)?;
            }
            let mut rest = Vec::new();
            for &((price, h), _) in ranked.iter() {
                if let Some(penalty) = self.between[g][h] {
                    rest.push(((exact(price) + penalty).get()?, h));
                }
            }
            path.push((cost, self.rank(rest, exact(most) - cost, only_saving)?));
        }
        Ok(())
    }

    /// Orders the candidates to be taken from the back, each with the least that any set of it
    /// and those before it can add. Those that cannot be in a set that adds at most `room` go.
    fn rank(
        &self,
        mut candidates: Vec<Candidate>,
        room: Exact,
        only_saving: bool,
    ) -> Verdict<Vec<(Candidate, i128)>> {
        poll(self.stop)?;
        candidates.retain(|&(price, _)| price < 0 || !only_saving);
        candidates.sort_unstable();
        let (saving, others) = candidates.split_at(candidates.partition_point(|c| c.0 < 0));
        let mut cliques: Vec<Vec<Candidate>> = Vec::new();
        for &(price, g) in saving {
            match cliques
                .iter_mut()
                .find(|clique| clique.iter().all(|c| self.between[g][c.1].is_none()))
            {
                Some(clique) => clique.push((price, g)),
                None => cliques.push(vec![(price, g)]),
            }
        }
        let (mut ranked, mut least) = (Vec::new(), 0);
        for (earlier, clique) in cliques.iter().enumerate() {
            // The cliques' best prices rise, and a set's j-th group pays for j − 1 others.
            let best = (exact(self.least_between) * earlier + clique[0].0).get()?;
            least = (exact(least) + best.min(0)).get()?;
            ranked.extend(clique.iter().map(|&candidate| (candidate, least)));
        }
        let dearest = (room - least).get()?;
        ranked
            .extend(others.iter().filter(|c| c.0 <= dearest).map(|&candidate| (candidate, least)));
        Ok(ranked)
    }
}
