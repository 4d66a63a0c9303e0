//! The simple reasons for which rules leave no coloring, each in words and as a proof.

use std::collections::BTreeMap;

use petgraph::algo::ford_fulkerson;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use robcol_check::{Part, Rule};
use robcol_core::ClassLimit;
use robcol_core::words::abridged;
use robcol_exact::NO_COLORING;

use crate::prepared::Prepared;

/// A message names this many vertices or colors at most.
const MAX_NAMED: usize = 8;
/// A flow through a larger network takes too long for a first look.
const MAX_ARCS: usize = 20_000;
/// So does one whose arcs times its demands are more than this: each demand takes a search of the
/// network.
const MAX_FLOW_STEPS: usize = 20_000_000;

pub(crate) struct Cause {
    pub(crate) text: String,
    /// They prove it for the plain form.
    pub(crate) parts: Vec<Part>,
}

/// Vertices that take more room than the colors have to which they are confined.
struct Crowd {
    members: Vec<usize>,
    colors: Vec<usize>,
    room: u64,
    /// Their groups, and all anchors.
    part: Vec<usize>,
}

impl Cause {
    fn new(text: String, vertices: Vec<usize>, rule: Rule) -> Self {
        Self {
            text,
            parts: vec![Part {
                vertices,
                bound: NO_COLORING,
                rule,
            }],
        }
    }
}

impl Prepared {
    /// A cause that takes no search to find. If there is none, each vertex of the plain form fits
    /// in a class.
    pub(crate) fn simple_cause(&self) -> Option<Cause> {
        if self.instance.rules().is_empty() {
            return None;
        }
        self.clash()
            .or_else(|| self.too_few_vertices())
            .or_else(|| self.homeless_group())
            .or_else(|| self.too_little_room())
            .or_else(|| self.too_many_vertices())
    }

    /// An edge within a group.
    fn clash(&self) -> Option<Cause> {
        let (u, v) = self.mapping.clash(&self.instance)?;
        let group = self
            .mapping
            .groups()
            .iter()
            .find(|members| members.contains(&u))?;
        let all = self.vertices(group);
        let ends = self.vertices(&[u, v]);
        let text = match group.len() {
            2 => format!("{all} must be together, but they clash"),
            _ => format!("{all} must be together, but {ends} clash"),
        };
        Some(Cause {
            text,
            parts: Vec::new(),
        })
    }

    /// A group that no color can take even alone.
    fn homeless_group(&self) -> Option<Cause> {
        let anchors = self.mapping.anchors();
        let limit = self.kernel().capacity_limit();
        let is_too_large = |group: usize| limit.is_some_and(|own| own.sizes[group] > own.capacity);
        let is_barred = |group: usize| {
            !anchors.is_empty() && self.barring_anchors(group).count() == anchors.len()
        };
        let group = (0..anchors.start).find(|&group| is_too_large(group) || is_barred(group))?;

        let text = self.why_homeless(&self.mapping.groups()[group]);
        Some(if is_too_large(group) {
            Cause::new(text, vec![group], Rule::Overfull)
        } else {
            Cause::new(
                text,
                [group].into_iter().chain(anchors).collect(),
                Rule::Clique,
            )
        })
    }

    fn why_homeless(&self, members: &[usize]) -> String {
        let rules = self.instance.rules();
        let names = self.vertices(members);
        let load = rules.load(members);

        let colors = 0..if rules.tells_colors_apart() {
            self.instance.colors()
        } else {
            1
        };
        let allowed = colors.filter(|&color| members.iter().all(|&v| rules.allows(v, color)));
        let most = allowed.filter_map(|color| rules.capacity_of(color)).max();
        match (most, members.len()) {
            (None, 1) => format!("none of the k colors is allowed for {names}"),
            (None, _) => format!("{names} must be together, but no color is allowed for them all"),
            (Some(most), 1) => format!(
                "{names} has size {load}, but no color that it may have holds more than {most}"
            ),
            (Some(most), _) => format!(
                "{names} must be together, and have size {load} in all, but no color that they \
                 may have holds more than {most}"
            ),
        }
    }

