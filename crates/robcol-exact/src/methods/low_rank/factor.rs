//! From a sparse matrix to an exact bound. Its Cholesky factor is computed in whole numbers,
//! rounded down, so that the factor's rows are vectors whose inner products are at most the
//! penalties. They prove (‖Σ w‖²/k − Σ ‖w‖²)/2. If the matrix is not positive definite, there is no
//! factor and no bound.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;
use multiversion::multiversion;
use robcol_check::{Row, Rule};
use robcol_core::search::Effort;
use robcol_core::{Cost, Stop};

use super::matrix::{Matrix, Pattern};
use crate::proof::{power_of_two, rounded_up};

/// The largest entry is below 2 to this power, which leaves coordinates 28 bits.
const ENTRY_BITS: f64 = 56.0;
/// Multiplying this many coordinates takes about as long as one annealing move.
const PRODUCTS_PER_MOVE: f64 = 40.0;
/// What a coordinate takes, with its share of the runs and of spare room.
const COORDINATE_BYTES: f64 = 8.0;
/// Looking for the places that are not 0 takes as long as this many products for each entry of a
/// dense matrix.
const SCAN_PRODUCTS: f64 = 0.25;

/// An order of the vertices in which the factor stays sparse.
pub(super) struct Order {
    vertices: Vec<usize>,
    places: Vec<usize>,
    /// About what factoring takes.
    pub(super) effort: Effort,
    pub(super) bytes: usize,
}

/// One coordinate of all vectors so far: the first that is not 0, and the later ones in runs of
/// places.
#[derive(Default)]
struct Column {
    pivot: i64,
    values: Vec<i32>,
    runs: Vec<std::ops::Range<usize>>,
}

impl Order {
    /// By approximate minimum degree.
    pub(super) fn new(pattern: &Pattern) -> Option<Self> {
        let n = pattern.rows.len();
        let mut starts = vec![0];
        let mut others = Vec::new();
        for (v, row) in pattern.rows.iter().enumerate() {
            others.extend(row.iter().map(|&(u, _)| u as usize).filter(|&u| u < v));
            others[starts[v]..].sort_unstable();
            starts.push(others.len());
        }
        let upper = SymbolicSparseColMatRef::new_checked(n, n, &starts, None, &others);

        let mut buffer = MemBuffer::try_new(amd::order_scratch::<usize>(n, others.len())).ok()?;
        let mut vertices = vec![0; n];
        let mut places = vec![0; n];
        let stack = MemStack::new(&mut buffer);
        let count =
            amd::order(&mut vertices, &mut places, upper, Default::default(), stack).ok()?;

        let scanned = SCAN_PRODUCTS * (n as f64).powi(2);
        let effort = ((count.n_mult_subs_ldl + scanned) / PRODUCTS_PER_MOVE + count.n_div) as u64;
        Some(Self {
            vertices,
            places,
            effort,
            bytes: (COORDINATE_BYTES * count.n_div) as usize,
        })
    }

    /// The bound of the matrix with its diagonal raised by the share `raise`, if that has a factor.
    pub(super) fn prove(
        &self,
        pattern: &Pattern,
        matrix: &Matrix,
        colors: usize,
        raise: f64,
        stop: &Stop,
    ) -> Option<(Cost, Rule)> {
        let raised = matrix.diagonal.iter().map(|entry| entry * (1.0 + raise));
        let largest = raised
            .chain(matrix.entries.iter().map(|entry| entry.abs()))
            .fold(1.0, f64::max);
        let shift = (ENTRY_BITS - largest.log2()).floor();
        if shift.is_nan() || shift < -ENTRY_BITS {
            return None;
        }
        let exponent = -shift as i32;
        let (numerator, denominator) = power_of_two(exponent);

        // The matrix in whole numbers, with no entry above its penalty.
        let entry = |pair: usize| {
            let scaled = (matrix.entries[pair] * shift.exp2()) as i128;
            let most = pattern.penalties[pair].map(|p| i128::from(p) * denominator / numerator);
            scaled.min(most.unwrap_or(scaled)) as i64
        };
        let row = |(place, &vertex): (usize, &usize)| {
            let all = pattern.rows[vertex].iter();
            let placed = all.map(|&(u, pair)| (self.places[u as usize], entry(pair as usize)));
            let mut entries: Vec<_> = placed.filter(|&(other, _)| other < place).collect();
            entries.sort_unstable();
            let diagonal = (matrix.diagonal[vertex] * (1.0 + raise) * shift.exp2()) as i64 + 1;
            Row {
                vertex,
                diagonal,
                entries,
            }
        };
        let rows: Vec<_> = self.vertices.iter().enumerate().map(row).collect();

        let mut columns = Vec::new();
        let mut unmet = vec![0; rows.len()];
        let mut squares = 0;
        for row in &rows {
            if stop.is_raised() {
                return None;
            }
            squares += i128::from(add_vector(row, &mut columns, &mut unmet)?);
        }

        let sum = |column: &Column| {
            column.values.iter().map(|&x| i64::from(x)).sum::<i64>() + column.pivot
        };
        let whole: i128 = columns
            .iter()
            .map(|column| i128::from(sum(column)).pow(2))
            .sum();
        let k = colors as i128;
        let value = (whole - k * squares).checked_mul(numerator)?;
        Some((
            rounded_up(value, 2 * k * denominator),
            Rule::Factored { exponent, rows },
        ))
    }
}

/// Returns the new vector's squared length. `unmet` has what each inner product may still rise by.
/// By Cauchy and Schwarz, no part of an inner product overflows.
#[multiversion(targets("x86_64+avx2"))]
fn add_vector(row: &Row, columns: &mut Vec<Column>, unmet: &mut [i64]) -> Option<i64> {
    let place = columns.len();
    let mut square = 0;
    for &(other, entry) in &row.entries {
        unmet[other] = entry;
    }

    // Forward substitution, with each coordinate rounded down.
    for at in row.entries.first().map_or(place, |entry| entry.0)..place {
        if unmet[at] == 0 {
            continue;
        }
        let column = &mut columns[at];
        let value = i32::try_from(std::mem::take(&mut unmet[at]).div_euclid(column.pivot)).ok()?;
        square += i64::from(value).pow(2);
        if square >= row.diagonal {
            return None;
        }

        let mut first = 0;
        for run in &column.runs {
            for (target, &other) in unmet[run.clone()].iter_mut().zip(&column.values[first..]) {
                *target = target.wrapping_sub(i64::from(value).wrapping_mul(other.into()));
            }
            first += run.len();
        }

        column.values.push(value);
        match column.runs.last_mut().filter(|run| run.end == place) {
            Some(run) => run.end += 1,
            None => column.runs.push(place..place + 1),
        }
    }

    let pivot = (row.diagonal - square).isqrt();
    columns.push(Column {
        pivot,
        ..Column::default()
    });
    Some(square + pivot * pivot)
}
