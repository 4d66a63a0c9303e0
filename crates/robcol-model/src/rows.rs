//! Rows, as users state them and in the whole numbers that a model keeps.

use good_lp::{Constraint, Expression};
use num_integer::gcd;

use crate::ModelError;
use crate::program::Column;

/// A row's numbers are tried with each power of ten up to this, and then times [`FRACTIONS`].
const MOST_DECIMALS: i32 = 9;
/// This is a multiple of every denominator up to 16.
const FRACTIONS: f64 = 720_720.0;
/// A float that is this near a whole number, for its size, stands for it.
const FLOAT_ERROR: f64 = 1e-14;
/// No whole number of a row is greater.
const GREATEST: f64 = 1e13;
/// Where a row has to be rounded, its greatest coefficient becomes this.
const ROUNDED: f64 = (1 << 24) as f64;
/// A sum of whole numbers and of shares such as 1/3 is this near the true one.
const SUM_ERROR: f64 = 1e-9;

/// How the two sides of a row compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// ≤
    AtMost,
    /// =
    Equal,
    /// ≥
    AtLeast,
}

/// A linear constraint.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// The position of a variable, and its coefficient.
    pub terms: Vec<(usize, f64)>,
    /// How their sum compares with the limit.
    pub sense: Sense,
    /// The right-hand side.
    pub limit: f64,
}

/// Σ terms ≤ limit, or = limit.
#[derive(Clone, Debug)]
pub(crate) struct WholeRow {
    pub(crate) name: String,
    /// In the order of the columns. No coefficient is 0.
    pub(crate) terms: Vec<(usize, i64)>,
    pub(crate) limit: i64,
    pub(crate) is_equality: bool,
    /// The row as it was given is this one times the factor, which is negative for ≥.
    pub(crate) factor: f64,
}

impl Row {
    /// The terms of one variable are added up.
    pub fn new(terms: impl IntoIterator<Item = (usize, f64)>, sense: Sense, limit: f64) -> Self {
        Self {
            terms: merged(terms.into_iter().collect()),
            sense,
            limit,
        }
    }

    fn numbers(&self) -> impl Iterator<Item = f64> {
        self.terms.iter().map(|term| term.1).chain([self.limit])
    }

    /// A multiplier that makes all its numbers whole.
    fn exact_multiplier(&self) -> Option<f64> {
        let powers = (0..=MOST_DECIMALS).map(|places| 10f64.powi(places));
        let is_whole = |number: f64| {
            number.abs() <= GREATEST
                && (number - number.round()).abs() <= FLOAT_ERROR * number.abs()
        };
        let mut multipliers = powers.clone().chain(powers.map(|power| power * FRACTIONS));
        multipliers.find(|multiplier| self.numbers().all(|number| is_whole(number * multiplier)))
    }
}

/// In order, with one term for each column, and none that is 0.
fn merged<T: Copy + Default + PartialEq + std::ops::AddAssign>(
    mut terms: Vec<(usize, T)>,
) -> Vec<(usize, T)> {
    terms.sort_unstable_by_key(|term| term.0);
    terms.dedup_by(|later, earlier| {
        let is_same = later.0 == earlier.0;
        if is_same {
            earlier.1 += later.1;
        }
        is_same
    });
    terms.retain(|term| term.1 != T::default());
    terms
}

impl WholeRow {
    /// It has no name yet.
    pub(crate) fn at_most(terms: Vec<(usize, i64)>, limit: i64) -> Self {
        Self {
            name: String::new(),
            terms: merged(terms),
            limit,
            is_equality: false,
            factor: 1.0,
        }
    }

    /// A user's row, for a model with so many columns.
    pub(crate) fn of(row: &Row, columns: usize) -> Result<Self, ModelError> {
        let refusal = |cause: &str| {
            Err(ModelError::Choice(format!(
                "the row cannot be added: {cause}"
            )))
        };
        if !row.numbers().all(f64::is_finite) {
            return refusal("its numbers must be finite");
        }
        if row.terms.iter().any(|term| term.0 >= columns) {
            return refusal("it has a variable that the model lacks");
        }

        let sign = if row.sense == Sense::AtLeast {
            -1.0
        } else {
            1.0
        };
        if let Some(multiplier) = row.exact_multiplier() {
            return Ok(Self::scaled(row, sign * multiplier, f64::round, f64::round).reduced());
        }
        if row.sense == Sense::Equal {
            return refusal(
                "an equation needs decimals or simple fractions; give two inequalities",
            );
        }

        // No variable is negative, so lower coefficients and a higher limit cut off less.
        let widest = row
            .terms
            .iter()
            .map(|term| term.1.abs())
            .fold(f64::EPSILON, f64::max);
        Ok(Self::scaled(
            row,
            sign * ROUNDED / widest,
            f64::floor,
            f64::ceil,
        ))
    }

    fn scaled(
        row: &Row,
        multiplier: f64,
        round_term: fn(f64) -> f64,
        round_limit: fn(f64) -> f64,
    ) -> Self {
        let term =
            |&(at, coefficient): &(usize, f64)| (at, round_term(coefficient * multiplier) as i64);
        let limit = round_limit(row.limit * multiplier).clamp(-GREATEST, GREATEST);
        Self {
            is_equality: row.sense == Sense::Equal,
            factor: multiplier.recip(),
            ..Self::at_most(row.terms.iter().map(term).collect(), limit as i64)
        }
    }

    /// The same row in the least whole numbers.
    fn reduced(mut self) -> Self {
        let sizes = self.terms.iter().map(|term| term.1.unsigned_abs());
        let divisor = sizes.fold(self.limit.unsigned_abs(), gcd).max(1) as i64;
        for term in &mut self.terms {
            term.1 /= divisor;
        }
        self.limit /= divisor;
        self.factor *= divisor as f64;
        self
    }

    pub(crate) fn as_given(&self) -> Row {
        let sense = match self.is_equality {
            true => Sense::Equal,
            false if self.factor < 0.0 => Sense::AtLeast,
            false => Sense::AtMost,
        };
        let terms = self
            .terms
            .iter()
            .map(|&(at, whole)| (at, whole as f64 * self.factor));
        Row {
            terms: terms.collect(),
            sense,
            limit: self.limit as f64 * self.factor + 0.0,
        }
    }

    pub(crate) fn constraint(&self, columns: &[Column]) -> Constraint {
        let mut sum = Expression::with_capacity(self.terms.len());
        for &(at, coefficient) in &self.terms {
            sum.add_mul(coefficient as f64, columns[at].variable);
        }
        if self.is_equality {
            sum.eq(self.limit as f64)
        } else {
            sum.leq(self.limit as f64)
        }
    }

    /// The sum of its terms.
    pub(crate) fn activity(&self, values: &[f64]) -> f64 {
        self.terms.iter().fold(0.0, |sum, &(at, coefficient)| {
            sum + values[at] * coefficient as f64
        })
    }

    /// By how much the values break it. This is negative where it has slack.
    fn excess(&self, values: &[f64]) -> f64 {
        let excess = self.activity(values) - self.limit as f64;
        if self.is_equality {
            excess.abs()
        } else {
            excess
        }
    }

    /// [`WholeRow::excess`], in the numbers that it was given with.
    pub(crate) fn violation(&self, values: &[f64]) -> f64 {
        self.excess(values) * self.factor.abs()
    }

    /// Whether a coloring's values meet it.
    pub(crate) fn holds_exactly(&self, values: &[f64]) -> bool {
        self.excess(values) <= SUM_ERROR
    }
}
