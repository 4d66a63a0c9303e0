//! The tree of branch-and-cut. The node of the lowest bound goes first, so that the bound of the
//! whole rises all the time, and any state of the tree is a certificate.

use std::collections::BTreeMap;

use robcol_check::{Node as ProofNode, Part, Rule};
use robcol_core::Cost;
use robcol_core::search::{Effort, Kernel};

use super::node::{Evidence, Next, Node, Round};
use crate::Options;
use crate::budget::Loan;
use crate::methods::Turn;
use crate::methods::terms::Term;
use crate::proof::Proof;
use crate::workers::share;

/// Once the waiting nodes take this much, the search goes depth first, which adds hardly any.
const WAITING_BYTES: usize = 200 << 20;
/// They may take this fraction of the tree's room, and the records the rest.
const WAITING_FRACTION: usize = 3;
/// What a vector or a cut takes besides its entries.
const LIST_BYTES: usize = 48;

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
    spent: Effort,
    /// The least bound of a closed node.
    closed_bound: Cost,
    seed: u64,
    certify: bool,
    loan: Loan,
    /// The bytes that it could have had at the start of the last turn.
    room: usize,
}

impl Tree {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            records: vec![Record::default()],
            waiting: BTreeMap::new(),
            urgent: vec![(0, Node::root())],
            waiting_bytes: 0,
            recorded_bytes: 0,
            spent: 0,
            closed_bound: Cost::MAX,
            seed: options.seed,
            certify: options.certify,
            loan: options.budget.lend_for_keeping(),
            room: usize::MAX,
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

    fn record_bytes(&self) -> usize {
        self.recorded_bytes + self.records.len() * size_of::<Record>()
    }

    pub(super) fn is_out_of_memory(&self) -> bool {
        self.record_bytes() > self.room - self.room / WAITING_FRACTION
    }

    /// Works for a turn, and returns what it spent.
    pub(super) fn search(&mut self, turn: &Turn, terms: &[Term]) -> Effort {
        let incumbent = turn.incumbent;
        let before = self.spent;
        let seed = self.seed;
        self.room = self.loan.room();

        let take = |tree: &mut Self| {
            let is_over = tree.spent - before >= turn.effort || tree.is_out_of_memory();
            if is_over || incumbent.is_done() {
                None
            } else {
                tree.take(incumbent.target())
            }
        };
        share(
            self,
            &mut vec![(); turn.threads],
            take,
            |(), (at, node)| (at, node.round(incumbent, terms, seed ^ at as u64)),
            |tree, (), (at, round)| tree.put(at, round),
        );

        self.loan.record(self.record_bytes() + self.waiting_bytes);
        self.spent - before
    }

    /// The next node that is not yet closed by its bound.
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

    fn put(
        &mut self,
        at: usize,
        Round {
            evidence,
            next,
            spent,
        }: Round,
    ) {
        self.spent += spent;
        self.record(at, evidence);
        let bound = self.records[at].bound;

        match next {
            Next::Closed => self.closed_bound = self.closed_bound.min(bound),
            Next::Continue(node) => self.urgent.push((at, node)),
            Next::Branch(pair, children) => {
                self.records[at].split = Some((pair, self.records.len()));
                for child in children {
                    let index = self.records.len();
                    self.records.push(Record {
                        bound,
                        parent: at,
                        ..Record::default()
                    });
                    if self.waiting_bytes > WAITING_BYTES.min(self.room / WAITING_FRACTION) {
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
        if !self.certify {
            evidence.part = None;
        }
        self.records[at].bound = self.records[at].bound.max(evidence.bound);
        self.replace_evidence(at, evidence);

        let parent = self.records[at].parent;
        if let Some((_, first)) = self.records[parent].split {
            let children = self.records[first..first + 2]
                .iter()
                .map(|child| child.evidence.bound);
            if children.min() >= Some(self.records[parent].evidence.bound) {
                self.replace_evidence(parent, Evidence::default());
            }
        }
    }

    fn replace_evidence(&mut self, at: usize, evidence: Evidence) {
        self.recorded_bytes += bytes(&evidence);
        self.recorded_bytes -= bytes(&std::mem::replace(&mut self.records[at].evidence, evidence));
    }

    /// The proof of `bound`, which is at most [`Tree::bound`]: the tree down to the first nodes
    /// that reach it on their own.
    pub(super) fn into_proof(mut self, kernel: &Kernel, bound: Cost) -> Proof {
        let mut nodes = Vec::new();
        let mut pending = vec![0];
        while let Some(at) = pending.pop() {
            let record = &mut self.records[at];
            match record.split {
                Some(((u, v), first)) if record.evidence.bound < bound => {
                    nodes.push(ProofNode::Split(u, v));
                    pending.extend([first + 1, first]);
                }
                _ => nodes.push(ProofNode::Leaf(
                    record.evidence.part.take().into_iter().collect(),
                )),
            }
        }

        // A root that reaches the bound needs no tree around it.
        match &mut nodes[..] {
            [ProofNode::Leaf(parts)] => {
                let parts = parts.drain(..).map(|part| Part { bound, ..part }).collect();
                Proof { bound, parts }
            }
            _ => Proof::new(kernel, bound, Rule::Branching { nodes }),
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
    let of_vectors: usize = vectors
        .iter()
        .map(|vector| LIST_BYTES + size_of_val(&vector[..]))
        .sum();
    of_vectors
        + cuts
            .iter()
            .map(|cut| LIST_BYTES + size_of_val(&cut.entries[..]))
            .sum::<usize>()
}
