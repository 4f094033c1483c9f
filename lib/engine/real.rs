//! The semiring of real numbers, with an exponent that neither overflows nor underflows.
//!
//! Sums in log space would need a logarithm each. Here a sum takes only arithmetic and shifts, and
//! so runs on vector instructions.

use std::f64::consts::LN_2;

use super::semiring::Semiring;
use crate::cost::Cost;

/// The weight `mantissas[0] × 2^exponent`.
///
/// Each further mantissa is that of a sum in which every derivation's weight is multiplied by a
/// quantity that adds up along it: first its size, then its cost. This is Eisner's expectation
/// semiring.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Real<const N: usize> {
    mantissas: [f64; N],
    /// A whole number.
    exponent: f64,
}

/// A sum of weights.
pub(crate) type Probability = Real<1>;

/// A sum of weights, with the mean size and the mean cost of its derivations.
pub(crate) type Moments = Real<3>;

/// The exponents of zero and of infinity. Zero wins in a product of the two, and a finite number
/// changes neither.
const ZERO_EXPONENT: f64 = -1e300;
const INFINITE_EXPONENT: f64 = 1e200;
const LARGEST_EXPONENT: f64 = 1e150;

/// Stands for a mean that is infinite. Even a tiny share of it is more than any finite mean cost.
pub(super) const LARGEST_MEAN: f64 = 1e250;
const LARGEST_FINITE_MEAN: f64 = 1e45;

/// Every weight is rounded, so a sum is off by some 1e-16 for each rule of an average derivation.
/// With more rules than this, that shows in the digits that are printed. At the edge of
/// divergence their number is infinite.
const LARGEST_MEAN_SIZE: f64 = 4e6;

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const BIAS: f64 = 1023.0;

/// One instruction, unlike `f64::max`, which takes care of NaN.
#[inline(always)]
fn greater(one: f64, other: f64) -> f64 {
    if one > other { one } else { other }
}

/// 2 to the power of a whole number below 1024; 0 where that is too small for a normal double.
#[inline(always)]
fn power_of_two(exponent: f64) -> f64 {
    // Adding 2^52 moves the biased exponent into the lowest bits.
    let biased = greater(exponent, -BIAS) + (BIAS + (1u64 << FRACTION_BITS) as f64);
    f64::from_bits(biased.to_bits() << FRACTION_BITS)
}

impl<const N: usize> Real<N> {
    /// A weight with these means. The first of them is ignored.
    pub(super) fn with_means(weight: Probability, means: [f64; N]) -> Self {
        let [mantissa] = weight.mantissas;
        let mut mantissas = means.map(|mean| mantissa * mean.min(LARGEST_MEAN));
        mantissas[0] = mantissa;
        Self {
            mantissas,
            exponent: weight.exponent,
        }
    }

    /// The mean of the quantity that the mantissa at `place` stands for. The weight is not zero.
    pub(super) fn mean(&self, place: usize) -> f64 {
        self.mantissas[place] / self.mantissas[0]
    }

    pub(crate) fn weight(&self) -> Probability {
        Real {
            mantissas: [self.mantissas[0]],
            exponent: self.exponent,
        }
    }

    pub(crate) fn is_infinite(&self) -> bool {
        self.exponent > LARGEST_EXPONENT
    }

    /// −ln of the weight.
    pub(crate) fn cost(&self) -> Cost {
        match self.is_infinite() {
            true => Cost(f64::NEG_INFINITY),
            false if self.is_zero() => Cost::INFINITE,
            false => Cost::of_probability(self.mantissas[0]) - Cost(self.exponent * LN_2),
        }
    }
}

impl Probability {
    pub(super) const INFINITE: Self = Self {
        mantissas: [1.0],
        exponent: INFINITE_EXPONENT,
    };

    /// `number` is finite, and at least 0.
    #[inline]
    pub(super) fn new(number: f64) -> Self {
        let mut new = Self {
            mantissas: [number],
            exponent: 0.0,
        };
        new.settle();
        new
    }

    /// The divisor is neither zero nor infinite.
    #[inline]
    pub(super) fn over(&self, divisor: &Self) -> Self {
        Self {
            mantissas: [self.mantissas[0] / divisor.mantissas[0]],
            exponent: self.exponent - divisor.exponent,
        }
    }

    /// The number of at most 12 significant bits that this one is, to within a fraction of itself.
    pub(super) fn short(mut self, tolerance: f64) -> Option<Self> {
        self.settle();
        let [mantissa] = self.mantissas;
        self.mantissas = [(mantissa * 2048.0).round() / 2048.0];
        let is_near = (self.mantissas[0] - mantissa).abs() <= tolerance * mantissa;
        is_near.then_some(self)
    }

    /// The nearest double, or a huge one.
    #[inline(always)]
    pub(super) fn to_f64(self) -> f64 {
        self.mantissas[0] * power_of_two(-greater(-self.exponent, -900.0))
    }
}

impl Moments {
    /// Whether the sum is so near to diverging that rounding errors may show in it.
    pub(crate) fn is_critical(&self) -> bool {
        !self.is_zero() && self.mean(1) > LARGEST_MEAN_SIZE
    }

    /// Of the derivations, each with its share of the weight; in bits. It is infinite at the edge
    /// of divergence.
    pub(crate) fn entropy(&self) -> f64 {
        if self.mean(2) >= LARGEST_FINITE_MEAN {
            return f64::INFINITY;
        }
        (self.mean(2) - self.cost().0) / LN_2
    }
}

impl<const N: usize> Semiring for Real<N> {
    const ZERO: Self = Self {
        mantissas: [0.0; N],
        exponent: ZERO_EXPONENT,
    };

    fn of(Cost(cost): Cost) -> Self {
        let exponent = (-cost / LN_2).floor();
        // With a huge cost, rounding leaves any remainder.
        let mantissa = (-cost - exponent * LN_2).clamp(-1.0, 1.0).exp();
        let quantities = [1.0, 1.0, cost];
        Self {
            mantissas: std::array::from_fn(|place| mantissa * quantities[place]),
            exponent,
        }
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.mantissas[0] == 0.0
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        let exponent = greater(self.exponent, other.exponent);
        let scale = power_of_two(self.exponent - exponent);
        let other_scale = power_of_two(other.exponent - exponent);
        for (mantissa, other) in self.mantissas.iter_mut().zip(other.mantissas) {
            *mantissa = *mantissa * scale + other * other_scale;
        }
        self.exponent = exponent;
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        let (left, right) = (self.mantissas, other.mantissas);
        Self {
            mantissas: std::array::from_fn(|place| match place {
                0 => left[0] * right[0],
                _ => left[0] * right[place] + left[place] * right[0],
            }),
            exponent: self.exponent + other.exponent,
        }
    }

    /// Moves the first mantissa to between 1 and 2.
    #[inline]
    fn settle(&mut self) {
        if self.is_zero() {
            return *self = Self::ZERO;
        }
        let excess = (self.mantissas[0].to_bits() >> FRACTION_BITS) as f64 - BIAS;
        let scale = power_of_two(-excess);
        for mantissa in &mut self.mantissas {
            *mantissa = (*mantissa * scale).min(2.0 * LARGEST_MEAN);
        }
        self.exponent = match self.is_infinite() {
            true => INFINITE_EXPONENT,
            false => (self.exponent + excess).max(-LARGEST_EXPONENT),
        };
    }
}
