//! Adam (Kingma and Ba 2015), with decoupled weight decay (Loshchilov and Hutter 2019).

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use super::vector::{lanes, lanes_mut, load};

/// How much of the running means of the gradient and of its square outlasts a step.
const MEAN_MEMORY: f32 = 0.9;
const SQUARE_MEMORY: f32 = 0.98;
const EPSILON: f32 = 1e-8;
/// Added to every gradient, so that the means of an idle weight do not become subnormal and slow.
const FLOOR: f32 = 1e-15;

/// Some weights, with their running means.
pub(in crate::scorer) struct Moments<'m> {
    pub(in crate::scorer) weights: &'m mut [f32],
    pub(in crate::scorer) means: &'m mut [f32],
    pub(in crate::scorer) squares: &'m mut [f32],
}

/// One step.
#[derive(Clone, Copy)]
pub(in crate::scorer) struct Adam {
    /// What the gradient is multiplied by.
    scale: f32,
    /// The learning rate, corrected for means that began at zero.
    rate: f32,
    /// What the weights are multiplied by.
    shrinkage: f32,
}

impl Adam {
    /// `step` counts from 1.
    pub(in crate::scorer) fn new(step: usize, rate: f32, decay: f32, scale: f32) -> Self {
        let filled = |memory: f32| 1.0 - memory.powf(step as f32);
        Self {
            scale,
            rate: rate * filled(SQUARE_MEMORY).sqrt() / filled(MEAN_MEMORY),
            shrinkage: 1.0 - rate * decay,
        }
    }

    pub(in crate::scorer) fn update(self, moments: Moments, gradient: &[f32], level: Level) {
        dispatch!(level, simd => self.update_lanes(simd, moments, gradient));
    }

    /// The sum of the squares of a gradient.
    pub(in crate::scorer) fn energy(gradient: &[f32], level: Level) -> f32 {
        dispatch!(level, simd => sum_of_squares(simd, gradient))
    }

    #[inline(always)]
    fn update_lanes<S: Simd>(self, simd: S, moments: Moments, gradient: &[f32]) {
        let state = lanes_mut(moments.means)
            .iter_mut()
            .zip(lanes_mut(moments.squares));
        let weights = lanes_mut(moments.weights).iter_mut().zip(lanes(gradient));
        for ((weights, slopes), (means, squares)) in weights.zip(state) {
            let slope = load(simd, slopes).mul_add(self.scale, FLOOR);
            let mean = (load(simd, means) - slope).mul_add(MEAN_MEMORY, slope);
            let square =
                (load(simd, squares) - slope * slope).mul_add(SQUARE_MEMORY, slope * slope);
            let change = mean * self.rate / (square.sqrt() + EPSILON);
            load(simd, weights)
                .mul_sub(self.shrinkage, change)
                .store_array(weights);
            mean.store_array(means);
            square.store_array(squares);
        }
    }
}

#[inline(always)]
fn sum_of_squares<S: Simd>(simd: S, values: &[f32]) -> f32 {
    let mut sum = f32x16::splat(simd, 0.0);
    for lanes in lanes(values) {
        let values = load(simd, lanes);
        sum = values.mul_add(values, sum);
    }
    sum.reduce_sum()
}
