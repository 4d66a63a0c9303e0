//! Heuristic pricing: greed, which is enough while classes are small, and tabu search.

use multiversion::multiversion;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::Stop;
use robcol_core::search::Effort;

use super::super::groups::{Groups, Index};
use super::Pricing;

/// A group that has moved stays for a random number of moves in this range.
const TENURE: std::ops::Range<i64> = 2..9;
/// The prices that greed, a flip and an exchange get through in one unit of effort.
const GREEDY_PRICES: u64 = 3;
const FLIP_PRICES: usize = 24;
const EXCHANGE_PRICES: usize = 40;
/// What a flip takes besides its prices.
const FLIP_EFFORT: usize = 3;
/// An exchange passes over the prices once for each member, and this many times more.
const EXCHANGE_PASSES: usize = 4;

/// From each group, adds the cheapest other while that saves or the set is short. Calls `found` on
/// each resulting set whose reduced cost is below `wanted`, and returns what it spent.
pub(in super::super) fn greedy(
    Pricing {
        groups,
        duals,
        wanted,
    }: Pricing,
    stop: &Stop,
    mut found: impl FnMut(&[Index], i64),
) -> u64 {
    let start: Vec<_> = (0..groups.count())
        .map(|g| (groups.inner[g] - duals[g], g))
        .collect();
    let mut spent = 0;
    for &first in start.iter().take_while(|_| !stop.is_raised()) {
        let mut open = start.clone();
        let mut set = Vec::new();
        let mut cost = 0;
        let mut room = groups.capacity;

        let mut next = Some(first);
        while let Some((price, g)) = next {
            set.push(g as Index);
            cost += price;
            room -= groups.loads[g];
            spent += open.len() as u64 / GREEDY_PRICES;

            let row = groups.row(g);
            let conflicts = &groups.conflicts[g];
            let dearest = if groups.is_short(room) { i64::MAX } else { 0 };
            open.retain_mut(|(price, h)| {
                *price += row[*h];
                *price < dearest
                    && *h != g
                    && !conflicts.contains(*h)
                    && groups.loads[*h].fits(room)
            });
            next = open.iter().copied().min();
        }

        if cost < wanted && !groups.is_short(room) {
            found(&set, cost);
        }
    }
    spent
}

/// The moves of tabu search, and how many each walk makes.
#[derive(Clone, Copy)]
pub(in super::super) enum Moves {
    /// Each adds or drops one group.
    Flips(usize),
    /// Each may also exchange a member for another group. That takes longer, and is the only way on
    /// where a class's weight must stay as it is.
    Exchanges(usize),
}

/// Walks from each start. Calls `found` on the best stable sets on the way whose reduced cost is
/// below `wanted`, and returns what it spent.
pub(in super::super) fn tabu<'a>(
    pricing: Pricing,
    starts: impl Iterator<Item = &'a [Index]>,
    moves: Moves,
    rng: &mut Xoshiro256PlusPlus,
    stop: &Stop,
    mut found: impl FnMut(&[Index], i64),
) -> Effort {
    let mut spent = 0;
    let count = pricing.groups.count();
    for start in starts {
        if stop.is_raised() {
            break;
        }
        spent += match moves {
            Moves::Flips(moves) => {
                flip_walk(pricing, start, moves, rng, &mut found);
                (moves + start.len()) * (count / FLIP_PRICES + FLIP_EFFORT)
            }
            Moves::Exchanges(moves) => {
                exchange_walk(pricing, start, moves, rng, &mut found);
                moves * (start.len() + EXCHANGE_PASSES) * (count / EXCHANGE_PRICES + 1)
            }
        } as u64;
    }
    spent
}

