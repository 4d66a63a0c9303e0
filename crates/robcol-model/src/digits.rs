//! Rows with large coefficients, written out digit by digit for HiGHS.
//!
//! HiGHS judges a row within a tolerance, and so cannot tell a load of 10⁹ from one of 10⁹ + 1. It
//! then cuts off valid colorings, and calls a worse one optimal. Long addition avoids large
//! numbers. With a = B·a′ + a″ and b = B·b′ + b″, whole values x meet Σ a·x ≤ b just if some whole
//! carry c ≥ 0 meets
//!
//! Σ a″·x − B·c ≤ b″ and Σ a′·x + c ≤ b′.
//!
//! The second row is divided again, until its coefficients are small too.

use good_lp::{Constraint, Expression, ProblemVariables, Variable, variable};

use crate::program::Program;
use crate::rows::WholeRow;

/// A row with a greater coefficient is written out. HiGHS was seen to fail at 10⁹, and not at 10⁸.
const LARGEST_COEFFICIENT: i64 = 100_000;
/// B. A smaller one gives more carries to branch on.
const BASE: i64 = 1 << 10;

/// A program as HiGHS gets it. Its variables are the program's, and then the carries.
pub(crate) struct SmallNumbers {
    pub(crate) variables: ProblemVariables,
    /// A value for each of those variables, if there is a start.
    pub(crate) start: Option<Vec<f64>>,
    /// They replace the program's rows that are [wide](is_wide).
    pub(crate) rows: Vec<Constraint>,
}

/// A variable, by its position among all.
#[derive(Clone, Copy)]
struct Term {
    position: usize,
    variable: Variable,
    coefficient: i64,
}

/// Whether the row needs writing out, and can have it: its variables must be binary.
pub(crate) fn is_wide(program: &Program, row: &WholeRow) -> bool {
    !row.is_equality
        && row
            .terms
            .iter()
            .any(|term| term.1.abs() > LARGEST_COEFFICIENT)
        && row.terms.iter().all(|term| program.columns[term.0].integer)
}

impl SmallNumbers {
    pub(crate) fn new(program: &Program, start: Option<Vec<f64>>) -> Self {
        let mut written = Self {
            variables: program.variables.clone(),
            start,
            rows: Vec::new(),
        };
        for row in program.rows.iter().filter(|row| is_wide(program, row)) {
            let terms = row.terms.iter().map(|&(position, coefficient)| Term {
                position,
                variable: program.columns[position].variable,
                coefficient,
            });
            written.write_out(terms.collect(), row.limit);
        }
        written
    }

    /// Adds one row for each digit of Σ terms ≤ limit, from the last digit to the first.
    fn write_out(&mut self, mut terms: Vec<Term>, mut limit: i64) {
        let mut carried_in = None;
        while terms.iter().any(|term| term.coefficient.abs() > BASE) {
            let last_digit = |term: &Term| Term {
                coefficient: term.coefficient.rem_euclid(BASE),
                ..*term
            };
            let mut digits: Vec<_> = terms.iter().map(last_digit).chain(carried_in).collect();
            let digit_limit = limit.rem_euclid(BASE);

            let carry = self.add_carry(&digits, digit_limit);
            digits.push(Term {
                coefficient: -BASE,
                ..carry
            });
            self.add_row(&digits, digit_limit);

            carried_in = Some(carry);

            for term in &mut terms {
                term.coefficient = term.coefficient.div_euclid(BASE);
            }
            limit = limit.div_euclid(BASE);
        }

        terms.extend(carried_in);
        self.add_row(&terms, limit);
    }

    /// A new carry, with the coefficient 1. In the start it is the least that its row allows.
    fn add_carry(&mut self, digits: &[Term], digit_limit: i64) -> Term {
        if let Some(start) = &mut self.start {
            let sum: f64 = digits
                .iter()
                .map(|term| term.coefficient as f64 * start[term.position])
                .sum();
            start.push(((sum - digit_limit as f64) / BASE as f64).ceil().max(0.0));
        }

        // Each term adds at most 1 to the carry, and a carry from below adds less than all of them.
        let most = 2 * digits.len() as u32;
        let position = self.variables.len();
        let variable = self.variables.add(variable().integer().clamp(0, most));
        Term {
            position,
            variable,
            coefficient: 1,
        }
    }

    fn add_row(&mut self, terms: &[Term], limit: i64) {
        let sum: Expression = terms
            .iter()
            .map(|term| term.coefficient as f64 * term.variable)
            .sum();
        self.rows.push(sum.leq(limit as f64));
    }
}
