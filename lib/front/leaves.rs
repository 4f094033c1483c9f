//! The lattice as the chart and the search see it: where each preterminal can stand, and at what
//! cost.
//!
//! Costs here are *reduced*: each state has a potential, the least that it can cost to get there,
//! and a cost over a span is less the difference. That changes no ranking, and it keeps what every
//! derivation must pay out of the chart's narrow lanes.

use super::gaps::Gaps;
use super::span::{Position, Span};
use crate::automaton::{ArcId, Label, Lattice, SpanCosts, StateId};
use crate::cost::Cost;
use crate::grammar::{NonterminalId, RuleId};
use crate::limits::{Limit, Meter};
use crate::repr::{CategoryId, Grid, Representation, Steps, StoredRule};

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

#[derive(Default)]
pub(crate) struct Leaves {
    pub(crate) state_count: usize,
    pub(crate) acyclic: bool,
    /// Every leaf that is not forbidden, by category and then by end.
    pub(crate) all: Vec<Leaf>,
    /// The final states in the lattice's order, each with its cost and its potential together.
    pub(crate) finals: Vec<(Position, Cost)>,
    /// The input's span costs, on a grid. The costs of the leaves include theirs.
    pub(crate) span_costs: Option<SpanCosts>,
    /// The categories below this number are the grammar's own nonterminals.
    nonterminal_count: usize,
    pub(crate) gaps: Gaps,
}

impl Leaves {
    pub(crate) fn new(
        lattice: &Lattice,
        representation: &Representation,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let Representation { rules, steps, .. } = representation;
        let state_count = lattice.state_count();
        if let Some(limit) = lattice.limit {
            return Err(limit);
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
        // What an arc costs together with a lexical production.
        let reduced = |arc: ArcId, lexical: Cost| {
            let arc = &lattice.arcs()[arc.index()];
            let cost = potentials[arc.source.index()] + arc.cost + lexical;
            (cost - potentials[arc.target.index()]).max(Cost::ZERO)
        };
        let with_potential =
            |&(state, cost): &(StateId, Cost)| (position(state), cost + potentials[state.index()]);
        let mut leaves = Self {
            state_count,
            acyclic,
            all: Vec::with_capacity(leaf_count),
            finals: lattice.finals().iter().map(with_potential).collect(),
            span_costs: lattice.span_costs().map(on_grid),
            nonterminal_count: rules.nonterminal_count(),
            gaps: Gaps::new(lattice, |arc| reduced(arc, Cost::ZERO), meter)?,
        };
        for (id, arc) in ArcId::all(lattice.arcs().len()).zip(lattice.arcs()) {
            let span = Span::new(position(arc.source), position(arc.target));
            for entry in entries(arc.label) {
                let mut cost = reduced(id, entry.cost);
                if let Some((costs, rule)) = leaves.span_costs.as_ref().zip(entry.rule()) {
                    cost += costs.of_rule(rules.get(rule), 0, span);
                }
                if !cost.is_finite() {
                    continue;
                }
                leaves.all.push(Leaf {
                    category: entry.category,
                    span,
                    cost,
                    arc: id,
                    rule: entry.rule(),
                });
            }
        }
        leaves
            .all
            .sort_by_key(|leaf| (leaf.category, leaf.span.end));
        Ok(leaves)
    }

    /// Whether the input forbids the spans that it does not list.
    #[inline]
    pub(crate) fn are_listed(&self) -> bool {
        self.span_costs.as_ref().is_some_and(SpanCosts::forbid)
    }

    /// What each step of an item pays for its spans. Only the grammar's own nonterminals pay.
    #[inline]
    pub(crate) fn span_cost(&self, category: CategoryId, spans: &[Span]) -> Cost {
        match &self.span_costs {
            Some(costs) if category.index() < self.nonterminal_count => {
                costs.of_item(NonterminalId(category.0), spans, 0)
            }
            _ => Cost::ZERO,
        }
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
}

impl SpanCosts {
    /// What a rule pays for one component.
    pub(crate) fn of_rule(&self, rule: StoredRule, component: usize, span: Span) -> Cost {
        match rule.pays_for_spans() {
            true => self.of(rule.lhs(), component, span.start.into(), span.end.into()),
            false => Cost::ZERO,
        }
    }

    /// What a nonterminal pays for all its components, once their spans are shifted.
    #[inline]
    pub(crate) fn of_item(&self, lhs: NonterminalId, spans: &[Span], shift: Position) -> Cost {
        let at = |position: Position| u32::from(position + shift);
        let cost =
            |(component, span): (_, &Span)| self.of(lhs, component, at(span.start), at(span.end));
        spans.iter().enumerate().map(cost).sum()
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