/// What each group adds to an empty set, and what a walk pays for an edge. That is more than any
/// group can save, so a walk can cross an edge but does not rest on it.
// Inlined, so that each walk compiles it for its own instruction set.
#[inline(always)]
fn starting_prices(groups: &Groups, duals: &[i64]) -> (Vec<i64>, i64) {
    let prices: Vec<_> = groups
        .inner
        .iter()
        .zip(duals)
        .map(|(inner, dual)| inner - dual)
        .collect();
    let edge = 1 - prices.iter().copied().fold(0, i64::min);
    (prices, edge)
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn flip_walk(
    pricing: Pricing,
    start: &[Index],
    moves: usize,
    rng: &mut Xoshiro256PlusPlus,
    found: &mut dyn FnMut(&[Index], i64),
) {
    let Pricing {
        groups,
        duals,
        wanted,
    } = pricing;
    let count = groups.count();
    let (mut prices, edge) = starting_prices(groups, duals);
    // −1 for the groups in the set, and 0 for the others: `(x ^ sign) − sign` is then ∓x.
    let mut signs = vec![0i64; count];
    let mut free_from = vec![0; count];
    let mut changes = vec![0; count];
    let mut cost = 0;
    let mut best = wanted;
    let mut was_falling = true;
    let mut room = groups.capacity;

    // The first steps add the start's groups.
    for step in 0..start.len() + moves {
        let now = step as i64;

        // What each flip would change, unless it is tabu or would not fit.
        let mut lowest = i64::MAX;
        for (((change, price), sign), free) in
            changes.iter_mut().zip(&prices).zip(&signs).zip(&free_from)
        {
            *change = if *free <= now {
                (price ^ sign) - sign
            } else {
                i64::MAX
            };
            lowest = lowest.min(*change);
        }
        if groups.is_limited() {
            lowest = i64::MAX;
            for ((change, &load), &sign) in changes.iter_mut().zip(&groups.loads).zip(&signs) {
                *change = if sign < 0 || load.fits(room) {
                    *change
                } else {
                    i64::MAX
                };
                lowest = lowest.min(*change);
            }
        }

        let g = match start.get(step) {
            Some(&g) => usize::from(g),
            None if lowest == i64::MAX => continue,
            None => changes
                .iter()
                .position(|&change| change == lowest)
                .unwrap_or(0),
        };
        if step >= start.len() {
            // Only a local minimum is worth handing in.
            if was_falling && lowest >= 0 && cost < best {
                let set: Vec<_> = (0..count as Index)
                    .filter(|&h| signs[usize::from(h)] < 0)
                    .collect();
                if groups.can_be_class(&set) {
                    best = cost;
                    found(&set, groups.reduced_cost(&set, duals));
                }
            }
            was_falling = lowest < 0;
            free_from[g] = now + rng.random_range(TENURE);
        }

        let sign = signs[g];
        cost += (prices[g] ^ sign) - sign;
        room -= if sign < 0 {
            -groups.loads[g]
        } else {
            groups.loads[g]
        };
        let own = prices[g];
        for (price, penalty) in prices.iter_mut().zip(groups.row(g)) {
            *price += (edge.min(*penalty) ^ sign) - sign;
        }
        prices[g] = own;
        signs[g] = !sign;
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn exchange_walk(
    pricing: Pricing,
    start: &[Index],
    moves: usize,
    rng: &mut Xoshiro256PlusPlus,
    found: &mut dyn FnMut(&[Index], i64),
) {
    /// Above any true change, and far from overflow.
    const BARRED: i64 = i64::MAX / 4;

    let Pricing {
        groups,
        duals,
        wanted,
    } = pricing;
    let count = groups.count();
    let (mut prices, edge) = starting_prices(groups, duals);
    // Adds a group for the sign 1, or drops it for −1. Returns the change in cost.
    let shift = |prices: &mut [i64], g: usize, sign: i64| {
        let own = prices[g];
        for (price, penalty) in prices.iter_mut().zip(groups.row(g)) {
            *price += sign * edge.min(*penalty);
        }
        prices[g] = own;
        sign * own
    };

    let mut set = start.to_vec();
    let mut cost: i64 = set.iter().map(|&g| shift(&mut prices, g.into(), 1)).sum();
    let mut free_from = vec![0; count];
    let mut entering = vec![0; count];
    let nobody = vec![0; count];
    let mut best = wanted;

    for now in 0..moves as i64 {
        for ((entry, price), free) in entering.iter_mut().zip(&prices).zip(&free_from) {
            *entry = if *free <= now { *price } else { BARRED };
        }
        for &g in &set {
            entering[usize::from(g)] = BARRED;
        }

        // What each group would add, once `leaving` has left.
        let row = |leaving: Option<usize>| leaving.map_or(&nobody[..], |g| groups.row(g));
        let room = groups.room(&set).unwrap_or_default();
        let entries = |leaving: Option<usize>| {
            let room = room + leaving.map(|g| groups.loads[g]).unwrap_or_default();
            let all = entering.iter().zip(row(leaving)).zip(&groups.loads);
            all.map(move |((entry, penalty), &load)| {
                if load.fits(room) {
                    entry - edge.min(*penalty)
                } else {
                    BARRED
                }
            })
        };

        // The best move: its change, who leaves, and what the one who joins adds. A member may just
        // leave.
        let mut choice = (BARRED / 2, None, BARRED);
        let members = set
            .iter()
            .map(|&g| usize::from(g))
            .filter(|&g| free_from[g] <= now);
        for leaving in members.map(Some).chain([None]) {
            let can_go = |g: usize| set.len() > 1 && !groups.is_short(room + groups.loads[g]);
            let mut lowest = if leaving.is_some_and(can_go) {
                0
            } else {
                BARRED
            };
            for entry in entries(leaving) {
                lowest = lowest.min(entry);
            }
            choice = choice.min((lowest - leaving.map_or(0, |g| prices[g]), leaving, lowest));
        }
        let (_, leaving, lowest) = choice;
        let joining = if lowest < BARRED / 2 {
            entries(leaving).position(|entry| entry == lowest)
        } else {
            None
        };

        if let Some(g) = leaving {
            set.retain(|&member| usize::from(member) != g);
            cost += shift(&mut prices, g, -1);
            free_from[g] = now + rng.random_range(TENURE);
        }
        if let Some(g) = joining {
            set.push(g as Index);
            cost += shift(&mut prices, g, 1);
            free_from[g] = now + TENURE.start;
        }

        if cost < best && !set.is_empty() && groups.can_be_class(&set) {
            best = cost;
            found(&set, groups.reduced_cost(&set, duals));
        }
    }
}
