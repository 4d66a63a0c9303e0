//! A formulation as an object: vary it, add rows and cuts, relax it and solve it.
//!
//! ```
//! use robcol::model::{self, Cuts, Order, Row, Sense, Variant};
//! use robcol::{Formulation, Settings, formats::Gnp};
//!
//! let instance = Gnp::new(12, 5).generate()?;
//! let settings = Settings::default();
//! let mut variant = Variant::default();
//! variant.order = Some(Order::Degree);
//! let mut own = model::build(&instance, Formulation::Representatives, &variant, &settings)?;
//!
//! let plain = own.relax(&[], &settings.stop)?;
//! let with_cuts = own.relax(Cuts::ALL, &settings.stop)?;
//! assert!(plain.bound <= with_cuts.bound);
//!
//! // The first vertex is to represent its class.
//! let first = own.positions()["x_1_1"];
//! own.add_row(&Row::new([(first, 1.0)], Sense::Equal, 1.0))?;
//! assert!(model::solve(&own, &settings, |_| {})?.is_about_model);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::time::Duration;

use robcol_core::{Instance, Outcome, StopReason};
use robcol_exact::{Computed, set_partitioning_bound};
pub use robcol_model::{Cuts, Meaning, Order, Relaxation, Row, Sense, Variable, Variant};
use robcol_model::{Formulation, LpBound, Model, ModelError};

use crate::prepared::Prepared;
use crate::watch::Watcher;
use crate::{Error, Method, Settings, Snapshot};

/// Column generation starts from the classes of the best coloring that is found in this time.
const START_TIME: Duration = Duration::from_millis(500);

/// Builds a model. Of the settings it takes the limits on time and on the process's memory.
pub fn build<'a>(
    instance: &'a Instance,
    formulation: Formulation,
    variant: &Variant,
    settings: &Settings,
) -> Result<Model<'a>, Error> {
    let watcher = Watcher::new(settings);
    match watcher.run(|| formulation.build_variant(instance, variant, &watcher.stop))? {
        Err(ModelError::Stopped) if watcher.stop.reason() == Some(StopReason::MemoryLimit) => Err(
            Error::Stopped("the model needs more memory than the limit".into()),
        ),
        built => Ok(built?),
    }
}

/// Solves the model with HiGHS, as [`solve_with_progress`](crate::solve_with_progress) does a
/// formulation. It starts from the given coloring or the annealer's, if its rows admit that.
pub fn solve(
    model: &Model,
    settings: &Settings,
    mut progress: impl FnMut(&Snapshot),
) -> Result<Outcome, Error> {
    let settings = Settings {
        method: Method::Model(model.formulation()),
        ..settings.clone()
    };
    crate::solve::run_model(model, &settings, &mut progress)
}

/// The relaxation of set partitioning, by column generation. Its model has just the columns that were
/// generated, but its bound holds for all.
///
/// With vertices that go together, or with negative penalties, it has all columns, of which there may be
/// too many. Of the settings it takes the limits and the seed.
pub fn generate_columns<'a>(
    instance: &'a Instance,
    settings: &Settings,
) -> Result<Relaxation<'a>, Error> {
    let settings = settings.limits().with_clock_started();
    let prepared = Prepared::new(instance)?;

    // Otherwise the kernel's vertices or costs are not the model's.
    let is_same = instance.rules().together.is_empty() && !instance.has_negative_penalties();
    if !is_same || prepared.simple_cause().is_some() {
        let model = build(
            instance,
            Formulation::SetPartitioning,
            &Variant::default(),
            &settings,
        )?;
        return Ok(model.relax(&[], &settings.stop)?);
    }

    let search = Settings {
        time_limit: Some(START_TIME),
        ..settings.clone()
    };
    let best = crate::solve(instance, &search)?.coloring;
    let start = best.map(|best| prepared.mapping.down(&best));
    let watcher = Watcher::new(&settings);
    let generate = || set_partitioning_bound(prepared.kernel(), start.as_ref(), &watcher.stop);
    let (computed, lp) = watcher.run(generate)??;

    let Some(lp) = lp else {
        return Err(Error::Input(
            "the instance is too large for column generation".into(),
        ));
    };
    let model = Model::of_sets(instance, &lp.sets)?;
    Ok(match computed {
        Computed::Complete(bound) => {
            Relaxation::new(model, LpBound::Optimal(bound), Some((lp.values, lp.duals)))
        }
        Computed::CutShort(bound) => Relaxation::new(model, LpBound::CutShort(bound), None),
        Computed::Unavailable(_) => Relaxation::new(model, LpBound::Infeasible, None),
    })
}
