//! Reads a derivation off the forest, in the grammar's own rules.

use itertools::Itertools;

use super::agenda::Search;
use super::forest::{DerivationRef, Edge, Via};
use crate::automaton::{ArcId, Lattice};
use crate::cost::Cost;
use crate::derivation::{RuleTree, Visit};
use crate::grammar::RuleId;
use crate::repr::Rules;

/// A derivation, and the path through the lattice that it reads.
#[derive(Default)]
pub(crate) struct Derivation {
    pub(crate) tree: RuleTree,
    /// The arcs that have tokens, in order.
    pub(crate) path: Vec<ArcId>,
    /// The cost of the rules and the path together, summed from the costs as they were given.
    pub(crate) cost: Cost,
}

impl Derivation {
    pub(crate) fn words<'a>(&self, lattice: &'a Lattice, rules: &'a Rules) -> Vec<&'a str> {
        self.path
            .iter()
            .map(|&arc| lattice.word(arc, rules))
            .collect()
    }
}

struct Extractor<'e> {
    search: &'e Search<'e>,
    lattice: &'e Lattice,
    derivation: Derivation,
    /// Derivations of nonterminals that are still to be read, the next one last.
    pending: Vec<DerivationRef>,
    leaves: Vec<DerivationRef>,
}

/// Reads one of the goal's derivations.
pub(super) fn extract(search: &Search, lattice: &Lattice, goal: DerivationRef) -> Derivation {
    let expected = 2 * lattice.state_count();
    let mut extractor = Extractor {
        search,
        lattice,
        derivation: Derivation {
            tree: RuleTree(Vec::with_capacity(2 * expected)),
            path: Vec::with_capacity(expected),
            cost: Cost::ZERO,
        },
        pending: Vec::with_capacity(16),
        leaves: Vec::with_capacity(16),
    };
    extractor.read(search.forest.edge_of(goal));
    while let Some(next) = extractor.pending.pop() {
        extractor.read(search.forest.edge_of(next));
    }
    extractor.finish()
}

impl Extractor<'_> {
    /// Reads one edge, and leaves its children pending.
    fn read(&mut self, edge: &Edge) {
        match edge.via {
            Via::Step(step) => {
                let rule = self.search.representation.steps.get(step).rule();
                return rule.into_iter().for_each(|rule| self.read_rule(rule, edge));
            }
            Via::Leaf(index) => {
                let leaf = self.search.leaves.all[index as usize];
                leaf.rule.into_iter().for_each(|rule| self.add(rule));
                self.derivation.path.push(leaf.arc);
                self.derivation.cost += self.lattice.arcs()[leaf.arc.index()].cost;
            }
            Via::EmptyArc(arc) => self.derivation.cost += self.lattice.arcs()[arc.index()].cost,
            Via::Accept(index) => self.derivation.cost += self.lattice.finals()[index as usize].1,
            Via::Stay => {}
        }
        self.pending.extend(edge.children());
    }

    /// Undoes the binarisation of one rule: its helpers hang from the left of its top step.
    fn read_rule(&mut self, rule: RuleId, top: &Edge) {
        self.add(rule);
        let representation = self.search.representation;
        let order = representation.steps.leaves(rule);
        self.leaves.resize(order.len(), DerivationRef::default());
        let (lowest, peeled) = order.split_at(order.len().min(2));
        let mut edge = top;
        for &leaf in peeled.iter().rev() {
            self.leaves[leaf as usize] = edge.children[1];
            edge = self.search.forest.edge_of(edge.children[0]);
        }
        for (&leaf, &child) in lowest.iter().zip(edge.children()) {
            self.leaves[leaf as usize] = child;
        }
        // The rule's own terminals come next, and then its children from the first to the last.
        let (children, terminals) = self
            .leaves
            .split_at(order.len() - representation.rules.get(rule).terminal_count());
        self.pending
            .extend(children.iter().rev().chain(terminals.iter().rev()));
    }

    fn add(&mut self, rule: RuleId) {
        self.derivation.tree.0.push(rule);
        self.derivation.cost += self.search.representation.rules.get(rule).cost();
    }

    /// Puts the arcs, which came rule by rule, in the order of the path.
    fn finish(self) -> Derivation {
        let mut derivation = self.derivation;
        if self.search.leaves.acyclic {
            derivation.path.sort_unstable();
            return derivation;
        }
        let mut places = Vec::new();
        derivation
            .tree
            .walk(&self.search.representation.rules, |visit| {
                if let Visit::Terminal {
                    node, component, ..
                } = visit
                {
                    places.push((node, component, places.len()));
                }
            });
        let arcs = places.into_iter().sorted_unstable().zip(derivation.path);
        derivation.path = arcs
            .map(|((.., position), arc)| (position, arc))
            .sorted_unstable()
            .map(|(_, arc)| arc)
            .collect();
        derivation
    }
}
