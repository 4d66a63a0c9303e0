//! One search by the chosen method, watched from the caller's thread.

use std::time::Instant;

use robcol_check::{Certificate, Claim};
use robcol_core::{
    Coloring, Cost, Incumbent, Instance, Outcome, Progress, Status, Stop, StopReason,
};
use robcol_exact::{Options, Reduction, Search, Selection, balance_bound};
use robcol_heuristics::{Heuristic, LocalSearch};
use robcol_model::{Formulation, MipRun, MipSettings, ModelError};

use crate::cause::Cause;
use crate::view::View;
use crate::watch::Watcher;
use crate::{Error, Method, Settings, Snapshot, Solution};

/// What a nonzero of a model takes in good_lp and in HiGHS together, before any search.
const BYTES_PER_NONZERO: u64 = 300;
/// HiGHS is slow beside annealing, so its warm start gets this many times the quick effort.
const MODEL_WARM_START: u64 = 8;

/// What the searches of one solve share. Each is on the instance, or on a form of it whose bounds
/// hold for it.
pub(crate) struct Searcher<'a> {
    given: &'a Instance,
    settings: &'a Settings,
    certify: bool,
    callback: &'a mut dyn FnMut(&Snapshot),
    watcher: Watcher,
    started: Instant,
    /// In the unit of the given instance.
    pub(crate) history: Vec<Progress>,
}

impl<'a> Searcher<'a> {
    pub(crate) fn new(
        given: &'a Instance,
        settings: &'a Settings,
        certify: bool,
        callback: &'a mut dyn FnMut(&Snapshot),
    ) -> Self {
        let watcher = Watcher::new(settings);
        let started = Instant::now();
        Self { given, settings, certify, callback, watcher, started, history: Vec::new() }
    }

