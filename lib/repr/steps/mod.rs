//! The binarised grammar as the search reads it, tied to the rows of the approximation.

mod check;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fixedbitset::FixedBitSet;

use super::binarise::{Binarised, CategoryId, Entry, NO_RULE, Production};
use super::file::stored;
use super::rows::{Part, RowId, Rows, body};
use super::table::{Lists, Table};
use crate::cost::Cost;
use crate::grammar::{NonterminalId, RuleId, TerminalId};
use crate::id::id;

id!(
    /// A step of the binarised grammar.
    StepId
);

/// A production with at most two children and no terminal.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Step {
    /// The rule's cost, on the grid. Zero for a helper.
    pub(crate) cost: Cost,
    children: [CategoryId; 2],
    rank: u32,
    rule: RuleId,
    first_component: u32,
    fan_out: u32,
}

impl Step {
    #[inline]
    pub(crate) fn children(&self) -> &[CategoryId] {
        &self.children[..self.rank as usize]
    }

    /// The rule that this step completes, or `None` if it is a helper's.
    #[inline]
    pub(crate) fn rule(&self) -> Option<RuleId> {
        (self.rule != NO_RULE).then_some(self.rule)
    }

    #[inline]
    fn components(&self) -> Range<usize> {
        self.first_component as usize..(self.first_component + self.fan_out) as usize
    }
}

stored! {
    /// The binarised grammar. Its derivations are in bijection with the canonical grammar's.
    pub(crate) struct Steps {
        /// For each category, the row of each component.
        rows: Lists<RowId>,
        /// For each category, the steps that have it as their left-hand side.
        steps: Lists<Step>,
        /// For each component of each step, the row of all its parts.
        bodies: Table<RowId>,
        /// The parts of each component of each step.
        parts: Lists<Part>,
        /// For each terminal, its productions.
        lexicon: Lists<Entry>,
        /// For each rule, the order of its operands.
        operands: Lists<u32>,
    }
}

impl Steps {
    pub(super) fn new(binarised: &Binarised, rows: &Rows, terminal_count: usize) -> Self {
        let mut components = 0;
        let step = |production: &Production| {
            let children = &production.composition.children;
            let step = Step {
                cost: production.cost,
                children: [0, 1].map(|child| children.get(child).copied().unwrap_or_default()),
                rank: children.len() as u32,
                rule: production.rule.unwrap_or(NO_RULE),
                first_component: components,
                fan_out: production.composition.components.len() as u32,
            };
            components += step.fan_out;
            (production.lhs.index(), step)
        };
        let steps = binarised.productions.iter().map(step);
        let words = binarised.words.iter();
        Self {
            rows: rows.of_categories.iter().cloned().collect(),
            steps: Lists::grouped(binarised.fan_outs.len(), steps),
            bodies: rows.parts.iter().map(|parts| body(parts)).collect(),
            parts: rows.parts.iter().cloned().collect(),
            lexicon: Lists::grouped(
                terminal_count,
                words.map(|&(word, entry)| (word.index(), entry)),
            ),
            operands: binarised.operands.iter().cloned().collect(),
        }
    }

    pub(crate) fn category_count(&self) -> usize {
        self.rows.len()
    }

    /// The row of each of the category's components; as many as its fan-out.
    #[inline]
    pub(crate) fn rows(&self, category: CategoryId) -> &[RowId] {
        self.rows.get(category.index())
    }

    /// The steps with this left-hand side.
    #[inline]
    pub(crate) fn of(&self, category: CategoryId) -> impl Iterator<Item = StepId> + use<> {
        self.steps.range(category.index()).map(StepId::new)
    }

    #[inline]
    pub(crate) fn get(&self, step: StepId) -> &Step {
        &self.steps.elements()[step.index()]
    }

    /// The row of each of the step's components.
    #[inline]
    pub(crate) fn bodies(&self, step: &Step) -> &[RowId] {
        &self.bodies[step.components()]
    }

    #[inline]
    pub(crate) fn parts(&self, step: &Step, component: usize) -> &[Part] {
        self.parts.get(step.first_component as usize + component)
    }

    /// The parts of each of the step's components.
    #[inline]
    pub(crate) fn components(&self, step: StepId) -> impl Iterator<Item = &[Part]> {
        self.get(step)
            .components()
            .map(|index| self.parts.get(index))
    }

    #[inline]
    pub(crate) fn entries(&self, terminal: TerminalId) -> &[Entry] {
        self.lexicon.get(terminal.index())
    }

    /// The steps that derivations from the start symbols can have, each after its left-hand side.
    pub(crate) fn reached(&self, starts: &[NonterminalId]) -> Vec<(CategoryId, StepId)> {
        let mut pending = Vec::from_iter(starts.iter().map(|&start| CategoryId::from(start)));
        let mut is_known = FixedBitSet::with_capacity(self.category_count());
        is_known.extend(starts.iter().map(|start| start.index()));
        let mut reached = Vec::new();
        while let Some(lhs) = pending.pop() {
            reached.extend(self.of(lhs).map(|step| (lhs, step)));
            let children = self.of(lhs).flat_map(|step| self.get(step).children());
            pending.extend(children.filter(|child| !is_known.put(child.index())));
        }
        reached
    }

    /// The row of each production of a terminal.
    pub(crate) fn preterminal_rows(&self) -> impl Iterator<Item = RowId> {
        let entries = self.lexicon.elements().iter();
        entries.map(|entry| self.rows(entry.category)[0])
    }

    /// The operands of a rule's tree of steps, from left to right. The rule's children are numbered
    /// from 0, and its terminals after them. A lexical rule has none.
    #[inline]
    pub(crate) fn operands(&self, rule: RuleId) -> &[u32] {
        self.operands.get(rule.index())
    }

    /// Undoes one step of a rule's binarisation, which stands for `count` of its operands: puts what
    /// stands for the step's `children` in their places, and gives the helper that has the others.
    #[inline]
    pub(crate) fn place_operands<T: Copy>(
        &self,
        rule: RuleId,
        count: usize,
        children: &[T],
        operands: &mut [T],
    ) -> Option<T> {
        let order = &self.operands(rule)[..count];
        if let &[_, _, .., last] = order {
            operands[last as usize] = children[1];
            return Some(children[0]);
        }
        for (&operand, &child) in order.iter().zip(children) {
            operands[operand as usize] = child;
        }
        None
    }
}
