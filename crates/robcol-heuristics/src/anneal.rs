//! Our simulated annealing. It visits valid colorings only, and proposes moves, swaps, ejections
//! (a vertex takes another's place, which goes to its cheapest open color) and Kempe chains.
//! Where classes are small it hands the proposals to a [`Worm`].

use rand::Rng;
use robcol_core::search::{Effort, Incumbent};
use robcol_core::{Coloring, Cost};

use crate::Random;
use crate::draws::{below, exponential};
use crate::kempe::Chain;
use crate::table::MoveTable;
use crate::temperatures::Temperatures;
use crate::worm::Worm;

/// The temperature changes, and the stop signal is polled, after at most this much effort.
const LONGEST_STAGE: Effort = 20_000;
/// Short runs still cool in this many stages.
const MIN_STAGES: u64 = 50;
/// The first descent tries each vertex in each color about this many times,
const DESCENT_SWEEPS: usize = 4;
/// within this fraction of the run.
const DESCENT_FRACTION: u64 = 8;
/// Rescoring takes time in proportion to the kernel, so the best coloring is offered once in this
/// many descents.
const DESCENTS_PER_OFFER: u64 = 256;
/// Updating this many table entries takes about as long as evaluating one move,
const ENTRIES_PER_MOVE: u64 = 6;
/// and so does looking at this many colors of a vertex.
const COLORS_PER_MOVE: u64 = 8;
/// Swap partners are at most this far apart in the order of weights.
const WEIGHT_WINDOW: usize = 8;
/// The number of precomputed values of −ln U.
const THRESHOLDS: usize = 1024;
/// Kempe chains get this fraction of the effort.
const KEMPE_FRACTION: u64 = 8;
/// Up to this many vertices a color, annealing through partial colorings is the better.
const SMALL_CLASSES: usize = 7;

pub(crate) struct Annealer<'a, 'b> {
    table: &'b mut MoveTable<'a>,
    rng: &'b mut Random,
    thresholds: Vec<f64>,
    chain: Chain,
    /// The vertices by weight, when weights differ: balancing needs swaps of near equals.
    by_weight: Vec<usize>,
    best: Vec<usize>,
    best_rigidity: Cost,
    spent: Effort,
    spent_on_chains: Effort,
    worm: Option<Worm>,
    /// Where vertices come in order, and not at random. That keeps a large sparse kernel's moves in
    /// the processor's cache.
    rotation: Option<Rotation>,
}

/// What one run came to.
pub(crate) struct Annealed {
    /// The least rigidity that it met after its first descent.
    pub(crate) rigidity: Cost,
    pub(crate) spent: Effort,
}

/// Each vertex in turn gets k proposals.
#[derive(Default)]
struct Rotation {
    vertex: usize,
    proposals: usize,
}

/// One random number, whose bits make all the choices of a proposal.
#[derive(Clone, Copy)]
struct Draw(u64);

impl<'a, 'b> Annealer<'a, 'b> {
    /// Starts from the table's coloring, which is valid.
    pub(crate) fn new(table: &'b mut MoveTable<'a>, rng: &'b mut Random) -> Self {
        let (factor, weights) = table.kernel.product();
        let mut by_weight = Vec::new();
        if factor > 0 && weights.iter().any(|&weight| weight != weights[0]) {
            by_weight.extend(0..table.n);
            by_weight.sort_by_key(|&v| weights[v]);
        }

        Self {
            rotation: table.is_large_and_sparse().then(Rotation::default),
            best: table.colors().to_vec(),
            best_rigidity: Cost::MAX,
            table,
            rng,
            thresholds: (0..THRESHOLDS)
                .map(|at| exponential(at, THRESHOLDS))
                .collect(),
            chain: Chain::default(),
            by_weight,
            spent: 0,
            spent_on_chains: 0,
            worm: None,
        }
    }

