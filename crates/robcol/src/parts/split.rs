//! Dividing a proof into jobs of about equal difficulty.

use std::time::{Duration, Instant};

use robcol_core::search::{CAP_EXPONENTS, with_whole_costs};
use robcol_core::{Instance, Stop};

use super::messages::{Answer, Job, VERSION};
use super::pieces::{Cutter, Piece};
use super::pilot::{PilotTree, largest_tree};
use super::shared::{SharedInstance, options};
use crate::watch::Watcher;
use crate::{Error, Method, Settings};

/// The most parts of one split. Each can be split again.
pub const MAX_PARTS: usize = 10_000;

/// The time of the search, if there is no limit.
const USUAL_TIME: Duration = Duration::from_secs(10);
/// The search has this share of a time limit, and the rest is for dividing and for the files.
const SEARCH_SHARE: f64 = 0.9;
/// Every job has to beat the search's coloring, so heuristics get this many times their usual
/// share.
const HEURISTICS_FACTOR: f64 = 4.0;
/// Choosing the cap gets this long even where no time is left, since the jobs cannot change it.
const LEAST_TIME: Duration = Duration::from_millis(200);
/// A cap that is above every penalty.
const IDLE_CAP_EXPONENT: i32 = *CAP_EXPONENTS.end();
/// Choosing the cap gets this fraction of the search's time.
const CAP_TIME_FRACTION: u32 = 4;

/// A proof, or one job of it, in parts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// What was split.
    pub whole: Job,
    /// The parts. They are fewer than asked for only if there is nothing left to branch on.
    pub jobs: Vec<Job>,
    /// The coloring and the bounds of the search that came first. A join uses them as it does any
    /// answer.
    pub start: Answer,
}

/// Searches for a while, and then divides the proof into `count` jobs. The search takes nearly all
/// of the time limit, or else ten seconds.
pub fn split(instance: &Instance, count: usize, settings: &Settings) -> Result<Plan, Error> {
    split_copy(instance, instance, count, settings)
}

/// [`split`] for jobs that will read the instance from a file. They are for the `copy` that was
/// read back, and their joined certificate holds for the `original` too.
pub fn split_copy(
    original: &Instance,
    copy: &Instance,
    count: usize,
    settings: &Settings,
) -> Result<Plan, Error> {
    let settings = settings.with_clock_started();
    let mut search = with_deadline(&settings, count)?;
    if let Some(start) = &search.start {
        copy.rigidity(start).map_err(Error::Start)?;
    }

    let mut cap_exponent = None;
    if copy.is_rounded() {
        // Only a solve knows whether its penalties should be capped.
        let mut short = Settings {
            start: search.start.take(),
            ..search.limits()
        };
        short.time_limit = search.stop.remaining().map(|left| left / CAP_TIME_FRACTION);
        if short.time_limit < Some(LEAST_TIME) {
            short.stop = Stop::new();
            short.time_limit = Some(LEAST_TIME);
        }
        let (outcome, certificate) = crate::certify(copy, &short, |_| {})?;
        search.start = outcome.coloring;
        cap_exponent = certificate.cap_exponent;
    }
    let cap_exponent = cap_that_suits_both(original, copy, cap_exponent)?;

    let shared = SharedInstance::new(copy, cap_exponent)?;
    let whole = Job {
        version: VERSION,
        subject: shared.subject.clone(),
        method: Method::Auto.name().into(),
        cases: vec![Vec::new()],
        coloring: None,
    };
    let known = whole.news(None);
    divide(&shared, whole, known, count, &search, &settings.stop)
}

/// A cap under which both have the same costs. A file leaves out the pairs that cost just the
/// default, which can change the unit. So does capping, so even a cap that cuts nothing makes the
/// two alike.
fn cap_that_suits_both(
    original: &Instance,
    copy: &Instance,
    wanted: Option<i32>,
) -> Result<Option<i32>, Error> {
    for cap_exponent in [wanted, wanted.or(Some(IDLE_CAP_EXPONENT))] {
        let Ok(first) = with_whole_costs(original, cap_exponent) else {
            continue;
        };
        let Ok(second) = with_whole_costs(copy, cap_exponent) else {
            continue;
        };
        // A file lists products pair by pair, and those are rounded in another way.
        let rounds_alike = !original.is_rounded() || first.product() == second.product();
        if first.unit() == second.unit() && rounds_alike {
            return Ok(cap_exponent);
        }
    }
    Err(Error::Input(
        "JSON lists its products pair by pair, and then they have another unit, so no certificate \
         would fit: convert it to JSON, and split that"
            .into(),
    ))
}

