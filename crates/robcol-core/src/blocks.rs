//! The graph of pairs that matter to each other, and its biconnected blocks.

use petgraph::graph::{NodeIndex, UnGraph};

use crate::Instance;

impl Instance {
    /// The vertices that share an edge or a positive penalty with `v`.
    pub fn related(&self, v: usize) -> impl Iterator<Item = usize> + '_ {
        self.neighbors(v).chain(self.penalized(v).into_iter().map(|(u, _)| u))
    }

    /// The biconnected blocks of the graph of [`Instance::related`] pairs among `vertices`.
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

/// Hopcroft and Tarjan's search, on a stack of our own because paths can be long.
fn biconnected(graph: &UnGraph<usize, ()>) -> Vec<Vec<usize>> {
    let mut depth = vec![None; graph.node_count()];
    let mut blocks = Vec::new();
    for root in graph.node_indices() {
        if depth[root.index()].is_some() {
            continue;
        }
        depth[root.index()] = Some(0);
        if graph.neighbors(root).next().is_none() {
            blocks.push(vec![graph[root]]);
        }
        let mut unplaced: Vec<NodeIndex> = Vec::new();
        // Each step holds a node, its unseen edges, and the least depth that its subtree reaches.
        let mut path = vec![(root, graph.neighbors(root), 0)];
        while let Some((node, mut edges, reach)) = path.pop() {
            if let Some(next) = edges.next() {
                let seen = depth[next.index()];
                path.push((node, edges, seen.map_or(reach, |seen| reach.min(seen))));
                if seen.is_none() {
                    depth[next.index()] = Some(path.len());
                    unplaced.push(next);
                    path.push((next, graph.neighbors(next), path.len()));
                }
            } else if let Some((parent, _, parent_reach)) = path.last_mut() {
                *parent_reach = reach.min(*parent_reach);
                if Some(reach) >= depth[parent.index()] {
                    let start = unplaced.iter().rposition(|&other| other == node).unwrap_or(0);
                    let members = unplaced.drain(start..).chain([*parent]);
                    let mut block: Vec<_> = members.map(|member| graph[member]).collect();
                    block.sort_unstable();
                    blocks.push(block);
                }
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
