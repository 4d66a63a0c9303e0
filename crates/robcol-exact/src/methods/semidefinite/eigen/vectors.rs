//! Vectors side by side, each in a lane of its own.

use std::array::from_fn;

use super::super::square::{LANES, Lanes, Square, each_lane};

/// Some vectors side by side: for each group of lanes, one entry for each coordinate.
pub(super) type Vectors = Vec<Vec<Lanes>>;

/// Vectors that are as good as random, and the same each time.
#[inline(always)]
pub(super) fn scattered(n: usize, rank: usize) -> Vectors {
    let mut state = 1u64;
    let mut vectors = vec![vec![[0.0; LANES]; n]; rank.div_ceil(LANES)];
    for at in 0..rank {
        for entry in &mut vectors[at / LANES] {
            // Marsaglia's xorshift.
            state ^= state << 13;
            state ^= state >> 7;
            state ^= state << 17;
            entry[at % LANES] = f64::from(state as i32);
        }
    }
    vectors
}

/// One step of Gram and Schmidt's method: all later vectors become orthogonal to this one.
#[inline(always)]
pub(super) fn take_off_later_ones(vectors: &mut Vectors, at: usize) {
    let lane = at % LANES;
    let own: Vec<_> = vectors[at / LANES]
        .iter()
        .map(|entry| entry[lane])
        .collect();

    let mut square = 1.0;
    for (later, group) in vectors[at / LANES..].iter_mut().enumerate() {
        let mut products = products_with(group, &own);
        if later == 0 {
            square = products[lane].max(f64::MIN_POSITIVE);
            products[..=lane].fill(0.0);
        }
        take_off(group, from_fn(|l| products[l] / square), &own);
    }
}

#[inline(always)]
pub(super) fn normalize(group: &mut [Lanes]) {
    let mut squares = [f64::MIN_POSITIVE; LANES];
    for entry in group.iter() {
        squares = each_lane(|l| squares[l] + entry[l] * entry[l]);
    }

    let factors: Lanes = from_fn(|l| 1.0 / squares[l].sqrt());
    for entry in group {
        *entry = each_lane(|l| entry[l] * factors[l]);
    }
}

/// The inner product of each vector with another, which may be shorter.
#[inline(always)]
pub(super) fn products_with(group: &[Lanes], other: &[f64]) -> Lanes {
    let (entries, odd_entry) = group[..other.len()].as_chunks();
    let (factors, odd_factor) = other.as_chunks();

    // Two entries at a time halve the wait for the sum.
    let mut sums = [0.0; LANES];
    for ([a, b], [x, y]) in entries.iter().zip(factors) {
        sums = each_lane(|l| sums[l] + (a[l] * x + b[l] * y));
    }
    for (a, x) in odd_entry.iter().zip(odd_factor) {
        sums = each_lane(|l| sums[l] + a[l] * x);
    }
    sums
}

/// Takes a multiple of another vector off each.
#[inline(always)]
pub(super) fn take_off(group: &mut [Lanes], multiples: Lanes, other: &[f64]) {
    for (entry, other) in group.iter_mut().zip(other) {
        *entry = each_lane(|l| entry[l] - multiples[l] * other);
    }
}

/// Adds v·vᵀ for each vector of the group.
#[inline(always)]
pub(super) fn add_products(group: &[Lanes], sum: &mut Square) {
    // For each stretch of coordinates, those of each vector.
    let mut stretches = vec![[[0.0; LANES]; LANES]; sum.stride / LANES];
    for (v, entry) in group.iter().enumerate() {
        for (vector, &value) in entry.iter().enumerate() {
            stretches[v / LANES][vector][v % LANES] = value;
        }
    }

    for (u, own) in group.iter().enumerate() {
        for (entries, stretch) in sum.lanes_mut(u).iter_mut().zip(&stretches) {
            let mut sums = each_lane(|l| entries[l]);
            for (factor, vector) in own.iter().zip(stretch) {
                sums = from_fn(|l| sums[l] + factor * vector[l]);
            }
            *entries = sums;
        }
    }
}
