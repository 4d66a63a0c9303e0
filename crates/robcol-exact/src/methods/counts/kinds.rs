//! Vertices that are alike. Two vertices are of one *kind* if they take the same room in a class,
//! and have the same edge or penalty with every other vertex. Exchanging them changes nothing.

use robcol_core::Cost;
use robcol_core::search::{Kernel, Load};

use crate::proof::in_working_units;

/// Stands for an edge in a row of penalties.
const EDGE: Cost = -1;

/// The vertices of each kind, unless there are more than `most` kinds.
pub(super) fn find(kernel: &Kernel, most: usize) -> Option<Vec<Vec<usize>>> {
    let mut kinds: Vec<Vec<usize>> = Vec::new();
    // The row of each kind's first vertex.
    let mut rows: Vec<Vec<Cost>> = Vec::new();

    for v in 0..kernel.vertex_count() {
        let mut row = kernel.penalty_row(v);
        for u in kernel.neighbors(v) {
            row[u] = EDGE;
        }

        let is_alike = |(members, other): (&Vec<usize>, &Vec<Cost>)| {
            let u = members[0];
            let agrees = |w: usize| row[w] == other[w] || w == u || w == v;
            kernel.load(u) == kernel.load(v) && (0..row.len()).all(agrees)
        };
        match kinds.iter().zip(&rows).position(is_alike) {
            Some(kind) => kinds[kind].push(v),
            None if kinds.len() == most => return None,
            None => {
                kinds.push(vec![v]);
                rows.push(row);
            }
        }
    }
    Some(kinds)
}

/// The problem in counts. Costs are in *working units*, which are 2^`exponent` units, and are never
/// above the true ones.
pub(super) struct Kinds {
    pub(super) members: Vec<Vec<usize>>,
    pub(super) colors: usize,
    pub(super) exponent: i32,
    /// What two vertices of these kinds pay, or `None` for an edge. Row by row.
    penalties: Vec<Option<i64>>,
    /// What all vertices would pay in one class, and at least 1.
    pub(super) total: i64,
    pub(super) loads: Vec<Load>,
    pub(super) room: Load,
    /// A class that leaves more of the class size than this is short of the least size.
    pub(super) spare_places: i64,
}

/// All penalties together are below 2 to this power in working units. With [`MAX_DUAL`] and
/// [`super::MAX_VERTICES`], every reduced cost stays within 63 bits.
const TOTAL_BITS: i32 = 46;
pub(super) const MAX_DUAL: f64 = (1u64 << 50) as f64;

impl Kinds {
    /// Penalties count as no more than `ceiling`.
    pub(super) fn new(kernel: &Kernel, members: Vec<Vec<usize>>, ceiling: Cost) -> Self {
        let mut penalties = Vec::new();
        let mut total = i128::from(ceiling.max(1));
        for first in &members {
            for second in &members {
                // Within a kind of one vertex this is no pair, and costs nothing.
                let u = first[0];
                let v = second[second.len() - 1];
                let penalty = kernel.penalty(u, v).min(ceiling);
                penalties.push((!kernel.is_edge(u, v)).then_some(penalty));
                total += i128::from(penalty) * (first.len() * second.len()) as i128;
            }
        }

        let exponent = total.ilog2() as i32 + 1 - TOTAL_BITS;
        let working = |cost: i128| in_working_units(cost, exponent) as i64;
        for penalty in penalties.iter_mut().flatten() {
            *penalty = working((*penalty).into());
        }

        Self {
            colors: kernel.usable_colors(),
            exponent,
            penalties,
            total: working(total),
            loads: members.iter().map(|own| kernel.load(own[0])).collect(),
            room: kernel.room(),
            // Where all classes are full the LP keeps them so, and pricing is faster without a least.
            spare_places: match kernel.spare_places() {
                0 => i64::MAX,
                places => places,
            },
            members,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.members.len()
    }

    /// What a vertex of this kind pays with one of each kind, or `None` for an edge.
    #[inline]
    pub(super) fn row(&self, kind: usize) -> &[Option<i64>] {
        &self.penalties[kind * self.len()..][..self.len()]
    }

    /// The penalties within a class that has no edge.
    pub(super) fn cost(&self, class: &[u32]) -> i64 {
        let mut twice = 0;
        for (kind, &count) in class.iter().enumerate() {
            for (other, penalty) in self.row(kind).iter().enumerate() {
                let partners = i64::from(class[other]) - i64::from(other == kind);
                twice += penalty.unwrap_or(0) * i64::from(count) * partners;
            }
        }
        twice / 2
    }

    /// The number of vertices of each kind among these.
    pub(super) fn counts(&self, has: impl Fn(usize) -> bool) -> Vec<u32> {
        let count = |members: &Vec<usize>| members.iter().filter(|&&v| has(v)).count() as u32;
        self.members.iter().map(count).collect()
    }
}
