//! What some terms leave of the penalties, as a dense matrix, and the search for a set of vertices
//! whose pairs have much left.

use robcol_core::search::{Effort, Kernel};
use robcol_core::{Stop, VertexSet};

/// A set settles within this many passes over the vertices, or is taken as it is.
const PASSES: usize = 12;
/// Adding this many entries of a row is one unit of effort, and a row takes this many more.
const ENTRIES_PER_EFFORT: u64 = 60;
const ROW_ENTRIES: u64 = 40;
/// A step that is not done on a whole row at once counts as this many entries.
const STEP_ENTRIES: u64 = 5;

/// A term whose entries are all 1, while it is being fitted.
#[derive(Clone)]
pub(super) struct Shared {
    pub(super) members: VertexSet,
    pub(super) multiplier: f64,
}

pub(super) struct Residual {
    n: usize,
    /// Row by row. The diagonal and the edges have 0.
    values: Vec<f32>,
    /// The mean square over the non-edges, when it was last computed.
    pub(super) variance: f64,
    entries_seen: u64,
}

/// A set, and for each vertex what it has with the members.
struct Totals {
    members: VertexSet,
    size: usize,
    sums: Vec<f32>,
    /// The members that it is, or has an edge to.
    barred: Vec<u32>,
}

impl Residual {
    pub(super) fn bytes(n: usize) -> usize {
        size_of::<f32>() * n * n
    }

    /// It is all 0 until it is [computed](Residual::compute).
    pub(super) fn new(n: usize) -> Self {
        Self {
            n,
            values: vec![0.0; n * n],
            variance: 0.0,
            entries_seen: 0,
        }
    }

    pub(super) fn take_spent(&mut self) -> Effort {
        std::mem::take(&mut self.entries_seen) / ENTRIES_PER_EFFORT
    }

    pub(super) fn row(&self, v: usize) -> &[f32] {
        &self.values[v * self.n..][..self.n]
    }

    pub(super) fn compute(&mut self, kernel: &Kernel, terms: &[Shared], stop: &Stop) {
        for (v, row) in stop.during(self.values.chunks_mut(self.n).enumerate()) {
            for (value, penalty) in row.iter_mut().zip(kernel.penalty_row(v)) {
                *value = penalty as f32;
            }
        }
        for term in terms.iter().filter(|term| term.multiplier > 0.0) {
            self.add(kernel, &term.members, -term.multiplier, stop);
        }

        let of_row = |row: &[f32]| {
            row.iter()
                .map(|&value| f64::from(value).powi(2))
                .sum::<f64>()
        };
        let squares: f64 = self.values.chunks(self.n).map(of_row).sum();
        let entries = self.n * (self.n - 1) - 2 * kernel.edge_count();
        self.variance = squares / entries.max(1) as f64;
        self.entries_seen += 2 * STEP_ENTRIES * self.values.len() as u64;
    }

    /// Adds `amount` to the non-edges among the members.
    pub(super) fn add(&mut self, kernel: &Kernel, members: &VertexSet, amount: f64, stop: &Stop) {
        let mut added = vec![0.0; self.n];
        for v in members.iter() {
            added[v] = amount as f32;
        }

        for v in stop.during(members.iter()) {
            let row = &mut self.values[v * self.n..][..self.n];
            for (value, added) in row.iter_mut().zip(&added) {
                *value += added;
            }
            for u in kernel.neighbors(v).chain([v]) {
                row[u] = 0.0;
            }
            self.count_row(kernel, v);
        }
    }

    fn count_row(&mut self, kernel: &Kernel, v: usize) {
        let steps = kernel.neighbors(v).len() as u64;
        self.entries_seen += ROW_ENTRIES + self.n as u64 + STEP_ENTRIES * steps;
    }

    /// The term near `start` that explains most, and by how much it would lower the sum of squares.
    /// Its multiplier is the mean of its pairs, and a vertex belongs if its own mean with the
    /// members is nearer to that than to 0.
    pub(super) fn settle(
        &mut self,
        kernel: &Kernel,
        start: &VertexSet,
        stop: &Stop,
    ) -> (Shared, f64) {
        let mut totals = Totals {
            members: VertexSet::of(self.n, []),
            size: 0,
            sums: vec![0.0; self.n],
            barred: vec![0; self.n],
        };
        for v in stop.during(start.iter()) {
            self.flip(kernel, &mut totals, v);
        }

        for _ in 0..PASSES {
            let (mean, _) = totals.mean();
            if mean == 0.0 || stop.is_raised() {
                break;
            }

            let mut has_changed = false;
            for v in 0..self.n {
                let belongs = f64::from(totals.sums[v]) > mean / 2.0 * totals.partners(v);
                if belongs != totals.members.contains(v) {
                    self.flip(kernel, &mut totals, v);
                    has_changed = true;
                }
            }
            self.entries_seen += 2 * STEP_ENTRIES * self.n as u64;
            if !has_changed {
                break;
            }
        }

        let (multiplier, pairs) = totals.mean();
        let members = totals.members;
        (
            Shared {
                members,
                multiplier,
            },
            multiplier * multiplier * pairs,
        )
    }

    /// Takes `v` into the set, or out of it.
    fn flip(&mut self, kernel: &Kernel, totals: &mut Totals, v: usize) {
        let sign = if totals.members.contains(v) {
            totals.members.remove(v);
            -1
        } else {
            totals.members.insert(v);
            1
        };

        totals.size = totals.size.wrapping_add_signed(sign as isize);
        for (sum, value) in totals.sums.iter_mut().zip(self.row(v)) {
            *sum += sign as f32 * value;
        }
        for u in kernel.neighbors(v).chain([v]) {
            totals.barred[u] = totals.barred[u].wrapping_add_signed(sign);
        }
        self.count_row(kernel, v);
    }
}

impl Totals {
    /// The number of members that `v` could share a class with.
    fn partners(&self, v: usize) -> f64 {
        (self.size - self.barred[v] as usize) as f64
    }

    /// The mean over the non-edges among the members, or 0 if that is more; and their number.
    fn mean(&self) -> (f64, f64) {
        let total: f64 = self.members.iter().map(|v| f64::from(self.sums[v])).sum();
        let entries: f64 = self.members.iter().map(|v| self.partners(v)).sum();
        ((total / entries.max(1.0)).max(0.0), entries / 2.0)
    }
}
