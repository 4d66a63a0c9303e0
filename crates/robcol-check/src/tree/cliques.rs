//! The search for stable sets that needs no table. Prices only rise as a set grows, and a set takes
//! at most one candidate from a clique, which bounds what a branch can still save. Where many pairs
//! are free, a cover with chains gives the bound.

use super::groups::{Found, Groups, Wanted};
use crate::exact::{Exact, exact};
use crate::limits::Run;
use crate::verdict::Verdict;

/// Either bound is valid. Chains are the faster once this many pairs in five are free.
const FREE_FIFTHS_FOR_CHAINS: usize = 2;

/// A price and a group.
type Candidate = (i128, usize);

/// A candidate, and the least that any set of it and the candidates before it can add.
type Ranked = (Candidate, i128);

/// Candidates in a row, each with the least that a set which ends there adds.
#[derive(Default)]
struct Chain {
    least: i128,
    members: Vec<Candidate>,
}

struct CoverSearch<'a> {
    groups: &'a Groups<'a>,
    only_saving: bool,
    /// No two groups that can share a class pay less than this.
    least_between: i128,
    uses_chains: bool,
    found: Found<'a>,
    run: &'a Run<'a>,
}

/// Calls `found` on the wanted sets.
pub(super) fn search(groups: &Groups, wanted: Wanted, found: Found, run: &Run) -> Verdict {
    let pairs = (0..groups.members.len()).flat_map(|g| (0..g).map(move |h| (g, h)));
    let penalties = pairs.filter_map(|(g, h)| groups.between(g, h));
    let least_between = penalties.clone().min().unwrap_or(0);
    let free = penalties.clone().filter(|&penalty| penalty == 0).count();
    let all = penalties.count();
    let uses_chains =
        free < all && free.saturating_mul(5) >= all.saturating_mul(FREE_FIFTHS_FOR_CHAINS);

    let only_saving = wanted.only_saving;
    let search = CoverSearch {
        groups,
        only_saving,
        least_between,
        uses_chains,
        found,
        run,
    };
    let ranked = search.rank(
        groups.prices.iter().copied().zip(0..).collect(),
        exact(wanted.most),
    )?;
    run.all(ranked.len(), |last| {
        let mut most = wanted.most;
        search.take_last(&ranked[..=last], &mut Vec::new(), 0, &mut most)
    })
}

impl CoverSearch<'_> {
    /// Visits the sets that add the last candidate to `chosen`, and any of the others.
    fn take_last(
        &self,
        ranked: &[Ranked],
        chosen: &mut Vec<usize>,
        cost: i128,
        most: &mut i128,
    ) -> Verdict {
        let Some((&((price, g), least_added), others)) = ranked.split_last() else {
            return Ok(());
        };
        if (exact(cost) + least_added).get()? > *most {
            return Ok(());
        }

        let cost = (exact(cost) + price).get()?;
        chosen.push(g);
        if cost <= *most {
            *most = (self.found)(chosen, cost)?;
        }

        // The others that can join it, at their new prices.
        let mut rest = Vec::new();
        let room = self.groups.room(chosen.iter().copied());
        for &((price, h), _) in others
            .iter()
            .filter(|((_, h), _)| self.groups.loads[*h].fits(room))
        {
            if let Some(penalty) = self.groups.between(g, h) {
                rest.push(((exact(price) + penalty).get()?, h));
            }
        }

        let ranked = self.rank(rest, exact(*most) - cost)?;
        for last in (0..ranked.len()).rev() {
            self.take_last(&ranked[..=last], chosen, cost, most)?;
        }
        chosen.pop();
        Ok(())
    }

    /// Orders the candidates, and drops those that cannot be in a set that adds at most `room`.
    fn rank(&self, mut candidates: Vec<Candidate>, room: Exact) -> Verdict<Vec<Ranked>> {
        let savings = Exact::sum(candidates.iter().map(|&(price, _)| price.min(0).into()));
        let dearest = if self.only_saving {
            -1
        } else {
            (room - savings).get()?.max(-1)
        };
        candidates.retain(|&(price, _)| price <= dearest);
        if candidates.is_empty() || (room - savings).get()? < 0 {
            return Ok(Vec::new());
        }

        // Only the candidates that save enter the bound. The others follow, as far as they are
        // affordable.
        self.run.poll()?;
        candidates.sort_unstable();
        let (saving, others) = candidates.split_at(candidates.partition_point(|c| c.0 < 0));
        let mut ranked = if self.uses_chains {
            self.by_chains(saving)?
        } else {
            self.by_cliques(saving)?
        };
        let least = ranked.last().map_or(0, |&(_, least)| least);
        let dearest = (room - least).get()?;
        let affordable = others.iter().filter(|candidate| candidate.0 <= dearest);
        ranked.extend(affordable.map(|&candidate| (candidate, least)));
        Ok(ranked)
    }

    /// Counts only what each member of a set pays to the member before it in its chain.
    fn by_chains(&self, saving: &[Candidate]) -> Verdict<Vec<Ranked>> {
        let mut chains: Vec<Chain> = Vec::new();
        let mut ranked = Vec::with_capacity(saving.len());
        let mut total = 0;

        for &(price, g) in saving.iter().rev() {
            let (chosen, before) = self.best_chain(&chains, g);
            if chosen == chains.len() {
                chains.push(Chain::default());
            }

            let value = (exact(before) + price).get()?;
            let chain = &mut chains[chosen];
            chain.members.push((value, g));
            let least = value.min(chain.least);
            total = (exact(total) + least - chain.least).get()?;
            chain.least = least;
            ranked.push(((price, g), total));
        }
        Ok(ranked)
    }

    /// The chain whose least value the group would lower the least, or else a new one; and the
    /// least that a set in that chain adds before the group.
    fn best_chain(&self, chains: &[Chain], g: usize) -> (usize, i128) {
        let mut chosen = chains.len();
        let mut before = 0;
        let mut counted = 0;

        // Values are negative and penalties are not, so these sums and differences are exact.
        for (at, chain) in chains.iter().enumerate() {
            let sums = chain.members.iter().rev().filter_map(|&(value, h)| {
                self.groups
                    .between(g, h)
                    .map(|penalty| value.saturating_add(penalty))
            });
            let is_better = |sum: i128| chain.least.saturating_sub(sum.min(0)) < counted;
            if is_better(0) && sums.clone().all(is_better) {
                chosen = at;
                before = sums.fold(0, i128::min);
                counted = chain.least.saturating_sub(before);
            }
        }
        (chosen, before)
    }

    /// Counts the best price of each clique, since a set has at most one of its members.
    fn by_cliques(&self, saving: &[Candidate]) -> Verdict<Vec<Ranked>> {
        let mut cliques: Vec<Vec<Candidate>> = Vec::new();
        for &(price, g) in saving {
            let conflicts = |other: &Candidate| self.groups.between(g, other.1).is_none();
            match cliques
                .iter_mut()
                .find(|clique| clique.iter().all(conflicts))
            {
                Some(clique) => clique.push((price, g)),
                None => cliques.push(vec![(price, g)]),
            }
        }

        let mut ranked = Vec::with_capacity(saving.len());
        let mut least = 0;
        for (earlier, clique) in cliques.iter().enumerate() {
            // The cliques' best prices rise, and a set's j-th group pays for j − 1 others.
            let best = (exact(self.least_between) * earlier + clique[0].0).get()?;
            least = (exact(least) + best.min(0)).get()?;
            ranked.extend(clique.iter().map(|&candidate| (candidate, least)));
        }
        Ok(ranked)
    }
}
