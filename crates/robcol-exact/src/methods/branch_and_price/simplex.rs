//! A dual simplex for set partitioning over a list of sets.
//!
//! These LPs have a few hundred rows and are re-solved millions of times after tiny changes. A
//! dense basis inverse makes that a few microseconds a pivot and makes a copy trivial, where a
//! general solver spends longer setting up. It only guides: its duals are rounded and re-priced.
//!
//! The rows are one for each vertex, and a last one, Σx = k, in which the empty set is the slack.
//! A basic variable without a set (an artificial one, or a set that was dropped) must reach 0.

use multiversion::multiversion;

use super::groups::Index;
use super::sets::{PADDED, SetList};

const INFEASIBLE: f64 = 1e-7;
const SMALLEST_PIVOT: f64 = 1e-7;
/// Rows are padded to whole vectors of this many numbers.
const LANES: usize = 8;
/// The inverse is rebuilt after this many pivots for each row, before errors add up.
const PIVOTS_PER_ROW: usize = 40;
/// Costs are perturbed by up to this share of a grain over all k classes, against stalling.
const PERTURBATION: f64 = 0.02;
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

/// Buffers that outlive a solve, and its count of work.
pub(super) struct Scratch {
    row: Box<[f64; PADDED]>,
    alphas: Vec<f64>,
    pub(super) work: u64,
}

impl Default for Scratch {
    fn default() -> Self {
        Self { row: Box::new([0.0; PADDED]), alphas: Vec::new(), work: 0 }
    }
}

impl Basis {
    /// A state that will start from these duals of the vertices.
    pub(super) fn new(duals: &[i64], colors: usize, grain: f64) -> Self {
        let duals = duals.iter().map(|&dual| dual as f64).chain([0.0]).collect();
        Self { colors, tolerance: PERTURBATION * grain / colors as f64, duals, ..Self::default() }
    }

    /// Becomes a copy of `other`, reusing its own buffers.
    pub(super) fn assign(&mut self, other: &Self) {
        (self.colors, self.tolerance, self.pivots) = (other.colors, other.tolerance, other.pivots);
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
            .filter(|&(&set, &value)| set != NO_SET && value > 1e-6);
        used.map(|(&set, &value)| (sets.get(set as usize), value))
    }

    pub(super) fn bytes(&self) -> usize {
        8 * (self.inverse.len() + self.reduced.capacity())
    }

    /// Frees the inverse. The next solve rebuilds it from the duals.
    pub(super) fn forget(&mut self) {
        self.inverse = Vec::new();
    }

    /// Follows [`SetList::retain`].
    pub(super) fn retain(&mut self, keep: &[bool]) {
        let (mut positions, mut kept) = (Vec::with_capacity(keep.len()), 0);
        for (at, &keep) in keep.iter().enumerate().take(self.reduced.len()) {
            let keep = keep || at == 0;
            positions.push(if keep { kept as u32 } else { NO_SET });
            self.reduced[kept] = self.reduced[at];
            kept += usize::from(keep);
        }
        self.reduced.truncate(kept);
        self.basic
            .iter_mut()
            .for_each(|set| *set = positions.get(*set as usize).copied().unwrap_or(NO_SET));
    }

    /// Keeps the `banned` sets out of the solution, without changing the list.
    pub(super) fn ban(&mut self, banned: impl Fn(usize) -> bool) {
        for (at, reduced) in self.reduced.iter_mut().enumerate() {
            *reduced = if banned(at) { f64::INFINITY } else { *reduced };
        }
        self.basic
            .iter_mut()
            .filter(|set| **set != NO_SET && banned(**set as usize))
            .for_each(|set| *set = NO_SET);
    }

