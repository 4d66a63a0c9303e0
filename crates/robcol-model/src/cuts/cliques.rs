//! A class has at most one vertex of a clique: Σ x(v, c) ≤ 1 over the clique. The same goes for a
//! representative's class, and for the classmates of any vertex u: Σ z(u, v) ≤ 1.
//!
//! A clique is grown greedily from each vertex that the class has a share of.

use super::LEAST_VIOLATION;
use super::point::Point;
use crate::rows::WholeRow;

pub(super) fn separate(point: &Point) -> Vec<WholeRow> {
    let mut rows = Vec::new();
    for class in point.classes() {
        let mut shares = point.shares(class);
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));

        for &(seed, own_share) in &shares {
            let mut clique = vec![seed];
            let mut total = own_share;
            let mut candidates = point.neighbors(seed).clone();

            // The vertices without a share come last. They make the row stronger for later rounds.
            let others = class.candidates().map(|v| (v, 0.0));
            for (v, share) in shares.iter().copied().chain(others) {
                if candidates.contains(v) {
                    clique.push(v);
                    total += share;
                    candidates.intersect(point.neighbors(v));
                }
            }

            if total > point.presence(class) + LEAST_VIOLATION {
                rows.push(class.has_at_most(1, &clique));
            }
        }
    }
    rows
}
