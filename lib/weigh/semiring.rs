//! The complete commutative semirings of the article's example 2.1. Numbers are kept as costs,
//! which for probabilities means in log space.

use super::newton;
use super::system::System;
use crate::cost::Cost;
use crate::limits::{Limit, Meter};

/// Sum and product are associative and commutative, the product distributes over the sum, and zero
/// absorbs even what is infinite. No sum or product of other elements is zero, so zero means that
/// there is no derivation.
pub(super) trait Semiring: Clone + PartialEq {
    const ZERO: Self;

    /// The weight of a rule or an arc that has this finite cost.
    fn of(cost: Cost) -> Self;

    fn add(&mut self, other: &Self);

    fn times(&self, other: &Self) -> Self;

    /// The least solution of a system that is strongly connected, and in which no unknown is zero.
    fn solve(system: &System<Self>, meter: &mut Meter) -> Result<Vec<Self>, Limit>;

    fn one() -> Self {
        Self::of(Cost::ZERO)
    }

    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }

    /// How many machine words it keeps on the heap.
    fn size(&self) -> usize {
        0
    }

    /// The product, paid for beforehand, since numbers can double in length with each.
    #[inline]
    fn metered_times(&self, other: &Self, meter: &mut Meter) -> Result<Self, Limit> {
        if self.size() + other.size() > 0 {
            meter.look_up((self.size() + 1) * (other.size() + 1) / 4);
            meter.check()?;
        }
        Ok(self.times(other))
    }
}

impl Semiring for bool {
    const ZERO: Self = false;

    fn of(_: Cost) -> Self {
        true
    }

    fn add(&mut self, other: &Self) {
        *self |= other;
    }

    fn times(&self, other: &Self) -> Self {
        self & other
    }

    fn solve(system: &System<Self>, _: &mut Meter) -> Result<Vec<Self>, Limit> {
        Ok(vec![true; system.len()])
    }
}

/// A weight w ≥ 0 as its cost −ln w, which is −∞ if the weight is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Probability(pub(super) Cost);

impl Probability {
    pub(super) const DIVERGENT: Self = Self(Cost(f64::NEG_INFINITY));

    /// A weight smaller than another by this cost changes none of its digits.
    const NEGLIGIBLE: f64 = 50.0;
}

impl Semiring for Probability {
    const ZERO: Self = Self(Cost::INFINITE);

    fn of(cost: Cost) -> Self {
        Self(cost)
    }

    #[inline]
    fn add(&mut self, &Self(other): &Self) {
        let difference = (self.0 - other).0.abs();
        self.0 = self.0.min(other);
        if difference < Self::NEGLIGIBLE {
            self.0.0 -= (-difference).exp().ln_1p();
        }
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        Self(product(self.0, other.0))
    }

    fn solve(system: &System<Self>, meter: &mut Meter) -> Result<Vec<Self>, Limit> {
        newton::solve(system, meter)
    }
}

/// The least cost: the tropical semiring and, read as a probability, the Viterbi semiring.
///
/// Costs may be negative here. That makes it the arctic semiring too, with every sign turned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Least<const NEGATED: bool>(pub(super) Cost);

pub(super) type Tropical = Least<false>;
pub(super) type Arctic = Least<true>;

impl<const NEGATED: bool> Least<NEGATED> {
    /// What a cycle of negative cost gives.
    const UNBOUNDED: Self = Self(Cost(f64::NEG_INFINITY));
}

impl<const NEGATED: bool> Semiring for Least<NEGATED> {
    const ZERO: Self = Self(Cost::INFINITE);

    fn of(cost: Cost) -> Self {
        Self(if NEGATED { Cost::ZERO - cost } else { cost })
    }

    fn add(&mut self, other: &Self) {
        self.0 = self.0.min(other.0);
    }

    fn times(&self, other: &Self) -> Self {
        Self(product(self.0, other.0))
    }

    /// Bellman and Ford's algorithm. Unless a cycle lowers the cost, the best derivation repeats no
    /// unknown on a branch, so it is found within as many rounds as there are unknowns.
    fn solve(system: &System<Self>, meter: &mut Meter) -> Result<Vec<Self>, Limit> {
        let mut values = system.constants.clone();
        for _ in 0..=system.len() {
            meter.look_up(system.terms.len());
            meter.check()?;
            let mut has_changed = false;
            for term in &system.terms {
                let offer = term.at(&values);
                let value = &mut values[term.owner.index()];
                has_changed |= offer.0 < value.0;
                value.add(&offer);
            }
            if values.contains(&Self::UNBOUNDED) {
                break;
            }
            if !has_changed {
                return Ok(values);
            }
        }
        Ok(vec![Self::UNBOUNDED; system.len()])
    }
}

/// The sum of two costs, in which what is impossible outweighs what is unbounded.
#[inline]
fn product(left: Cost, right: Cost) -> Cost {
    let sum = left + right;
    if sum.0.is_nan() { Cost::INFINITE } else { sum }
}
