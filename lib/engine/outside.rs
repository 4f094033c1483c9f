//! The outside computation: how often each item and each rule is expected in a derivation.
//!
//! The goal is expected once. An item hands its expectation on to the children of each edge, by the
//! edge's share of the item's weight. So the table is read in the reverse of the order in which it
//! was filled, and the expectations on a cycle are the solution of a linear system.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;
use smallvec::SmallVec;

use super::inside::Inside;
use super::linear::{Matrix, Tolerance};
use super::node::Node;
use super::real::Probability;
use super::semiring::Semiring;
use super::slots::Slot;
use super::system::Unknown;
use super::table::Factor;
use crate::front::{Position, Span, Via};
use crate::grammar::{NonterminalId, RuleId};
use crate::limits::{Limit, Meter};
use crate::repr::StepId;

pub(crate) struct Expectations<'e, 'i> {
    inside: &'e Inside<'i, Probability>,
    /// The nodes that have a derivation, each before its children except on a cycle.
    nodes: Vec<(Node, Slot)>,
    /// For each weight in the table.
    items: Vec<f64>,
    /// By step.
    steps: Vec<f64>,
    /// By leaf.
    leaves: Vec<f64>,
}

/// What one item hands on along one edge.
struct Flow<'f> {
    /// The item's place in the table.
    parent: usize,
    lane: usize,
    children: &'f [Factor],
    amount: f64,
}

impl Flow<'_> {
    #[inline(always)]
    fn targets(&self) -> impl Iterator<Item = usize> {
        self.children.iter().map(|child| child.place(self.lane))
    }
}

impl<'i> Inside<'i, Probability> {
    /// The goal's weight must be neither zero nor infinite. `None` if an expectation is infinite.
    pub(crate) fn expectations(
        &mut self,
        meter: &mut Meter,
    ) -> Result<Option<Expectations<'_, 'i>>, Limit> {
        let table = &self.walk.table;
        let mut nodes = table
            .slots
            .iter()
            .filter(|(_, slot)| slot.len > 0)
            .collect_vec();
        meter.keep(size_of_val(&nodes[..]) + table.weights.len() * size_of::<f64>());
        meter.check()?;
        nodes.sort_unstable_by_key(|(_, slot)| Reverse(slot.offset));
        let mut items = vec![0.0; table.weights.len()];
        if let Some(goal) = table.slots.get(Node::GOAL).and_then(|slot| slot.place(0)) {
            items[goal] = 1.0;
        }
        let mut steps = Vec::new();
        let mut leaves = vec![0.0; self.graph.instance().leaves.all.len()];
        let mut cycles = self.walk.cycles.clone();
        // The places of the component that is being read, if it has a cycle.
        let mut solved = 0..0;
        let mut own = Vec::new();
        for (index, &(node, slot)) in nodes.iter().enumerate() {
            if let Some(cycle) = cycles.pop_if(|cycle| slot.places().start < cycle.end) {
                if !self.solve_cycle(&nodes[index..], cycle.clone(), &mut items, meter)? {
                    return Ok(None);
                }
                solved = cycle;
            }
            own.clear();
            own.extend_from_slice(&items[slot.places()]);
            if own.iter().all(|&expectation| expectation == 0.0) {
                continue;
            }
            let is_on_cycle = solved.contains(&slot.places().start);
            let pass_on = |flow: Flow| {
                for target in flow.targets() {
                    if !is_on_cycle || !solved.contains(&target) {
                        items[target] += flow.amount;
                    }
                }
            };
            let count = |via, amount| match via {
                Via::Step(step) => {
                    steps.resize(steps.len().max(step.index() + 1), 0.0);
                    steps[step.index()] += amount;
                }
                Via::Leaf(leaf) => leaves[leaf as usize] += amount,
                Via::EmptyArc(_) | Via::Stay | Via::Accept(_) => {}
            };
            self.share_out((node, slot), &own, meter, pass_on, count)?;
        }
        Ok(Some(Expectations {
            inside: self,
            nodes,
            items,
            steps,
            leaves,
        }))
    }

