//! A dual simplex for set partitioning over a list of sets.
//!
//! These LPs have a few hundred rows and are re-solved millions of times after tiny changes. A
//! dense basis inverse makes that a few microseconds a pivot and makes a copy trivial, where a
//! general solver spends longer setting up. It only guides: its duals are rounded and re-priced.
//!
//! The rows are one for each vertex, and a last one, Σx = k, in which the empty set is the slack.
//! A basic variable without a set (an artificial one, or a set that was dropped) must reach 0.

use multiversion::multiversion;
use robcol_core::Stop;
use robcol_core::search::Effort;

use super::groups::Index;
use super::lp::USED;
use super::sets::{PADDED, SetList};

/// A value that is further than this from its range must leave the basis.
const INFEASIBLE: f64 = 1e-7;
/// A smaller entry may be nothing but rounding error.
const SMALLEST_PIVOT: f64 = 1e-7;
/// A pivot below this magnifies errors as [`SMALL_PIVOT_ROUNDS`] ordinary ones for each row would.
const SMALL_PIVOT: f64 = 1e-5;
const SMALL_PIVOT_ROUNDS: usize = 10;
/// An entry of a column below this is 0.
const ZERO: f64 = 1e-11;
/// The ratio test lets a reduced cost fall below 0 by this share of the perturbation.
const HARRIS_SLACK: f64 = 1.0 / 64.0;
/// Rows are padded to whole vectors of this many numbers.
const LANES: usize = 8;
/// The ratio test looks at this many sets at once.
const CHUNK: usize = 4 * LANES;
/// The inverse is rebuilt after this many pivots for each row, before errors add up.
const PIVOTS_PER_ROW: usize = 40;
/// Costs are perturbed by up to this share of a grain over all k classes, against stalling.
const PERTURBATION: f64 = 0.02;
/// The stop signal is polled after this many pivots.
const PIVOT_BATCH: usize = 50;
/// A solve gets this many batches, and one more for each row.
const FIRST_BATCHES: usize = 20;
/// In the basis: an artificial variable, or a set that was dropped.
const NO_SET: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Optimal,
    /// The objective reached the cutoff.
    Cutoff,
    /// The pivots ran out, or the numbers went wrong.
    Unfinished,
}

/// The state of the method. It goes with one [`SetList`].
#[derive(Clone, Default)]
pub(super) struct Basis {
    colors: usize,
    tolerance: f64,
    /// Row-major; empty when it has to be rebuilt.
    inverse: Vec<f64>,
    basic: Vec<u32>,
    values: Vec<f64>,
    /// The squared norm of each row of the inverse, for steepest-edge pricing.
    norms: Vec<f64>,
    duals: Vec<f64>,
    reduced: Vec<f64>,
    pivots: usize,
}

/// Buffers that outlive a solve, and its count of effort.
pub(super) struct Scratch {
    row: Box<[f64; PADDED]>,
    alphas: Vec<f64>,
    pub(super) spent: Effort,
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            row: Box::new([0.0; PADDED]),
            alphas: Vec::new(),
            spent: 0,
        }
    }
}

impl Basis {
    /// A state that will start from these duals of the vertices.
    pub(super) fn new(duals: &[i64], colors: usize, grain: f64) -> Self {
        let duals = duals.iter().map(|&dual| dual as f64).chain([0.0]).collect();
        Self {
            colors,
            tolerance: PERTURBATION * grain / colors as f64,
            duals,
            ..Self::default()
        }
    }

    /// Becomes a copy of `other`, reusing its own buffers.
    pub(super) fn assign(&mut self, other: &Self) {
        self.colors = other.colors;
        self.tolerance = other.tolerance;
        self.pivots = other.pivots;
        self.inverse.clone_from(&other.inverse);
        self.basic.clone_from(&other.basic);
        self.values.clone_from(&other.values);
        self.norms.clone_from(&other.norms);
        self.duals.clone_from(&other.duals);
        self.reduced.clone_from(&other.reduced);
    }

    pub(super) fn vertex_duals(&self) -> &[f64] {
        &self.duals[..self.duals.len() - 1]
    }

    pub(super) fn objective(&self) -> f64 {
        self.vertex_duals().iter().sum::<f64>()
            + self.colors as f64 * self.duals[self.duals.len() - 1]
    }

