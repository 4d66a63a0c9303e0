//! What an outcome says, in plain words. The summary, the workbook and the page all show these.

use robcol::StopReason;
use robcol::formats::PenaltyRule;
use robcol_core::words::{counted, listed};

use crate::finding::{Finding, exam_names};
use crate::goal::{Slack, Spacing};
use crate::outcome::{Answer, Assessment, Changes, Outcome, Robustness, Status, Task};
use crate::penalties::{ONE, Rigidity, decimal};
use crate::read::Placement;
use crate::spacing::Trend;
use crate::student_load::{LATE_ENROLMENTS, days_in_turn};
use crate::term::Term;

/// A rigidity is shown with this many digits, unless it is whole.
const RIGIDITY_DIGITS: u32 = 6;
/// A spacing cost is shown with this many decimals.
const SPACING_DECIMALS: usize = 4;

/// The label of the one fact that is only for whoever runs the program.
pub(super) const MORE_TIME: &str = "more time";

pub(super) struct Fact {
    pub(super) label: &'static str,
    pub(super) text: String,
}

/// What a term's things are called. A conference has other words than a school.
#[derive(Clone, Copy)]
pub(super) struct Words {
    pub(super) exam: &'static str,
    pub(super) student: &'static str,
}

impl Outcome {
    pub(super) fn words(&self) -> Words {
        if self.goal.is_for_a_conference(&self.term) {
            Words {
                exam: "talk",
                student: "attendee",
            }
        } else {
            Words {
                exam: "exam",
                student: "student",
            }
        }
    }
}

/// The word with a capital.
pub(super) fn capitalized(word: &str) -> String {
    let mut characters = word.chars();
    characters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(characters)
        .collect()
}

/// Such as `12 exams, 60 students, 8 slots on 4 days`.
pub(super) fn size(outcome: &Outcome) -> String {
    let term = &outcome.term;
    let words = outcome.words();
    let mut text = format!(
        "{}, {}, {}",
        counted(term.exams.len(), words.exam),
        counted(term.students.len(), words.student),
        counted(term.slots.len(), "slot")
    );
    if term.has_days() {
        let days = days_in_turn(term).last().map_or(0, |last| last + 1);
        text += &format!(" on {}", counted(days, "day"));
    }
    text
}

/// All of them, from the status on.
pub(super) fn all(outcome: &Outcome) -> Vec<Fact> {
    let mut facts = vec![Fact {
        label: "status",
        text: status(outcome),
    }];
    let mut add = |label, text: Option<String>| facts.extend(text.map(|text| Fact { label, text }));
    let Some(assessment) = outcome.assessment() else {
        return facts;
    };
    let robustness = assessment.robustness.as_ref();

    add(
        "moves",
        assessment.changes().map(|changes| moves(outcome, changes)),
    );
    add(
        "missed",
        outcome
            .goal
            .allows_clashes()
            .then(|| missed(outcome, assessment)),
    );
    add("load", Some(load(outcome, assessment)));
    add(
        "late",
        (robustness.is_some() && !outcome.goal.allows_clashes()).then(|| late(assessment)),
    );
    add(
        "preferred",
        robustness.and_then(|robustness| preferences(&outcome.term, robustness)),
    );
    add(
        "rigidity",
        robustness.map(|robustness| rigidity(outcome, assessment, robustness)),
    );
    add("spacing", Some(spacing(outcome, assessment)));
    add(MORE_TIME, more_time(outcome, assessment));
    facts
}

fn status(outcome: &Outcome) -> String {
    let detail = match &outcome.answer {
        Answer::Conflict(_) => "there is no timetable".into(),
        Answer::Unknown => "stopped with neither a timetable nor a proof that there is none".into(),
        Answer::Timetable(assessment) if !assessment.faults.is_empty() => {
            counted(assessment.faults.len(), "fault")
        }
        Answer::Timetable(_) if outcome.goal.allows_clashes() => "every rule holds".into(),
        Answer::Timetable(_) => "no clash, and every rule holds".into(),
    };
    format!("{}: {detail}", outcome.status.name())
}

fn moves(outcome: &Outcome, changes: &Changes) -> String {
    let words = outcome.words();
    let mut text = format!(
        "{} moved, with {}",
        counted(changes.moves.len(), words.exam),
        counted(changes.students, words.student)
    );
    if changes.moves.len() == changes.least_moves {
        text += "; no repair moves fewer";
    } else {
        text += &format!("; every repair moves at least {}", changes.least_moves);
    }
    if !changes.added.is_empty() {
        text += &format!("; {} added", counted(changes.added.len(), words.exam));
    }
    text
}

