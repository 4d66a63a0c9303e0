//! What vertices take of a class, under both kinds of limit at once.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};

/// What some vertices take of a class, or the room that a class has left. A field for which the
/// kernel has no limit is 0 in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Load {
    /// This counts against the capacity.
    pub size: i64,
    /// This counts against the class size.
    pub count: i64,
}

impl Load {
    /// Nothing at all.
    pub const ZERO: Self = Self { size: 0, count: 0 };

    /// Whether there is room for it.
    #[inline(always)]
    pub fn fits(self, room: Self) -> bool {
        (self.size <= room.size) & (self.count <= room.count)
    }

    /// Whether it fits, and then leaves no more places of the class size than may be spare.
    #[inline(always)]
    pub fn settles_in(self, room: Self, spare_places: i64) -> bool {
        self.fits(room) & (room.count - self.count <= spare_places)
    }
}

impl Add for Load {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            size: self.size + other.size,
            count: self.count + other.count,
        }
    }
}

impl Neg for Load {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            size: -self.size,
            count: -self.count,
        }
    }
}

impl Sub for Load {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl AddAssign for Load {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Load {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Sum for Load {
    #[inline(always)]
    fn sum<I: Iterator<Item = Self>>(loads: I) -> Self {
        loads.fold(Self::ZERO, Add::add)
    }
}
