//! One depth-first tree, which looks for colorings below a goal. Threads share its stack of open
//! nodes, and it can be paused and taken up again.

use robcol_check::Step;
use robcol_core::Cost;
use robcol_model::ModelError;

use super::node::{Context, Next, Node, Worker};
use crate::workers::share;

/// Once the open nodes take this much, the search economizes.
const OPEN_BYTES: usize = 256 << 20;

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
    pub(super) recorded_bytes: usize,
    pub(super) nodes: u64,
    pub(super) work: u64,
    failure: Option<ModelError>,
}

impl Tree {
    /// A tree whose root `worker` has just processed.
    pub(super) fn new(root: Next, worker: &mut Worker, context: &Context) -> Self {
        let mut tree =
            Self { goal: context.goal, records: vec![Record::default()], ..Self::default() };
        tree.take_in(root, 0, worker, context);
        tree
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.open.is_empty()
    }

    fn take_in(&mut self, next: Next, record: usize, worker: &mut Worker, context: &Context) {
        self.work += worker.take_work();
        self.recorded_bytes +=
            worker.steps.len() * (8 * context.incumbent.instance().vertex_count() + 160);
        self.records[record].steps.append(&mut worker.steps);
        self.nodes += u64::from(!matches!(next, Next::Continue(_)));
        match next {
            Next::Closed => {}
            Next::Continue(node) => self.open.push((node, record)),
            Next::Branch((u, v), [together, apart], together_first) => {
                let mut records = [0, 0];
                if context.certify {
                    records = [self.records.len(), self.records.len() + 1];
                    self.records[record].steps.push(Step::Branch(u.into(), v.into()));
                    self.records[record].children = Some(records[0]);
                    self.records.extend([Record::default(), Record::default()]);
                }
                let (together, apart) = ((together, records[0]), (apart, records[1]));
                self.open.extend(if together_first {
                    [apart, together]
                } else {
                    [together, apart]
                });
            }
        }
    }

    /// Searches on, with one thread for each worker, until `effort` more is spent or the records
    /// take `memory` bytes.
    pub(super) fn search(
        &mut self,
        workers: &mut [Worker],
        context: &Context,
        effort: u64,
        memory: usize,
    ) -> Result<(), ModelError> {
        let end = self.work.saturating_add(effort);
        let take = |tree: &mut Self| {
            let spent = tree.work >= end || tree.recorded_bytes > memory;
            if spent || tree.failure.is_some() || context.is_over() {
                return None;
            }
            let (node, record) = tree.open.pop()?;
            let held: usize = tree.open.iter().map(|(node, _)| node.bytes()).sum();
            Some((node, record, held > memory.min(OPEN_BYTES)))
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
        let (mut steps, mut pending) = (Vec::new(), vec![0]);
        while let Some(at) = pending.pop() {
            steps.append(&mut self.records[at].steps);
            pending
                .extend(self.records[at].children.into_iter().flat_map(|first| [first + 1, first]));
        }
        steps
    }
}
