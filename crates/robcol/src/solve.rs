//! One solve, from the settings to the outcome that it earns.
//!
//! Most instances take one search. Where a few huge penalties make the unit so coarse that the
//! others are lost, the search is on the instance with its penalties capped just above the rigidity
//! of a known coloring. That has the same optimum, and a finer unit.

use robcol_check::Certificate;
use robcol_core::{Coloring, Cost, Decimal, Instance, Outcome, Progress, Status, StopReason};
use robcol_model::Model;

use crate::prepared::Prepared;
use crate::search::Searcher;
use crate::{Error, Method, Settings, Snapshot};

/// A cost of this many units loses too little by rounding to change a status.
const FINE_ENOUGH: Cost = 1_000_000_000;

/// An outcome, and its certificate if one was asked for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The result.
    pub outcome: Outcome,
    /// The proof of its lower bound, or of its infeasibility.
    pub certificate: Option<Certificate>,
}

/// Solves the instance. Without a limit, an exact method ends with an optimum or a proof that there
/// is no coloring. At a limit it returns the best coloring and a valid bound.
pub fn solve(instance: &Instance, settings: &Settings) -> Result<Outcome, Error> {
    solve_with_progress(instance, settings, |_| {})
}

/// [`solve`], calling `progress` on this thread while it runs. [`Snapshot::stop`] ends the solve.
/// If `progress` panics, the solve ends and the panic goes on to the caller.
pub fn solve_with_progress(
    instance: &Instance,
    settings: &Settings,
    mut progress: impl FnMut(&Snapshot),
) -> Result<Outcome, Error> {
    Ok(run(instance, settings, false, &mut progress)?.outcome)
}

/// [`solve_with_progress`], with a proof of the outcome's lower bound or of its infeasibility.
///
/// ```
/// use robcol::{Claim, Settings, Stop, formats::Gnp};
///
/// let instance = Gnp::new(30, 10).generate()?;
/// let (outcome, certificate) = robcol::certify(&instance, &Settings::default(), |_| {})?;
/// let proved = robcol::check(&instance, &certificate, &Stop::new())?;
/// assert_eq!(Some(proved), outcome.rigidity.map(Claim::LowerBound));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn certify(
    instance: &Instance,
    settings: &Settings,
    mut progress: impl FnMut(&Snapshot),
) -> Result<(Outcome, Certificate), Error> {
    let Solution {
        outcome,
        certificate,
    } = run(instance, settings, true, &mut progress)?;
    Ok((
        outcome,
        certificate.ok_or_else(|| Error::internal("the search kept no certificate"))?,
    ))
}

pub(crate) fn run(
    instance: &Instance,
    settings: &Settings,
    certify: bool,
    progress: &mut dyn FnMut(&Snapshot),
) -> Result<Solution, Error> {
    if certify {
        settings.method.can_certify()?;
    }
    check(instance, settings)?;

    let mut searcher = Searcher::new(instance, settings, certify, progress);
    let mut solution = if instance.is_rounded() {
        search_rounded(instance, settings, &mut searcher)?
    } else {
        searcher.search(&Prepared::new(instance)?, settings.start.as_ref())?
    };
    finish(&mut solution.outcome, searcher, settings);
    Ok(solution)
}

/// [`run`] for a model that has been built.
pub(crate) fn run_model(
    model: &Model,
    settings: &Settings,
    progress: &mut dyn FnMut(&Snapshot),
) -> Result<Outcome, Error> {
    let instance = model.instance();
    check(instance, settings)?;

    let mut searcher = Searcher::new(instance, settings, false, progress);
    let prepared = Prepared::new(instance)?;
    let mut outcome = searcher.model(
        &prepared,
        settings.start.as_ref(),
        model.formulation(),
        Some(model),
    )?;
    if instance.is_rounded() {
        outcome = outcome.restated_for(instance).map_err(Error::internal)?;
    }
    outcome.is_about_model = !model.has_every_coloring();
    finish(&mut outcome, searcher, settings);
    Ok(outcome)
}

fn check(instance: &Instance, settings: &Settings) -> Result<(), Error> {
    settings.validate()?;
    settings.can_honor(instance.rules())?;
    if let Method::Model(formulation) = settings.method {
        settings.variant.check(formulation, instance)?;
    }
    if let Some(start) = &settings.start {
        instance.rigidity(start).map_err(Error::Start)?;
    }
    Ok(())
}

