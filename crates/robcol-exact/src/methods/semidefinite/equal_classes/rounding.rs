//! From a dual in floating point to an exact bound, by the rule `equal_classes`. Any vectors and
//! potentials give one, so they can be rounded in any way.

use robcol_check::Rule;
use robcol_core::Cost;
use robcol_core::search::Kernel;

use super::relaxation::Dual;
use crate::proof::{power_of_two, rounded_up};

/// The longest vector, and the root of the greatest potential, are about 2 to this power once they
/// are rounded. Inner products then fit in 64 bits.
const COORDINATE_BITS: f64 = 28.0;
/// Vectors are scaled by no higher power of two, so that all sums fit in 128 bits.
const MAX_SHIFT: f64 = 20.0;

/// A dual in whole numbers. Its inner products and potentials count 2^`exponent` units.
struct Rounded<'a> {
    kernel: &'a Kernel,
    vectors: Vec<Vec<i64>>,
    potentials: Vec<i64>,
    exponent: i32,
}

/// `None` if the dual's numbers have gone wrong.
pub(super) fn exact_bound(kernel: &Kernel, dual: &Dual) -> Option<(Cost, Rule)> {
    let rounded = Rounded::new(kernel, dual)?;
    let vectors = &rounded.vectors;
    let k = kernel.usable_colors() as i128;

    let total = |at: usize| vectors.iter().map(|w| i128::from(w[at])).sum::<i128>();
    let whole: i128 = (0..vectors[0].len()).map(|at| total(at).pow(2)).sum();
    let squares: i128 = vectors.iter().map(|w| i128::from(inner(w, w))).sum();
    let (level, paid) = rounded.paid_potentials();
    let residues: i128 = (0..vectors.len()).map(|v| rounded.lowest_residues(v)).sum();

    // The bound, times 2k. Each residue is counted from both ends.
    let (numerator, denominator) = power_of_two(rounded.exponent);
    let value = numerator * (whole + k * (2 * paid - squares)) + k * residues;
    let rule = Rule::EqualClasses {
        vectors: rounded.vectors,
        potentials: rounded.potentials,
        level,
        exponent: rounded.exponent,
    };
    Some((rounded_up(value, 2 * k * denominator), rule))
}

fn inner(first: &[i64], second: &[i64]) -> i64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

impl<'a> Rounded<'a> {
    fn new(kernel: &'a Kernel, dual: &Dual) -> Option<Self> {
        let squares = dual
            .vectors
            .iter()
            .map(|w| w.iter().map(|x| x * x).sum::<f64>());
        let sizes = squares.chain(dual.potentials.iter().map(|y| y.abs()));
        if !sizes.clone().all(f64::is_finite) {
            return None;
        }
        let largest = sizes.fold(0.0, f64::max).sqrt();
        let shift = (COORDINATE_BITS - largest.log2()).floor().min(MAX_SHIFT);
        if shift < -MAX_SHIFT {
            return None;
        }

        let factor = shift.exp2();
        let vector = |w: &Vec<f64>| w.iter().map(|x| (x * factor).round() as i64).collect();
        let potential = |y: &f64| (y * factor * factor).round() as i64;
        Some(Self {
            kernel,
            vectors: dual.vectors.iter().map(vector).collect(),
            potentials: dual.potentials.iter().map(potential).collect(),
            exponent: -2 * shift as i32,
        })
    }

    fn count(&self, v: usize) -> i128 {
        self.kernel.load(v).count.into()
    }

    /// The best level, and at most what the potentials add up to over the same-colored pairs.
    fn paid_potentials(&self) -> (i64, i128) {
        let kernel = self.kernel;
        let all =
            || (0..self.potentials.len()).map(|v| (i128::from(self.potentials[v]), self.count(v)));
        let least = i128::from(kernel.least_size());
        let in_least: i128 = all()
            .map(|(potential, count)| (least - count) * potential)
            .sum();
        if kernel.spare_places() == 0 {
            return (0, in_least);
        }

        // The vertices of the larger classes pay once more. At best they have the lowest potentials.
        let total_count: i128 = all().map(|(_, count)| count).sum();
        let in_larger = (total_count - least * kernel.colors() as i128) * (least + 1);
        let mut levels = Vec::new();
        for (potential, count) in all() {
            levels.extend((0..count).map(|_| potential / count));
        }
        levels.sort_unstable();
        let level = levels[(in_larger.max(0) as usize).min(levels.len() - 1)];

        let below_level: i128 = all()
            .map(|(potential, count)| (potential - level * count).min(0))
            .sum();
        (level as i64, in_least + in_larger * level + below_level)
    }

    /// At most what the residues of `v` with its classmates add up to. This is scaled.
    fn lowest_residues(&self, v: usize) -> i128 {
        let kernel = self.kernel;
        let (numerator, denominator) = power_of_two(self.exponent);

        // Anchors take no place in a class, so all of those count.
        let mut with_anchors = 0;
        let mut residues = Vec::new();
        for (u, penalty) in kernel.penalty_row(v).into_iter().enumerate() {
            let product = i128::from(inner(&self.vectors[u], &self.vectors[v]));
            let of_v = i128::from(self.potentials[v]) * self.count(u);
            let of_u = i128::from(self.potentials[u]) * self.count(v);
            let residue = denominator * i128::from(penalty) - numerator * (product + of_v + of_u);
            if residue >= 0 || u == v || kernel.is_edge(u, v) {
                continue;
            }
            if self.count(u) == 0 {
                with_anchors += residue;
            } else {
                residues.push(residue);
            }
        }

        let places = kernel.room().count - kernel.load(v).count;
        residues.sort_unstable();
        residues.truncate(places.max(0) as usize);
        with_anchors + residues.into_iter().sum::<i128>()
    }
}
