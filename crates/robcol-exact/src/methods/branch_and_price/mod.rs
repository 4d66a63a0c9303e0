//! Branch-and-price on the set-partitioning model: one variable for each stable set, every vertex
//! covered once, and at most k sets.
//!
//! Column generation solves the root. Then a series of trees each asks "is there a coloring below
//! this goal?", with the goal rising from the root's bound. A narrow gap leaves few sets to list
//! and few nodes, each tree that finds nothing raises the bound, and the first that finds a
//! coloring goes on to prove the optimum. No good incumbent is needed, and memory stays small.

mod assembly;
mod branching;
pub(super) mod diving;
mod goals;
mod groups;
mod lp;
mod master;
mod node;
mod pool;
mod pricing;
mod scale;
mod sets;
mod sifting;
mod simplex;
mod tree;

use robcol_check::Rule;
use robcol_core::search::{Effort, Incumbent, Kernel};
use robcol_core::{Coloring, Cost, Stop};
use robcol_model::ModelError;

use self::goals::{Goals, Proved};
use self::groups::{Groups, narrowed};
pub use self::lp::GeneratedLp;
use self::master::Master;
use self::pricing::{Allowance, ExactPricer};
use self::scale::Scale;
use super::{Method, MethodReport, Question, Request, Setup, State, Turn, edge_density, target};
use crate::proof::Proof;
use crate::{Computed, Options};

/// Pricing and the simplex keep n² numbers.
pub(super) const MAX_VERTICES: usize = 2_000;

/// With up to 2 to this power stable sets of a class's size, a sweep takes seconds at most.
const SWEEPABLE_BITS: f64 = 46.0;
/// The prior halves with every so many bits beyond that.
const BITS_PER_HALVING: f64 = 3.0;
/// The prior where all penalties follow one rule, so that sets tie in great numbers.
const PRIOR_WITH_TIES: f64 = 0.3;
/// The root's LP solves take about n³ over this.
const CUBE_PER_EFFORT: u64 = 4;
/// From this many vertices on, a pool is faster than the simplex.
const POOL_VERTICES: usize = 250;
/// The first rounds on a pool take about this much effort for each pair of vertices.
const POOL_EFFORT: Effort = 20;
/// Beyond this many vertices, pricing in a node is faster than a list of more than this many sets.
const LONG_LIST_VERTICES: usize = 200;
const SHORT_LIST: usize = 150_000;
/// What a listed set takes, with its copies along a path of the tree.
const LISTED_SET_BYTES: usize = 400;

struct BranchAndPrice {
    options: Options,
    prior: f64,
    /// One LP solve cannot be paused, so a large kernel waits until it can afford some.
    lp_effort: Effort,
    first_effort: Effort,
    has_pool: bool,
    /// Made in the first turn, and again once the incumbent needs a finer scale.
    goals: Option<Goals>,
    report: MethodReport,
}

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let kernel = setup.kernel;
    let n = kernel.vertex_count();
    if n > MAX_VERTICES {
        return None;
    }

    let beyond = (stable_set_bits(kernel) - SWEEPABLE_BITS).max(0.0);
    let suits = if kernel.has_listed_penalties() {
        1.0
    } else {
        PRIOR_WITH_TIES
    };
    let lp_effort = n.pow(3) as u64 / CUBE_PER_EFFORT;
    let has_pool = setup.question == Question::Least && n >= POOL_VERTICES && suits_pool(kernel);

    let mut options = setup.options.clone();
    options.list_limit = options.list_limit.min(longest_list(setup));

    Some(Box::new(BranchAndPrice {
        options,
        prior: suits * (-beyond / BITS_PER_HALVING).exp2(),
        lp_effort,
        first_effort: if has_pool {
            POOL_EFFORT * n.pow(2) as u64
        } else {
            lp_effort
        },
        has_pool,
        goals: None,
        report: MethodReport::default(),
    }))
}