    /// The sets in the solution, and their values.
    pub(super) fn solution<'a>(
        &'a self,
        sets: &'a SetList,
    ) -> impl Iterator<Item = (&'a [Index], f64)> + Clone {
        let used = self
            .basic
            .iter()
            .zip(&self.values)
            .filter(|&(&set, &value)| set != NO_SET && value > USED);
        used.map(|(&set, &value)| (sets.get(set as usize), value))
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<f64>() * (self.inverse.len() + self.reduced.capacity())
    }

    /// Frees the inverse. The next solve rebuilds it from the duals.
    pub(super) fn forget(&mut self) {
        self.inverse = Vec::new();
    }

    /// Follows [`SetList::retain`].
    pub(super) fn retain(&mut self, keep: &[bool]) {
        let mut positions = Vec::with_capacity(keep.len());
        let mut kept = 0;
        for (at, &keep) in keep.iter().enumerate().take(self.reduced.len()) {
            let keep = keep || at == 0;
            positions.push(if keep { kept as u32 } else { NO_SET });
            self.reduced[kept] = self.reduced[at];
            kept += usize::from(keep);
        }
        self.reduced.truncate(kept);

        for set in &mut self.basic {
            *set = positions.get(*set as usize).copied().unwrap_or(NO_SET);
        }
    }

    pub(super) fn reduced_costs(&self) -> &[f64] {
        &self.reduced
    }

    /// By how much a reduced cost may be below 0.
    pub(super) fn slack(&self) -> f64 {
        HARRIS_SLACK * self.tolerance
    }

    pub(super) fn basic_sets(&self) -> impl Iterator<Item = u32> {
        self.basic.iter().copied().filter(|&set| set != NO_SET)
    }

    /// Follows [`SetList::subset`].
    pub(super) fn on_subset(&self, positions: &[u32]) -> Self {
        let place = |set: &u32| positions.binary_search(set).map_or(NO_SET, |at| at as u32);
        Self {
            inverse: self.inverse.clone(),
            basic: self.basic.iter().map(place).collect(),
            values: self.values.clone(),
            norms: self.norms.clone(),
            duals: self.duals.clone(),
            reduced: positions
                .iter()
                .map(|&at| self.reduced[at as usize])
                .collect(),
            ..*self
        }
    }

    /// What its reduced costs would be with the duals of `other`.
    pub(super) fn reduced_costs_under(
        &self,
        other: &Self,
        sets: &SetList,
        scratch: &mut Scratch,
    ) -> Vec<f64> {
        for ((fall, own), other) in scratch.row.iter_mut().zip(&self.duals).zip(&other.duals) {
            *fall = own - other;
        }

        let mut reduced = vec![0.0; sets.len()];
        sets.sum(
            &scratch.row,
            scratch.row[self.duals.len() - 1],
            &mut reduced,
        );
        for (new, old) in reduced.iter_mut().zip(&self.reduced) {
            *new += old;
        }
        reduced
    }

    /// Becomes what a state [on a subset](Basis::on_subset) has come to, with these reduced costs.
    pub(super) fn take_over(&mut self, other: Self, positions: &[u32], reduced: Vec<f64>) {
        *self = Self { reduced, ..other };
        for set in &mut self.basic {
            *set = positions.get(*set as usize).copied().unwrap_or(NO_SET);
        }
    }

    /// Keeps the `banned` sets out of the solution, without changing the list.
    pub(super) fn ban(&mut self, banned: impl Fn(usize) -> bool) {
        for (at, reduced) in self.reduced.iter_mut().enumerate() {
            *reduced = if banned(at) { f64::INFINITY } else { *reduced };
        }
        for set in &mut self.basic {
            if *set != NO_SET && banned(*set as usize) {
                *set = NO_SET;
            }
        }
    }

    /// Starts again from the artificial basis, which is dual feasible for any duals.
    pub(super) fn refresh(&mut self, sets: &SetList, scratch: &mut Scratch) {
        let rows = self.duals.len();
        if !self.inverse.is_empty() && self.pivots < PIVOTS_PER_ROW * rows {
            return;
        }

        let stride = rows.next_multiple_of(LANES);
        self.inverse = vec![0.0; rows * stride];
        for diagonal in self.inverse.iter_mut().step_by(stride + 1) {
            *diagonal = 1.0;
        }
        self.basic = vec![NO_SET; rows];
        self.norms = vec![1.0; rows];
        self.pivots = 0;
        self.values = vec![1.0; rows];
        self.values[rows - 1] = self.colors as f64;

        // Reduced costs under the vertices' duals, each perturbed by a hash of its position.
        scratch.row[..rows].copy_from_slice(&self.duals);
        self.reduced.resize(sets.len(), 0.0);
        sets.sum(&scratch.row, 0.0, &mut self.reduced);
        for (at, (reduced, &cost)) in self.reduced.iter_mut().zip(&sets.costs).enumerate() {
            let scattered = (at as u64)
                .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                .rotate_left(29)
                .wrapping_mul(0xBF58_476D_1CE4_E5B9);
            *reduced = cost as f64 - *reduced + self.tolerance * scattered as f64 / u64::MAX as f64;
        }

        // The dual of the colors takes up the least of them, so that none is negative.
        let least = self.reduced.iter().copied().fold(f64::INFINITY, f64::min);
        self.duals[rows - 1] = least;
        for reduced in &mut self.reduced {
            *reduced -= least;
        }
    }

    /// Pivots until the solution is feasible or the objective reaches `cutoff`.
    pub(super) fn optimize(
        &mut self,
        sets: &SetList,
        cutoff: f64,
        pivots: usize,
        scratch: &mut Scratch,
    ) -> Ending {
        optimize(self, sets, cutoff, pivots, scratch)
    }

    /// [`Basis::optimize`], with as many pivots as any sound solve takes.
    pub(super) fn solve(
        &mut self,
        sets: &SetList,
        cutoff: f64,
        scratch: &mut Scratch,
        stop: &Stop,
    ) -> Ending {
        for _ in 0..FIRST_BATCHES + self.duals.len() {
            if stop.is_raised() {
                break;
            }
            let ending = self.optimize(sets, cutoff, PIVOT_BATCH, scratch);
            if ending != Ending::Unfinished {
                return ending;
            }
        }
        Ending::Unfinished
    }

    /// The row whose variable is furthest from feasible, by steepest edge.
    #[inline(always)]
    fn leaving_row(&self) -> Option<usize> {
        let mut best = None;
        let mut best_score = 0.0;
        for (row, ((&value, &set), &norm)) in self
            .values
            .iter()
            .zip(&self.basic)
            .zip(&self.norms)
            .enumerate()
        {
            let violation = if set == NO_SET { value.abs() } else { -value };
            let squared = if violation > INFEASIBLE {
                violation * violation
            } else {
                0.0
            };
            if squared > best_score * norm {
                best = Some(row);
                best_score = squared / norm;
            }
        }
        best
    }

    /// Harris's ratio test: the largest pivot among those that nearly limit the step.
    #[inline(always)]
    fn entering_set(&self, alphas: &[f64]) -> Option<usize> {
        let slack = self.slack();
        let limits = |alpha: f64, reduced: f64, longest: f64| {
            (alpha > SMALLEST_PIVOT) & (reduced <= longest * alpha) & (reduced < f64::MAX)
        };

        let mut longest = f64::MAX;
        let mut best = None::<usize>;
        for (chunk, (own, reduced)) in alphas
            .chunks(CHUNK)
            .zip(self.reduced.chunks(CHUNK))
            .enumerate()
        {
            // Most chunks hold no candidate, and this first look vectorizes.
            let sets = own.iter().zip(reduced);
            let candidates = sets
                .clone()
                .map(|(&alpha, &reduced)| u64::from(limits(alpha, reduced, longest)));
            if candidates.sum::<u64>() == 0 {
                continue;
            }

            for (at, (&alpha, &reduced)) in sets.enumerate() {
                if !limits(alpha, reduced, longest) {
                    continue;
                }
                longest = longest.min((reduced.max(0.0) + slack) / alpha);
                let beats = |best: usize| {
                    alpha > alphas[best] || !limits(alphas[best], self.reduced[best], longest)
                };
                if best.is_none_or(beats) {
                    best = Some(chunk * CHUNK + at);
                }
            }
        }
        best
    }

    /// Brings the set into the basis at `leaving`. `scaled` holds the inverse's row there, divided
    /// by the pivot. Returns the rows that changed.
    #[inline(always)]
    fn exchange(&mut self, leaving: usize, set: &[Index], scaled: &[f64], amount: f64) -> usize {
        let last = self.duals.len() - 1;
        let mut changed = 0;
        for (at, row) in self.inverse.chunks_exact_mut(scaled.len()).enumerate() {
            let entry = set.iter().fold(row[last], |sum, &v| sum + row[v as usize]);
            if entry.abs() < ZERO {
                continue;
            }
            // Taking off all but one scaled row leaves the leaving row as just that.
            let entry = if at == leaving { entry - 1.0 } else { entry };
            self.norms[at] = subtract(row, entry, scaled);
            self.values[at] -= entry * amount;
            changed += 1;
        }
        changed
    }
}

