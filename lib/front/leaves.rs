//! The lattice as the chart and the search see it: where each preterminal can stand, and at what
//! cost.
//!
//! Costs here are *reduced*: each state has a potential, the least that it can cost to get there,
//! and a cost over a span is less the difference. That changes no ranking, and it keeps what every
//! derivation must pay out of the chart's narrow lanes.
//!
//! Empty arcs belong to the token after them, or to the end of the sentence. A run of them is a
//! *gap*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::span::{Position, Span};
use crate::automaton::{ArcId, Label, Lattice, SpanCosts, StateId};
use crate::cost::Cost;
use crate::grammar::{NonterminalId, RuleId};
use crate::limits::{LONGEST_SENTENCE, Limit, Meter};
use crate::repr::{CategoryId, Grid, Representation, Steps};

/// The most leaves of one input, which then take 512 MiB.
const MOST_LEAVES: usize = 16 << 20;

/// A lexical production over an arc.
#[derive(Clone, Copy)]
pub(crate) struct Leaf {
    pub(crate) category: CategoryId,
    pub(crate) span: Span,
    pub(crate) cost: Cost,
    pub(crate) arc: ArcId,
    /// `None` if the terminal stands inside a longer rule.
    pub(crate) rule: Option<RuleId>,
}

/// An empty arc, as the state that it enters lists it.
#[derive(Clone, Copy)]
pub(crate) struct EmptyArc {
    pub(crate) start: Position,
    pub(crate) cost: Cost,
    pub(crate) arc: ArcId,
}

#[derive(Default)]
pub(crate) struct Leaves {
    pub(crate) state_count: usize,
    pub(crate) acyclic: bool,
    /// Every leaf, by category and then by end.
    pub(crate) all: Vec<Leaf>,
    /// The final states in the lattice's order, each with its cost and its potential together.
    pub(crate) finals: Vec<(Position, Cost)>,
    /// The input's span costs, on a grid. The costs of the leaves include theirs.
    pub(crate) span_costs: Option<SpanCosts>,
    /// The categories below this number are the grammar's own nonterminals.
    nonterminal_count: usize,
    /// For each state, the empty arcs into it. No lists at all if there are no such arcs.
    empty_arcs: Vec<Vec<EmptyArc>>,
    /// For each state, the start and the least cost of each gap into it, in the order of the starts.
    gaps: Vec<Vec<(Position, Cost)>>,
}

impl Leaves {
    pub(crate) fn new(
        lattice: &Lattice,
        representation: &Representation,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let Representation { rules, steps, .. } = representation;
        let state_count = lattice.state_count();
        if state_count > LONGEST_SENTENCE + 1 {
            return Err(Limit::Length);
        }
        let entries = |label| match label {
            Label::Terminal(terminal) => steps.entries(terminal),
            Label::Empty | Label::Unknown => &[],
        };
        let leaf_count = lattice
            .arcs()
            .iter()
            .map(|arc| entries(arc.label).len())
            .sum();
        if lattice.is_oversized() || leaf_count > MOST_LEAVES {
            return Err(Limit::Memory);
        }
        meter.spend(leaf_count);
        let acyclic = lattice.is_acyclic();
        let potentials = if acyclic {
            potentials(lattice, steps)
        } else {
            vec![Cost::ZERO; state_count]
        };
        let position = |state: StateId| state.0 as Position;
        let mut leaves = Self {
            state_count,
            acyclic,
            all: Vec::with_capacity(leaf_count),
            span_costs: lattice.span_costs().map(on_grid),
            nonterminal_count: rules.nonterminal_count(),
            ..Self::default()
        };
        for (arc, found) in ArcId::all(lattice.arcs().len()).zip(lattice.arcs()) {
            let span = Span::new(position(found.source), position(found.target));
            let base = potentials[found.source.index()] + found.cost;
            let reduced =
                |cost: Cost| (base + cost - potentials[found.target.index()]).max(Cost::ZERO);
            for entry in entries(found.label) {
                let mut cost = reduced(entry.cost);
                // A given tag, whose rule is none of the grammar's own, pays no span cost.
                if entry
                    .rule()
                    .is_some_and(|rule| rule.index() < rules.own_count())
                {
                    cost += leaves.span_cost(entry.category, 0, span);
                }
                leaves.all.push(Leaf {
                    category: entry.category,
                    span,
                    cost,
                    arc,
                    rule: entry.rule(),
                });
            }
            if found.label == Label::Empty {
                leaves.empty_arcs.resize(state_count, Vec::new());
                let empty_arc = EmptyArc {
                    start: span.start,
                    cost: reduced(Cost::ZERO),
                    arc,
                };
                leaves.empty_arcs[found.target.index()].push(empty_arc);
            }
        }
        leaves
            .all
            .sort_by_key(|leaf| (leaf.category, leaf.span.end));
        let finals = lattice.finals().iter();
        leaves.finals = finals
            .map(|&(state, cost)| (position(state), cost + potentials[state.index()]))
            .collect();
        for end in 0..leaves.empty_arcs.len() {
            let gaps = leaves.cheapest_gaps(end as Position);
            meter.spend(gaps.len());
            meter.check()?;
            leaves.gaps.push(gaps);
        }
        Ok(leaves)
    }

