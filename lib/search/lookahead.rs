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

/// A cost in single precision. [`Rough::below`] makes a lower bound of a sum of them.
#[derive(Clone, Copy)]
pub(super) struct Rough(f32);

impl Rough {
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
struct Menu {
    steps: Vec<StepId>,
    costs: Vec<Rough>,
    /// Step by step, the halves of each component's body.
    bodies: Vec<[RowExtent; 2]>,
}

/// Keeps its memory from one sentence to the next.
#[derive(Default)]
pub(super) struct Lookahead {
    menus: FxHashMap<CategoryId, Menu>,
    /// Where each profile begins in `profiles`.
    places: FxHashMap<(CategoryId, u16, Span), u32>,
    profiles: Vec<Rough>,
    sums: Vec<Rough>,
}

/// The steps of one item.
pub(super) struct StepBounds<'b> {
    steps: &'b [StepId],
    sums: &'b [Rough],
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
        Rough(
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
        self.menus.clear();
        self.places = FxHashMap::default();
        self.profiles.clear();
    }

    pub(super) fn bounds(
        &mut self,
        category: CategoryId,
        spans: &[Span],
        (representation, chart): (&Representation, &Chart),
        meter: &mut Meter,
    ) -> StepBounds<'_> {
        let menu = self
            .menus
            .entry(category)
            .or_insert_with(|| Menu::new(category, representation, chart, meter));
        self.sums.clone_from(&menu.costs);
        for (component, &span) in (0..).zip(spans) {
            let place = *self
                .places
                .entry((category, component, span))
                .or_insert_with(|| {
                    let place = self.profiles.len();
                    self.profiles
                        .resize(place + menu.costs.len(), Rough::INFINITE);
                    let mut profile = self.profiles[place..].iter_mut();
                    let cuts = chart.bound_pairs(
                        menu.bodies
                            .chunks_exact(spans.len())
                            .map(|bodies| bodies[usize::from(component)]),
                        span,
                        |bound| {
                            profile
                                .next()
                                .into_iter()
                                .for_each(|cell| *cell = Rough::new(bound));
                        },
                    );
                    meter.look_up(cuts);
                    meter.spend(1 + menu.costs.len() / 8);
                    place as u32
                });
            for (sum, body) in self.sums.iter_mut().zip(&self.profiles[place as usize..]) {
                sum.0 += body.0;
            }
            meter.look_up(4 + menu.costs.len() / CHUNK);
        }
        StepBounds {
            steps: &menu.steps,
            sums: &self.sums,
            terms: spans.len() + 1,
        }
    }
}

impl Menu {
    fn new(
        category: CategoryId,
        representation: &Representation,
        chart: &Chart,
        meter: &mut Meter,
    ) -> Self {
        let (steps, mut menu) = (&representation.steps, Self::default());
        for id in steps.of(category) {
            let (step, before) = (steps.get(id), menu.bodies.len());
            let bodies = steps.bodies(step).iter();
            menu.bodies
                .extend(bodies.map(|&body| halves(body, representation, chart)));
            if menu.bodies[before..]
                .as_flattened()
                .iter()
                .all(|half| half.is_found())
            {
                menu.steps.push(id);
                menu.costs.push(Rough::new(step.cost));
            } else {
                menu.bodies.truncate(before);
            }
        }
        menu.costs
            .resize(menu.steps.len().next_multiple_of(CHUNK), Rough::INFINITE);
        meter.spend(4 + menu.bodies.len() / 2);
        menu
    }
}

/// A body as a pair. A plain row is paired with the empty one.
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
    halves.map(|half| chart.home(half))
}
