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
use crate::repr::{CategoryId, Representation, RowId, StepId};

/// The steps of one category.
pub(crate) struct StepBodies {
    /// Step by step, the halves of each component's body.
    halves: Vec<RowId>,
    components: Vec<Component>,
    pub(crate) usable: Vec<StepId>,
    /// The chart for which `usable` holds.
    chart_number: u64,
}

/// One component of all the steps of a category.
struct Component {
    bodies: PairSet,
    /// The place of each step's body.
    places: Vec<PairPlace>,
    /// The same for each usable step.
    usable_places: Vec<PairPlace>,
}

/// Keeps what it has worked out of a grammar from one input to the next.
#[derive(Default)]
pub(crate) struct Bodies {
    categories: FxHashMap<CategoryId, StepBodies>,
    /// The rows that some link leads to.
    linked: Option<FixedBitSet>,
}

impl Bodies {
    pub(crate) fn of(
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
        if bodies.chart_number != chart.number() {
            bodies.choose_usable(representation.steps.of(category), chart);
            meter.spend(4 + bodies.usable.len() * bodies.components.len() / 2);
        }
        bodies
    }
}

impl StepBodies {
    fn new(category: CategoryId, representation: &Representation, linked: &FixedBitSet) -> Self {
        let Representation {
            steps,
            approximation,
            ..
        } = representation;
        let bodies = || steps.of(category).map(|id| steps.bodies(steps.get(id)));
        let component = |index: usize| {
            let (bodies, places) =
                PairSet::new(bodies().map(|bodies| bodies[index]), approximation, linked);
            Component {
                bodies,
                places,
                usable_places: Vec::new(),
            }
        };
        Self {
            halves: bodies()
                .flatten()
                .flat_map(|&body| approximation.halves(body))
                .collect(),
            components: (0..steps.rows(category).len()).map(component).collect(),
            usable: Vec::new(),
            chart_number: 0,
        }
    }

    fn choose_usable(&mut self, steps: impl Iterator<Item = StepId>, chart: &Chart) {
        self.chart_number = chart.number();
        // Writing every step and counting the usable ones spares a branch that could not be predicted.
        let each = self.halves.chunks_exact(2 * self.components.len());
        self.usable.resize(each.len(), StepId::default());
        let mut count = 0;
        let mut first = None;
        for (step, halves) in steps.zip(each) {
            first.get_or_insert(step);
            self.usable[count] = step;
            count += usize::from(chart.has_all(halves));
        }
        self.usable.truncate(count);
        let first = first.unwrap_or_default().index();
        for Component {
            places,
            usable_places,
            ..
        } in &mut self.components
        {
            usable_places.clear();
            usable_places.extend(self.usable.iter().map(|step| places[step.index() - first]));
        }
    }

    /// For each usable step, a bound on what its body of this component costs over the span.
    /// `buffer` is working memory.
    #[inline]
    pub(crate) fn bounds<'b>(
        &'b self,
        (component, span): (usize, Span),
        chart: &Chart,
        buffer: &'b mut Vec<Cost>,
        meter: &mut Meter,
    ) -> impl Iterator<Item = Cost> + use<'b> {
        let component = &self.components[component];
        meter.look_up(chart.bound_pairs(&component.bodies, span, buffer));
        component
            .usable_places
            .iter()
            .map(|place| buffer[place.index()])
    }
}
