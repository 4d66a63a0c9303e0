//! Branch-and-price on the set-partitioning model: one variable for each stable set, every vertex
//! covered once, and at most k sets.
//!
//! Column generation solves the root. Then a series of trees each asks "is there a coloring below
//! this goal?", with the goal rising from the root's bound. A narrow gap leaves few sets to list
//! and few nodes, each tree that finds nothing raises the bound, and the first that finds a
//! coloring goes on to prove the optimum. No good incumbent is needed, and memory stays small.

mod branching;
mod goals;
mod groups;
mod lp;
mod master;
mod node;
mod pricing;
mod scale;
mod sets;
mod simplex;
mod tree;

use robcol_check::Rule;
use robcol_core::{Coloring, Cost, Incumbent, Instance, ModelSize, Stop};
use robcol_model::ModelError;

use self::goals::Goals;
use self::groups::{Groups, Index};
use self::master::Master;
use self::pricing::{Allowance, Exact};
use self::scale::Scale;
use super::{Findings, Method, Request, Setting, State, Turn, target};
use crate::proof::Proof;
use crate::{Computed, Options, Selection};

pub(super) const NAME: &str = "branch-and-price";
/// Pricing and the simplex keep n² numbers.
pub(super) const MAX_VERTICES: usize = 2_000;

/// With up to 2 to this power stable sets of a class's size, a sweep takes seconds at most.
const SWEEPABLE_BITS: f64 = 46.0;
/// The first guess halves with every so many bits beyond that.
const BITS_PER_HALVING: f64 = 3.0;

struct BranchAndPrice {
    options: Options,
    guess: f64,
    least_effort: u64,
    /// Made in the first turn, and again once the incumbent needs a finer scale.
    goals: Option<Goals>,
    findings: Findings,
}

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let instance = setting.instance;
    let n = instance.vertex_count();
    if n > MAX_VERTICES || setting.options.selection == Selection::Semidefinite {
        return None;
    }
    let beyond = (stable_set_bits(instance) - SWEEPABLE_BITS).max(0.0);
    let suits = if instance.has_listed_penalties() { 1.0 } else { 0.3 };
    Some(Box::new(BranchAndPrice {
        options: setting.options.clone(),
        guess: suits * (-beyond / BITS_PER_HALVING).exp2(),
        // One LP solve cannot be paused, so a large instance waits until it can afford some.
        least_effort: n.pow(3) as u64 / 4,
        goals: None,
        findings: Findings::default(),
    }))
}

/// log₂ of the number of stable sets of the mean class size, in a random graph of this density.
fn stable_set_bits(instance: &Instance) -> f64 {
    let n = instance.vertex_count() as f64;
    let density = instance.edge_count() as f64 / (n * n / 2.0);
    let size = instance.vertex_count().div_ceil(instance.usable_colors());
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
        State::Ready(Request {
            guess: self.guess,
            least_effort: if goals.is_some() { 0 } else { self.least_effort },
            threads: if goals.is_some_and(Goals::is_parallel) { usize::MAX } else { 1 },
        })
    }

    fn bound(&self) -> Option<Cost> {
        let is_rooted = self.goals.as_ref().is_some_and(|goals| goals.root_bound().is_some());
        is_rooted.then_some(self.findings.proof.bound)
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let incumbent = turn.incumbent;
        let mut spent = 0;
        while spent < turn.effort && !incumbent.is_done() && incumbent.bound() < target(incumbent) {
            if let Some(stale) = self.goals.take_if(|goals| goals.scale.is_stale(target(incumbent)))
            {
                self.findings.nodes += stale.nodes;
            }
            let goals = match &mut self.goals {
                Some(goals) => goals,
                none => {
                    let scale = Scale::new(target(incumbent), incumbent.instance().vertex_count());
                    none.insert(Goals::new(root_master(incumbent, scale)?, scale))
                }
            };
            let (work, proved) =
                goals.advance(&Turn { effort: turn.effort - spent, ..*turn }, &self.options)?;
            spent += work;
            if let Some((bound, steps)) =
                proved.filter(|&(bound, _)| bound > self.findings.proof.bound)
            {
                let rule = Rule::Tree { exponent: goals.scale.exponent, steps };
                self.findings.proof = Proof::new(incumbent.instance(), bound, rule);
                incumbent.raise_bound(bound);
            }
            if goals.out_of_memory {
                break;
            }
        }
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Instance) -> Findings {
        let mut findings = self.findings;
        if let Some(goals) = self.goals {
            findings.nodes += goals.nodes;
            findings.pricing_nodes = goals.pricing_nodes();
            findings.root_bound = goals.root_bound();
            findings.model = Some(goals.root_size());
        }
        findings
    }
}

/// Column generation at the root, started from the incumbent's classes.
fn root_master(incumbent: &Incumbent, scale: Scale) -> Result<Master, ModelError> {
    let instance = incumbent.instance();
    let classes = incumbent.coloring().map(|coloring| coloring.classes()).unwrap_or_default();
    // A class's cost is about quadratic in its size, so a dual is about what its vertex pays.
    let mean = scale.working(target(incumbent)) / instance.vertex_count() as i64;
    let mut guess = vec![mean; instance.vertex_count()];
    for class in &classes {
        for &v in class {
            guess[v] += scale.working(class.iter().map(|&u| instance.penalty(u, v)).sum()) / 2;
        }
    }
    let sets: Vec<Vec<_>> =
        classes.iter().map(|class| class.iter().map(|&v| v as Index).collect()).collect();
    let groups = Groups::new(instance, scale, &[]);
    let exact = Exact::at_root(instance, &groups, scale);
    let sets = sets.iter().map(Vec::as_slice);
    Master::new(groups, exact, instance.usable_colors(), scale, sets, &guess, incumbent.stop())
}

/// The LP bound of the set-partitioning model, by column generation, and the size of the LP at the
/// end. The classes of `start` are its first columns.
pub fn set_partitioning_bound(
    instance: &Instance,
    start: Option<&Coloring>,
    stop: &Stop,
) -> Result<(Computed, Option<ModelSize>), ModelError> {
    let n = instance.vertex_count();
    if n > MAX_VERTICES {
        let reason = format!("it is limited to {MAX_VERTICES} vertices");
        return Ok((Computed::Unavailable(reason), None));
    }
    let incumbent = Incumbent::new(instance, stop.clone(), 0.0);
    if let Some(start) = start {
        incumbent.offer(start.clone());
    }
    let most =
        incumbent.rigidity().unwrap_or_else(|| instance.class_cost(&(0..n).collect::<Vec<_>>()));
    let scale = Scale::finest(most);
    let mut master = root_master(&incumbent, scale)?;
    master.neglect_nothing();
    master.generate(scale.threshold(most + 1), Allowance { effort: u64::MAX, threads: 1, stop })?;
    let computed = if scale.proved(master.bound()) > most {
        Computed::Unavailable("the LP has no solution, so k colors are too few".into())
    } else {
        Computed::unless_stopped(master.bound() as f64 * f64::from(scale.exponent).exp2(), stop)
    };
    Ok((computed, Some(master.size())))
}
