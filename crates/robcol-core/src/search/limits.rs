//! The limits on a class of a kernel.
//!
//! There are two, the capacity and the class size. Both have one form: each vertex takes some
//! amount, and those of a class may add up to so much. A vertex that stands for several takes that
//! many of the class size, and an anchor none. The class size may also have a least, which each of
//! the k classes must reach.

use std::sync::Arc;

use super::{Kernel, Load};
use crate::{ClassLimit, Coloring};

/// What a class must obey, besides having no edge. [`Kernel::meets`] says what each limit rules
/// out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Limits {
    pub(super) capacity: Option<Limit>,
    pub(super) class_size: Option<Limit>,
    /// What every class takes of the class size at least. It is 0 if there is no class size.
    pub(super) least: u64,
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

    /// The least of the user's vertices in each of the k classes.
    #[inline]
    pub fn least_size(&self) -> i64 {
        self.limits.least as i64
    }

    /// The most that a class may leave unused of its class size.
    #[inline]
    pub fn spare_places(&self) -> i64 {
        self.room().count - self.least_size()
    }

    /// Whether its vertices are too few to give each class the least size. One that is below it needs
    /// another.
    pub fn is_underfull(&self) -> bool {
        let Some(limit) = self.class_size_limit() else {
            return false;
        };
        let least = self.limits.least;
        let total: u64 = limit.sizes.iter().sum();
        let small = limit.sizes.iter().filter(|&&count| count < least).count();
        let most_classes = self.vertex_count() - small.div_ceil(2);

        least > 0 && (total / least < self.colors as u64 || most_classes < self.colors)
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

    pub(super) fn are_met_by(&self, coloring: &Coloring, colors: usize) -> bool {
        let Self {
            capacity,
            class_size,
            least,
        } = self;
        if *least > 0 && coloring.class_count() < colors {
            return false;
        }

        capacity.iter().all(|limit| limit.is_met_by(coloring, 0))
            && class_size
                .iter()
                .all(|limit| limit.is_met_by(coloring, *least))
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
            least: self.least,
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

    fn is_met_by(&self, coloring: &Coloring, least: u64) -> bool {
        let mut loads = vec![0; coloring.class_count()];
        for (&color, size) in coloring.colors().iter().zip(self.sizes.iter()) {
            loads[color] += size;
        }
        loads
            .iter()
            .all(|load| (least..=self.capacity).contains(load))
    }
}