    /// Cools once, over about this much effort.
    pub(crate) fn run(mut self, incumbent: &Incumbent, effort: Effort) -> Annealed {
        if self.table.k < 2 {
            return Annealed {
                rigidity: self.table.rigidity(),
                spent: 1,
            };
        }
        let stage = (effort / MIN_STAGES).clamp(1, LONGEST_STAGE);
        let descent = (DESCENT_SWEEPS * self.table.n * self.table.k) as Effort;

        // Descend to a local optimum, which shows what the temperatures should be.
        while self.spent < descent.min(effort / DESCENT_FRACTION) && !incumbent.is_done() {
            self.stage(0.0, stage, incumbent.bound());
            self.offer_if_optimal(incumbent);
        }
        let temperatures = Temperatures::new(self.table, self.rng, incumbent.stop());
        self.offer(incumbent);

        self.best_rigidity = Cost::MAX;
        let has_small_classes = self.table.n <= SMALL_CLASSES * self.table.k;
        // A worm knows no least size, and needs none where all classes are full.
        let kernel = self.table.kernel;
        let can_be_short = kernel.least_size() > 0 && kernel.spare_places() > 0;
        if has_small_classes && kernel.has_listed_penalties() && !can_be_short {
            self.worm = Some(Worm::new(self.table));
        }

        // Cool.
        let mut last_offer = 0;
        while self.spent < effort && !incumbent.is_done() {
            let temperature = temperatures.at(self.spent as f64 / effort as f64);
            self.stage(temperature, stage, incumbent.bound());
            if self.spent - last_offer > DESCENTS_PER_OFFER * descent {
                last_offer = self.spent;
                self.offer(incumbent);
            } else {
                self.offer_if_optimal(incumbent);
            }
        }

        self.offer(incumbent);
        Annealed {
            rigidity: self.best_rigidity,
            spent: self.spent,
        }
    }

    /// Offers the best coloring so far, if it beats the incumbent's.
    fn offer(&mut self, incumbent: &Incumbent) {
        self.remember();
        if incumbent
            .rigidity()
            .is_none_or(|best| self.best_rigidity < best)
        {
            incumbent.offer(Coloring::new(self.best.iter().copied()));
        }
    }

    fn offer_if_optimal(&mut self, incumbent: &Incumbent) {
        self.remember();
        if self.best_rigidity <= incumbent.bound() {
            self.offer(incumbent);
        }
    }

    /// Keeps the coloring in hand, if it is the best so far.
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

    /// Proposes changes at one temperature, until the effort is spent or the rigidity is `enough`.
    fn stage(&mut self, temperature: f64, effort: Effort, enough: Cost) {
        let end = self.spent + effort;
        while self.spent < end
            && self.best_rigidity > enough
            && let Some(worm) = &mut self.worm
        {
            self.spent += worm.step(self.table, temperature, self.rng);
            self.remember();
        }

        while self.spent < end && self.worm.is_none() && self.table.rigidity() > enough {
            self.spent += 1;
            let draw = Draw(self.rng.next_u64());
            let allowed = (temperature * self.thresholds[draw.threshold()]) as Cost;
            if !self.by_weight.is_empty() && draw.coin() {
                self.try_near_swap(draw, allowed);
            } else {
                self.try_color(draw, allowed);
            }
        }
        self.spent = self.spent.max(end);
    }

    /// Proposes to swap two vertices of nearly equal weight. Here and below, `allowed` is the
    /// greatest rise that is accepted.
    #[inline]
    fn try_near_swap(&mut self, draw: Draw, allowed: Cost) {
        let at = draw.first(self.table.n);
        if let Some(&u) = self.by_weight.get(at + 1 + draw.second(WEIGHT_WINDOW)) {
            let v = self.by_weight[at];
            if self.table.colors()[u] != self.table.colors()[v] && self.table.can_replace(v, u) {
                self.try_swap(u, v, allowed);
            }
        }
    }

