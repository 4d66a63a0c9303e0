//! One dive: classes are fixed one by one from the pool, and the last few are solved exactly.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::{Effort, Incumbent};
use robcol_core::{Coloring, Cost};
use robcol_model::ModelError;

use super::super::groups::{Groups, Index};
use super::super::pool::{Column, Pool, Prices};
use super::super::pricing::Allowance;
use super::super::scale::Scale;
use super::COLDEST;
use super::beliefs::Beliefs;
use crate::Options;
use crate::methods::Solver;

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
/// The passes before the first class is fixed,
const FIRST_PASSES: usize = 100;
/// and before each later one.
const LATER_PASSES: usize = 8;
/// Beliefs are brought up to date after fixing one in this many of the classes left.
const BATCH: usize = 60;
/// The effort of the exact step.
const ENDING_EFFORT: Effort = 3_000_000;
/// The number of classes that the first dive leaves to it.
const FIRST_ENDING: usize = 10;
/// That number changes by 1, and by this fraction of itself.
const ENDING_FRACTION: usize = 16;
/// Setting up a dive takes this much for each vertex.
const VERTEX_EFFORT: usize = 10;
/// A pool that starts small is low once it has fallen by this factor.
const LOW_FACTOR: f64 = 3.0;

/// One thread's dives.
pub(super) struct Diver {
    solver: Solver,
    /// Those of the exact step.
    options: Options,
    rng: Xoshiro256PlusPlus,
    /// The number of classes left to the exact step. It grows while that ends within its effort.
    ending: usize,
    pub(super) spent: Effort,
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
        prices: &Prices,
        columns: &[Column],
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
            members: column
                .members
                .iter()
                .filter_map(|&v| places[usize::from(v)])
                .collect(),
            cost: column.cost,
        };
        let duals = kept.iter().map(|&at| prices.duals[at]).collect();
        Self {
            vertices: kept.iter().map(|&at| vertices[at]).collect(),
            prices: Prices {
                colors: prices.colors - classes,
                duals,
                ..*prices
            },
            columns: columns.iter().filter(is_free).map(renumbered).collect(),
        }
    }
}

impl Diver {
    pub(super) fn new(solver: Solver, options: Options, rng: Xoshiro256PlusPlus) -> Self {
        Self {
            solver,
            options,
            rng,
            ending: FIRST_ENDING,
            spent: 0,
        }
    }