/// [`split`] for a job that is too hard. The cases that an `earlier` answer to it has closed are
/// kept.
pub fn split_again(
    instance: &Instance,
    job: &Job,
    earlier: Option<Answer>,
    count: usize,
    settings: &Settings,
) -> Result<Plan, Error> {
    if let Some(start) = &settings.start {
        instance.rigidity(start).map_err(Error::Start)?;
    }
    let shared = SharedInstance::of_job(instance, job)?;
    let best = shared.incumbent();
    shared.offer(&best, settings.start.clone());

    let settings = settings.with_clock_started();
    let known = shared.resume(job, earlier, &best, &settings)?;
    let search = Settings {
        start: shared.coloring(&best),
        ..with_deadline(&settings, count)?
    };
    divide(&shared, job.clone(), known, count, &search, &settings.stop)
}

/// The settings of the search, which always has a time limit. The clock of `settings` has started.
fn with_deadline(settings: &Settings, count: usize) -> Result<Settings, Error> {
    settings.validate()?;
    if !(1..=MAX_PARTS).contains(&count) {
        return Err(Error::Setting("there must be from 1 to 10000 parts"));
    }
    let left = settings.stop.remaining();
    let time_limit = Some(left.map_or(USUAL_TIME, |left| left.mul_f64(SEARCH_SHARE)));
    Ok(Settings {
        time_limit,
        ..settings.clone()
    }
    .with_clock_started())
}

/// `settings` are those of the search, and `deadline` is the caller's own.
fn divide(
    shared: &SharedInstance,
    whole: Job,
    known: Answer,
    count: usize,
    settings: &Settings,
    deadline: &Stop,
) -> Result<Plan, Error> {
    if !shared.has_room_for_cases(settings.memory_limit) {
        let reason =
            "a part lists every penalty, and this instance has too many for the memory limit";
        return Err(Error::Input(reason.into()));
    }

    let started = Instant::now();
    let best = shared.incumbent();
    shared.offer(&best, settings.start.clone());
    let open: Vec<_> = whole
        .cases
        .iter()
        .filter(|case| !known.closes(case, &best))
        .collect();
    if open.is_empty() {
        return Err(Error::Input(
            "it is finished, so there is nothing to split".into(),
        ));
    }

    // Each open case gets a short search, for its pilot tree.
    let options = options(settings, HEURISTICS_FACTOR);
    let mut start = whole.news(None);
    let mut trees = Vec::new();
    let mut method = Method::Auto;
    for (at, case) in open.iter().enumerate() {
        let time_limit = settings
            .stop
            .remaining()
            .map(|left| left / (open.len() - at) as u32);
        let watcher = Watcher::new(&Settings {
            time_limit,
            ..settings.clone()
        });
        let searched = shared.search(case, &best, &options, &watcher, &mut || {})?;
        let names = shared
            .mapping_to(case)
            .map(|mapping| mapping.representatives())
            .unwrap_or_default();
        let tree = largest_tree(&searched.proof.parts, &names);

        // Without a tree, the best bound so far says little about what will end the proof.
        let leaders = [Method::BranchAndPrice, Method::Semidefinite];
        let is_leader = |own: &Method| tree.len() > 1 && searched.bound_from == [own.name()];
        method = leaders.into_iter().find(is_leader).unwrap_or(method);

        trees.push(tree);
        start.nodes += searched.nodes;
        start.proofs.push(searched.proof);
    }

    let pieces = open
        .iter()
        .zip(&trees)
        .map(|(case, tree)| Piece::new(case.to_vec(), PilotTree(tree)));
    let cases_of_jobs = Cutter::new(shared, deadline).jobs(pieces.collect(), count);

    start.proofs.extend(known.proofs);
    start.is_finished = whole.cases.iter().all(|case| start.closes(case, &best));
    start.coloring = shared.coloring(&best).map(|own| own.colors().to_vec());

    let job = |cases| Job {
        method: method.name().into(),
        cases,
        coloring: start.coloring.clone(),
        ..whole.clone()
    };
    let jobs = cases_of_jobs.into_iter().map(job).collect();
    start.seconds = started.elapsed().as_secs_f64();
    Ok(Plan { whole, jobs, start })
}
