//! Re-estimates a grammar's weights from sentences: the inside-outside algorithm, which is
//! expectation maximisation.
//!
//! Normalisation may have made several variants of a rule of the user's. They keep sharing one
//! weight, and the weights of each of the user's nonterminals add up to 1.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::finding::Finding;
use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::engine::{Graph, Inside, Instance, Node, Pricing, Probability};
use crate::front::Leaves;
use crate::grammar::{RuleId, WeightKind};
use crate::limits::{Deadline, Limit, Meter};
use crate::repr::Representation;

/// What one sentence contributes.
pub(super) struct Counts {
    /// −ln of the sum over its derivations.
    pub(super) cost: Cost,
    /// How often each rule is expected in one of them.
    rules: Vec<(RuleId, f64)>,
}

pub(super) struct Reestimator<'r> {
    representation: &'r Representation,
    budget: u64,
    deadline: Deadline,
    /// For each rule, the first that stands for the same rule of the user's.
    originals: Vec<RuleId>,
    /// For each rule, a number that it shares with all rules of the user's left-hand side.
    groups: Vec<usize>,
    /// For each rule.
    probabilities: Vec<f64>,
    costs: Vec<Cost>,
}

impl<'r> Reestimator<'r> {
    /// Begins with the grammar's weights, or with equal ones if it has none.
    pub(super) fn new(representation: &'r Representation, budget: u64, deadline: Deadline) -> Self {
        let rules = &representation.rules;
        let own = || rules.iter().take(rules.own_count());
        let mut by_number = FxHashMap::default();
        let mut variants = UnionFind::new(rules.nonterminal_count());
        let mut originals = Vec::new();
        for rule in own() {
            let original = *by_number.entry(rule.number()).or_insert(rule);
            variants.union(rule.lhs().index(), original.lhs().index());
            originals.push(original.id);
        }
        let mut reestimator = Self {
            representation,
            budget,
            deadline,
            originals,
            groups: own()
                .map(|it| variants.find_mut(it.lhs().index()))
                .collect(),
            probabilities: own().map(|rule| (-rule.cost().0).exp()).collect(),
            costs: own().map(|rule| rule.cost()).collect(),
        };
        match rules.weights() {
            WeightKind::None => reestimator.maximise(&vec![1.0; rules.own_count()]),
            WeightKind::Probability => {
                reestimator.probabilities = own().map(|rule| rule.weight().0).collect();
            }
            WeightKind::Cost => {}
        }
        reestimator
    }

    /// For each rule of the grammar.
    pub(super) fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    /// A sentence's cost and, if they are wanted, its counts; or else why it has none.
    pub(super) fn expect(&self, lattice: &Lattice, with_counts: bool) -> Result<Counts, String> {
        let outcome = match lattice.obstacle() {
            Some(_) => Ok(Err(Finding::None)),
            None => self.try_to_expect(lattice, with_counts),
        };
        let outcome = outcome.unwrap_or_else(|limit| Err(Finding::Unfinished(limit)));
        outcome.map_err(|finding| finding.reason(lattice).unwrap_or_default())
    }

    fn try_to_expect(
        &self,
        lattice: &Lattice,
        with_counts: bool,
    ) -> Result<Result<Counts, Finding>, Limit> {
        let meter = &mut Meter::new(self.budget, &self.deadline);
        let leaves = Leaves::new(lattice, self.representation, meter)?;
        let instance = Instance {
            pricing: Pricing::Rules(&self.costs),
            ..Instance::new(self.representation, lattice, &leaves)
        };
        let mut inside = Inside::<Probability>::new(Graph::new(instance), Node::GOAL, meter)?;
        let cost = inside.weight(Node::GOAL, meter)?.cost();
        if Finding::of(cost) != Finding::Exact {
            return Ok(Err(Finding::of(cost)));
        }
        if inside.is_critical(meter)? {
            return Ok(Err(Finding::Critical));
        }
        let rules = match with_counts {
            true => inside.expectations(meter)?.map(|it| it.rules().collect()),
            false => Some(Vec::new()),
        };
        Ok(rules
            .map(|rules| Counts { cost, rules })
            .ok_or(Finding::Critical))
    }

    /// Adds a sentence's counts to `totals`, which has a number for each rule of the grammar.
    pub(super) fn add(&self, counts: &Counts, frequency: f64, totals: &mut [f64]) {
        for &(rule, count) in &counts.rules {
            // The rule of a given tag is none of the grammar's own.
            if let Some(original) = self.originals.get(rule.index()) {
                totals[original.index()] += frequency * count;
            }
        }
    }

    /// Makes the weights the relative frequencies. A nonterminal that was never expected keeps its
    /// own, which is how preterminals keep their words where the tags are given.
    pub(super) fn maximise(&mut self, totals: &[f64]) {
        let mut sums = vec![0.0; self.representation.rules.nonterminal_count()];
        for (rule, original) in self.originals.iter().enumerate() {
            if original.index() == rule {
                sums[self.groups[rule]] += totals[rule];
            }
        }
        for (rule, original) in self.originals.iter().enumerate() {
            let sum = sums[self.groups[rule]];
            if sum > 0.0 {
                self.probabilities[rule] = totals[original.index()] / sum;
                self.costs[rule] = Cost::of_probability(self.probabilities[rule]);
            }
        }
    }
}