    pub(crate) fn stop(&self) -> &Stop {
        &self.watcher.stop
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub(crate) fn search(
        &mut self,
        instance: &Instance,
        start: Option<&Coloring>,
    ) -> Result<Solution, Error> {
        let view = &View::new(instance)?;
        if let Some(Cause { text, parts }) = view.simple_cause() {
            let mut outcome = checked_outcome(instance, start.cloned(), None, false)?;
            outcome.bound_from.push("rules");
            outcome.cause = Some(text);
            let certificate =
                self.certify.then(|| Certificate::new(instance, Claim::Infeasible, parts));
            return Ok(Solution { outcome, certificate });
        }
        let outcome = match self.settings.method {
            Method::Auto => return self.exact(view, start, Selection::All),
            Method::BranchAndPrice => return self.exact(view, start, Selection::BranchAndPrice),
            Method::Semidefinite => return self.exact(view, start, Selection::Semidefinite),
            Method::Model(formulation) => self.model(view, start, formulation)?,
            Method::Heuristic(heuristic) => self.heuristic(view, start, heuristic)?,
        };
        Ok(Solution { outcome, certificate: None })
    }

    /// What a short anneal finds.
    pub(crate) fn quick_coloring(
        &mut self,
        instance: &Instance,
    ) -> Result<Option<Coloring>, Error> {
        let view = View::new(instance)?;
        if view.simple_cause().is_some() || !self.has_room_to_anneal(view.instance()) {
            return Ok(None);
        }
        Ok(self.anneal(&view, 1)?.0)
    }

    /// What `length` times the quick effort finds, and the moves.
    fn anneal(&mut self, view: &View, length: u64) -> Result<(Option<Coloring>, u64), Error> {
        let incumbent = self.incumbent(view, None);
        let mut search = LocalSearch::new(self.settings.seed);
        let effort = length * LocalSearch::quick_effort(view.instance());
        let moves =
            self.watch_incumbent(view, &incumbent, || search.improve(&incumbent, effort))?;
        Ok((incumbent.coloring().map(|found| view.lifted(found)), moves))
    }

    fn exact(
        &mut self,
        view: &View,
        start: Option<&Coloring>,
        selection: Selection,
    ) -> Result<Solution, Error> {
        let settings = self.settings;
        let mut options = Options::default();
        options.threads = settings.thread_count();
        options.seed = settings.seed;
        options.memory = settings.memory_limit;
        options.heuristics = settings.warm_start;
        options.selection = selection;
        options.certify = self.certify;
        let stop = self.stop().clone();
        let reduction = Reduction::new(view.instance(), &stop);
        let lowered = start.map(|start| view.lowered(start));
        let search = Search::new(&reduction, lowered.as_ref(), settings.gap, &stop);
        let report = self.watch(
            view,
            || search.run(&options),
            || (search.rigidity(), search.bound()),
            || search.coloring(),
        )??;
        let bound = (!report.infeasible).then(|| view.cost(search.bound()));
        let coloring = search.coloring().map(|found| view.lifted(found));
        let mut outcome = checked_outcome(view.whole, coloring, bound, report.out_of_memory)?;
        let started = start.and_then(|start| view.whole.rigidity(start).ok());
        let annealed = report.warm_start.filter(|_| settings.warm_start);
        outcome.warm_start = started.or(annealed.map(|cost| view.cost(cost)));
        outcome.bound_from = report.bound_from;
        match view.causes() {
            Some(causes) => outcome.cause = report.clique.map(|clique| causes.of_clique(&clique)),
            None => outcome.clique = report.clique,
        }
        outcome.root_bound = Some(view.cost(report.root_bound));
        outcome.nodes = report.nodes;
        outcome.moves = report.moves;
        outcome.model = report.model;
        outcome.work = report.work;
        outcome.threads = options.threads;
        let claim = bound.map_or(Claim::Infeasible, Claim::LowerBound);
        let certificate =
            report.certificate.map(|own| Certificate::new(view.whole, claim, own.parts));
        Ok(Solution { outcome, certificate })
    }

    fn model(
        &mut self,
        view: &View,
        start: Option<&Coloring>,
        formulation: Formulation,
    ) -> Result<Outcome, Error> {
        let (settings, instance) = (self.settings, view.whole);
        let out_of_memory = !has_room_for_model(instance, formulation, settings)?;
        let (start, moves) = match start {
            None if settings.warm_start => self.anneal(view, MODEL_WARM_START)?,
            given => (given.cloned(), 0),
        };
        let view = &View::unchanged(instance);
        let incumbent = self.incumbent(view, start.as_ref());
        let warm_start = incumbent.rigidity();
        let mut mip = MipSettings::default();
        mip.threads = settings.thread_count();
        mip.seed = settings.seed;
        mip.gap = settings.gap;
        let mut size = None;
        let run = self.watch_incumbent(view, &incumbent, || {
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
        let bound = (!run.infeasible).then(|| incumbent.bound());
        let out_of_memory = out_of_memory || run.out_of_memory;
        let mut outcome = checked_outcome(instance, incumbent.coloring(), bound, out_of_memory)?;
        if bound != Some(0) {
            outcome.bound_from.push("highs");
        }
        outcome.warm_start = warm_start;
        outcome.root_bound = Some(run.root_bound);
        outcome.model = size;
        outcome.nodes = run.nodes;
        outcome.moves = moves;
        outcome.threads = mip.threads;
        Ok(outcome)
    }

    fn heuristic(
        &mut self,
        view: &View,
        start: Option<&Coloring>,
        heuristic: Heuristic,
    ) -> Result<Outcome, Error> {
        let (settings, instance) = (self.settings, view.instance());
        let incumbent = self.incumbent(view, start);
        let out_of_memory = !self.has_room_to_anneal(instance);
        let moves = self.watch_incumbent(view, &incumbent, || {
            incumbent.raise_bound(balance_bound(instance, incumbent.stop()));
            if out_of_memory {
                return 0;
            }
            robcol_heuristics::run(heuristic, &settings.parameters, &incumbent, settings.seed)
        })?;
        let bound = incumbent.bound();
        let coloring = incumbent.coloring().map(|found| view.lifted(found));
        let mut outcome =
            checked_outcome(view.whole, coloring, Some(view.cost(bound)), out_of_memory)?;
        if bound > 0 {
            outcome.bound_from.push("balance");
        }
        outcome.moves = moves;
        Ok(outcome)
    }

    fn has_room_to_anneal(&self, instance: &Instance) -> bool {
        2 * LocalSearch::memory(instance) <= self.settings.memory_limit
    }

    fn incumbent<'b>(&self, view: &'b View, start: Option<&Coloring>) -> Incumbent<'b> {
        let incumbent = Incumbent::new(view.instance(), self.stop().clone(), self.settings.gap);
        if let Some(start) = start {
            incumbent.offer(view.lowered(start));
        }
        incumbent
    }

    fn watch_incumbent<T: Send>(
        &mut self,
        view: &View,
        incumbent: &Incumbent,
        work: impl FnOnce() -> T + Send,
    ) -> Result<T, Error> {
        let bounds = || (incumbent.rigidity(), incumbent.bound());
        self.watch(view, work, bounds, || incumbent.coloring())
    }

    /// Runs `work`, and meanwhile reports what `bounds` and `coloring` say about the view.
    fn watch<T: Send>(
        &mut self,
        view: &View,
        work: impl FnOnce() -> T + Send,
        bounds: impl Fn() -> (Option<Cost>, Cost),
        coloring: impl Fn() -> Option<Coloring>,
    ) -> Result<T, Error> {
        let searched = view.whole;
        let coloring = || coloring().map(|found| view.lifted(found));
        let in_given_unit = |cost| self.given.unit().floor(searched.unit().decimal(cost));
        self.watcher.watch(work, || {
            let (rigidity, bound) = bounds();
            let (rigidity, bound) = (rigidity.map(|cost| view.cost(cost)), view.cost(bound));
            let progress = Progress {
                seconds: self.started.elapsed().as_secs_f64(),
                rigidity: rigidity.map(in_given_unit),
                lower_bound: in_given_unit(bound),
            };
            let values = |progress: &Progress| (progress.rigidity, progress.lower_bound);
            if self.history.last().map(values) != Some(values(&progress)) {
                self.history.push(progress);
            }
            (self.callback)(&Snapshot {
                progress,
                instance: self.given,
                searched,
                lower_bound: searched.unit().decimal(bound),
                coloring: &coloring,
                settings: self.settings,
                watcher: &self.watcher,
            });
        })
    }
}

/// Whether the model, with HiGHS's copy of it, fits the limit on memory. One that is over the limit
/// on all models is an error.
pub(crate) fn has_room_for_model(
    instance: &Instance,
    formulation: Formulation,
    settings: &Settings,
) -> Result<bool, ModelError> {
    Ok(formulation.check_size(instance)? * BYTES_PER_NONZERO <= settings.memory_limit as u64)
}

/// Rescores the coloring, and refuses to contradict itself. No `bound` means that there is no coloring.
pub(crate) fn checked_outcome(
    instance: &Instance,
    coloring: Option<Coloring>,
    bound: Option<Cost>,
    out_of_memory: bool,
) -> Result<Outcome, Error> {
    let mut outcome =
        Outcome::new(instance, coloring, bound.unwrap_or(0)).map_err(Error::internal)?;
    if outcome.rigidity.is_some_and(|rigidity| bound.is_none_or(|bound| rigidity < bound)) {
        return Err(Error::internal("a proof contradicts a valid coloring"));
    }
    if bound.is_none() {
        outcome.status = Status::Infeasible;
    }
    if out_of_memory {
        outcome.stopped = StopReason::MemoryLimit;
    }
    Ok(outcome)
}
