//! Branching on a pair of vertices: they share a class, or they do not. Either way what is left is
//! an ordinary instance, in which the two are merged or joined by an edge.

use crate::{Cost, Instance};

/// Two vertices are in one class, or they are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    /// One vertex.
    pub u: usize,
    /// The other.
    pub v: usize,
    /// Whether they share a class.
    pub together: bool,
}

/// What some decisions leave of an instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decided {
    /// Its vertices are the groups, and two groups pay the sum of their vertices' penalties.
    pub instance: Instance,
    /// As [`Decision::groups`] gives them.
    pub groups: Vec<Vec<usize>>,
    /// The penalties within the groups.
    pub paid: Cost,
}

impl Decision {
    /// The groups into which the decisions merge `n` vertices. Each is in increasing order, and they
    /// come in the order of their first vertices.
    pub fn groups(n: usize, decisions: &[Self]) -> Vec<Vec<usize>> {
        let mut first: Vec<_> = (0..n).collect();
        for decision in decisions.iter().filter(|decision| decision.together) {
            let (a, b) = (first[decision.u], first[decision.v]);
            if a != b {
                for label in first.iter_mut().filter(|label| **label == a.max(b)) {
                    *label = a.min(b);
                }
            }
        }
        let mut groups = vec![Vec::new(); n];
        for (v, &label) in first.iter().enumerate() {
            groups[label].push(v);
        }
        groups.retain(|group| !group.is_empty());
        groups
    }
}

impl Instance {
    /// The instance whose colorings are those of this one that obey the decisions, with every
    /// penalty listed. `None` if they put both ends of an edge, or a pair kept apart, in one group.
    pub fn decided(&self, decisions: &[Decision]) -> Option<Decided> {
        let groups = Decision::groups(self.vertex_count(), decisions);
        let mut group_of = vec![0; self.vertex_count()];
        for (group, members) in groups.iter().enumerate() {
            for &v in members {
                group_of[v] = group;
            }
        }
        let mut neighbors = vec![Vec::new(); groups.len()];
        let apart = decisions.iter().filter(|d| !d.together).map(|d| (d.u, d.v));
        for (u, v) in self.edges().chain(apart) {
            let (g, h) = (group_of[u], group_of[v]);
            if g == h {
                return None;
            }
            neighbors[g].push(h as u32);
            neighbors[h].push(g as u32);
        }
        let mut listed = Vec::new();
        for (group, members) in groups.iter().enumerate() {
            neighbors[group].sort_unstable();
            neighbors[group].dedup();
            let mut row = vec![0; groups.len()];
            for (u, penalty) in members.iter().flat_map(|&v| self.penalized(v)) {
                row[group_of[u]] += penalty;
            }
            row[group] = 0;
            for &other in &neighbors[group] {
                row[other as usize] = 0;
            }
            listed.push((0..).zip(row).filter(|&(_, penalty)| penalty > 0).collect());
        }
        let paid = groups.iter().map(|members| self.class_cost(members)).sum();
        let instance = Self {
            name: self.name.clone(),
            names: None,
            neighbors,
            listed,
            factor: 0,
            weights: vec![1; groups.len()],
            ..*self
        };
        Some(Decided { instance, groups, paid })
    }
}
