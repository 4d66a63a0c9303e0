//! The balance bound. If no penalty is below r·w(u)·w(v), a coloring costs at least
//! r·(Σ W² − Σ w²)/2, where W runs over the weights of the k classes. For any whole level λ ≥ 0,
//!
//! W² = (2λ + 1)·W − λ(λ + 1) + excess(W), with excess(W) = (W − λ)(W − λ − 1) ≥ 0.
//!
//! The first two terms add up alike in every coloring. Vertices above the level, and classes that
//! cannot reach it, force some excess.

use robcol_core::search::Kernel;
use robcol_core::{ClassLimit, Cost};

use crate::exact::{Exact, exact, reaches};
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, refusal};

/// The most non-neighbors of a confined vertex whose subsets are all tried.
const MAX_COMPANIONS: usize = 16;

/// The fields of [`crate::Rule::Balance`].
pub(crate) struct Proof<'a> {
    pub(crate) weights: &'a [i64],
    pub(crate) numerator: i64,
    pub(crate) denominator: i64,
    pub(crate) level: i64,
    pub(crate) confined: &'a [usize],
}

pub(crate) fn check(kernel: &Kernel, bound: Cost, proof: &Proof, run: &Run) -> Verdict {
    let Proof {
        weights,
        numerator,
        denominator,
        level,
        confined,
    } = *proof;
    let n = kernel.vertex_count();
    let has_no_negative = weights
        .iter()
        .chain([&numerator, &level])
        .all(|&number| number >= 0);
    ensure(
        weights.len() == n && has_no_negative && denominator > 0,
        || "it needs one weight a vertex, and no negative number".into(),
    )?;
    check_products(kernel, proof, run)?;

    // The least Σ W²: first the two terms that are alike in every coloring.
    let each = || weights.iter().map(|&weight| exact(weight));
    let mut squares = (exact(level) * 2i64 + 1i64) * Exact::sum(each())
        - (exact(level) + 1i64) * level * kernel.usable_colors();

    // Then the excess that heavy vertices and confined ones force.
    let excess = |weight: Exact| (weight - level) * (weight - level - 1i64);
    for &weight in weights.iter().filter(|&&weight| weight > level) {
        squares = squares + excess(weight.into());
    }
    for (at, &v) in confined.iter().enumerate() {
        run.poll()?;
        let in_clique = v < n && confined[..at].iter().all(|&u| kernel.is_edge(u, v));
        ensure(in_clique, || {
            "the confined vertices are not a clique".into()
        })?;

        let cap = heaviest_class(kernel, weights, v)?;
        if cap <= level.into() {
            squares = squares + excess(cap.into());
        }
    }

    let own_squares = Exact::sum(each().map(|weight| weight * weight));
    reaches(
        (squares - own_squares) * numerator,
        exact(denominator) * 2i64,
        bound,
    )
}

/// No penalty may be below r·w(u)·w(v).
fn check_products(kernel: &Kernel, proof: &Proof, run: &Run) -> Verdict {
    let Proof {
        weights,
        numerator,
        denominator,
        ..
    } = *proof;
    for v in 0..kernel.vertex_count() {
        run.poll()?;
        for (u, &penalty) in kernel.penalty_row(v).iter().enumerate().take(v) {
            let surplus = exact(penalty) * denominator - exact(numerator) * weights[u] * weights[v];
            ensure(surplus.get()? >= 0 || kernel.is_edge(u, v), || {
                format!("the penalty at positions {u} and {v} is below their weights' product")
            })?;
        }
    }
    Ok(())
}

/// At least the weight of any class that has `v`, by its few companions or by the capacity.
fn heaviest_class(kernel: &Kernel, weights: &[i64], v: usize) -> Verdict<i128> {
    let all = 0..kernel.vertex_count();
    let companions: Vec<_> = all.filter(|&u| u != v && !kernel.is_edge(u, v)).collect();

    let mut caps = Vec::new();
    if companions.len() <= MAX_COMPANIONS {
        caps.push(heaviest(kernel, weights, &companions)?);
    }
    if let Some(limit) = kernel.class_limits().next() {
        caps.push(most_beside(v, limit, weights, companions)?);
    }

    let beside = caps.into_iter().min();
    let beside = beside.ok_or_else(|| refusal(&format!("position {v} is not confined")))?;
    (exact(beside) + weights[v]).get()
}

/// The greatest weight of a stable set among `vertices`.
fn heaviest(kernel: &Kernel, weights: &[i64], vertices: &[usize]) -> Verdict<i128> {
    let Some((&v, rest)) = vertices.split_first() else {
        return Ok(0);
    };
    let with_v: Vec<_> = rest
        .iter()
        .copied()
        .filter(|&u| !kernel.is_edge(u, v))
        .collect();
    let with = (exact(heaviest(kernel, weights, &with_v)?) + weights[v]).get()?;
    Ok(with.max(heaviest(kernel, weights, rest)?))
}

/// The greatest weight of `others` that fits beside `v`, if a vertex could be taken in part.
fn most_beside(
    v: usize,
    limit: ClassLimit,
    weights: &[i64],
    mut others: Vec<usize>,
) -> Verdict<i128> {
    let ClassLimit {
        sizes, capacity, ..
    } = limit;
    // Two numbers of 64 bits, one of them signed, have an exact product.
    let product = |a: usize, b: usize| i128::from(weights[a]).saturating_mul(sizes[b].into());
    others.retain(|&u| weights[u] > 0);
    others.sort_by(|&a, &b| product(b, a).cmp(&product(a, b)));

    let mut room = capacity.saturating_sub(sizes[v]);
    let mut total = exact(0i64);
    for u in others {
        let Some(left) = room.checked_sub(sizes[u]) else {
            return (total + (exact(weights[u]) * room).floor_div(sizes[u])).get();
        };
        room = left;
        total = total + weights[u];
    }
    total.get()
}
