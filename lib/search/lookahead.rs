//! Bounds for all the steps of an item at once.
//!
//! The chart lets each component of an item choose its own rule. A step's bound makes them agree:
//! it is the step's cost, plus what each of its bodies costs over that component's span. Many
//! items share a span, so the bodies of all a category's steps over a span are kept as one
//! *profile*. That of the first component includes the steps' own costs. An item's bounds are then
//! the sum of a few profiles.

use rustc_hash::FxHashMap;

use crate::cost::Cost;
use crate::front::{Bodies, Chart, Span};
use crate::limits::Meter;
use crate::repr::{CategoryId, Representation, StepId};

/// Profiles are padded to a multiple of this, so that the compiler can sum them as vectors.
const CHUNK: usize = 8;

/// The most numbers in profiles whose memory is kept for the next input.
const MOST_KEPT: usize = 1 << 22;

/// A cost in single precision. [`RoughCost::below`] makes a lower bound of a sum of them.
#[derive(Clone, Copy)]
pub(super) struct RoughCost(f32);

impl RoughCost {
    const INFINITE: Self = Self(f32::INFINITY);

    fn new(cost: Cost) -> Self {
        Self(cost.0 as f32)
    }

    /// Allows for rounding in a sum of up to `terms` costs.
    #[inline]
    pub(super) fn below(self, terms: usize) -> Cost {
        Cost(f64::from(self.0) * (1.0 - terms as f64 * f64::from(f32::EPSILON)))
    }
}

/// Keeps its memory from one sentence to the next.
#[derive(Default)]
pub(super) struct Lookahead {
    pub(super) bodies: Bodies,
    /// Where each profile begins in `profiles`.
    places: FxHashMap<(CategoryId, u16, Span), u32>,
    profiles: Vec<RoughCost>,
    sums: Vec<RoughCost>,
    buffer: Vec<Cost>,
}

/// The steps of one item.
pub(super) struct StepBounds<'b> {
    steps: &'b [StepId],
    sums: &'b [RoughCost],
    terms: usize,
}

impl StepBounds<'_> {
    #[inline]
    pub(super) fn least(&self) -> Cost {
        let mut least = [f32::INFINITY; CHUNK];
        for chunk in self.sums.as_chunks::<CHUNK>().0 {
            for (least, sum) in least.iter_mut().zip(chunk) {
                *least = if sum.0 < *least { sum.0 } else { *least };
            }
        }
        RoughCost(
            least
                .into_iter()
                .fold(f32::INFINITY, |a, b| if b < a { b } else { a }),
        )
        .below(self.terms)
    }

    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = (StepId, Cost)> {
        self.steps
            .iter()
            .zip(self.sums)
            .map(|(&step, sum)| (step, sum.below(self.terms)))
    }
}

impl Lookahead {
    pub(super) fn clear(&mut self) {
        self.places = FxHashMap::default();
        self.profiles.clear();
        self.profiles.shrink_to(MOST_KEPT);
    }

    pub(super) fn bounds(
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
                    let costs = bodies
                        .usable
                        .iter()
                        .map(|&id| representation.steps.get(id).cost);
                    self.profiles.extend(
                        bounds
                            .zip(costs)
                            .map(|(bound, cost)| RoughCost::new(bound + cost)),
                    );
                } else {
                    self.profiles.extend(bounds.map(RoughCost::new));
                }
                self.profiles.resize(place + width, RoughCost::INFINITE);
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
                    sum.0 += body.0;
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
