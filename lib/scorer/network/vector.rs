//! Arithmetic on vectors of 16 numbers. The length of every row in the network is a multiple of it.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

pub(in crate::scorer) const LANES: usize = 16;

pub(super) type Lanes = [f32; LANES];

#[inline(always)]
pub(super) fn lanes(row: &[f32]) -> &[Lanes] {
    row.as_chunks().0
}

#[inline(always)]
pub(super) fn lanes_mut(row: &mut [f32]) -> &mut [Lanes] {
    row.as_chunks_mut().0
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, lanes: &Lanes) -> f32x16<S> {
    f32x16::load_array_ref(simd, lanes)
}

#[inline(always)]
pub(super) fn add_to<S: Simd>(sum: &mut Lanes, term: f32x16<S>) {
    (load(term.simd, sum) + term).store_array(sum);
}

/// Adds one row to another.
#[inline(always)]
pub(super) fn add_row(sum: &mut [f32], row: &[f32]) {
    for (sum, term) in sum.iter_mut().zip(row) {
        *sum += term;
    }
}

/// Multiplies each number of a row by its counterpart in another.
#[inline(always)]
pub(super) fn scale_row(row: &mut [f32], factors: &[f32]) {
    for (value, factor) in row.iter_mut().zip(factors) {
        *value *= factor;
    }
}

/// eˣ to five digits. Arguments beyond ±30 count as ±30, which keeps products of a few results
/// clear of the slow subnormal numbers.
#[inline(always)]
pub(super) fn exp<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    /// Adding this rounds to a whole number, and leaves it as a biased exponent in the low bits.
    const ROUNDER: f32 = (3 << 22 | 127) as f32;
    let x = x.clamp(-30.0, 30.0);
    let rounded = x.mul_add(std::f32::consts::LOG2_E, ROUNDER);
    let rest = (rounded - ROUNDER).mul_add(-std::f32::consts::LN_2, x);
    let mut series = rest.mul_add(1.0 / 120.0, 1.0 / 24.0);
    for coefficient in [1.0 / 6.0, 0.5, 1.0, 1.0] {
        series = series.mul_add(rest, coefficient);
    }
    let bits: u32x16<S> = rounded.to_bits();
    series * f32x16::from_bits(bits << 23)
}

#[inline(always)]
pub(super) fn sigmoid<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    f32x16::splat(x.simd, 1.0) / (exp(-x) + 1.0)
}

#[inline(always)]
pub(super) fn tanh<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    sigmoid(x + x).mul_add(2.0, -1.0)
}

/// −ln σ(logit): the cost of a yes.
pub(in crate::scorer) fn surprisal(logit: f32) -> f32 {
    (-logit).max(0.0) + (-logit.abs()).exp().ln_1p()
}