    /// Adds to the expectations of a component's items what they hand on to each other. `nodes`
    /// begins with the component. Says whether that is finite.
    fn solve_cycle(
        &mut self,
        nodes: &[(Node, Slot)],
        places: Range<usize>,
        items: &mut [f64],
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let expectations = &mut items[places.clone()];
        if expectations.iter().all(|&expectation| expectation == 0.0) {
            return Ok(true);
        }
        // Only the lanes that the goal needs, since the sums of others may be infinite.
        let is_member = |(_, slot): &&(Node, Slot)| places.contains(&slot.places().start);
        let members = nodes.iter().take_while(is_member);
        let unknown = |place: usize| Unknown::new(place - places.start);
        let mut needed = vec![false; self.graph.instance().leaves.state_count];
        for (_, slot) in members.clone() {
            for (place, lane) in slot.places().zip(usize::from(slot.first)..) {
                needed[lane] |= expectations[unknown(place).index()] > 0.0;
            }
        }
        let mut shares = Matrix::zero(places.len());
        for &(node, slot) in members {
            let lanes = needed[slot.first.into()..][..slot.len.into()].iter();
            let ones = lanes.map(|&is_needed| f64::from(is_needed)).collect_vec();
            let add = |flow: Flow| {
                for target in flow.targets().filter(|target| places.contains(target)) {
                    shares.add(unknown(target), unknown(flow.parent), flow.amount);
                }
            };
            self.share_out((node, slot), &ones, meter, add, |_, _| {})?;
        }
        let solution = shares.closure_times(expectations.to_vec(), Tolerance::FINE, meter)?;
        Ok(solution
            .map(|it| expectations.copy_from_slice(&it))
            .is_some())
    }

    /// Shares an amount for each of a node's weights out among its edges. `count` gets each edge's
    /// total over the lanes.
    #[inline(always)]
    fn share_out(
        &mut self,
        (node, slot): (Node, Slot),
        amounts: &[f64],
        meter: &mut Meter,
        mut take: impl FnMut(Flow),
        mut count: impl FnMut(Via, f64),
    ) -> Result<(), Limit> {
        let Self { graph, walk } = self;
        let first = usize::from(slot.first);
        // For each lane, the amount that a unit of weight gets: of a step, and of any other edge.
        let mut rates_by_lane = SmallVec::<[_; 32]>::new();
        for ((lane, &amount), place) in (first..).zip(amounts).zip(slot.places()) {
            let weight = &walk.table.weights[place];
            let mut rates = [Probability::ZERO; 2];
            if amount > 0.0 && !weight.is_zero() && !weight.is_infinite() {
                rates = [Probability::new(amount).over(weight); 2];
                let span_cost = graph.span_cost(node, lane as Position);
                if span_cost.0 != 0.0 {
                    rates[0] = rates[0].times(&Probability::of_any(span_cost));
                }
            }
            rates_by_lane.push(rates);
        }
        let instance = *graph.instance();
        let lanes = first..first + amounts.len();
        let mut ready = Vec::new();
        graph.edges(walk.grouping, node, meter, &mut |edges, meter| {
            walk.table.slots.fetch(edges);
            ready.clear();
            ready.extend(edges.iter().filter_map(|edge| {
                let operands = walk.table.operands(edge, lanes.clone())?;
                operands.unvisited.is_none().then_some((edge.via, operands))
            }));
            walk.table.fetch(&ready);
            meter.look_up(2 * edges.len());
            for (via, operands) in &ready {
                let weight = walk.edge_weights.of(*via, &instance);
                let which = usize::from(!matches!(via, Via::Step(_)));
                let mut total = 0.0;
                for lane in operands.lanes.clone() {
                    let rate = weight.times(&rates_by_lane[lane - first][which]);
                    let amount = walk.table.product(&rate, operands, lane, meter)?.to_f64();
                    total += amount;
                    take(Flow {
                        parent: slot.places().start + lane - first,
                        lane,
                        children: operands.factors(),
                        amount,
                    });
                }
                count(*via, total);
                meter.look_up(operands.lanes.len() / 4);
            }
            Ok(())
        })
    }
}

impl Expectations<'_, '_> {
    /// Gives each item of a nonterminal that is expected at all, with its components' spans. An
    /// empty span has lost its place.
    pub(crate) fn each_item<Error>(
        &self,
        mut take: impl FnMut(NonterminalId, &[Span], f64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let graph = &self.inside.graph;
        for &(node, slot) in &self.nodes {
            let category = node.kind.category();
            let Some(nonterminal) = category.and_then(|it| graph.instance().nonterminal(it)) else {
                continue;
            };
            let first_spans = graph.spans(node);
            for (lane, &expectation) in (slot.first..).zip(&self.items[slot.places()]) {
                if expectation > 0.0 {
                    let mut spans = first_spans.clone();
                    for span in &mut spans {
                        *span = Span::new(span.start + lane, span.end + lane);
                    }
                    take(nonterminal, &spans, expectation)?;
                }
            }
        }
        Ok(())
    }

    /// How often each leaf is expected.
    pub(super) fn leaves(&self) -> &[f64] {
        &self.leaves
    }

    /// The rules that are expected at all. One may come several times.
    pub(crate) fn rules(&self) -> impl Iterator<Item = (RuleId, f64)> {
        let steps = StepId::all(self.steps.len())
            .map(Via::Step)
            .zip(&self.steps);
        let edges = steps.chain((0..).map(Via::Leaf).zip(&self.leaves));
        let instance = self.inside.graph.instance();
        edges
            .filter(|&(_, &expectation)| expectation > 0.0)
            .filter_map(|(via, &expectation)| Some((instance.rule(via)?, expectation)))
    }
}
