//! Filling the tables, and reading an optimal coloring back from them.
//!
//! A scope is ordered from its last vertex to go to its first. A table is handed to that first one,
//! so the entries for that vertex's colors lie side by side.

use robcol_core::search::{Effort, Kernel};
use robcol_core::{Coloring, Cost};

use super::order::{ENTRY_EFFORT, Plan};
use super::partitions::{Labels, MAX_SCOPE, Partitions};
use crate::methods::Turn;
use crate::workers::in_parallel;

/// The cost of a coloring that is not valid. Sums saturate here, and no valid one comes near it.
const INVALID: Cost = Cost::MAX;
/// A thread fills this many entries at a time.
const PIECE: usize = 4_096;
/// The stop signal is polled after this many pieces for each thread.
const PIECES_PER_POLL: usize = 64;
/// What it takes to start on a table.
const TABLE_EFFORT: Effort = 10;

/// The cost for each label that the vertex could take.
type Costs = [Cost; MAX_SCOPE + 1];

/// One vertex's going.
struct Step {
    vertex: usize,
    scope: Vec<usize>,
    /// The places in the scope that the vertex is related to, each with what sharing a color costs.
    pairs: Vec<(usize, Cost)>,
    /// The earlier steps whose tables it is handed, each with the places of the rest of its scope.
    handed: Vec<(usize, Vec<usize>)>,
}

pub(super) struct Tables {
    steps: Vec<Step>,
    /// Those of the first steps.
    complete: Vec<Vec<Cost>>,
    /// The start of the next one.
    partial: Vec<Cost>,
}

impl Tables {
    pub(super) fn new(kernel: &Kernel, plan: Plan) -> Self {
        let mut turns = vec![0; kernel.vertex_count()];
        for (turn, (v, _)) in plan.steps.iter().enumerate() {
            turns[*v] = turn;
        }

        let step = |(vertex, mut scope): (usize, Vec<usize>)| {
            scope.sort_by_key(|&u| std::cmp::Reverse(turns[u]));
            let cost = |u| {
                if kernel.is_edge(u, vertex) {
                    INVALID
                } else {
                    kernel.penalty(u, vertex)
                }
            };
            let pairs = scope
                .iter()
                .map(|&u| cost(u))
                .enumerate()
                .filter(|&(_, cost)| cost > 0)
                .collect();
            Step {
                vertex,
                scope,
                pairs,
                handed: Vec::new(),
            }
        };
        let mut steps: Vec<_> = plan.steps.into_iter().map(step).collect();

        // Each table goes to the first of its scope to go.
        for earlier in 0..steps.len() {
            if let Some((&first, rest)) = steps[earlier].scope.split_last() {
                let scope = &steps[turns[first]].scope;
                let places = (0..scope.len())
                    .filter(|&place| rest.contains(&scope[place]))
                    .collect();
                steps[turns[first]].handed.push((earlier, places));
            }
        }
        Self {
            steps,
            complete: Vec::new(),
            partial: Vec::new(),
        }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.complete.len() == self.steps.len()
    }

    pub(super) fn order(&self) -> Vec<usize> {
        self.steps.iter().map(|step| step.vertex).collect()
    }

    /// Fills entries for one turn, and returns what it spent.
    pub(super) fn fill(&mut self, partitions: &Partitions, turn: &Turn) -> Effort {
        let mut spent = 0;
        while spent < turn.effort && !turn.incumbent.is_done() {
            let Some(step) = self.steps.get(self.complete.len()) else {
                break;
            };
            let size = partitions.count(step.scope.len()) as usize;
            let each = ENTRY_EFFORT + step.handed.len() as u64 / 2;
            let until_poll = PIECES_PER_POLL * PIECE * turn.threads;
            let affordable = ((turn.effort - spent) / each).min(until_poll as u64) as usize;

            let mut table = std::mem::take(&mut self.partial);
            let first = table.len();
            table.reserve_exact(size - first);
            table.resize(size.min(first + affordable + 1), 0);
            spent += TABLE_EFFORT + each * (table.len() - first) as u64;

            let pieces = table[first..]
                .chunks_mut(PIECE)
                .zip((first..).step_by(PIECE));
            in_parallel(pieces, turn.threads, |(entries, from)| {
                step.fill(entries, from, &self.complete, partitions);
            });

            if table.len() == size {
                self.complete.push(table);
            } else {
                self.partial = table;
            }
        }
        spent
    }

