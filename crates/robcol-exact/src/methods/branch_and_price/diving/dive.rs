//! One dive: classes are fixed one by one from the pool, and the last few are solved exactly.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::{Coloring, Cost, Incumbent};
use robcol_model::ModelError;

use super::super::groups::{Groups, Index};
use super::super::pool::{Column, Pool, Prices};
use super::super::pricing::Allowance;
use super::super::scale::Scale;
use super::COLDEST;
use super::beliefs::Beliefs;
use crate::methods::Solver;
use crate::{Options, Selection};

/// Beliefs are about this many of the pool's sets for each vertex.
const SETS_PER_VERTEX: usize = 30;
/// The pool is filled again once it has fewer than this many for each vertex.
const FEW_SETS: usize = 6;
/// It then has at most this many rounds.
const REFILLS: usize = 3;
/// The temperature, as a share of the pool's reach. Each dive draws its own.
const TEMPERATURE: std::ops::Range<f64> = 0.09..0.16;
/// Chance moves each set's cost by up to this many temperatures, so that dives differ.
const NOISE: f64 = 0.3;
/// The share of the best coloring's classes that a dive keeps. Below 0 it keeps none.
const KEPT: std::ops::Range<f64> = -0.1..0.9;
/// The passes before the first class is fixed, and before each later one.
const PASSES: (usize, usize) = (100, 8);
/// Beliefs are brought up to date after fixing one in this many of the classes left.
const BATCH: usize = 60;
/// The effort of the exact step.
const ENDING_EFFORT: u64 = 3_000_000;
/// The number of classes that the first dive leaves to it.
const FIRST_ENDING: usize = 10;

/// One thread's dives.
pub(super) struct Diver {
    solver: Solver,
    rng: Xoshiro256PlusPlus,
    /// The number of classes left to the exact step. It grows while that ends within its effort.
    ending: usize,
    pub(super) work: u64,
}

/// What is still to be colored.
struct Rest {
    vertices: Vec<usize>,
    /// Numbered as `vertices` are.
    prices: Prices,
    columns: Vec<Column>,
}

impl Rest {
    /// What `classes` classes, which have the taken vertices, leave of a pool.
    fn new(
        vertices: &[usize],
        (prices, columns): (&Prices, &[Column]),
        is_taken: &[bool],
        classes: usize,
    ) -> Self {
        let kept: Vec<_> = (0..vertices.len()).filter(|&at| !is_taken[at]).collect();
        let mut places = vec![None; vertices.len()];
        for (&at, place) in kept.iter().zip(0..) {
            places[at] = Some(place);
        }
        let is_free = |column: &&Column| column.members.iter().all(|&v| !is_taken[usize::from(v)]);
        let renumbered = |column: &Column| Column {
            members: column.members.iter().filter_map(|&v| places[usize::from(v)]).collect(),
            cost: column.cost,
        };
        let duals = kept.iter().map(|&at| prices.duals[at]).collect();
        Self {
            vertices: kept.iter().map(|&at| vertices[at]).collect(),
            prices: Prices { colors: prices.colors - classes, duals, ..*prices },
            columns: columns.iter().filter(is_free).map(renumbered).collect(),
        }
    }
}

impl Diver {
    pub(super) fn new(solver: Solver, rng: Xoshiro256PlusPlus) -> Self {
        Self { solver, rng, ending: FIRST_ENDING, work: 0 }
    }

    /// Keeps some classes of the best coloring, or none, and colors the rest anew.
    pub(super) fn dive(
        &mut self,
        incumbent: &Incumbent,
        root: &Pool,
        scale: Scale,
    ) -> Result<(), ModelError> {
        let n = incumbent.instance().vertex_count();
        let mut classes = self.kept_classes(incumbent, root, scale);
        let mut is_taken = vec![false; n];
        for &v in classes.iter().flatten() {
            is_taken[v] = true;
        }
        let all: Vec<_> = (0..n).collect();
        let mut rest = Rest::new(&all, (&root.prices, &root.columns), &is_taken, classes.len());
        self.work += (root.columns.len() + 10 * n) as u64;
        let share = self.rng.random_range(TEMPERATURE);
        let ending = self.ending.min(root.prices.colors / 2).max(2);
        while rest.prices.colors > ending && rest.vertices.len() > rest.prices.colors {
            if rest.columns.len() < 2 * FEW_SETS * rest.vertices.len() {
                self.refill(incumbent, &mut rest, scale);
            }
            if incumbent.is_done() || rest.columns.is_empty() {
                return Ok(());
            }
            let temperature = share * root.prices.reach;
            rest = self.fix_some(incumbent, &rest, (temperature, ending), &mut classes);
        }
        self.end(incumbent, &rest, classes)
    }

