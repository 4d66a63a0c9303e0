//! Parts: bounds on induced subgraphs, each by one rule, and their sum.

use robcol_core::Cost;
use robcol_core::search::{Kernel, Need};

use crate::exact::{Exact, exact};
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, located};
use crate::{
    Claim, Part, Rule, balance, branching, cases, clauses, counts, elimination, enumeration,
    equal_classes, factored, overfull, reduced, semidefinite, tree,
};

/// Checks a claim about colorings that each cost `paid` more than they do in the kernel.
pub(crate) fn check_claim(
    kernel: &Kernel,
    paid: Cost,
    claim: Claim,
    parts: &[Part],
    run: &Run,
) -> Verdict {
    match claim {
        Claim::Infeasible => check_no_coloring(&kernel.without_penalties(), parts, run),
        Claim::LowerBound(bound) => check_sum(kernel, (exact(bound) - paid).get()?, parts, run),
    }
}

/// Checks that every valid coloring of the kernel costs at least `claimed`.
pub(crate) fn check_sum(kernel: &Kernel, claimed: i128, parts: &[Part], run: &Run) -> Verdict {
    let total = Exact::sum(parts.iter().map(|part| part.bound.into())).get()?;
    ensure(total >= claimed, || {
        format!("the parts' bounds add up to {total}, not to the claimed {claimed}")
    })?;
    check_vertices(kernel, parts)?;
    check_no_shared_penalty(kernel, parts, run)?;
    check_each(kernel, parts, run)
}

/// Without penalties every coloring costs 0, so a positive bound leaves no coloring.
pub(crate) fn check_no_coloring(graph: &Kernel, parts: &[Part], run: &Run) -> Verdict {
    ensure(parts.iter().any(|part| part.bound > 0), || {
        "no part has a positive bound".into()
    })?;
    check_each(graph, parts, run)
}

/// Checks that every valid coloring of each part's vertices costs at least the part's bound.
fn check_each(kernel: &Kernel, parts: &[Part], run: &Run) -> Verdict {
    check_vertices(kernel, parts)?;
    run.all(parts.len(), |index| {
        located(check_rule(kernel, &parts[index], run), "part", index)
    })
}

fn check_vertices(kernel: &Kernel, parts: &[Part]) -> Verdict {
    for (index, part) in parts.iter().enumerate() {
        let increasing = part.vertices.is_sorted_by(|u, v| u < v);
        let in_range = part
            .vertices
            .last()
            .is_some_and(|&v| v < kernel.vertex_count());
        let verdict = ensure(increasing && in_range, || {
            "its vertices are none, out of order or out of range".into()
        });
        located(verdict, "part", index)?;
    }
    Ok(())
}

/// Bounds of parts may be added only if no penalty is counted twice.
fn check_no_shared_penalty(kernel: &Kernel, parts: &[Part], run: &Run) -> Verdict {
    let mut parts_of = vec![Vec::new(); kernel.vertex_count()];
    for (part, number) in parts.iter().zip(1usize..) {
        for &v in &part.vertices {
            parts_of[v].push(number);
        }
    }

    for (v, mine) in parts_of
        .iter()
        .enumerate()
        .filter(|(_, mine)| mine.len() > 1)
    {
        run.poll()?;
        for (u, _) in kernel.penalized(v) {
            let mut shared = mine
                .iter()
                .filter(|number| parts_of[u].binary_search(number).is_ok());
            if let (Some(a), Some(b)) = (shared.next(), shared.next()) {
                let [u, v] = [u, v].map(|end| end.saturating_add(1));
                let reason = format!("parts {a} and {b} both count the penalty of {u} and {v}");
                return Err(crate::CheckError::Refused(reason));
            }
        }
    }
    Ok(())
}

/// What a rule's argument takes for granted about classes.
fn need_of(rule: &Rule) -> Need {
    match rule {
        // These leave the limits out, or use them only to rule classes out.
        Rule::Clique
        | Rule::Overfull
        | Rule::Balance { .. }
        | Rule::Semidefinite { .. }
        | Rule::SemidefiniteCuts { .. }
        | Rule::Factored { .. }
        | Rule::Enumeration { .. }
        | Rule::Tree { .. }
        | Rule::Counts { .. }
        | Rule::Elimination { .. }
        | Rule::Clauses(_) => Need::Nothing,
        Rule::EqualClasses { .. } => Need::OnlySizes,
        // A merged vertex has the limits of its members, and the parts below state their own needs.
        Rule::Branching { .. } | Rule::Cases { .. } => Need::Nothing,
        Rule::Reduced { twins, .. } if twins.is_empty() => Need::Nothing,
        // Twins move to one class, which has to take them.
        Rule::Reduced { .. } => Need::NoLimits,
    }
}

fn check_rule(whole: &Kernel, part: &Part, run: &Run) -> Verdict {
    ensure(whole.meets(need_of(&part.rule)), || {
        "its rule does not hold under these limits on a class".into()
    })?;

    // A subgraph's classes have no least size.
    let kernel = &whole.induced(&part.vertices);
    let bound = part.bound;
    match &part.rule {
        Rule::Clique => check_clique(kernel),
        Rule::Overfull => overfull::check(kernel),
        Rule::Balance {
            weights,
            numerator,
            denominator,
            level,
            confined,
        } => {
            let proof = balance::Proof {
                weights,
                numerator: *numerator,
                denominator: *denominator,
                level: *level,
                confined,
            };
            balance::check(kernel, bound, &proof, run)
        }
        Rule::Semidefinite { vectors, exponent } => {
            semidefinite::check(kernel, bound, vectors, *exponent, &[], run)
        }
        Rule::SemidefiniteCuts {
            vectors,
            exponent,
            cuts,
        } => semidefinite::check(kernel, bound, vectors, *exponent, cuts, run),
        Rule::Enumeration { order } => enumeration::check(kernel, bound, order, run),
        Rule::Tree { exponent, steps } => tree::check(kernel, bound, *exponent, steps, run),
        Rule::Elimination { order } => elimination::check(kernel, bound, order, run),
        Rule::Clauses(proof) => clauses::check(kernel, bound, proof, run),
        Rule::Reduced {
            heavy,
            twins,
            parts,
        } => reduced::check(kernel, bound, *heavy, twins, parts, run),
        Rule::Factored { exponent, rows } => factored::check(kernel, bound, *exponent, rows, run),
        Rule::Counts {
            kinds,
            exponent,
            nodes,
        } => counts::check(kernel, bound, kinds, *exponent, nodes, run),
        Rule::EqualClasses {
            vectors,
            potentials,
            level,
            exponent,
        } => {
            let proof = equal_classes::Proof {
                vectors,
                potentials,
                level: *level,
                exponent: *exponent,
            };
            equal_classes::check(kernel, bound, &proof, run)
        }
        Rule::Cases { cases } => cases::check(kernel, bound, cases, run),
        Rule::Branching { nodes } => branching::check(kernel, bound, nodes, run),
    }
}

fn check_clique(kernel: &Kernel) -> Verdict {
    let n = kernel.vertex_count();
    let k = kernel.colors();
    ensure(n > k, || {
        format!("a clique of {n} vertices does not rule out {k} colors")
    })?;
    let complete = (0..n).all(|v| kernel.neighbors(v).len() == n.saturating_sub(1));
    ensure(complete, || "its vertices are not a clique".into())
}
