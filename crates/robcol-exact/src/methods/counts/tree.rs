//! The tree of the search by counts. Dividing a box of m classes gives m + 1 children, one for each
//! number of classes in its lower half. The lowest bound goes first, so that the bound of the whole
//! rises all the time, and any state of the tree is a certificate.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use robcol_check::{CountNode, Rule};
use robcol_core::search::{Effort, Incumbent};
use robcol_core::{Coloring, Cost};
use robcol_model::ModelError;

use super::kinds::Kinds;
use super::node::{Division, Node, Priced, Quota};
use super::pricing::{Class, CountBox, Pricer};
use crate::proof::{in_working_units, proved_by};

/// What a vector takes besides its entries.
const VECTOR_BYTES: usize = 40;

/// What is known of a node. Its index is the node's name.
struct Record {
    bound: Cost,
    /// They prove the bound.
    duals: Arc<[i64]>,
    /// The index of the branching that made it, unless it is the root.
    origin: Option<usize>,
    /// That of its own.
    branching: Option<usize>,
}

struct Branching {
    parent: usize,
    division: Division,
    /// The first has no class in the lower half.
    children: Range<usize>,
    /// What the children's LPs start from.
    classes: Vec<Class>,
}

pub(super) struct Tree {
    kinds: Kinds,
    root_classes: Vec<Class>,
    records: Vec<Record>,
    branchings: Vec<Branching>,
    /// By bound, then by the distance from the parent's solution, and then by record.
    waiting: BTreeSet<(Cost, usize, usize)>,
    /// The least bound of a node that is neither waiting nor divided.
    leaf_bound: Cost,
    pub(super) nodes: u64,
    pub(super) bytes: usize,
}

impl Tree {
    /// `start` is any coloring.
    pub(super) fn new(kinds: Kinds, start: &Coloring) -> Self {
        let class = |color: usize| kinds.counts(|v| start.colors()[v] == color);
        let root = Record {
            bound: 0,
            duals: vec![0; kinds.len()].into(),
            origin: None,
            branching: None,
        };
        Self {
            root_classes: (0..kinds.colors).map(class).collect(),
            kinds,
            records: vec![root],
            branchings: Vec::new(),
            waiting: [(0, 0, 0)].into(),
            leaf_bound: Cost::MAX,
            nodes: 0,
            bytes: 0,
        }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.waiting.is_empty()
    }

    pub(super) fn root_bound(&self) -> Cost {
        self.records[0].bound
    }

    pub(super) fn bound(&self) -> Cost {
        let waiting = self.waiting.first().map_or(Cost::MAX, |&(bound, ..)| bound);
        waiting.min(self.leaf_bound)
    }

    /// A working value above this proves the target.
    fn threshold(&self, target: Cost) -> i128 {
        in_working_units((target - 1).into(), self.kinds.exponent)
    }

    /// The node's boxes. A box that is divided becomes its lower half, and the upper one goes last.
    fn quotas(&self, at: usize) -> Vec<Quota> {
        let Some(origin) = self.records[at].origin else {
            return vec![Quota {
                within: CountBox::whole(&self.kinds),
                classes: self.kinds.colors,
            }];
        };
        let Branching {
            parent,
            division,
            children,
            ..
        } = &self.branchings[origin];

        let mut quotas = self.quotas(*parent);
        let [lower, upper] = quotas[division.quota]
            .within
            .halves(division.kind, division.count);
        quotas[division.quota] = Quota {
            within: lower,
            classes: at - children.start,
        };
        quotas.push(Quota {
            within: upper,
            classes: children.end - 1 - at,
        });
        quotas
    }

    /// Works on the node of the lowest bound, with at most `effort` for its searches. Returns what
    /// it spent, and whether that was enough.
    pub(super) fn advance(
        &mut self,
        incumbent: &Incumbent,
        effort: Effort,
    ) -> Result<(Effort, bool), ModelError> {
        let Some(entry @ (.., at)) = self.waiting.pop_first() else {
            return Ok((1, true));
        };
        let quotas = self.quotas(at);
        let origin = self.records[at].origin;
        let classes = origin.map_or(&self.root_classes, |origin| {
            &self.branchings[origin].classes
        });

        let stop = incumbent.stop();
        let mut pricer = Pricer::new(&self.kinds, effort, stop);
        let mut node = Node::new(&self.kinds, &quotas, classes);
        let is_solved = node.solve(self.threshold(incumbent.target()), &mut pricer, stop)?;
        let spent = node.spent + pricer.spent();
        self.offer(&node.rounded(), incumbent);

        let priced = node.best.take();
        let division = node.division();
        let classes = node.into_classes();
        if let Some(priced) = priced {
            self.record(at, priced, &quotas);
        }

        let bound = self.records[at].bound;
        if !is_solved {
            // The next try starts from what this one has found.
            match origin {
                Some(origin) => self.branchings[origin].classes = classes,
                None => self.root_classes = classes,
            }
            self.waiting.insert((bound, entry.1, at));
            return Ok((spent, false));
        }

        self.nodes += 1;
        match division {
            Some(division) if bound < incumbent.target() => {
                let in_box = quotas[division.quota].classes;
                self.divide(at, division, in_box, classes);
            }
            _ => self.leaf_bound = self.leaf_bound.min(bound),
        }
        Ok((spent, true))
    }

