//! Reads a derivation, in the grammar's own rules, off any forest over the binarised steps.

use itertools::Itertools;
use smallvec::SmallVec;

use super::leaves::Leaves;
use super::span::{Position, Span};
use crate::automaton::{ArcId, Lattice, SpanCosts};
use crate::cost::Cost;
use crate::derivation::{Claim, Derived, Note, Parse, ParseMaker, RuleTree, Visit};
use crate::grammar::RuleId;
use crate::repr::{Representation, Rules, StepId};

/// How an edge of a forest makes its item from its children.
#[derive(Clone, Copy)]
pub(crate) enum Via {
    Step(StepId),
    /// The leaf with this index, after the gap that is the child, if there is one.
    Leaf(u32),
    /// An empty arc, after the gap that is the child.
    EmptyArc(ArcId),
    /// The gap of no arcs.
    Stay,
    /// A start symbol, perhaps a gap, and the final state with this index.
    Accept(u32),
}

/// A derivation, and the path through the lattice that it reads.
#[derive(Default)]
pub(crate) struct Derivation {
    pub(crate) tree: RuleTree,
    /// The arcs that have tokens, in order.
    pub(crate) path: Vec<ArcId>,
    /// The cost of its rules, its path and its spans, summed from the costs as they were given.
    pub(crate) cost: Cost,
}

impl Derivation {
    pub(crate) fn words<'a>(&self, lattice: &'a Lattice, rules: &'a Rules) -> Vec<&'a str> {
        let word = |&arc| lattice.word(arc, rules);
        self.path.iter().map(word).collect()
    }

    /// `None` if the maker has had its tree before, and makes each only once.
    pub(crate) fn into_parse(
        self,
        claim: Claim,
        lattice: &Lattice,
        maker: &mut ParseMaker,
    ) -> Option<Parse> {
        let rules = maker.setting.rules.clone();
        let words = self.words(lattice, &rules);
        let derived = Derived {
            notes: Note::all(&self.tree, &self.path, lattice, &rules),
            tree: self.tree,
            cost: self.cost,
            claim,
        };
        maker.make(derived, &words)
    }

    fn add(&mut self, rule: RuleId, rules: &Rules) {
        self.tree.0.push(rule);
        self.cost += rules.get(rule).cost();
    }

    fn add_span_costs(&mut self, costs: &SpanCosts, rules: &Rules) {
        for (node, component, span) in self.tree.components(rules) {
            let span = Span::new(span.start as Position, span.end as Position);
            self.cost += costs.of_rule(rules.get(self.tree.0[node]), component, span);
        }
    }

    /// Puts the arcs, which came rule by rule, in the order in which the yield reads them.
    fn order_path(&mut self, rules: &Rules) {
        let mut terminals = Vec::new();
        self.tree.walk(rules, |visit| {
            if let Visit::Terminal {
                node, component, ..
            } = visit
            {
                terminals.push((node, component, terminals.len()));
            }
        });
        terminals.sort_unstable();
        let positions = terminals.into_iter().map(|(.., position)| position);
        let arcs = positions.zip(self.path.drain(..)).sorted_unstable();
        self.path = arcs.map(|(_, arc)| arc).collect();
    }
}

/// Reads the derivation below `goal`. `edge_of` gives the edge at the top of a node of the forest,
/// and is asked once for each node of the derivation.
pub(crate) fn extract<Node: Copy, Error>(
    representation: &Representation,
    lattice: &Lattice,
    leaves: &Leaves,
    goal: Node,
    mut edge_of: impl FnMut(Node) -> Result<(Via, SmallVec<[Node; 2]>), Error>,
) -> Result<Derivation, Error> {
    let Representation { rules, steps, .. } = representation;
    let mut derivation = Derivation {
        tree: RuleTree(Vec::with_capacity(4 * lattice.state_count())),
        path: Vec::with_capacity(lattice.state_count()),
        cost: Cost::ZERO,
    };
    // The nodes that are still to be read, the next one last.
    let mut pending: SmallVec<[Node; 32]> = SmallVec::from_slice(&[goal]);
    let mut operands: SmallVec<[Node; 8]> = SmallVec::new();
    while let Some(node) = pending.pop() {
        let (via, mut children) = edge_of(node)?;
        match via {
            Via::Step(step) => {
                let rule = steps
                    .get(step)
                    .rule()
                    .expect("a helper is read with its rule");
                derivation.add(rule, rules);
                let mut count = steps.operands(rule).len();
                operands.resize(count, node);
                while let Some(helper) = steps.place_operands(rule, count, &children, &mut operands)
                {
                    (_, children) = edge_of(helper)?;
                    count -= 1;
                }
                // The rule's terminals come next, and then its children from the first to the last.
                let (nonterminals, terminals) = operands.split_at(rules.get(rule).children().len());
                pending.extend(nonterminals.iter().rev().copied());
                pending.extend(terminals.iter().rev().copied());
                continue;
            }
            Via::Leaf(index) => {
                let leaf = leaves.all[index as usize];
                if let Some(rule) = leaf.rule {
                    derivation.add(rule, rules);
                }
                derivation.path.push(leaf.arc);
                derivation.cost += lattice.arcs()[leaf.arc.index()].cost;
            }
            Via::EmptyArc(arc) => derivation.cost += lattice.arcs()[arc.index()].cost,
            Via::Accept(index) => derivation.cost += lattice.finals()[index as usize].1,
            Via::Stay => {}
        }
        pending.extend(children);
    }
    if let Some(costs) = lattice.span_costs() {
        derivation.add_span_costs(costs, rules);
    }
    if leaves.acyclic {
        derivation.path.sort_unstable();
    } else {
        derivation.order_path(rules);
    }
    Ok(derivation)
}
