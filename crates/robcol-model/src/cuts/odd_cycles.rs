//! A class has at most t vertices of a cycle of 2t + 1. As for cliques, a class may be a color, a
//! representative's, or the classmates of a vertex.
//!
//! Give an edge the length 1 less the shares of its ends. An odd cycle is broken just if it is shorter
//! than 1, so Dijkstra's search for the shortest closed walk of an odd number of edges finds it.

use super::LEAST_VIOLATION;
use super::point::Point;
use crate::rows::WholeRow;

/// This is added to each length, so that of two equal walks the one with fewer edges is taken.
const STEP: f64 = 1e-6;

pub(super) fn separate(point: &Point) -> Vec<WholeRow> {
    let mut rows = Vec::new();
    for class in point.classes() {
        let presence = point.presence(class);
        let shares = point.shares(class);
        let edges_of = |&(u, own): &(usize, f64)| {
            let adjacent = shares
                .iter()
                .enumerate()
                .filter(|(_, other)| point.neighbors(u).contains(other.0));
            adjacent
                .map(|(at, other)| (at, (presence - own - other.1).max(0.0) + STEP))
                .collect()
        };
        let edges: Vec<_> = shares.iter().map(edges_of).collect();

        for start in point.stop.during(0..shares.len()) {
            if let Some(walk) = shortest_odd_walk(&edges, start, presence - 2.0 * LEAST_VIOLATION) {
                let vertices: Vec<_> = walk.iter().map(|&at| shares[at].0).collect();
                rows.push(class.has_at_most(walk.len() as i64 / 2, &vertices));
            }
        }
    }
    rows
}

/// The vertices of the shortest such walk whose first vertex is `start`, if it is under the limit. The
/// state 2v is the vertex v after an even number of edges, and 2v + 1 after an odd one.
fn shortest_odd_walk(edges: &[Vec<(usize, f64)>], start: usize, limit: f64) -> Option<Vec<usize>> {
    let origin = 2 * start;
    let goal = origin + 1;
    let mut distances = vec![limit; 2 * edges.len()];
    let mut previous = vec![None; 2 * edges.len()];
    let mut open = vec![origin];
    distances[origin] = 0.0;

    loop {
        let nearest =
            (0..open.len()).min_by(|&a, &b| distances[open[a]].total_cmp(&distances[open[b]]))?;
        let state = open.swap_remove(nearest);
        if state == goal {
            break;
        }

        for &(v, length) in edges[state / 2].iter().filter(|edge| edge.0 >= start) {
            let next = 2 * v + (state + 1) % 2;
            if distances[state] + length < distances[next] {
                distances[next] = distances[state] + length;
                if previous[next].replace(state).is_none() {
                    open.push(next);
                }
            }
        }
    }

    let states = std::iter::successors(previous[goal], |&state| previous[state]);
    Some(states.map(|state| state / 2).collect())
}
