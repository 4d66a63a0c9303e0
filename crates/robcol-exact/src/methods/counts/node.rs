//! One node: it says how many of the k classes lie in each of some boxes.
//!
//! Its LP has a column for each class in a box, a row for each kind, and a row for each box. For
//! any duals π of the kinds, a coloring of the node costs at least the π of all vertices, plus for
//! each class the least reduced cost in its box.

use robcol_core::Stop;
use robcol_core::search::Effort;
use robcol_model::{ColumnLp, ModelError};

use super::kinds::{Kinds, MAX_DUAL};
use super::pricing::{Class, CountBox, Pricer};

/// HiGHS sees all penalties together as this much. Its tolerances are then far below a unit.
const LP_TOTAL: f64 = 1e6;
/// Covering a vertex too often or too seldom costs this many times all penalties.
const MISCOUNT_FACTOR: f64 = 2.0;
/// A class joins the LP if its reduced cost is below this, as HiGHS sees it.
const IMPROVING: f64 = -1e-6;
/// A search gives the LP at most this many classes: the last that it found.
const CLASSES_PER_SEARCH: usize = 3;
/// Children inherit this many classes for each row of the LP: those of the least reduced costs.
const INHERITED_PER_ROW: usize = 6;
/// A value counts as whole if it is this near.
const WHOLE: f64 = 1e-6;
/// What it takes to make an LP, and to solve it once.
const LP_EFFORT: Effort = 6_000;
const SOLVE_EFFORT: Effort = 4_000;

/// A box, and the number of classes in it.
#[derive(Clone)]
pub(super) struct Quota {
    pub(super) within: CountBox,
    pub(super) classes: usize,
}

/// Duals, and what they prove.
pub(super) struct Priced {
    pub(super) duals: Vec<i64>,
    /// For each box with classes, at most the reduced cost of any class in it.
    pub(super) least: Vec<i64>,
    pub(super) bound: i128,
}

struct Column {
    /// The position of its box.
    quota: usize,
    class: Class,
    /// In the last solution.
    value: f64,
    reduced_cost: i64,
}

/// Where to divide a box.
pub(super) struct Division {
    pub(super) quota: usize,
    pub(super) kind: usize,
    /// The lower half has the classes with at most this many of the kind.
    pub(super) count: u32,
    /// How many classes the LP's solution has there.
    pub(super) in_lower_half: f64,
}

pub(super) struct Node<'a> {
    kinds: &'a Kinds,
    quotas: &'a [Quota],
    columns: Vec<Column>,
    pub(super) best: Option<Priced>,
    pub(super) spent: Effort,
}

impl<'a> Node<'a> {
    /// Starts from those of the classes that are in its boxes.
    pub(super) fn new(kinds: &'a Kinds, quotas: &'a [Quota], classes: &[Class]) -> Self {
        let mut node = Self {
            kinds,
            quotas,
            columns: Vec::new(),
            best: None,
            spent: LP_EFFORT,
        };
        for class in classes {
            if let Some(quota) = quotas.iter().position(|own| own.within.contains(class)) {
                node.add(quota, class.clone());
            }
        }
        node
    }

    fn add(&mut self, quota: usize, class: Class) {
        if self.columns.iter().all(|column| column.class != class) {
            self.columns.push(Column {
                quota,
                class,
                value: 0.0,
                reduced_cost: 0,
            });
        }
    }

    fn per_working_unit(&self) -> f64 {
        LP_TOTAL / self.kinds.total as f64
    }

    /// An LP whose only columns are artificial, and their number.
    fn empty_lp(&self, stop: &Stop) -> Result<(ColumnLp, usize), ModelError> {
        let of_kinds = self.kinds.members.iter().map(Vec::len);
        let of_boxes = self.quotas.iter().map(|quota| quota.classes);
        let rows: Vec<_> = of_kinds
            .chain(of_boxes)
            .map(|sum| (sum as f64, sum as f64))
            .collect();
        let mut lp = ColumnLp::new(&rows, stop)?;

        // A class that is missing costs more than any miscount that it could avoid.
        let miscount = MISCOUNT_FACTOR * LP_TOTAL;
        let missing = 2.0
            * miscount
            * rows[..self.kinds.len()]
                .iter()
                .map(|row| row.0)
                .sum::<f64>();
        let mut artificial = Vec::new();
        for row in 0..self.kinds.len() {
            artificial.extend([(miscount, [(row, 1.0)]), (miscount, [(row, -1.0)])]);
        }
        artificial.extend((self.kinds.len()..rows.len()).map(|row| (missing, [(row, 1.0)])));

        let count = artificial.len();
        lp.add_weighted_columns(artificial)?;
        Ok((lp, count))
    }

