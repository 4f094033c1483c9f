//! What the engine needs of a weight: a complete commutative semiring (article, example 2.1).

use crate::cost::Cost;
use crate::limits::{Limit, Meter};

/// Sum and product are associative and commutative, the product distributes over the sum, and zero
/// absorbs even what is infinite. No sum or product of other elements is zero, so zero means that
/// there is no derivation.
pub(crate) trait Semiring: Clone {
    const ZERO: Self;

    /// Whether elements can grow on the heap, so that each product must be paid for.
    const GROWS: bool = false;

    /// The weight of a rule or an arc that has this finite cost.
    fn of(cost: Cost) -> Self;

    /// The same for a cost that may be infinite.
    #[inline]
    fn of_any(cost: Cost) -> Self {
        if cost.is_finite() {
            Self::of(cost)
        } else {
            Self::ZERO
        }
    }

    fn is_zero(&self) -> bool;

    fn add(&mut self, other: &Self);

    fn times(&self, other: &Self) -> Self;

    /// Brings the result of a few products and any number of sums back into its normal form.
    #[inline]
    fn settle(&mut self) {}

    /// How many machine words it keeps on the heap.
    #[inline]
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
