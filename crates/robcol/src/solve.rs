//! One solve: the choice of method, and the outcome that it earns.

use robcol_check::Certificate;
use robcol_core::{
    Coloring, Cost, Incumbent, Instance, Outcome, Progress, Status, Stop, StopReason,
};
use robcol_exact::{Options, Reduction, Search, Selection, balance_bound};
use robcol_heuristics::{Heuristic, LocalSearch};
use robcol_model::{Formulation, MipRun, MipSettings, ModelError};

use crate::watch::{Snapshot, Watcher};
use crate::{Error, Method, Settings};

/// What a nonzero of a model takes in good_lp and in HiGHS together, before any search.
const BYTES_PER_NONZERO: u64 = 300;
/// HiGHS is slow beside annealing, so its warm start gets this many times the quick effort.
const MODEL_WARM_START: u64 = 8;

/// Solves the instance. Without a limit, an exact method ends with an optimum or a proof that there
/// is no coloring. At a limit it returns the best coloring and a valid bound.
pub fn solve(instance: &Instance, settings: &Settings) -> Result<Outcome, Error> {
    solve_with_progress(instance, settings, |_| {})
}

/// [`solve`], calling `progress` on this thread while it runs.
pub fn solve_with_progress(
    instance: &Instance,
    settings: &Settings,
    mut progress: impl FnMut(&Snapshot),
) -> Result<Outcome, Error> {
    Ok(Run::new(instance, settings, &mut progress)?.finish(false)?.0)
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
    settings.method.can_certify()?;
    let (outcome, certificate) = Run::new(instance, settings, &mut progress)?.finish(true)?;
    Ok((
        outcome,
        certificate.ok_or_else(|| Error::Internal("the search kept no certificate".into()))?,
    ))
}

struct Run<'a> {
    instance: &'a Instance,
    settings: &'a Settings,
    stop: Stop,
    watcher: Watcher<'a>,
}

impl<'a> Run<'a> {
    fn new(
        instance: &'a Instance,
        settings: &'a Settings,
        progress: &'a mut dyn FnMut(&Snapshot),
    ) -> Result<Self, Error> {
        settings.validate()?;
        settings
            .start
            .as_ref()
            .map(|start| instance.rigidity(start))
            .transpose()
            .map_err(Error::Start)?;
        Ok(Self {
            instance,
            settings,
            stop: settings.stop.after(settings.time_limit),
            watcher: Watcher::new(progress),
        })
    }

    fn finish(mut self, certify: bool) -> Result<(Outcome, Option<Certificate>), Error> {
        let (mut outcome, certificate) = match self.settings.method {
            Method::Auto => self.exact(Selection::All, certify)?,
            Method::BranchAndPrice => self.exact(Selection::BranchAndPrice, certify)?,
            Method::Semidefinite => self.exact(Selection::Semidefinite, certify)?,
            Method::Model(formulation) => (self.model(formulation)?, None),
            Method::Heuristic(heuristic) => (self.heuristic(heuristic)?, None),
        };
        let within_gap = outcome.gap().is_some_and(|gap| gap <= self.settings.gap);
        outcome.stopped = match outcome.status {
            Status::Optimal | Status::Infeasible => StopReason::Proved,
            _ if within_gap => StopReason::GapLimit,
            _ => self.stop.reason().unwrap_or(outcome.stopped),
        };
        outcome.seconds = self.watcher.started.elapsed().as_secs_f64();
        (outcome.method, outcome.seed) = (self.settings.method.name(), self.settings.seed);
        outcome.history = self.watcher.history;
        outcome.history.push(Progress {
            seconds: outcome.seconds,
            rigidity: outcome.rigidity,
            lower_bound: outcome.lower_bound,
        });
        Ok((outcome, certificate))
    }

    /// Rescores the coloring on the instance as it was given, and refuses to contradict itself.
    fn outcome(
        &self,
        coloring: Option<Coloring>,
        bound: Cost,
        infeasible: bool,
        out_of_memory: bool,
    ) -> Result<Outcome, Error> {
        let bound = if infeasible { 0 } else { bound };
        let mut outcome = Outcome::new(self.instance, coloring, bound)
            .map_err(|error| Error::Internal(error.to_string()))?;
        if outcome.rigidity.is_some_and(|rigidity| infeasible || rigidity < bound) {
            return Err(Error::Internal("a proof contradicts a valid coloring".into()));
        }
        outcome.status = if infeasible { Status::Infeasible } else { outcome.status };
        outcome.stopped =
            if out_of_memory { StopReason::MemoryLimit } else { StopReason::Finished };
        Ok(outcome)
    }

