//! Cuts of fewer than k related pairs. The colors on one side of such a cut can always be renamed
//! so that no pair across it shares one (Kainen), so the two sides can be solved apart.
//!
//! Vertices are gathered into groups that no such cut divides. In an order that always takes the
//! group with most pairs to those before it, one that has k such pairs is inseparable from the one
//! just before it (Nagamochi and Ibaraki). A group with fewer than k pairs to the rest is cut off.

use std::collections::BinaryHeap;

use robcol_core::Stop;
use robcol_core::search::Kernel;

/// Most graphs are one group after a few rounds. What is not yet cut off then stays together.
const ROUNDS: usize = 24;

/// Pieces that have every vertex once, each in increasing order, and each related to those before
/// it by fewer than k pairs.
pub(super) fn pieces(kernel: &Kernel, stop: &Stop) -> Vec<Vec<usize>> {
    let n = kernel.vertex_count();
    let k = kernel.colors();
    let mut groups = Groups {
        members: (0..n).map(|v| vec![v]).collect(),
        ties: (0..n)
            .map(|v| kernel.related(v).map(|u| (u as u32, 1)).collect())
            .collect(),
    };

    let mut pieces = Vec::new();
    for _ in (0..ROUNDS).take_while(|_| !stop.is_raised()) {
        pieces.extend(groups.cut_off(k));
        if groups.members.iter().all(Vec::is_empty) {
            break;
        }
        groups = groups.merged(k);
    }

    // What was cut off last comes first.
    pieces.push(groups.members.concat());
    pieces.retain(|piece| !piece.is_empty());
    pieces.reverse();
    for piece in &mut pieces {
        piece.sort_unstable();
    }
    pieces
}

struct Groups {
    /// Empty once it is cut off.
    members: Vec<Vec<usize>>,
    /// The other groups that each is related to, and by how many pairs.
    ties: Vec<Vec<(u32, u32)>>,
}

impl Groups {
    fn ties(&self, group: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        let all = self.ties[group]
            .iter()
            .map(|&(other, pairs)| (other as usize, pairs as usize));
        all.filter(|&(other, _)| !self.members[other].is_empty())
    }

    /// Takes out the groups that have fewer than k pairs to the rest, one after another.
    fn cut_off(&mut self, k: usize) -> Vec<Vec<usize>> {
        let count = self.members.len();
        let mut degrees: Vec<usize> = (0..count)
            .map(|group| self.ties(group).map(|(_, pairs)| pairs).sum())
            .collect();

        let mut suspects = Vec::from_iter(0..count);
        let mut pieces = Vec::new();
        while let Some(group) = suspects.pop() {
            if degrees[group] < k && !self.members[group].is_empty() {
                pieces.push(std::mem::take(&mut self.members[group]));
                for (other, pairs) in self.ties(group) {
                    degrees[other] -= pairs;
                    suspects.push(other);
                }
            }
        }
        pieces
    }

    /// Runs of groups that are inseparable. Pairs beyond k do not count, which keeps the queue
    /// short.
    fn inseparable(&self, k: usize) -> Vec<Vec<usize>> {
        let count = self.members.len();
        let mut pairs_before = vec![0; count];
        let mut is_placed = vec![false; count];
        let present = (0..count).filter(|&group| !self.members[group].is_empty());
        let mut queue: BinaryHeap<_> = present.map(|group| (0, group)).collect();

        let mut runs: Vec<Vec<usize>> = Vec::new();
        while let Some((pairs, group)) = queue.pop() {
            if std::mem::replace(&mut is_placed[group], true) {
                continue;
            }
            match runs.last_mut() {
                Some(run) if pairs == k => run.push(group),
                _ => runs.push(vec![group]),
            }

            for (other, pairs) in self.ties(group) {
                if !is_placed[other] && pairs_before[other] < k {
                    pairs_before[other] = k.min(pairs_before[other] + pairs);
                    queue.push((pairs_before[other], other));
                }
            }
        }
        runs
    }

    /// Each inseparable run as one group.
    fn merged(&self, k: usize) -> Self {
        let runs = self.inseparable(k);
        let mut run_of = vec![0; self.members.len()];
        for (at, run) in runs.iter().enumerate() {
            for &group in run {
                run_of[group] = at;
            }
        }

        let mut merged = Self {
            members: Vec::new(),
            ties: Vec::new(),
        };
        let mut totals = vec![0; runs.len()];
        for (at, run) in runs.iter().enumerate() {
            let mut others = Vec::new();
            for (other, pairs) in run.iter().flat_map(|&group| self.ties(group)) {
                let other = run_of[other];
                if other == at {
                    continue;
                }
                if totals[other] == 0 {
                    others.push(other);
                }
                totals[other] += pairs as u32;
            }

            let tie = |other: usize| (other as u32, std::mem::take(&mut totals[other]));
            merged.ties.push(others.into_iter().map(tie).collect());
            let members = run.iter().flat_map(|&group| &self.members[group]);
            merged.members.push(members.copied().collect());
        }
        merged
    }
}
