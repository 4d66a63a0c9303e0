//! The memory of one search, which all its blocks, methods and nested searches borrow from.
//!
//! Half is for tables that last one turn. The other half is for what methods keep between turns,
//! such as trees and proofs. So whatever those grow to, the annealer still has room.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The bytes that a search's tables and trees may take. Clones share it.
#[derive(Clone, Debug)]
pub struct Budget {
    for_turns: Arc<Pool>,
    for_keeping: Arc<Pool>,
}

#[derive(Debug)]
struct Pool {
    size: usize,
    lent: AtomicUsize,
}

/// Bytes that count against the budget until this is dropped.
#[derive(Debug)]
pub(crate) struct Loan {
    pool: Arc<Pool>,
    bytes: usize,
}

impl Budget {
    /// A budget of this many bytes in all.
    pub fn new(bytes: usize) -> Self {
        let half = || {
            Arc::new(Pool {
                size: bytes / 2,
                lent: AtomicUsize::new(0),
            })
        };
        Self {
            for_turns: half(),
            for_keeping: half(),
        }
    }

    /// How many tables of this size a turn can have, if no other turn has any.
    pub fn tables_that_fit(&self, bytes: usize) -> usize {
        self.for_turns.size / bytes.max(1)
    }

    /// An empty loan, to be given back at the end of the turn.
    pub(crate) fn lend_for_turn(&self) -> Loan {
        Loan {
            pool: self.for_turns.clone(),
            bytes: 0,
        }
    }

    /// An empty loan, which a method may keep.
    pub(crate) fn lend_for_keeping(&self) -> Loan {
        Loan {
            pool: self.for_keeping.clone(),
            bytes: 0,
        }
    }
}

impl Loan {
    /// What it could grow to at present.
    pub(crate) fn room(&self) -> usize {
        let to_others = self.pool.lent.load(Relaxed) - self.bytes;
        self.pool.size.saturating_sub(to_others)
    }

    /// Becomes this large if there is room, and tells whether there was.
    pub(crate) fn try_resize(&mut self, bytes: usize) -> bool {
        let resized = |lent: usize| {
            let total = (lent - self.bytes).checked_add(bytes)?;
            (total <= self.pool.size || bytes <= self.bytes).then_some(total)
        };
        let has_room = self
            .pool
            .lent
            .fetch_update(Relaxed, Relaxed, resized)
            .is_ok();
        if has_room {
            self.bytes = bytes;
        }
        has_room
    }

    /// Becomes the size of up to `count` tables, and returns how many that is.
    pub(crate) fn resize_for_tables(&mut self, count: usize, table_bytes: usize) -> usize {
        (1..=count)
            .rev()
            .find(|&tables| self.try_resize(tables * table_bytes))
            .unwrap_or(0)
    }

    /// Books what is already in use, whether there is room or not.
    pub(crate) fn record(&mut self, bytes: usize) {
        self.pool.lent.fetch_add(bytes, Relaxed);
        self.pool.lent.fetch_sub(self.bytes, Relaxed);
        self.bytes = bytes;
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        self.record(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loans_together_stay_within_their_half_until_they_are_given_back() {
        let budget = Budget::new(2_000);
        let mut tree = budget.lend_for_keeping();
        let mut proof = budget.clone().lend_for_keeping();
        assert!(tree.try_resize(700));
        assert!(!proof.try_resize(400));
        assert_eq!((tree.room(), proof.room()), (1_000, 300));

        // What is kept leaves a turn its tables.
        assert_eq!(budget.lend_for_turn().resize_for_tables(4, 300), 3);

        tree.record(1_200);
        assert_eq!(proof.room(), 0);
        drop(tree);
        assert!(proof.try_resize(1_000));
    }
}
