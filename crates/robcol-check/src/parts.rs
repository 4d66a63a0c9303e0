//! Parts: bounds on induced subgraphs, each by one rule, and their sum.

use robcol_core::{Cost, Instance};

use crate::exact::{Exact, exact};
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, located};
use crate::{
    Claim, Part, Rule, balance, branching, cases, clauses, elimination, enumeration, factored,
    overfull, reduced, semidefinite, tree,
};

/// Checks a claim about colorings that each cost `paid` more than they do in the instance.
pub(crate) fn check_claim(
    instance: &Instance,
    paid: Cost,
    claim: Claim,
    parts: &[Part],
    run: &Run,
) -> Verdict {
    match claim {
        Claim::Infeasible => check_no_coloring(&instance.without_penalties(), parts, run),
        Claim::LowerBound(bound) => check_sum(instance, (exact(bound) - paid).get()?, parts, run),
    }
}

/// Checks that every valid coloring of the instance costs at least `claimed`.
pub(crate) fn check_sum(instance: &Instance, claimed: i128, parts: &[Part], run: &Run) -> Verdict {
    let total = Exact::sum(parts.iter().map(|part| part.bound.into())).get()?;
    ensure(total >= claimed, || {
        format!("the parts' bounds add up to {total}, not to the claimed {claimed}")
    })?;
    check_vertices(instance, parts)?;
    check_no_shared_penalty(instance, parts, run)?;
    check_each(instance, parts, run)
}

/// Without penalties every coloring costs 0, so a positive bound leaves no coloring.
pub(crate) fn check_no_coloring(graph: &Instance, parts: &[Part], run: &Run) -> Verdict {
    ensure(parts.iter().any(|part| part.bound > 0), || "no part has a positive bound".into())?;
    check_each(graph, parts, run)
}

/// Checks that every valid coloring of each part's vertices costs at least the part's bound.
fn check_each(instance: &Instance, parts: &[Part], run: &Run) -> Verdict {
    check_vertices(instance, parts)?;
    run.all(parts.len(), |index| located(check_rule(instance, &parts[index], run), "part", index))
}

fn check_vertices(instance: &Instance, parts: &[Part]) -> Verdict {
    for (index, part) in parts.iter().enumerate() {
        let increasing = part.vertices.is_sorted_by(|u, v| u < v);
        let in_range = part.vertices.last().is_some_and(|&v| v < instance.vertex_count());
        let verdict = ensure(increasing && in_range, || {
            "its vertices are none, out of order or out of range".into()
        });
        located(verdict, "part", index)?;
    }
    Ok(())
}

/// Bounds of parts may be added only if no penalty is counted twice.
fn check_no_shared_penalty(instance: &Instance, parts: &[Part], run: &Run) -> Verdict {
    let mut parts_of = vec![Vec::new(); instance.vertex_count()];
    for (part, number) in parts.iter().zip(1usize..) {
        for &v in &part.vertices {
            parts_of[v].push(number);
        }
    }
    for (v, mine) in parts_of.iter().enumerate().filter(|(_, mine)| mine.len() > 1) {
        run.poll()?;
        for (u, _) in instance.penalized(v) {
            let mut shared = mine.iter().filter(|number| parts_of[u].binary_search(number).is_ok());
            if let (Some(a), Some(b)) = (shared.next(), shared.next()) {
                let (u, v) = (instance.label(u), instance.label(v));
                let reason = format!("parts {a} and {b} both count the penalty of {u} and {v}");
                return Err(crate::CheckError::Refused(reason));
            }
        }
    }
    Ok(())
}

fn check_rule(whole: &Instance, part: &Part, run: &Run) -> Verdict {
    let instance = &whole.induced(&part.vertices);
    let bound = part.bound;
    match &part.rule {
        Rule::Clique => check_clique(instance),
        Rule::Overfull => overfull::check(instance),
        Rule::Balance { weights, numerator, denominator, level, confined } => {
            let ratio = (*numerator, *denominator);
            balance::check(instance, bound, weights, ratio, *level, confined, run)
        }
        Rule::Semidefinite { vectors, exponent } => {
            semidefinite::check(instance, bound, vectors, *exponent, &[], run)
        }
        Rule::SemidefiniteCuts { vectors, exponent, cuts } => {
            semidefinite::check(instance, bound, vectors, *exponent, cuts, run)
        }
        Rule::Enumeration { order } => enumeration::check(instance, bound, order, run),
        Rule::Tree { exponent, steps } => tree::check(instance, bound, *exponent, steps, run),
        Rule::Elimination { order } => elimination::check(instance, bound, order, run),
        Rule::Clauses(proof) => clauses::check(instance, bound, proof, run),
        Rule::Reduced { heavy, twins, parts } => {
            reduced::check(instance, bound, *heavy, twins, parts, run)
        }
        Rule::Factored { exponent, rows } => factored::check(instance, bound, *exponent, rows, run),
        Rule::Cases { cases } => cases::check(instance, bound, cases, run),
        Rule::Branching { nodes } => branching::check(instance, bound, nodes, run),
    }
}

fn check_clique(instance: &Instance) -> Verdict {
    let (n, k) = (instance.vertex_count(), instance.colors());
    ensure(n > k, || format!("a clique of {n} vertices does not rule out {k} colors"))?;
    let complete = (0..n).all(|v| instance.neighbors(v).len() == n.saturating_sub(1));
    ensure(complete, || "its vertices are not a clique".into())
}
