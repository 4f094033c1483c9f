//! What an input that forbids all spans but the listed ones leaves of the grammar: the steps that
//! can be applied at all, and where their children must lie.
//!
//! Each component of a category has two *borders*: the states at which it can begin, and those at
//! which it can end, if it has tokens. A nonterminal's are those of its listed spans and its leaves.
//! A part of a step must meet a border of its neighbour, or at the end of a component that of the
//! left-hand side. The helpers of the binarisation are never listed, and get the borders that
//! their users ask of them.

use std::collections::BinaryHeap;

use bytemuck::{Pod, Zeroable};
use fixedbitset::FixedBitSet;

use super::instance::Instance;
use crate::automaton::SpanCosts;
use crate::front::{Position, Span};
use crate::repr::{CategoryId, Part, Step, StepId, Steps};

const BITS: usize = u64::BITS as usize;

/// The sides of a span.
const START: usize = 0;
const END: usize = 1;

/// A set of states, by its place among all such sets.
type Border = usize;

const NOWHERE: Border = 0;
const EVERYWHERE: Border = 1;

/// Asks that one side of one of an item's components lie in a border.
struct Condition {
    component: usize,
    side: usize,
    border: Border,
}

/// A range of all conditions.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Conditions([u32; 2]);

pub(super) struct Listed<'i> {
    instance: Instance<'i>,
    steps: &'i Steps,
    /// Whether the grammar has an empty component.
    has_empty: bool,
    /// The categories from this number on are those that binarisation adds.
    first_added: usize,
    /// Whether each usable step keeps its children's components in order, so that no item is of use
    /// whose components are not.
    is_ordered: bool,
    /// For each category, the first of its borders, or [`NOWHERE`] for all of them.
    firsts: Vec<u32>,
    /// How many words hold a border.
    width: usize,
    words: Vec<u64>,
    conditions: Vec<Condition>,
}

impl<'i> Listed<'i> {
    /// Comes with the steps that a derivation might use, each after its left-hand side.
    pub(super) fn new(
        instance: Instance<'i>,
        costs: &SpanCosts,
    ) -> (Self, Vec<(CategoryId, StepId)>) {
        let representation = instance.representation;
        let width = instance.leaves.state_count.div_ceil(BITS);
        let mut listed = Self {
            instance,
            steps: &representation.steps,
            has_empty: representation.approximation.nullable().nth(1).is_some(),
            first_added: representation.rules.nonterminal_count(),
            is_ordered: true,
            firsts: vec![NOWHERE as u32; representation.steps.category_count()],
            width,
            words: [vec![0; width], vec![u64::MAX; width]].concat(),
            conditions: Vec::new(),
        };
        let mut nonterminals = Vec::new();
        for (key, _) in costs.listed() {
            let category = key.nonterminal.into();
            nonterminals.extend(listed.allocate(category).then_some(category));
            let span = Span::new(key.start as Position, key.end as Position);
            listed.insert(category, key.component, span);
        }
        if listed.has_empty {
            // An empty component need not be listed.
            nonterminals = CategoryId::all(listed.first_added).collect();
        }
        for leaf in &instance.leaves.all {
            listed.allocate(leaf.category);
            listed.insert(leaf.category, 0, leaf.span);
        }
        let usable = listed.usable_steps(nonterminals);
        listed.is_ordered = usable.iter().all(|&(_, step)| listed.keeps_order(step));
        (listed, usable)
    }

    /// What an item must meet to be this child of the step.
    pub(super) fn conditions(&mut self, (lhs, id): (CategoryId, StepId), child: u32) -> Conditions {
        let first = self.conditions.len() as u32;
        let step = self.steps.get(id);
        for (outer, parts) in self.steps.components(id).enumerate() {
            for (place, part) in parts.iter().enumerate().filter(|it| it.1.child == child) {
                for side in [START, END] {
                    self.conditions.push(Condition {
                        component: part.component as usize,
                        side,
                        border: self.beside((lhs, outer), step, (parts, place), side),
                    });
                }
            }
        }
        Conditions([first, self.conditions.len() as u32])
    }

    #[inline]
    pub(super) fn meets(&self, Conditions([first, end]): Conditions, spans: &[Span]) -> bool {
        self.conditions[first as usize..end as usize]
            .iter()
            .all(|condition| {
                let Span { start, end } = spans[condition.component];
                let state = usize::from([start, end][condition.side]);
                let word = self.words[condition.border * self.width + state / BITS];
                word >> (state % BITS) & 1 == 1 || start == end
            })
    }

    /// Whether a step may make this item.
    #[inline]
    pub(super) fn allows(&self, category: CategoryId, spans: &[Span]) -> bool {
        let with_tokens = spans.iter().filter(|span| span.start != span.end);
        (!self.is_ordered || with_tokens.is_sorted_by(|one, next| one.end <= next.start))
            && self.instance.leaves.span_cost(category, spans).is_finite()
    }

    /// Gives a category borders of its own, which are empty. Says whether it had none.
    fn allocate(&mut self, category: CategoryId) -> bool {
        let is_new = self.border(category, 0, START) == NOWHERE;
        if is_new {
            self.firsts[category.index()] = (self.words.len() / self.width) as u32;
            let count = 2 * self.steps.rows(category).len();
            self.words.resize(self.words.len() + count * self.width, 0);
        }
        is_new
    }

