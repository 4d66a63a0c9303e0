//! Two vertices that pay the least of all penalties share nothing, and are *strangers*. The set of a
//! true term has no strangers, and mostly cannot grow without getting some. That mends a set which
//! is partly right.

use std::cmp::Reverse;

use robcol_core::search::Kernel;
use robcol_core::{Cost, Stop, VertexSet};

/// Those of each vertex.
pub(super) struct Strangers(Vec<VertexSet>);

impl Strangers {
    pub(super) fn new(kernel: &Kernel, stop: &Stop) -> Self {
        let n = kernel.vertex_count();
        let non_edges = |v: usize| {
            let mut row = kernel.penalty_row(v);
            for u in kernel.neighbors(v).chain([v]) {
                row[u] = Cost::MAX;
            }
            row
        };
        let least = stop.during(0..n).flat_map(non_edges).min().unwrap_or(0);

        let mut sets = vec![VertexSet::of(n, []); n];
        for v in stop.during(0..n) {
            let row = non_edges(v);
            sets[v] = VertexSet::of(n, (0..n).filter(|&u| row[u] == least));
        }
        Self(sets)
    }

    /// A set near this one that has no strangers, and can take no further vertex.
    pub(super) fn mended(&self, set: &VertexSet) -> VertexSet {
        let mut set = set.clone();
        let mut counts: Vec<_> = self.0.iter().map(|own| own.common(&set)).collect();
        let at_first = counts.clone();

        // The member with the most strangers leaves, until none has any.
        while let Some(v) = set.iter().max_by_key(|&v| (counts[v], Reverse(v)))
            && counts[v] > 0
        {
            set.remove(v);
            for u in self.0[v].iter() {
                counts[u] -= 1;
            }
        }

        // Those that suited the first set best are the first to join.
        let mut others: Vec<_> = (0..counts.len()).filter(|&v| counts[v] == 0).collect();
        others.sort_by_key(|&v| at_first[v]);
        for v in others {
            if self.0[v].common(&set) == 0 {
                set.insert(v);
            }
        }
        set
    }
}