    /// Groups that are together larger than the colors that they may have.
    fn too_little_room(&self) -> Option<Cause> {
        let limit = self.kernel().capacity_limit()?;
        if let Some(cause) = self.too_little_room_in_all(limit) {
            return Some(cause);
        }

        let crowd = self.crowd(limit)?;
        let text = format!(
            "{} have size {} in all, but can go only to {}, with room for {}",
            self.vertices(&crowd.members),
            self.instance.rules().load(&crowd.members),
            self.colors(&crowd.colors),
            crowd.room
        );
        Some(Cause::new(text, crowd.part, Rule::Overfull))
    }

    /// Vertices that are more than the class size lets their colors have.
    fn too_many_vertices(&self) -> Option<Cause> {
        let limit = self.kernel().class_size_limit()?;
        let most = limit.capacity;

        if let Some(group) = limit.sizes.iter().position(|&count| count > most) {
            let names = self.vertices(&self.mapping.groups()[group]);
            let text = format!("{names} must be together, but a class may have only {most}");
            return Some(Cause::new(text, vec![group], Rule::Overfull));
        }

        let n = self.instance.vertex_count();
        let k = self.instance.colors();
        let room = most.saturating_mul(k as u64);
        if n as u64 > room {
            let text = format!(
                "there are {n} vertices, but k = {k} and a class size of {most} leave room for \
                 only {room}"
            );
            let all = (0..self.kernel().vertex_count()).collect();
            return Some(Cause::new(text, all, Rule::Overfull));
        }

        let crowd = self.crowd(limit)?;
        let text = format!(
            "{} can go only to {}, with room for {} vertices",
            self.vertices(&crowd.members),
            self.colors(&crowd.colors),
            crowd.room
        );
        Some(Cause::new(text, crowd.part, Rule::Overfull))
    }

    /// Vertices that cannot give every class the least size.
    fn too_few_vertices(&self) -> Option<Cause> {
        if !self.kernel().is_underfull() {
            return None;
        }

        let n = self.instance.vertex_count();
        let k = self.instance.colors();
        let least = *self.instance.class_sizes().start();
        let needed = least.saturating_mul(k);
        let text = if n < needed {
            format!(
                "there are {n} vertices, but k = {k} and a least class size of {least} ask for {needed}"
            )
        } else {
            format!("so many vertices must be together that the rest cannot fill {k} classes")
        };
        let all = (0..self.kernel().vertex_count()).collect();
        Some(Cause::new(text, all, Rule::Overfull))
    }

    fn too_little_room_in_all(&self, limit: ClassLimit) -> Option<Cause> {
        let k = self.instance.colors();
        let all: Vec<_> = (0..self.kernel().vertex_count()).collect();
        if limit.load(&all) <= limit.capacity.saturating_mul(k as u64) {
            return None;
        }

        let anchors = self.mapping.anchors();
        let needed = limit.load(&all[..anchors.start]);
        let room = limit.capacity * k as u64 - limit.load(&all[anchors]);
        let colors = if k == 1 {
            "one color holds".into()
        } else {
            format!("{k} colors hold")
        };
        let text = format!("the sizes add up to {needed}, but the {colors} only {room}");
        Some(Cause::new(text, all, Rule::Overfull))
    }

    fn crowd(&self, limit: ClassLimit) -> Option<Crowd> {
        let anchors = self.mapping.anchors();
        if anchors.is_empty() {
            return None;
        }

        // Groups by the colors that they may have. One that may go anywhere is only part of the
        // total, which fits.
        let mut kinds = BTreeMap::<Vec<usize>, Vec<usize>>::new();
        for group in 0..anchors.start {
            if self.barring_anchors(group).next().is_some() {
                kinds
                    .entry(self.open_colors(group))
                    .or_default()
                    .push(group);
            }
        }
        let demands: Vec<_> = kinds
            .iter()
            .map(|(colors, own)| (&colors[..], limit.load(own)))
            .collect();
        let rooms: Vec<_> = anchors
            .clone()
            .map(|anchor| limit.capacity - limit.sizes[anchor])
            .collect();
        let colors = crowded_colors(&demands, &rooms)?;

        let mut groups = Vec::new();
        for (open, own) in &kinds {
            if open.iter().all(|color| colors.contains(color)) {
                groups.extend_from_slice(own);
            }
        }
        groups.sort_unstable();

        let members: Vec<_> = groups
            .iter()
            .flat_map(|&group| &self.mapping.groups()[group])
            .copied()
            .collect();
        groups.extend(anchors);
        Some(Crowd {
            members,
            room: colors.iter().map(|&color| rooms[color]).sum(),
            colors,
            part: groups,
        })
    }

