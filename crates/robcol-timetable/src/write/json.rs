//! An outcome for programs. `docs/timetables.md` lists the keys.

use serde_json::{Map, Value, json};

use super::facts;
use crate::finding::Finding;
use crate::goal::Slack;
use crate::outcome::{Answer, Assessment, Changes, Outcome, Robustness};
use crate::penalties::{ONE, Rigidity, decimal};
use crate::student_load::LATE_ENROLMENTS;
use crate::term::Term;

pub(crate) const JSON_VERSION: u64 = 1;

pub(super) fn of(outcome: &Outcome) -> Value {
    let term = &outcome.term;
    let slack = match outcome.goal.slack {
        Slack::Fraction(fraction) => json!(fraction),
        Slack::Unlimited => Value::Null,
    };
    let mut result = json!({
        "version": JSON_VERSION,
        "status": outcome.status.name(),
        "slots": Vec::from_iter(term.slots.iter().map(|slot| &slot.name)),
        "timetable": null,
        "rigidity": null,
        "lower_bound": null,
        "spacing": null,
    });

    match &outcome.answer {
        Answer::Timetable(assessment) => add_timetable(&mut result, outcome, assessment),
        Answer::Conflict(conflict) => {
            result["conflict"] = findings(term, &conflict.findings);
            result["conflict_is_minimal"] = json!(conflict.is_minimal);
        }
        Answer::Unknown => {}
    }

    result["penalty"] = json!(outcome.goal.penalty.name());
    result["slack"] = slack;
    result["students"] = json!(term.students.len());
    result["warnings"] = json!(term.warnings);
    result["stopped"] = json!(outcome.stopped.map(|reason| reason.name()));
    result["seconds"] = json!((outcome.seconds * 1000.0).round() / 1000.0);
    result
}

fn add_timetable(result: &mut Value, outcome: &Outcome, assessment: &Assessment) {
    let term = &outcome.term;
    let load = &assessment.load;
    let placed = term.exams.iter().zip(&assessment.placed);
    let entries = placed
        .filter_map(|(exam, slot)| Some((exam.name.clone(), json!(term.slots[(*slot)?].name))));
    result["timetable"] = Value::Object(entries.collect());

    let with_days = |count: usize| term.has_days().then_some(count);
    result["spacing"] = json!({
        "measure": outcome.goal.spacing.name(),
        "cost": assessment.spacing_cost,
        "lower_bound": assessment.spacing_bound,
        "same_day": with_days(load.same_day),
        "back_to_back": load.back_to_back,
        "three_in_a_day": with_days(load.three_in_a_day),
    });
    result["faults"] = findings(term, &assessment.faults);

    if let Some(robustness) = &assessment.robustness {
        add_robustness(result, outcome, assessment, robustness);
    }
    if outcome.goal.allows_clashes() {
        result["missed"] = json!(load.missed);
        result["clashes"] = findings(term, &crate::faults::clashes(term, &assessment.placed));
    }
    if let Some(changes) = assessment.changes() {
        add_changes(result, term, changes);
    }
}

fn add_robustness(
    result: &mut Value,
    outcome: &Outcome,
    assessment: &Assessment,
    robustness: &Robustness,
) {
    result["rigidity"] = number(robustness.rigidity);
    result["lower_bound"] = number(robustness.lower_bound);
    result["least_rigidity"] = number(robustness.least_found);
    result["unmet_preferences"] = exam_names(&outcome.term, &robustness.unmet_preferences);

    if outcome.goal.penalty == robcol::formats::PenaltyRule::Probability {
        result["survival"] = json!((-decimal(robustness.of_pairs).to_f64()).exp());
    }
    if !outcome.goal.allows_clashes() {
        let chance = |count: i32| {
            (
                count.to_string(),
                json!(assessment.load.chance_of_no_clash.powi(count)),
            )
        };
        result["late_enrolments"] = Value::Object(Map::from_iter(LATE_ENROLMENTS.map(chance)));
    }
}

fn add_changes(result: &mut Value, term: &Term, changes: &Changes) {
    let mut moved = Vec::new();
    for own in &changes.moves {
        let exam = &term.exams[own.exam];
        moved.push(json!({
            "exam": exam.name,
            "from": facts::old_slot(term, &own.from),
            "to": term.slots[own.to].name,
            "students": exam.head_count(),
        }));
    }
    result["moved"] = json!(moved);
    result["moved_lower_bound"] = json!(changes.least_moves);
    result["added"] = exam_names(term, &changes.added);
}

fn number(rigidity: Rigidity) -> Value {
    match u64::try_from(rigidity / ONE) {
        Ok(whole) if rigidity.is_multiple_of(ONE) => json!(whole),
        _ => json!(decimal(rigidity).to_f64()),
    }
}

fn exam_names(term: &Term, exams: &[usize]) -> Value {
    exams
        .iter()
        .map(|&exam| json!(term.exams[exam].name))
        .collect()
}

fn findings(term: &Term, all: &[Finding]) -> Value {
    let entry = |finding: &Finding| {
        let student_name = |&student: &usize| &term.students[student].name;
        let first = finding.places.first();
        let in_first_table = finding.places.iter().filter(|place| {
            first.is_some_and(|first| (&first.file, &first.sheet) == (&place.file, &place.sheet))
        });
        json!({
            "rule": finding.kind,
            "text": facts::finding(term, finding, 0),
            "exams": exam_names(term, &finding.exams),
            "slots": Vec::from_iter(finding.slots.iter().map(|&slot| &term.slots[slot].name)),
            "students": Vec::from_iter(finding.students.iter().map(student_name)),
            "file": first.map(|place| &place.file),
            "sheet": first.and_then(|place| place.sheet.as_ref()),
            "rows": Vec::from_iter(in_first_table.filter_map(|place| place.row)),
        })
    };
    all.iter().map(entry).collect()
}