    /// Starts again from the artificial basis, which is dual feasible for any duals.
    pub(super) fn refresh(&mut self, sets: &SetList, scratch: &mut Scratch) {
        let rows = self.duals.len();
        if !self.inverse.is_empty() && self.pivots < PIVOTS_PER_ROW * rows {
            return;
        }
        let stride = rows.next_multiple_of(LANES);
        self.inverse = vec![0.0; rows * stride];
        self.inverse.iter_mut().step_by(stride + 1).for_each(|diagonal| *diagonal = 1.0);
        (self.basic, self.norms, self.values, self.pivots) =
            (vec![NO_SET; rows], vec![1.0; rows], vec![1.0; rows], 0);
        self.values[rows - 1] = self.colors as f64;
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
        let least = self.reduced.iter().copied().fold(f64::INFINITY, f64::min);
        self.duals[rows - 1] = least;
        self.reduced.iter_mut().for_each(|reduced| *reduced -= least);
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

    /// The row whose variable is furthest from feasible, by steepest edge.
    #[inline(always)]
    fn leaving_row(&self) -> Option<usize> {
        let (mut best, mut best_score) = (None, 0.0);
        for (row, ((&value, &set), &norm)) in
            self.values.iter().zip(&self.basic).zip(&self.norms).enumerate()
        {
            let violation = if set == NO_SET { value.abs() } else { -value };
            let squared = if violation > INFEASIBLE { violation * violation } else { 0.0 };
            if squared > best_score * norm {
                (best, best_score) = (Some(row), squared / norm);
            }
        }
        best
    }

    /// Harris's ratio test: the largest pivot among those that nearly limit the step.
    #[inline(always)]
    fn entering_set(&self, alphas: &[f64]) -> Option<usize> {
        let slack = self.tolerance / 64.0;
        let (mut longest, mut best) = (f64::MAX, None::<usize>);
        for (chunk, (alphas_here, reduced)) in
            alphas.chunks(4 * LANES).zip(self.reduced.chunks(4 * LANES)).enumerate()
        {
            let limits = |alpha: f64, reduced: f64, longest: f64| {
                (alpha > SMALLEST_PIVOT) & (reduced <= longest * alpha) & (reduced < f64::MAX)
            };
            // Most chunks hold no candidate, and this first look vectorizes.
            if alphas_here
                .iter()
                .zip(reduced)
                .map(|(&alpha, &reduced)| u64::from(limits(alpha, reduced, longest)))
                .sum::<u64>()
                == 0
            {
                continue;
            }
            for (at, (&alpha, &reduced)) in alphas_here.iter().zip(reduced).enumerate() {
                if limits(alpha, reduced, longest) {
                    longest = longest.min((reduced.max(0.0) + slack) / alpha);
                    if best.is_none_or(|best| {
                        alpha > alphas[best] || !limits(alphas[best], self.reduced[best], longest)
                    }) {
                        best = Some(chunk * 4 * LANES + at);
                    }
                }
            }
        }
        best
    }

    /// Brings the set into the basis at `leaving`. `scaled` holds the inverse's row there, divided
    /// by the pivot. Returns the rows that changed.
    #[inline(always)]
    fn exchange(&mut self, leaving: usize, set: &[Index], scaled: &[f64], amount: f64) -> usize {
        let (last, mut changed) = (self.duals.len() - 1, 0);
        for (at, row) in self.inverse.chunks_exact_mut(scaled.len()).enumerate() {
            let entry = set.iter().fold(row[last], |sum, &v| sum + row[v as usize]);
            if entry.abs() < 1e-11 {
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
    for (row, other) in row.as_chunks_mut::<LANES>().0.iter_mut().zip(other.as_chunks::<LANES>().0)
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
        let Some(leaving) = basis.leaving_row() else { return Ending::Optimal };
        let (sign, violation) = (basis.values[leaving].signum(), basis.values[leaving].abs());
        for (signed, entry) in
            scratch.row.iter_mut().zip(&basis.inverse[leaving * stride..][..stride])
        {
            *signed = sign * entry;
        }
        sets.sum(&scratch.row, scratch.row[rows - 1], &mut scratch.alphas);
        let entering = basis.entering_set(&scratch.alphas);
        let ratio =
            entering.map_or(f64::INFINITY, |set| basis.reduced[set].max(0.0) / scratch.alphas[set]);
        let enough = ((cutoff - objective) / violation).max(0.0);
        let step = ratio.min(enough);
        objective += step * violation;
        basis
            .duals
            .iter_mut()
            .zip(scratch.row.iter())
            .for_each(|(dual, entry)| *dual += step * entry);
        basis
            .reduced
            .iter_mut()
            .zip(&scratch.alphas)
            .for_each(|(reduced, alpha)| *reduced -= step * alpha);
        let Some(entering) = entering.filter(|_| ratio < enough) else { return Ending::Cutoff };
        let pivot = scratch.alphas[entering];
        scratch.row[..stride].iter_mut().for_each(|entry| *entry /= pivot);
        let changed =
            basis.exchange(leaving, sets.get(entering), &scratch.row[..stride], violation / pivot);
        (basis.basic[leaving], basis.reduced[entering]) = (entering as u32, 0.0);
        // A small pivot magnifies errors as many ordinary ones would.
        basis.pivots += if pivot < 1e-5 { 10 * rows } else { 1 };
        scratch.work += (10 + rows / 3 + changed * stride / 80 + sets.nonzeros() / 25) as u64;
    }
    Ending::Unfinished
}
