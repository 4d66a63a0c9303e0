//! Lower bounds side by side: each formulation's LP bound, and the bounds that need no model.

use std::time::{Duration, Instant};

use robcol_core::{Coloring, Cost, Decimal, Incumbent, Instance, ModelSize, Stop, StopReason};
use robcol_exact::{
    Computed, balance_bound, semidefinite_bound, semidefinite_cuts_bound, set_partitioning_bound,
    subgraph_bound,
};
use robcol_model::{Formulation, LpBound, MipSettings, Model, ModelError};

use crate::prepared::Prepared;
use crate::search::has_room_for_model;
use crate::watch::Watcher;
use crate::{Error, Settings, solve};

/// The search for the best coloring gets at most this long.
const SEARCH_TIME: Duration = Duration::from_secs(3);
/// Values are rounded to this many places past the unit,
const EXTRA_PLACES: i32 = 4;
/// which floats have room for up to this many units.
const FINE_BELOW: f64 = 1e11;
const OVER_MEMORY: &str = "the model needs more memory than the limit";

/// A lower bound that can be computed on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bound {
    /// A formulation's LP relaxation. That of set partitioning comes from column generation.
    Relaxation(Formulation),
    /// The most even split of weights found from the penalties.
    Balance,
    /// The semidefinite relaxation.
    Semidefinite,
    /// Dense subgraphs that share no penalized pair.
    Subgraphs,
    /// The semidefinite relaxation with cuts.
    SemidefiniteCuts,
}

impl Bound {
    /// Every bound.
    pub const ALL: &[Self] = &[
        Self::Relaxation(Formulation::Assignment),
        Self::Relaxation(Formulation::AssignmentStrong),
        Self::Relaxation(Formulation::Representatives),
        Self::Relaxation(Formulation::RepresentativesStrong),
        Self::Relaxation(Formulation::SetPartitioning),
        Self::Balance,
        Self::Semidefinite,
        Self::Subgraphs,
        Self::SemidefiniteCuts,
    ];

    /// Its name in options and in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Relaxation(formulation) => formulation.name(),
            Self::Balance => "balance",
            Self::Semidefinite => "semidefinite",
            Self::Subgraphs => "subgraphs",
            Self::SemidefiniteCuts => "semidefinite-cuts",
        }
    }
}

/// Which bounds to compute, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BoundSettings {
    /// The bounds, in the order wanted.
    pub bounds: Vec<Bound>,
    /// The time for all of them together. Each gets an equal share of what is left.
    pub time_limit: Option<Duration>,
    /// Also run HiGHS's root cuts on the compact models.
    pub root_cuts: bool,
    /// Cancels the computation; what is left is then reported as not computed.
    pub stop: Stop,
    /// The threads of the search for the best coloring; `None` uses every core. Each bound uses
    /// one.
    pub threads: Option<usize>,
    /// As [`Settings::memory_limit`]. A model that would not fit is reported as not computed.
    pub memory_limit: usize,
    /// As [`Settings::process_memory_limit`], for each bound.
    pub process_memory_limit: Option<usize>,
}

impl Default for BoundSettings {
    fn default() -> Self {
        Self::within(&Settings::default())
    }
}

impl BoundSettings {
    /// All bounds, within the limits of a solve.
    pub fn within(limits: &Settings) -> Self {
        Self {
            bounds: Bound::ALL.to_vec(),
            time_limit: limits.time_limit,
            root_cuts: false,
            stop: limits.stop.clone(),
            threads: limits.threads,
            memory_limit: limits.memory_limit,
            process_memory_limit: limits.process_memory_limit,
        }
    }

    /// The limits of the next step, if `steps` are left that share the time of `whole`.
    fn share(&self, whole: &Stop, steps: usize) -> Settings {
        Settings {
            stop: whole.after(whole.remaining().map(|time| time / steps as u32)),
            threads: self.threads,
            memory_limit: self.memory_limit,
            process_memory_limit: self.process_memory_limit,
            ..Settings::default()
        }
    }
}

