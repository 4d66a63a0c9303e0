//! The timetable of least rigidity, and a bound on every timetable's.
//!
//! The penalty of a probability p is −ln(1 − p), which is just above p, and p is a product of two
//! head counts over a constant. The solver proves products far sooner, and lists no pairs for them.
//! So products stand in for probabilities, and their bound carries over.

use robcol::formats::PenaltyRule;
use robcol::{Instance, Outcome, Status};

use crate::Timetable;
use crate::error::Result;
use crate::penalties::{ONE, Penalties, Rigidity, of_units};
use crate::requirements::{Costs, PairCosts, Requirements};
use crate::search::{Found, Patience, Search};

/// Up to this many exams, probabilities can be so large that products are a poor stand-in.
const MAX_EXACT_EXAMS: usize = 60;

pub(crate) struct Robust {
    pub(crate) timetable: Timetable,
    pub(crate) lower_bound: Rigidity,
    pub(crate) is_proved: bool,
}

pub(crate) fn find(
    penalties: &Penalties,
    requirements: &Requirements,
    start: Option<&[usize]>,
    patience: Patience,
    search: &Search,
) -> Result<Found<Robust>> {
    if requirements.leave_an_exam_no_slot() {
        return Ok(Found::Impossible);
    }
    let exactly = |start: Option<&[usize]>| {
        with_exact_penalties(penalties, requirements, start, patience, search)
    };
    if penalties.rule != PenaltyRule::Probability {
        return exactly(start);
    }

    let found = with_products(penalties, requirements, start, patience, search)?;
    let Found::Timetable(rough) = &found else {
        return Ok(found);
    };
    if penalties.term.exams.len() > MAX_EXACT_EXAMS {
        return Ok(found);
    }

    let Found::Timetable(exact) = exactly(Some(&rough.timetable))? else {
        return Ok(found);
    };
    Ok(Found::Timetable(Robust {
        lower_bound: exact.lower_bound.max(rough.lower_bound),
        ..exact
    }))
}

fn with_exact_penalties(
    penalties: &Penalties,
    requirements: &Requirements,
    start: Option<&[usize]>,
    patience: Patience,
    search: &Search,
) -> Result<Found<Robust>> {
    let costs = Costs {
        of_pairs: PairCosts::Exact(penalties),
        of_slots: penalties.all_slot_costs(),
    };
    let instance = requirements.instance(&costs)?;
    let outcome = search.solve(&instance, start, patience)?;

    Ok(Found::of(&outcome).map(|timetable| Robust {
        timetable,
        lower_bound: lower_bound(&outcome, &instance),
        is_proved: outcome.status == Status::Optimal,
    }))
}

fn with_products(
    penalties: &Penalties,
    requirements: &Requirements,
    start: Option<&[usize]>,
    patience: Patience,
    search: &Search,
) -> Result<Found<Robust>> {
    // Everything is multiplied by the total, and rounded down to a whole number.
    let total = penalties.total_product;
    let mut of_slots = penalties.all_slot_costs();
    for cost in of_slots.values_mut() {
        *cost = cost.saturating_mul(total) / ONE * ONE;
    }
    let costs = Costs {
        of_pairs: PairCosts::Products(penalties.term),
        of_slots,
    };
    let instance = requirements.instance(&costs)?;
    let outcome = search.solve(&instance, start, patience)?;

    // Each penalty is rounded to its last decimal, which can take half of one from it.
    let rounding = (penalties.term.exams.len() as u128).pow(2).div_ceil(4);
    let lower_bound = (lower_bound(&outcome, &instance) / total).saturating_sub(rounding);
    Ok(Found::of(&outcome).map(|timetable| Robust {
        is_proved: penalties.rigidity(&timetable) == lower_bound,
        timetable,
        lower_bound,
    }))
}

pub(crate) fn lower_bound(outcome: &Outcome, instance: &Instance) -> Rigidity {
    of_units(
        outcome.lower_bound.max(0) as u128,
        instance.unit().exponent(),
    )
}