fn longest_list(setup: &Setup) -> usize {
    if setup.kernel.vertex_count() > LONG_LIST_VERTICES {
        return SHORT_LIST;
    }
    setup
        .options
        .budget
        .tables_that_fit(LISTED_SET_BYTES)
        .max(SHORT_LIST)
}

/// Whether two in three pairs are listed. Where many are free, or all follow one rule, sets tie in
/// great numbers, and low duals make sweeps no cheaper.
fn suits_pool(kernel: &Kernel) -> bool {
    let n = kernel.vertex_count();
    let non_edges = n * n.saturating_sub(1) / 2 - kernel.edge_count();
    3 * kernel.listed_count() >= 2 * non_edges
}

/// log₂ of the number of stable sets of the mean class size, in a random graph of this density.
fn stable_set_bits(kernel: &Kernel) -> f64 {
    let n = kernel.vertex_count() as f64;
    let density = edge_density(kernel);
    let size = kernel.vertex_count().div_ceil(kernel.usable_colors());
    let member = |i: f64| ((n - i) / (i + 1.0)).log2() + i * (1.0 - density).log2();
    // Classes are larger than chance has them where the graph has structure.
    (0..size).map(|i| member(i as f64).max(0.0)).sum()
}

impl Method for BranchAndPrice {
    fn state(&self) -> State {
        let goals = self.goals.as_ref();
        if goals.is_some_and(|goals| goals.out_of_memory) {
            return State::OutOfMemory;
        }

        let awaits_lp = |goals: &Goals| !goals.is_on_pool() && goals.root_bound().is_none();
        let least_effort = match goals {
            None => self.first_effort,
            Some(goals) if self.has_pool && awaits_lp(goals) => self.lp_effort,
            Some(_) => 0,
        };
        State::Ready(Request {
            prior: self.prior,
            least_effort,
            threads: if goals.is_some_and(Goals::is_parallel) {
                usize::MAX
            } else {
                1
            },
        })
    }

    fn bound(&self) -> Option<Cost> {
        let is_telling =
            |goals: &Goals| goals.root_bound().is_some() || self.has_pool && !goals.is_on_pool();
        self.goals
            .as_ref()
            .is_some_and(is_telling)
            .then_some(self.report.proof.bound)
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let incumbent = turn.incumbent;
        let mut spent = 0;
        while spent < turn.effort && !incumbent.is_done() && incumbent.bound() < target(incumbent) {
            if let Some(stale) = self
                .goals
                .take_if(|goals| goals.scale.is_stale(target(incumbent)))
            {
                self.report.nodes += stale.nodes;
            }

            let goals = match &mut self.goals {
                Some(goals) => goals,
                none => {
                    let scale = Scale::new(target(incumbent), incumbent.kernel().vertex_count());
                    let root = root_master(incumbent, scale, self.has_pool)?;
                    none.insert(Goals::new(
                        root,
                        scale,
                        self.options.budget.lend_for_keeping(),
                    ))
                }
            };

            let was_on_pool = goals.is_on_pool();
            let (more, proved) = goals.advance(
                &Turn {
                    effort: turn.effort - spent,
                    ..*turn
                },
                &self.options,
            )?;
            spent += more;
            if let Some(Proved { bound, steps }) = proved
                && bound > self.report.proof.bound
            {
                let rule = Rule::Tree {
                    exponent: goals.scale.exponent,
                    steps,
                };
                self.report.proof = Proof::new(incumbent.kernel(), bound, rule);
                incumbent.raise_bound(bound);
            }

            // After the pool come LP solves, which need a longer turn.
            if goals.out_of_memory || was_on_pool && !goals.is_on_pool() {
                break;
            }
        }
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        let mut report = self.report;
        if let Some(goals) = self.goals {
            report.nodes += goals.nodes;
            report.pricing_nodes = goals.pricing_nodes();
            report.root_bound = goals.root_bound();
            report.model = Some(goals.root_size());
        }
        report
    }
}

