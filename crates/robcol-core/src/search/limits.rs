//! The limits on a class of a kernel.
//!
//! There are two, the capacity and the class size. Both have one form: each vertex takes some
//! amount, and those of a class may add up to so much. A vertex that stands for several takes that
//! many of the class size, and an anchor none.

use std::sync::Arc;

use super::{Kernel, Load};
use crate::{ClassLimit, Coloring};

/// What a class must obey, besides having no edge. [`Kernel::meets`] says what each limit rules
/// out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Limits {
    pub(super) capacity: Option<Limit>,
    pub(super) class_size: Option<Limit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Limit {
    pub(super) sizes: Arc<[u64]>,
    pub(super) capacity: u64,
}

impl Kernel {
    /// The capacity of every class, if there is one.
    #[inline]
    pub fn capacity_limit(&self) -> Option<ClassLimit<'_>> {
        self.limits.capacity.as_ref().map(Limit::borrowed)
    }

    /// The most of the user's vertices in a class, if there is a most.
    #[inline]
    pub fn class_size_limit(&self) -> Option<ClassLimit<'_>> {
        self.limits.class_size.as_ref().map(Limit::borrowed)
    }

    /// The capacity and then the class size, as far as it has them.
    pub fn class_limits(&self) -> impl Iterator<Item = ClassLimit<'_>> {
        [self.capacity_limit(), self.class_size_limit()]
            .into_iter()
            .flatten()
    }

    /// Whether it has either limit.
    #[inline]
    pub fn is_limited(&self) -> bool {
        self.limits.capacity.is_some() || self.limits.class_size.is_some()
    }

    /// Whether each vertex would fit in a class of its own.
    pub fn holds_each(&self) -> bool {
        self.class_limits().all(ClassLimit::holds_each)
    }

    /// What `v` takes of a class.
    #[inline]
    pub fn load(&self, v: usize) -> Load {
        self.limits.measure(|limit| limit.sizes[v])
    }

    /// The room of an empty class.
    #[inline]
    pub fn room(&self) -> Load {
        self.limits.measure(|limit| limit.capacity)
    }
}

impl Limits {
    #[inline]
    fn measure(&self, amount: impl Fn(&Limit) -> u64) -> Load {
        let signed = |limit: &Limit| amount(limit).try_into().unwrap_or(i64::MAX);
        Load {
            size: self.capacity.as_ref().map_or(0, signed),
            count: self.class_size.as_ref().map_or(0, signed),
        }
    }

    pub(super) fn are_met_by(&self, coloring: &Coloring) -> bool {
        let Self {
            capacity,
            class_size,
        } = self;
        let mut all = capacity.iter().chain(class_size);
        all.all(|limit| limit.is_met_by(coloring))
    }

    /// The limits on a kernel whose vertices are these groups.
    pub(super) fn for_groups<'a>(&self, groups: impl Iterator<Item = &'a [usize]> + Clone) -> Self {
        let merged = |limit: &Limit| Limit {
            sizes: groups
                .clone()
                .map(|members| limit.borrowed().load(members))
                .collect(),
            capacity: limit.capacity,
        };
        Self {
            capacity: self.capacity.as_ref().map(merged),
            class_size: self.class_size.as_ref().map(merged),
        }
    }
}

impl Limit {
    #[inline]
    fn borrowed(&self) -> ClassLimit<'_> {
        ClassLimit {
            sizes: &self.sizes,
            capacity: self.capacity,
        }
    }

    fn is_met_by(&self, coloring: &Coloring) -> bool {
        let mut loads = vec![0; coloring.class_count()];
        for (&color, size) in coloring.colors().iter().zip(self.sizes.iter()) {
            loads[color] += size;
        }
        loads.iter().all(|&load| load <= self.capacity)
    }
}
