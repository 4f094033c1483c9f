//! What the engine is to work on: a grammar, an input, and the costs that count.

use fearless_simd::Level;

use crate::automaton::{Lattice, SpanCosts};
use crate::cost::Cost;
use crate::front::{Leaves, Position, Span, Via};
use crate::grammar::{NonterminalId, RuleId};
use crate::repr::{CategoryId, Representation};

/// Which costs the edges have.
#[derive(Clone, Copy)]
pub(crate) enum Pricing<'p> {
    /// Those that the grammar and the input give.
    Given,
    /// The same with their signs turned.
    Negated,
    /// Zero throughout.
    Free,
    /// Those of the input, and one for each of the grammar's own rules, which may be infinite.
    Rules(&'p [Cost]),
    /// Those by which the search ranks derivations: on the grid, and reduced by potentials. Only a
    /// goal's cost is then its real one.
    Ranking,
}

#[derive(Clone, Copy)]
pub(crate) struct Instance<'i> {
    pub(crate) representation: &'i Representation,
    pub(crate) lattice: &'i Lattice,
    pub(crate) leaves: &'i Leaves,
    pub(crate) pricing: Pricing<'i>,
    /// The instructions that may be used. The results are the same with any.
    pub(crate) level: Level,
    /// Whether the lattice is an automaton of prefixes. Its final states then end the prefixes of
    /// one token, two tokens and so on. The last of them has loops, which hold for all.
    pub(crate) of_prefixes: bool,
    /// `false` once the spans of an input that forbids all others have proved too many.
    pub(crate) may_be_sparse: bool,
}

impl<'i> Instance<'i> {
    /// At the given costs, on the best instructions that the processor has.
    pub(crate) fn new(
        representation: &'i Representation,
        lattice: &'i Lattice,
        leaves: &'i Leaves,
    ) -> Self {
        Self {
            representation,
            lattice,
            leaves,
            pricing: Pricing::Given,
            level: Level::new(),
            of_prefixes: false,
            may_be_sparse: true,
        }
    }

    /// The rule that an edge applies, if any.
    pub(crate) fn rule(&self, via: Via) -> Option<RuleId> {
        match via {
            Via::Step(step) => self.representation.steps.get(step).rule(),
            Via::Leaf(leaf) => self.leaves.all[leaf as usize].rule,
            Via::EmptyArc(_) | Via::Stay | Via::Accept(_) => None,
        }
    }

    /// What an edge costs without its children. For a step, [`Self::span_cost`] comes on top.
    pub(crate) fn cost(&self, via: Via) -> Cost {
        match self.pricing {
            Pricing::Given | Pricing::Rules(_) => self.rule_cost(via) + self.input_cost(via),
            Pricing::Negated => Cost::ZERO - self.rule_cost(via) - self.input_cost(via),
            Pricing::Free => Cost::ZERO,
            Pricing::Ranking => self.ranking_cost(via),
        }
    }

    /// Not the step's cost, which is rounded: a critical grammar would magnify that.
    fn rule_cost(&self, via: Via) -> Cost {
        match (self.rule(via), self.pricing) {
            (None, _) => Cost::ZERO,
            (Some(rule), Pricing::Rules(costs)) if rule.index() < costs.len() => {
                costs[rule.index()]
            }
            (Some(rule), _) => self.representation.rules.get(rule).cost(),
        }
    }

    /// What the input adds to an edge's cost.
    pub(crate) fn input_cost(&self, via: Via) -> Cost {
        match via {
            Via::Leaf(leaf) => {
                let leaf = &self.leaves.all[leaf as usize];
                let arc = self.lattice.arcs()[leaf.arc.index()].cost;
                let rule = leaf.rule.map(|rule| self.representation.rules.get(rule));
                match self.lattice.span_costs().zip(rule) {
                    Some((costs, rule)) => arc + costs.of_rule(rule, 0, leaf.span),
                    None => arc,
                }
            }
            Via::EmptyArc(arc) => self.lattice.arcs()[arc.index()].cost,
            Via::Accept(index) => self.lattice.finals()[index as usize].1,
            Via::Step(_) | Via::Stay => Cost::ZERO,
        }
    }

    fn ranking_cost(&self, via: Via) -> Cost {
        match via {
            Via::Step(step) => self.representation.steps.get(step).cost,
            Via::Leaf(leaf) => self.leaves.all[leaf as usize].cost,
            Via::EmptyArc(arc) => {
                let end = self.lattice.arcs()[arc.index()].target.0 as Position;
                let mut empty_arcs = self.leaves.gaps.arcs_into(end).iter();
                let empty = empty_arcs.find(|empty| empty.arc == arc);
                empty.map_or(Cost::INFINITE, |empty| empty.cost)
            }
            Via::Accept(index) => self.leaves.finals[index as usize].1,
            Via::Stay => Cost::ZERO,
        }
    }

    pub(crate) fn nonterminal(&self, category: CategoryId) -> Option<NonterminalId> {
        let count = self.representation.rules.nonterminal_count();
        (category.index() < count).then_some(NonterminalId(category.0))
    }

    /// Whether the category's steps pay span costs.
    #[inline]
    pub(super) fn pays_for_spans(&self, category: CategoryId) -> bool {
        self.lattice.span_costs().is_some() && self.nonterminal(category).is_some()
    }

    /// What each step of the category pays for covering the spans, once they are shifted. It is
    /// infinite under any pricing if one of them is forbidden.
    pub(crate) fn span_cost(&self, category: CategoryId, spans: &[Span], shift: Position) -> Cost {
        let given = self.lattice.span_costs();
        let paid = |costs: Option<&SpanCosts>| match costs.zip(self.nonterminal(category)) {
            Some((costs, nonterminal)) => costs.of_item(nonterminal, spans, shift),
            None => Cost::ZERO,
        };
        match self.pricing {
            Pricing::Given | Pricing::Rules(_) => paid(given),
            Pricing::Ranking => paid(self.leaves.span_costs.as_ref()),
            _ if self.leaves.are_listed() && !paid(given).is_finite() => Cost::INFINITE,
            Pricing::Negated => Cost::ZERO - paid(given),
            Pricing::Free => Cost::ZERO,
        }
    }

    /// The same as the input gives it, whatever the pricing.
    pub(crate) fn given_span_cost(&self, category: CategoryId, spans: &[Span]) -> Cost {
        let pricing = Pricing::Given;
        Self { pricing, ..*self }.span_cost(category, spans, 0)
    }
}
