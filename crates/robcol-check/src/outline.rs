//! The shape of a tree that branches on pairs of vertices and is written in depth-first order.
//!
//! It is checked before any arithmetic, so a tree with an open branch is refused at once. It also
//! says where each subtree starts, so that threads can take subtrees apart.

use robcol_core::Decision;

use crate::verdict::{Verdict, ensure, located, refusal};

/// What an item of the tree does to the node in hand.
pub(crate) enum Effect {
    /// First the two vertices are together, then apart.
    Split(usize, usize),
    Keep,
    Close,
}

/// An item's last decision, and the index of the split that made it.
type Origin = Option<(Decision, usize)>;

pub(crate) struct Outline {
    origins: Vec<Origin>,
    /// For a split, the index at which its `apart` child starts.
    second_child: Vec<usize>,
}

impl Outline {
    /// `kind` is what messages call an item, and `n` is the number of vertices.
    pub(crate) fn new(
        effects: impl Iterator<Item = Effect>,
        kind: &str,
        n: usize,
    ) -> Verdict<Self> {
        let mut outline = Self {
            origins: Vec::new(),
            second_child: Vec::new(),
        };
        let mut open = vec![None];
        for (index, effect) in effects.enumerate() {
            located(outline.add(effect, &mut open, n), kind, index)?;
        }
        ensure(open.is_empty(), || {
            format!("the {kind}s end with {} branches still open", open.len())
        })?;
        Ok(outline)
    }

    fn add(&mut self, effect: Effect, open: &mut Vec<Origin>, n: usize) -> Verdict {
        let index = self.origins.len();
        let origin = open
            .pop()
            .ok_or_else(|| refusal("every branch is already closed"))?;

        self.origins.push(origin);
        self.second_child.push(usize::MAX);
        if let Some((decision, split)) = origin
            && !decision.together
        {
            self.second_child[split] = self.second_child[split].min(index);
        }

        match effect {
            Effect::Split(u, v) => {
                ensure(u < n && v < n && u != v, || {
                    "it needs two vertices of the part".into()
                })?;
                for together in [false, true] {
                    open.push(Some((Decision { u, v, together }, index)));
                }
            }
            Effect::Keep => open.push(origin),
            Effect::Close => {}
        }
        Ok(())
    }

    pub(crate) fn second_child(&self, split: usize) -> usize {
        self.second_child[split]
    }

    /// The decisions on the way from the root to an item.
    pub(crate) fn decisions(&self, index: usize) -> Vec<Decision> {
        std::iter::successors(self.origins[index], |&(_, split)| self.origins[split])
            .map(|(decision, _)| decision)
            .collect()
    }
}
