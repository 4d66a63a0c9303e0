//! Branching on a pair of vertices: they share a class, or they do not. Either way what is left is
//! an ordinary instance, in which the two are merged or joined by an edge.

use petgraph::unionfind::UnionFind;

use crate::search::Mapping;
use crate::{ClassSize, Cost, Instance};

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
    /// The groups into which the decisions merge `n` vertices. Each is in increasing order, and
    /// they come in the order of their first vertices.
    pub fn groups(n: usize, decisions: &[Self]) -> Vec<Vec<usize>> {
        let mut joined = UnionFind::new(n);
        for decision in decisions.iter().filter(|decision| decision.together) {
            joined.union(decision.u, decision.v);
        }

        let mut groups: Vec<Vec<usize>> = Vec::new();
        let mut group_of_root = vec![None; n];
        for (v, root) in joined.into_labeling().into_iter().enumerate() {
            let group = *group_of_root[root].get_or_insert(groups.len());
            if group == groups.len() {
                groups.push(Vec::new());
            }
            groups[group].push(v);
        }
        groups
    }
}

impl Instance {
    /// The instance whose colorings are those of this one that obey the decisions, with every
    /// penalty listed. `None` if they put both ends of an edge, or a pair kept apart, in one group.
    /// A class size counts a group as one vertex, and so loses its least.
    pub fn decided(&self, decisions: &[Decision]) -> Option<Decided> {
        let Mapping {
            kernel,
            groups,
            paid,
            ..
        } = Mapping::of_decisions(&self.kernel, decisions)?;
        let mut rules = self
            .whole_rules()
            .for_groups(groups.iter().map(Vec::as_slice));
        if groups.len() < self.vertex_count() && rules.class_size.has_least() {
            rules.class_size = ClassSize::AtMost(*self.class_sizes().end());
        }

        Some(Decided {
            instance: self.derived(kernel, rules),
            groups,
            paid,
        })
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
        Decision {
            u,
            v,
            together: true,
        }
    }

    #[test]
    fn a_group_has_the_edges_and_the_summed_penalties_of_its_vertices() {
        let apart = Decision {
            u: 4,
            v: 1,
            together: false,
        };
        let decided = path().decided(&[together(2, 0), apart]).unwrap();
        assert_eq!(decided.groups, [vec![0, 2], vec![1], vec![3], vec![4]]);
        assert_eq!(decided.paid, 2);
        assert_eq!(
            Vec::from_iter(decided.instance.edges()),
            [(0, 1), (0, 2), (1, 3)]
        );
        assert_eq!(decided.instance.penalty_row(3), [4 + 6, 0, 7, 0]);
    }

    #[test]
    fn decisions_that_merge_the_ends_of_an_edge_leave_nothing() {
        assert!(path().decided(&[together(0, 4), together(4, 1)]).is_none());
    }
}
