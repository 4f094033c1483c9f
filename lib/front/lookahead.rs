//! Bounds for all the steps of an item at once.
//!
//! The chart lets each component of an item choose its own rule. A step's bound makes them agree:
//! it is the step's cost, plus what each of its bodies costs over that component's span. Many
//! items share a span, so the bodies of all a category's steps over a span are kept as one
//! *profile*. That of the first component includes the steps' own costs. An item's bounds are then
//! the sum of a few profiles.

use rustc_hash::FxHashMap;

use super::bodies::Bodies;
use super::chart::{Chart, lesser};
use super::span::Span;
use crate::cost::Cost;
use crate::limits::Meter;
use crate::repr::{CategoryId, Representation, StepId};

/// Profiles are padded to a multiple of this, so that the compiler can sum them as vectors.
const CHUNK: usize = 8;

/// The most numbers in profiles whose memory is kept for the next input.
const MOST_KEPT: usize = 1 << 22;

/// A lower bound of a sum of up to `terms` costs that was taken in single precision.
#[inline]
fn below(sum: f32, terms: usize) -> Cost {
    Cost(f64::from(sum) * (1.0 - terms as f64 * f64::from(f32::EPSILON)))
}

/// Keeps its memory from one sentence to the next.
#[derive(Default)]
pub(crate) struct Lookahead {
    bodies: Bodies,
    /// Where each profile begins in `profiles`.
    places: FxHashMap<(CategoryId, u16, Span), u32>,
    profiles: Vec<f32>,
    sums: Vec<f32>,
    buffer: Vec<Cost>,
}

/// The steps of one item.
pub(crate) struct StepBounds<'b> {
    steps: &'b [StepId],
    sums: &'b [f32],
    terms: usize,
}

impl StepBounds<'_> {
    #[inline]
    pub(crate) fn least(&self) -> Cost {
        let mut least = [f32::INFINITY; CHUNK];
        for chunk in self.sums.as_chunks::<CHUNK>().0 {
            for (least, &sum) in least.iter_mut().zip(chunk) {
                *least = lesser(*least, sum);
            }
        }
        below(least.into_iter().fold(f32::INFINITY, lesser), self.terms)
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (StepId, Cost)> {
        let bounds = self.sums.iter().map(|&sum| below(sum, self.terms));
        self.steps.iter().copied().zip(bounds)
    }
}

impl Lookahead {
    pub(crate) fn clear(&mut self) {
        self.places = FxHashMap::default();
        self.profiles.clear();
        self.profiles.shrink_to(MOST_KEPT);
    }

    pub(crate) fn bounds(
        &mut self,
        category: CategoryId,
        spans: &[Span],
        (representation, chart): (&Representation, &Chart),
        meter: &mut Meter,
    ) -> StepBounds<'_> {
        let bodies = self.bodies.of(category, (representation, chart), meter);
        let width = bodies.usable.len().next_multiple_of(CHUNK);
        self.sums.clear();
        for (component, &span) in (0..).zip(spans) {
            let new_profile = || {
                let place = self.profiles.len();
                let bounds =
                    bodies.bounds((component.into(), span), chart, &mut self.buffer, meter);
                if component == 0 {
                    let with_step =
                        |(bound, &id): (Cost, _)| bound + representation.steps.get(id).cost;
                    let bounds = bounds.zip(&bodies.usable).map(with_step);
                    self.profiles.extend(bounds.map(|bound| bound.0 as f32));
                } else {
                    self.profiles.extend(bounds.map(|bound| bound.0 as f32));
                }
                self.profiles.resize(place + width, f32::INFINITY);
                meter.spend(1 + width / 8);
                place as u32
            };
            let place = *self
                .places
                .entry((category, component, span))
                .or_insert_with(new_profile);
            let profile = &self.profiles[place as usize..][..width];
            if component == 0 {
                self.sums.extend_from_slice(profile);
            } else {
                for (sum, body) in self.sums.iter_mut().zip(profile) {
                    *sum += body;
                }
            }
            meter.look_up(4 + width / CHUNK);
        }
        StepBounds {
            steps: &bodies.usable,
            sums: &self.sums,
            terms: spans.len() + 1,
        }
    }
}
