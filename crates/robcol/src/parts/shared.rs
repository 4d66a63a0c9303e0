//! The instance as all parts see it: rounded, perhaps capped, and in its plain form. Cases are
//! searched and checked on it.

use robcol_check::{Claim, Limits, Part, Rule, check_case};
use robcol_core::search::{Incumbent, Mapping};
use robcol_core::{Coloring, Instance, Stop};
use robcol_exact::{Budget, NO_COLORING, Options, Reduction, Report, Search};

use super::messages::{Choice, Job, Proof, Subject, VERSION, decisions};
use crate::prepared::{Prepared, claim_up};
use crate::watch::Watcher;
use crate::{Error, Settings};

/// No case has more decisions, so that a tree of cases can be walked by recursion.
pub(super) const MAX_DECISIONS: usize = 500;
/// What a pair takes once a case lists it, with the copies that a search makes.
const LISTED_PAIR_BYTES: usize = 200;

#[derive(Debug)]
pub(super) struct SharedInstance {
    pub(super) prepared: Prepared,
    pub(super) subject: Subject,
}

/// What one search of a case came to.
pub(super) struct Searched {
    pub(super) proof: Proof,
    pub(super) nodes: u64,
    pub(super) bound_from: Vec<&'static str>,
}

impl Searched {
    /// The report's claim is about the kernel that `mapping` makes of the case.
    fn new(case: &[Choice], mapping: Option<&Mapping>, report: Report) -> Self {
        let claim = mapping.map_or(report.claim, |mapping| claim_up(mapping, report.claim));
        let proof = Proof {
            case: case.to_vec(),
            claim,
            parts: report.parts,
        };
        Self {
            proof,
            nodes: report.nodes,
            bound_from: report.bound_from,
        }
    }
}

impl SharedInstance {
    pub(super) fn new(given: &Instance, cap_exponent: Option<i32>) -> Result<Self, Error> {
        let prepared = Prepared::capped(given, cap_exponent)?;
        if let Some(cause) = prepared.simple_cause() {
            return Err(Error::Input(format!(
                "there is no coloring, and nothing to split: {}",
                cause.text
            )));
        }
        let subject = Subject {
            fingerprint: fingerprint(&prepared),
            cap_exponent,
        };
        Ok(Self { prepared, subject })
    }

    /// That of a job, which must be one of this instance.
    pub(super) fn of_job(given: &Instance, job: &Job) -> Result<Self, Error> {
        let shared = Self::new(given, job.subject.cap_exponent)?;
        shared.accept(job.version, &job.subject)?;
        if !job.cases.iter().all(|case| shared.is_case(case)) {
            return Err(Error::Input(
                "it is damaged: a decision is out of range".into(),
            ));
        }
        Ok(shared)
    }

    pub(super) fn accept(&self, version: u64, subject: &Subject) -> Result<(), Error> {
        if version > VERSION {
            let reason = format!(
                "it has format version {version}, but this robcol reads up to {VERSION}: use a \
                 newer robcol"
            );
            return Err(Error::Input(reason));
        }
        if *subject != self.subject {
            return Err(Error::Input("it belongs to another instance".into()));
        }
        Ok(())
    }

    fn is_case(&self, case: &[Choice]) -> bool {
        let n = self.prepared.kernel().vertex_count();
        case.len() <= MAX_DECISIONS && case.iter().all(|&(u, v, _)| u < n && v < n && u != v)
    }

    /// A case lists every penalty, which a default penalty on many vertices leaves no room for.
    pub(super) fn has_room_for_cases(&self, memory: usize) -> bool {
        let kernel = self.prepared.kernel();
        !kernel.has_unlisted_penalties()
            || kernel.vertex_count().pow(2) / 2 <= memory / LISTED_PAIR_BYTES
    }

