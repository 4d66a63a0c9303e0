//! Our simulated annealing. It visits valid colorings only, and proposes moves, swaps, ejections
//! (a vertex takes another's place, which goes to its cheapest open color) and Kempe chains.
//! Where classes are small it hands the proposals to a [`Worm`].

use rand::{Rng, RngExt};
use robcol_core::{Coloring, Cost, Incumbent, Stop};

use crate::Random;
use crate::kempe::Chain;
use crate::table::MoveTable;
use crate::worm::Worm;

/// The temperature changes, and the stop signal is polled, after at most this much work.
const STAGE_WORK: u64 = 20_000;
/// Short runs still cool in this many stages.
const MIN_STAGES: u64 = 50;
/// Updating this many table entries takes about as long as evaluating one move.
const ENTRIES_PER_MOVE: u64 = 6;
/// Swap partners are at most this far apart in the order of weights.
const WEIGHT_WINDOW: usize = 8;
/// The number of precomputed values of −ln U.
const THRESHOLDS: usize = 1024;

/// Kempe chains get one part in this many of the work.
const KEMPE_PARTS: u64 = 8;
/// Up to this many vertices a color, annealing through partial colorings is the better.
const SMALL_CLASSES: usize = 7;
/// The first temperature, in typical rises. Instances differ in what suits them, so each run draws.
const HOT: std::ops::Range<f64> = 0.2..0.5;
/// The last temperature, in typical rises.
const COLD: f64 = 0.04;
/// Where swaps cost this many times less than moves, the classes must stay balanced, and the
/// temperatures are set by the swaps.
const FINE_SWAPS: f64 = 8.0;
/// Swaps are measured among this many vertices.
const SWAP_SAMPLE: usize = 64;

pub(crate) struct Annealer<'a, 'b> {
    table: &'b mut MoveTable<'a>,
    rng: &'b mut Random,
    chain: Chain,
    /// The vertices by weight, when weights differ: balancing needs swaps of near equals.
    by_weight: Vec<usize>,
    best: Vec<usize>,
    best_rigidity: Cost,
    work: u64,
    kempe_work: u64,
    worm: Option<Worm>,
    /// Where vertices take turns in order: the one in hand, and its proposals so far. That keeps a large
    /// sparse instance's moves in the processor's cache.
    in_turn: Option<(usize, usize)>,
}

/// A number below `limit` from 20 random bits.
#[inline]
fn below(bits: u64, limit: usize) -> usize {
    (((bits & 0xF_FFFF) * limit as u64) >> 20) as usize
}

impl<'a, 'b> Annealer<'a, 'b> {
    /// Starts from the table's coloring, which is valid.
    pub(crate) fn new(table: &'b mut MoveTable<'a>, rng: &'b mut Random) -> Self {
        let (factor, weights) = table.instance.product();
        let mut by_weight = Vec::new();
        if factor > 0 && weights.iter().any(|&weight| weight != weights[0]) {
            by_weight.extend(0..table.n);
            by_weight.sort_by_key(|&v| weights[v]);
        }
        let (best, best_rigidity) = (table.colors().to_vec(), Cost::MAX);
        let in_turn = table.is_large_and_sparse().then_some((0, 0));
        Self {
            in_turn,
            table,
            rng,
            chain: Chain::default(),
            by_weight,
            best,
            best_rigidity,
            work: 0,
            kempe_work: 0,
            worm: None,
        }
    }

    /// Cools once over about `effort` moves. Returns the least rigidity met after the start, and
    /// the moves evaluated.
    pub(crate) fn run(mut self, incumbent: &Incumbent, effort: u64) -> (Cost, u64) {
        if self.table.k < 2 {
            return (self.table.rigidity(), 1);
        }
        let draws: Vec<f64> =
            (0..THRESHOLDS).map(|at| -((at as f64 + 0.5) / THRESHOLDS as f64).ln()).collect();
        let stage_work = (effort / MIN_STAGES).clamp(1, STAGE_WORK);
        let descent = (4 * self.table.n * self.table.k) as u64;
        while self.work < descent.min(effort / 8) && !incumbent.is_done() {
            self.stage(0.0, &draws, stage_work, incumbent.bound());
            self.publish(incumbent, false);
        }
        let (hot, cold) = self.temperatures(incumbent.stop());
        self.publish(incumbent, true);
        self.best_rigidity = Cost::MAX;
        let mut published = 0;
        self.worm = (self.table.n <= SMALL_CLASSES * self.table.k
            && self.table.instance.has_listed_penalties())
        .then(|| Worm::new(self.table));
        while self.work < effort && !incumbent.is_done() {
            let temperature = hot * (cold / hot).powf(self.work as f64 / effort as f64);
            self.stage(temperature, &draws, stage_work, incumbent.bound());
            // Rescoring takes time in proportion to the instance, so it is rationed.
            let due = self.work - published > 256 * descent;
            if due {
                published = self.work;
            }
            self.publish(incumbent, due);
        }
        self.publish(incumbent, true);
        (self.best_rigidity, self.work)
    }

