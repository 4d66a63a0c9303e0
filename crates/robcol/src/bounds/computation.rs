//! One bound, and for a compact model those after its cuts.

use std::time::Instant;

use robcol_core::{Coloring, Incumbent, Instance, Stop, StopReason};
use robcol_exact::{
    Computed, balance_bound, in_parallel, semidefinite_bound, semidefinite_cuts_bound,
    set_partitioning_bound, subgraph_bound,
};
use robcol_model::{
    CuttingPlanes, Formulation, Loop, LpBound, MipSettings, Model, ModelError, in_user_units,
};

use super::{Bound, BoundReport};
use crate::Settings;
use crate::prepared::Prepared;
use crate::search::has_room_for_model;

const OVER_MEMORY: &str = "the model needs more memory than the limit";

/// Of a model's time, the families alone get this share, which leaves some for all together.
const ALONE_SHARE: f64 = 0.7;

/// What one bound is computed from.
pub(super) struct Computation<'a> {
    pub(super) prepared: &'a Prepared,
    pub(super) best: Option<&'a Coloring>,
    pub(super) limits: &'a Settings,
    pub(super) root_cuts: bool,
}

impl Computation<'_> {
    /// Fills in the reports of one bound. The first is without cuts.
    pub(super) fn run(&self, reports: &mut [BoundReport]) {
        let started = Instant::now();
        let kernel = self.prepared.kernel();
        let stop = &self.limits.stop;
        let report = &mut reports[0];

        let of_kernel = match report.bound {
            Bound::Balance => Ok(Computed::unless_stopped(
                balance_bound(kernel, stop) as f64,
                stop,
            )),
            Bound::Semidefinite => Ok(semidefinite_bound(kernel, stop)),
            Bound::SemidefiniteCuts => Ok(semidefinite_cuts_bound(kernel, stop)),
            Bound::Subgraphs => Ok(subgraph_bound(kernel, stop)),
            Bound::Relaxation(Formulation::SetPartitioning) => {
                let best = self.best.map(|best| self.prepared.mapping.down(best));
                set_partitioning_bound(kernel, best.as_ref(), stop).map(|(computed, generated)| {
                    report.size = generated.map(|lp| lp.size);
                    computed
                })
            }
            Bound::Relaxation(formulation) => {
                if let Err(error) = self.run_model(formulation, reports) {
                    for report in reports.iter_mut().filter(|own| own.value.is_none()) {
                        self.record(report, Err(error.clone()));
                    }
                }
                return;
            }
        };

        let paid = self.prepared.mapping.paid() as f64;
        self.record(report, of_kernel.map(|computed| computed.plus(paid)));
        report.seconds = started.elapsed().as_secs_f64();
    }

    /// The bounds of a compact model, which has rows of its own for the rules.
    fn run_model(
        &self,
        formulation: Formulation,
        reports: &mut [BoundReport],
    ) -> Result<(), ModelError> {
        let started = Instant::now();
        let instance = &self.prepared.instance;
        let stop = &self.limits.stop;
        if stop.is_raised() {
            return Err(ModelError::Stopped);
        }
        if !has_room_for_model(instance, formulation, self.limits)? {
            self.refuse(reports, OVER_MEMORY);
            return Ok(());
        }

        let model = formulation.build_variant(instance, &reports[0].variant, stop)?;
        reports[0].size = Some(model.size());
        let planes = CuttingPlanes::new(&model, stop)?;
        let first = match planes.first_bound() {
            LpBound::Optimal(value) => Computed::Complete(value),
            LpBound::CutShort(value) => Computed::CutShort(value),
            _ => Computed::Unavailable(self.why_no_solution().into()),
        };
        self.record(&mut reports[0], Ok(first));
        reports[0].seconds = started.elapsed().as_secs_f64();

        let first_seconds = reports[0].seconds;
        self.run_loops(&planes, &mut reports[1..], first_seconds)?;

        if self.root_cuts
            && let Some(cut) = after_root_cuts(instance, &model, self.best, stop)
        {
            let report = &mut reports[0];
            report.after_root_cuts = report.value.map(|value| cut.max(value));
            report.cut_short |= stop.is_raised();
        }
        Ok(())
    }

    /// Each family has a loop of its own. All together go on from the one that has come furthest, and so
    /// end no lower than any.
    fn run_loops(
        &self,
        planes: &CuttingPlanes,
        reports: &mut [BoundReport],
        first_seconds: f64,
    ) -> Result<(), ModelError> {
        let stop = &self.limits.stop;
        let singles = reports.iter().filter(|own| own.cuts.len() == 1).count();
        let (alone, together) = reports.split_at_mut(singles);
        let share = if together.is_empty() {
            1.0
        } else {
            ALONE_SHARE
        };
        let alone_stop = stop.after(stop.remaining().map(|left| left.mul_f64(share)));

        let mut loops: Vec<_> = alone.iter().map(|_| (planes.start(), Ok(()))).collect();
        let mut jobs: Vec<_> = alone.iter_mut().zip(&mut loops).collect();
        let threads = self.limits.thread_count();
        if threads > 1 {
            // The last family takes far the longest.
            jobs.reverse();
        }
        in_parallel(jobs, threads, |(report, (own, result))| {
            *result = self.run_loop(own, report, first_seconds, &alone_stop);
        });
        loops.iter().try_for_each(|(_, result)| result.clone())?;

        let height = |at: &usize| alone[*at].value.unwrap_or(f64::INFINITY);
        let furthest = (0..singles).max_by(|a, b| height(a).total_cmp(&height(b)));
        if let Some((at, report)) = furthest.zip(together.first_mut()) {
            self.run_loop(&mut loops[at].0, report, alone[at].seconds, stop)?;
        }
        Ok(())
    }

    /// The loop has taken so many seconds before.
    fn run_loop(
        &self,
        own: &mut Loop,
        report: &mut BoundReport,
        seconds: f64,
        stop: &Stop,
    ) -> Result<(), ModelError> {
        let started = Instant::now();
        let relaxation = own.run(&report.cuts, &mut |_| Vec::new(), stop)?;
        report.seconds = seconds + started.elapsed().as_secs_f64();
        report.size = Some(relaxation.model.size());
        report.rounds = relaxation.rounds;
        report.added_cuts = relaxation.cuts;
        report.value = relaxation.bound;
        report.cut_short = relaxation.cut_short;
        report.reason = relaxation
            .bound
            .is_none()
            .then(|| self.why_no_solution().into());
        Ok(())
    }

    fn why_no_solution(&self) -> &'static str {
        match self.best {
            Some(_) => "HiGHS found no solution of the LP, though it has one",
            None => "the LP has no solution, so k colors are too few",
        }
    }

    /// Gives each report this reason for having no value.
    pub(super) fn refuse(&self, reports: &mut [BoundReport], reason: &str) {
        for report in reports {
            self.record(report, Ok(Computed::Unavailable(reason.into())));
        }
    }

    fn record(&self, report: &mut BoundReport, computed: Result<Computed, ModelError>) {
        let is_over_memory = self.limits.stop.reason() == Some(StopReason::MemoryLimit);
        let (value, cut_short, reason) = match computed {
            Ok(Computed::Complete(value)) => (Some(value), false, None),
            Ok(Computed::CutShort(value)) => (Some(value), true, None),
            Ok(Computed::Unavailable(reason)) => (None, false, Some(reason)),
            Err(ModelError::Stopped) if is_over_memory => (None, true, Some(OVER_MEMORY.into())),
            Err(error) => (None, error == ModelError::Stopped, Some(error.to_string())),
        };

        let is_semidefinite = matches!(report.bound, Bound::Semidefinite | Bound::SemidefiniteCuts);
        report.value = value.map(|value| in_user_units(&self.prepared.instance, value));
        report.reason = reason;
        report.cut_short = cut_short;
        report.omits_capacity = is_semidefinite && self.prepared.kernel().is_limited();
    }
}

/// This bound is HiGHS's own word, so there is none if the `best` coloring refutes it.
fn after_root_cuts(
    instance: &Instance,
    model: &Model,
    best: Option<&Coloring>,
    stop: &Stop,
) -> Option<f64> {
    let incumbent = Incumbent::new(instance, stop.clone(), 0.0);
    let mut settings = MipSettings::default();
    settings.root_only = true;
    let run = model.solve(&incumbent, &settings).ok()?;

    let known = best.and_then(|coloring| instance.rigidity(coloring).ok());
    if run.infeasible || known.is_some_and(|rigidity| rigidity < incumbent.bound()) {
        return None;
    }
    Some(instance.unit().to_f64(incumbent.bound()))
}
