//! Making one result of many answers. Nothing in an answer is believed: its coloring is scored
//! again, and each of its proofs goes through the checker. A proof holds wherever it came from, so
//! answers of any split of the instance can be mixed.

use robcol_check::{Case, Claim, Part, Rule};
use robcol_core::{Coloring, Cost, Instance, Status, StopReason};
use robcol_exact::NO_COLORING;

use super::messages::{Answer, Choice, Job, Proof};
use super::shared::SharedInstance;
use crate::search::checked_outcome;
use crate::{Error, Settings, Solution};

/// An answer's time counts as no more than this, so that a damaged one cannot make the sum
/// infinite.
const MAX_SECONDS: f64 = 1e12;

/// Collects the answers to the jobs of one proof.
#[derive(Debug)]
pub struct Join<'a> {
    given: &'a Instance,
    shared: SharedInstance,
    settings: Settings,
    coloring: Option<Coloring>,
    /// What a bound must reach to show that the coloring is optimal.
    target: Cost,
    /// All are checked.
    proofs: Vec<Proof>,
    seconds: f64,
    nodes: u64,
}

/// The best way to bound a case from the proofs at hand.
enum Way {
    Nothing,
    /// The position of its own proof.
    Own(usize),
    Split(usize, usize, Box<[Way; 2]>),
}

impl<'a> Join<'a> {
    /// `whole` is any job of the proof. The settings limit the checks.
    pub fn new(instance: &'a Instance, whole: &Job, settings: &Settings) -> Result<Self, Error> {
        settings.validate()?;

        Ok(Self {
            given: instance,
            shared: SharedInstance::of_job(instance, whole)?,
            settings: settings.with_clock_started(),
            coloring: None,
            target: Cost::MAX,
            proofs: Vec::new(),
            seconds: 0.0,
            nodes: 0,
        })
    }

    /// Takes what holds of an answer, and tells whether that is all of it. One of another instance
    /// is an error.
    pub fn add(&mut self, answer: Answer) -> Result<bool, Error> {
        let shared = &self.shared;
        shared.accept(answer.version, &answer.subject)?;

        let best = shared.incumbent();
        let coloring = answer.coloring();
        let mut is_sound = coloring
            .as_ref()
            .is_none_or(|own| shared.prepared.instance.rigidity(own).is_ok());
        shared.offer(&best, self.coloring.take());
        shared.offer(&best, coloring);
        self.coloring = shared.coloring(&best);
        self.target = best.target();

        for proof in answer.proofs {
            match shared.checked(proof, &self.settings)? {
                Some(proof) => self.proofs.push(proof),
                None => is_sound = false,
            }
        }
        self.seconds += answer.seconds.clamp(0.0, MAX_SECONDS);
        self.nodes = self.nodes.saturating_add(answer.nodes);
        Ok(is_sound)
    }

    /// Whether the answers so far show that no case of the job has a better coloring.
    pub fn closes(&self, job: &Job) -> bool {
        job.cases
            .iter()
            .all(|case| self.best_way(case).0 >= Claim::LowerBound(self.target))
    }

    fn best_way(&self, case: &[Choice]) -> (Claim, Way) {
        let within = (0..self.proofs.len()).filter(|&at| self.proofs[at].case.starts_with(case));
        self.best_among(within.collect(), case.len())
    }

    /// The proofs all begin with the same `depth` decisions.
    fn best_among(&self, mut proofs: Vec<usize>, depth: usize) -> (Claim, Way) {
        let next = |&at: &usize| self.proofs[at].case.get(depth).copied();
        let pair = |at: &usize| next(at).map(|(u, v, _)| (u, v));
        proofs.sort_by_key(next);

        let mut best = (Claim::LowerBound(0), Way::Nothing);
        for same in proofs.chunk_by(|a, b| pair(a) == pair(b)) {
            let way = match pair(&same[0]) {
                None => {
                    let at = same
                        .iter()
                        .copied()
                        .max_by_key(|&at| self.proofs[at].claim)
                        .unwrap_or(same[0]);
                    (self.proofs[at].claim, Way::Own(at))
                }
                Some((u, v)) => {
                    let [together, apart] = [true, false].map(|side| {
                        let own = same.iter().filter(|at| next(at) == Some((u, v, side)));
                        self.best_among(own.copied().collect(), depth + 1)
                    });
                    (
                        together.0.min(apart.0),
                        Way::Split(u, v, Box::new([together.1, apart.1])),
                    )
                }
            };
            if way.0 > best.0 {
                best = way;
            }
        }
        best
    }

    /// The best coloring, the bound that the answers prove together, and its certificate. The time
    /// is that of all answers added up.
    pub fn solution(mut self) -> Result<Solution, Error> {
        let (of_kernel, way) = self.best_way(&[]);
        let prepared = &self.shared.prepared;
        let parts = match way {
            Way::Nothing => Vec::new(),
            // A case lists every penalty, and a proof can depend on which are listed.
            Way::Own(at) if prepared.kernel().has_unlisted_penalties() => {
                std::mem::take(&mut self.proofs[at].parts)
            }
            Way::Own(_) | Way::Split(..) => {
                let vertices = (0..prepared.kernel().vertex_count()).collect();
                let bound = match of_kernel {
                    Claim::LowerBound(bound) => bound,
                    Claim::Infeasible => NO_COLORING,
                };
                vec![Part {
                    vertices,
                    bound,
                    rule: Rule::Cases {
                        cases: into_cases(way, &mut self.proofs),
                    },
                }]
            }
        };
        let claim = prepared.claim(of_kernel);
        let certificate = prepared.certificate(claim, parts);

        let mut outcome = checked_outcome(&prepared.instance, self.coloring, claim)?;
        if self.given.is_rounded() || certificate.cap_exponent.is_some() {
            outcome = outcome.restated_for(self.given).map_err(Error::internal)?;
        }
        outcome.stopped = match outcome.status {
            Status::Optimal | Status::Infeasible => StopReason::Proved,
            Status::Feasible | Status::Unknown => StopReason::Running,
        };
        outcome.method = "join";
        if of_kernel > Claim::LowerBound(0) {
            outcome.bound_from.push("parts");
        }
        outcome.seconds = self.seconds;
        outcome.nodes = self.nodes;
        Ok(Solution {
            outcome,
            certificate: Some(certificate),
        })
    }
}

/// The tree in depth-first order. It takes the parts out of the proofs that it uses.
fn into_cases(way: Way, proofs: &mut [Proof]) -> Vec<Case> {
    let mut cases = Vec::new();
    let mut pending = vec![way];
    while let Some(way) = pending.pop() {
        cases.push(match way {
            Way::Nothing => Case::Bounded(Vec::new()),
            Way::Own(at) if proofs[at].claim == Claim::Infeasible => {
                Case::Empty(std::mem::take(&mut proofs[at].parts))
            }
            Way::Own(at) => Case::Bounded(std::mem::take(&mut proofs[at].parts)),
            Way::Split(u, v, sides) => {
                pending.extend(sides.into_iter().rev());
                Case::Split(u, v)
            }
        });
    }
    cases
}
