//! Backtracking over colors. A node is cut off once its cost, plus the least that each uncolored
//! vertex must add, reaches the target. In full it is an exact method, at its best with few colors
//! and on proofs that there is no coloring; with few discrepancies allowed it is a heuristic.

use std::cmp::Reverse;

use robcol_core::Cost;
use robcol_core::search::{Effort, Incumbent};

use crate::table::{MoveTable, UNCOLORED};

/// A node looks at each color of each uncolored vertex. This many looks are one unit of effort,
const LOOKS_PER_MOVE: u64 = 6;
/// and the rest of a node takes this much.
const NODE_EFFORT: Effort = 10;

/// How a search ended.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Backtracking {
    /// Whether it showed that no coloring is below the incumbent's target.
    pub exhausted: bool,
    order: Vec<u32>,
    /// The nodes visited.
    pub nodes: u64,
    /// The effort that it took.
    pub spent: Effort,
}

/// What a search is for.
#[derive(Clone, Copy)]
pub(crate) enum Mode {
    /// All colorings below the incumbent's target, which falls as they are found.
    Complete,
    /// Colors are tried cheapest first, and a path may pass over the cheapest only this many times.
    Discrepancies(usize),
    /// The order is kept for a certificate. So the target stays this, whatever other threads find.
    Recorded(Cost),
}

/// Searches all colorings below the incumbent's target, within the effort.
pub fn backtrack(incumbent: &Incumbent, effort: Effort) -> Backtracking {
    search(incumbent, effort, Mode::Complete)
}

/// The vertex branched on at each node of a search that finds no coloring below `bound`: the
/// enumeration rule of a certificate. `None` if there is one, or if the incumbent is done or the
/// effort is spent first.
pub fn branching_order(incumbent: &Incumbent, bound: Cost, effort: Effort) -> Option<Vec<u32>> {
    let result = search(incumbent, effort, Mode::Recorded(bound));
    result.exhausted.then_some(result.order)
}

/// One vertex on the way from the root.
struct Level {
    vertex: usize,
    /// The next to try is last.
    untried: Vec<usize>,
    /// Those of the path up to here.
    discrepancies: usize,
}

pub(crate) fn search(incumbent: &Incumbent, effort: Effort, mode: Mode) -> Backtracking {
    let mut table = MoveTable::new(incumbent.kernel());
    let mut result = Backtracking {
        exhausted: true,
        ..Backtracking::default()
    };
    let mut path: Vec<Level> = Vec::new();

    loop {
        if result.spent >= effort || incumbent.is_done() {
            return Backtracking {
                exhausted: false,
                ..result
            };
        }
        result.nodes += 1;
        result.spent += ((table.n - path.len()) * table.k) as u64 / LOOKS_PER_MOVE + NODE_EFFORT;

        let target = match mode {
            Mode::Recorded(target) => target,
            _ => incumbent.target(),
        };
        let is_open = table.can_be_filled();
        if path.len() < table.n {
            if is_open && let Some(vertex) = branching_vertex(&table, target) {
                let discrepancies = path.last().map_or(0, |level| level.discrepancies);
                path.push(result.branch(&table, vertex, discrepancies, mode));
            }
        } else if is_open && table.rigidity() < target {
            incumbent.offer(table.coloring());
            if let Mode::Recorded(_) = mode {
                result.exhausted = false;
            }
        }

        if !go_to_next_node(&mut table, &mut path) {
            return result;
        }
    }
}

impl Backtracking {
    /// The level that tries the vertex in the colors in use, and in one new one.
    fn branch(
        &mut self,
        table: &MoveTable,
        vertex: usize,
        discrepancies: usize,
        mode: Mode,
    ) -> Level {
        let fresh = (0..table.k).find(|&color| table.class(color).is_empty());
        let is_distinct = |&(_, color): &(Cost, usize)| fresh.is_none_or(|fresh| color <= fresh);
        let mut colors: Vec<_> = table.open_colors(vertex).filter(is_distinct).collect();

        match mode {
            Mode::Complete => {}
            Mode::Discrepancies(allowed) => {
                let most = allowed - discrepancies + 1;
                self.exhausted &= colors.len() <= most;
                colors.sort_unstable();
                colors.truncate(most);
            }
            Mode::Recorded(_) => self.order.push(vertex as u32),
        }

        let untried = colors.iter().rev().map(|&(_, color)| color).collect();
        Level {
            vertex,
            untried,
            discrepancies,
        }
    }
}

/// Gives the deepest vertex that has one its next color, and tells whether there was any.
fn go_to_next_node(table: &mut MoveTable, path: &mut Vec<Level>) -> bool {
    while let Some(level) = path.last_mut() {
        if table.colors()[level.vertex] != UNCOLORED {
            level.discrepancies += 1;
        }
        if let Some(color) = level.untried.pop() {
            table.recolor(level.vertex, color);
            return true;
        }
        table.recolor(level.vertex, UNCOLORED);
        path.pop();
    }
    false
}

/// The uncolored vertex with the fewest affordable colors and then the highest price, or `None`
/// if the node is cut off.
fn branching_vertex(table: &MoveTable, target: Cost) -> Option<usize> {
    let room = target - table.rigidity();
    let mut unavoidable = 0;
    let mut best = None;

    for v in (0..table.n).filter(|&v| table.colors()[v] == UNCOLORED) {
        let mut cheapest = Cost::MAX;
        let mut affordable = 0usize;
        let mut total = 0;
        for (price, _) in table.open_colors(v).filter(|&(price, _)| price < room) {
            cheapest = cheapest.min(price);
            affordable += 1;
            total += price;
        }

        unavoidable = cheapest.saturating_add(unavoidable);
        if unavoidable >= room {
            return None;
        }
        best = best.max(Some((Reverse(affordable), total, table.reach(v), v)));
    }
    best.map(|(.., v)| v)
}
