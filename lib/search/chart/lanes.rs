//! The two kinds of number that a chart can hold, and their vectors.

use bytemuck::Pod;
use fearless_simd::prelude::*;
use fearless_simd::{f64x4, u16x16};

use crate::cost::Cost;

/// A cost in one lane of a vector. Every instruction set gives the same results.
pub(super) trait Lane: Pod + PartialOrd + Default {
    /// Lanes in a vector.
    const COUNT: usize;
    const INFINITE: Self;
    type Vector<S: Simd>: SimdBase<S, Element = Self>;

    /// A finite cost, rounded down to a number of `unit`s.
    fn below(cost: Cost, unit: Cost) -> Self;

    fn cost(self, unit: Cost) -> Cost;

    /// The sum of two settled lanes.
    fn plus(self, other: Self) -> Self;

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    /// The sum of two settled vectors.
    fn add<S: Simd>(left: Self::Vector<S>, right: Self::Vector<S>) -> Self::Vector<S>;

    /// Makes a sum fit to be stored and added to again.
    fn settle<S: Simd>(simd: S, sum: Self::Vector<S>) -> Self::Vector<S>;
}

/// The greatest finite value of a narrow lane. Greater ones are lowered to it, which keeps them
/// lower bounds; and the sum of two stays short of infinity, which so always means "impossible".
pub(super) const NARROW_CAP: u16 = u16::MAX / 2;

impl Lane for u16 {
    const COUNT: usize = 16;
    const INFINITE: Self = Self::MAX;
    type Vector<S: Simd> = u16x16<S>;

    #[inline]
    fn below(cost: Cost, unit: Cost) -> Self {
        (cost.0 / unit.0).min(NARROW_CAP.into()) as Self
    }

    #[inline]
    fn cost(self, unit: Cost) -> Cost {
        let finite = Cost(f64::from(self) * unit.0);
        std::hint::select_unpredictable(self == Self::INFINITE, Cost::INFINITE, finite)
    }

    #[inline]
    fn plus(self, other: Self) -> Self {
        self.saturating_add(other)
    }

    #[inline(always)]
    fn add<S: Simd>(left: u16x16<S>, right: u16x16<S>) -> u16x16<S> {
        left.saturating_add(right)
    }

    #[inline(always)]
    fn settle<S: Simd>(simd: S, sum: u16x16<S>) -> u16x16<S> {
        let impossible = sum.simd_eq(u16x16::splat(simd, Self::INFINITE));
        impossible.select(sum, sum.min(u16x16::splat(simd, NARROW_CAP)))
    }
}

/// Wide lanes round nothing, and have no use for a unit.
impl Lane for f64 {
    const COUNT: usize = 4;
    const INFINITE: Self = Self::INFINITY;
    type Vector<S: Simd> = f64x4<S>;

    #[inline]
    fn below(cost: Cost, _: Cost) -> Self {
        cost.0
    }

    #[inline]
    fn cost(self, _: Cost) -> Cost {
        Cost(self)
    }

    #[inline]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn add<S: Simd>(left: f64x4<S>, right: f64x4<S>) -> f64x4<S> {
        left + right
    }

    #[inline(always)]
    fn settle<S: Simd>(_: S, sum: f64x4<S>) -> f64x4<S> {
        sum
    }
}
