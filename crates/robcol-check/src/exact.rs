//! Integers that cannot overflow unnoticed.

use std::ops::{Add, Mul, Sub};

use robcol_core::Cost;

use crate::verdict::{Verdict, ensure, refusal};

/// The value of a formula. An overflow anywhere in it surfaces in [`Exact::get`], which is the
/// only way to look at the value.
#[derive(Clone, Copy)]
pub(crate) struct Exact(Option<i128>);

pub(crate) fn exact(value: impl Into<Exact>) -> Exact {
    value.into()
}

impl Exact {
    #[inline]
    pub(crate) fn get(self) -> Verdict<i128> {
        self.0.ok_or_else(|| refusal("its numbers overflow"))
    }

    pub(crate) fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        terms.into_iter().fold(Self(Some(0)), Self::add)
    }

    /// The quotient rounded down, for a positive divisor.
    pub(crate) fn floor_div(self, divisor: impl Into<Self>) -> Self {
        self.with(divisor, i128::checked_div_euclid)
    }

    pub(crate) fn min(self, other: impl Into<Self>) -> Self {
        self.with(other, |a, b| Some(a.min(b)))
    }

    #[inline]
    fn with(self, other: impl Into<Self>, apply: fn(i128, i128) -> Option<i128>) -> Self {
        Self(self.0.zip(other.into().0).and_then(|(a, b)| apply(a, b)))
    }
}

/// 2^`exponent` as a numerator and a denominator.
pub(crate) fn power_of_two(exponent: i32) -> (Exact, Exact) {
    let power = Exact(2i128.checked_pow(exponent.unsigned_abs()));
    let one = Exact(Some(1));
    if exponent >= 0 {
        (power, one)
    } else {
        (one, power)
    }
}

/// Rigidities are whole, so `value / denominator` proves `bound` once it is above `bound − 1`.
pub(crate) fn reaches(value: Exact, denominator: Exact, bound: Cost) -> Verdict {
    let proved = ((value + denominator - 1i64).floor_div(denominator)).get()?;
    ensure(proved >= bound.into(), || {
        format!("it proves {proved} units, not {bound}")
    })
}

impl From<i128> for Exact {
    fn from(value: i128) -> Self {
        Self(Some(value))
    }
}

impl From<i64> for Exact {
    fn from(value: i64) -> Self {
        Self(Some(value.into()))
    }
}

impl From<u64> for Exact {
    fn from(value: u64) -> Self {
        Self(Some(value.into()))
    }
}

impl From<usize> for Exact {
    fn from(value: usize) -> Self {
        Self(value.try_into().ok())
    }
}

impl<T: Into<Exact>> Add<T> for Exact {
    type Output = Self;
    fn add(self, other: T) -> Self {
        self.with(other, i128::checked_add)
    }
}

impl<T: Into<Exact>> Sub<T> for Exact {
    type Output = Self;
    fn sub(self, other: T) -> Self {
        self.with(other, i128::checked_sub)
    }
}

impl<T: Into<Exact>> Mul<T> for Exact {
    type Output = Self;
    fn mul(self, other: T) -> Self {
        self.with(other, i128::checked_mul)
    }
}
