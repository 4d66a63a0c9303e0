//! Any q vertices have at least as many same-colored pairs as k even classes of them would. With
//! t = ⌊q/k⌋, that is Σ z(u, v) ≥ t·q − k·t(t + 1)/2.
//!
//! The right side is no greater for any other t. So for each t, a tabu search looks for sets Q with a high
//! t·|Q| − Σ z(u, v), by adding and removing one vertex at a time.

use super::LEAST_VIOLATION;
use super::point::Point;
use crate::rows::WholeRow;

/// The searches of one round, over all t.
const SEARCHES: usize = 120;
/// A search makes this many moves for each vertex.
const MOVES_PER_VERTEX: usize = 3;
/// A vertex that has moved stays for at least this many moves, and up to twice as many.
const TENURE: usize = 4;

pub(super) fn separate(point: &Point) -> Vec<WholeRow> {
    let n = point.vertex_count();
    let levels = (n - 1) / point.colors();
    if levels == 0 {
        return Vec::new();
    }

    let searches = SEARCHES.min(n * levels);
    let mut sets = Vec::new();
    for search in point.stop.during(0..searches) {
        let t = 1 + search * levels / searches;
        sets.extend(broken_set(point, t, search % n));
    }
    sets.sort_unstable();
    sets.dedup();
    sets.iter().map(|set| row(point, set)).collect()
}

fn least_pairs(vertices: usize, t: usize, k: usize) -> i64 {
    (t * vertices) as i64 - (k * t * (t + 1) / 2) as i64
}

fn row(point: &Point, set: &[usize]) -> WholeRow {
    let mut terms = Vec::new();
    for (at, &v) in set.iter().enumerate() {
        for &u in &set[..at] {
            terms.extend(point.pair_terms(u, v, -1));
        }
    }
    let k = point.colors();
    WholeRow::at_most(terms, -least_pairs(set.len(), set.len() / k, k))
}

/// The best set that a search from this vertex meets, if its row is broken.
fn broken_set(point: &Point, t: usize, first: usize) -> Option<Vec<usize>> {
    let n = point.vertex_count();
    let mut is_member = vec![false; n];
    // What each vertex adds to the violation, as a member.
    let mut gains = vec![t as f64; n];
    let mut free_at = vec![0; n];
    let mut violation = least_pairs(0, t, point.colors()) as f64;
    let mut best = None;
    let mut highest = LEAST_VIOLATION;

    for step in 0..MOVES_PER_VERTEX * n {
        let change = |v: usize| if is_member[v] { -gains[v] } else { gains[v] };
        // Of equal moves the last is taken, so each search has its own.
        let free = (first..n)
            .chain(0..first)
            .rev()
            .filter(|&v| free_at[v] <= step);
        let Some(v) = free.max_by(|&a, &b| change(a).total_cmp(&change(b))) else {
            continue;
        };

        violation += change(v);
        is_member[v] = !is_member[v];
        free_at[v] = step + 1 + TENURE + (step + first) % TENURE;
        let sign = if is_member[v] { -1.0 } else { 1.0 };
        for (gain, together) in gains.iter_mut().zip(&point.together[v]) {
            *gain += sign * together;
        }

        if violation > highest {
            highest = violation + LEAST_VIOLATION;
            best = Some(is_member.clone());
        }
    }
    best.map(|is_member| (0..n).filter(|&v| is_member[v]).collect())
}
