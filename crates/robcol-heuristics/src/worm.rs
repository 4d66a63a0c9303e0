//! Annealing through partial colorings. A few vertices float uncolored, each for a fee. A step
//! puts one into a class, where it may push out another, so ejection chains of any length unfold
//! one cheap step at a time. With small classes that mixes far faster than swaps, most of which
//! would break an edge.
//!
//! A vertex's fee rises while it floats, and all fees fall whenever the coloring is complete. They
//! settle where every vertex floats about as often, and complete colorings keep coming.
//!
//! A step needs one vertex's price in every class. Adding those up from its lists reads memory in
//! order, and is faster than keeping a move table, which soon outgrows the processor's cache.

use rand::Rng;
use robcol_core::Cost;
use robcol_core::search::{Effort, Kernel, Load};

use crate::Random;
use crate::draws::{exponential, next_state};
use crate::table::MoveTable;

/// The number of precomputed draws from the Gumbel distribution.
const DRAWS: usize = 1024;
/// A fee rises by this share of the temperature in each step that its vertex floats.
const FEE_RISE: f64 = 0.1;
/// The fees settle where the coloring is complete once in about this many steps.
const STEPS_PER_COLORING: f64 = 12.0;
/// Each step considers lifting this many more vertices, since one alone is often stuck.
const LIFTS: usize = 2;
/// A step takes this much effort, and 1 more for each two classes or members that it considers.
const STEP_EFFORT: Effort = 2;
/// Reading this many entries of a vertex's lists is one unit of effort.
const ENTRIES_PER_MOVE: u64 = 12;

pub(crate) struct Worm {
    /// A floating vertex has the color k.
    pub(crate) colors: Vec<usize>,
    pub(crate) rigidity: Cost,
    classes: Vec<Class>,
    floating: Vec<usize>,
    /// These never float.
    is_pinned: Vec<bool>,
    fees: Vec<f64>,
    /// What each colored vertex pays.
    paid: Vec<Cost>,
    /// What has been taken off all fees.
    discount: f64,
    gumbel: Box<[f64; DRAWS]>,
    /// For the vertex in hand: how it stands to each class, and to the floating vertices last,
    standings: Vec<Standing>,
    /// and by how much its penalty with each vertex exceeds what it would be unlisted.
    excesses: Vec<Cost>,
}

struct Class {
    members: Vec<usize>,
    weight: Cost,
    /// What it has left under the kernel's limits.
    room: Load,
}

#[derive(Clone, Copy, Default)]
struct Standing {
    excess: Cost,
    /// The number of neighbors in the class, and one of them.
    blockers: u32,
    blocker: u32,
}

/// Where the vertex in hand goes.
#[derive(Clone, Copy)]
struct Placement {
    color: usize,
    /// The member that has to float in its stead.
    pushed: Option<usize>,
}

/// The random choices of one step.
struct Dice {
    state: u64,
    temperature: f64,
}

impl Dice {
    #[inline(always)]
    fn below(&mut self, limit: usize) -> usize {
        self.state = next_state(self.state);
        (((self.state >> 32) * limit as u64) >> 32) as usize
    }

    /// The least of some costs, each less such noise, is a draw from their Boltzmann distribution.
    #[inline(always)]
    fn noise(&mut self, gumbel: &[f64; DRAWS]) -> f64 {
        self.temperature * gumbel[self.below(DRAWS)]
    }
}