    /// Once complete: the least rigidity and a coloring with it, if there is any coloring.
    pub(super) fn solution(&self, partitions: &Partitions) -> Option<(Cost, Coloring)> {
        let roots = self
            .steps
            .iter()
            .zip(&self.complete)
            .filter(|(step, _)| step.scope.is_empty());
        let rigidity = roots
            .map(|(_, table)| table[0])
            .fold(0, Cost::saturating_add);
        if rigidity == INVALID {
            return None;
        }

        // From the last vertex to go to the first, each takes its best color.
        let mut colors = vec![0; self.steps.len()];
        for step in self.steps.iter().rev() {
            // The color of each label.
            let mut in_use = Vec::new();
            let mut labels = [0; MAX_SCOPE + 1];
            for (label, &u) in labels.iter_mut().zip(&step.scope) {
                let known = in_use.iter().position(|&color| color == colors[u]);
                *label = known.unwrap_or(in_use.len()) as u8;
                if known.is_none() {
                    in_use.push(colors[u]);
                }
            }

            let mut costs = [0; MAX_SCOPE + 1];
            let choices = step.costs(&labels, &self.complete, partitions, &mut costs);
            let best = (0..choices).min_by_key(|&label| costs[label])?;
            colors[step.vertex] = in_use
                .get(best)
                .copied()
                .or_else(|| (0..).find(|color| !in_use.contains(color)))?;
        }
        Some((rigidity, Coloring::new(colors)))
    }
}

impl Step {
    fn fill(
        &self,
        entries: &mut [Cost],
        from: usize,
        tables: &[Vec<Cost>],
        partitions: &Partitions,
    ) {
        let mut labels = partitions.labels(self.scope.len(), from);
        let mut costs = [0; MAX_SCOPE + 1];
        for entry in entries {
            let choices = self.costs(&labels, tables, partitions, &mut costs);
            *entry = costs[..choices].iter().copied().fold(INVALID, Cost::min);
            partitions.advance(&mut labels[..self.scope.len()]);
        }
    }

    /// What the vertex and those before it cost if it takes each label in use, or a new one.
    /// Returns the number of those choices.
    #[inline]
    fn costs(
        &self,
        labels: &Labels,
        tables: &[Vec<Cost>],
        partitions: &Partitions,
        costs: &mut Costs,
    ) -> usize {
        const UNSEEN: u8 = u8::MAX;
        let used = labels[..self.scope.len()]
            .iter()
            .max()
            .map_or(0, |&last| usize::from(last) + 1);
        let costs = &mut costs[..partitions.colors.min(used + 1)];
        costs.fill(0);

        for &(place, cost) in &self.pairs {
            let total = &mut costs[usize::from(labels[place])];
            *total = total.saturating_add(cost);
        }

        for (earlier, places) in &self.handed {
            // Within the smaller scope, classes first occur in another order.
            let mut renamed = [UNSEEN; MAX_SCOPE + 1];
            let mut seen = 0;
            let mut number = 0;
            for (at, &place) in places.iter().enumerate() {
                let own = &mut renamed[usize::from(labels[place])];
                *own = seen.min(*own);
                number += usize::from(*own) * partitions.stride(places.len() - at, seen.into());
                seen += u8::from(*own == seen);
            }

            let entries = &tables[*earlier][number..];
            for (total, own) in costs.iter_mut().zip(renamed) {
                *total = total.saturating_add(entries[usize::from(own.min(seen))]);
            }
        }
        costs.len()
    }
}
