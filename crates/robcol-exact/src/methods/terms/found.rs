//! Where the terms of one kernel are left for the other methods.

use std::sync::{Arc, Mutex};

use super::sum::Term;
use crate::workers::lock;

/// The terms of the best sum so far, of those whose entries are all 1. Clones share them.
#[derive(Clone, Default)]
pub(crate) struct FoundTerms(Arc<Mutex<Arc<[Term]>>>);

impl FoundTerms {
    pub(crate) fn get(&self) -> Arc<[Term]> {
        lock(&self.0).clone()
    }

    pub(super) fn replace<'a>(&self, terms: impl Iterator<Item = &'a Term>) {
        let is_set = |term: &&Term| term.entries.iter().all(|&(_, entry)| entry == 1);
        *lock(&self.0) = terms.filter(is_set).cloned().collect();
    }
}