    fn insert(&mut self, category: CategoryId, component: usize, span: Span) {
        for (side, state) in [(START, span.start), (END, span.end)] {
            let (border, state) = (self.border(category, component, side), usize::from(state));
            self.words[border * self.width + state / BITS] |= 1 << (state % BITS);
        }
    }

    #[inline(always)]
    fn border(&self, category: CategoryId, component: usize, side: usize) -> Border {
        match self.firsts[category.index()] as Border {
            NOWHERE => NOWHERE,
            first => first + 2 * component + side,
        }
    }

    #[inline(always)]
    fn is_helper(&self, category: CategoryId) -> bool {
        category.index() >= self.first_added && self.steps.of(category).next().is_some()
    }

    /// Where a part can begin or end. That is anywhere if it can be empty or is a helper's.
    #[inline(always)]
    fn of_part(&self, step: &Step, part: &Part, side: usize) -> Border {
        let child = step.children()[part.child as usize];
        let approximation = &self.instance.representation.approximation;
        let can_be_empty = self.has_empty && approximation.empty_cost(part.row).is_finite();
        match can_be_empty || self.is_helper(child) {
            true => EVERYWHERE,
            false => self.border(child, part.component as usize, side),
        }
    }

    /// The border that one side of the part at `place` must meet, in a component of `lhs`.
    #[inline(always)]
    fn beside(
        &self,
        (lhs, component): (CategoryId, usize),
        step: &Step,
        (parts, place): (&[Part], usize),
        side: usize,
    ) -> Border {
        match parts.get([place.wrapping_sub(1), place + 1][side]) {
            Some(neighbour) => self.of_part(step, neighbour, 1 - side),
            None => self.border(lhs, component, side),
        }
    }

    /// Whether each part can meet what stands beside it somewhere.
    #[inline(always)]
    fn can_apply(&self, lhs: CategoryId, id: StepId) -> bool {
        let step = self.steps.get(id);
        // Most steps have a child that is nowhere, which shows without a look at their parts.
        let is_nowhere =
            |&child: &CategoryId| self.border(child, 0, START) == NOWHERE && !self.is_helper(child);
        if !self.has_empty && step.children().iter().any(is_nowhere) {
            return false;
        }
        for (component, parts) in self.steps.components(id).enumerate() {
            let mut before = self.border(lhs, component, START);
            for part in parts {
                let start = self.of_part(step, part, START);
                if !self.can_meet(start, before) {
                    return false;
                }
                before = self.of_part(step, part, END);
            }
            if !parts.is_empty() && !self.can_meet(before, self.border(lhs, component, END)) {
                return false;
            }
        }
        true
    }

    /// A part that can be anywhere may be empty, and then needs nothing beside it.
    #[inline(always)]
    fn can_meet(&self, part: Border, other: Border) -> bool {
        let word = |border: Border, word| self.words[border * self.width + word];
        let is_common = |index| word(part, index) & word(other, index) != 0;
        is_common(0) || part == EVERYWHERE || (1..self.width).any(is_common)
    }

    fn helper_of(&self, step: StepId) -> Option<CategoryId> {
        let first = self.steps.get(step).children().first().copied();
        first.filter(|&first| self.is_helper(first))
    }

    fn usable_steps(&mut self, nonterminals: Vec<CategoryId>) -> Vec<(CategoryId, StepId)> {
        // A helper's borders are complete when its turn comes: the nonterminals are first, and its
        // number is below those of the helpers that use it.
        let mut pending = BinaryHeap::from_iter(nonterminals.into_iter().map(|it| (true, it)));
        let mut usable = Vec::new();
        while let Some((_, lhs)) = pending.pop() {
            for step in self.steps.of(lhs) {
                if !self.can_apply(lhs, step) {
                    continue;
                }
                usable.push((lhs, step));
                if let Some(helper) = self.helper_of(step) {
                    pending.extend(self.allocate(helper).then_some((false, helper)));
                    self.hand_down((lhs, step), helper);
                }
            }
        }
        // From the innermost helper out, a step goes if its helper has gone.
        let mut is_left = FixedBitSet::with_capacity(self.firsts.len());
        usable.reverse();
        usable.retain(|&(lhs, step)| {
            let stays = self.helper_of(step).is_none_or(|it| is_left[it.index()]);
            is_left.set(lhs.index(), stays);
            stays
        });
        usable
    }

    /// Widens a helper's borders to those that a step has beside it.
    fn hand_down(&mut self, step: (CategoryId, StepId), helper: CategoryId) {
        let first = self.conditions(step, 0).0[0] as usize;
        for condition in self.conditions.split_off(first) {
            let own = self.border(helper, condition.component, condition.side);
            for word in 0..self.width {
                self.words[own * self.width + word] |=
                    self.words[condition.border * self.width + word];
            }
        }
    }

    fn keeps_order(&self, step: StepId) -> bool {
        let mut counts = [0; 2];
        self.steps.components(step).flatten().all(|part| {
            let count = &mut counts[part.child as usize];
            *count += 1;
            *count == part.component + 1
        })
    }
}
