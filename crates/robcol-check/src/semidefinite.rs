//! The semidefinite bound. For any vectors w(v), a class pays (‖Σ w‖² − Σ ‖w‖²)/2 in inner
//! products, and the k classes' ‖Σ w‖² add up to at least ‖Σ all w‖²/k. Where a penalty is less
//! than its inner product, the difference is taken off.

use robcol_core::{Cost, Instance, Stop};

use crate::exact::{Exact, Verdict, ensure, exact, poll, power_of_two, reaches};

pub(crate) fn check(
    instance: &Instance,
    bound: Cost,
    vectors: &[Vec<i64>],
    exponent: i32,
    stop: &Stop,
) -> Verdict {
    let (n, k) = (instance.vertex_count(), instance.usable_colors());
    let well_formed = vectors.len() == n && vectors.iter().all(|w| w.len() == vectors[0].len());
    ensure(well_formed, || "it needs one vector a vertex, all of one length".into())?;
    let (numerator, denominator) = power_of_two(exponent);
    let inner = |u: usize, v: usize| {
        numerator * Exact::sum(vectors[u].iter().zip(&vectors[v]).map(|(&a, &b)| exact(a) * b))
    };
    let (mut squares, mut pairs, mut shortfall) = (exact(0i64), exact(0i64), exact(0i64));
    for v in 0..n {
        poll(stop)?;
        squares = squares + inner(v, v);
        for u in 0..v {
            let product = inner(u, v);
            pairs = pairs + product;
            if !instance.is_edge(u, v) {
                shortfall =
                    shortfall + (product - denominator * instance.penalty(u, v)).get()?.max(0);
            }
        }
    }
    let whole = squares + pairs * 2i64;
    reaches(whole - (squares + shortfall * 2i64) * k, denominator * k * 2i64, bound)
}