    /// What a component of a category pays for its span. Only the grammar's own nonterminals pay.
    #[inline]
    pub(crate) fn span_cost(&self, category: CategoryId, component: usize, span: Span) -> Cost {
        match &self.span_costs {
            Some(costs) if category.index() < self.nonterminal_count => costs.of(
                NonterminalId(category.0),
                component,
                span.start.into(),
                span.end.into(),
            ),
            _ => Cost::ZERO,
        }
    }

    /// What each step of an item pays for the spans of all its components.
    #[inline]
    pub(crate) fn item_span_cost(&self, category: CategoryId, spans: &[Span]) -> Cost {
        if self.span_costs.is_none() {
            return Cost::ZERO;
        }
        let cost = |(component, &span)| self.span_cost(category, component, span);
        spans.iter().enumerate().map(cost).sum()
    }

    /// The indices in `all` of the category's leaves that end here.
    #[inline]
    pub(crate) fn ending(
        &self,
        category: CategoryId,
        end: Position,
    ) -> impl Iterator<Item = usize> {
        let key = |leaf: &Leaf| (leaf.category, leaf.span.end);
        let first = self.all.partition_point(|leaf| key(leaf) < (category, end));
        (first..self.all.len()).take_while(move |&leaf| key(&self.all[leaf]) == (category, end))
    }

    /// Without cycles, what an empty span derives is the same everywhere, so one stands for all.
    #[inline]
    pub(crate) fn shared(&self, span: Span) -> Span {
        if span.start == span.end && self.acyclic {
            Span::default()
        } else {
            span
        }
    }

    pub(crate) fn has_gaps(&self) -> bool {
        !self.empty_arcs.is_empty()
    }

    pub(crate) fn empty_arcs_into(&self, end: Position) -> &[EmptyArc] {
        &self.empty_arcs[usize::from(end)]
    }

    /// The start and the least cost of each gap that ends here, the gap of no arcs included.
    pub(crate) fn gaps_into(&self, end: Position) -> impl Iterator<Item = (Position, Cost)> {
        let only_empty = (!self.has_gaps()).then_some((end, Cost::ZERO));
        self.gaps
            .get(usize::from(end))
            .into_iter()
            .flatten()
            .copied()
            .chain(only_empty)
    }

    /// The least cost of a gap over the span.
    pub(crate) fn gap(&self, span: Span) -> Cost {
        let empty = [(span.end, Cost::ZERO)];
        let gaps = self
            .gaps
            .get(usize::from(span.end))
            .map_or(&empty[..], Vec::as_slice);
        let found = gaps.binary_search_by_key(&span.start, |&(start, _)| start);
        found.map_or(Cost::INFINITE, |place| gaps[place].1)
    }

    /// Dijkstra's algorithm, backwards along the empty arcs.
    fn cheapest_gaps(&self, end: Position) -> Vec<(Position, Cost)> {
        let mut costs = FxHashMap::default();
        let mut agenda = BinaryHeap::from([Reverse((Cost::ZERO, end))]);
        while let Some(Reverse((cost, start))) = agenda.pop() {
            costs.entry(start).or_insert_with(|| {
                let empty_arcs = self.empty_arcs_into(start).iter();
                agenda.extend(
                    empty_arcs.map(|empty_arc| Reverse((cost + empty_arc.cost, empty_arc.start))),
                );
                cost
            });
        }
        costs.into_iter().sorted_unstable().collect()
    }
}

/// Rounds span costs as the grammar's are rounded, so that sums which tie do so to the last bit.
fn on_grid(costs: &SpanCosts) -> SpanCosts {
    let grid = Grid::fitting(costs.listed().map(|(_, cost)| cost).chain([costs.default]));
    costs.map(|cost| grid.nearest(cost))
}

/// The least cost of reaching each state of an acyclic lattice, with each token's cheapest
/// lexical production.
fn potentials(lattice: &Lattice, steps: &Steps) -> Vec<Cost> {
    let mut potentials = vec![Cost::INFINITE; lattice.state_count()];
    potentials[0] = Cost::ZERO;
    for arc in lattice.arcs() {
        let lexical = match arc.label {
            Label::Terminal(terminal) => {
                steps.entries(terminal).iter().map(|entry| entry.cost).min()
            }
            Label::Empty | Label::Unknown => None,
        };
        let cost = potentials[arc.source.index()] + arc.cost + lexical.unwrap_or_default();
        let potential = &mut potentials[arc.target.index()];
        *potential = cost.min(*potential);
    }
    potentials
}
