//! How many vertices a class may have, and what follows where that makes the classes equal.
//!
//! Equal sizes fix the number of same-colored pairs. Adding one constant to every penalty then
//! changes every rigidity alike, and that is why penalties may be negative there.

use std::ops::RangeInclusive;

use crate::{Cost, Decimal, Instance, RulesError};

/// How many vertices each class may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClassSize {
    /// Any number.
    #[default]
    Any,
    /// Up to this many, which is at least 1.
    AtMost(usize),
    /// From the first number to the second, in each of the k classes. With a least from 1, no color
    /// goes unused.
    Between(usize, usize),
    /// The sizes of the k classes differ by at most one.
    Equal,
}

impl ClassSize {
    /// The most, if it states one. That of [`ClassSize::Equal`] is among
    /// [`Instance::class_sizes`].
    pub fn most(self) -> Option<usize> {
        match self {
            Self::Any | Self::Equal => None,
            Self::AtMost(most) | Self::Between(_, most) => Some(most),
        }
    }

    /// Whether it can ask for vertices in every class. A coloring with k colors then need not be
    /// one with more, nor color a subgraph.
    pub fn has_least(self) -> bool {
        matches!(self, Self::Between(1.., _) | Self::Equal)
    }

    /// Its one form among those of the same meaning, unless no class could keep to it.
    #[doc(hidden)]
    pub fn checked(self) -> Result<Self, RulesError> {
        match self {
            Self::AtMost(0) | Self::Between(_, 0) => Err(RulesError::NoClassSize),
            Self::Between(least, most) if least > most => {
                Err(RulesError::LeastAboveMost { least, most })
            }
            Self::Between(0, most) => Ok(Self::AtMost(most)),
            other => Ok(other),
        }
    }
}

impl Instance {
    /// The least and the most vertices in a class, by the class size at this k.
    pub fn class_sizes(&self) -> RangeInclusive<usize> {
        let n = self.vertex_count();
        let k = self.colors();
        match self.rules.class_size {
            ClassSize::Any => 0..=usize::MAX,
            ClassSize::AtMost(most) => 0..=most,
            ClassSize::Between(least, most) => least..=most,
            ClassSize::Equal => n / k..=n.div_ceil(k),
        }
    }

    /// Whether it has a class size under which the k classes differ by at most one vertex.
    pub fn has_equal_sizes(&self) -> bool {
        // One class has what the others leave.
        let (least, most) = self.class_sizes().into_inner();
        let others = self.colors() - 1;
        let left_by = |size: usize| {
            self.vertex_count()
                .saturating_sub(others.saturating_mul(size))
        };
        let smallest = least.max(left_by(most));
        let largest = most.min(left_by(least));

        self.rules.class_size != ClassSize::Any && largest <= smallest.saturating_add(1)
    }

    /// The same problem without a least class size, which holds for every k and every subgraph.
    #[doc(hidden)]
    pub fn without_least_size(mut self) -> Self {
        let most = self.rules.class_size.most();
        self.rules.class_size = most.map_or(ClassSize::Any, ClassSize::AtMost);
        self
    }

    /// The number of same-colored pairs, if the classes have equal sizes.
    #[doc(hidden)]
    pub fn pairs_in_equal_classes(&self) -> usize {
        let n = self.vertex_count();
        let size = n / self.colors();
        let larger_classes = n % self.colors();
        self.colors() * (size * size.saturating_sub(1) / 2) + larger_classes * size
    }

    /// Whether some penalty is below 0.
    pub fn has_negative_penalties(&self) -> bool {
        self.kernel.lowest_penalty() < 0
    }

    /// Refuses negative penalties, unless the classes have [equal sizes](Instance::has_equal_sizes).
    /// Whatever searches, models or checks does this itself.
    pub fn check_signs(&self) -> Result<(), RulesError> {
        if !self.has_equal_sizes() && self.has_negative_penalties() {
            return Err(RulesError::NegativePenalty);
        }
        Ok(())
    }

    /// The lower bound that takes no search: 0, or with negative penalties the lowest one for every
    /// same-colored pair.
    pub fn rigidity_floor(&self) -> Cost {
        self.kernel.lowest_penalty() * self.pairs_in_equal_classes() as Cost
    }

    /// [`Instance::rigidity_floor`], by the penalties as they were given.
    #[doc(hidden)]
    pub fn exact_rigidity_floor(&self) -> Decimal {
        let listed = (0..self.vertex_count()).flat_map(|v| self.exact_listed(v));
        let unlisted = self.exact_product().0.min(0.into());
        let lowest = listed
            .map(|(_, penalty)| penalty)
            .fold(unlisted, Decimal::min);
        lowest.times(self.pairs_in_equal_classes() as u64)
    }
}
