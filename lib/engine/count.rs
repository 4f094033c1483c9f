//! The semiring that counts derivations: the natural numbers, exactly, and infinity.

use std::borrow::Cow;
use std::fmt::{self, Display};

use num_bigint::BigUint;

use super::semiring::Semiring;
use super::system::{Solution, Solve, System};
use crate::cost::Cost;
use crate::limits::{Limit, Meter};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Count {
    Small(u64),
    /// Too great to be small.
    Big(Box<BigUint>),
    Infinite,
}

impl Count {
    fn finite(&self) -> Option<Cow<'_, BigUint>> {
        match self {
            Self::Small(count) => Some(Cow::Owned((*count).into())),
            Self::Big(count) => Some(Cow::Borrowed(count)),
            Self::Infinite => None,
        }
    }

    /// Applies an operation whose result is not small.
    fn combine(&self, other: &Self, operation: impl Fn(&BigUint, &BigUint) -> BigUint) -> Self {
        match (self.finite(), other.finite()) {
            (Some(left), Some(right)) => Self::Big(Box::new(operation(&left, &right))),
            _ => Self::Infinite,
        }
    }
}

impl Semiring for Count {
    const ZERO: Self = Self::Small(0);
    const GROWS: bool = true;

    fn of(_: Cost) -> Self {
        Self::Small(1)
    }

    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }

    fn add(&mut self, other: &Self) {
        match (&mut *self, other) {
            (Self::Small(left), Self::Small(right)) if left.checked_add(*right).is_some() => {
                *left += right
            }
            (Self::Big(left), Self::Big(right)) => **left += &**right,
            _ => *self = self.combine(other, |left, right| left + right),
        }
    }

    fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Small(left), Self::Small(right)) if left.checked_mul(*right).is_some() => {
                Self::Small(left * right)
            }
            (Self::Small(0), _) | (_, Self::Small(0)) => Self::ZERO,
            _ => self.combine(other, |left, right| left * right),
        }
    }

    fn size(&self) -> usize {
        match self {
            Self::Big(count) => {
                size_of::<BigUint>() / size_of::<u64>() + count.iter_u64_digits().len()
            }
            Self::Small(_) | Self::Infinite => 0,
        }
    }
}

impl Solve for Count {
    /// Every unknown has a derivation and lies on a cycle, which can be taken any number of times.
    fn solve(system: &System<Self>, _: &mut Meter) -> Result<Solution<Self>, Limit> {
        Ok(Solution::exact(vec![Self::Infinite; system.len()]))
    }
}

impl Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.finite() {
            Some(count) => count.fmt(formatter),
            None => formatter.write_str("infinite"),
        }
    }
}
