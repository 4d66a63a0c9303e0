//! Annealing through partial colorings. A few vertices float uncolored, each for a fee. A step
//! puts one into a class, where it may push out another, so ejection chains of any length unfold
//! one cheap step at a time. With small classes that mixes far faster than swaps, most of which
//! would break an edge.
//!
//! A vertex's fee rises while it floats, and all fees fall whenever the coloring is complete. They
//! settle where every vertex floats about as often, and complete colorings keep coming.

use rand::Rng;
use robcol_core::Cost;

use crate::Random;
use crate::table::{MoveTable, UNCOLORED};

/// The number of precomputed draws from the Gumbel distribution.
const DRAWS: usize = 1024;
/// A fee rises by this share of the temperature in each step that its vertex floats.
const FEE_RISE: f64 = 0.1;
/// The fees settle where the coloring is complete once in about this many steps.
const STEPS_PER_COLORING: f64 = 12.0;
/// Each step considers lifting this many more vertices, since one alone is often stuck.
const LIFTS: usize = 2;

pub(crate) struct Worm {
    floating: Vec<usize>,
    /// These never float.
    is_pinned: Vec<bool>,
    fees: Vec<f64>,
    /// What each colored vertex pays. A step reads most of these, which are scattered in the table.
    paid: Vec<Cost>,
    /// What has been taken off all fees.
    discount: f64,
    gumbel: Box<[f64; DRAWS]>,
}

/// A clique of vertices without penalties, such as the anchors of an instance with rules. They differ in
/// every coloring, so they can keep their colors. Afloat, one would lift all the rules for its color.
fn pinned(table: &MoveTable) -> Vec<bool> {
    let (instance, (factor, weights)) = (table.instance, table.instance.product());
    let mut clique = Vec::new();
    for v in
        (0..table.n).rev().filter(|&v| factor * weights[v] == 0 && instance.listed(v).len() == 0)
    {
        if clique.iter().all(|&u| instance.is_edge(u, v)) {
            clique.push(v);
        }
    }
    let mut is_pinned = vec![false; table.n];
    for v in clique {
        is_pinned[v] = true;
    }
    is_pinned
}

impl Worm {
    pub(crate) fn new(table: &MoveTable) -> Self {
        let fees = vec![2.0 * table.rigidity() as f64 / table.n as f64; table.n];
        let gumbel =
            Box::new(std::array::from_fn(|at| -(-((at as f64 + 0.5) / DRAWS as f64).ln()).ln()));
        let paid = (0..table.n).map(|v| table.paid(v)).collect();
        Self { floating: Vec::new(), is_pinned: pinned(table), fees, paid, discount: 0.0, gumbel }
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.floating.is_empty()
    }

    /// Colors a floating vertex, or lifts a colored one.
    fn recolor(&mut self, table: &mut MoveTable, v: usize, color: usize) {
        let changed = if color == UNCOLORED { table.colors()[v] } else { color };
        table.recolor(v, color);
        table.class(changed).iter().for_each(|&u| self.paid[u] = table.paid(u));
    }

    /// One step of a heat bath: the least of the options' costs less Gumbel noise is a draw from
    /// their Boltzmann distribution. Returns the work done.
    pub(crate) fn step(
        &mut self,
        table: &mut MoveTable,
        temperature: f64,
        rng: &mut Random,
    ) -> u64 {
        let mut state = rng.next_u64();
        let mut draw = |limit: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (((state >> 32) * limit as u64) >> 32) as usize
        };
        let mut work = 2 + table.k as u64 / 2;
        if self.is_complete() {
            self.discount += temperature * FEE_RISE * STEPS_PER_COLORING / table.n as f64;
        }
        for _ in 0..if self.is_complete() { table.k } else { LIFTS } {
            let u = draw(table.n);
            if table.colors()[u] != UNCOLORED
                && !self.is_pinned[u]
                && self.fees[u] - self.discount - self.paid[u] as f64
                    <= temperature * self.gumbel[draw(DRAWS)]
            {
                self.recolor(table, u, UNCOLORED);
                self.floating.push(u);
                work += table.reach(u) / 12;
                break;
            }
        }
        let at = draw(self.floating.len());
        let Some(&v) = self.floating.get(at) else { return work };
        self.fees[v] += temperature * FEE_RISE;
        let mut best = (
            self.fees[v] - self.discount - temperature * self.gumbel[draw(DRAWS)],
            UNCOLORED,
            None,
        );
        let mut consider = |cost: f64, color: usize, pushed: Option<usize>| {
            let cost = cost - temperature * self.gumbel[draw(DRAWS)];
            if cost < best.0 {
                best = (cost, color, pushed);
            }
        };
        for color in 0..table.k {
            let (slot, price) = (table.slot(v, color), table.price(v, color));
            let pushing = |u: usize| {
                (price - table.pair(v, u) - self.paid[u]) as f64 + self.fees[u] - self.discount
            };
            let can_push = |u: usize| !self.is_pinned[u] && table.fits_instead(v, u);
            if slot.blockers == 1 && can_push(slot.blocker as usize) {
                consider(pushing(slot.blocker as usize), color, Some(slot.blocker as usize));
            } else if slot.blockers == 0 {
                if table.fits(v, color) {
                    consider(price as f64, color, None);
                }
                for &u in table.class(color).iter().filter(|&&u| can_push(u)) {
                    consider(pushing(u), color, Some(u));
                }
                work += table.class(color).len() as u64 / 2;
            }
        }
        let (_, color, pushed) = best;
        if color != UNCOLORED {
            self.floating.swap_remove(at);
            self.floating.extend(pushed);
            for (u, color) in pushed.map(|u| (u, UNCOLORED)).into_iter().chain([(v, color)]) {
                self.recolor(table, u, color);
                work += table.reach(u) / 12;
            }
        }
        work
    }
}
