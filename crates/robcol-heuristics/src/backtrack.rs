//! Backtracking over colors. A node is cut off once its cost, plus the least that each uncolored
//! vertex must add, reaches the target. In full it is an exact method, at its best with few
//! colors and on proofs that there is no coloring; with few discrepancies allowed it is a heuristic.

use robcol_core::{Cost, Incumbent};

use crate::table::{MoveTable, UNCOLORED};

/// How a search ended.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Backtracking {
    /// Whether it showed that no coloring is below the incumbent's target.
    pub exhausted: bool,
    order: Vec<u32>,
    /// The nodes visited.
    pub nodes: u64,
    /// The moves evaluated.
    pub work: u64,
}

/// Searches all colorings below the incumbent's target, within `effort` moves.
pub fn backtrack(incumbent: &Incumbent, effort: u64) -> Backtracking {
    search(incumbent, effort, None, None)
}

/// The vertex branched on at each node of a search that finds no coloring below `bound`: the
/// enumeration rule of a certificate. `None` if there is one, or if the incumbent is done or the
/// effort is spent first.
pub fn branching_order(incumbent: &Incumbent, bound: Cost, effort: u64) -> Option<Vec<u32>> {
    let result = search(incumbent, effort, None, Some(bound));
    result.exhausted.then_some(result.order)
}

struct Level {
    vertex: usize,
    /// The next to try is last.
    untried: Vec<usize>,
    discrepancies: usize,
}

/// With a limit on `discrepancies`, colors are tried cheapest first, and a path may pass over the
/// cheapest only that many times. A recorded search keeps one target, whatever other threads find.
pub(crate) fn search(
    incumbent: &Incumbent,
    effort: u64,
    discrepancies: Option<usize>,
    recorded_target: Option<Cost>,
) -> Backtracking {
    let mut table = MoveTable::new(incumbent.instance());
    let mut result = Backtracking { exhausted: true, ..Backtracking::default() };
    let mut path: Vec<Level> = Vec::new();
    loop {
        if result.work >= effort || incumbent.is_done() {
            return Backtracking { exhausted: false, ..result };
        }
        result.nodes += 1;
        result.work += ((table.n - path.len()) * table.k) as u64 / 6 + 10;
        let target = recorded_target.unwrap_or_else(|| incumbent.target());
        if path.len() == table.n {
            if table.rigidity() < target {
                result.exhausted &= recorded_target.is_none();
                incumbent.offer(table.coloring());
            }
        } else if let Some(vertex) = branching_vertex(&table, target) {
            let fresh = (0..table.k).find(|&color| table.class(color).is_empty());
            let distinct = |&(_, color): &(Cost, usize)| fresh.is_none_or(|fresh| color <= fresh);
            let mut colors: Vec<_> = table.open_colors(vertex).filter(distinct).collect();
            let used = path.last().map_or(0, |level| level.discrepancies);
            if let Some(allowed) = discrepancies {
                colors.sort_unstable();
                result.exhausted &= colors.len() <= allowed - used + 1;
                colors.truncate(allowed - used + 1);
            }
            if recorded_target.is_some() {
                result.order.push(vertex as u32);
            }
            let untried = colors.iter().rev().map(|&(_, color)| color).collect();
            path.push(Level { vertex, untried, discrepancies: used });
        }
        loop {
            let Some(level) = path.last_mut() else { return result };
            level.discrepancies += usize::from(table.colors()[level.vertex] != UNCOLORED);
            let color = level.untried.pop();
            table.recolor(level.vertex, color.unwrap_or(UNCOLORED));
            if color.is_some() {
                break;
            }
            path.pop();
        }
    }
}

/// The uncolored vertex with the fewest affordable colors and then the highest price, or `None`
/// if the node is cut off.
fn branching_vertex(table: &MoveTable, target: Cost) -> Option<usize> {
    let room = target - table.rigidity();
    let (mut unavoidable, mut best) = (0, None);
    for v in (0..table.n).filter(|&v| table.colors()[v] == UNCOLORED) {
        let (mut cheapest, mut affordable, mut total) = (Cost::MAX, 0usize, 0);
        for (price, _) in table.open_colors(v).filter(|&(price, _)| price < room) {
            cheapest = cheapest.min(price);
            affordable += 1;
            total += price;
        }
        unavoidable = cheapest.saturating_add(unavoidable);
        if unavoidable >= room {
            return None;
        }
        best = best.max(Some((std::cmp::Reverse(affordable), total, table.reach(v), v)));
    }
    best.map(|(.., v)| v)
}
