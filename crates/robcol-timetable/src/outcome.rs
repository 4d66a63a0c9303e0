//! What a run has found.

use robcol::StopReason;

use crate::conflict::Conflict;
use crate::finding::Finding;
use crate::goal::SettledGoal;
use crate::penalties::Rigidity;
use crate::read::Placement;
use crate::spacing::{Limits, Trend};
use crate::student_load::StudentLoad;
use crate::term::Term;

/// What a run claims.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The least rigidity, and the best spacing within its slack, are both proved. For a repair:
    /// the fewest moves are.
    Optimal,
    /// The timetable keeps to every rule.
    Feasible,
    /// It is proved that no timetable does.
    Infeasible,
    /// The time ran out with neither a timetable nor that proof.
    Unknown,
    /// The timetable that was checked keeps to every rule.
    Valid,
    /// It does not.
    Invalid,
}

/// A timetable with all that is known of it, or why there is none.
pub struct Outcome {
    pub(crate) term: Term,
    pub(crate) goal: SettledGoal,
    pub(crate) status: Status,
    pub(crate) answer: Answer,
    pub(crate) seconds: f64,
    /// The limit or the signal that ended the run, if one did.
    pub(crate) stopped: Option<StopReason>,
}

pub(crate) enum Answer {
    Timetable(Box<Assessment>),
    Conflict(Conflict),
    Unknown,
}

pub(crate) struct Assessment {
    /// Each exam's slot. Only a timetable that is checked can lack some.
    pub(crate) placed: Vec<Option<usize>>,
    pub(crate) faults: Vec<Finding>,
    /// A timetable with faults has none.
    pub(crate) robustness: Option<Robustness>,
    /// For each student, on average.
    pub(crate) spacing_cost: f64,
    pub(crate) spacing_bound: f64,
    pub(crate) load: StudentLoad,
    pub(crate) made_by: Task,
}

pub(crate) struct Robustness {
    pub(crate) rigidity: Rigidity,
    /// The least of any timetable that was found.
    pub(crate) least_found: Rigidity,
    pub(crate) lower_bound: Rigidity,
    /// The part that is from pairs of exams.
    pub(crate) of_pairs: Rigidity,
    pub(crate) preferences: usize,
    pub(crate) preference_cost: Rigidity,
    /// The exams that are not in a slot that they prefer.
    pub(crate) unmet_preferences: Vec<usize>,
}

pub(crate) enum Task {
    Plan { limits: Limits, trend: Trend },
    Repair { limits: Limits, changes: Changes },
    Check,
}

/// How a repair differs from the timetable that was published.
pub(crate) struct Changes {
    /// In the order of the exams' names.
    pub(crate) moves: Vec<Move>,
    /// No valid timetable has fewer.
    pub(crate) least_moves: usize,
    /// The exams that it lacked.
    pub(crate) added: Vec<usize>,
    /// The students of any exam that moved.
    pub(crate) students: usize,
}

pub(crate) struct Move {
    pub(crate) exam: usize,
    pub(crate) from: Placement,
    pub(crate) to: usize,
}

impl Status {
    /// Its name in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
            Self::Valid => "valid",
            Self::Invalid => "invalid",
        }
    }
}

impl Outcome {
    /// What is claimed.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether it has a timetable, with or without faults.
    pub fn has_timetable(&self) -> bool {
        self.assessment().is_some()
    }

    pub(crate) fn assessment(&self) -> Option<&Assessment> {
        match &self.answer {
            Answer::Timetable(assessment) => Some(assessment),
            Answer::Conflict(_) | Answer::Unknown => None,
        }
    }
}

impl Assessment {
    pub(crate) fn changes(&self) -> Option<&Changes> {
        match &self.made_by {
            Task::Repair { changes, .. } => Some(changes),
            Task::Plan { .. } | Task::Check => None,
        }
    }
}

impl Changes {
    pub(crate) fn new(term: &Term, old: &[Placement], new: &[usize], least_moves: usize) -> Self {
        let mut moves = Vec::new();
        let mut added = Vec::new();
        for exam in term.exams_by_name() {
            if old[exam] == Placement::Missing {
                added.push(exam);
            } else if old[exam].is_moved_by(new[exam]) {
                moves.push(Move {
                    exam,
                    from: old[exam].clone(),
                    to: new[exam],
                });
            }
        }

        let of_moved = moves
            .iter()
            .flat_map(|moved| &term.exams[moved.exam].students);
        let students = of_moved.collect::<std::collections::BTreeSet<_>>().len();
        Self {
            moves,
            least_moves,
            added,
            students,
        }
    }
}
