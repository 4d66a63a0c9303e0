//! From one problem, the *source*, to a simpler one, and back.

use std::ops::Range;

use super::Kernel;
use super::merging::{Merged, group_numbers};
use crate::{Coloring, Cost, Decision};

/// A kernel whose vertices are groups of a source's vertices.
///
/// Where the source's colors differ, it counts as having k more vertices, the *anchors*, which
/// follow its own. Anchor c has color c in every coloring, and so gives that name to the kernel's
/// class that it is in.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub(crate) kernel: Kernel,
    /// The source's vertices and anchors that each vertex of the kernel stands for.
    pub(crate) groups: Vec<Vec<usize>>,
    /// The numbers of the source's anchors. The range starts where its own vertices end.
    pub(crate) source_anchors: Range<usize>,
    pub(crate) paid: Cost,
}

impl Mapping {
    /// Changes nothing.
    pub fn identity(kernel: Kernel) -> Self {
        let n = kernel.vertex_count();
        Self {
            kernel,
            groups: singletons(0..n),
            source_anchors: n..n,
            paid: 0,
        }
    }

    /// To the subgraph on distinct `vertices`, as [`Kernel::induced`] makes it.
    pub fn of_subgraph(source: &Kernel, vertices: &[usize]) -> Self {
        let n = source.vertex_count();
        Self {
            kernel: source.induced(vertices),
            groups: singletons(vertices.iter().copied()),
            source_anchors: n..n,
            paid: 0,
        }
    }

    /// To the kernel whose colorings are those of the source that obey the decisions, with every
    /// penalty listed. `None` if they put both ends of an edge, or a pair that is kept apart, in
    /// one group.
    pub fn of_decisions(source: &Kernel, decisions: &[Decision]) -> Option<Self> {
        let n = source.vertex_count();
        let groups = Decision::groups(n, decisions);
        let kept_apart = decisions.iter().filter(|decision| !decision.together);
        let apart: Vec<_> = kept_apart
            .map(|decision| (decision.u, decision.v))
            .collect();

        let group_of = group_numbers(&groups, n);
        let mut separated = source.edges().chain(apart.iter().copied());
        if separated.any(|(u, v)| group_of[u] == group_of[v]) {
            return None;
        }

        let Merged { lists, paid } = source.merged(&groups, &apart);
        let limits = source.limits.for_groups(groups.iter().map(Vec::as_slice));
        let kernel = Kernel {
            limits,
            raised_by: source.raised_by.map(|amount| amount - paid),
            ..Kernel::new(lists, source.factor, source.colors)
        };
        Some(Self {
            kernel: kernel.with_all_listed(),
            groups,
            source_anchors: n..n,
            paid,
        })
    }

    /// This mapping and then `next`, whose source is this one's kernel.
    pub fn then(&self, next: Self) -> Self {
        let expanded = |members: &Vec<usize>| {
            let mut all: Vec<_> = members
                .iter()
                .flat_map(|&v| &self.groups[v])
                .copied()
                .collect();
            all.sort_unstable();
            all
        };
        Self {
            groups: next.groups.iter().map(expanded).collect(),
            source_anchors: self.source_anchors.clone(),
            paid: self.paid + next.paid,
            kernel: next.kernel,
        }
    }

    /// The same mapping to another form of its kernel, which has the same vertices.
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// The simpler problem.
    pub fn kernel(&self) -> &Kernel {
        &self.kernel
    }

    /// The source's vertices that each vertex of the kernel stands for, in increasing order.
    pub fn groups(&self) -> &[Vec<usize>] {
        &self.groups
    }

    /// The first vertex of each group.
    pub fn representatives(&self) -> Vec<usize> {
        self.groups.iter().map(|members| members[0]).collect()
    }

    /// What every coloring costs more in the source: the penalties within the groups, less what
    /// raising negative penalties has added.
    pub fn paid(&self) -> Cost {
        self.paid
    }

    /// A rigidity or a bound of the kernel, as one of the source.
    pub fn cost_up(&self, cost: Cost) -> Cost {
        cost.saturating_add(self.paid)
    }

    /// A coloring of the source, as one of the kernel. Each group has the color of its first
    /// vertex.
    pub fn down(&self, coloring: &Coloring) -> Coloring {
        let color_of = |v: usize| match v.checked_sub(self.source_anchors.start) {
            Some(anchor) => anchor,
            None => coloring.colors()[v],
        };
        Coloring::new(self.groups.iter().map(|members| color_of(members[0])))
    }

    /// A coloring of the kernel, as one of the source. It is valid if that was, unless the mapping
    /// has left vertices out.
    pub fn up(&self, coloring: &Coloring) -> Coloring {
        let mut colors = vec![0; self.source_anchors.end];
        for (members, &color) in self.groups.iter().zip(coloring.colors()) {
            for &v in members {
                colors[v] = color;
            }
        }

        // A class is called after its anchor.
        let of_anchors = colors.split_off(self.source_anchors.start);
        let mut names: Vec<_> = (0..coloring.class_count()).collect();
        for (name, color) in of_anchors.into_iter().enumerate() {
            names[color] = name;
        }
        Coloring::numbered(colors.into_iter().map(|color| names[color]))
    }
}

pub(super) fn singletons(vertices: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    vertices.map(|v| vec![v]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Capacity, Instance, InstanceBuilder, Rules};

    /// Six vertices with products, two listed pairs, one edge, and a rule of every kind.
    fn ruled() -> Instance {
        let mut builder = InstanceBuilder::new(6).unwrap();
        builder.product_penalty(&[1, 2, 3, 4, 5, 6]).unwrap();
        builder.penalty(0, 3, 40.into()).unwrap();
        builder.penalty(2, 5, 0.into()).unwrap();
        builder.edge(1, 4).unwrap();

        let rules = Rules {
            capacity: Capacity::Each(vec![Some(4), Some(2), Some(3)]),
            allowed: [(1, vec![0, 2])].into(),
            together: vec![vec![0, 3]],
            ..Rules::default()
        };
        builder.build(3).unwrap().0.with_rules(rules).unwrap()
    }

    #[test]
    fn composed_mappings_keep_just_the_colorings_that_obey_them_at_the_same_cost() {
        let instance = ruled();
        let plain = Mapping::of_rules(&instance).unwrap();
        // In the plain form, 2 and 4 are the vertices 2 and 5, and 7 is the anchor of the last
        // color.
        let decisions = [
            Decision {
                u: 2,
                v: 7,
                together: true,
            },
            Decision {
                u: 2,
                v: 4,
                together: false,
            },
        ];
        let both = plain.then(Mapping::of_decisions(plain.kernel(), &decisions).unwrap());

        let mut kept = 0;
        for number in 0..3usize.pow(6) {
            let coloring = Coloring::numbered((0..6).map(|v| number / 3usize.pow(v) % 3));
            let colors = coloring.colors();
            let obeys = colors[2] == 2 && colors[5] != 2;
            let expected = if obeys {
                instance.rigidity(&coloring).ok()
            } else {
                None
            };

            let lowered = both.down(&coloring);
            let found = both
                .kernel()
                .rigidity(&lowered)
                .map(|cost| both.cost_up(cost));
            let comes_back = found.is_some() && both.up(&lowered) == coloring;
            assert_eq!(comes_back, expected.is_some(), "{colors:?}");
            if comes_back {
                assert_eq!(found, expected);
                kept += 1;
            }
        }
        assert!(kept > 10, "{kept}");
    }
}