    /// Keeps some classes of the best coloring, or none, and colors the rest anew.
    pub(super) fn dive(
        &mut self,
        incumbent: &Incumbent,
        root: &Pool,
        scale: Scale,
    ) -> Result<(), ModelError> {
        let n = incumbent.kernel().vertex_count();
        let mut classes = self.kept_classes(incumbent, root, scale);
        let mut is_taken = vec![false; n];
        for &v in classes.iter().flatten() {
            is_taken[v] = true;
        }
        let all: Vec<_> = (0..n).collect();
        let mut rest = Rest::new(&all, &root.prices, &root.columns, &is_taken, classes.len());
        self.spent += (root.columns.len() + VERTEX_EFFORT * n) as u64;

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
            rest = self.fix_some(incumbent, &rest, temperature, ending, &mut classes);
        }
        self.end(incumbent, &rest, classes)
    }

    /// A random share of the best coloring's classes. Those of low reduced cost are likelier to
    /// stay.
    fn kept_classes(
        &mut self,
        incumbent: &Incumbent,
        root: &Pool,
        scale: Scale,
    ) -> Vec<Vec<usize>> {
        // The first dive starts from nothing.
        if self.spent == 0 {
            return Vec::new();
        }
        let Some(coloring) = incumbent.coloring() else {
            return Vec::new();
        };

        let mut ranked = Vec::new();
        for class in coloring.classes() {
            let cost = scale.working(incumbent.kernel().class_cost(&class));
            let column = Column {
                members: class.iter().map(|&v| v as Index).collect(),
                cost,
            };
            let height = root.prices.height(&column) / root.prices.reach;
            ranked.push((height + self.rng.random::<f64>(), class));
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));

        let most = ranked.len().saturating_sub(self.ending) as f64;
        let count = (most * self.rng.random_range(KEPT)).max(0.0) as usize;
        ranked
            .into_iter()
            .take(count)
            .map(|(_, class)| class)
            .collect()
    }

    fn refill(&mut self, incumbent: &Incumbent, rest: &mut Rest, scale: Scale) {
        let subgraph = incumbent
            .kernel()
            .of_classes(&rest.vertices, rest.prices.colors);
        let groups = Groups::new(&subgraph, scale, &[]);
        let mut pool = Pool::near(&groups, rest.prices.clone());
        let allowance = Allowance {
            effort: Effort::MAX,
            threads: 1,
            stop: incumbent.stop(),
        };
        self.spent += rest.vertices.len().pow(2) as u64;

        while pool.centered == 0 && pool.rounds < REFILLS && !incumbent.is_done() {
            self.spent += pool.fill(&groups, allowance) + pool.cool(COLDEST, allowance);
        }
        rest.prices = pool.prices;
        rest.columns = pool.columns;
    }

    /// Fixes classes until `ending` are left or the pool runs low, and at least one.
    fn fix_some(
        &mut self,
        incumbent: &Incumbent,
        rest: &Rest,
        temperature: f64,
        ending: usize,
        classes: &mut Vec<Vec<usize>>,
    ) -> Rest {
        let lowest = rest
            .prices
            .lowest(&rest.columns, SETS_PER_VERTEX * rest.vertices.len());
        let per_vertex = lowest.len() as f64 / rest.vertices.len() as f64;
        let fewest = (FEW_SETS as f64).min(per_vertex / LOW_FACTOR);
        let mut beliefs = Beliefs::new(lowest, &rest.prices, temperature, NOISE, &mut self.rng);

        let mut passes = FIRST_PASSES;
        loop {
            for _ in 0..passes {
                beliefs.pass();
            }
            passes = LATER_PASSES;

            let batch = (beliefs.colors / BATCH).min(beliefs.colors - ending).max(1);
            for _ in 0..batch {
                if let Some(class) = beliefs.take_likeliest() {
                    classes.push(
                        class
                            .iter()
                            .map(|&v| rest.vertices[usize::from(v)])
                            .collect(),
                    );
                }
            }

            let is_low = beliefs.sets_left() as f64 <= fewest * beliefs.vertices as f64;
            if is_low || beliefs.colors <= ending || incumbent.is_done() {
                break;
            }
        }

        self.spent += beliefs.spent + rest.columns.len() as u64;
        let fixed = rest.prices.colors - beliefs.colors;
        Rest::new(
            &rest.vertices,
            &rest.prices,
            &rest.columns,
            &beliefs.is_taken,
            fixed,
        )
    }

    /// Solves the rest exactly, as far as it could still give a better coloring.
    fn end(
        &mut self,
        incumbent: &Incumbent,
        rest: &Rest,
        classes: Vec<Vec<usize>>,
    ) -> Result<(), ModelError> {
        let kernel = incumbent.kernel();
        let mut colors = vec![0; kernel.vertex_count()];
        for (color, class) in classes.iter().enumerate() {
            for &v in class {
                colors[v] = color;
            }
        }

        if !rest.vertices.is_empty() {
            let paid: Cost = classes.iter().map(|class| kernel.class_cost(class)).sum();
            let subgraph = kernel.of_classes(&rest.vertices, rest.prices.colors);
            let local = Incumbent::on(&subgraph, incumbent.stop().clone(), 0.0);
            local.lower_ceiling(incumbent.rigidity().unwrap_or(Cost::MAX) - paid);
            let (_, spent) = (self.solver)(&local, &self.options, ENDING_EFFORT)?;
            self.spent += spent;

            let change = 1 + self.ending / ENDING_FRACTION;
            if spent >= ENDING_EFFORT {
                self.ending = (self.ending - change).max(2);
            } else if spent < ENDING_EFFORT / 2 {
                self.ending = rest.prices.colors + change;
            }

            let Some(coloring) = local.coloring() else {
                return Ok(());
            };
            for (&v, color) in rest.vertices.iter().zip(coloring.colors()) {
                colors[v] = classes.len() + color;
            }
        }
        incumbent.offer(Coloring::new(colors));
        Ok(())
    }
}