/// One bound. Values are in the user's units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoundReport {
    /// Which.
    pub bound: Bound,
    /// No valid coloring has a lower rigidity.
    pub value: Option<f64>,
    /// Why there is no value.
    pub reason: Option<String>,
    /// A limit was reached: the value is valid, but may be below the bound's true strength.
    pub cut_short: bool,
    /// The instance has a capacity that this bound leaves out. The value is valid all the same.
    pub omits_capacity: bool,
    /// The model's size. For set partitioning, that of the columns generated.
    pub size: Option<ModelSize>,
    /// HiGHS's bound after its cuts at the root, if that was asked for.
    pub after_root_cuts: Option<f64>,
    /// The time that the value took.
    pub seconds: f64,
}

impl BoundReport {
    fn not_begun(bound: Bound) -> Self {
        Self {
            bound,
            value: None,
            reason: Some("stopped before it began".into()),
            cut_short: true,
            omits_capacity: false,
            size: None,
            after_root_cuts: None,
            seconds: 0.0,
        }
    }
}

/// All bounds on one instance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoundsReport {
    /// The rigidity of the best coloring that a short search found.
    pub best_rigidity: Option<Cost>,
    /// The same in the user's units, and by the penalties as they were given.
    pub exact_best_rigidity: Option<Decimal>,
    /// The bounds, in the order asked for.
    pub bounds: Vec<BoundReport>,
}

/// Computes the bounds, and a good coloring to hold them against.
pub fn bounds(instance: &Instance, settings: &BoundSettings) -> Result<BoundsReport, Error> {
    let stop = settings.stop.after(settings.time_limit);
    let search = Settings {
        time_limit: Some(SEARCH_TIME),
        ..settings.share(&stop, settings.bounds.len() + 1)
    };
    let best = solve(instance, &search)?;
    let report_of = |bounds| BoundsReport {
        best_rigidity: best.rigidity,
        exact_best_rigidity: best.exact_rigidity(),
        bounds,
    };

    // Preparing rules for the bounds can take a second, and there is no time left to use them.
    if stop.is_raised() && !instance.rules().is_empty() {
        return Ok(report_of(
            settings
                .bounds
                .iter()
                .copied()
                .map(BoundReport::not_begun)
                .collect(),
        ));
    }

    let prepared = Prepared::new(instance)?;
    let instance = &prepared.instance;
    let cause = prepared.simple_cause().map(|cause| cause.text);

    // The compact models are the slowest, so they go last and get the time that the others leave.
    let mut order: Vec<_> = settings.bounds.iter().copied().enumerate().collect();
    order.sort_by_cached_key(|&(_, bound)| match bound {
        Bound::Relaxation(formulation) if !stop.is_raised() => {
            formulation.check_size(instance).unwrap_or(0)
        }
        _ => 0,
    });

    let mut reports = Vec::new();
    for (done, &(at, bound)) in order.iter().enumerate() {
        let limits = settings.share(&stop, order.len() - done);
        let watcher = Watcher::new(&limits);
        let limits = Settings {
            stop: watcher.stop.clone(),
            ..limits
        };
        let best = best.coloring.as_ref();
        let computation = Computation {
            prepared: &prepared,
            best,
            limits: &limits,
        };
        let report = match &cause {
            Some(cause) => computation.report(bound, Ok(Computed::Unavailable(cause.clone()))),
            None => watcher.run(|| computation.run(bound, settings.root_cuts))?,
        };
        reports.push((at, report));
    }
    reports.sort_by_key(|&(at, _)| at);
    Ok(report_of(
        reports.into_iter().map(|(_, report)| report).collect(),
    ))
}

/// What one bound is computed from.
struct Computation<'a> {
    prepared: &'a Prepared,
    best: Option<&'a Coloring>,
    limits: &'a Settings,
}

