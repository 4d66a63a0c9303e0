//! Lower bounds side by side: each formulation's LP bound, and the bounds that need no model.

mod computation;

use std::time::Duration;

use robcol_core::{Coloring, Cost, Decimal, Instance, ModelSize, Status, Stop};
use robcol_model::{Cuts, Formulation, Order, Variant};

use self::computation::Computation;
use crate::prepared::Prepared;
use crate::watch::Watcher;
use crate::{Error, Settings, solve};

/// The search for the best coloring gets at most this long.
const SEARCH_TIME: Duration = Duration::from_secs(3);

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

    /// Its formulation, if that is a compact one. Set partitioning implies every known cut.
    fn compact(self) -> Option<Formulation> {
        match self {
            Self::Relaxation(Formulation::SetPartitioning) => None,
            Self::Relaxation(formulation) => Some(formulation),
            _ => None,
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
    /// Each model that depends on the order of the vertices is bounded with each of these, or else with its
    /// own.
    pub orders: Vec<Order>,
    /// Families of rows, which are left out of each model in which they are optional.
    pub without: Vec<String>,
    /// Each compact model is also bounded with each of these families alone, and with all together.
    pub cuts: Vec<Cuts>,
    /// Cancels the computation; what is left is then reported as not computed.
    pub stop: Stop,
    /// The threads of the search for the best coloring; `None` uses every core. Each bound uses
    /// one, but a model's families of cuts run side by side.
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
            orders: Vec::new(),
            without: Vec::new(),
            cuts: Vec::new(),
            stop: limits.stop.clone(),
            threads: limits.threads,
            memory_limit: limits.memory_limit,
            process_memory_limit: limits.process_memory_limit,
        }
    }

    /// The reports to fill in, in lists that are each computed together.
    fn plan(&self, instance: &Instance) -> Result<Vec<Vec<BoundReport>>, Error> {
        let mut cut_sets: Vec<_> = self.cuts.iter().map(|&family| vec![family]).collect();
        if self.cuts.len() > 1 {
            cut_sets.push(self.cuts.clone());
        }

        let mut plan = Vec::new();
        for &bound in &self.bounds {
            let Some(formulation) = bound.compact() else {
                plan.push(vec![BoundReport::not_begun(bound)]);
                continue;
            };
            for variant in self.variants(formulation) {
                variant.check(formulation, instance)?;
                let report = |cuts: &[Cuts]| BoundReport {
                    variant: variant.clone(),
                    cuts: cuts.to_vec(),
                    ..BoundReport::not_begun(bound)
                };
                let with_cuts = cut_sets.iter().map(|cuts| report(cuts));
                plan.push([report(&[])].into_iter().chain(with_cuts).collect());
            }
        }
        Ok(plan)
    }

    /// The ways in which the formulation's model is built.
    pub fn variants(&self, formulation: Formulation) -> Vec<Variant> {
        let is_optional = |rows: &&String| formulation.optional_rows().contains(&rows.as_str());
        let variant = |order: Option<&Order>| {
            let mut variant = Variant::default();
            variant.order = order.cloned();
            variant.without = self.without.iter().filter(is_optional).cloned().collect();
            variant
        };

        if self.orders.is_empty() || !formulation.has_order() {
            return vec![variant(None)];
        }
        self.orders.iter().map(Some).map(variant).collect()
    }

    /// Refuses rows to leave out that are optional in none of the models.
    fn check_without(&self, instance: &Instance) -> Result<(), Error> {
        let models = self.bounds.iter().filter_map(|bound| bound.compact());
        let richest = models.max_by_key(|formulation| formulation.optional_rows().len());
        let mut variant = Variant::default();
        variant.without.clone_from(&self.without);
        Ok(variant.check(richest.unwrap_or(Formulation::SetPartitioning), instance)?)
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
    /// The time that the value took. With cuts, that includes the LPs from which it went on.
    pub seconds: f64,
    /// How its model was varied.
    pub variant: Variant,
    /// The families of cuts that were separated. The size then counts those that stayed tight.
    pub cuts: Vec<Cuts>,
    /// How often cuts were added.
    pub rounds: usize,
    /// How many were added in all.
    pub added_cuts: usize,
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
            variant: Variant::default(),
            cuts: Vec::new(),
            rounds: 0,
            added_cuts: 0,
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
    /// Whether that coloring is proved optimal.
    pub best_is_optimal: bool,
    /// The bounds, in the order asked for.
    pub bounds: Vec<BoundReport>,
}

/// Computes the bounds, and a good coloring to hold them against.
pub fn bounds(instance: &Instance, settings: &BoundSettings) -> Result<BoundsReport, Error> {
    settings.check_without(instance)?;
    let mut plan = settings.plan(instance)?;
    let stop = settings.stop.after(settings.time_limit);
    let search = Settings {
        time_limit: Some(SEARCH_TIME),
        ..settings.share(&stop, plan.len() + 1)
    };
    let best = solve(instance, &search)?;

    // Preparing rules for the bounds can take a second, which needs time to be left to use them.
    if !stop.is_raised() || instance.rules().is_empty() {
        compute(
            &mut plan,
            &Prepared::new(instance)?,
            best.coloring.as_ref(),
            settings,
            &stop,
        )?;
    }
    Ok(BoundsReport {
        best_rigidity: best.rigidity,
        exact_best_rigidity: best.exact_rigidity(),
        best_is_optimal: best.status == Status::Optimal,
        bounds: plan.concat(),
    })
}

fn compute(
    plan: &mut [Vec<BoundReport>],
    prepared: &Prepared,
    best: Option<&Coloring>,
    settings: &BoundSettings,
    stop: &Stop,
) -> Result<(), Error> {
    // The compact models are the slowest, so they go last and get the time that the others leave.
    let mut order: Vec<_> = plan.iter_mut().collect();
    order.sort_by_cached_key(|reports| match reports[0].bound {
        Bound::Relaxation(formulation) if !stop.is_raised() => {
            formulation.check_size(&prepared.instance).unwrap_or(0)
        }
        _ => 0,
    });

    let cause = prepared.simple_cause();
    let count = order.len();
    for (done, reports) in order.into_iter().enumerate() {
        let limits = settings.share(stop, count - done);
        let watcher = Watcher::new(&limits);
        let limits = Settings {
            stop: watcher.stop.clone(),
            ..limits
        };
        let computation = Computation {
            prepared,
            best,
            limits: &limits,
            root_cuts: settings.root_cuts,
        };
        match &cause {
            Some(cause) => computation.refuse(reports, &cause.text),
            None => watcher.run(|| computation.run(reports))?,
        }
    }
    Ok(())
}
