//! Solving a model with HiGHS. The proof is HiGHS's own, within its tolerances, so the costs are
//! scaled until those tolerances are far below what `optimal` promises.

use robcol_core::{Coloring, Cost, Incumbent};

use crate::highs::{Event, Job, Setting, Verdict};
use crate::{Model, ModelError};

/// Costs are scaled down to at most this. Ten to the nine units then make a unit 10⁻³, a thousand
/// times HiGHS's absolute gap, and its sums still have digits to spare.
const SCALED_COST: f64 = (1u64 << 20) as f64;
/// What is taken off HiGHS's bound before it is rounded up, in scaled cost.
const BOUND_MARGIN: f64 = 1e-4;
/// HiGHS's default of 10⁻⁶ would let a variable hide a unit of a cost above a million.
const FEASIBILITY: f64 = 1e-9;
/// HiGHS gets this share of the gap, so that ours is met after the margin is taken off.
const GAP_SHARE: f64 = 0.99;
/// As for a solve.
const MAX_THREADS: usize = 256;

/// How HiGHS is to run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MipSettings {
    /// Its workers; 0 counts as 1.
    pub threads: usize,
    /// Its random seed.
    pub seed: u64,
    /// The relative gap at which it may stop.
    pub gap: f64,
    /// Stop after the cuts at the root.
    pub root_only: bool,
}

/// What a run found, besides what it gave the incumbent.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MipRun {
    /// HiGHS proved that there is no coloring.
    pub infeasible: bool,
    /// HiGHS could get no more memory.
    pub out_of_memory: bool,
    /// HiGHS's bound when it left the root.
    pub root_bound: Cost,
    /// The nodes of its tree.
    pub nodes: u64,
    /// The rigidity of the first solution that it reported: the warm start's, if it accepted that.
    pub first_rigidity: Option<Cost>,
}

impl Model<'_> {
    /// Solves the model from the incumbent's coloring, if it has one. The incumbent, which must be
    /// for this model's instance, gets every better coloring and bound as HiGHS finds it.
    /// A coloring that it already has must be one that the model [admits](Model::admits).
    pub fn solve(
        &self,
        incumbent: &Incumbent,
        settings: &MipSettings,
    ) -> Result<MipRun, ModelError> {
        let mut run = MipRun {
            root_bound: self.instance.rigidity_floor(),
            ..MipRun::default()
        };
        let mut with_start = true;
        loop {
            let before = incumbent.rigidity();
            let start = if with_start {
                incumbent.coloring()
            } else {
                None
            };
            let verdict = self.solve_once(incumbent, start, settings, &mut run)?;
            if verdict == Verdict::Infeasible && incumbent.rigidity().is_some() {
                return Err(ModelError::Highs(
                    "it called a model with a known solution infeasible".into(),
                ));
            }

            run.infeasible = verdict == Verdict::Infeasible;
            run.out_of_memory = verdict == Verdict::OutOfMemory;
            if verdict != Verdict::Optimal || incumbent.is_done() {
                return Ok(run);
            }

            // HiGHS has ended, and the gap is open. With a better coloring, the next run has a
            // finer scale. Otherwise its presolve may have improved the start, of which it then
            // hands back the original.
            if incumbent.rigidity() == before {
                if !with_start || before.is_none() {
                    return Ok(run);
                }
                with_start = false;
            }
        }
    }

    /// The costs for HiGHS, and what one unit is among them. No cost needs to be above `cap`,
    /// unless others are negative.
    pub(crate) fn scaled_costs(&self, cap: Cost) -> (Vec<f64>, f64) {
        let cap = if self.instance.has_negative_penalties() {
            Cost::MAX
        } else {
            cap
        };
        let costs = self
            .program
            .columns
            .iter()
            .map(|column| column.cost.min(cap) as f64);
        let largest = costs.clone().map(f64::abs).fold(SCALED_COST, f64::max);
        let scale = (SCALED_COST / largest).log2().floor().exp2();
        (costs.map(|cost| cost * scale).collect(), scale)
    }

    fn solve_once(
        &self,
        incumbent: &Incumbent,
        start: Option<Coloring>,
        settings: &MipSettings,
        run: &mut MipRun,
    ) -> Result<Verdict, ModelError> {
        let (costs, scale) =
            self.scaled_costs(incumbent.rigidity().map_or(Cost::MAX, |best| best + 1));
        let mut options = vec![
            ("mip_rel_gap", Setting::Float(GAP_SHARE * settings.gap)),
            ("mip_feasibility_tolerance", Setting::Float(FEASIBILITY)),
            (
                "threads",
                Setting::Int(settings.threads.clamp(1, MAX_THREADS) as i32),
            ),
            (
                "random_seed",
                Setting::Int((settings.seed % i32::MAX as u64) as i32),
            ),
        ];
        if settings.root_only {
            options.push(("mip_max_nodes", Setting::Int(1)));
        }

        let start = start.map(|coloring| self.encode(&coloring));
        let job = Job {
            program: self.program.clone(),
            costs,

            start,
            settings: options,
        };

        job.run(incumbent.stop(), |event| match event {
            Event::Solution(values) => {
                if let Ok(coloring) = self.decode(&values) {
                    run.first_rigidity = run
                        .first_rigidity
                        .or(self.instance.rigidity(&coloring).ok());
                    incumbent.offer(coloring);
                }
            }
            Event::Bound { bound, nodes } if bound.is_finite() => {
                let bound = ((bound - BOUND_MARGIN) / scale).ceil() as Cost;
                incumbent.raise_bound(bound.min(incumbent.rigidity().unwrap_or(Cost::MAX)));
                if nodes == 0 || run.nodes == 0 && nodes == 1 {
                    run.root_bound = incumbent.bound();
                }
                run.nodes = run.nodes.max(nodes);
            }
            _ => {}
        })
    }
}
