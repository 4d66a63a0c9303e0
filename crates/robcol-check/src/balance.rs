//! The balance bound. If no penalty is below r·w(u)·w(v), a coloring costs at least
//! r·(Σ W² − Σ w²)/2, where W runs over the weights of the k classes. For any whole level λ ≥ 0,
//!
//! W² = (2λ + 1)·W − λ(λ + 1) + excess(W), with excess(W) = (W − λ)(W − λ − 1) ≥ 0.
//!
//! The first two terms add up alike in every coloring. Vertices above the level, and classes that
//! cannot reach it, force some excess.

use robcol_core::{ClassLimit, Cost, Instance};

use crate::exact::{Exact, exact, reaches};
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, refusal};

/// The most non-neighbors of a confined vertex whose subsets are all tried.
const MAX_COMPANIONS: usize = 16;

pub(crate) fn check(
    instance: &Instance,
    bound: Cost,
    weights: &[i64],
    (numerator, denominator): (i64, i64),
    level: i64,
    confined: &[usize],
    run: &Run,
) -> Verdict {
    let n = instance.vertex_count();
    let signs = weights.iter().chain([&numerator, &level]).all(|&x| x >= 0) && denominator > 0;
    ensure(weights.len() == n && signs, || {
        "it needs one weight a vertex, and no negative number".into()
    })?;
    for v in 0..n {
        run.poll()?;
        for (u, &penalty) in instance.penalty_row(v).iter().enumerate().take(v) {
            let surplus = exact(penalty) * denominator - exact(numerator) * weights[u] * weights[v];
            ensure(surplus.get()? >= 0 || instance.is_edge(u, v), || {
                format!("the penalty at positions {u} and {v} is below their weights' product")
            })?;
        }
    }
    let excess = |weight: Exact| (weight - level) * (weight - level - 1i64);
    let each = || weights.iter().map(|&weight| exact(weight));
    let mut squares = (exact(level) * 2i64 + 1i64) * Exact::sum(each())
        - (exact(level) + 1i64) * level * instance.usable_colors()
        + Exact::sum(weights.iter().filter(|&&w| w > level).map(|&w| excess(w.into())));
    for (at, &v) in confined.iter().enumerate() {
        run.poll()?;
        let in_clique = v < n && confined[..at].iter().all(|&u| instance.is_edge(u, v));
        ensure(in_clique, || "the confined vertices are not a clique".into())?;
        let companions: Vec<_> = (0..n).filter(|&u| u != v && !instance.is_edge(u, v)).collect();
        let by_edges =
            (companions.len() <= MAX_COMPANIONS).then(|| heaviest(instance, weights, &companions));
        let by_room =
            instance.class_limit().map(|limit| most_beside(v, limit, weights, companions.clone()));
        let least = by_edges.transpose()?.into_iter().chain(by_room.transpose()?).min();
        let cap = exact(least.ok_or_else(|| refusal(&format!("position {v} is not confined")))?)
            + weights[v];
        if cap.get()? <= level.into() {
            squares = squares + excess(cap);
        }
    }
    let value = (squares - Exact::sum(each().map(|weight| weight * weight))) * numerator;
    reaches(value, exact(denominator) * 2i64, bound)
}

/// The greatest weight of a stable set among `vertices`.
fn heaviest(instance: &Instance, weights: &[i64], vertices: &[usize]) -> Verdict<i128> {
    let Some((&v, rest)) = vertices.split_first() else { return Ok(0) };
    let with_v: Vec<_> = rest.iter().copied().filter(|&u| !instance.is_edge(u, v)).collect();
    let with = (exact(heaviest(instance, weights, &with_v)?) + weights[v]).get()?;
    Ok(with.max(heaviest(instance, weights, rest)?))
}

/// The greatest weight of `others` that fits beside `v`, if a vertex could be taken in part.
fn most_beside(
    v: usize,
    limit: ClassLimit,
    weights: &[i64],
    mut others: Vec<usize>,
) -> Verdict<i128> {
    let ClassLimit { sizes, capacity, .. } = limit;
    // Two numbers of 64 bits, one of them signed, have an exact product.
    let product = |a: usize, b: usize| i128::from(weights[a]).saturating_mul(sizes[b].into());
    others.retain(|&u| weights[u] > 0);
    others.sort_by(|&a, &b| product(b, a).cmp(&product(a, b)));
    let (mut room, mut total) = (capacity.saturating_sub(sizes[v]), exact(0i64));
    for u in others {
        let Some(left) = room.checked_sub(sizes[u]) else {
            return (total + (exact(weights[u]) * room).floor_div(sizes[u])).get();
        };
        room = left;
        total = total + weights[u];
    }
    total.get()
}