fn missed(outcome: &Outcome, assessment: &Assessment) -> String {
    let words = outcome.words();
    let chosen: usize = outcome
        .term
        .students
        .iter()
        .map(|student| student.exams.len())
        .sum();
    format!(
        "{} of the {chosen} chosen {}s cannot be attended, which affects {}",
        assessment.load.missed,
        words.exam,
        counted(assessment.load.students_who_miss, words.student)
    )
}

fn load(outcome: &Outcome, assessment: &Assessment) -> String {
    let Words { exam, student } = outcome.words();
    let load = &assessment.load;
    let all = counted(outcome.term.students.len(), student);
    let have = |count: usize| if count == 1 { "has" } else { "have" };
    if !outcome.term.has_days() {
        return format!(
            "{} of {all} {} two {exam}s back to back; the slots have no days",
            load.back_to_back,
            have(load.back_to_back)
        );
    }
    format!(
        "{} of {all} {} two {exam}s in a day, {} back to back, and {} three in a day",
        load.same_day,
        have(load.same_day),
        load.back_to_back,
        load.three_in_a_day
    )
}

fn late(assessment: &Assessment) -> String {
    let [one, five, thirty] =
        LATE_ENROLMENTS.map(|count| percent(assessment.load.chance_of_no_clash.powi(count)));
    format!(
        "the chance of no clash is {one} after one late enrolment, {five} after five, and \
         {thirty} after thirty"
    )
}

fn preferences(term: &Term, robustness: &Robustness) -> Option<String> {
    let unmet = &robustness.unmet_preferences;
    match (robustness.preferences, unmet.len()) {
        (0, _) => None,
        (all, 0) => Some(format!("{all} of {all} met")),
        (all, missing) => Some(format!(
            "{} of {all} met; not for {}, which adds {} each to the rigidity",
            all - missing,
            exam_names(term, unmet),
            decimal(robustness.preference_cost)
        )),
    }
}

/// Rounded down, so that a bound stays one.
fn shown(rigidity: Rigidity) -> String {
    let exact = decimal(rigidity);
    let whole_digits = (exact.magnitude() + 1).max(0) as u32;
    let has_large_part = whole_digits > 0 && !rigidity.is_multiple_of(ONE);
    let digits = if has_large_part {
        whole_digits + RIGIDITY_DIGITS
    } else {
        whole_digits.max(RIGIDITY_DIGITS)
    };
    exact.leading_digits(digits).to_string()
}

fn rigidity(outcome: &Outcome, assessment: &Assessment, robustness: &Robustness) -> String {
    let mut text = shown(robustness.rigidity);
    if outcome.goal.penalty == PenaltyRule::Clashes {
        text += " (clashes)";
    }
    if matches!(assessment.made_by, Task::Plan { .. })
        && let Slack::Fraction(slack) = outcome.goal.slack
        && robustness.least_found < robustness.rigidity
    {
        text += &format!(
            ", within {} of the least found, {}",
            percent(slack),
            shown(robustness.least_found)
        );
    }
    text + &format!("; no timetable is below {}", shown(robustness.lower_bound))
}

fn spacing(outcome: &Outcome, assessment: &Assessment) -> String {
    let measure = match outcome.goal.spacing {
        Spacing::Days => "by days",
        Spacing::Carter => "by Carter's cost",
    };
    let cost = format!("{:.SPACING_DECIMALS$} {measure}", assessment.spacing_cost);
    if !assessment.faults.is_empty() {
        return cost;
    }

    let is_capped =
        matches!(&assessment.made_by, Task::Plan { limits, .. } if limits.are_binding());
    let which = if is_capped {
        "no timetable within the slack"
    } else {
        "no timetable"
    };
    if assessment.spacing_bound == assessment.spacing_cost {
        return format!("{cost}; {which} is better");
    }

    let scale = 10f64.powi(SPACING_DECIMALS as i32);
    let bound = (assessment.spacing_bound * scale).floor() / scale;
    format!("{cost}; {which} is below {bound:.SPACING_DECIMALS$}")
}

