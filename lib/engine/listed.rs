//! What an input that forbids all spans but the listed ones leaves of the grammar: the steps that
//! can be applied at all, and the states at which their components can begin and end.
//!
//! A step makes an item of a nonterminal only if each of its components is listed or empty. The
//! helpers of the binarisation are never listed, but a component of one that begins or ends a
//! nonterminal's component must do so where that can. A leaf needs no test here: a word under a
//! forbidden preterminal is no leaf, and a given tag pays no span cost.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::instance::Instance;
use crate::automaton::SpanCosts;
use crate::front::Span;
use crate::grammar::NonterminalId;
use crate::repr::{CategoryId, Part, StepId};

/// The states at which a component can begin, and those at which it can end, if it has tokens.
type Borders = [FixedBitSet; 2];

pub(super) struct Listed<'i> {
    instance: Instance<'i>,
    /// For each component of each category that can have tokens.
    borders: FxHashMap<CategoryId, Vec<Borders>>,
}

impl<'i> Listed<'i> {
    /// Comes with the steps that a derivation might use, each after its left-hand side.
    pub(super) fn new(
        instance: Instance<'i>,
        costs: &SpanCosts,
    ) -> (Self, Vec<(CategoryId, StepId)>) {
        let mut listed = Self {
            instance,
            borders: FxHashMap::default(),
        };
        for (key, _) in costs.listed() {
            let [starts, ends] = &mut listed.borders_mut(key.nonterminal.into())[key.component];
            starts.insert(key.start as usize);
            ends.insert(key.end as usize);
        }
        let mut usable = listed.usable_steps();
        // A helper's number is below those of the helpers that use it.
        let is_helper = |category| instance.nonterminal(category).is_none();
        usable.sort_by_key(|&(lhs, _)| is_helper(lhs).then_some(Reverse(lhs)));
        for &(lhs, step) in &usable {
            if let Some(helper) = listed.helper_step(step) {
                listed.hand_down(lhs, step, helper.0);
            }
        }
        (listed, usable)
    }

    /// Whether an item with these spans can be this child of the step, as far as the ends of the
    /// step's components tell.
    #[inline]
    pub(super) fn admits(
        &self,
        (lhs, step): (CategoryId, StepId),
        child: u32,
        spans: &[Span],
    ) -> bool {
        let borders = self.borders.get(&lhs).map_or(&[][..], Vec::as_slice);
        let components = self.instance.representation.steps.components(step);
        components.enumerate().all(|(component, parts)| {
            let fits = |part: Option<&Part>, side: usize| {
                let Some(part) = part.filter(|part| part.child == child) else {
                    return true;
                };
                let Span { start, end } = spans[part.component as usize];
                let state = usize::from([start, end][side]);
                start == end
                    || borders
                        .get(component)
                        .is_some_and(|it| it[side].contains(state))
            };
            fits(parts.first(), 0) && fits(parts.last(), 1)
        })
    }

    fn borders_mut(&mut self, category: CategoryId) -> &mut [Borders] {
        let fan_out = self.instance.representation.steps.rows(category).len();
        let nowhere = |_| FixedBitSet::with_capacity(self.instance.leaves.state_count);
        let new = || (0..fan_out).map(|_| [(); 2].map(nowhere)).collect();
        self.borders.entry(category).or_insert_with(new)
    }

    /// The step's first child with its one step, if it is a helper.
    fn helper_step(&self, step: StepId) -> Option<(CategoryId, StepId)> {
        let steps = &self.instance.representation.steps;
        let &first = steps.get(step).children().first()?;
        let is_added = self.instance.nonterminal(first).is_none();
        Some((first, is_added.then(|| steps.of(first).next())??))
    }

    /// The nonterminals whose components are each listed somewhere, or can be empty.
    fn allowed_nonterminals(&self) -> FixedBitSet {
        let representation = self.instance.representation;
        let (steps, approximation) = (&representation.steps, &representation.approximation);
        let is_allowed = |&category: &CategoryId| {
            let borders = self.borders.get(&category);
            steps
                .rows(category)
                .iter()
                .enumerate()
                .all(|(component, &row)| {
                    borders.is_some_and(|it| !it[component][0].is_clear())
                        || approximation.empty_cost(row).is_finite()
                })
        };
        // Where only the empty row derives the empty string, none is allowed that is not listed.
        let has_empty = approximation.nullable().nth(1).is_some();
        let unlisted = if has_empty {
            representation.rules.nonterminal_count()
        } else {
            0
        };
        let unlisted = NonterminalId::all(unlisted).map(CategoryId::from);
        let categories = self.borders.keys().copied().chain(unlisted);
        categories
            .filter(is_allowed)
            .map(CategoryId::index)
            .collect()
    }

    fn usable_steps(&self) -> Vec<(CategoryId, StepId)> {
        let Instance {
            representation,
            leaves,
            ..
        } = self.instance;
        let steps = &representation.steps;
        let allowed = self.allowed_nonterminals();
        let mut present = allowed.clone();
        present.extend(leaves.all.iter().map(|leaf| leaf.category.index()));
        let is_present = |category: &CategoryId| present.contains(category.index());
        let has_operands = |&step: &StepId| {
            let mut step = step;
            while let Some((_, below)) = self.helper_step(step) {
                if !is_present(&steps.get(step).children()[1]) {
                    return false;
                }
                step = below;
            }
            steps.get(step).children().iter().all(is_present)
        };
        steps.reached(representation.rules.starts(), |lhs| {
            let is_added = self.instance.nonterminal(lhs).is_none();
            let has_steps = is_added || allowed.contains(lhs.index());
            let own = steps.of(lhs).take_while(move |_| has_steps);
            own.filter(move |step| is_added || has_operands(step))
        })
    }

    /// Lets the components of a helper begin and end wherever a step that uses it may need them to.
    fn hand_down(&mut self, lhs: CategoryId, step: StepId, helper: CategoryId) {
        let outer = self.borders_mut(lhs).to_vec();
        let components = self.instance.representation.steps.components(step);
        let inner = self.borders_mut(helper);
        for (parts, outer) in components.zip(outer) {
            for (place, part) in parts.iter().enumerate().filter(|(_, part)| part.child == 0) {
                let is_at_border = [place == 0, place + 1 == parts.len()];
                for (side, states) in inner[part.component as usize].iter_mut().enumerate() {
                    match is_at_border[side] {
                        true => states.union_with(&outer[side]),
                        false => states.insert_range(..),
                    }
                }
            }
        }
    }
}