    /// Generates columns until the LP is solved or the bound is above `threshold`. Tells whether it
    /// came that far.
    pub(super) fn solve(
        &mut self,
        threshold: i128,
        pricer: &mut Pricer,
        stop: &Stop,
    ) -> Result<bool, ModelError> {
        let (mut lp, artificial) = self.empty_lp(stop)?;
        let mut in_lp = 0;
        loop {
            lp.add_weighted_columns(self.columns[in_lp..].iter().map(|column| {
                let cost = self.kinds.cost(&column.class) as f64 * self.per_working_unit();
                let counts = column
                    .class
                    .iter()
                    .map(|&count| f64::from(count))
                    .enumerate();
                let own_box = (self.kinds.len() + column.quota, 1.0);
                (
                    cost,
                    counts.filter(|&(_, count)| count > 0.0).chain([own_box]),
                )
            }))?;
            in_lp = self.columns.len();

            self.spent += SOLVE_EFFORT;
            let Some(solution) = lp.solve() else {
                return Ok(!stop.is_raised());
            };
            for (column, &value) in self.columns.iter_mut().zip(&solution.values[artificial..]) {
                column.value = value;
            }

            let Some(priced) = self.price(&solution.row_duals, pricer) else {
                return Ok(false);
            };
            let is_closed = priced.bound > threshold;
            if self
                .best
                .as_ref()
                .is_none_or(|best| priced.bound > best.bound)
            {
                self.best = Some(priced);
            }
            if is_closed || self.columns.len() == in_lp {
                return Ok(true);
            }
        }
    }

    /// Searches every box under the LP's duals, and adds the classes that would improve the LP.
    fn price(&mut self, row_duals: &[f64], pricer: &mut Pricer) -> Option<Priced> {
        let factor = self.per_working_unit();
        let (of_kinds, of_boxes) = row_duals.split_at(self.kinds.len());
        let rounded = |dual: &f64| (dual / factor).round().clamp(-MAX_DUAL, MAX_DUAL) as i64;
        let duals: Vec<_> = of_kinds.iter().map(rounded).collect();

        // The classes at hand show how low each search must go.
        let mut least = vec![i64::MAX; self.quotas.len()];
        for column in &mut self.columns {
            column.reduced_cost = self.kinds.cost(&column.class) - earned(&duals, &column.class);
            least[column.quota] = least[column.quota].min(column.reduced_cost);
        }

        let mut bound = i128::from(earned(&duals, &self.kinds.counts(|_| true)));
        for (at, quota) in self.quotas.iter().enumerate() {
            if quota.classes == 0 {
                continue;
            }
            let cheapest = pricer.cheapest(&quota.within, &duals, least[at])?;
            least[at] = cheapest.least;
            bound += quota.classes as i128 * i128::from(cheapest.least);

            if cheapest.least as f64 * factor - of_boxes[at] < IMPROVING {
                for class in cheapest.classes.into_iter().rev().take(CLASSES_PER_SEARCH) {
                    self.add(at, class);
                }
            }
        }

        for column in &mut self.columns {
            column.reduced_cost = column.reduced_cost.saturating_sub(least[column.quota]);
        }
        Some(Priced {
            duals,
            least,
            bound,
        })
    }

    fn used(&self) -> impl Iterator<Item = &Column> + Clone {
        self.columns.iter().filter(|column| column.value > WHOLE)
    }

    /// Each class of the solution, as often as its value says when rounded.
    pub(super) fn rounded(&self) -> Vec<&Class> {
        self.used()
            .flat_map(|column| std::iter::repeat_n(&column.class, column.value.round() as usize))
            .collect()
    }

    /// The division that changes the solution most: it has a fractional number of classes in each
    /// half, and those differ much. `None` if no box has two classes of the solution.
    pub(super) fn division(&self) -> Option<Division> {
        let mut best = None;
        let mut best_score = 0.0;
        for (at, quota) in self.quotas.iter().enumerate() {
            let mut used: Vec<_> = self.used().filter(|column| column.quota == at).collect();
            for kind in 0..self.kinds.len() {
                used.sort_by_key(|column| column.class[kind]);

                let mut in_lower_half = 0.0;
                for [lower, upper] in used.array_windows() {
                    in_lower_half += lower.value;
                    let width = upper.class[kind] - lower.class[kind];
                    let fraction = in_lower_half.fract().min(1.0 - in_lower_half.fract());
                    let score = f64::from(width) * (fraction + WHOLE);
                    if score > best_score && quota.classes > 0 {
                        best_score = score;
                        best = Some(Division {
                            quota: at,
                            kind,
                            count: lower.class[kind] + (width - 1) / 2,
                            in_lower_half,
                        });
                    }
                }
            }
        }
        best
    }

    /// The classes for its children to start from.
    pub(super) fn into_classes(mut self) -> Vec<Class> {
        self.columns.sort_by_key(|column| column.reduced_cost);
        self.columns
            .truncate(INHERITED_PER_ROW * (self.kinds.len() + self.quotas.len()));
        self.columns
            .into_iter()
            .map(|column| column.class)
            .collect()
    }
}

fn earned(duals: &[i64], class: &[u32]) -> i64 {
    let each = duals.iter().zip(class);
    each.map(|(dual, &count)| dual * i64::from(count)).sum()
}
