//! What a run has found.

use crate::problem::Problem;
use crate::rules::Rule;

/// What a run claims.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// No grouping has fewer misses, and none with as few has a diversity that is better by a
    /// millionth.
    Optimal,
    /// The grouping keeps every rule.
    Feasible,
    /// No grouping does.
    Infeasible,
    /// The run ended with neither a grouping nor a proof that there is none.
    Unknown,
}

/// A grouping with all that is known of it, or why there is none.
pub struct Outcome {
    pub(crate) problem: Problem,
    pub(crate) answer: Answer,
    pub(crate) seconds: f64,
}

pub(crate) enum Answer {
    Grouping(Grouping),
    /// Rules that cannot all hold with these sizes.
    Conflict(Vec<Rule>),
    Unknown,
}

pub(crate) struct Grouping {
    /// Each person's group, from 0.
    pub(crate) labels: Vec<usize>,
    pub(crate) diversity: f64,
    /// No grouping that has at most as many misses has a better diversity.
    pub(crate) bound: f64,
    /// No grouping has fewer misses.
    pub(crate) least_misses: usize,
    pub(crate) is_optimal: bool,
}

impl Status {
    /// Its name in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        }
    }
}

impl Outcome {
    /// What it claims.
    pub fn status(&self) -> Status {
        match &self.answer {
            Answer::Grouping(grouping) if grouping.is_optimal => Status::Optimal,
            Answer::Grouping(_) => Status::Feasible,
            Answer::Conflict(_) => Status::Infeasible,
            Answer::Unknown => Status::Unknown,
        }
    }

    /// Each row's group, from 0, if there is a grouping.
    pub fn labels(&self) -> Option<&[usize]> {
        Some(&self.grouping()?.labels)
    }

    pub(crate) fn grouping(&self) -> Option<&Grouping> {
        match &self.answer {
            Answer::Grouping(grouping) => Some(grouping),
            Answer::Conflict(_) | Answer::Unknown => None,
        }
    }
}

/// How far the bound is from the diversity, as a share of that.
pub(crate) fn gap(diversity: f64, bound: f64) -> f64 {
    if diversity == 0.0 {
        return f64::from(bound != 0.0);
    }
    (bound - diversity).abs() / diversity
}