    /// Proposes a new color for a vertex, in whatever way the vertices there permit.
    #[inline]
    fn try_color(&mut self, draw: Draw, allowed: Cost) {
        let table = &*self.table;
        let v = match &mut self.rotation {
            Some(rotation) => rotation.advance(table.n, table.k),
            None => draw.first(table.n),
        };
        let color = draw.second(table.k);
        if color == table.colors()[v] {
            return;
        }

        // A plain move if that is accepted, and otherwise a vertex to displace.
        let slot = table.slot(v, color);
        let displaced = match slot.blockers {
            0 => {
                let change = table.price(v, color) - table.paid(v);
                if change <= allowed && table.fits(v, color) && table.can_leave(v) {
                    return self.make(change, &[(v, color)]);
                }
                if self.rotation.is_some() {
                    // A random member is unrelated, so trading with it would only be two moves at
                    // once.
                    return;
                }
                let class = table.class(color);
                class.get(draw.third(class.len())).copied()
            }
            1 => Some(slot.blocker as usize),
            _ => None,
        };

        if let Some(u) = displaced
            && table.fits_instead(v, u)
            && (self.try_swap(u, v, allowed) || self.try_ejection(v, u, allowed))
        {
            return;
        }
        if slot.blockers > 0 && self.spent_on_chains * KEMPE_FRACTION < self.spent {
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

        let change = table.swap_change(u, v);
        if change > allowed {
            return false;
        }
        let colors = table.colors();
        self.make(change, &[(u, colors[v]), (v, colors[u])]);
        true
    }

    /// `v` takes the place of `u`, which goes to a third color.
    #[inline]
    fn try_ejection(&mut self, v: usize, u: usize, allowed: Cost) -> bool {
        let table = &*self.table;
        let from = table.colors()[v];
        let to = table.colors()[u];
        let without_new_place = table.price(v, to) - table.paid(v) - table.paid(u);
        let affordable = allowed - without_new_place + table.pair_at_most(u, v);
        if affordable < 0 || !table.can_leave(v) {
            return false;
        }

        self.spent += table.k as Effort / COLORS_PER_MOVE;
        let elsewhere = table
            .open_colors(u)
            .filter(|&(_, color)| color != from && color != to);
        let Some((price, color)) = elsewhere.min().filter(|&(price, _)| price <= affordable) else {
            return false;
        };

        let change = without_new_place + price - table.pair(u, v);
        if change > allowed {
            return false;
        }
        self.make(change, &[(u, color), (v, to)]);
        true
    }

    fn try_chain(&mut self, v: usize, color: usize, allowed: Cost) {
        let (mut spent, change) = self.chain.grow(self.table, v, color);
        if let Some(change) = change
            && change <= allowed
        {
            if change > 0 {
                self.remember();
            }
            spent += self.chain.flip(self.table) / ENTRIES_PER_MOVE;
        }
        self.spent += spent;
        self.spent_on_chains += spent;
    }

    /// Gives each of these vertices its color.
    fn make(&mut self, change: Cost, moves: &[(usize, usize)]) {
        // The best coloring is copied only when the search is about to leave it.
        if change > 0 {
            self.remember();
        }
        for &(v, color) in moves {
            self.table.recolor(v, color);
            self.spent += 1 + self.table.reach(v) / ENTRIES_PER_MOVE;
        }
    }
}

impl Rotation {
    /// The vertex of the next proposal.
    #[inline]
    fn advance(&mut self, n: usize, k: usize) -> usize {
        self.proposals += 1;
        if self.proposals == k {
            self.proposals = 0;
            self.vertex = if self.vertex + 1 < n {
                self.vertex + 1
            } else {
                0
            };
        }
        self.vertex
    }
}

/// From the lowest, the bits are 20 and 20 and 12 for three choices, one that is spare, a coin, and
/// 10 for the threshold.
impl Draw {
    #[inline]
    fn first(self, limit: usize) -> usize {
        below(self.0, limit)
    }

    #[inline]
    fn second(self, limit: usize) -> usize {
        below(self.0 >> 20, limit)
    }

    #[inline]
    fn third(self, limit: usize) -> usize {
        below((self.0 >> 40 & 0xFFF) << 8, limit)
    }

    #[inline]
    fn coin(self) -> bool {
        self.0 >> 53 & 1 == 1
    }

    #[inline]
    fn threshold(self) -> usize {
        (self.0 >> 54) as usize % THRESHOLDS
    }
}
