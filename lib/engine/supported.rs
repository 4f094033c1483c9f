//! The steps of one category that one input may have a use for.

use super::instance::Instance;
use super::masks::{Mask, Masks};
use super::support::Support;
use crate::front::{Span, Via};
use crate::limits::Meter;
use crate::repr::{CategoryId, Step, StepId, Steps};

pub(super) struct SupportedSteps {
    /// The steps whose components the input supports somewhere. Each comes with the step of its
    /// first child, if that is a helper that bundles do without.
    pub(super) steps: Vec<(StepId, Option<StepId>)>,
    pub(super) has_leaves: bool,
    /// For each component and length, the mask of each step's body. Made when first needed.
    profiles: Vec<Option<Box<[Mask]>>>,
}

impl SupportedSteps {
    pub(super) fn new(category: CategoryId, instance: &Instance, support: &Support) -> Self {
        let steps = &instance.representation.steps;
        let is_supported = |&id: &StepId| {
            let mut bodies = steps.bodies(steps.get(id)).iter();
            bodies.all(|&body| support.has(body)) && instance.cost(Via::Step(id)).is_finite()
        };
        let with_helper = |id| (id, trivial_helper(steps.get(id), steps, instance));
        let leaves = &instance.leaves.all;
        Self {
            steps: (steps.of(category).filter(is_supported))
                .map(with_helper)
                .collect(),
            has_leaves: (leaves.binary_search_by_key(&category, |leaf| leaf.category)).is_ok(),
            profiles: Vec::new(),
        }
    }

    /// For each step, takes out of `lanes` those in which a body does not cover its span.
    #[inline]
    pub(super) fn narrow(
        &mut self,
        lanes: &mut [Mask],
        spans: &[Span],
        (steps, masks): (&Steps, &Masks),
        meter: &mut Meter,
    ) {
        for (component, span) in spans.iter().enumerate() {
            let length = span.end - span.start;
            let place = usize::from(length) * spans.len() + component;
            if self.profiles.len() <= place {
                meter.keep((place - self.profiles.len()) * size_of::<Box<[Mask]>>());
                self.profiles.resize(place + 1, None);
            }
            let profile = self.profiles[place].get_or_insert_with(|| {
                meter.keep(size_of_val(lanes));
                let body = |&(step, _): &_| steps.bodies(steps.get(step))[component];
                let bodies = self.steps.iter().map(body);
                bodies.map(|body| masks.starts(body, length)).collect()
            });
            for (lanes, starts) in lanes.iter_mut().zip(profile) {
                *lanes &= starts.rotate_right(span.start.into());
            }
        }
    }
}

/// The step of the first child, if that is a helper which only adds a token to another category.
/// Such a helper sums over nothing, so a table of its items would take memory and save no time.
fn trivial_helper(step: &Step, steps: &Steps, instance: &Instance) -> Option<StepId> {
    let is_hidden = |&category: &CategoryId| instance.nonterminal(category).is_none();
    let helper = step.children().first().copied().filter(is_hidden)?;
    let id = steps.of(helper).next()?;
    let own = steps.get(id);
    let is_token = |child: u32| {
        let category = own.children()[child as usize];
        is_hidden(&category) && steps.of(category).next().is_none()
    };
    let mut neighbours = steps.components(id).flat_map(|parts| parts.windows(2));
    let is_fixed = neighbours.all(|pair| is_token(pair[0].child) || is_token(pair[1].child));
    (is_fixed && (is_token(0) || is_token(1))).then_some(id)
}
