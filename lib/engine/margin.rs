//! Cuts the hypergraph down to the edges of derivations that cost at most a margin more than the
//! best.
//!
//! Items are expanded from the goal down, the most promising first, as in Dijkstra's algorithm. An
//! item's *context* is what the rest of a derivation costs at least. With the least costs of the
//! items as bounds, just the wanted edges are kept. With the chart's bounds some more are, but no
//! table is needed beforehand; the least costs are then worked out over those few edges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::best::BestCosts;
use super::edge::{Child, Edge, EdgeLists, Grouping};
use super::graph::Graph;
use super::instance::{Instance, Pricing};
use super::node::{Kind, Node};
use super::nodes::Nodes;
use crate::cost::Cost;
use crate::front::{Chart, Lookahead, Span, Via, Window, WindowCutter};
use crate::limits::{Limit, Meter};

/// By what fraction the grid may have moved a derivation's cost.
const ROUNDING: f64 = 2e-9;

/// An edge, with lower bounds on what its derivations cost and on what those of each child do.
struct BoundedEdge {
    edge: Edge,
    bound: Cost,
    children: SmallVec<[Cost; 2]>,
}

trait Bounds {
    /// Adds the edges of an item whose bounds are at most `limit`.
    fn edges_within(
        &mut self,
        item: Node,
        limit: Cost,
        edges: &mut Vec<BoundedEdge>,
        meter: &mut Meter,
    ) -> Result<(), Limit>;
}

/// The edges that the bounds allow in a derivation of the goal that costs at most `limit`.
fn expand(
    bounds: &mut impl Bounds,
    goal: Node,
    limit: Cost,
    meter: &mut Meter,
) -> Result<EdgeLists, Limit> {
    let mut lists = EdgeLists::new();
    let mut contexts = FxHashMap::from_iter([(goal, Cost::ZERO)]);
    let mut agenda = BinaryHeap::from([Reverse((Cost::ZERO, Cost::ZERO, goal))]);
    let mut edges = Vec::new();
    while let Some(Reverse((_, context, item))) = agenda.pop() {
        if context > contexts[&item] {
            continue;
        }
        edges.clear();
        bounds.edges_within(item, limit - context, &mut edges, meter)?;
        // Rounding must not make a cycle look cheaper with each turn. Only the end of the input,
        // which is on no cycle, can cost less than nothing.
        let least_context = if item == goal {
            Cost(f64::MIN)
        } else {
            context
        };
        lists.remove(&item);
        for edge in &edges {
            lists.push(item, edge.edge, meter);
            let whole = context + edge.bound;
            for (child, &bound) in edge.edge.children().iter().zip(&edge.children) {
                let context = (whole - bound).max(least_context);
                let known = contexts.entry(child.node).or_insert(Cost::INFINITE);
                if context < *known {
                    *known = context;
                    agenda.push(Reverse((whole, context, child.node)));
                    meter.spend(3);
                }
            }
        }
        meter.check()?;
    }
    Ok(lists)
}

/// The greatest cost that counts as within `margin` of `best`.
pub(crate) fn with_margin(best: Cost, margin: Cost) -> Cost {
    best + margin + Cost((best.0.abs() + margin.0) * ROUNDING)
}

impl<'i> BestCosts<'i> {
    /// The least costs among the edges that the chart allows within `margin` of the cost `best`.
    pub(crate) fn near(
        instance: Instance<'i>,
        (chart, lookahead): (&Chart, &mut Lookahead),
        best: Cost,
        margin: Cost,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let mut graph = Graph::new(Instance {
            pricing: Pricing::Ranking,
            ..instance
        });
        let mut bounds = ChartBounds {
            nodes: &mut graph.nodes,
            chart,
            lookahead,
            cutter: WindowCutter::new(1),
        };
        // `best` is not on the grid, so the limit allows for rounding once more.
        let limit = with_margin(with_margin(best, margin), Cost::ZERO);
        graph.lists = Some(expand(&mut bounds, Node::GOAL, limit, meter)?);
        Self::of(graph, meter)
    }

