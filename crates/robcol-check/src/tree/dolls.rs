//! The search for stable sets that uses a [`Table`]. Sets grow from late places in its order to
//! early ones. A set that may still take groups before place i can save no more than the best,
//! over t, of its t lowest prices plus T(i, t). That is worked out for 16 children at a time.
//!
//! Prices and penalties are rounded down to the table's unit, so no set is missed, and each one
//! found is scored again exactly. With 200 vertices and values up to 2²¹, any sum along a row is
//! under 2²⁹. A cost is then between −2²⁹ and 3·2²⁸, and nothing here overflows 32 bits.

#![expect(
    clippy::arithmetic_side_effects,
    reason = "the ranges above rule out overflow"
)]

use std::array::from_fn;

use multiversion::multiversion;

use robcol_core::search::Load;

use super::groups::{Found, Groups, Wanted};
use super::table::Table;
use crate::exact::exact;
use crate::limits::Run;
use crate::verdict::{Verdict, refusal};

pub(super) const MAX_VERTICES: usize = 200;
pub(super) const MAX_VALUE: i32 = 1 << 21;
/// The penalty of an edge, and the highest price.
const EDGE: i32 = 1 << 29;
/// Only an edge raises a price to this.
const BLOCKED: i32 = EDGE - MAX_VALUE;
const MAX_THRESHOLD: i32 = 1 << 28;
const LANES: usize = 16;
/// One pass over the candidates finds this many of the lowest prices.
const PASS: usize = 4;
/// Sets of fewer groups than this hand their children to all threads.
const PARALLEL_DEPTH: usize = 3;
/// The clock is read once in this many nodes.
const POLL_NODES: u32 = 1_024;

type Lanes = [i32; LANES];

/// Groups are numbered here by their rank in the table's order.
pub(super) struct TableSearch {
    /// The group at each rank.
    groups: Vec<usize>,
    /// `earlier[a][b]` is the penalty with a rank b < a.
    earlier: Vec<Vec<i32>>,
    /// `later[c][b]` has the penalties of rank b with the c-th 16 ranks, or `EDGE` where b is
    /// later.
    later: Vec<Vec<Lanes>>,
    /// `slopes[c][t]` has the table's slope t for what lies before each of the c-th 16 ranks, and
    /// the least of the slopes after it.
    slopes: Vec<Vec<(Lanes, Lanes)>>,
    prices: Vec<i32>,
    most: i32,
}

/// One question to a [`TableSearch`].
struct Query<'a> {
    search: &'a TableSearch,
    most: i32,
    only_saving: bool,
    max_size: usize,
    /// The groups, if their loads must fit in a capacity.
    limited: Option<&'a Groups<'a>>,
    found: &'a (dyn Fn(&[usize]) -> Verdict + Sync),
    run: &'a Run<'a>,
}

/// One thread's set of ranks, and its buffers.
#[derive(Default)]
struct Path {
    chosen: Vec<usize>,
    spare_prices: Vec<Vec<i32>>,
    candidates: Vec<Lanes>,
    nodes: u32,
}

impl TableSearch {
    /// `places` has each group's latest place in the table. Where groups can share a class,
    /// `penalty` is at least that of the vertices at their places.
    pub(super) fn new(
        table: &Table,
        places: Vec<usize>,
        penalty: impl Fn(usize, usize) -> Verdict<Option<i128>>,
    ) -> Verdict<Self> {
        let count = places.len();
        let mut groups: Vec<_> = (0..count).collect();
        groups.sort_by_key(|&group| places[group]);

        let capped = |penalty: i128| penalty.min(MAX_VALUE.into()) as i32;
        let mut earlier = Vec::new();
        for (rank, &g) in groups.iter().enumerate() {
            let row = groups[..rank]
                .iter()
                .map(|&h| Ok(penalty(g, h)?.map_or(EDGE, capped)));
            earlier.push(row.collect::<Verdict<Vec<_>>>()?);
        }

        // The same penalties and the table's slopes, laid out for 16 ranks at a time.
        let mut later = Vec::new();
        let mut slopes = Vec::new();
        for first in (0..count).step_by(LANES) {
            let rank = |lane: usize| (first + lane).min(count - 1);
            let column = |b: usize| from_fn(|lane| *earlier[rank(lane)].get(b).unwrap_or(&EDGE));
            later.push((0..count).map(column).collect());

            let mut levels = vec![([MAX_VALUE; LANES], [MAX_VALUE; LANES]); count + PASS];
            for t in (0..count).rev() {
                let (next, after_next) = levels[t + 1];
                let own = from_fn(|lane| table.slopes[places[groups[rank(lane)]]][t]);
                levels[t] = (own, from_fn(|lane| next[lane].min(after_next[lane])));
            }
            slopes.push(levels);
        }
        Ok(Self {
            groups,
            earlier,
            later,
            slopes,
            prices: Vec::new(),
            most: 0,
        })
    }

