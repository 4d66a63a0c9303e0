//! Dividing a proof into jobs of about equal difficulty.

use std::time::{Duration, Instant};

use robcol_core::Instance;

use super::ground::{Ground, MAX_DECISIONS, form, options};
use super::messages::{Answer, Choice, Job, VERSION};
use super::sketch::{Sketch, largest_tree, plain_pair};
use crate::watch::Watcher;
use crate::{Error, Method, Settings};

/// The most parts of one split. Each can be split again.
pub const MAX_PARTS: usize = 10_000;

/// The time of the search, if there is no limit.
const USUAL_TIME: Duration = Duration::from_secs(10);
/// The search has this share of a time limit, and the rest is for dividing and for the files.
const SEARCH_SHARE: f64 = 0.9;
/// Every job has to beat the search's coloring, so heuristics get this many times their usual share.
const HEURISTICS_FACTOR: f64 = 4.0;
/// Cases are divided until none is heavier than this many mean jobs,
const HEAVIEST: f64 = 1.2;
/// or there are this many for each job. Each case begins with a root of its own, which takes time.
const CASES_PER_JOB: usize = 4;

/// A proof, or one job of it, in parts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// What was split.
    pub whole: Job,
    /// The parts. They are fewer than asked for only if there is nothing left to branch on.
    pub jobs: Vec<Job>,
    /// The coloring and the bounds of the search that came first. A join uses them as it does any answer.
    pub start: Answer,
}

/// Searches for a while, and then divides the proof into `count` jobs. The search takes nearly all of the
/// time limit, or else ten seconds.
pub fn split(instance: &Instance, count: usize, settings: &Settings) -> Result<Plan, Error> {
    let mut settings = with_deadline(settings, count)?;
    if let Some(start) = &settings.start {
        instance.rigidity(start).map_err(Error::Start)?;
    }
    let mut cap_exponent = None;
    if instance.is_rounded() {
        // Only a solve knows whether its penalties should be capped.
        let time_limit = settings.stop.remaining().map(|left| left / 4);
        let short = Settings { time_limit, start: settings.start.take(), ..settings.limits() };
        let (outcome, certificate) = crate::certify(instance, &short, |_| {})?;
        settings.start = outcome.coloring;
        cap_exponent = certificate.cap_exponent;
    }
    let form = form(instance, cap_exponent)?;
    let ground = Ground::new(&form, cap_exponent)?;
    let whole = Job {
        version: VERSION,
        subject: ground.subject.clone(),
        method: Method::Auto.name().into(),
        cases: vec![Vec::new()],
        coloring: None,
    };
    let known = whole.news(None);
    divide(&ground, whole, known, count, &settings)
}

/// [`split`] for a job that is too hard. The cases that an `earlier` answer to it has closed are kept.
pub fn split_again(
    instance: &Instance,
    job: &Job,
    earlier: Option<Answer>,
    count: usize,
    settings: &Settings,
) -> Result<Plan, Error> {
    let form = form(instance, job.subject.cap_exponent)?;
    let ground = Ground::of(&form, job)?;
    let best = ground.incumbent();
    ground.offer(&best, settings.start.clone());
    let known = ground.resume(job, earlier, &best, &settings.with_clock_started())?;
    let settings = Settings { start: ground.coloring(&best), ..with_deadline(settings, count)? };
    divide(&ground, job.clone(), known, count, &settings)
}

/// The settings of the search, which always has a time limit.
fn with_deadline(settings: &Settings, count: usize) -> Result<Settings, Error> {
    settings.validate()?;
    if !(1..=MAX_PARTS).contains(&count) {
        return Err(Error::Setting("there must be from 1 to 10000 parts"));
    }
    let left = settings.with_clock_started().stop.remaining();
    let time_limit = Some(left.map_or(USUAL_TIME, |left| left.mul_f64(SEARCH_SHARE)));
    Ok(Settings { time_limit, ..settings.clone() }.with_clock_started())
}

/// A case, as far as it has been divided.
struct Piece<'a> {
    case: Vec<Choice>,
    weight: f64,
    /// `None` once there is no pair left to branch on.
    sketch: Option<Sketch<'a>>,
}

