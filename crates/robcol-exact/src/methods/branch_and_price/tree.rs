//! One depth-first tree, which looks for colorings below a goal. Threads share its stack of open
//! nodes, and it can be paused and taken up again.

use robcol_check::Step;
use robcol_core::Cost;
use robcol_core::search::Effort;
use robcol_model::ModelError;

use super::branching::Choice;
use super::node::{Context, Next, Node, Worker};
use crate::workers::share;

/// Once the open nodes take this much, the search economizes.
const OPEN_BYTES: usize = 256 << 20;
/// They may take this fraction of the tree's room, and the records of a certificate the rest.
const OPEN_FRACTION: usize = 3;
/// What a step takes besides its duals.
const STEP_BYTES: usize = 160;

/// The steps of one node, and where those of its children are.
#[derive(Default)]
struct Record {
    steps: Vec<Step>,
    children: Option<usize>,
}

#[derive(Default)]
pub(super) struct Tree {
    pub(super) goal: Cost,
    /// Each with the index of its record. The last is next.
    open: Vec<(Node, usize)>,
    records: Vec<Record>,
    recorded_bytes: usize,
    pub(super) nodes: u64,
    pub(super) spent: Effort,
    failure: Option<ModelError>,
}

impl Tree {
    /// A tree whose root `worker` has just processed.
    pub(super) fn new(root: Next, worker: &mut Worker, context: &Context) -> Self {
        let mut tree = Self {
            goal: context.goal,
            records: vec![Record::default()],
            ..Self::default()
        };
        tree.take_in(root, 0, worker, context);
        tree
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.open.is_empty()
    }

    pub(super) fn bytes(&self) -> usize {
        self.recorded_bytes + self.open_bytes()
    }

    fn open_bytes(&self) -> usize {
        self.open.iter().map(|(node, _)| node.bytes()).sum()
    }

    /// Whether the records take more than their share of `room` bytes.
    pub(super) fn has_outgrown(&self, room: usize) -> bool {
        self.recorded_bytes > room - room / OPEN_FRACTION
    }

    /// Takes in what has become of the node of this record.
    fn take_in(&mut self, next: Next, record: usize, worker: &mut Worker, context: &Context) {
        self.spent += worker.take_spent();
        let dual_bytes = size_of::<i64>() * context.incumbent.kernel().vertex_count();
        self.recorded_bytes += worker.steps.len() * (dual_bytes + STEP_BYTES);
        self.records[record].steps.append(&mut worker.steps);
        self.nodes += u64::from(!matches!(next, Next::Continue(_)));

        match next {
            Next::Closed => {}
            Next::Continue(node) => self.open.push((node, record)),
            Next::Branch {
                choice:
                    Choice {
                        pair: (u, v),
                        together_first,
                    },
                together,
                apart,
            } => {
                let mut records = [0, 0];
                if context.certify {
                    records = [self.records.len(), self.records.len() + 1];
                    self.records[record]
                        .steps
                        .push(Step::Branch(u.into(), v.into()));
                    self.records[record].children = Some(records[0]);
                    self.records.extend([Record::default(), Record::default()]);
                }

                let together = (together, records[0]);
                let apart = (apart, records[1]);
                self.open.extend(if together_first {
                    [apart, together]
                } else {
                    [together, apart]
                });
            }
        }
    }

    /// Searches on, with one thread for each worker, until `effort` more is spent or the records
    /// have outgrown `room` bytes.
    pub(super) fn search(
        &mut self,
        workers: &mut [Worker],
        context: &Context,
        effort: Effort,
        room: usize,
    ) -> Result<(), ModelError> {
        let end = self.spent.saturating_add(effort);
        let take = |tree: &mut Self| {
            let is_used_up = tree.spent >= end || tree.has_outgrown(room);
            if is_used_up || tree.failure.is_some() || context.is_over() {
                return None;
            }
            let (node, record) = tree.open.pop()?;
            let thrifty = tree.open_bytes() > (room / OPEN_FRACTION).min(OPEN_BYTES);
            Some((node, record, thrifty))
        };

        share(
            self,
            workers,
            take,
            |worker, (node, record, thrifty)| (worker.process(node, context, thrifty), record),
            |tree, worker, (next, record)| match next {
                Ok(next) => tree.take_in(next, record, worker, context),
                Err(error) => tree.failure = Some(error),
            },
        );
        self.failure.take().map_or(Ok(()), Err)
    }

    /// The steps in the certificate's order: depth first, `together` before `apart`.
    pub(super) fn into_steps(mut self) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut pending = vec![0];
        while let Some(at) = pending.pop() {
            steps.append(&mut self.records[at].steps);
            if let Some(together) = self.records[at].children {
                pending.extend([together + 1, together]);
            }
        }
        steps
    }
}
