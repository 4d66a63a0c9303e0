//! The semidefinite bound where the classes' sizes differ by at most one.
//!
//! A vertex's *count* c(v) is what it takes of the class size. Split each penalty into an inner
//! product, the potentials c(u)·y(v) + c(v)·y(u), and a *residue*. The inner products are bounded as
//! in [`crate::Rule::Semidefinite`]. Each vertex pays its potential for all that shares its class,
//! which is known to within one. And it has so few classmates that only its lowest residues count.

use rayon::prelude::*;
use robcol_core::Cost;
use robcol_core::search::Kernel;

use crate::exact::{Exact, exact, power_of_two, reaches};
use crate::limits::Run;
use crate::verdict::{Verdict, ensure};

pub(crate) struct Proof<'a> {
    pub(crate) vectors: &'a [Vec<i64>],
    pub(crate) potentials: &'a [i64],
    pub(crate) level: i64,
    pub(crate) exponent: i32,
}

pub(crate) fn check(kernel: &Kernel, bound: Cost, proof: &Proof, run: &Run) -> Verdict {
    let Proof {
        vectors,
        potentials,
        ..
    } = *proof;
    let n = kernel.vertex_count();
    let k = kernel.usable_colors();
    ensure(
        kernel.least_size() > 0 && kernel.spare_places() <= 1,
        || "the classes do not have equal sizes".into(),
    )?;
    let well_formed = vectors.len() == n && vectors.iter().all(|w| w.len() == vectors[0].len());
    ensure(well_formed && potentials.len() == n, || {
        "it needs one potential and one vector a vertex, all of one length".into()
    })?;

    let total = |at: usize| Exact::sum(vectors.iter().map(|w| w[at].into()));
    let whole = Exact::sum((0..vectors[0].len()).map(|at| total(at) * total(at)));
    let squares = Exact::sum(vectors.iter().map(|w| inner(w, w)));

    let rows = (0..n)
        .into_par_iter()
        .map(|v| lowest_residues(kernel, proof, v, run));
    let residues = Exact::sum(rows.collect::<Verdict<Vec<_>>>()?);

    // The bound, times 2k. Each residue is counted from both ends.
    let (numerator, denominator) = power_of_two(proof.exponent);
    let unscaled = whole + (paid_potentials(kernel, proof) * 2i64 - squares) * k;
    reaches(
        unscaled * numerator + residues * k,
        denominator * k * 2i64,
        bound,
    )
}

fn inner(first: &[i64], second: &[i64]) -> Exact {
    Exact::sum(first.iter().zip(second).map(|(&a, &b)| exact(a) * b))
}

/// At most what the potentials add up to over the same-colored pairs.
fn paid_potentials(kernel: &Kernel, proof: &Proof) -> Exact {
    let least = kernel.least_size();
    let mut total_count = exact(0i64);
    let mut in_least = exact(0i64);
    let mut below_level = exact(0i64);
    for (v, &potential) in proof.potentials.iter().enumerate() {
        let count = kernel.load(v).count;
        total_count = total_count + count;
        in_least = in_least + (exact(least) - count) * potential;
        below_level = below_level + (exact(potential) - exact(proof.level) * count).min(0i64);
    }
    if kernel.spare_places() == 0 {
        return in_least;
    }

    // The vertices of the larger classes pay once more.
    let larger_classes = total_count - exact(least) * kernel.colors();
    in_least + larger_classes * kernel.room().count * proof.level + below_level
}

/// At most what the residues of `v` with its classmates add up to. This is scaled.
fn lowest_residues(kernel: &Kernel, proof: &Proof, v: usize, run: &Run) -> Verdict<Exact> {
    run.poll()?;
    let (numerator, denominator) = power_of_two(proof.exponent);
    let count = |u: usize| kernel.load(u).count;

    // Anchors take no place in a class, so all of those count.
    let mut with_anchors = exact(0i64);
    let mut residues = Vec::new();
    for (u, penalty) in kernel.penalty_row(v).into_iter().enumerate() {
        let potentials =
            exact(proof.potentials[v]) * count(u) + exact(proof.potentials[u]) * count(v);
        let claimed = inner(&proof.vectors[u], &proof.vectors[v]) + potentials;
        let residue = (denominator * penalty - claimed * numerator).get()?;
        if residue >= 0 || u == v || kernel.is_edge(u, v) {
            continue;
        }
        if count(u) == 0 {
            with_anchors = with_anchors + residue;
        } else {
            residues.push(residue);
        }
    }

    let places = kernel.room().count.saturating_sub(count(v));
    residues.sort_unstable();
    residues.truncate(places.try_into().unwrap_or(0));
    Ok(with_anchors + Exact::sum(residues.into_iter().map(exact)))
}
