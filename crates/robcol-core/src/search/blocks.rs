//! The graph of pairs that matter to each other, and its biconnected blocks.

use petgraph::graph::{Neighbors, NodeIndex, UnGraph};

use super::Kernel;

impl Kernel {
    /// The biconnected blocks of the graph of [`Kernel::related`] pairs among `vertices`.
    /// Each block has at most one vertex in common with all the blocks before it.
    pub fn blocks(&self, vertices: &[usize]) -> Vec<Vec<usize>> {
        let mut graph = UnGraph::<usize, ()>::default();
        let mut nodes = vec![None; self.vertex_count()];
        for &v in vertices {
            let node = graph.add_node(v);
            for earlier in self.related(v).filter_map(|u| nodes[u]) {
                graph.add_edge(earlier, node, ());
            }
            nodes[v] = Some(node);
        }
        biconnected(&graph)
    }
}

/// One vertex on the path of a depth-first search.
struct Visit<'a> {
    node: NodeIndex,
    unseen: Neighbors<'a, ()>,
    /// The least depth that an edge from its subtree reaches.
    reach: usize,
}

/// Hopcroft and Tarjan's search, on a stack of our own because paths can be long.
fn biconnected(graph: &UnGraph<usize, ()>) -> Vec<Vec<usize>> {
    let mut depths = vec![None; graph.node_count()];
    let mut blocks = Vec::new();

    for root in graph.node_indices() {
        if depths[root.index()].is_some() {
            continue;
        }
        depths[root.index()] = Some(0);
        if graph.neighbors(root).next().is_none() {
            blocks.push(vec![graph[root]]);
        }

        let mut unplaced: Vec<NodeIndex> = Vec::new();
        let mut path = vec![Visit {
            node: root,
            unseen: graph.neighbors(root),
            reach: 0,
        }];
        while let Some(visit) = path.last_mut() {
            // Follow the next edge, if there is one.
            if let Some(node) = visit.unseen.next() {
                if let Some(depth) = depths[node.index()] {
                    visit.reach = visit.reach.min(depth);
                } else {
                    let depth = path.len();
                    depths[node.index()] = Some(depth);
                    unplaced.push(node);
                    path.push(Visit {
                        node,
                        unseen: graph.neighbors(node),
                        reach: depth,
                    });
                }
                continue;
            }

            // A subtree that reaches no higher than its parent ends a block.
            let Visit { node, reach, .. } = *visit;
            path.pop();
            let Some(parent) = path.last_mut() else { break };
            parent.reach = parent.reach.min(reach);
            if Some(reach) >= depths[parent.node.index()] {
                let start = unplaced
                    .iter()
                    .rposition(|&other| other == node)
                    .unwrap_or(0);
                let members = unplaced.drain(start..).chain([parent.node]);
                let mut block: Vec<_> = members.map(|member| graph[member]).collect();
                block.sort_unstable();
                blocks.push(block);
            }
        }
    }

    blocks.reverse();
    blocks
}

#[cfg(test)]
mod tests {
    use crate::InstanceBuilder;

    #[test]
    fn blocks_split_at_cut_vertices_and_count_penalties_as_links() {
        let mut builder = InstanceBuilder::new(7).unwrap();
        for (u, v) in [(0, 1), (1, 2), (2, 3), (3, 4), (2, 4), (4, 5)] {
            builder.edge(u, v).unwrap();
        }
        builder.penalty(0, 2, 1.into()).unwrap();
        let mut blocks = builder.build(2).unwrap().0.blocks(&[0, 1, 2, 3, 4, 5, 6]);
        blocks.sort();
        assert_eq!(blocks, [vec![0, 1, 2], vec![2, 3, 4], vec![4, 5], vec![6]]);
    }
}
