//! The problem of spacing as an integer program, for other solvers.

use std::io::Write;

use robcol::{ModelFormat, Stop};
use robcol_model::Objective;

use super::{Limits, Nearness};
use crate::error::{Result, wrong};
use crate::goal::SettledGoal;
use crate::penalties::{Penalties, decimal};
use crate::requirements::{Costs, PairCosts, Requirements};
use crate::term::Term;

/// Its optimum, divided by the students, is the best spacing within the limits.
pub(crate) fn write_model(
    out: &mut dyn Write,
    format: ModelFormat,
    term: &Term,
    goal: &SettledGoal,
    limits: &Limits,
) -> Result<()> {
    let penalties = Penalties::new(term, goal.penalty);
    let costs = match limits.most_risk {
        Some(_) => Costs {
            of_pairs: PairCosts::Exact(&penalties),
            of_slots: penalties.slot_costs.clone(),
        },
        None => Costs::NONE,
    };
    let instance = Requirements::of(term, goal.allows_clashes()).named_instance(term, &costs)?;

    let nearness = Nearness::new(&term.slots, goal);
    let pairs: Vec<_> = term
        .overlaps
        .iter()
        .map(|overlap| (overlap.exams.0, overlap.exams.1, overlap.students))
        .collect();
    let terms = robcol_model::Nearness {
        objective: Objective {
            name: "spacing",
            meaning: format!(
                "the spacing cost ({}) times the {} students",
                goal.spacing.name(),
                term.students.len()
            ),
            exponent: nearness.exponent,
        },
        pairs: &pairs,
        of_colors: &nearness.costs,
        most_rigidity: limits
            .most_risk
            .map(|most| instance.unit().floor(decimal(most))),
        charges: &limits.charges,
        most_charged: limits.most_charged,
    };

    let model = terms.model(&instance, &Stop::new())?;
    model.write(out, format, false).map_err(wrong)
}
