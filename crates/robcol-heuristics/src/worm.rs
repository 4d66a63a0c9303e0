//! Annealing through partial colorings. A few vertices float uncolored, each for a fee. A step
//! puts one into a class, where it may push out another, so ejection chains of any length unfold
//! one cheap step at a time. With small classes that mixes far faster than swaps, most of which
//! would break an edge.
//!
//! A vertex's fee rises while it floats, and all fees fall whenever the coloring is complete. They
//! settle where every vertex floats about as often, and complete colorings keep coming.
//!
//! A step needs one vertex's price in every class. Adding those up from its lists reads memory in order,
//! and is faster than keeping a move table, which soon outgrows the processor's cache.

use rand::Rng;
use robcol_core::{Cost, Instance};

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
    /// What it has left of the capacity.
    room: i64,
}

#[derive(Clone, Copy, Default)]
struct Standing {
    excess: Cost,
    /// The number of neighbors in the class, and one of them.
    blockers: u32,
    blocker: u32,
}

/// What a vertex takes of a class's room.
fn size(instance: &Instance, v: usize) -> i64 {
    instance.class_limit().map_or(0, |limit| limit.sizes[v] as i64)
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
        let capacity = table.instance.class_limit().map_or(0, |limit| limit.capacity as i64);
        let class = |color| {
            let members = table.class(color).to_vec();
            let load: i64 = members.iter().map(|&v| size(table.instance, v)).sum();
            Class { members, weight: table.class_weight(color), room: capacity - load }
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
        class.weight -= table.instance.product().1[v];
        class.room += size(table.instance, v);
        self.rigidity -= self.paid[v];
        self.floating.push(v);
    }

    /// Colors the vertex in hand.
    fn settle(&mut self, instance: &Instance, v: usize, color: usize) {
        let class = &mut self.classes[color];
        self.paid[v] = 0;
        for &u in &class.members {
            let penalty = self.excesses[u] + instance.unlisted_penalty(u, v);
            self.paid[u] += penalty;
            self.paid[v] += penalty;
        }
        class.members.push(v);
        class.weight += instance.product().1[v];
        class.room -= size(instance, v);
        self.rigidity += self.paid[v];
        self.colors[v] = color;
    }

    fn take_in_hand(&mut self, instance: &Instance, v: usize) {
        let (colors, standings, excesses) =
            (&self.colors[..], &mut self.standings[..], &mut self.excesses[..]);
        standings.fill(Standing::default());
        excesses.fill(0);
        for u in instance.neighbors(v) {
            let standing = &mut standings[colors[u]];
            standing.blockers += 1;
            standing.blocker = u as u32;
        }
        let (factor, weights) = instance.product();
        let scale = factor * weights[v];
        for (u, penalty) in instance.listed(v) {
            let excess = if scale == 0 { penalty } else { penalty - scale * weights[u] };
            excesses[u] = excess;
            standings[colors[u]].excess += excess;
        }
    }

    /// One step of a heat bath: the least of the options' costs less Gumbel noise is a draw from
    /// their Boltzmann distribution. Returns the work done. Only the table's penalties are read.
    pub(crate) fn step(&mut self, table: &MoveTable, temperature: f64, rng: &mut Random) -> u64 {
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
            if self.colors[u] < table.k
                && !self.is_pinned[u]
                && self.fees[u] - self.discount - self.paid[u] as f64
                    <= temperature * self.gumbel[draw(DRAWS)]
            {
                self.lift(table, u);
                work += table.reach(u) / 12;
                break;
            }
        }
        let at = draw(self.floating.len());
        let Some(&v) = self.floating.get(at) else { return work };
        let instance = table.instance;
        self.take_in_hand(instance, v);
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
        let (factor, weights) = instance.product();
        let (scale, own_size) = (factor * weights[v], size(instance, v));
        let is_limited = instance.class_limit().is_some();
        for (color, (class, standing)) in self.classes.iter().zip(&self.standings).enumerate() {
            if standing.blockers > 1 {
                continue;
            }
            let price = standing.excess + scale * class.weight;
            let blocker = [standing.blocker as usize];
            let mut pushable = &blocker[..];
            if standing.blockers == 0 {
                if own_size <= class.room {
                    consider(price as f64, color, None);
                }
                pushable = &class.members;
                work += class.members.len() as u64 / 2;
            }
            for &u in pushable {
                if !self.is_pinned[u] && (!is_limited || own_size <= class.room + size(instance, u))
                {
                    let change = price - self.excesses[u] - scale * weights[u] - self.paid[u];
                    consider(change as f64 + self.fees[u] - self.discount, color, Some(u));
                }
            }
        }
        let (_, color, pushed) = best;
        if color != UNCOLORED {
            self.floating.swap_remove(at);
            if let Some(u) = pushed {
                self.lift(table, u);
                work += table.reach(u) / 12;
            }
            self.settle(instance, v, color);
            work += table.reach(v) / 12;
        }
        work
    }
}
