//! Which rules cannot all hold. They are dropped, many at a time and then fewer, for as long as the
//! solver still proves the rest impossible.

use robcol::{Settings, Status};

use super::instance::Model;
use crate::error::Result;
use crate::problem::Problem;
use crate::rules::Rule;

/// One try gets this fraction of the time that is left.
const TRY_FRACTION: u32 = 8;

/// The problem has no grouping.
pub(super) fn find(problem: &Problem, settings: &Settings) -> Result<Vec<Rule>> {
    let mut needed = problem.rules.clone();
    let mut batch = needed.len();
    while batch > 1 {
        batch = batch.div_ceil(2);
        let mut first = 0;
        while first < needed.len() && !settings.stop.is_raised() {
            let end = needed.len().min(first + batch);
            let rest = [&needed[..first], &needed[end..]].concat();
            if is_impossible(problem, &rest, settings)? {
                needed = rest;
            } else {
                first = end;
            }
        }
    }
    Ok(needed)
}

fn is_impossible(problem: &Problem, rules: &[Rule], settings: &Settings) -> Result<bool> {
    let mut settings = settings.clone();
    settings.time_limit = settings.stop.remaining().map(|left| left / TRY_FRACTION);
    let outcome = robcol::solve(&Model::of_rules(problem, rules)?.instance, &settings)?;
    Ok(outcome.status == Status::Infeasible)
}
