//! Models and starts for other solvers, made within the limits of a solve.

use robcol_core::{Coloring, Instance};
use robcol_heuristics::Heuristic;
use robcol_model::{Formulation, Model, Variant};

use crate::{Error, Method, Settings, solve};

/// Builds a model to [write](Model::write), or to [import](Model::import) a solution of. Of the
/// settings it takes the limits on time and on the process's memory.
pub fn build_model<'a>(
    instance: &'a Instance,
    formulation: Formulation,
    settings: &Settings,
) -> Result<Model<'a>, Error> {
    crate::model::build(instance, formulation, &Variant::default(), settings)
}

/// The annealer's coloring, to [write as a start](Model::write_start). Of the settings it takes the
/// limits and the seed.
pub fn start_for_model(instance: &Instance, settings: &Settings) -> Result<Coloring, Error> {
    let settings = Settings {
        method: Method::Heuristic(Heuristic::Anneal),
        ..settings.limits()
    };
    let coloring = solve(instance, &settings)?.coloring;
    coloring.ok_or_else(|| Error::Stopped("the annealer found no valid coloring".into()))
}