/// Adds how the run went.
fn finish(outcome: &mut Outcome, searcher: Searcher, settings: &Settings) {
    outcome.stopped = match outcome.status {
        Status::Optimal | Status::Infeasible => StopReason::Proved,
        _ if is_within_gap(outcome, settings) => StopReason::GapLimit,
        _ => searcher.stop().reason().unwrap_or(outcome.stopped),
    };
    outcome.seconds = searcher.seconds();
    outcome.method = settings.method.name();
    outcome.seed = settings.seed;
    outcome.history = searcher.history;
    outcome.history.push(Progress {
        seconds: outcome.seconds,
        rigidity: outcome.rigidity,
        lower_bound: outcome.lower_bound,
    });
}

fn is_within_gap(outcome: &Outcome, settings: &Settings) -> bool {
    outcome.gap().is_some_and(|gap| gap <= settings.gap)
}

/// The instance capped above the coloring's rigidity, if its unit is then finer than it is as
/// `prepared`.
fn finer(given: &Instance, prepared: &Prepared, coloring: Option<&Coloring>) -> Option<Prepared> {
    // Negative penalties could make up for so much of a capped one.
    let rigidity = given.exact_rigidity(coloring?).ok()?;
    let rigidity = rigidity.plus(given.exact_rigidity_floor().negated());
    if rigidity.is_zero() {
        return None;
    }

    let capped = Prepared::capped(given, Some(rigidity.magnitude() + 1)).ok()?;
    let is_finer = capped.instance.unit().exponent() < prepared.instance.unit().exponent();
    is_finer.then_some(capped)
}

/// Searches again for as long as a finer unit could close what rounding has left open.
fn search_rounded(
    instance: &Instance,
    settings: &Settings,
    searcher: &mut Searcher,
) -> Result<Solution, Error> {
    let mut prepared = Prepared::new(instance)?;
    let mut start = settings.start.clone();
    if has_mostly_coarse_costs(instance) {
        if start.is_none() && settings.warm_start {
            start = searcher.quick_coloring(&prepared)?;
        }
        prepared = finer(instance, &prepared, start.as_ref()).unwrap_or(prepared);
    }

    loop {
        let Solution {
            outcome,
            certificate,
        } = searcher.search(&prepared, start.as_ref())?;
        let is_coarse = outcome
            .rigidity
            .is_some_and(|cost| cost.abs() < FINE_ENOUGH);
        let is_closed = outcome.status == Status::Optimal || is_within_gap(&outcome, settings);
        let mut outcome = outcome.restated_for(instance).map_err(Error::internal)?;
        keep_better(&mut outcome, start, instance)?;

        let is_open = outcome.status == Status::Feasible && !is_within_gap(&outcome, settings);
        let can_gain = is_open && (is_coarse || is_closed) && !searcher.stop().is_raised();
        if can_gain && let Some(next) = finer(instance, &prepared, outcome.coloring.as_ref()) {
            prepared = next;
            start = outcome.coloring;
        } else {
            return Ok(Solution {
                outcome,
                certificate,
            });
        }
    }
}

/// A coloring that is better by the rounded penalties can be worse by the true ones.
fn keep_better(
    outcome: &mut Outcome,
    start: Option<Coloring>,
    instance: &Instance,
) -> Result<(), Error> {
    let started = start
        .as_ref()
        .and_then(|start| instance.exact_rigidity(start).ok());
    if started.is_some() && started < outcome.exact_rigidity() {
        outcome.coloring = start;
        *outcome = outcome
            .clone()
            .restated_for(instance)
            .map_err(Error::internal)?;
    }
    Ok(())
}

/// Whether rounding has taken much from most penalties, as when a few others are huge.
fn has_mostly_coarse_costs(instance: &Instance) -> bool {
    let mut coarse = 0usize;
    let mut fine = 0usize;
    let is_coarse = |penalty: Decimal| instance.unit().floor(penalty.abs()) < FINE_ENOUGH;
    for v in 0..instance.vertex_count() {
        for (_, penalty) in instance.exact_listed(v) {
            if is_coarse(penalty) {
                coarse += 1;
            } else {
                fine += 1;
            }
        }
    }
    let (factor, _) = instance.exact_product();
    coarse > fine || !factor.is_zero() && is_coarse(factor)
}