    /// A random share of the best coloring's classes. Those of low reduced cost are likelier to stay.
    fn kept_classes(
        &mut self,
        incumbent: &Incumbent,
        root: &Pool,
        scale: Scale,
    ) -> Vec<Vec<usize>> {
        let Some(coloring) = incumbent.coloring().filter(|_| self.work > 0) else {
            return Vec::new();
        };
        let mut ranked = Vec::new();
        for class in coloring.classes() {
            let cost = scale.working(incumbent.instance().class_cost(&class));
            let column = Column { members: class.iter().map(|&v| v as Index).collect(), cost };
            let height = root.prices.height(&column) / root.prices.reach;
            ranked.push((height + self.rng.random::<f64>(), class));
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let most = ranked.len().saturating_sub(self.ending) as f64;
        let count = (most * self.rng.random_range(KEPT)).max(0.0) as usize;
        ranked.into_iter().take(count).map(|(_, class)| class).collect()
    }

    fn refill(&mut self, incumbent: &Incumbent, rest: &mut Rest, scale: Scale) {
        let part = incumbent.instance().induced(&rest.vertices);
        let groups = Groups::new(&part, scale, &[]);
        let mut pool = Pool::near(&groups, rest.prices.clone());
        let allowance = Allowance { effort: u64::MAX, threads: 1, stop: incumbent.stop() };
        self.work += rest.vertices.len().pow(2) as u64;
        while pool.centered == 0 && pool.rounds < REFILLS && !incumbent.is_done() {
            self.work += pool.fill(&groups, allowance) + pool.cool(COLDEST, allowance);
        }
        rest.prices = pool.prices;
        rest.columns = pool.columns;
    }

    /// Fixes classes until `ending` are left or the pool runs low, and at least one.
    fn fix_some(
        &mut self,
        incumbent: &Incumbent,
        rest: &Rest,
        (temperature, ending): (f64, usize),
        classes: &mut Vec<Vec<usize>>,
    ) -> Rest {
        let lowest = rest.prices.lowest(&rest.columns, SETS_PER_VERTEX * rest.vertices.len());
        let fewest = (FEW_SETS as f64).min(lowest.len() as f64 / rest.vertices.len() as f64 / 3.0);
        let mut beliefs = Beliefs::new(lowest, &rest.prices, (temperature, NOISE), &mut self.rng);
        let mut passes = PASSES.0;
        loop {
            for _ in 0..passes {
                beliefs.pass();
            }
            passes = PASSES.1;
            for _ in 0..(beliefs.colors / BATCH).min(beliefs.colors - ending).max(1) {
                let class = beliefs.take_likeliest().into_iter();
                classes.extend(class.map(|class| {
                    class.iter().map(|&v| rest.vertices[usize::from(v)]).collect::<Vec<_>>()
                }));
            }
            let is_low = beliefs.sets_left() as f64 <= fewest * beliefs.vertices as f64;
            if is_low || beliefs.colors <= ending || incumbent.is_done() {
                break;
            }
        }
        self.work += beliefs.work + rest.columns.len() as u64;
        let fixed = rest.prices.colors - beliefs.colors;
        Rest::new(&rest.vertices, (&rest.prices, &rest.columns), &beliefs.is_taken, fixed)
    }

    /// Solves the rest exactly, as far as it could still give a better coloring.
    fn end(
        &mut self,
        incumbent: &Incumbent,
        rest: &Rest,
        classes: Vec<Vec<usize>>,
    ) -> Result<(), ModelError> {
        let instance = incumbent.instance();
        let mut colors = vec![0; instance.vertex_count()];
        for (color, class) in classes.iter().enumerate() {
            for &v in class {
                colors[v] = color;
            }
        }
        if !rest.vertices.is_empty() {
            let paid: Cost = classes.iter().map(|class| instance.class_cost(class)).sum();
            let part = instance.induced(&rest.vertices).with_colors(rest.prices.colors);
            let local = Incumbent::new(&part, incumbent.stop().clone(), 0.0);
            local.lower_ceiling(incumbent.rigidity().unwrap_or(Cost::MAX) - paid);
            let options = Options { selection: Selection::BranchAndPrice, ..Options::default() };
            let (_, work) = (self.solver)(&local, &options, ENDING_EFFORT)?;
            self.work += work;
            if work >= ENDING_EFFORT {
                self.ending = (self.ending - 1 - self.ending / 16).max(2);
            } else if work < ENDING_EFFORT / 2 {
                self.ending = rest.prices.colors + 1 + self.ending / 16;
            }
            let Some(coloring) = local.coloring() else { return Ok(()) };
            for (&v, color) in rest.vertices.iter().zip(coloring.colors()) {
                colors[v] = classes.len() + color;
            }
        }
        incumbent.offer(Coloring::new(colors));
        Ok(())
    }
}
