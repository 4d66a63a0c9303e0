//! Why there is no timetable: rules that cannot all hold, and none of which can be dropped.
//!
//! Rules are dropped, many at a time and then fewer, for as long as the solver proves the rest
//! impossible. The same then finds the exams whose seats matter, and the clashes that do. Fewer of
//! those only make it easier to find a timetable, so every rule that was needed still is.

use std::time::Duration;

use robcol::{Settings, Stop};
use robcol_core::words::{counted, listed};

use crate::error::Result;
use crate::finding::Finding;
use crate::requirements::{Costs, Requirements, forbidden_clashes};
use crate::rules::{Demand, Rule};
use crate::search::{Found, Search};
use crate::term::Term;

/// Most questions are answered at once. Those that are not are asked again with more time, when
/// fewer rules are left.
const FIRST_PATIENCE: Duration = Duration::from_millis(100);
const PATIENCE_GROWTH: u32 = 4;
/// Shares of the time. The clashes behind some rules only explain them, and nobody should wait long
/// for that.
const RULES_SHARE: f64 = 0.85;
const EXPLANATION_SHARE: f64 = 0.1;

pub(crate) struct Conflict {
    /// What needs seats, then the rules, and then the clashes.
    pub(crate) findings: Vec<Finding>,
    /// It is proved that none of the rules can be dropped, or if there are none, of the clashes.
    pub(crate) is_minimal: bool,
}

/// The term must be known to have no timetable.
pub(crate) fn find(term: &Term, allows_clashes: bool, search: &Search) -> Result<Conflict> {
    let all_clashes = forbidden_clashes(term, allows_clashes);
    let of_rules = |rules: &[&Rule]| Requirements::of_rules(term, rules.iter().copied());
    let shrinker = |stop| Shrinker {
        settings: search.settings(),
        stop,
    };

    let binding = term.rules.iter().filter(|rule| rule.demand.is_binding());
    let rules = shrinker(search.stop_after(RULES_SHARE)).shrink(binding.collect(), |rules| {
        of_rules(rules).with_clashes(&all_clashes)
    })?;
    let requirements = of_rules(&rules.kept);

    let has_rules = !rules.kept.is_empty();
    let shrinker = shrinker(search.stop_after(if has_rules { EXPLANATION_SHARE } else { 1.0 }));
    let clashes = needed_clashes(term, &requirements, &all_clashes, &shrinker)?;
    let requirements = requirements.with_clashes(&clashes.kept);

    let mut findings: Vec<_> = rules
        .kept
        .iter()
        .map(|rule| Finding::of_rule(term, rule))
        .collect();
    if rules
        .kept
        .iter()
        .any(|rule| matches!(rule.demand, Demand::Seats(..)))
    {
        findings.insert(0, needed_seats(term, &requirements, &shrinker)?);
    }
    findings.extend(
        clashes
            .kept
            .iter()
            .map(|&(u, v)| Finding::of_clash(term, u, v)),
    );
    Ok(Conflict {
        findings,
        is_minimal: if has_rules {
            rules.is_minimal
        } else {
            clashes.is_minimal
        },
    })
}

/// Whole exams are let off first, since there are far fewer of them than of pairs.
fn needed_clashes(
    term: &Term,
    rules: &Requirements,
    all: &[(usize, usize)],
    shrinker: &Shrinker,
) -> Result<Shrunk<(usize, usize)>> {
    let among = |exams: &[usize]| {
        let mut counts = vec![false; term.exams.len()];
        for &exam in exams {
            counts[exam] = true;
        }
        let pairs = all.iter().copied();
        pairs
            .filter(|&(u, v)| counts[u] && counts[v])
            .collect::<Vec<_>>()
    };

    // Those with the fewest clashes come first, and so are dropped first.
    let mut degrees = vec![0; term.exams.len()];
    for &(u, v) in all {
        degrees[u] += 1;
        degrees[v] += 1;
    }
    let mut exams: Vec<_> = (0..term.exams.len()).collect();
    exams.sort_by_key(|&exam| degrees[exam]);

    let exams = shrinker.shrink(exams, |exams| rules.clone().with_clashes(&among(exams)))?;
    shrinker.shrink(among(&exams.kept), |pairs| {
        rules.clone().with_clashes(pairs)
    })
}

