//! The tree of branch-and-cut. The node of the lowest bound goes first, so that the bound of the
//! whole rises all the time, and any state of the tree is a certificate.

use std::collections::BTreeMap;

use robcol_check::{Node as ProofNode, Part, Rule};
use robcol_core::{Cost, Instance};

use super::node::{Evidence, Next, Node, Round};
use crate::Options;
use crate::methods::Turn;
use crate::proof::Proof;
use crate::workers::share;

/// Once the waiting nodes take this much, the search goes depth first, which adds hardly any.
const WAITING_BYTES: usize = 200 << 20;

/// What is known of a node. Its index is the node's name.
#[derive(Default)]
struct Record {
    /// Its own best bound. That is forgotten once both children have as much.
    evidence: Evidence,
    /// The best bound of it and its ancestors.
    bound: Cost,
    parent: usize,
    /// The pair, and the index of the first of its two children.
    split: Option<((usize, usize), usize)>,
}

pub(super) struct Tree {
    records: Vec<Record>,
    /// By bound, and then by record.
    waiting: BTreeMap<(Cost, usize), Node>,
    /// Nodes that go first, the last one before the others.
    urgent: Vec<(usize, Node)>,
    waiting_bytes: usize,
    recorded_bytes: usize,
    work: u64,
    /// The least bound of a closed node.
    closed_bound: Cost,
    options: Options,
}

impl Tree {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            records: vec![Record::default()],
            waiting: BTreeMap::new(),
            urgent: vec![(0, Node::root())],
            waiting_bytes: 0,
            recorded_bytes: 0,
            work: 0,
            closed_bound: Cost::MAX,
            options: options.clone(),
        }
    }

    pub(super) fn nodes(&self) -> usize {
        self.records.len()
    }

    pub(super) fn open_nodes(&self) -> usize {
        self.waiting.len() + self.urgent.len()
    }

    pub(super) fn root_bound(&self) -> Cost {
        self.records[0].bound
    }

    pub(super) fn bound(&self) -> Cost {
        let waiting = self.waiting.keys().next().map(|&(bound, _)| bound);
        let urgent = self.urgent.iter().map(|&(at, _)| self.records[at].bound);
        urgent.chain(waiting).fold(self.closed_bound, Cost::min)
    }

    pub(super) fn is_out_of_memory(&self) -> bool {
        self.recorded_bytes + self.records.len() * size_of::<Record>() > self.options.memory / 3
    }

    /// Works for a turn, and returns the work.
    pub(super) fn search(&mut self, turn: &Turn) -> u64 {
        let (incumbent, before, seed) = (turn.incumbent, self.work, self.options.seed);
        let take = |tree: &mut Self| {
            let is_over = tree.work - before >= turn.effort || tree.is_out_of_memory();
            if is_over || incumbent.is_done() { None } else { tree.take(incumbent.target()) }
        };
        share(
            self,
            &mut vec![(); turn.threads],
            take,
            |(), (at, node)| (at, node.round(incumbent, seed ^ at as u64)),
            |tree, (), (at, round)| tree.put(at, round),
        );
        self.work - before
    }

    fn take(&mut self, target: Cost) -> Option<(usize, Node)> {
        loop {
            let (at, node) = self.urgent.pop().or_else(|| {
                let ((_, at), node) = self.waiting.pop_first()?;
                self.waiting_bytes -= node.bytes();
                Some((at, node))
            })?;
            if self.records[at].bound < target {
                return Some((at, node));
            }
            self.closed_bound = self.closed_bound.min(self.records[at].bound);
        }
    }

    fn put(&mut self, at: usize, Round { evidence, next, work }: Round) {
        self.work += work;
        self.record(at, evidence);
        let bound = self.records[at].bound;
        match next {
            Next::Closed => self.closed_bound = self.closed_bound.min(bound),
            Next::Continue(node) => self.urgent.push((at, node)),
            Next::Branch(pair, children) => {
                self.records[at].split = Some((pair, self.records.len()));
                for child in children {
                    let index = self.records.len();
                    self.records.push(Record { bound, parent: at, ..Record::default() });
                    if self.waiting_bytes > WAITING_BYTES.min(self.options.memory / 6) {
                        self.urgent.push((index, child));
                    } else {
                        self.waiting_bytes += child.bytes();
                        self.waiting.insert((bound, index), child);
                    }
                }
            }
        }
    }

    fn record(&mut self, at: usize, mut evidence: Evidence) {
        if evidence.bound <= self.records[at].evidence.bound {
            return;
        }
        if !self.options.certify {
            evidence.part = None;
        }
        self.records[at].bound = self.records[at].bound.max(evidence.bound);
        self.replace_evidence(at, evidence);
        let parent = self.records[at].parent;
        if let Some((_, first)) = self.records[parent].split {
            let children = self.records[first..first + 2].iter().map(|child| child.evidence.bound);
            if children.min() >= Some(self.records[parent].evidence.bound) {
                self.replace_evidence(parent, Evidence::default());
            }
        }
    }

    fn replace_evidence(&mut self, at: usize, evidence: Evidence) {
        self.recorded_bytes += bytes(&evidence);
        self.recorded_bytes -= bytes(&std::mem::replace(&mut self.records[at].evidence, evidence));
    }

    /// The proof of `bound`, which is at most [`Tree::bound`]: the tree down to the first nodes that
    /// reach it on their own.
    pub(super) fn into_proof(mut self, instance: &Instance, bound: Cost) -> Proof {
        let mut nodes = Vec::new();
        let mut pending = vec![0];
        while let Some(at) = pending.pop() {
            let record = &mut self.records[at];
            match record.split.filter(|_| record.evidence.bound < bound) {
                Some(((u, v), first)) => {
                    nodes.push(ProofNode::Split(u, v));
                    pending.extend([first + 1, first]);
                }
                None => {
                    nodes.push(ProofNode::Leaf(record.evidence.part.take().into_iter().collect()))
                }
            }
        }
        match &mut nodes[..] {
            [ProofNode::Leaf(parts)] => {
                let parts = parts.drain(..).map(|part| Part { bound, ..part }).collect();
                Proof { bound, parts }
            }
            _ => Proof::new(instance, bound, Rule::Branching { nodes }),
        }
    }
}

fn bytes(evidence: &Evidence) -> usize {
    let (vectors, cuts) = match evidence.part.as_ref().map(|part| &part.rule) {
        Some(Rule::Semidefinite { vectors, .. }) => (vectors, &[][..]),
        Some(Rule::SemidefiniteCuts { vectors, cuts, .. }) => (vectors, &cuts[..]),
        Some(Rule::Enumeration { order }) => return size_of_val(&order[..]),
        _ => return 0,
    };
    let of_vectors: usize = vectors.iter().map(|vector| 48 + 8 * vector.len()).sum();
    of_vectors + cuts.iter().map(|cut| 48 + 16 * cut.entries.len()).sum::<usize>()
}
