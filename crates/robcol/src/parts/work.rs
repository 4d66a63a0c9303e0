//! Working on one job.

use std::time::Instant;

use robcol_core::search::Incumbent;
use robcol_core::{Coloring, Instance};
use robcol_exact::Selection;

use super::messages::{Answer, Job};
use super::shared::{SharedInstance, options};
use crate::watch::Watcher;
use crate::{Error, Method, Settings};

/// The job has a good coloring already, so heuristics get this much of their usual share.
const HEURISTICS_FACTOR: f64 = 0.1;

/// How a running job keeps in touch. `()` does nothing.
pub trait Exchange {
    /// Called with the answer so far, whenever a case has ended and others are left.
    fn save(&mut self, _answer: &Answer) {}

    /// Called with each coloring that is better than all that the job knew of.
    fn tell(&mut self, _coloring: &Coloring) {}

    /// Called about ten times a second, for a coloring that another job has found. A better one
    /// shortens the work.
    fn ask(&mut self) -> Option<Coloring> {
        None
    }
}

impl Exchange for () {}

/// Searches the job's cases in turn, until they are closed or a limit is reached. What an `earlier`
/// answer has proved is checked, and kept.
pub fn work(
    instance: &Instance,
    job: &Job,
    earlier: Option<Answer>,
    settings: &Settings,
    exchange: &mut dyn Exchange,
) -> Result<Answer, Error> {
    settings.validate()?;
    let settings = settings.with_clock_started();
    let started = Instant::now();
    let shared = SharedInstance::of_job(instance, job)?;
    let best = shared.incumbent();
    let mut answer = shared.resume(job, earlier, &best, &settings)?;

    let mut options = options(&settings, HEURISTICS_FACTOR);
    if job.method == Method::BranchAndPrice.name() {
        options.selection = Selection::BranchAndPrice;
    } else if job.method == Method::Semidefinite.name() {
        options.selection = Selection::Semidefinite;
    }

    // A coloring is passed on only if it is this job's own, and still the best.
    let mut told = best.rigidity();
    let mut keep_in_touch = |exchange: &mut dyn Exchange| {
        let own = best.rigidity();
        shared.offer(&best, exchange.ask());
        if own != told
            && own == best.rigidity()
            && let Some(coloring) = shared.coloring(&best)
        {
            exchange.tell(&coloring);
        }
        told = best.rigidity();
    };

    let watcher = Watcher::new(&settings);
    let seconds_before = answer.seconds;
    for (at, case) in job.cases.iter().enumerate() {
        keep_in_touch(exchange);
        if answer.closes(case, &best) || watcher.stop.is_raised() {
            continue;
        }
        let searched = shared.search(case, &best, &options, &watcher, &mut || {
            keep_in_touch(exchange)
        })?;
        answer.nodes += searched.nodes;

        // Of two proofs for the case, the stronger stays.

        answer
            .proofs
            .retain(|old| old.case != *case || old.claim > searched.proof.claim);
        if answer.proofs.iter().all(|old| old.case != *case) {
            answer.proofs.push(searched.proof);
        }

        answer.coloring = shared
            .coloring(&best)
            .map(|coloring| coloring.colors().to_vec());
        answer.seconds = seconds_before + started.elapsed().as_secs_f64();
        if at + 1 < job.cases.len() {
            exchange.save(&answer);
        }
    }

    keep_in_touch(exchange);
    answer.coloring = shared
        .coloring(&best)
        .map(|coloring| coloring.colors().to_vec());
    answer.is_finished = job.cases.iter().all(|case| answer.closes(case, &best));
    Ok(answer)
}

impl SharedInstance {
    /// What holds of an earlier answer. Its coloring and the job's go to `best`.
    pub(super) fn resume(
        &self,
        job: &Job,
        earlier: Option<Answer>,
        best: &Incumbent,
        settings: &Settings,
    ) -> Result<Answer, Error> {
        self.offer(best, job.coloring.clone().map(Coloring::numbered));
        let mut answer = earlier.unwrap_or_else(|| job.news(None));
        self.accept(answer.version, &answer.subject)?;
        self.offer(best, answer.coloring());
        for proof in std::mem::take(&mut answer.proofs) {
            answer.proofs.extend(self.checked(proof, settings)?);
        }
        Ok(answer)
    }
}
