//! The two kinds of number that a chart can hold, and their vectors.

use std::ops::Add;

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
    /// Holds the sum of two settled lanes, which so needs no test for overflow.
    type Sum: Copy + PartialOrd + Add<Output = Self::Sum>;

    /// A finite cost, rounded down to a number of `unit`s.
    fn below(cost: Cost, unit: Cost) -> Self;

    fn widen(self) -> Self::Sum;

    fn cost(sum: Self::Sum, unit: Cost) -> Cost;

    /// The sum of two settled vectors.
    fn add<S: Simd>(left: Self::Vector<S>, right: Self::Vector<S>) -> Self::Vector<S>;

    /// Makes a sum fit to be stored and added to again.
    fn settle<S: Simd>(simd: S, sum: Self::Vector<S>) -> Self::Vector<S>;
}

#[inline(always)]
pub(super) fn lesser<T: PartialOrd>(one: T, other: T) -> T {
    if other < one { other } else { one }
}

/// The greatest finite value of a narrow lane. Greater ones are lowered to it, which keeps them
/// lower bounds; and the sum of two stays short of infinity, which so always means "impossible".
pub(super) const NARROW_CAP: u16 = u16::MAX / 2;

impl Lane for u16 {
    const COUNT: usize = 16;
    const INFINITE: Self = Self::MAX;
    type Vector<S: Simd> = u16x16<S>;
    type Sum = u32;

    #[inline]
    fn below(cost: Cost, unit: Cost) -> Self {
        (cost.0 / unit.0).min(NARROW_CAP.into()) as Self
    }

    #[inline]
    fn widen(self) -> u32 {
        self.into()
    }

    #[inline]
    fn cost(sum: u32, unit: Cost) -> Cost {
        // A look-up, because a branch here could not be predicted.
        let penalty = [0.0, f64::INFINITY][usize::from(sum >= Self::INFINITE.into())];
        Cost(f64::from(sum) * unit.0 + penalty)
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
    type Sum = f64;

    #[inline]
    fn below(cost: Cost, _: Cost) -> Self {
        cost.0
    }

    #[inline]
    fn widen(self) -> f64 {
        self
    }

    #[inline]
    fn cost(sum: f64, _: Cost) -> Cost {
        Cost(sum)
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

#[inline(always)]
pub(super) fn load<S: Simd, L: Lane, const N: usize>(simd: S, lanes: &[L]) -> [L::Vector<S>; N] {
    let mut vectors = [L::Vector::splat(simd, L::INFINITE); N];
    for (vector, lanes) in vectors
        .iter_mut()
        .zip(lanes[..N * L::COUNT].chunks_exact(L::COUNT))
    {
        *vector = L::Vector::from_slice(simd, lanes);
    }
    vectors
}

#[inline(always)]
pub(super) fn store<S: Simd, L: Lane, const N: usize>(vectors: [L::Vector<S>; N], lanes: &mut [L]) {
    for (vector, lanes) in vectors
        .iter()
        .zip(lanes[..N * L::COUNT].chunks_exact_mut(L::COUNT))
    {
        vector.store_slice(lanes);
    }
}

#[inline(always)]
pub(super) fn differ<S: Simd, L: Lane, const N: usize>(
    these: [L::Vector<S>; N],
    those: [L::Vector<S>; N],
) -> bool {
    let mut same = these[0].simd_eq(those[0]);
    for vector in 1..N {
        same &= these[vector].simd_eq(those[vector]);
    }
    same.any_false()
}