fn more_time(outcome: &Outcome, assessment: &Assessment) -> Option<String> {
    let longer = format!(
        "a longer run ({})",
        outcome.term.spelling.of("time_limit", None)
    );
    if outcome.stopped == Some(StopReason::MemoryLimit) {
        return Some("nothing: the run has reached its limit on memory".into());
    }

    let trend = match &assessment.made_by {
        Task::Check => return None,
        _ if outcome.status == Status::Optimal => return Some("can gain nothing".into()),
        Task::Repair { changes, .. } => {
            let open = counted(changes.moves.len() - changes.least_moves, "move");
            return Some(format!("{longer} could save at most {open}"));
        }
        Task::Plan { trend, .. } => *trend,
    };

    let robustness = assessment.robustness.as_ref()?;
    let open = robustness.least_found - robustness.lower_bound.min(robustness.least_found);
    if outcome.goal.allows_clashes() && open > 0 {
        return Some(format!(
            "{longer} could lower the rigidity by at most {}",
            shown(open)
        ));
    }
    if assessment.spacing_bound == assessment.spacing_cost {
        return Some(format!(
            "cannot improve the spacing, and could lower the least rigidity by at most {}",
            shown(open)
        ));
    }

    let most = percent(1.0 - assessment.spacing_bound / assessment.spacing_cost);
    Some(match trend {
        Trend::NotBegun => {
            format!("the run ended before it began on the spacing, so {longer} can gain much")
        }
        Trend::Settled => format!(
            "is unlikely to help, since the spacing had stopped improving; the bound leaves room \
             for {most}"
        ),
        Trend::CutShort { gain } => format!(
            "the last two thirds of this run gained {} in spacing, and {longer} is likely to \
             gain less; the bound leaves room for {most}",
            percent(gain)
        ),
    })
}

/// With as many digits as people need. It is never rounded to 0% or to 100%.
fn percent(fraction: f64) -> String {
    let percent = 100.0 * fraction;
    let rounded = |decimals: usize| {
        let text = format!("{percent:.decimals$}");
        format!("{}%", text.strip_suffix(".0").unwrap_or(&text))
    };
    match percent {
        ..=0.0 => "0%".into(),
        ..0.1 => "under 0.1%".into(),
        ..10.0 | 99.0..99.9 => rounded(1),
        99.9..100.0 => "over 99.9%".into(),
        _ => rounded(0),
    }
}

/// The sentence that leads a conflict's findings.
pub(super) fn conflict_lead(is_minimal: bool) -> &'static str {
    if is_minimal {
        "These cannot all hold, and no rule among them can be spared:"
    } else {
        "These cannot all hold. The time ran out before it was known whether each is needed:"
    }
}

/// A finding with its rows, and with up to `most` of its students.
pub(super) fn finding(term: &Term, finding: &Finding, most: usize) -> String {
    let mut text = finding.text.clone();
    if let Some((first, others)) = finding.places.split_first() {
        let further = others.iter().map(|place| match place.row {
            Some(row) if (&place.file, &place.sheet) == (&first.file, &first.sheet) => {
                row.to_string()
            }
            _ => place.to_string(),
        });
        text += &format!(
            " ({})",
            listed([first.to_string()].into_iter().chain(further), "and")
        );
    }

    let student = |&student: &usize| {
        let student = &term.students[student];
        match &student.full_name[..] {
            "" => student.name.clone(),
            full_name => format!("{} ({full_name})", student.name),
        }
    };
    let mut students: Vec<_> = finding.students.iter().take(most).map(student).collect();
    if most > 0 && finding.students.len() > most {
        students.push(format!("{} more", finding.students.len() - most));
    }
    if !students.is_empty() {
        text += &format!(": {}", listed(students, "and"));
    }
    text
}

/// Where an exam was before it moved.
pub(super) fn old_slot(term: &Term, placement: &Placement) -> String {
    match placement {
        Placement::Slot(slot) => term.slots[*slot].name.clone(),
        Placement::Several(slots) => {
            listed(slots.iter().map(|&slot| &term.slots[slot].name), "and")
        }
        Placement::Elsewhere(name) => name.clone(),
        Placement::Missing => String::new(),
    }
}

/// Such as `70 of 80 seats`.
pub(super) fn seats(needed: u64, seats: Option<u64>) -> String {
    match seats {
        Some(seats) => format!("{needed} of {seats} seats"),
        None => counted(needed as usize, "seat"),
    }
}