    /// Where colorings of the plain form meet.
    pub(super) fn incumbent(&self) -> Incumbent<'_> {
        self.prepared.incumbent(None, Stop::new(), 0.0)
    }

    /// Offers a coloring of the whole, which may be damaged.
    pub(super) fn offer(&self, best: &Incumbent, coloring: Option<Coloring>) {
        if let Some(valid) = coloring.filter(|own| self.prepared.instance.rigidity(own).is_ok()) {
            best.offer(self.prepared.mapping.down(&valid));
        }
    }

    pub(super) fn coloring(&self, best: &Incumbent) -> Option<Coloring> {
        self.prepared.coloring(best)
    }

    /// To the case's own kernel, unless its decisions contradict each other.
    pub(super) fn mapping_to(&self, case: &[Choice]) -> Option<Mapping> {
        let kernel = self.prepared.kernel();
        if case.is_empty() {
            return Some(Mapping::identity(kernel.clone()));
        }
        Mapping::of_decisions(kernel, &decisions(case))
    }

    /// Searches a case until it is shown to have nothing better than `best`, which gets all
    /// colorings. `look` is called meanwhile, and may offer it others.
    pub(super) fn search(
        &self,
        case: &[Choice],
        best: &Incumbent,
        options: &Options,
        watcher: &Watcher,
        look: &mut dyn FnMut(),
    ) -> Result<Searched, Error> {
        let Some(mapping) = self.mapping_to(case) else {
            return Ok(Searched::new(
                case,
                None,
                Report::of(Claim::Infeasible, Vec::new()),
            ));
        };
        let kernel = mapping.kernel();
        let searched = |report| Ok(Searched::new(case, Some(&mapping), report));

        // Some cases need no search.
        if !kernel.holds_each() || kernel.is_underfull() {
            let vertices = (0..kernel.vertex_count()).collect();
            let overfull = Part {
                vertices,
                bound: NO_COLORING,
                rule: Rule::Overfull,
            };
            return searched(Report::of(Claim::Infeasible, vec![overfull]));
        }
        if mapping.paid() >= best.target() {
            return searched(Report::of(Claim::LowerBound(0), Vec::new()));
        }

        let reduction = Reduction::new(kernel, &watcher.stop);
        let start = best.coloring().map(|coloring| mapping.down(&coloring));
        let start = start.filter(|start| kernel.rigidity(start).is_some());
        let search = Search::new(&reduction, start.as_ref(), 0.0, &watcher.stop);

        // Its colorings go to `best`, and the rigidity of that tells it how far to prove.
        let exchange = || {
            let beats_best = |own| {
                best.rigidity()
                    .is_none_or(|best| mapping.cost_up(own) < best)
            };
            if search.rigidity().is_some_and(beats_best)
                && let Some(coloring) = search.coloring()
            {
                best.offer(mapping.up(&coloring));
            }
            search.lower_ceiling(best.target() - mapping.paid());
        };
        let meanwhile = || {
            exchange();
            look();
        };

        exchange();
        let report = watcher.watch(|| search.run(options), meanwhile)??;
        exchange();
        searched(report)
    }

    /// The proof back, if the checker accepts it. It will then accept it in a joined certificate
    /// too.
    pub(super) fn checked(
        &self,
        proof: Proof,
        settings: &Settings,
    ) -> Result<Option<Proof>, Error> {
        // Only the join may branch into cases.
        let is_nested = proof
            .parts
            .iter()
            .any(|part| matches!(part.rule, Rule::Cases { .. }));
        if !self.is_case(&proof.case) || is_nested {
            return Ok(None);
        }
        let Some(mapping) = self.mapping_to(&proof.case) else {
            return Ok(Some(proof));
        };
        let claim = match proof.claim {
            Claim::LowerBound(bound) => Claim::LowerBound(bound.saturating_sub(mapping.paid())),
            Claim::Infeasible => Claim::Infeasible,
        };

        let mut limits = Limits::default();
        limits.threads = Some(settings.thread_count());
        limits.memory = settings.memory_limit / 2;

        let verdict = check_case(
            mapping.kernel(),
            claim,
            &proof.parts,
            &limits,
            &settings.stop,
        );
        match verdict.map_err(Error::from) {
            Ok(()) => Ok(Some(proof)),
            Err(error) if error.is_at_limit() => Err(error),
            Err(_) => Ok(None),
        }
    }
}

/// FNV-1a over all that a proof depends on. Stored answers have it, so it must never change.
fn fingerprint(prepared: &Prepared) -> String {
    let kernel = prepared.kernel();
    let mut hash: u64 = 0xCBF2_9CE4_8422_2325;
    let mut add = |value: u64| {
        for byte in value.to_le_bytes() {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
        }
    };

    let (factor, weights) = kernel.product();
    let exponent = i64::from(prepared.instance.unit().exponent());
    for value in [
        kernel.colors() as i64,
        exponent,
        prepared.mapping.paid(),
        factor,
    ] {
        add(value as u64);
    }

    for (v, &weight) in weights.iter().enumerate() {
        add(if factor > 0 { weight as u64 } else { 0 });
        add(kernel.neighbors(v).len() as u64);
        for u in kernel.neighbors(v) {
            add(u as u64);
        }
        for (u, penalty) in kernel.listed(v) {
            add(u as u64);
            add(penalty as u64);
        }
    }

    for limit in kernel.class_limits() {
        for &size in limit.sizes.iter().chain([&limit.capacity]) {
            add(size);
        }
    }
    if kernel.least_size() > 0 {
        add(kernel.least_size() as u64);
    }
    format!("{hash:016x}")
}

/// The options of a search that keeps its proof.
pub(super) fn options(settings: &Settings, heuristics_factor: f64) -> Options {
    let mut options = Options::default();
    options.threads = settings.thread_count();
    options.seed = settings.seed;
    options.budget = Budget::new(settings.memory_limit);
    options.heuristics_factor = heuristics_factor;
    options.certify = true;
    options
}