    /// The search at a node of the tree, unless its prices or its threshold are out of range.
    pub(super) fn at_node(table: &Table, groups: &Groups, wanted: Wanted) -> Verdict<Option<Self>> {
        let rounded = |value: i128| exact(value).floor_div(table.unit).get();
        let prices = groups.prices.iter().map(|&price| rounded(price));
        let prices: Vec<_> = prices.collect::<Verdict<_>>()?;
        let most = rounded(wanted.most)?;
        if most > MAX_THRESHOLD.into() || prices.iter().any(|&price| price < (-MAX_VALUE).into()) {
            return Ok(None);
        }

        let latest = |members: &Vec<usize>| members.iter().map(|&v| table.places[v]).max();
        let places = groups.members.iter().filter_map(latest).collect();
        let mut search = Self::new(table, places, |g, h| {
            groups.between(g, h).map(rounded).transpose()
        })?;
        let price = |&group: &usize| prices[group].min(MAX_VALUE.into()) as i32;
        search.prices = search.groups.iter().map(price).collect();
        search.most = most.max((-EDGE).into()) as i32;
        Ok(Some(search))
    }

    /// Calls `found` on the wanted sets.
    pub(super) fn through(
        &self,
        groups: &Groups,
        wanted: Wanted,
        found: Found,
        run: &Run,
    ) -> Verdict {
        let rescore = |ranks: &[usize]| {
            let set: Vec<_> = ranks.iter().map(|&rank| self.groups[rank]).collect();
            let cost = groups.reduced_cost(&set)?;
            if cost <= wanted.most {
                found(&set, cost)?;
            }
            Ok(())
        };

        let Wanted { only_saving, .. } = wanted;
        let max_size = self.groups.len();
        let limited = Some(groups).filter(|groups| groups.capacity != Load::ZERO);
        let query = Query {
            search: self,
            most: self.most,
            only_saving,
            max_size,
            limited,
            found: &rescore,
            run,
        };
        query.extend(&mut Path::default(), 0, &self.prices)
    }

    /// Refuses if a stable set of `size`, with the vertex at `last` and earlier ones, costs less
    /// than `entry`. With a price of −`entry` on every vertex, no smaller set is as cheap as such a
    /// one.
    pub(super) fn refute_entry(&self, last: usize, size: usize, entry: i32, run: &Run) -> Verdict {
        let found = |_: &[usize]| {
            Err(refusal(
                "a stable set costs less than its entry in the table",
            ))
        };
        let most = -entry * (size as i32 - 1) - 1;
        let query = Query {
            search: self,
            most,
            only_saving: true,
            max_size: size,
            limited: None,
            found: &found,
            run,
        };
        query.add(&mut Path::default(), 0, &vec![-entry; last + 1], last)
    }
}

