//! The instance as all parts see it: rounded, perhaps capped, and in its plain form. Cases are searched and
//! checked on it.

use std::borrow::Cow;

use robcol_check::{Claim, Limits, Part, Rule, check_case};
use robcol_core::{Coloring, Cost, Decided, Decision, Incumbent, Instance, Stop};
use robcol_exact::{Options, Reduction, Report, Search};

use super::messages::{Choice, Job, Proof, Subject, VERSION, decisions};
use crate::view::View;
use crate::watch::Watcher;
use crate::{Error, Settings};

/// No case has more decisions, so that a tree of cases can be walked by recursion.
pub(super) const MAX_DECISIONS: usize = 500;
/// What a pair takes once a case lists it, with the copies that a search makes.
const LISTED_PAIR_BYTES: usize = 200;

/// The instance with the penalties that are searched.
pub(super) fn form(
    given: &Instance,
    cap_exponent: Option<i32>,
) -> Result<Cow<'_, Instance>, Error> {
    Ok(match cap_exponent {
        Some(exponent) if exponent.abs() > 300 => {
            return Err(Error::Input("its cap is out of range".into()));
        }
        Some(exponent) => Cow::Owned(given.capped(exponent)?.rounded().into_owned()),
        None => given.rounded(),
    })
}

pub(super) struct Ground<'a> {
    pub(super) view: View<'a>,
    pub(super) subject: Subject,
}

/// What one search of a case came to.
pub(super) struct Searched {
    pub(super) proof: Proof,
    pub(super) report: Report,
}

impl<'a> Ground<'a> {
    pub(super) fn new(form: &'a Instance, cap_exponent: Option<i32>) -> Result<Self, Error> {
        let view = View::new(form)?;
        if let Some(cause) = view.simple_cause() {
            return Err(Error::Input(format!(
                "there is no coloring, and nothing to split: {}",
                cause.text
            )));
        }
        let subject = Subject { fingerprint: fingerprint(&view), cap_exponent };
        Ok(Self { view, subject })
    }

    /// The ground of a job, which must be one of this instance.
    pub(super) fn of(form: &'a Instance, job: &Job) -> Result<Self, Error> {
        let ground = Self::new(form, job.subject.cap_exponent)?;
        ground.accept(job.version, &job.subject)?;
        if !job.cases.iter().all(|case| ground.is_case(case)) {
            return Err(Error::Input("it is damaged: a decision is out of range".into()));
        }
        Ok(ground)
    }

    pub(super) fn accept(&self, version: u64, subject: &Subject) -> Result<(), Error> {
        if version > VERSION {
            let reason = format!(
                "it has format version {version}, but this robcol reads up to {VERSION}: use a newer robcol"
            );
            return Err(Error::Input(reason));
        } else if *subject != self.subject {
            return Err(Error::Input("it belongs to another instance".into()));
        }
        Ok(())
    }

    fn is_case(&self, case: &[Choice]) -> bool {
        let n = self.view.instance().vertex_count();
        case.len() <= MAX_DECISIONS && case.iter().all(|&(u, v, _)| u < n && v < n && u != v)
    }

    /// A case lists every penalty, which a default penalty on many vertices leaves no room for.
    pub(super) fn has_room_for_cases(&self, memory: usize) -> bool {
        let instance = self.view.instance();
        instance.product().0 == 0
            || instance.vertex_count().pow(2) / 2 <= memory / LISTED_PAIR_BYTES
    }