    /// Offers the best coloring if it is `due`, or if it meets the bound.
    fn publish(&mut self, incumbent: &Incumbent, due: bool) {
        self.remember();
        let better = incumbent.rigidity().is_none_or(|best| self.best_rigidity < best);
        if better && (due || self.best_rigidity <= incumbent.bound()) {
            incumbent.offer(Coloring::new(self.best.iter().copied()));
        }
    }

    fn remember(&mut self) {
        match &self.worm {
            Some(worm) if worm.is_complete() && worm.rigidity < self.best_rigidity => {
                self.best_rigidity = worm.rigidity;
                self.best.copy_from_slice(&worm.colors);
            }
            None if self.table.rigidity() < self.best_rigidity => {
                self.best_rigidity = self.table.rigidity();
                self.table.copy_changes(&mut self.best);
            }
            _ => {}
        }
    }

    /// The first and last temperature, from what vertices pay to leave a local optimum.
    fn temperatures(&mut self, stop: &Stop) -> (f64, f64) {
        let table = &*self.table;
        let cheapest_rise = |v: usize| {
            let others = (0..table.k).filter(|&color| color != table.colors()[v]);
            let open = others.clone().filter(|&color| table.slot(v, color).blockers == 0);
            let rise = |color| Some(table.move_change(v, color).0).filter(|&change| change > 0);
            open.filter_map(rise).min().or_else(|| others.filter_map(rise).min())
        };
        let mut rises: Vec<Cost> = stop.during(0..table.n).filter_map(cheapest_rise).collect();
        rises.sort_unstable();
        let typical = rises.get(rises.len() / 2).map_or(1.0, |&rise| rise as f64);
        let (factor, _) = table.instance.product();
        if factor > 0 && !table.instance.has_listed_penalties() {
            // Products are settled by exchanges worth one factor, far below any single move.
            return ((typical * HOT.end).max(factor as f64 * 0.3), factor as f64 * 0.15);
        }
        let mut paid: Vec<Cost> =
            (0..table.n).map(|v| table.paid(v)).filter(|&paid| paid > 0).collect();
        paid.sort_unstable();
        let low = paid.get(paid.len() / 2).map_or(typical, |&paid| typical.min(2.0 * paid as f64));
        let hot = self.rng.random_range(HOT);
        match self.typical_swap().filter(|&swap| swap * FINE_SWAPS < low) {
            Some(swap) => (swap * FINE_SWAPS * hot, swap * COLD),
            None => (typical * hot, low * COLD),
        }
    }

    /// The median, over some vertices, of the least rise by a swap with one of some others.
    fn typical_swap(&self) -> Option<f64> {
        let table = &*self.table;
        let sample = || (0..table.n).step_by(table.n.div_ceil(SWAP_SAMPLE));
        let cheapest_rise = |v: usize| {
            let others = sample().filter(|&u| table.colors()[u] != table.colors()[v]);
            let partners = others.filter(|&u| table.can_replace(u, v) && table.can_replace(v, u));
            partners.map(|u| table.swap_change(u, v)).filter(|&change| change > 0).min()
        };
        let mut rises: Vec<Cost> = sample().filter_map(cheapest_rise).collect();
        rises.sort_unstable();
        rises.get(rises.len() / 2).map(|&rise| rise as f64)
    }

    /// Proposes changes at one temperature, until the work is done or the rigidity is `enough`.
    fn stage(&mut self, temperature: f64, draws: &[f64], work: u64, enough: Cost) {
        let end = self.work + work;
        while self.work < end
            && self.best_rigidity > enough
            && let Some(worm) = &mut self.worm
        {
            self.work += worm.step(self.table, temperature, self.rng);
            self.remember();
        }
        while self.work < end && self.worm.is_none() && self.table.rigidity() > enough {
            self.work += 1;
            let bits = self.rng.next_u64();
            let allowed = (temperature * draws[(bits >> 54) as usize % THRESHOLDS]) as Cost;
            if !self.by_weight.is_empty() && bits >> 53 & 1 == 1 {
                self.try_near_swap(bits, allowed);
            } else {
                self.try_color(bits, allowed);
            }
        }
        self.work = self.work.max(end);
    }

