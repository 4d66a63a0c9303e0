//! Boxes of counts, and the least reduced cost of a class in one.
//!
//! A kind's *price* is what one more vertex of it would add. Prices only rise as a class grows. So
//! the cheapest class adds to the box's smallest only vertices that save something, and what each
//! kind would save on its own bounds what it can save beside the others. Only a class that is short of
//! the least size takes vertices that save nothing.

use robcol_core::search::Load;

use super::kinds::Kinds;
use crate::exact::{Exact, exact};
use crate::limits::Run;
use crate::verdict::Verdict;

/// The least and the most of each kind.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct CountBox(Vec<(u32, u32)>);

/// A class in the making.
#[derive(Clone)]
struct Partial {
    cost: i128,
    /// `None` for a kind that an edge keeps out.
    prices: Vec<Option<i128>>,
    room: Load,
}

struct Search<'a> {
    kinds: &'a Kinds,
    /// The kinds whose counts are open, each with how many more the box allows.
    open: Vec<(usize, u32)>,
    least: Option<i128>,
    run: &'a Run<'a>,
}

impl CountBox {
    pub(super) fn whole(kinds: &Kinds) -> Self {
        Self(kinds.sizes.iter().map(|&size| (0, size)).collect())
    }

    pub(super) fn kinds(&self) -> usize {
        self.0.len()
    }

    /// The part with at most `count` of the kind, and the rest, if neither is empty.
    pub(super) fn halves(&self, kind: usize, count: u32) -> Option<[Self; 2]> {
        let &(least, most) = self.0.get(kind)?;
        if !(least..most).contains(&count) {
            return None;
        }

        let mut halves = [self.clone(), self.clone()];
        halves[0].0[kind] = (least, count);
        halves[1].0[kind] = (count.checked_add(1)?, most);
        Some(halves)
    }

    /// `None` if every class in the box has an edge, does not fit or is short.
    pub(super) fn least_reduced_cost(
        &self,
        kinds: &Kinds,
        duals: &[i128],
        run: &Run,
    ) -> Verdict<Option<i128>> {
        let price = |&dual: &i128| (exact(0i64) - dual).get().map(Some);
        let mut smallest = Partial {
            cost: 0,
            prices: duals.iter().map(price).collect::<Verdict<_>>()?,
            room: kinds.room,
        };
        for (kind, &(least, _)) in self.0.iter().enumerate() {
            for _ in 0..least {
                if !smallest.add(kinds, kind)? {
                    return Ok(None);
                }
            }
        }

        // The kinds that could save most go first, since the bound is weakest on them.
        let mut ranked = Vec::new();
        for (kind, &(least, most)) in self.0.iter().enumerate() {
            let spare = most.saturating_sub(least);
            ranked.push((smallest.alone(kinds, kind, spare).get()?, kind, spare));
        }
        ranked.retain(|&(added, ..)| added < 0 || smallest.is_short(kinds));
        ranked.sort_unstable();

        let mut search = Search {
            kinds,
            open: ranked
                .into_iter()
                .map(|(_, kind, spare)| (kind, spare))
                .collect(),
            least: None,
            run,
        };
        search.note(&smallest);
        search.decide(0, smallest)?;
        Ok(search.least)
    }
}

impl Partial {
    fn is_short(&self, kinds: &Kinds) -> bool {
        self.room.count > kinds.spare_places
    }

    /// Adds a vertex of the kind, if no edge or limit forbids it, and tells whether it did.
    #[expect(clippy::arithmetic_side_effects, reason = "the load fits in the room")]
    fn add(&mut self, kinds: &Kinds, kind: usize) -> Verdict<bool> {
        let Some(price) = self.prices[kind] else {
            return Ok(false);
        };
        if !kinds.loads[kind].fits(self.room) {
            return Ok(false);
        }

        self.cost = (exact(self.cost) + price).get()?;
        self.room -= kinds.loads[kind];
        for (price, &penalty) in self.prices.iter_mut().zip(&kinds.penalties[kind]) {
            let raised = price
                .zip(penalty)
                .map(|(price, penalty)| (exact(price) + penalty).get());
            *price = raised.transpose()?;
        }
        Ok(true)
    }

    /// At most what up to `spare` more vertices of one kind can add.
    fn alone(&self, kinds: &Kinds, kind: usize, spare: u32) -> Exact {
        let spare = u64::from(spare);
        match (self.prices[kind], kinds.penalties[kind][kind]) {
            (None | Some(0..), _) => exact(0i64),
            (Some(price), None) => exact(price) * spare.min(1),
            (Some(price), Some(0)) => exact(price) * spare,
            (Some(price), Some(own)) => {
                let saving = (exact(own) - 1i64 - price).floor_div(own);
                let count = saving.min(spare);
                count * price + (count * (count - 1i64)).floor_div(2i64) * own
            }
        }
    }
}

impl Search<'_> {
    fn note(&mut self, class: &Partial) {
        if !class.is_short(self.kinds) && self.is_lowest(class.cost) {
            self.least = Some(class.cost);
        }
    }

    fn is_lowest(&self, cost: i128) -> bool {
        self.least.is_none_or(|least| cost < least)
    }

    /// Tries every count of the open kind at `place`.
    fn decide(&mut self, place: usize, mut class: Partial) -> Verdict {
        let Some(&(kind, mut spare)) = self.open.get(place) else {
            return Ok(());
        };
        self.run.poll()?;
        let next = place.saturating_add(1);

        loop {
            let later = self.open[next..].iter();
            let later =
                Exact::sum(later.map(|&(kind, spare)| class.alone(self.kinds, kind, spare)));
            if self.is_lowest((later + class.cost).get()?) {
                self.decide(next, class.clone())?;
            }

            let saves = class.prices[kind].is_some_and(|price| price < 0);
            let is_wanted = saves || class.is_short(self.kinds);
            if spare == 0 || !is_wanted || !class.add(self.kinds, kind)? {
                return Ok(());
            }
            spare = spare.saturating_sub(1);
            self.note(&class);
        }
    }
}