impl Query<'_> {
    /// Visits the sets that add the group at `rank` to the path, and then any before it.
    fn add(&self, path: &mut Path, cost: i32, prices: &[i32], rank: usize) -> Verdict {
        path.nodes = path.nodes.wrapping_add(1);
        if path.nodes.is_multiple_of(POLL_NODES) {
            self.run.poll()?;
        }

        let cost = cost + prices[rank];
        path.chosen.push(rank);
        if cost <= self.most {
            (self.found)(&path.chosen)?;
        }

        if path.chosen.len() < self.max_size {
            let mut raised = path.spare_prices.pop().unwrap_or_default();
            raise(&mut raised, prices, &self.search.earlier[rank]);
            // A group that no longer fits is as good as adjacent.
            if let Some(groups) = self.limited {
                let room = groups.room(path.chosen.iter().map(|&rank| self.search.groups[rank]));
                for (price, &group) in raised.iter_mut().zip(&self.search.groups) {
                    if !groups.loads[group].fits(room) {
                        *price = EDGE;
                    }
                }
            }
            self.extend(path, cost, &raised)?;
            path.spare_prices.push(raised);
        }
        path.chosen.pop();
        Ok(())
    }

    /// Visits the sets that add to the path some of the groups that have a price.
    fn extend(&self, path: &mut Path, cost: i32, prices: &[i32]) -> Verdict {
        let mut shared = Vec::new();
        for chunk in (0..prices.len().div_ceil(LANES)).rev() {
            let more = self.max_size - path.chosen.len() - 1;
            let mut hopeful =
                hopeful_children(self, chunk, cost, prices, more, &mut path.candidates);
            while hopeful != 0 {
                let lane = hopeful.ilog2();
                hopeful ^= 1 << lane;
                let rank = chunk * LANES + lane as usize;
                if path.chosen.len() < PARALLEL_DEPTH && self.max_size == self.search.groups.len() {
                    shared.push(rank);
                } else {
                    self.add(path, cost, prices, rank)?;
                }
            }
        }

        if shared.is_empty() {
            return Ok(());
        }
        self.run.all(shared.len(), |index| {
            let mut own = Path {
                chosen: path.chosen.clone(),
                ..Path::default()
            };
            self.add(&mut own, cost, prices, shared[index])
        })
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn raise(raised: &mut Vec<i32>, prices: &[i32], penalties: &[i32]) {
    raised.clear();
    raised.extend(
        prices
            .iter()
            .zip(penalties)
            .map(|(price, penalty)| (price + penalty).min(EDGE)),
    );
}

/// A bit for each of the chunk's groups with which a set, that then takes up to `more` earlier
/// groups, might be wanted.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn hopeful_children<'a>(
    query: &Query<'a>,
    chunk: usize,
    cost: i32,
    prices: &[i32],
    more: usize,
    candidates: &mut Vec<Lanes>,
) -> u32 {
    let prices = &prices[..prices.len().min((chunk + 1) * LANES)];
    let mut own = [EDGE; LANES];
    own[..prices.len() - chunk * LANES].copy_from_slice(&prices[chunk * LANES..]);
    let ceiling = if query.only_saving { 0 } else { BLOCKED };
    let allowed = bits(from_fn(|lane| own[lane] < ceiling));
    if allowed == 0 {
        return 0;
    }

    // The prices that the saving groups would have after each child.
    candidates.resize(MAX_VERTICES, [0; LANES]);
    let mut count = 0;
    for (&price, penalties) in prices.iter().zip(&query.search.later[chunk]) {
        candidates[count] = from_fn(|lane| penalties[lane] + price);
        count += usize::from(price < 0);
    }

    // Add the lowest prices and the table's slopes, and keep the least sum on the way.
    let mut sum: Lanes = from_fn(|lane| cost + own[lane]);
    let mut best = sum;
    let levels = &query.search.slopes[chunk][..more.min(count)];
    for (pass, slopes) in levels.chunks(PASS).enumerate() {
        // Each candidate sinks through the lowest so far, and what it displaces is left for the
        // next pass. The first ones displace only zeros.
        let mut lowest = [[0; LANES]; PASS];
        for candidate in &mut candidates[pass * PASS..count] {
            let mut sinking = *candidate;
            for kept in &mut lowest {
                let lower = from_fn(|lane| kept[lane].min(sinking[lane]));
                sinking = from_fn(|lane| kept[lane].max(sinking[lane]));
                *kept = lower;
            }
            *candidate = sinking;
        }

        for (price, (slope, _)) in lowest.iter().zip(slopes) {
            sum = from_fn(|lane| sum[lane] + price[lane] + slope[lane]);
            best = from_fn(|lane| best[lane].min(sum[lane]));
        }

        // Further passes matter only to a child that is not yet hopeful, and whose sum can still
        // fall.
        let later_slope = slopes[slopes.len() - 1].1;
        let can_fall = bits(from_fn(|lane| {
            lowest[PASS - 1][lane] + later_slope[lane] < 0
        }));
        if allowed & can_fall & bits(from_fn(|lane| best[lane] > query.most)) == 0 {
            break;
        }
    }
    allowed & bits(from_fn(|lane| best[lane] <= query.most))
}

#[inline(always)]
fn bits(flags: [bool; LANES]) -> u32 {
    (0..LANES).fold(0, |bits, lane| bits | u32::from(flags[lane]) << lane)
}
