//! Branching on a pair of vertices: they share a class, or they do not. Either way what is left is
//! an ordinary instance, in which the two are merged or joined by an edge.

use petgraph::unionfind::UnionFind;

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
        let mut joined = UnionFind::new(n);
        for decision in decisions.iter().filter(|decision| decision.together) {
            joined.union(decision.u, decision.v);
        }
        let (mut groups, mut numbers) = (Vec::<Vec<usize>>::new(), vec![None; n]);
        for (v, root) in joined.into_labeling().into_iter().enumerate() {
            let number = *numbers[root].get_or_insert(groups.len());
            if number == groups.len() {
                groups.push(Vec::new());
            }
            groups[number].push(v);
        }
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
        let (mut listed, mut paid) = (Vec::new(), 0);
        let mut totals = vec![0; groups.len()];
        for (group, members) in groups.iter().enumerate() {
            neighbors[group].sort_unstable();
            neighbors[group].dedup();
            let mut others = Vec::new();
            for (u, penalty) in members.iter().flat_map(|&v| self.penalized(v)) {
                if totals[group_of[u]] == 0 {
                    others.push(group_of[u] as u32);
                }
                totals[group_of[u]] += penalty;
            }
            others.sort_unstable();
            // A pair within the group was met from both ends.
            paid += std::mem::take(&mut totals[group]) / 2;
            for &other in &neighbors[group] {
                totals[other as usize] = 0;
            }
            let row = others.into_iter().map(|h| (h, std::mem::take(&mut totals[h as usize])));
            listed.push(row.filter(|&(_, penalty)| penalty > 0).collect());
        }
        let instance = Self {
            name: self.name.clone(),
            names: None,
            neighbors,
            listed,
            factor: 0,
            weights: vec![1; groups.len()],
            unrounded: None,
            rules: self.rules.for_groups(groups.iter().map(Vec::as_slice)),
            ..*self
        };
        Some(Decided { instance, groups, paid })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::InstanceBuilder;

    /// The path 0–1–2–3, with a penalty of u + v on every other pair.
    fn path() -> Instance {
        let mut builder = InstanceBuilder::new(5).unwrap();
        for (u, v) in (0..5).flat_map(|v| (0..v).map(move |u| (u, v))) {
            if u + 1 == v && v < 4 {
                builder.edge(u, v).unwrap();
            } else {
                builder.penalty(u, v, ((u + v) as u64).into()).unwrap();
            }
        }
        builder.build(3).unwrap().0
    }

    fn together(u: usize, v: usize) -> Decision {
        Decision { u, v, together: true }
    }

    #[test]
    fn a_group_has_the_edges_and_the_summed_penalties_of_its_vertices() {
        let apart = Decision { u: 4, v: 1, together: false };
        let decided = path().decided(&[together(2, 0), apart]).unwrap();
        assert_eq!(decided.groups, [vec![0, 2], vec![1], vec![3], vec![4]]);
        assert_eq!(decided.paid, 2);
        assert_eq!(Vec::from_iter(decided.instance.edges()), [(0, 1), (0, 2), (1, 3)]);
        assert_eq!(decided.instance.penalty_row(3), [4 + 6, 0, 7, 0]);
    }

    #[test]
    fn decisions_that_merge_the_ends_of_an_edge_leave_nothing() {
        assert!(path().decided(&[together(0, 4), together(4, 1)]).is_none());
    }
}
