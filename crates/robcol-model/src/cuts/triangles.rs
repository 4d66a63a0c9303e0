//! Two that share a class with a third share it with each other: z(u, v) + z(v, w) − z(u, w) ≤ 1. All
//! are tried.

use super::LEAST_VIOLATION;
use super::point::Point;
use crate::rows::WholeRow;

pub(super) fn separate(point: &Point) -> Vec<WholeRow> {
    let z = &point.together;
    let mut rows = Vec::new();
    for v in point.stop.during(0..z.len()) {
        let mates: Vec<_> = (0..z.len()).filter(|&u| z[u][v] > 0.0).collect();
        for (at, &u) in mates.iter().enumerate() {
            for &w in &mates[..at] {
                if z[u][v] + z[v][w] - z[u][w] > 1.0 + LEAST_VIOLATION {
                    let sides = point.pair_terms(u, v, 1).chain(point.pair_terms(v, w, 1));
                    let terms = sides.chain(point.pair_terms(u, w, -1));
                    rows.push(WholeRow::at_most(terms.collect(), 1));
                }
            }
        }
    }
    rows
}