fn needed_seats(term: &Term, requirements: &Requirements, shrinker: &Shrinker) -> Result<Finding> {
    let finding = |text, exams| Finding {
        kind: "size",
        text,
        exams,
        ..Finding::default()
    };
    let mut exams: Vec<_> = (0..term.exams.len()).collect();

    let needed = term.size_of(&exams);
    let seats: Option<u64> = requirements.seats.iter().copied().sum();
    if let Some(seats) = seats.filter(|&seats| seats < needed) {
        let text = format!("the exams need {needed} seats in all, and the slots have {seats}");
        return Ok(finding(text, exams));
    }

    exams.sort_by_key(|&exam| term.exams[exam].size);
    let seated = shrinker.shrink(exams, |seated| {
        let mut fewer = requirements.clone();
        fewer.sizes.fill(0);
        for &exam in seated {
            fewer.sizes[exam] = term.exams[exam].size;
        }
        fewer
    })?;

    let need = |&exam: &usize| {
        let exam = &term.exams[exam];
        format!(
            "{} needs {}",
            exam.name,
            counted(exam.size as usize, "seat")
        )
    };
    let text = listed(seated.kept.iter().rev().map(need), "and");
    Ok(finding(text, seated.kept))
}

struct Shrinker<'a> {
    settings: &'a Settings,
    stop: Stop,
}

struct Shrunk<T> {
    /// In their first order.
    kept: Vec<T>,
    is_minimal: bool,
}

impl Shrinker<'_> {
    /// Drops what it can of `items`, whose requirements together are impossible.
    fn shrink<T: Copy>(
        &self,
        items: Vec<T>,
        requirements: impl Fn(&[T]) -> Requirements,
    ) -> Result<Shrunk<T>> {
        let mut is_kept = vec![true; items.len()];
        let kept = |is_kept: &[bool]| -> Vec<T> {
            let marked = items.iter().zip(is_kept);
            marked
                .filter(|(_, is_kept)| **is_kept)
                .map(|(item, _)| *item)
                .collect()
        };

        let mut undecided: Vec<_> = (0..items.len()).collect();
        let mut patience = FIRST_PATIENCE;
        while !undecided.is_empty() && !self.stop.is_raised() {
            let mut batches = vec![std::mem::take(&mut undecided)];
            while let Some(mut batch) = batches.pop() {
                if self.stop.is_raised() {
                    undecided.extend(batch);
                    continue;
                }

                let mut without = is_kept.clone();
                for &at in &batch {
                    without[at] = false;
                }
                match self.decide(&requirements(&kept(&without)), patience)? {
                    Found::Impossible => is_kept = without,
                    _ if batch.len() > 1 => {
                        batches.push(batch.split_off(batch.len() / 2));
                        batches.push(batch);
                    }
                    Found::Unknown => undecided.extend(batch),
                    Found::Timetable(_) => {}
                }
            }
            patience = patience.saturating_mul(PATIENCE_GROWTH);
        }

        Ok(Shrunk {
            kept: kept(&is_kept),
            is_minimal: undecided.is_empty(),
        })
    }

    fn decide(&self, requirements: &Requirements, patience: Duration) -> Result<Found<Vec<usize>>> {
        if requirements.leave_an_exam_no_slot() {
            return Ok(Found::Impossible);
        }

        let instance = requirements.instance(&Costs::NONE)?;
        let mut settings = self.settings.clone();
        settings.stop = self.stop.after(Some(patience));
        Ok(Found::of(&robcol::solve(&instance, &settings)?))
    }
}
