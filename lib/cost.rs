//! Costs: the one scale on which every kind of weight is ranked.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub};

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// An element of the tropical semiring: lower is better, and costs add up along a derivation.
/// A probability p has the cost −ln p. Never NaN.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(transparent)]
#[serde(transparent)]
pub(crate) struct Cost(pub(crate) f64);

impl Cost {
    pub(crate) const ZERO: Self = Self(0.0);
    /// The cost of what is impossible.
    pub(crate) const INFINITE: Self = Self(f64::INFINITY);

    pub(crate) fn of_probability(probability: f64) -> Self {
        // Subtracting from zero keeps the cost of 1 from being −0.
        Self(0.0 - probability.ln())
    }

    #[inline]
    pub(crate) fn is_finite(self) -> bool {
        self.0 < f64::INFINITY
    }
}

impl Eq for Cost {}

impl Ord for Cost {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.0 < other.0 {
            Ordering::Less
        } else if self.0 > other.0 {
            Ordering::Greater
        } else {
            Ordering::Equal
        }
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        Self(if self.0 > other.0 { self.0 } else { other.0 })
    }

    /// It is `self` if `other` is no number.
    #[inline]
    fn min(self, other: Self) -> Self {
        Self(if other.0 < self.0 { other.0 } else { self.0 })
    }
}

impl PartialOrd for Cost {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    // The defaults would go through `cmp`, and branch where one instruction will do.

    #[inline]
    fn lt(&self, other: &Self) -> bool {
        self.0 < other.0
    }

    #[inline]
    fn le(&self, other: &Self) -> bool {
        self.0 <= other.0
    }

    #[inline]
    fn gt(&self, other: &Self) -> bool {
        self.0 > other.0
    }

    #[inline]
    fn ge(&self, other: &Self) -> bool {
        self.0 >= other.0
    }
}

impl Add for Cost {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Cost {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Cost {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::ZERO, Add::add)
    }
}
