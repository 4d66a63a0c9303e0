//! Merging each group of vertices into one vertex.
//!
//! A group has its members' edges, and the sums of their penalties and weights. Since weights add
//! up, products stay products, and only what the listed pairs pay beyond their products has to be
//! summed.

use super::{Kernel, Lists};
use crate::Cost;

/// The lists of a kernel whose vertices are groups, and the penalties within the groups.
pub(super) struct Merged {
    pub(super) lists: Lists,
    pub(super) paid: Cost,
}

/// For each of `n` vertices, the position of its group. The groups have every vertex once.
pub(super) fn group_numbers(groups: &[Vec<usize>], n: usize) -> Vec<u32> {
    let mut group_of = vec![0; n];
    for (members, group) in groups.iter().zip(0..) {
        for &v in members {
            group_of[v] = group;
        }
    }
    group_of
}

impl Kernel {
    /// The groups have every vertex once, and come in the order of their first vertices. Those of
    /// each pair in `apart` get an edge. An edge within a group is dropped.
    pub(super) fn merged(&self, groups: &[Vec<usize>], apart: &[(usize, usize)]) -> Merged {
        if groups.len() == self.vertex_count() && apart.is_empty() {
            return Merged {
                lists: self.to_lists(),
                paid: 0,
            };
        }

        let group_of = group_numbers(groups, self.vertex_count());
        let neighbors = self.merged_neighbors(groups, &group_of, apart);
        let weight_of = |members: &Vec<usize>| members.iter().map(|&v| self.weights[v]).sum();
        let weights: Vec<Cost> = groups.iter().map(weight_of).collect();

        let mut listed = Vec::with_capacity(groups.len());
        let mut paid = 0;
        let mut excesses = Excesses::new(groups.len());
        for (group, members) in groups.iter().enumerate() {
            for &v in members {
                for (u, penalty) in self.listed(v) {
                    excesses.add(group_of[u], penalty - self.unlisted_penalty(u, v));
                }
            }

            // A pair within the group was met from both ends.
            paid += self.products_within(members) + excesses.take(group as u32) / 2;
            for &other in &neighbors[group] {
                excesses.take(other);
            }

            let mut row = excesses.take_all();
            for (other, cost) in &mut row {
                *cost += self.factor * weights[group] * weights[*other as usize];
            }
            listed.push(row);
        }
        Merged {
            lists: Lists {
                neighbors,
                listed,
                weights,
            },
            paid,
        }
    }

    fn merged_neighbors(
        &self,
        groups: &[Vec<usize>],
        group_of: &[u32],
        apart: &[(usize, usize)],
    ) -> Vec<Vec<u32>> {
        let mut neighbors = vec![Vec::new(); groups.len()];
        for (v, &group) in group_of.iter().enumerate() {
            neighbors[group as usize].extend(self.neighbors(v).map(|u| group_of[u]));
        }
        for &(u, v) in apart {
            neighbors[group_of[u] as usize].push(group_of[v]);
            neighbors[group_of[v] as usize].push(group_of[u]);
        }

        for (own, group) in neighbors.iter_mut().zip(0..) {
            own.sort_unstable();
            own.dedup();
            own.retain(|&other| other != group);
        }
        neighbors
    }

    fn products_within(&self, members: &[usize]) -> Cost {
        let mut total = 0;
        let mut weight_so_far = 0;
        for &v in members {
            total += self.factor * self.weights[v] * weight_so_far;
            weight_so_far += self.weights[v];
        }
        total
    }
}

/// By how much one group's listed penalties with each other group exceed what they would be
/// unlisted.
struct Excesses {
    amounts: Vec<Cost>,
    /// The groups whose amount may not be 0, perhaps more than once.
    touched: Vec<u32>,
}

impl Excesses {
    fn new(groups: usize) -> Self {
        Self {
            amounts: vec![0; groups],
            touched: Vec::new(),
        }
    }

    fn add(&mut self, group: u32, excess: Cost) {
        if self.amounts[group as usize] == 0 {
            self.touched.push(group);
        }
        self.amounts[group as usize] += excess;
    }

    fn take(&mut self, group: u32) -> Cost {
        std::mem::take(&mut self.amounts[group as usize])
    }

    /// Those that are not 0, in order. All are 0 afterwards.
    fn take_all(&mut self) -> Vec<(u32, Cost)> {
        self.touched.sort_unstable();

        let mut row = Vec::with_capacity(self.touched.len());
        for group in self.touched.drain(..) {
            let excess = std::mem::take(&mut self.amounts[group as usize]);
            if excess != 0 {
                row.push((group, excess));
            }
        }
        row
    }
}