/// A class's cost is about quadratic in its size, so a dual is about what its vertex pays.
fn estimated_duals(incumbent: &Incumbent, classes: &[Vec<usize>], scale: Scale) -> Vec<i64> {
    let kernel = incumbent.kernel();
    if kernel.least_size() > 0 {
        return paid_by_chance(kernel, scale);
    }

    let mean = scale.working(target(incumbent)) / kernel.vertex_count() as i64;
    let mut estimate = vec![mean; kernel.vertex_count()];
    for class in classes {
        for &v in class {
            estimate[v] += scale.working(class.iter().map(|&u| kernel.penalty(u, v)).sum()) / 2;
        }
    }
    estimate
}

/// What each vertex would pay in a random class of the mean size. Where it must have such a class,
/// the duals differ as these do.
fn paid_by_chance(kernel: &Kernel, scale: Scale) -> Vec<i64> {
    let n = kernel.vertex_count();
    let classmates = n as f64 / kernel.usable_colors() as f64 - 1.0;
    let paid = |v: usize| {
        let row = kernel.penalty_row(v).into_iter();
        let total: f64 = row.map(|penalty| scale.working(penalty) as f64).sum();
        let others = n - 1 - kernel.neighbors(v).len();
        Scale::round(classmates * total / others.max(1) as f64)
    };
    (0..n).map(paid).collect()
}

/// Column generation at the root, started from the incumbent's classes.
fn root_master(incumbent: &Incumbent, scale: Scale, has_pool: bool) -> Result<Master, ModelError> {
    let kernel = incumbent.kernel();
    let classes = incumbent
        .coloring()
        .map(|coloring| coloring.classes())
        .unwrap_or_default();
    let estimate = estimated_duals(incumbent, &classes, scale);
    let sets: Vec<_> = classes.iter().map(|class| narrowed(class)).collect();

    let groups = Groups::new(kernel, scale, &[]);
    let exact = ExactPricer::at_root(kernel, &groups, scale, incumbent.stop());
    let sets = sets.iter().map(Vec::as_slice);
    let colors = kernel.usable_colors();
    let mut master = Master::new(
        groups,
        exact,
        colors,
        scale,
        sets,
        &estimate,
        incumbent.stop(),
    )?;
    if has_pool {
        master.begin_with_pool(&estimate);
    }
    Ok(master)
}

/// The LP bound of the set-partitioning model, by column generation, and the LP at the
/// end. The classes of `start` are its first columns.
pub fn set_partitioning_bound(
    kernel: &Kernel,
    start: Option<&Coloring>,
    stop: &Stop,
) -> Result<(Computed, Option<GeneratedLp>), ModelError> {
    let n = kernel.vertex_count();
    if n > MAX_VERTICES {
        let reason = format!("it is limited to {MAX_VERTICES} vertices");
        return Ok((Computed::Unavailable(reason), None));
    }

    let incumbent = Incumbent::on(kernel, stop.clone(), 0.0);
    if let Some(start) = start {
        incumbent.offer(start.clone());
    }
    let most = incumbent
        .rigidity()
        .unwrap_or_else(|| kernel.class_cost(&(0..n).collect::<Vec<_>>()));

    let scale = Scale::finest(most);
    let has_pool = incumbent.rigidity().is_some() && n >= POOL_VERTICES && suits_pool(kernel);
    let mut master = root_master(&incumbent, scale, has_pool)?;
    master.neglect_nothing();
    let threshold = scale.threshold(most + 1);
    while !master.converged && master.bound() <= threshold && !stop.is_raised() {
        master.generate(
            threshold,
            Allowance {
                effort: Effort::MAX,
                threads: 1,
                stop,
            },
        )?;
    }

    let computed = if scale.proved(master.bound()) > most {
        Computed::Unavailable("the LP has no solution, so k colors are too few".into())
    } else {
        Computed::unless_stopped(
            master.bound() as f64 * f64::from(scale.exponent).exp2(),
            stop,
        )
    };
    Ok((computed, Some(master.generated())))
}
