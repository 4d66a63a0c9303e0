//! T(i, m): the least penalty within any stable set of m among the first i vertices of an order. It
//! does not depend on the duals, so one table serves every sweep of every node.
//!
//! An entry is the lesser of the one before it and the best set with the i-th vertex, which a
//! search finds with the help of the earlier entries, like Russian dolls. Entries are computed
//! cheapest first, for as long as there is effort for them. For every other size, averaging over a
//! set's subsets gives T(i, m) ≥ T(i, m − 1)·m / (m − 2).

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use robcol_check::Step;
use robcol_core::search::Effort;

use super::super::groups::{Groups, Index};
use super::super::scale::Scale;
use super::dolls::{Branch, Dolls, MAX_VALUE, Query};
use super::weights::product_share;
use super::{Allowance, drain};

/// The target is below 2 to this power in the table's units.
const TARGET_BITS: u32 = 20;
/// The first entry of a row is for sets of this size.
const FIRST_SIZE: usize = 2;
/// Sizes up to this far above the largest class in use get entries of their own.
const EXTRA_SIZES: usize = 2;
/// In choosing the order, an edge counts as this many mean penalties.
const EDGE_TIE: f64 = 1.5;
/// Penalties are nearly products if those explain this share of their variance.
const NEAR_PRODUCT: f64 = 0.7;

#[derive(Clone)]
pub(in super::super) struct Table {
    /// The search on single vertices, whose ranks are their places in the order.
    dolls: Dolls,
    shift: u32,
    /// Row i is for the ranks up to i.
    rows: Vec<Vec<i32>>,
    /// One for each size from [`FIRST_SIZE`].
    columns: Vec<Column>,
    pending: Option<Entry>,
    pub(super) spent: Effort,
}

/// How far the entries of one size have come.
#[derive(Clone, Copy)]
struct Column {
    next_row: usize,
    /// What the last entry took.
    last_effort: Effort,
}

/// An entry whose search is under way.
#[derive(Clone)]
struct Entry {
    column: usize,
    /// The entry before it, which is the price of every vertex.
    ceiling: i32,
    least: i32,
    open: Vec<Branch>,
    spent: Effort,
}

impl Table {
    /// `groups` are the single vertices.
    pub(super) fn new(groups: &Groups, colors: usize, scale: Scale) -> Self {
        let n = groups.count();
        let shift = (scale.working_reference().max(1).ilog2() + 1).saturating_sub(TARGET_BITS);
        let dolls = Dolls::new(groups, order(groups), shift);
        let rows = vec![Vec::new(); n];
        let mut table = Self {
            dolls,
            shift,
            rows,
            columns: Vec::new(),
            pending: None,
            spent: 0,
        };
        table.expect_size(n.div_ceil(colors));
        table
    }

    pub(super) fn dolls(&self) -> &Dolls {
        &self.dolls
    }

    pub(super) fn expect_size(&mut self, size: usize) {
        for size in self.columns.len() + FIRST_SIZE..=size + EXTRA_SIZES {
            self.columns.push(Column {
                next_row: size - 1,
                last_effort: 0,
            });
        }
    }

    /// The search at a node. A set of groups costs at least what their last vertices do, so a group
    /// takes the place of its last vertex.
    pub(super) fn dolls_for(&self, groups: &Groups) -> Dolls {
        let mut places = vec![0; groups.count()];
        for (place, &v) in self.dolls.order.iter().enumerate() {
            places[usize::from(groups.group_of[usize::from(v)])] = place;
        }
        let mut order: Vec<_> = (0..groups.count() as Index).collect();
        order.sort_by_key(|&group| places[usize::from(group)]);
        places.sort_unstable();

        let mut dolls = Dolls::new(groups, order, self.shift);
        for (rank, &place) in places.iter().enumerate().skip(1) {
            dolls.set_slopes(rank, &self.slopes(place - 1));
        }
        dolls
    }

    /// The rises of a row from size 0, up to the number of its vertices.
    fn slopes(&self, row: usize) -> Vec<i32> {
        let mut slopes = vec![0];
        let mut value = 0;
        for (column, size) in (FIRST_SIZE..=row + 1).enumerate() {
            let averaged = value * size as i64 / column.max(1) as i64;
            let next = averaged.max(self.rows[row].get(column).copied().unwrap_or(0).into());
            slopes.push((next - value).min(MAX_VALUE.into()) as i32);
            value = next;
        }
        slopes
    }

