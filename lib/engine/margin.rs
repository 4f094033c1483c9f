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
use crate::front::{Bodies, Chart, Cutter, Guide, Position, Span, Via};
use crate::limits::{Limit, Meter};
use crate::repr::RowId;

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
        (chart, bodies): (&Chart, &mut Bodies),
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
            bodies,
            cutter: Cutter::default(),
            body_bounds: Vec::new(),
            buffer: Vec::new(),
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
    bodies: &'b mut Bodies,
    cutter: Cutter<Cost>,
    /// Component by component, the bound of each usable step's body.
    body_bounds: Vec<Cost>,
    buffer: Vec<Cost>,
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
        let candidates = self
            .bodies
            .of(category, (instance.representation, chart), meter);
        self.body_bounds.clear();
        for component in spans.iter().copied().enumerate() {
            self.body_bounds
                .extend(candidates.bounds(component, chart, &mut self.buffer, meter));
        }
        for (place, &id) in candidates.usable.iter().enumerate() {
            let step = steps.get(id);
            let cost = instance.cost(Via::Step(id)) + span_cost;
            let bodies = self.body_bounds[place..]
                .iter()
                .step_by(candidates.usable.len());
            if cost + bodies.clone().copied().sum() > limit {
                continue;
            }
            let guide = &mut LimitGuide {
                chart,
                limit,
                bodies: bodies.copied().collect(),
                meter,
            };
            let take = |guide: &mut LimitGuide, placed: &[Vec<Span>; 2], _| {
                let mut edge = Edge::new(Via::Step(id), None);
                (self.nodes).add_children(&mut edge, Grouping::Items, step, placed, guide.meter);
                offer(edge, cost, self.nodes);
                guide.meter.spend(1);
                guide.meter.check()
            };
            self.cutter.walk((steps, step), &spans, guide, cost, take)?;
        }
        Ok(())
    }
}

/// Follows the cuts whose bounds keep within a limit. Its state is the cost of the step, and the
/// bounds of the parts that are placed.
struct LimitGuide<'g> {
    chart: &'g Chart,
    limit: Cost,
    /// The bound of each component's body.
    bodies: SmallVec<[Cost; 4]>,
    meter: &'g mut Meter,
}

impl Guide for LimitGuide<'_> {
    type State = Cost;

    fn cuts(
        &mut self,
        component: usize,
        halves: [RowId; 2],
        span: Span,
        placed: Cost,
        mut take: impl FnMut(Position, Cost),
    ) {
        if self.meter.check().is_err() {
            return;
        }
        let others = placed + self.bodies[component + 1..].iter().copied().sum();
        let extents = halves.map(|row| self.chart.extent(row));
        let cuts = self.chart.bound_cuts(extents, span, |cut, sum| {
            if others + sum <= self.limit {
                let last = self.chart.bound(halves[1], Span::new(cut, span.end));
                take(cut, placed + last);
            }
        });
        self.meter.look_up(cuts);
    }

    fn first_part(&mut self, row: RowId, span: Span, placed: Cost) -> Cost {
        placed + self.chart.bound(row, span)
    }
}
