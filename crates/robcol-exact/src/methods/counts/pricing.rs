//! The class of least reduced cost within a box.
//!
//! A kind's *price* is what one more vertex of it would add. Prices only rise as a class grows, so
//! each kind's saving on its own bounds what it can save beside the others. Only a class that is short
//! of the least size takes vertices that save nothing.

use robcol_core::Stop;
use robcol_core::search::{Effort, Load};

use super::kinds::Kinds;

/// The price of a kind that an edge keeps out.
const BARRED: i64 = i64::MAX / 2;
/// Updating this many prices is one unit of effort.
const PRICES_PER_EFFORT: u64 = 6;
/// The stop signal is polled after this many nodes.
const NODES_PER_POLL: u64 = 1 << 12;

/// The number of vertices of each kind.
pub(super) type Class = Vec<u32>;

/// The classes whose counts lie between two corners.
#[derive(Clone)]
pub(super) struct CountBox {
    pub(super) least: Class,
    pub(super) most: Class,
}

impl CountBox {
    pub(super) fn whole(kinds: &Kinds) -> Self {
        Self {
            least: vec![0; kinds.len()],
            most: kinds.counts(|_| true),
        }
    }

    pub(super) fn contains(&self, class: &[u32]) -> bool {
        (0..class.len()).all(|kind| (self.least[kind]..=self.most[kind]).contains(&class[kind]))
    }

    /// The classes with at most `count` of the kind, and those with more.
    pub(super) fn halves(&self, kind: usize, count: u32) -> [Self; 2] {
        let mut lower = self.clone();
        lower.most[kind] = count;
        let mut upper = self.clone();
        upper.least[kind] = count + 1;
        [lower, upper]
    }
}

/// What a search has found.
pub(super) struct Cheapest {
    /// No class in the box has a lower reduced cost.
    pub(super) least: i64,
    /// Those that were in turn the best so far.
    pub(super) classes: Vec<Class>,
}

/// The searches of one node, and the effort that they share.
pub(super) struct Pricer<'a> {
    kinds: &'a Kinds,
    stop: &'a Stop,
    allowed_prices: u64,
    prices_seen: u64,
    nodes: u64,
    is_cut_short: bool,
}

struct Search<'a, 'b> {
    pricer: &'b mut Pricer<'a>,
    /// The kinds in the order in which their counts are decided.
    order: Vec<usize>,
    /// By places in the order: how many more the box allows, and the rows of penalties.
    spare: Vec<i64>,
    penalties: Vec<i64>,
    class: Class,
    found: Cheapest,
}

impl<'a> Pricer<'a> {
    pub(super) fn new(kinds: &'a Kinds, effort: Effort, stop: &'a Stop) -> Self {
        Self {
            kinds,
            stop,
            allowed_prices: effort.saturating_mul(PRICES_PER_EFFORT),
            prices_seen: 0,
            nodes: 0,
            is_cut_short: false,
        }
    }

    pub(super) fn spent(&self) -> Effort {
        self.prices_seen / PRICES_PER_EFFORT
    }

    /// Looks for classes whose reduced cost is below `wanted`. `None` if the effort runs out.
    pub(super) fn cheapest(
        &mut self,
        within: &CountBox,
        duals: &[i64],
        wanted: i64,
    ) -> Option<Cheapest> {
        let kinds = self.kinds;
        self.prices_seen += 4 * kinds.len().pow(2) as u64;

        let found = Cheapest {
            least: wanted,
            classes: Vec::new(),
        };
        let Some(corner) = Corner::of(kinds, &within.least, duals) else {
            return Some(found);
        };

        // The kinds that could save most are decided first, since the bound is weakest on them.
        let spare = |kind: usize| i64::from(within.most[kind] - within.least[kind]);
        let penalty = |kind: usize, other: usize| kinds.row(kind)[other].unwrap_or(BARRED);
        let mut order: Vec<_> = (0..kinds.len()).collect();
        let is_short = corner.room.count > kinds.spare_places;
        order.retain(|&kind| spare(kind) > 0 && (corner.prices[kind] < 0 || is_short));
        order.sort_by_key(|&kind| alone(corner.prices[kind], penalty(kind, kind), spare(kind)));

        let mut levels: Vec<_> = order.iter().map(|&kind| corner.prices[kind]).collect();
        levels.resize(order.len() * (order.len() + 1), 0);
        let row = |&kind: &usize| order.iter().map(move |&other| penalty(kind, other));
        let mut search = Search {
            spare: order.iter().map(|&kind| spare(kind)).collect(),
            penalties: order.iter().flat_map(row).collect(),
            order,
            class: within.least.clone(),
            found,
            pricer: self,
        };
        search.note(corner.cost, corner.room);
        search.decide(0, corner.cost, corner.room, &mut levels);

        let found = search.found;
        (!self.is_cut_short).then_some(found)
    }
}