/// Takes `factor` times `other` off the row, and returns its new squared norm. Whole vectors are
/// loaded before any is stored, which is what lets the compiler use vector instructions.
#[inline(always)]
fn subtract(row: &mut [f64], factor: f64, other: &[f64]) -> f64 {
    let mut squares = [0.0; LANES];
    for (row, other) in row
        .as_chunks_mut::<LANES>()
        .0
        .iter_mut()
        .zip(other.as_chunks::<LANES>().0)
    {
        let new: [f64; LANES] = std::array::from_fn(|lane| row[lane] - factor * other[lane]);
        *row = new;
        squares = std::array::from_fn(|lane| squares[lane] + new[lane] * new[lane]);
    }
    // Without this barrier the final sum makes the compiler split the vectors above.
    let [a, b, c, d, e, f, g, h] = std::hint::black_box(squares);
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// Compiled for each of these instruction sets, and chosen at run time. Nothing is fused or
/// reordered, so all versions compute the same numbers.
#[multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512dq+avx512bw+avx2+popcnt",
    "x86_64+avx2+popcnt"
))]
fn optimize(
    basis: &mut Basis,
    sets: &SetList,
    cutoff: f64,
    pivots: usize,
    scratch: &mut Scratch,
) -> Ending {
    let rows = basis.duals.len();
    let stride = rows.next_multiple_of(LANES);
    let mut objective = basis.objective();
    scratch.alphas.resize(sets.len(), 0.0);

    for _ in 0..pivots {
        let Some(leaving) = basis.leaving_row() else {
            return Ending::Optimal;
        };
        let sign = basis.values[leaving].signum();
        let violation = basis.values[leaving].abs();

        // The pivot row: each set's entry is its alpha.

        for (signed, entry) in scratch
            .row
            .iter_mut()
            .zip(&basis.inverse[leaving * stride..][..stride])
        {
            *signed = sign * entry;
        }
        sets.sum(&scratch.row, scratch.row[rows - 1], &mut scratch.alphas);

        // The duals move along it until a set enters, or the objective reaches the cutoff.
        let entering = basis.entering_set(&scratch.alphas);
        let ratio = entering.map_or(f64::INFINITY, |set| {
            basis.reduced[set].max(0.0) / scratch.alphas[set]
        });
        let enough = ((cutoff - objective) / violation).max(0.0);
        let step = ratio.min(enough);
        objective += step * violation;
        for (dual, entry) in basis.duals.iter_mut().zip(scratch.row.iter()) {
            *dual += step * entry;
        }
        for (reduced, alpha) in basis.reduced.iter_mut().zip(&scratch.alphas) {
            *reduced -= step * alpha;
        }
        let entering = match entering {
            Some(set) if ratio < enough => set,
            _ => return Ending::Cutoff,
        };

        let pivot = scratch.alphas[entering];
        let scaled = &mut scratch.row[..stride];
        for entry in scaled.iter_mut() {
            *entry /= pivot;
        }
        let changed = basis.exchange(leaving, sets.get(entering), scaled, violation / pivot);
        basis.basic[leaving] = entering as u32;
        basis.reduced[entering] = 0.0;
        basis.pivots += if pivot < SMALL_PIVOT {
            SMALL_PIVOT_ROUNDS * rows
        } else {
            1
        };
        scratch.spent += pivot_effort(rows, changed * stride, sets.nonzeros());
    }
    Ending::Unfinished
}

/// Fitted to measured times: for the rows, the entries of the inverse that changed, and those of
/// the sets.
#[inline(always)]
fn pivot_effort(rows: usize, changed: usize, nonzeros: usize) -> Effort {
    (10 + rows / 3 + changed / 80 + nonzeros / 25) as Effort
}