    fn exact(
        &mut self,
        selection: Selection,
        certify: bool,
    ) -> Result<(Outcome, Option<Certificate>), Error> {
        let settings = self.settings;
        let mut options = Options::default();
        options.threads = settings.thread_count();
        options.seed = settings.seed;
        options.memory = settings.memory_limit;
        options.heuristics = settings.warm_start;
        options.selection = selection;
        options.certify = certify;
        let reduction = Reduction::new(self.instance, &self.stop);
        let search = Search::new(&reduction, settings.start.as_ref(), settings.gap, &self.stop);
        let report = self.watcher.watch(
            || search.run(&options),
            || (search.rigidity(), search.bound()),
            || search.coloring(),
        )??;
        let mut outcome = self.outcome(
            search.coloring(),
            search.bound(),
            report.infeasible,
            report.out_of_memory,
        )?;
        let started = settings.start.as_ref().and_then(|start| self.instance.rigidity(start).ok());
        outcome.warm_start = started.or(report.warm_start.filter(|_| settings.warm_start));
        outcome.bound_from = report.bound_from;
        outcome.clique = report.clique;
        outcome.root_bound = Some(report.root_bound);
        outcome.nodes = report.nodes;
        outcome.moves = report.moves;
        outcome.model = report.model;
        outcome.work = report.work;
        outcome.threads = options.threads;
        Ok((outcome, report.certificate))
    }

    fn incumbent(&self) -> Incumbent<'a> {
        let incumbent = Incumbent::new(self.instance, self.stop.clone(), self.settings.gap);
        self.settings.start.clone().map(|start| incumbent.offer(start));
        incumbent
    }

    fn watch<T: Send>(
        &mut self,
        incumbent: &Incumbent,
        work: impl FnOnce() -> T + Send,
    ) -> Result<T, Error> {
        self.watcher.watch(
            work,
            || (incumbent.rigidity(), incumbent.bound()),
            || incumbent.coloring(),
        )
    }

    fn model(&mut self, formulation: Formulation) -> Result<Outcome, Error> {
        let (instance, settings, incumbent) = (self.instance, self.settings, self.incumbent());
        let out_of_memory =
            formulation.check_size(instance)? * BYTES_PER_NONZERO > settings.memory_limit as u64;
        let mut mip = MipSettings::default();
        (mip.threads, mip.seed, mip.gap) = (settings.thread_count(), settings.seed, settings.gap);
        let (mut moves, mut warm_start, mut size) = (0, None, None);
        let run = self.watch(&incumbent, || {
            if settings.warm_start && settings.start.is_none() {
                moves = LocalSearch::new(settings.seed)
                    .improve(&incumbent, MODEL_WARM_START * LocalSearch::quick_effort(instance));
            }
            warm_start = incumbent.rigidity();
            if out_of_memory {
                return Ok(MipRun::default());
            }
            let model = formulation.build(instance, incumbent.stop())?;
            size = Some(model.size());
            model.solve(&incumbent, &mip)
        })?;
        let run = match run {
            Err(ModelError::Stopped) => MipRun::default(),
            other => other?,
        };
        let bound = incumbent.bound();
        let mut outcome =
            self.outcome(incumbent.coloring(), bound, run.infeasible, out_of_memory)?;
        outcome.bound_from.extend((bound > 0 || run.infeasible).then_some("highs"));
        (outcome.warm_start, outcome.root_bound, outcome.model) =
            (warm_start, Some(run.root_bound), size);
        (outcome.nodes, outcome.moves, outcome.threads) = (run.nodes, moves, mip.threads);
        Ok(outcome)
    }

    fn heuristic(&mut self, heuristic: Heuristic) -> Result<Outcome, Error> {
        let (instance, settings, incumbent) = (self.instance, self.settings, self.incumbent());
        let out_of_memory = 2 * LocalSearch::memory(instance) > settings.memory_limit;
        let moves = self.watch(&incumbent, || {
            incumbent.raise_bound(balance_bound(instance, incumbent.stop()));
            if out_of_memory {
                0
            } else {
                robcol_heuristics::run(heuristic, &settings.parameters, &incumbent, settings.seed)
            }
        })?;
        let mut outcome =
            self.outcome(incumbent.coloring(), incumbent.bound(), false, out_of_memory)?;
        outcome.bound_from.extend((incumbent.bound() > 0).then_some("balance"));
        outcome.moves = moves;
        Ok(outcome)
    }
}
