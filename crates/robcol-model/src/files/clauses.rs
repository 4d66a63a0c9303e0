//! Rows of binary variables as clauses.
//!
//! A row is first brought to the form Σ w·l ≤ b, with literals l and positive weights. A short one then
//! forbids each least set of literals that is too heavy. A longer one gets a sequential counter, which
//! propagates fully, and where that would be too large, binary adders.

use std::collections::VecDeque;

use crate::rows::WholeRow;

/// A row of up to this many literals needs no further variables.
const SHORT: usize = 6;
/// A counter has a variable for each literal and each sum up to b, and no more than this.
const MOST_COUNTER_VARIABLES: i64 = 50_000;

/// A variable from 1, or its negative.
type Literal = i64;

pub(super) struct Clauses {
    variables: Literal,
    /// Those of the row in hand.
    written: Vec<Vec<Literal>>,
}

impl Clauses {
    /// Its own variables are numbered after so many.
    pub(super) fn after(variables: usize) -> Self {
        Self {
            variables: variables as Literal,
            written: Vec::new(),
        }
    }

    pub(super) fn of_row(&mut self, row: &WholeRow) -> Vec<Vec<Literal>> {
        self.at_most(row, 1);
        if row.is_equality {
            self.at_most(row, -1);
        }
        std::mem::take(&mut self.written)
    }

    fn new_variable(&mut self) -> Literal {
        self.variables += 1;
        self.variables
    }

    /// Both sides of the row are taken times the sign.
    fn at_most(&mut self, row: &WholeRow, sign: i64) {
        let mut bound = sign * row.limit;
        let mut terms = Vec::new();
        for &(at, coefficient) in &row.terms {
            // −w·x is w·(not x) − w.
            let weight = sign * coefficient;
            terms.push((weight.signum() * (at as Literal + 1), weight.abs()));
            bound -= weight.min(0);
        }

        let total: i64 = terms.iter().map(|term| term.1).sum();
        if total <= bound {
            return;
        }
        if bound < 0 {
            // Not every reader takes an empty clause.
            self.written.extend([vec![1], vec![-1]]);
        } else if terms.iter().all(|term| total - term.1 <= bound) {
            self.written
                .push(terms.iter().map(|term| -term.0).collect());
        } else if terms.len() <= SHORT {
            self.forbid_heavy_sets(&terms, bound);
        } else if bound.saturating_mul(terms.len() as i64) <= MOST_COUNTER_VARIABLES {
            self.count(&terms, bound as usize);
        } else {
            self.add_up(&terms, bound);
        }
    }

    fn forbid_heavy_sets(&mut self, terms: &[(Literal, i64)], bound: i64) {
        for mask in 1..1usize << terms.len() {
            let set = terms
                .iter()
                .enumerate()
                .filter(|(at, _)| mask >> at & 1 == 1)
                .map(|(_, term)| term);
            let weight: i64 = set.clone().map(|term| term.1).sum();
            if weight > bound && set.clone().all(|term| weight - term.1 <= bound) {
                self.written.push(set.map(|term| -term.0).collect());
            }
        }
    }

    /// After each literal, the j-th of `bound` new variables says that those so far weigh more than j.
    fn count(&mut self, terms: &[(Literal, i64)], bound: usize) {
        let mut before: Vec<Literal> = Vec::new();
        for &(literal, weight) in terms {
            let weight = weight as usize;
            if weight > bound {
                self.written.push(vec![-literal]);
                continue;
            }

            let after: Vec<_> = (0..bound).map(|_| self.new_variable()).collect();
            self.written
                .extend(after[..weight].iter().map(|&more| vec![-literal, more]));
            for (j, &earlier) in before.iter().enumerate() {
                self.written.push(vec![-earlier, after[j]]);

                // Past the bound there is no variable, and the clause forbids the sum.
                let raised = after.get(j + weight).copied();
                self.written
                    .push([-earlier, -literal].into_iter().chain(raised).collect());
            }
            before = after;
        }
    }

    /// Works out the sum's binary digits, and compares them with those of the bound.
    fn add_up(&mut self, terms: &[(Literal, i64)], bound: i64) {
        let mut digits = Vec::new();
        let mut carries = VecDeque::new();
        for place in 0..i64::BITS - 1 {
            let mut column = std::mem::take(&mut carries);
            column.extend(
                terms
                    .iter()
                    .filter(|term| term.1 >> place & 1 == 1)
                    .map(|term| term.0),
            );
            while column.len() > 1 {
                let inputs: Vec<_> = column.drain(..column.len().min(3)).collect();
                let [sum, carry] = self.adder(&inputs);
                column.push_back(sum);
                carries.push_back(carry);
            }
            digits.push(column.pop_front());
        }

        // The sum is too great if it has a digit that the bound lacks, and all the bound's higher ones.
        let is_in_bound = |place: &usize| bound >> place & 1 == 1;
        for place in (0..digits.len()).filter(|place| !is_in_bound(place)) {
            let higher = (place + 1..digits.len()).filter(is_in_bound);
            let clause: Option<Vec<_>> = [place]
                .into_iter()
                .chain(higher)
                .map(|own| Some(-digits[own]?))
                .collect();
            self.written.extend(clause);
        }
    }

    /// The two binary digits of the number of true inputs, of which there are up to three.
    fn adder(&mut self, inputs: &[Literal]) -> [Literal; 2] {
        let outputs = [self.new_variable(), self.new_variable()];
        for mask in 0..1u32 << inputs.len() {
            let differs =
                |(at, &input): (usize, &Literal)| if mask >> at & 1 == 1 { -input } else { input };
            for (place, output) in outputs.into_iter().enumerate() {
                let digit = if mask.count_ones() >> place & 1 == 1 {
                    output
                } else {
                    -output
                };
                self.written.push(
                    inputs
                        .iter()
                        .enumerate()
                        .map(differs)
                        .chain([digit])
                        .collect(),
                );
            }
        }
        outputs
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    /// Whether the clauses can hold with these literals. Unit propagation decides that for all three
    /// encodings, once the model's own variables are set.
    fn is_consistent(
        clauses: &[Vec<Literal>],
        mut set: std::collections::HashSet<Literal>,
    ) -> bool {
        loop {
            let known = set.len();
            for clause in clauses {
                let open: Vec<_> = clause
                    .iter()
                    .filter(|&literal| !set.contains(&-literal))
                    .collect();
                match open[..] {
                    [] => return false,
                    [&only] => drop(set.insert(only)),
                    _ => {}
                }
            }
            if set.len() == known {
                return true;
            }
        }
    }

    #[test]
    fn the_clauses_hold_just_where_the_row_does() {
        let mut rng = robcol_testing::rng(0);
        for round in 0..90 {
            let count = rng.random_range(1..=8);
            let widest = [1, 5, 40_000][round % 3];
            let terms = (0..count).map(|at| (at, rng.random_range(-widest..=widest)));
            let mut row =
                WholeRow::at_most(terms.collect(), rng.random_range(-widest..=2 * widest));
            row.is_equality = round % 4 == 0;
            let clauses = Clauses::after(count).of_row(&row);

            for mask in (0..1 << count).filter(|_| widest < 10 || rng.random_bool(0.2)) {
                let values: Vec<_> = (0..count).map(|at| f64::from(mask >> at & 1)).collect();
                let literals = (1..)
                    .zip(&values)
                    .map(|(own, &value)| if value == 1.0 { own } else { -own });
                assert_eq!(
                    is_consistent(&clauses, literals.collect()),
                    row.holds_exactly(&values),
                    "{row:?} {mask}"
                );
            }
        }
    }
}
