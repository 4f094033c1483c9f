//! The two kinds of number that a chart can hold, and their vectors.

use std::ops::Add;

use bytemuck::Pod;
use fearless_simd::prelude::*;
use fearless_simd::{f64x2, f64x4, u16x8, u16x16};

use crate::cost::Cost;

/// A cost in one lane of a vector. Every instruction set gives the same results.
pub(super) trait Lane: Pod + PartialOrd + Default {
    /// Lanes in a vector.
    const COUNT: usize;
    const INFINITE: Self;
    type Vector<S: Simd>: Vector<S, Element = Self>;
    /// Half as wide, for the longest spans, which have few starts.
    type HalfVector<S: Simd>: Vector<S, Element = Self>;
    /// Holds the sum of two settled lanes, which so needs no test for overflow.
    type Sum: Copy + PartialOrd + Add<Output = Self::Sum>;

    /// A finite cost, rounded down to a number of `unit`s.
    fn below(cost: Cost, unit: Cost) -> Self;

    fn widen(self) -> Self::Sum;

    fn cost(sum: Self::Sum, unit: Cost) -> Cost;
}

/// A vector of lanes.
pub(super) trait Vector<S: Simd>: SimdBase<S, Element: Lane> {
    /// Its lanes in memory.
    type Lanes: Pod;

    /// The sum of two settled vectors.
    fn plus(self, other: Self) -> Self;

    /// Makes a sum fit to be stored and added to again.
    fn settle(self, simd: S) -> Self;
}

#[inline(always)]
pub(in crate::front) fn lesser<T: PartialOrd>(one: T, other: T) -> T {
    if other < one { other } else { one }
}

/// The greatest finite value of a narrow lane. Greater ones are lowered to it, which keeps them
/// lower bounds; and the sum of two stays short of infinity, which so always means "impossible".
pub(super) const NARROW_CAP: u16 = u16::MAX / 2;

impl Lane for u16 {
    const COUNT: usize = 16;
    const INFINITE: Self = Self::MAX;
    type Vector<S: Simd> = u16x16<S>;
    type HalfVector<S: Simd> = u16x8<S>;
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
}

/// Wide lanes round nothing, and have no use for a unit.
impl Lane for f64 {
    const COUNT: usize = 4;
    const INFINITE: Self = Self::INFINITY;
    type Vector<S: Simd> = f64x4<S>;
    type HalfVector<S: Simd> = f64x2<S>;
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
}

macro_rules! vectors {
    ($bytes:literal, $narrow:ident, $wide:ident) => {
        impl<S: Simd> Vector<S> for $narrow<S> {
            type Lanes = [u16; $bytes / 2];

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.saturating_add(other)
            }

            #[inline(always)]
            fn settle(self, simd: S) -> Self {
                let impossible = self.simd_eq(Self::splat(simd, u16::INFINITE));
                impossible.select(self, self.min(Self::splat(simd, NARROW_CAP)))
            }
        }

        impl<S: Simd> Vector<S> for $wide<S> {
            type Lanes = [f64; $bytes / 8];

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self + other
            }

            #[inline(always)]
            fn settle(self, _: S) -> Self {
                self
            }
        }
    };
}

vectors!(32, u16x16, f64x4);
vectors!(16, u16x8, f64x2);

/// The costs of neighbouring spans, in `N` vectors.
#[derive(Clone, Copy)]
pub(super) struct Costs<S, V, const N: usize> {
    simd: S,
    vectors: [V; N],
}

impl<S: Simd, V: Vector<S>, const N: usize> Costs<S, V, N> {
    /// The number of lanes.
    pub(super) const WIDTH: usize = N * V::LEN;

    #[inline(always)]
    pub(super) fn splat(simd: S, cost: V::Element) -> Self {
        let vectors = [V::splat(simd, cost); N];
        Self { simd, vectors }
    }

    #[inline(always)]
    pub(super) fn impossible(simd: S) -> Self {
        Self::splat(simd, V::Element::INFINITE)
    }

    /// The lanes from `first` on.
    #[inline(always)]
    pub(super) fn load(simd: S, lanes: &[V::Element], first: usize) -> Self {
        let mut costs = Self::impossible(simd);
        let chunks = lanes[first..first + Self::WIDTH].chunks_exact(V::LEN);
        for (vector, lanes) in costs.vectors.iter_mut().zip(chunks) {
            *vector = V::from_slice(simd, lanes);
        }
        costs
    }

    #[inline(always)]
    pub(super) fn store(self, lanes: &mut [V::Element], first: usize) {
        let chunks = lanes[first..first + Self::WIDTH].chunks_exact_mut(V::LEN);
        for (vector, lanes) in self.vectors.iter().zip(chunks) {
            vector.store_slice(lanes);
        }
    }

    #[inline(always)]
    pub(super) fn plus(mut self, other: Self) -> Self {
        for index in 0..N {
            self.vectors[index] = self.vectors[index].plus(other.vectors[index]);
        }
        self
    }

    #[inline(always)]
    pub(super) fn min(mut self, other: Self) -> Self {
        for index in 0..N {
            self.vectors[index] = self.vectors[index].min(other.vectors[index]);
        }
        self
    }

    #[inline(always)]
    pub(super) fn max(mut self, other: Self) -> Self {
        for index in 0..N {
            self.vectors[index] = self.vectors[index].max(other.vectors[index]);
        }
        self
    }

    #[inline(always)]
    pub(super) fn settle(mut self) -> Self {
        for index in 0..N {
            self.vectors[index] = self.vectors[index].settle(self.simd);
        }
        self
    }

    #[inline(always)]
    pub(super) fn differ(self, other: Self) -> bool {
        let mut same = self.vectors[0].simd_eq(other.vectors[0]);
        for index in 1..N {
            same &= self.vectors[index].simd_eq(other.vectors[index]);
        }
        same.any_false()
    }
}