    /// A clique of more than k vertices of the plain form, in words.
    pub(crate) fn clique_in_words(&self, clique: &[usize]) -> String {
        let anchors = self.mapping.anchors();
        let group = |&group: &usize| {
            let members = self.mapping.groups()[..anchors.start].get(group)?;
            let first = self.instance.label(members[0]);
            Some(match &members[1..] {
                [] => first.into_owned(),
                others => format!("{first} (together with {})", self.vertices(others)),
            })
        };
        let groups = in_words(clique.iter().filter_map(group).collect());

        let left: Vec<_> = (0..anchors.len())
            .filter(|at| !clique.contains(&(anchors.start + at)))
            .collect();
        if left.len() == anchors.len() {
            format!(
                "no two of {groups} can share a color, and k is only {}",
                self.instance.colors()
            )
        } else {
            format!(
                "no two of {groups} can share a color, but between them they have only {}",
                self.colors(&left)
            )
        }
    }

    /// The colors whose anchors have no edge to the group.
    fn open_colors(&self, group: usize) -> Vec<usize> {
        let mut barred = self.barring_anchors(group).peekable();
        let anchors = self.mapping.anchors().enumerate();
        anchors
            .filter(|(_, anchor)| barred.next_if_eq(anchor).is_none())
            .map(|(color, _)| color)
            .collect()
    }

    /// The anchors that have an edge to the group, in order.
    fn barring_anchors(&self, group: usize) -> impl Iterator<Item = usize> {
        let first = self.mapping.anchors().start;
        self.kernel()
            .neighbors(group)
            .skip_while(move |&other| other < first)
    }

    fn vertices(&self, vertices: &[usize]) -> String {
        in_words(
            vertices
                .iter()
                .map(|&v| self.instance.label(v).into_owned())
                .collect(),
        )
    }

    fn colors(&self, colors: &[usize]) -> String {
        let rules = self.instance.rules();
        let labels = in_words(
            colors
                .iter()
                .map(|&color| rules.color_label(color).into_owned())
                .collect(),
        );
        match (rules.color_names.is_empty(), colors.len()) {
            (false, _) => labels,
            (true, 1) => format!("color {labels}"),
            (true, _) => format!("colors {labels}"),
        }
    }
}

fn in_words(names: Vec<String>) -> String {
    abridged(names, MAX_NAMED)
}

/// Colors that have less room than the demands that can go nowhere else. Each demand is some colors
/// and a load. If a greatest flow leaves one unmet, they are the colors that it could still be
/// shifted to.
fn crowded_colors(demands: &[(&[usize], u64)], rooms: &[u64]) -> Option<Vec<usize>> {
    let arcs: usize = demands.iter().map(|(colors, _)| colors.len()).sum();
    if arcs > MAX_ARCS || arcs * demands.len() > MAX_FLOW_STEPS {
        return None;
    }

    // From a source to each demand, on to its colors, and from each color to a sink.
    let total: u64 = demands.iter().map(|&(_, load)| load).sum();
    let mut network = DiGraph::<(), u64>::new();
    let colors: Vec<_> = rooms.iter().map(|_| network.add_node(())).collect();
    let source = network.add_node(());
    let sink = network.add_node(());
    for (&color, &room) in colors.iter().zip(rooms) {
        network.add_edge(color, sink, room);
    }
    for &(open, load) in demands {
        let demand = network.add_node(());
        network.add_edge(source, demand, load);
        for &color in open {
            network.add_edge(demand, colors[color], total + 1);
        }
    }

    let (met, flows) = ford_fulkerson(&network, source, sink);
    if met == total {
        return None;
    }

    // The source's side of a least cut.
    let mut is_reached = vec![false; network.node_count()];
    let mut pending = vec![source];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_reached[node.index()], true) {
            let forward = network
                .edges(node)
                .filter(|arc| flows[arc.id().index()] < *arc.weight());
            let backward = network
                .edges_directed(node, petgraph::Incoming)
                .filter(|arc| flows[arc.id().index()] > 0);
            pending.extend(
                forward
                    .map(|arc| arc.target())
                    .chain(backward.map(|arc| arc.source())),
            );
        }
    }
    Some(
        colors
            .into_iter()
            .map(NodeIndex::index)
            .filter(|&color| is_reached[color])
            .collect(),
    )
}
