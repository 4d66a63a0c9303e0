//! A rule, a clash or a fault, as it is told to the user.

use robcol_core::words::{counted, listed};

use crate::rules::{Demand, Place, Rule};
use crate::term::Term;

/// One sentence, and what it speaks of.
#[derive(Clone, Debug, Default)]
pub(crate) struct Finding {
    /// A [rule's name](Demand::name), or such as `clash`.
    pub(crate) kind: &'static str,
    pub(crate) text: String,
    pub(crate) exams: Vec<usize>,
    pub(crate) slots: Vec<usize>,
    pub(crate) students: Vec<usize>,
    pub(crate) places: Vec<Place>,
}

impl Finding {
    pub(crate) fn of_rule(term: &Term, rule: &Rule) -> Self {
        Self {
            kind: rule.demand.name(),
            text: sentence(term, &rule.demand),
            exams: rule.demand.exams().to_vec(),
            slots: rule.demand.slots().to_vec(),
            students: Vec::new(),
            places: rule.places.clone(),
        }
    }

    pub(crate) fn of_clash(term: &Term, u: usize, v: usize) -> Self {
        let students = term.students_of_both(u, v);
        Self {
            kind: "clash",
            text: format!(
                "{} share {}",
                exam_names(term, &[u, v]),
                counted(students.len(), "student")
            ),
            exams: vec![u, v],
            students,
            ..Self::default()
        }
    }
}

fn sentence(term: &Term, demand: &Demand) -> String {
    let exams = exam_names(term, demand.exams());
    let slot_names = demand.slots().iter().map(|&slot| &term.slots[slot].name);
    let slots = |last_word| listed(slot_names.clone(), last_word);

    match demand {
        Demand::Fixed(..) => format!("{exams} is fixed to {}", slots("or")),
        Demand::Allowed(..) => format!("{exams} is allowed only in {}", slots("or")),
        Demand::Barred(..) => format!("{exams} cannot be in {}", slots("or")),
        Demand::TooLong(..) => format!("{exams} is too long for {}", slots("and")),
        Demand::Together(_) => format!("{exams} must share a slot"),
        Demand::Apart(_) => format!("{exams} must be in different slots"),
        Demand::Speaker(speaker, _) => format!("{speaker} speaks in {exams}"),
        Demand::Seats(all, seats) => {
            let seats = counted(*seats as usize, "seat");
            match all.len() {
                1 => format!("{} has {seats}", slots("and")),
                count if count == term.slots.len() => format!("every slot has {seats}"),
                _ => format!("{} have {seats} each", slots("and")),
            }
        }
        Demand::PerSlot(most) => format!("a slot has at most {}", counted(*most, "exam")),
        Demand::Preferred(..) => format!("{exams} prefers {}", slots("or")),
        Demand::Cost(..) => format!("{exams} has a cost in {}", slots("and")),
    }
}

pub(crate) fn exam_names(term: &Term, exams: &[usize]) -> String {
    listed(exams.iter().map(|&exam| &term.exams[exam].name), "and")
}