    #[inline]
    fn try_near_swap(&mut self, bits: u64, allowed: Cost) {
        let at = below(bits, self.table.n);
        if let Some(&u) = self.by_weight.get(at + 1 + below(bits >> 20, WEIGHT_WINDOW)) {
            let v = self.by_weight[at];
            if self.table.colors()[u] != self.table.colors()[v] && self.table.can_replace(v, u) {
                self.try_swap(u, v, allowed);
            }
        }
    }

    /// Proposes a new color for a vertex, in whatever way the vertices there permit.
    #[inline]
    fn try_color(&mut self, bits: u64, allowed: Cost) {
        let table = &*self.table;
        self.in_turn = self.in_turn.map(|(v, proposals)| match (v + 1, proposals + 1) {
            (_, proposals) if proposals < table.k => (v, proposals),
            (next, _) => (if next < table.n { next } else { 0 }, 0),
        });
        let v = self.in_turn.map_or(below(bits, table.n), |(v, _)| v);
        let color = below(bits >> 20, table.k);
        if color == table.colors()[v] {
            return;
        }
        let slot = table.slot(v, color);
        let displaced = match slot.blockers {
            0 => {
                let change = table.price(v, color) - table.paid(v);
                if change <= allowed && table.fits(v, color) {
                    return self.make(change, &[(v, color)]);
                } else if self.in_turn.is_some() {
                    // A random member is unrelated, so trading with it would only be two moves at once.
                    return;
                }
                let class = table.class(color);
                class.get(below((bits >> 40 & 0xFFF) << 8, class.len())).copied()
            }
            1 => Some(slot.blocker as usize),
            _ => None,
        };
        if let Some(u) = displaced.filter(|&u| table.fits_instead(v, u))
            && (self.try_swap(u, v, allowed) || self.try_ejection(v, u, allowed))
        {
            return;
        }
        if slot.blockers > 0 && self.kempe_work * KEMPE_PARTS < self.work {
            self.try_chain(v, color, allowed);
        }
    }

    /// `v` is known to fit in the place of `u`.
    #[inline]
    fn try_swap(&mut self, u: usize, v: usize, allowed: Cost) -> bool {
        let table = &*self.table;
        if !table.can_replace(u, v)
            || table.moved_alone(u, v) - 2 * table.pair_at_most(u, v) > allowed
        {
            return false;
        }
        let change = self.table.swap_change(u, v);
        if change <= allowed {
            let colors = self.table.colors();
            self.make(change, &[(u, colors[v]), (v, colors[u])]);
        }
        change <= allowed
    }

    #[inline]
    fn try_ejection(&mut self, v: usize, u: usize, allowed: Cost) -> bool {
        let table = &*self.table;
        let (from, to) = (table.colors()[v], table.colors()[u]);
        let partial = table.price(v, to) - table.paid(v) - table.paid(u);
        let room = allowed - partial + table.pair_at_most(u, v);
        if room < 0 {
            return false;
        }
        self.work += table.k as u64 / 8;
        let elsewhere = table.open_colors(u).filter(|&(_, color)| color != from && color != to);
        let best = elsewhere.min().filter(|&(price, _)| price <= room);
        match best.map(|(price, color)| (partial + price - table.pair(u, v), color)) {
            Some((change, color)) if change <= allowed => self.make(change, &[(u, color), (v, to)]),
            _ => return false,
        }
        true
    }

    fn try_chain(&mut self, v: usize, color: usize, allowed: Cost) {
        let (mut work, change) = self.chain.grow(self.table, v, color);
        if let Some(change) = change.filter(|&change| change <= allowed) {
            if change > 0 {
                self.remember();
            }
            work += self.chain.flip(self.table) / ENTRIES_PER_MOVE;
        }
        self.work += work;
        self.kempe_work += work;
    }

    fn make(&mut self, change: Cost, moves: &[(usize, usize)]) {
        // The best coloring is copied only when the search is about to leave it.
        if change > 0 {
            self.remember();
        }
        for &(v, color) in moves {
            self.table.recolor(v, color);
            self.work += 1 + self.table.reach(v) / ENTRIES_PER_MOVE;
        }
    }
}
