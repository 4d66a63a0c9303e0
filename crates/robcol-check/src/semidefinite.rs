//! The semidefinite bound. For any vectors w(v), a class pays (‖Σ w‖² − Σ ‖w‖²)/2 in inner
//! products, and the k classes' ‖Σ w‖² add up to at least ‖Σ all w‖²/k. Where a penalty is less
//! than its inner product, the difference is taken off.
//!
//! A cut is the same idea in one dimension, with whole numbers b(v). If Σ b = tk + r, the squared
//! class sums add up to at least r·(t + 1)² + (k − r)·t². It adds b(u)·b(v) to each inner product.

use rayon::prelude::*;
use robcol_core::Cost;
use robcol_core::search::Kernel;

use crate::Cut;
use crate::exact::{Exact, exact, power_of_two, reaches};
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, located};

/// The terms of one vertex v, or of several. Inner products are not yet scaled.
#[derive(Clone, Copy)]
struct Terms {
    /// ⟨v, v⟩.
    square: Exact,
    /// Σ ⟨u, v⟩ over the earlier u.
    pairs: Exact,
    /// By how much the earlier u pay less than their inner products and cuts say. This is scaled.
    shortfall: Exact,
}

pub(crate) fn check(
    kernel: &Kernel,
    bound: Cost,
    vectors: &[Vec<i64>],
    exponent: i32,
    cuts: &[Cut],
    run: &Run,
) -> Verdict {
    let n = kernel.vertex_count();
    let k = kernel.usable_colors();
    let well_formed = vectors.len() == n && vectors.iter().all(|w| w.len() == vectors[0].len());
    ensure(well_formed, || {
        "it needs one vector a vertex, all of one length".into()
    })?;

    let mut from_cuts = exact(0i64);
    let mut cuts_of = vec![Vec::new(); n];
    for (index, cut) in cuts.iter().enumerate() {
        from_cuts = from_cuts + located(twice_least(cut, n, k), "cut", index)? * cut.multiplier;
        for (at, &(v, _)) in cut.entries.iter().enumerate() {
            cuts_of[v].push((cut, at));
        }
    }

    let rows = (0..n).into_par_iter().map_init(
        || vec![None; n],
        |shifts, v| row(kernel, vectors, exponent, v, &cuts_of[v], shifts, run),
    );
    let rows: Vec<_> = rows.collect::<Verdict<_>>()?;
    let squares = Exact::sum(rows.iter().map(|row| row.square));
    let whole = squares + Exact::sum(rows.iter().map(|row| row.pairs)) * 2i64;
    let shortfall = Exact::sum(rows.iter().map(|row| row.shortfall));

    // The bound, times 2k.
    let (numerator, denominator) = power_of_two(exponent);
    let value = (whole + (from_cuts - squares) * k) * numerator - shortfall * k * 2i64;
    reaches(value, denominator * k * 2i64, bound)
}

/// Twice the least that b(u)·b(v) can add up to over the same-colored pairs.
fn twice_least(cut: &Cut, n: usize, k: usize) -> Verdict<Exact> {
    let increasing = cut.entries.is_sorted_by(|a, b| a.0 < b.0);
    let in_range = cut.entries.last().is_none_or(|&(v, _)| v < n);
    ensure(increasing && in_range, || {
        "its vertices are out of order or out of range".into()
    })?;
    ensure(cut.multiplier >= 0, || "its multiplier is negative".into())?;

    let entries = || cut.entries.iter().map(|&(_, entry)| exact(entry));
    let sum = Exact::sum(entries());
    let t = sum.floor_div(k);
    let r = sum - t * k;
    let squared_sums = r * (t + 1i64) * (t + 1i64) + (exact(k) - r) * t * t;
    Ok(squared_sums - Exact::sum(entries().map(|entry| entry * entry)))
}

/// The terms of `v`. `cuts` are those that have it, each with its place among the entries.
/// `shifts` is all `None`, before and after.
fn row(
    kernel: &Kernel,
    vectors: &[Vec<i64>],
    exponent: i32,
    v: usize,
    cuts: &[(&Cut, usize)],
    shifts: &mut [Option<Exact>],
    run: &Run,
) -> Verdict<Terms> {
    run.poll()?;

    // What the cuts add to the inner product with each earlier vertex.
    let mut earlier = Vec::new();
    for &(cut, at) in cuts {
        let weight = exact(cut.multiplier) * cut.entries[at].1;
        for &(u, entry) in &cut.entries[..at] {
            let shift = shifts[u].get_or_insert_with(|| {
                earlier.push(u);
                exact(0i64)
            });
            *shift = *shift + weight * entry;
        }
    }

    // Without coordinates, a pair that is in no cut adds nothing.
    if !vectors[v].is_empty() {
        earlier = (0..v).collect();
    }
    let shifted = earlier
        .into_iter()
        .map(|u| (u, shifts[u].take().unwrap_or(exact(0i64))));
    let shifted: Vec<_> = shifted.collect();

    let inner = |u: usize| {
        Exact::sum(
            vectors[u]
                .iter()
                .zip(&vectors[v])
                .map(|(&a, &b)| exact(a) * b),
        )
    };
    let (numerator, denominator) = power_of_two(exponent);
    let mut terms = Terms {
        square: inner(v),
        pairs: exact(0i64),
        shortfall: exact(0i64),
    };
    for (u, shift) in shifted {
        let product = inner(u);
        terms.pairs = terms.pairs + product;
        if !kernel.is_edge(v, u) {
            let unpaid = (product + shift) * numerator - denominator * kernel.penalty(v, u);
            terms.shortfall = terms.shortfall + unpaid.get()?.max(0);
        }
    }
    Ok(terms)
}