    /// The hypergraph of the goal's derivations within `margin` of its best.
    pub(crate) fn within(
        &mut self,
        goal: Node,
        margin: Cost,
        pricing: Pricing<'i>,
        meter: &mut Meter,
    ) -> Result<Graph<'i>, Limit> {
        let best = self.0.weight(goal, meter)?.0;
        let lists = expand(self, goal, with_margin(best, margin), meter)?;
        Ok(self.0.graph.restricted(lists, pricing))
    }
}

impl Bounds for BestCosts<'_> {
    fn edges_within(
        &mut self,
        item: Node,
        limit: Cost,
        edges: &mut Vec<BoundedEdge>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        for edge in self.0.alternatives(item, meter)? {
            if edge.weight.0 <= limit {
                let nodes = edge.children.iter();
                let children = nodes.clone().map(|&node| Ok(self.0.weight(node, meter)?.0));
                edges.push(BoundedEdge {
                    children: children.collect::<Result<_, Limit>>()?,
                    edge: Edge::new(edge.via, nodes.map(|&node| Child { node, shift: 0 })),
                    bound: edge.weight.0,
                });
            }
        }
        Ok(())
    }
}

struct ChartBounds<'b, 'i> {
    nodes: &'b mut Nodes<'i>,
    chart: &'b Chart,
    lookahead: &'b mut Lookahead,
    cutter: WindowCutter,
}

impl Bounds for ChartBounds<'_, '_> {
    fn edges_within(
        &mut self,
        item: Node,
        limit: Cost,
        edges: &mut Vec<BoundedEdge>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let (instance, chart) = (self.nodes.instance, self.chart);
        let steps = &instance.representation.steps;
        let bound_of = |kind: Kind, spans: &[Span]| match kind.category() {
            Some(category) => (steps.rows(category).iter().zip(spans))
                .map(|(&row, &span)| chart.bound(row, span))
                .sum(),
            None => instance.leaves.gaps.least(spans[0]),
        };
        let mut offer = |edge: Edge, cost: Cost, nodes: &Nodes| {
            let children = edge.children().iter().map(|child| child.node);
            let children = children.map(|node| bound_of(node.kind, &nodes.spans(node)));
            let children: SmallVec<[Cost; 2]> = children.collect();
            let bound = cost + children.iter().copied().sum();
            if bound <= limit {
                edges.push(BoundedEdge {
                    edge,
                    bound,
                    children,
                });
            }
        };
        let mut from_input = Vec::new();
        (self.nodes).input_edges(
            Grouping::Items,
            item,
            meter,
            &mut |edge: &Edge, _: &mut _| {
                from_input.push(*edge);
                Ok(())
            },
        )?;
        for edge in from_input {
            offer(edge, instance.cost(edge.via), self.nodes);
        }
        let Some(category) = item.kind.category() else {
            return Ok(());
        };
        let spans = self.nodes.spans(item);
        let span_cost = instance.span_cost(category, &spans, 0);
        let sources = (instance.representation, chart);
        let bounds = self.lookahead.bounds(category, &spans, sources, meter);
        for (id, _) in bounds.iter().filter(|it| it.1 + span_cost <= limit) {
            let step = steps.get(id);
            let cost = step.cost + span_cost;
            let take = |placed: &[Vec<Span>; 2], _, meter: &mut Meter| {
                let mut edge = Edge::new(Via::Step(id), None);
                (self.nodes).add_children(&mut edge, Grouping::Items, step, placed, meter);
                offer(edge, cost, self.nodes);
                meter.spend(1);
            };
            let window = Window::new(Cost::ZERO, limit);
            (self.cutter).walk(sources, (step, cost), &spans, window, meter, take);
            meter.check()?;
        }
        Ok(())
    }
}