fn divide(
    ground: &Ground,
    whole: Job,
    known: Answer,
    count: usize,
    settings: &Settings,
) -> Result<Plan, Error> {
    if !ground.has_room_for_cases(settings.memory_limit) {
        let reason =
            "a part lists every penalty, and this instance has too many for the memory limit";
        return Err(Error::Input(reason.into()));
    }
    let (best, started) = (ground.incumbent(), Instant::now());
    ground.offer(&best, settings.start.clone());
    let open: Vec<_> = whole.cases.iter().filter(|case| !known.closes(case, &best)).collect();
    if open.is_empty() {
        return Err(Error::Input("it is finished, so there is nothing to split".into()));
    }
    let options = options(settings, HEURISTICS_FACTOR);
    let (mut start, mut trees, mut method) = (whole.news(None), Vec::new(), Method::Auto);
    for (at, case) in open.iter().enumerate() {
        let time_limit = settings.stop.remaining().map(|left| left / (open.len() - at) as u32);
        let watcher = Watcher::new(&Settings { time_limit, ..settings.clone() });
        let searched = ground.search(case, &best, (&options, &watcher), &mut || {})?;
        let groups = ground.decided(case).map(|(_, groups, _)| groups).unwrap_or_default();
        let names: Vec<_> = groups.iter().map(|group| group[0]).collect();
        let tree = largest_tree(&searched.proof.parts, &names);
        // Without a tree, the best bound so far says little about what will end the proof.
        let leaders = [Method::BranchAndPrice, Method::Semidefinite];
        let is_leader = |own: &Method| tree.len() > 1 && searched.report.bound_from == [own.name()];
        method = leaders.into_iter().find(is_leader).unwrap_or(method);
        trees.push(tree);
        start.nodes += searched.report.nodes;
        start.proofs.push(searched.proof);
    }
    let piece = |(case, tree): (&&Vec<Choice>, _)| {
        let sketch = Sketch(tree);
        Piece { case: case.to_vec(), weight: sketch.weight(), sketch: Some(sketch) }
    };
    let pieces = open.iter().zip(trees.iter().map(Vec::as_slice)).map(piece).collect();
    start.proofs.extend(known.proofs);
    start.is_finished = whole.cases.iter().all(|case| start.closes(case, &best));
    start.coloring = ground.coloring(&best).map(|own| own.colors().to_vec());
    let job = |cases| Job {
        method: method.name().into(),
        cases,
        coloring: start.coloring.clone(),
        ..whole.clone()
    };
    let jobs = deal(refine(ground, pieces, count), count).into_iter().map(job).collect();
    start.seconds = started.elapsed().as_secs_f64();
    Ok(Plan { whole, jobs, start })
}

/// Branches on the heaviest piece, until they are enough and can be dealt out evenly.
fn refine<'a>(ground: &Ground, mut pieces: Vec<Piece<'a>>, count: usize) -> Vec<Piece<'a>> {
    let total: f64 = pieces.iter().map(|piece| piece.weight).sum();
    while pieces.len() < CASES_PER_JOB * count {
        let divisible = (0..pieces.len()).filter(|&at| pieces[at].sketch.is_some());
        let Some(at) = divisible.max_by(|&a, &b| pieces[a].weight.total_cmp(&pieces[b].weight))
        else {
            break;
        };
        if pieces.len() >= count && pieces[at].weight <= HEAVIEST * total / count as f64 {
            break;
        }
        match pieces[at].branch(ground) {
            Some([together, apart]) => {
                pieces[at] = together;
                pieces.push(apart);
            }
            None => pieces[at].sketch = None,
        }
    }
    pieces
}

impl Piece<'_> {
    fn branch(&self, ground: &Ground) -> Option<[Self; 2]> {
        let sketch = self.sketch.filter(|_| self.case.len() < MAX_DECISIONS)?;
        let ((u, v), sides, share) = match sketch.branch() {
            Some((pair, sides)) => {
                (pair, sides, sides[0].weight() / (sides[0].weight() + sides[1].weight()))
            }
            None => {
                let (instance, groups, _) = ground.decided(&self.case)?;
                let ((u, v), share) = plain_pair(&instance)?;
                ((groups[u][0], groups[v][0]), [Sketch(&[]); 2], share)
            }
        };
        let side = |together, sketch, share: f64| Self {
            case: [&self.case[..], &[(u, v, together)]].concat(),
            weight: self.weight * share,
            sketch: Some(sketch),
        };
        Some([side(true, sides[0], share), side(false, sides[1], 1.0 - share)])
    }
}

/// Gives each piece, the heaviest first, to the job that has the least so far.
fn deal(mut pieces: Vec<Piece>, count: usize) -> Vec<Vec<Vec<Choice>>> {
    pieces.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let mut jobs = vec![(0.0, Vec::new()); count.min(pieces.len())];
    for piece in pieces {
        if let Some((load, cases)) = jobs.iter_mut().min_by(|a, b| f64::total_cmp(&a.0, &b.0)) {
            *load += piece.weight.max(f64::MIN_POSITIVE);
            cases.push(piece.case);
        }
    }
    jobs.into_iter().map(|(_, cases)| cases).collect()
}