/// A clique of vertices without weight or without penalties, such as the anchors of a kernel with
/// rules. They differ in every coloring, so they can keep their colors. Afloat, one would lift all
/// the rules for its color.
fn pinned(table: &MoveTable) -> Vec<bool> {
    let kernel = table.kernel;
    let (factor, weights) = kernel.product();
    let may_be_anchor = |&v: &usize| weights[v] == 0 || factor == 0 && kernel.listed(v).len() == 0;

    let mut clique = Vec::new();
    for v in (0..table.n).rev().filter(may_be_anchor) {
        if clique.iter().all(|&u| kernel.is_edge(u, v)) {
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
        // A fee starts at what a mean vertex pays.
        let fees = vec![2.0 * table.rigidity() as f64 / table.n as f64; table.n];
        let gumbel = Box::new(std::array::from_fn(|at| -exponential(at, DRAWS).ln()));

        let class = |color| {
            let members = table.class(color).to_vec();
            let load: Load = members.iter().map(|&v| table.kernel.load(v)).sum();
            Class {
                members,
                weight: table.class_weight(color),
                room: table.kernel.room() - load,
            }
        };

        Self {
            colors: table.colors().to_vec(),
            rigidity: table.rigidity(),
            classes: (0..table.k).map(class).collect(),
            floating: Vec::new(),
            is_pinned: pinned(table),
            fees,
            paid: (0..table.n).map(|v| table.paid(v)).collect(),
            discount: 0.0,
            gumbel,
            standings: vec![Standing::default(); table.k + 1],
            excesses: vec![0; table.n],
        }
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.floating.is_empty()
    }

    /// Sets a colored vertex afloat.
    fn lift(&mut self, table: &MoveTable, v: usize) {
        let class = &mut self.classes[std::mem::replace(&mut self.colors[v], table.k)];
        if let Some(at) = class.members.iter().position(|&u| u == v) {
            class.members.swap_remove(at);
        }
        for &u in &class.members {
            self.paid[u] -= table.pair(v, u);
        }

        class.weight -= table.kernel.product().1[v];
        class.room += table.kernel.load(v);
        self.rigidity -= self.paid[v];
        self.floating.push(v);
    }

    /// Colors the vertex in hand.
    fn settle(&mut self, kernel: &Kernel, v: usize, color: usize) {
        let class = &mut self.classes[color];
        self.paid[v] = 0;
        for &u in &class.members {
            let penalty = self.excesses[u] + kernel.unlisted_penalty(u, v);
            self.paid[u] += penalty;
            self.paid[v] += penalty;
        }

        class.members.push(v);
        class.weight += kernel.product().1[v];
        class.room -= kernel.load(v);
        self.rigidity += self.paid[v];
        self.colors[v] = color;
    }

    /// Works out the vertex's standings and excesses.
    fn take_in_hand(&mut self, kernel: &Kernel, v: usize) {
        let colors = &self.colors[..];
        let standings = &mut self.standings[..];
        let excesses = &mut self.excesses[..];
        standings.fill(Standing::default());
        excesses.fill(0);

        for u in kernel.neighbors(v) {
            let standing = &mut standings[colors[u]];
            standing.blockers += 1;
            standing.blocker = u as u32;
        }

        let (factor, weights) = kernel.product();
        let scale = factor * weights[v];
        for (u, penalty) in kernel.listed(v) {
            let excess = if scale == 0 {
                penalty
            } else {
                penalty - scale * weights[u]
            };
            excesses[u] = excess;
            standings[colors[u]].excess += excess;
        }
    }

    /// One step of a heat bath. Returns the effort. Only the table's penalties are read.
    pub(crate) fn step(&mut self, table: &MoveTable, temperature: f64, rng: &mut Random) -> Effort {
        let mut dice = Dice {
            state: rng.next_u64(),
            temperature,
        };
        let mut spent = STEP_EFFORT + table.k as u64 / 2;
        if self.is_complete() {
            self.discount += temperature * FEE_RISE * STEPS_PER_COLORING / table.n as f64;
        }

        if let Some(u) = self.choose_lift(table, &mut dice) {
            self.lift(table, u);
            spent += table.reach(u) / ENTRIES_PER_MOVE;
        }

        let at = dice.below(self.floating.len());
        let Some(&v) = self.floating.get(at) else {
            return spent;
        };
        self.take_in_hand(table.kernel, v);
        self.fees[v] += temperature * FEE_RISE;
        let Some(placement) = self.choose_placement(table.kernel, v, &mut dice, &mut spent) else {
            return spent;
        };

        self.floating.swap_remove(at);
        if let Some(u) = placement.pushed {
            self.lift(table, u);
            spent += table.reach(u) / ENTRIES_PER_MOVE;
        }
        self.settle(table.kernel, v, placement.color);
        spent + table.reach(v) / ENTRIES_PER_MOVE
    }

    /// The first of a few random vertices that would rather pay its fee than its penalties.
    #[inline(always)]
    fn choose_lift(&self, table: &MoveTable, dice: &mut Dice) -> Option<usize> {
        let tries = if self.is_complete() { table.k } else { LIFTS };
        for _ in 0..tries {
            let u = dice.below(table.n);
            let may_float = self.colors[u] < table.k && !self.is_pinned[u];
            if may_float
                && self.fees[u] - self.discount - self.paid[u] as f64 <= dice.noise(&self.gumbel)
            {
                return Some(u);
            }
        }
        None
    }

    /// Where the vertex in hand goes, unless it floats on.
    #[inline(always)]
    fn choose_placement(
        &self,
        kernel: &Kernel,
        v: usize,
        dice: &mut Dice,
        spent: &mut Effort,
    ) -> Option<Placement> {
        let mut best = None;
        let mut least = self.fees[v] - self.discount - dice.noise(&self.gumbel);
        let mut consider = |cost: f64, color: usize, pushed: Option<usize>| {
            let cost = cost - dice.noise(&self.gumbel);
            if cost < least {
                least = cost;
                best = Some(Placement { color, pushed });
            }
        };

        let (factor, weights) = kernel.product();
        let scale = factor * weights[v];
        let load = kernel.load(v);
        let is_limited = kernel.is_limited();
        for (color, (class, standing)) in self.classes.iter().zip(&self.standings).enumerate() {
            if standing.blockers > 1 {
                continue;
            }
            let price = standing.excess + scale * class.weight;

            // A neighbor in the class has to go. Without one, any member may, or none.
            let blocker = [standing.blocker as usize];
            let mut pushable = &blocker[..];
            if standing.blockers == 0 {
                if load.fits(class.room) {
                    consider(price as f64, color, None);
                }
                pushable = &class.members;
                *spent += class.members.len() as u64 / 2;
            }

            for &u in pushable {
                let makes_room = !is_limited || load.fits(class.room + kernel.load(u));
                if makes_room && !self.is_pinned[u] {
                    let change = price - self.excesses[u] - scale * weights[u] - self.paid[u];
                    consider(change as f64 + self.fees[u] - self.discount, color, Some(u));
                }
            }
        }
        best
    }
}
