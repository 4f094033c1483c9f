//! Bounds for all the steps of an item at once.
//!
//! The chart lets each component of an item choose its own rule. A step's bound makes them agree:
//! it is the step's cost, plus what each of its bodies costs over that component's span. Many
//! items share a span, so the bodies of all a category's steps over a span are kept as one
//! *profile*. An item's bounds are then the sum of a few profiles.

use rustc_hash::FxHashMap;

use crate::cost::Cost;
use crate::front::{Chart, RowExtent, Span};
use crate::limits::Meter;
use crate::repr::{Approximation, CategoryId, Representation, RowId, StepId};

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

/// Those steps of a category whose bodies the input has somewhere.
#[derive(Default)]
struct UsableSteps {
    steps: Vec<StepId>,
    costs: Vec<RoughCost>,
    /// Step by step, the halves of each component's body.
    bodies: Vec<[RowExtent; 2]>,
}

/// Keeps its memory from one sentence to the next.
#[derive(Default)]
pub(super) struct Lookahead {
    usable_steps: FxHashMap<CategoryId, UsableSteps>,
    /// Where each profile begins in `profiles`.
    places: FxHashMap<(CategoryId, u16, Span), u32>,
    profiles: Vec<RoughCost>,
    sums: Vec<RoughCost>,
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
        self.usable_steps.clear();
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
        let usable = self
            .usable_steps
            .entry(category)
            .or_insert_with(|| UsableSteps::new(category, representation, chart, meter));
        self.sums.clone_from(&usable.costs);
        for (component, &span) in (0..).zip(spans) {
            let place = *self
                .places
                .entry((category, component, span))
                .or_insert_with(|| {
                    let place = self.profiles.len();
                    self.profiles
                        .resize(place + usable.costs.len(), RoughCost::INFINITE);
                    let mut profile = self.profiles[place..].iter_mut();
                    let cuts = chart.bound_pairs(
                        usable
                            .bodies
                            .chunks_exact(spans.len())
                            .map(|bodies| bodies[usize::from(component)]),
                        span,
                        |bound| {
                            profile
                                .next()
                                .into_iter()
                                .for_each(|cell| *cell = RoughCost::new(bound));
                        },
                    );
                    meter.look_up(cuts);
                    meter.spend(1 + usable.costs.len() / 8);
                    place as u32
                });
            for (sum, body) in self.sums.iter_mut().zip(&self.profiles[place as usize..]) {
                sum.0 += body.0;
            }
            meter.look_up(4 + usable.costs.len() / CHUNK);
        }
        StepBounds {
            steps: &usable.steps,
            sums: &self.sums,
            terms: spans.len() + 1,
        }
    }
}

impl UsableSteps {
    fn new(
        category: CategoryId,
        representation: &Representation,
        chart: &Chart,
        meter: &mut Meter,
    ) -> Self {
        let steps = &representation.steps;
        let mut usable = Self::default();
        for id in steps.of(category) {
            let step = steps.get(id);
            let before = usable.bodies.len();
            let bodies = steps.bodies(step).iter();
            usable
                .bodies
                .extend(bodies.map(|&body| halves(body, representation, chart)));
            if usable.bodies[before..]
                .as_flattened()
                .iter()
                .all(|half| half.is_found())
            {
                usable.steps.push(id);
                usable.costs.push(RoughCost::new(step.cost));
            } else {
                usable.bodies.truncate(before);
            }
        }
        usable.costs.resize(
            usable.steps.len().next_multiple_of(CHUNK),
            RoughCost::INFINITE,
        );
        meter.spend(4 + usable.bodies.len() / 2);
        usable
    }
}

/// The extents of the two rows that a body joins. A body that is one plain row is joined with the
/// empty row.
#[inline]
pub(super) fn halves(
    body: RowId,
    representation: &Representation,
    chart: &Chart,
) -> [RowExtent; 2] {
    let halves = representation
        .approximation
        .pair(body)
        .unwrap_or([body, Approximation::EMPTY]);
    halves.map(|half| chart.extent(half))
}
