//! Everything that is wrong with a timetable. This knows nothing of the searches, so it also checks
//! each timetable that they find.

use robcol_core::words::{counted, listed};

use crate::finding::{Finding, exam_names};
use crate::read::Placement;
use crate::rules::{Demand, Rule};
use crate::term::Term;

/// The exams without a slot, then the clashes, and then the broken rules.
pub(crate) fn all(term: &Term, placements: &[Placement], allows_clashes: bool) -> Vec<Finding> {
    let placed: Vec<_> = placements.iter().map(Placement::slot).collect();
    let mut faults = unplaced(term, placements);
    if !allows_clashes {
        faults.extend(clashes(term, &placed));
    }

    let by_slot = term.exams_by_slot(&placed);
    for rule in &term.rules {
        faults.extend(breaches(term, rule, &placed, &by_slot));
    }
    faults
}

fn unplaced(term: &Term, placements: &[Placement]) -> Vec<Finding> {
    let mut faults = Vec::new();
    for (exam, placement) in placements.iter().enumerate() {
        let name = &term.exams[exam].name;
        let text = match placement {
            Placement::Slot(_) => continue,
            Placement::Missing => format!("{name} has no slot"),
            Placement::Several(slots) => {
                let slots = listed(slots.iter().map(|&slot| &term.slots[slot].name), "and");
                format!("{name} is listed in {slots}")
            }
            Placement::Elsewhere(slot) => {
                format!("{name} is in {slot}, which is not among the slots")
            }
        };
        faults.push(Finding {
            kind: "missing",
            text,
            exams: vec![exam],
            ..Finding::default()
        });
    }
    faults
}

/// The pairs that share both a slot and a student, in time order.
pub(crate) fn clashes(term: &Term, placed: &[Option<usize>]) -> Vec<Finding> {
    let mut all = Vec::new();
    for overlap in &term.overlaps {
        let (u, v) = overlap.exams;
        if let Some(slot) = placed[u]
            && placed[v] == Some(slot)
        {
            let mut clash = Finding::of_clash(term, u, v);
            clash.text += &format!(", and are both in {}", term.slots[slot].name);
            clash.slots = vec![slot];
            all.push(clash);
        }
    }
    all.sort_by_key(|clash| clash.slots[0]);
    all
}

/// One for each slot in which the rule is broken.
fn breaches(
    term: &Term,
    rule: &Rule,
    placed: &[Option<usize>],
    by_slot: &[Vec<usize>],
) -> Vec<Finding> {
    let mut found = Vec::new();
    let mut report = |slot: usize, exams: &[usize], but: String| {
        let stated = Finding::of_rule(term, rule);
        let text = format!("{}, but {but}", stated.text);
        found.push(Finding {
            text,
            slots: vec![slot],
            exams: exams.to_vec(),
            ..stated
        });
    };
    let name = |slot: usize| &term.slots[slot].name;

    match &rule.demand {
        Demand::Fixed(exam, slots) | Demand::Allowed(exam, slots) => {
            if let Some(slot) = placed[*exam].filter(|slot| !slots.contains(slot)) {
                report(slot, &[*exam], format!("is in {}", name(slot)));
            }
        }
        Demand::Barred(exam, slots) | Demand::TooLong(exam, slots) => {
            if let Some(slot) = placed[*exam].filter(|slot| slots.contains(slot)) {
                report(slot, &[*exam], format!("is in {}", name(slot)));
            }
        }
        Demand::Together(exams) => {
            let mut slots = exams.iter().filter_map(|&exam| placed[exam]);
            if let Some(first) = slots.next()
                && let Some(other) = slots.find(|&slot| slot != first)
            {
                report(
                    first,
                    exams,
                    format!("are in {} and in {}", name(first), name(other)),
                );
            }
        }
        Demand::Apart(exams) | Demand::Speaker(_, exams) => {
            let mut exams: Vec<_> = exams
                .iter()
                .filter_map(|&exam| Some((placed[exam]?, exam)))
                .collect();
            exams.sort_unstable();
            for alike in exams
                .chunk_by(|a, b| a.0 == b.0)
                .filter(|alike| alike.len() > 1)
            {
                let slot = alike[0].0;
                let exams: Vec<_> = alike.iter().map(|&(_, exam)| exam).collect();
                report(
                    slot,
                    &exams,
                    format!("{} are in {}", exam_names(term, &exams), name(slot)),
                );
            }
        }
        Demand::Seats(slots, seats) => {
            for &slot in slots {
                let needed = term.size_of(&by_slot[slot]);
                if needed > *seats {
                    report(
                        slot,
                        &by_slot[slot],
                        format!("the exams in {} need {needed}", name(slot)),
                    );
                }
            }
        }
        Demand::PerSlot(most) => {
            for (slot, exams) in by_slot
                .iter()
                .enumerate()
                .filter(|(_, exams)| exams.len() > *most)
            {
                report(
                    slot,
                    exams,
                    format!("{} has {}", name(slot), counted(exams.len(), "exam")),
                );
            }
        }
        Demand::Preferred(..) | Demand::Cost(..) => {}
    }
    found
}