    /// Offers these classes as a coloring, if they have every vertex.
    fn offer(&self, classes: &[&Class], incumbent: &Incumbent) {
        let mut colors = vec![0; incumbent.kernel().vertex_count()];
        for (kind, members) in self.kinds.members.iter().enumerate() {
            let places =
                |(color, class): (usize, &&Class)| std::iter::repeat_n(color, class[kind] as usize);
            let own: Vec<_> = classes.iter().enumerate().flat_map(places).collect();
            if own.len() < members.len() {
                return;
            }
            for (&v, color) in members.iter().zip(own) {
                colors[v] = color;
            }
        }
        incumbent.offer(Coloring::new(colors));
    }

    /// Keeps a node's duals, for it and for each waiting sibling whose bound they raise.
    fn record(&mut self, at: usize, priced: Priced, quotas: &[Quota]) {
        let duals: Arc<[i64]> = priced.duals.into();
        self.bytes += VECTOR_BYTES + size_of_val(&*duals);
        self.raise(at, priced.bound, &duals);

        let Some(origin) = self.records[at].origin else {
            return;
        };
        let Branching {
            division, children, ..
        } = &self.branchings[origin];
        let lower = division.quota;
        let upper = quotas.len() - 1;
        if quotas[lower].classes == 0 || quotas[upper].classes == 0 {
            // A box without classes has not been searched.
            return;
        }

        // Each class more in the lower half changes the bound by the same amount.
        let slope = i128::from(priced.least[lower]) - i128::from(priced.least[upper]);
        for sibling in children.clone() {
            let distance = self.distance(sibling);
            if self
                .waiting
                .remove(&(self.records[sibling].bound, distance, sibling))
            {
                let value = priced.bound + (sibling as i128 - at as i128) * slope;
                self.raise(sibling, value, &duals);
                self.waiting
                    .insert((self.records[sibling].bound, distance, sibling));
            }
        }
    }

    fn raise(&mut self, at: usize, value: i128, duals: &Arc<[i64]>) {
        let bound = proved_by(value, self.kinds.exponent);
        if bound > self.records[at].bound {
            self.records[at].bound = bound;
            self.records[at].duals = duals.clone();
        }
    }

    /// By how many whole classes a child differs from its parent's solution.
    fn distance(&self, at: usize) -> usize {
        let Some(origin) = self.records[at].origin else {
            return 0;
        };
        let Branching {
            division, children, ..
        } = &self.branchings[origin];
        ((at - children.start) as f64 - division.in_lower_half).abs() as usize
    }

    fn divide(&mut self, at: usize, division: Division, in_box: usize, classes: Vec<Class>) {
        let children = self.records.len()..self.records.len() + in_box + 1;
        self.bytes += classes.len() * (VECTOR_BYTES + size_of::<u32>() * self.kinds.len());
        self.bytes += 2 * children.len() * size_of::<Record>();

        let origin = Some(self.branchings.len());
        self.records[at].branching = origin;
        self.branchings.push(Branching {
            parent: at,
            division,
            children: children.clone(),
            classes,
        });

        let bound = self.records[at].bound;
        for child in children {
            self.records.push(Record {
                bound,
                duals: self.records[at].duals.clone(),
                origin,
                branching: None,
            });
            self.waiting.insert((bound, self.distance(child), child));
        }
    }

    /// The proof of `bound`, which is at most [`Tree::bound`]: the tree down to the first nodes
    /// that reach it on their own.
    pub(super) fn into_rule(self, bound: Cost) -> Rule {
        let mut nodes = Vec::new();
        let mut pending = vec![0];
        while let Some(at) = pending.pop() {
            let record = &self.records[at];
            match record.branching {
                Some(branching) if record.bound < bound => {
                    let Branching {
                        division, children, ..
                    } = &self.branchings[branching];
                    nodes.push(CountNode::Divide(
                        division.quota,
                        division.kind,
                        division.count,
                    ));
                    pending.extend(children.clone().rev());
                }
                _ => nodes.push(CountNode::Close(record.duals.to_vec())),
            }
        }

        Rule::Counts {
            kinds: self.kinds.members,
            exponent: self.kinds.exponent,
            nodes,
        }
    }
}
