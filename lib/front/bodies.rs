//! What the chart says of all the steps of a category at once.
//!
//! A step's *body* is the row of all the parts of one of its components. A step is *usable* if the
//! input has the halves of all its bodies somewhere.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::chart::{Chart, PairPlace, PairSet};
use super::span::Span;
use crate::cost::Cost;
use crate::limits::Meter;
use crate::repr::{CategoryId, Representation, StepId};
use crate::sift::retain;

/// The steps of one category.
pub(super) struct StepBodies {
    pub(super) usable: Vec<StepId>,
    components: Vec<Component>,
}

/// One component of all the steps of a category.
struct Component {
    bodies: PairSet,
    /// The place of each usable step's body.
    places: Vec<PairPlace>,
}

/// Keeps what it has worked out of a grammar from one input to the next.
#[derive(Default)]
pub(super) struct Bodies {
    categories: FxHashMap<CategoryId, StepBodies>,
    /// The rows that some link leads to.
    linked: Option<FixedBitSet>,
}

impl Bodies {
    /// Must always be given the same chart, however often that is filled.
    pub(super) fn of(
        &mut self,
        category: CategoryId,
        (representation, chart): (&Representation, &Chart),
        meter: &mut Meter,
    ) -> &StepBodies {
        let linked = self
            .linked
            .get_or_insert_with(|| representation.approximation.linked_rows());
        let new = || StepBodies::new(category, representation, linked);
        let bodies = self.categories.entry(category).or_insert_with(new);
        let mut is_new = false;
        for component in &mut bodies.components {
            is_new |= chart.select(&mut component.bodies);
        }
        if is_new {
            bodies.choose_usable(representation.steps.of(category));
            meter.spend(4 + bodies.usable.len() * bodies.components.len() / 2);
        }
        bodies
    }
}

impl StepBodies {
    fn new(category: CategoryId, representation: &Representation, linked: &FixedBitSet) -> Self {
        let steps = &representation.steps;
        let component = |index: usize| {
            let bodies = steps
                .of(category)
                .map(|id| steps.bodies(steps.get(id))[index]);
            Component {
                bodies: PairSet::new(bodies, &representation.approximation, linked),
                places: Vec::new(),
            }
        };
        Self {
            usable: Vec::new(),
            components: (0..steps.rows(category).len()).map(component).collect(),
        }
    }

    fn choose_usable(&mut self, steps: impl Iterator<Item = StepId>) {
        self.usable.clear();
        self.usable.extend(steps);
        let mut is_usable = vec![true; self.usable.len()];
        for Component { bodies, places } in &mut self.components {
            places.clear();
            places.extend(bodies.places());
            for (is_usable, &place) in is_usable.iter_mut().zip(&*places) {
                *is_usable &= place != PairPlace::UNFOUND;
            }
        }
        keep(&mut self.usable, &is_usable);
        for component in &mut self.components {
            keep(&mut component.places, &is_usable);
        }
    }

    /// For each usable step, a bound on what its body of this component costs over the span.
    /// `buffer` is working memory.
    #[inline]
    pub(super) fn bounds<'b>(
        &'b self,
        (component, span): (usize, Span),
        chart: &Chart,
        buffer: &'b mut Vec<Cost>,
        meter: &mut Meter,
    ) -> impl Iterator<Item = Cost> + use<'b> {
        let Component { bodies, places } = &self.components[component];
        meter.look_up(chart.bound_pairs(bodies, span, buffer) + buffer.len() / 8);
        places.iter().map(|place| buffer[place.index()])
    }
}

fn keep<T: Copy>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    let count = retain(items, |_| is_kept.next() == Some(&true)).len();
    items.truncate(count);
}