/// The smallest class of a box.
struct Corner {
    cost: i64,
    prices: Vec<i64>,
    room: Load,
}

impl Corner {
    /// `None` if it has an edge or does not fit. Then neither does any class of the box.
    fn of(kinds: &Kinds, class: &[u32], duals: &[i64]) -> Option<Self> {
        let mut corner = Self {
            cost: 0,
            prices: duals.iter().map(|dual| -dual).collect(),
            room: kinds.room,
        };
        for (kind, &count) in class.iter().enumerate() {
            for _ in 0..count {
                if corner.prices[kind] == BARRED || !kinds.loads[kind].fits(corner.room) {
                    return None;
                }
                corner.cost += corner.prices[kind];
                corner.room -= kinds.loads[kind];
                for (price, penalty) in corner.prices.iter_mut().zip(kinds.row(kind)) {
                    *price = penalty.map_or(BARRED, |penalty| BARRED.min(*price + penalty));
                }
            }
        }
        Some(corner)
    }
}

/// The least that up to `spare` vertices of one kind can add, if each raises their price by `own`.
#[inline]
fn alone(price: i64, own: i64, spare: i64) -> i64 {
    if price >= 0 {
        return 0;
    }
    let count = if price.saturating_add(own.saturating_mul(spare - 1)) < 0 {
        spare
    } else {
        (own - 1 - price) / own
    };
    count * price + count * (count - 1) / 2 * own
}

impl Search<'_, '_> {
    fn is_short(&self, room: Load) -> bool {
        room.count > self.pricer.kinds.spare_places
    }

    fn note(&mut self, cost: i64, room: Load) {
        if cost < self.found.least && !self.is_short(room) {
            self.found.least = cost;
            self.found.classes.push(self.class.clone());
        }
    }

    /// Tries every count of the kind at `place`. `levels` starts with the prices in hand, and has
    /// space for those of the later places.
    fn decide(&mut self, place: usize, mut cost: i64, mut room: Load, levels: &mut [i64]) {
        let width = self.order.len();
        if place == width || self.is_out_of_effort() {
            return;
        }
        let kind = self.order[place];
        let load = self.pricer.kinds.loads[kind];
        let before = self.class[kind];
        let (prices, deeper) = levels.split_at_mut(width);

        for added in 0..=self.spare[place] {
            self.pricer.prices_seen += (width - place) as u64;
            let later = (place + 1..width)
                .map(|at| alone(prices[at], self.penalties[at * width + at], self.spare[at]))
                .sum::<i64>();
            if (later < 0 || self.is_short(room)) && cost + later < self.found.least {
                deeper[place + 1..width].copy_from_slice(&prices[place + 1..]);
                self.decide(place + 1, cost, room, deeper);
            }

            // One more of this kind, while that saves or the class is short.
            let dearest = if self.is_short(room) { BARRED / 2 } else { 0 };
            if added == self.spare[place] || prices[place] >= dearest || !load.fits(room) {
                break;
            }
            cost += prices[place];
            room -= load;
            self.class[kind] += 1;
            self.note(cost, room);
            for (price, penalty) in prices
                .iter_mut()
                .zip(&self.penalties[place * width..])
                .skip(place)
            {
                *price = (*price + penalty).min(BARRED);
            }
        }
        self.class[kind] = before;
    }

    fn is_out_of_effort(&mut self) -> bool {
        let pricer = &mut *self.pricer;
        pricer.nodes += 1;
        if pricer.nodes.is_multiple_of(NODES_PER_POLL) {
            pricer.is_cut_short |=
                pricer.prices_seen > pricer.allowed_prices || pricer.stop.is_raised();
        }
        pricer.is_cut_short
    }
}
