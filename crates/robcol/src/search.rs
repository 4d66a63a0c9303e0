//! One search by the chosen method, watched from the caller's thread.

use std::time::Instant;

use robcol_check::Claim;
use robcol_core::search::{Effort, Incumbent, Kernel};
use robcol_core::{Coloring, Cost, Instance, Outcome, Progress, Status, Stop, StopReason};
use robcol_exact::{Budget, Options, Reduction, Search, Selection, balance_bound};
use robcol_heuristics::{Heuristic, LocalSearch};
use robcol_model::{Formulation, MipRun, MipSettings, Model, ModelError};

use crate::cause::Cause;
use crate::prepared::Prepared;
use crate::watch::Watcher;
use crate::{Error, Method, Settings, Snapshot, Solution};

/// What a nonzero of a model takes in good_lp and in HiGHS together, before any search.
const BYTES_PER_NONZERO: u64 = 300;
/// HiGHS is slow beside annealing, so its warm start gets this many times the quick effort.
const MODEL_WARM_START: u64 = 8;

/// What the searches of one solve share. Each is on the instance as it was [prepared](Prepared) in
/// some way.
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

/// How a running search stands, in the costs and colorings of the prepared instance.
struct Standing<'a> {
    rigidity: &'a dyn Fn() -> Option<Cost>,
    bound: &'a dyn Fn() -> Cost,
    coloring: &'a dyn Fn() -> Option<Coloring>,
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
        Self {
            given,
            settings,
            certify,
            callback,
            watcher,
            started,
            history: Vec::new(),
        }
    }

    pub(crate) fn stop(&self) -> &Stop {
        &self.watcher.stop
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub(crate) fn search(
        &mut self,
        prepared: &Prepared,
        start: Option<&Coloring>,
    ) -> Result<Solution, Error> {
        if let Some(Cause { text, parts }) = prepared.simple_cause() {
            let mut outcome =
                checked_outcome(&prepared.instance, start.cloned(), Claim::Infeasible)?;
            outcome.bound_from.push("rules");
            outcome.cause = Some(text);
            let certificate = self
                .certify
                .then(|| prepared.certificate(Claim::Infeasible, parts));
            return Ok(Solution {
                outcome,
                certificate,
            });
        }

        let outcome = match self.settings.method {
            Method::Auto => return self.exact(prepared, start, Selection::All),
            Method::BranchAndPrice => {
                return self.exact(prepared, start, Selection::BranchAndPrice);
            }
            Method::Semidefinite => return self.exact(prepared, start, Selection::Semidefinite),
            Method::Model(formulation) => self.model(prepared, start, formulation, None)?,
            Method::Heuristic(heuristic) => self.heuristic(prepared, start, heuristic)?,
        };
        Ok(Solution {
            outcome,
            certificate: None,
        })
    }

    /// What a short anneal finds.
    pub(crate) fn quick_coloring(
        &mut self,
        prepared: &Prepared,
    ) -> Result<Option<Coloring>, Error> {
        if prepared.simple_cause().is_some() || !self.has_room_to_anneal(prepared.kernel()) {
            return Ok(None);
        }
        Ok(self.anneal(prepared, 1)?.0)
    }

    /// What `length` times the quick effort finds, and the moves.
    fn anneal(
        &mut self,
        prepared: &Prepared,
        length: u64,
    ) -> Result<(Option<Coloring>, Effort), Error> {
        let incumbent = self.incumbent(prepared, None);
        let mut search = LocalSearch::new(self.settings.seed);
        let effort = length * LocalSearch::quick_effort(prepared.kernel());
        let moves =
            self.watch_incumbent(prepared, &incumbent, || search.improve(&incumbent, effort))?;
        Ok((prepared.coloring(&incumbent), moves))
    }

    fn exact(
        &mut self,
        prepared: &Prepared,
        start: Option<&Coloring>,
        selection: Selection,
    ) -> Result<Solution, Error> {
        let settings = self.settings;
        let mut options = Options::default();
        options.threads = settings.thread_count();
        options.seed = settings.seed;
        options.budget = Budget::new(settings.memory_limit);
        options.heuristics = settings.warm_start;
        options.selection = selection;
        options.skipped.clone_from(&settings.skip);
        options.certify = self.certify;

        let mapping = &prepared.mapping;
        let stop = self.stop().clone();
        let reduction = Reduction::new(prepared.kernel(), &stop);
        let lowered = start.map(|start| mapping.down(start));
        let search = Search::new(&reduction, lowered.as_ref(), settings.gap, &stop);
        let standing = Standing {
            rigidity: &|| search.rigidity().map(|cost| mapping.cost_up(cost)),
            bound: &|| mapping.cost_up(search.bound()),
            coloring: &|| search.coloring().map(|found| mapping.up(&found)),
        };
        let report = self.watch(prepared, &standing, || search.run(&options))??;

        let claim = prepared.claim(report.claim);
        let mut outcome = checked_outcome(&prepared.instance, (standing.coloring)(), claim)?;
        if report.out_of_memory {
            outcome.stopped = StopReason::MemoryLimit;
        }

        outcome.warm_start = start.and_then(|start| prepared.instance.rigidity(start).ok());
        if outcome.warm_start.is_none() && settings.warm_start {
            outcome.warm_start = report.warm_start.map(|cost| mapping.cost_up(cost));
        }
        // With rules, a clique's vertices are not the user's own.
        if prepared.instance.rules().is_empty() {
            outcome.clique = report.clique;
        } else {
            outcome.cause = report
                .clique
                .map(|clique| prepared.clique_in_words(&clique));
        }
        outcome.bound_from = report.bound_from;
        outcome.root_bound = Some(mapping.cost_up(report.root_bound));
        outcome.nodes = report.nodes;
        outcome.moves = report.moves;
        outcome.model = report.model;
        outcome.work = report.work;
        outcome.threads = options.threads;

        let certificate = self
            .certify
            .then(|| prepared.certificate(claim, report.parts));
        Ok(Solution {
            outcome,
            certificate,
        })
    }

    /// Solves the formulation's model, which is built here unless it has been.
    pub(crate) fn model(
        &mut self,
        prepared: &Prepared,
        start: Option<&Coloring>,
        formulation: Formulation,
        built: Option<&Model>,
    ) -> Result<Outcome, Error> {
        let settings = self.settings;
        let instance = &prepared.instance;
        let out_of_memory = !has_room_for_model(instance, formulation, settings)?;
        let can_anneal = settings.warm_start && prepared.simple_cause().is_none();
        let (start, moves) = match start {
            None if can_anneal => self.anneal(prepared, MODEL_WARM_START)?,
            given => (given.cloned(), 0),
        };

        // A model has rows for the rules, so it takes the instance and not its kernel.
        let incumbent = robcol_core::Incumbent::new(instance, self.stop().clone(), settings.gap);
        if let Some(start) = start
            && built.is_none_or(|model| model.admits(&start))
        {
            incumbent.offer(start);
        }
        let warm_start = incumbent.rigidity();

        let mut mip = MipSettings::default();
        mip.threads = settings.thread_count();
        mip.seed = settings.seed;
        mip.gap = settings.gap;
        let standing = Standing {
            rigidity: &|| incumbent.rigidity(),
            bound: &|| incumbent.bound(),
            coloring: &|| incumbent.coloring(),
        };
        let mut size = None;
        let run = self.watch(prepared, &standing, || {
            if out_of_memory {
                return Ok(MipRun::default());
            }
            let model = match built {
                Some(model) => model,
                None => {
                    &formulation.build_variant(instance, &settings.variant, incumbent.stop())?
                }
            };
            size = Some(model.size());
            model.solve(&incumbent, &mip)
        })?;
        let run = match run {
            Err(ModelError::Stopped) => MipRun::default(),
            other => other?,
        };

        let claim = if run.infeasible {
            Claim::Infeasible
        } else {
            Claim::LowerBound(incumbent.bound())
        };
        let mut outcome = checked_outcome(instance, incumbent.coloring(), claim)?;
        if out_of_memory || run.out_of_memory {
            outcome.stopped = StopReason::MemoryLimit;
        }
        if claim != Claim::LowerBound(instance.rigidity_floor()) {
            outcome.bound_from.push("highs");
        }
        outcome.warm_start = warm_start;
        outcome.root_bound = Some(run.root_bound.min(incumbent.bound()));
        outcome.model = size;
        outcome.nodes = run.nodes;
        outcome.moves = moves;
        outcome.threads = mip.threads;
        Ok(outcome)
    }

    fn heuristic(
        &mut self,
        prepared: &Prepared,
        start: Option<&Coloring>,
        heuristic: Heuristic,
    ) -> Result<Outcome, Error> {
        let settings = self.settings;
        let kernel = prepared.kernel();
        let incumbent = self.incumbent(prepared, start);
        let out_of_memory = !self.has_room_to_anneal(kernel);
        let moves = self.watch_incumbent(prepared, &incumbent, || {
            incumbent.raise_bound(balance_bound(kernel, incumbent.stop()));
            if out_of_memory {
                return 0;
            }
            robcol_heuristics::run(heuristic, &settings.parameters, &incumbent, settings.seed)
        })?;

        let claim = prepared.claim(Claim::LowerBound(incumbent.bound()));
        let mut outcome =
            checked_outcome(&prepared.instance, prepared.coloring(&incumbent), claim)?;
        if out_of_memory {
            outcome.stopped = StopReason::MemoryLimit;
        }
        if incumbent.bound() > 0 {
            outcome.bound_from.push("balance");
        }
        outcome.moves = moves;
        Ok(outcome)
    }

    fn has_room_to_anneal(&self, kernel: &Kernel) -> bool {
        Budget::new(self.settings.memory_limit).tables_that_fit(LocalSearch::memory(kernel)) > 0
    }

    fn incumbent<'b>(&self, prepared: &'b Prepared, start: Option<&Coloring>) -> Incumbent<'b> {
        prepared.incumbent(start, self.stop().clone(), self.settings.gap)
    }

    fn watch_incumbent<T: Send>(
        &mut self,
        prepared: &Prepared,
        incumbent: &Incumbent,
        work: impl FnOnce() -> T + Send,
    ) -> Result<T, Error> {
        let standing = Standing {
            rigidity: &|| {
                incumbent
                    .rigidity()
                    .map(|cost| prepared.mapping.cost_up(cost))
            },
            bound: &|| prepared.mapping.cost_up(incumbent.bound()),
            coloring: &|| prepared.coloring(incumbent),
        };
        self.watch(prepared, &standing, work)
    }

    /// Runs `work`, and meanwhile reports how it stands.
    fn watch<T: Send>(
        &mut self,
        prepared: &Prepared,
        standing: &Standing,
        work: impl FnOnce() -> T + Send,
    ) -> Result<T, Error> {
        let searched = &prepared.instance;
        let in_given_unit = |cost| self.given.unit().floor(searched.unit().decimal(cost));
        self.watcher.watch(work, || {
            let rigidity = (standing.rigidity)();
            let bound = (standing.bound)();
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
                coloring: standing.coloring,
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

/// Rescores the coloring, and refuses to contradict itself.
pub(crate) fn checked_outcome(
    instance: &Instance,
    coloring: Option<Coloring>,
    claim: Claim,
) -> Result<Outcome, Error> {
    let bound = match claim {
        Claim::LowerBound(bound) => bound,
        Claim::Infeasible => instance.rigidity_floor(),
    };
    let mut outcome = Outcome::new(instance, coloring, bound).map_err(Error::internal)?;
    if outcome
        .rigidity
        .is_some_and(|rigidity| claim > Claim::LowerBound(rigidity))
    {
        return Err(Error::internal("a proof contradicts a valid coloring"));
    }
    if claim == Claim::Infeasible {
        outcome.status = Status::Infeasible;
    }
    Ok(outcome)
}