    /// Computes more entries, and returns what it spent.
    pub(super) fn extend(&mut self, allowance: Allowance) -> Effort {
        let mut spent = 0;
        while spent < allowance.effort && !allowance.stop.is_raised() {
            let Some(mut entry) = self.pending.take().or_else(|| self.cheapest_entry()) else {
                break;
            };
            spent += self.search(
                &mut entry,
                Allowance {
                    effort: allowance.effort - spent,
                    ..allowance
                },
            );
            if !entry.open.is_empty() {
                self.pending = Some(entry);
                break;
            }

            let row = self.columns[entry.column].next_row;
            self.rows[row].push(entry.least);
            self.columns[entry.column] = Column {
                next_row: row + 1,
                last_effort: entry.spent,
            };
            self.dolls.set_slopes(row + 1, &self.slopes(row));
            spent += self.rows.len() as u64;
        }
        self.spent += spent;
        spent
    }

    fn cheapest_entry(&self) -> Option<Entry> {
        // The last row would serve no search.
        let is_ready = |&column: &usize| {
            let row = self.columns[column].next_row;
            row + 1 < self.rows.len() && self.rows[row].len() == column
        };
        let ready = (0..self.columns.len()).filter(is_ready);
        let column = ready.min_by_key(|&column| self.columns[column].last_effort)?;

        let row = self.columns[column].next_row;
        let ceiling = self.rows[row - 1].get(column).copied().unwrap_or(MAX_VALUE);
        let open = vec![Branch {
            chosen: vec![row as Index],
            limit: row,
        }];
        Some(Entry {
            column,
            ceiling,
            least: ceiling,
            open,
            spent: 0,
        })
    }

    /// With a price of −`ceiling` on every vertex, a set of the entry's size that costs less than
    /// that has a lower reduced cost than any smaller set.
    fn search(&self, entry: &mut Entry, allowance: Allowance) -> u64 {
        let size = entry.column + FIRST_SIZE;
        let prices = vec![-entry.ceiling; self.rows.len()];
        let earned = entry.ceiling * size as i32;
        let least = AtomicI32::new(entry.least);
        let most = || least.load(Relaxed) - 1 - earned;

        let spent = drain(&mut entry.open, allowance, |branch, effort| {
            let query = Query {
                prices: &prices,
                most: most(),
                only_saving: true,
                max_size: size,
                limit: None,
            };
            self.dolls.search(query, branch, effort, &mut |_, cost| {
                least.fetch_min(cost + earned, Relaxed);
                most()
            })
        });

        entry.least = least.into_inner();
        entry.spent += spent;
        spent
    }

    pub(super) fn step(&self, scale: Scale) -> Step {
        Step::Table {
            exponent: scale.exponent + self.shift as i32,
            order: self.dolls.order.iter().map(|&v| v.into()).collect(),
            rows: self
                .rows
                .iter()
                .map(|row| row.iter().map(|&entry| entry.into()).collect())
                .collect(),
        }
    }
}

/// An order whose first vertices are expensive to put together, so that the entries are high. Where
/// penalties are nearly products it is the other way round: the table counts vertices and not their
/// weights, so the search must decide the heavy ones first.
fn order(groups: &Groups) -> Vec<Index> {
    let n = groups.count();
    let mut total = 0.0;
    let mut pairs = 0.0;
    for (g, h) in groups.compatible_pairs() {
        total += groups.row(g)[h] as f64;
        pairs += 1.0;
    }
    let edge = EDGE_TIE * (total / f64::max(pairs, 1.0)).max(1.0);
    let tie = |g: usize, h: usize| {
        if g == h {
            0.0
        } else if groups.conflicts[g].contains(h) {
            edge
        } else {
            (groups.row(g)[h] as f64).min(edge)
        }
    };

    // Take out the vertex with the least ties to those that are left, again and again.
    let mut left: Vec<(f64, usize)> = (0..n)
        .map(|g| ((0..n).map(|h| tie(g, h)).sum(), g))
        .collect();
    let mut order = Vec::new();
    while let Some(at) = (0..left.len()).min_by(|&a, &b| left[a].0.total_cmp(&left[b].0)) {
        let (_, loosest) = left.swap_remove(at);
        order.push(loosest as Index);
        for (ties, g) in &mut left {
            *ties -= tie(*g, loosest);
        }
    }

    if product_share(groups) < NEAR_PRODUCT {
        order.reverse();
    }
    order
}