impl Computation<'_> {
    fn run(&self, bound: Bound, root_cuts: bool) -> BoundReport {
        let started = Instant::now();
        let kernel = self.prepared.kernel();
        let stop = &self.limits.stop;

        let mut size = None;
        let of_kernel = match bound {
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
                    size = generated;
                    computed
                })
            }
            Bound::Relaxation(formulation) => return self.run_model(formulation, root_cuts),
        };

        let paid = self.prepared.mapping.paid() as f64;
        let report = self.report(bound, of_kernel.map(|computed| computed.plus(paid)));
        BoundReport {
            size,
            seconds: started.elapsed().as_secs_f64(),
            ..report
        }
    }

    /// The bound of a compact model, which has rows of its own for the rules.
    fn run_model(&self, formulation: Formulation, root_cuts: bool) -> BoundReport {
        let started = Instant::now();
        let instance = &self.prepared.instance;
        let stop = &self.limits.stop;

        let mut model = None;
        let computed = if stop.is_raised() {
            Err(ModelError::Stopped)
        } else if has_room_for_model(instance, formulation, self.limits) == Ok(false) {
            Ok(Computed::Unavailable(OVER_MEMORY.into()))
        } else {
            let built = formulation.build(instance, stop);
            built.and_then(|built| relaxation(model.insert(built), self.best.is_some(), stop))
        };
        let mut report = self.report(Bound::Relaxation(formulation), computed);
        report.seconds = started.elapsed().as_secs_f64();
        report.size = model.as_ref().map(Model::size);

        if root_cuts
            && let Some(model) = &model
            && let Some(cut) = after_root_cuts(instance, model, self.best, stop)
        {
            report.after_root_cuts = report.value.map(|value| cut.max(value));
            report.cut_short |= stop.is_raised();
        }
        report
    }

    /// With no size and no time.
    fn report(&self, bound: Bound, computed: Result<Computed, ModelError>) -> BoundReport {
        let is_over_memory = self.limits.stop.reason() == Some(StopReason::MemoryLimit);
        let (value, cut_short, reason) = match computed {
            Ok(Computed::Complete(value)) => (Some(value), false, None),
            Ok(Computed::CutShort(value)) => (Some(value), true, None),
            Ok(Computed::Unavailable(reason)) => (None, false, Some(reason)),
            Err(ModelError::Stopped) if is_over_memory => (None, true, Some(OVER_MEMORY.into())),
            Err(error) => (None, error == ModelError::Stopped, Some(error.to_string())),
        };

        let is_semidefinite = matches!(bound, Bound::Semidefinite | Bound::SemidefiniteCuts);
        BoundReport {
            value: value.map(|value| in_user_units(&self.prepared.instance, value)),
            reason,
            cut_short,
            omits_capacity: is_semidefinite && self.prepared.kernel().is_limited(),
            ..BoundReport::not_begun(bound)
        }
    }
}

fn relaxation(model: &Model, has_coloring: bool, stop: &Stop) -> Result<Computed, ModelError> {
    Ok(match model.lp_bound(stop)? {
        LpBound::Optimal(value) => Computed::Complete(value),
        LpBound::CutShort(value) => Computed::CutShort(value),
        _ if has_coloring => {
            Computed::Unavailable("HiGHS found no solution of the LP, though it has one".into())
        }
        _ => Computed::Unavailable("the LP has no solution, so k colors are too few".into()),
    })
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

/// Rounds to a few places past the unit. Rigidities are whole units, so that cannot pass one; where
/// floats are too coarse for it, the value is lowered instead.
fn in_user_units(instance: &Instance, units: f64) -> f64 {
    if units.abs() < FINE_BELOW {
        let fine = (units * 10f64.powi(EXTRA_PLACES)).round() as Cost;
        instance
            .unit()
            .decimal(fine)
            .shifted(-EXTRA_PLACES)
            .to_f64()
    } else {
        instance
            .unit()
            .to_f64((units - units.abs() * 4.0 * f64::EPSILON).ceil() as Cost)
    }
}