    /// Where colorings of the plain form meet.
    pub(super) fn incumbent(&self) -> Incumbent<'_> {
        Incumbent::new(self.view.instance(), Stop::new(), 0.0)
    }

    /// Offers a coloring of the whole, which may be damaged.
    pub(super) fn offer(&self, best: &Incumbent, coloring: Option<Coloring>) {
        if let Some(valid) = coloring.filter(|own| self.view.whole.rigidity(own).is_ok()) {
            best.offer(self.view.lowered(&valid));
        }
    }

    pub(super) fn coloring(&self, best: &Incumbent) -> Option<Coloring> {
        best.coloring().map(|found| self.view.lifted(found))
    }

    /// The case's instance, its groups and what those pay, unless its decisions contradict each other.
    pub(super) fn decided(
        &self,
        case: &[Choice],
    ) -> Option<(Cow<'_, Instance>, Vec<Vec<usize>>, Cost)> {
        let whole = self.view.instance();
        if case.is_empty() {
            return Some((Cow::Borrowed(whole), Decision::groups(whole.vertex_count(), &[]), 0));
        }
        let Decided { instance, groups, paid, .. } = whole.decided(&decisions(case))?;
        Some((Cow::Owned(instance), groups, paid))
    }

    /// Searches a case until it is shown to have nothing better than `best`, which gets all colorings. `look` is
    /// called meanwhile, and may offer it others.
    pub(super) fn search(
        &self,
        case: &[Choice],
        best: &Incumbent,
        (options, watcher): (&Options, &Watcher),
        look: &mut dyn FnMut(),
    ) -> Result<Searched, Error> {
        let at_once = |claim, parts| {
            Ok(Searched {
                proof: Proof { case: case.to_vec(), claim, parts },
                report: Report::default(),
            })
        };
        let Some((instance, groups, paid)) = self.decided(case) else {
            return at_once(Claim::Infeasible, Vec::new());
        };
        if instance.class_limit().is_some_and(|limit| !limit.holds_each()) {
            let vertices = (0..groups.len()).collect();
            return at_once(
                Claim::Infeasible,
                vec![Part { vertices, bound: 1, rule: Rule::Overfull }],
            );
        } else if paid >= best.target() {
            return at_once(Claim::LowerBound(paid), Vec::new());
        }
        let reduction = Reduction::new(&instance, &watcher.stop);
        let firsts: Vec<_> = groups.iter().map(|group| group[0]).collect();
        let start = best.coloring().map(|coloring| coloring.restricted(&firsts));
        let start = start.filter(|start| instance.rigidity(start).is_ok());
        let search = Search::new(&reduction, start.as_ref(), 0.0, &watcher.stop);
        let exchange = || {
            let is_better = search
                .rigidity()
                .is_some_and(|own| own + paid < best.rigidity().unwrap_or(Cost::MAX));
            if let Some(coloring) = is_better.then(|| search.coloring()).flatten() {
                best.offer(spread(&coloring, &groups));
            }
            search.lower_ceiling(best.target() - paid);
        };
        exchange();
        let mut report = watcher.watch(
            || search.run(options),
            || {
                exchange();
                look();
            },
        )??;
        exchange();
        let claim = if report.infeasible {
            Claim::Infeasible
        } else {
            Claim::LowerBound(paid + search.bound())
        };
        let parts = report.certificate.take().map(|own| own.parts).unwrap_or_default();
        Ok(Searched { proof: Proof { case: case.to_vec(), claim, parts }, report })
    }

    /// The proof back, if the checker accepts it. It will then accept it in a joined certificate too.
    pub(super) fn checked(
        &self,
        proof: Proof,
        settings: &Settings,
    ) -> Result<Option<Proof>, Error> {
        // Only the join may branch into cases.
        let is_nested = proof.parts.iter().any(|part| matches!(part.rule, Rule::Cases { .. }));
        if !self.is_case(&proof.case) || is_nested {
            return Ok(None);
        }
        let Some((instance, _, paid)) = self.decided(&proof.case) else { return Ok(Some(proof)) };
        let claim = match proof.claim {
            Claim::LowerBound(bound) => Claim::LowerBound(bound.saturating_sub(paid)),
            Claim::Infeasible => Claim::Infeasible,
        };
        let mut limits = Limits::default();
        limits.threads = Some(settings.thread_count());
        limits.memory = settings.memory_limit / 2;

        let verdict = check_case(&instance, claim, &proof.parts, &limits, &settings.stop);
        match verdict.map_err(Error::from) {
            Ok(()) => Ok(Some(proof)),
            Err(error) if error.is_at_limit() => Err(error),
            Err(_) => Ok(None),
        }
    }
}

/// The coloring that gives each vertex its group's color.
fn spread(coloring: &Coloring, groups: &[Vec<usize>]) -> Coloring {
    let mut colors = vec![0; groups.iter().map(Vec::len).sum()];
    for (group, &color) in groups.iter().zip(coloring.colors()) {
        for &v in group {
            colors[v] = color;
        }
    }
    Coloring::new(colors)
}

/// FNV-1a over all that a proof depends on. Stored answers have it, so it must never change.
fn fingerprint(view: &View) -> String {
    let instance = view.instance();
    let mut hash: u64 = 0xCBF2_9CE4_8422_2325;
    let mut add = |value: u64| {
        for byte in value.to_le_bytes() {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
        }
    };
    let (factor, weights) = instance.product();
    let exponent = i64::from(instance.unit().exponent());
    for value in [instance.colors() as i64, exponent, view.cost(0), factor] {
        add(value as u64);
    }
    for (v, &weight) in weights.iter().enumerate() {
        add(if factor > 0 { weight as u64 } else { 0 });
        add(instance.neighbors(v).len() as u64);
        for u in instance.neighbors(v) {
            add(u as u64);
        }
        for (u, penalty) in instance.listed(v) {
            add(u as u64);
            add(penalty as u64);
        }
    }
    if let Some(limit) = instance.class_limit() {
        for &size in limit.sizes.iter().chain([&limit.capacity]) {
            add(size);
        }
    }
    format!("{hash:016x}")
}

/// The options of a search that keeps its proof.
pub(super) fn options(settings: &Settings, heuristics_factor: f64) -> Options {
    let mut options = Options::default();
    options.threads = settings.thread_count();
    options.seed = settings.seed;
    options.memory = settings.memory_limit;
    options.heuristics_factor = heuristics_factor;
    options.certify = true;
    options
}
