//! The inside computation, over any semiring: a node weighs the sum over its edges of the product
//! of the edge's own weight and its children's.
//!
//! Nodes are visited depth first, with Tarjan's algorithm on stacks of their own. A strongly
//! connected component is solved as soon as it is complete, and its edges are forgotten. So the
//! hypergraph is never stored: only a weight for each item.

use std::ops::Range;

use super::edge::{BATCH, Edge, Grouping};
use super::graph::Graph;
use super::instance::Instance;
use super::node::Node;
use super::semiring::Semiring;
use super::slots::Slot;
use super::system::{Solve, System, Term, Unknown};
use super::table::{Operands, Table};
use crate::front::{Position, Via};
use crate::limits::{Limit, Meter};

/// What a node takes in the table besides its weights, with room for the table to grow.
const SLOT_BYTES: usize = 64;

/// What an edge on a cycle takes, with the copies and indices that solving it needs.
const TERM_BYTES: usize = 320;

/// A node whose edges are being followed.
struct Visit {
    unknown: Unknown,
    /// The earliest unknown that it has been seen to depend on.
    lowest: Unknown,
    first_edge: usize,
    first_term: usize,
}

/// A node whose component is not complete. Unknowns are numbered by their place on the stack.
#[derive(Clone, Copy)]
struct Open {
    node: Node,
    /// Where its lanes' sums begin.
    sums: usize,
    lanes: usize,
    /// Where those of its steps begin. They are kept apart if span costs are still to be added.
    step_sums: usize,
}

/// The weights of edges, without their children's.
pub(super) struct EdgeWeights<S> {
    /// By step; zero until it is first asked for.
    steps: Vec<S>,
}

impl<S: Semiring> EdgeWeights<S> {
    pub(super) fn new() -> Self {
        Self { steps: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn of(&mut self, via: Via, instance: &Instance) -> S {
        if let Via::Step(step) = via
            && let Some(weight) = self.steps.get(step.index()).filter(|it| !it.is_zero())
        {
            return weight.clone();
        }
        self.work_out(via, instance)
    }

    fn work_out(&mut self, via: Via, instance: &Instance) -> S {
        let weight = S::of_any(instance.cost(via));
        if let Via::Step(step) = via {
            let len = self.steps.len().max(step.index() + 1);
            self.steps.resize(len, S::ZERO);
            self.steps[step.index()] = weight.clone();
        }
        weight
    }
}

/// What the walk has found out so far.
pub(super) struct Walk<'i, S> {
    instance: Instance<'i>,
    pub(super) grouping: Grouping,
    pub(super) table: Table<S>,
    pub(super) edge_weights: EdgeWeights<S>,
    /// For each component with a cycle, the places of its weights in the table. In order.
    pub(super) cycles: Vec<Range<usize>>,
    /// How many nodes have been visited, and how many of them are known to have a derivation.
    pub(super) visited: usize,
    pub(super) derivable: usize,
    /// The amplifications of the components that cover no token, multiplied.
    compounded: f64,
    /// The greatest amplification of any other. In an acyclic input those are linear, and pass the
    /// errors of their constants on unchanged.
    greatest: f64,
    visits: Vec<Visit>,
    /// The edges that wait for a child to be visited.
    edges: Vec<Edge>,
    /// The edges of one batch whose children are all known.
    ready: Vec<(Via, Operands)>,
    open: Vec<Open>,
    /// For each lane of each open node, the sum of its edges that have no open child.
    sums: Vec<S>,
    /// The edges that have one.
    terms: Vec<(Unknown, Edge)>,
    /// The most bytes that the stacks have held together, and that have been paid for.
    deepest: usize,
}

impl<'i, S: Solve> Walk<'i, S> {
    pub(super) fn new(instance: Instance<'i>, grouping: Grouping) -> Self {
        Self {
            instance,
            grouping,
            table: Table::new(instance.level),
            edge_weights: EdgeWeights::new(),
            cycles: Vec::new(),
            visited: 0,
            derivable: 0,
            compounded: 1.0,
            greatest: 1.0,
            visits: Vec::new(),
            edges: Vec::new(),
            ready: Vec::new(),
            open: Vec::new(),
            sums: Vec::new(),
            terms: Vec::new(),
            deepest: 0,
        }
    }

    /// For an acyclic input, at most by what factor cycles have magnified a rounding error.
    pub(super) fn amplification(&self) -> f64 {
        self.compounded * self.greatest
    }

    /// Works on a node until its weights are known, or until the meter has passed `pause`. After a
    /// pause the same node must be asked for again, and after an error none.
    pub(super) fn run(
        &mut self,
        graph: &mut Graph,
        node: Node,
        pause: u64,
        meter: &mut Meter,
    ) -> Result<Option<Slot>, Limit> {
        if self.table.slots.get(node).is_none() {
            self.visit(graph, node, meter)?;
        }
        while !self.visits.is_empty() {
            if meter.spent() > pause {
                return Ok(None);
            }
            match self.next_unvisited(meter)? {
                Some(child) => self.visit(graph, child, meter)?,
                None => self.end_visit(graph, meter)?,
            }
        }
        Ok(self.table.slots.get(node))
    }

    fn visit(&mut self, graph: &mut Graph, node: Node, meter: &mut Meter) -> Result<(), Limit> {
        let unknown = Unknown::new(self.open.len());
        let lanes = match self.grouping {
            Grouping::Items => 1,
            grouping => usize::from(graph.nodes.lane_count(grouping, &graph.spans(node))),
        };
        let pays = (node.kind.category()).is_some_and(|it| self.instance.pays_for_spans(it));
        let open = Open {
            node,
            sums: self.sums.len(),
            lanes,
            step_sums: self.sums.len() + if pays { lanes } else { 0 },
        };
        meter.keep(SLOT_BYTES);
        self.visited += 1;
        self.table.slots.set(node, Slot::open(unknown))?;
        self.open.push(open);
        self.sums.resize(open.step_sums + lanes, S::ZERO);
        self.visits.push(Visit {
            unknown,
            lowest: unknown,
            first_edge: self.edges.len(),
            first_term: self.terms.len(),
        });
        graph.edges(self.grouping, node, meter, &mut |edges, meter| {
            self.table.slots.fetch(edges);
            for edge in edges {
                if self.follow(edge, &open, meter).is_some() {
                    self.edges.push(*edge);
                }
            }
            self.pay_for_stacks(meter);
            self.add_ready(&open, meter)
        })?;
        self.pay_for_stacks(meter);
        meter.check()
    }

    /// Goes on with the last visit, until it has no edge left or meets a node that has had none.
    fn next_unvisited(&mut self, meter: &mut Meter) -> Result<Option<Node>, Limit> {
        let Some(visit) = self.visits.last() else {
            return Ok(None);
        };
        let (first_edge, open) = (visit.first_edge, self.open[visit.unknown.index()]);
        let mut unvisited = None;
        while let Some(&edge) = self.edges[first_edge..].last() {
            unvisited = self.follow(&edge, &open, meter);
            if unvisited.is_some() {
                break;
            }
            self.edges.pop();
            if self.ready.len() == BATCH {
                self.add_ready(&open, meter)?;
            }
        }
        self.add_ready(&open, meter).map(|()| unvisited)
    }

    /// Makes an edge of the node that is being visited ready or a term, or else gives a child that
    /// must be visited first. One child without a derivation saves the others' visits.
    #[inline(always)]
    fn follow(&mut self, edge: &Edge, owner: &Open, meter: &mut Meter) -> Option<Node> {
        meter.look_up(2);
        let operands = self.table.operands(edge, 0..owner.lanes)?;
        match (operands.unvisited, operands.open) {
            (Some(child), _) => return Some(child),
            (None, Some(earliest)) => self.add_term(edge, earliest, meter),
            (None, None) => self.ready.push((edge.via, operands)),
        }
        None
    }

    fn add_ready(&mut self, owner: &Open, meter: &mut Meter) -> Result<(), Limit> {
        self.table.fetch(&self.ready);
        for (via, operands) in &self.ready {
            let first = match via {
                Via::Step(_) => owner.step_sums,
                _ => owner.sums,
            };
            let weight = self.edge_weights.of(*via, &self.instance);
            (self.table).add_products(&mut self.sums[first..], &weight, operands, meter)?;
        }
        self.ready.clear();
        Ok(())
    }

    fn add_term(&mut self, edge: &Edge, earliest: Unknown, meter: &mut Meter) {
        if let Some(visit) = self.visits.last_mut() {
            visit.lowest = visit.lowest.min(earliest);
            self.terms.push((visit.unknown, *edge));
            self.pay_for_stacks(meter);
        }
    }

    /// If the node depends on none that was visited before it, its component is complete.
    fn end_visit(&mut self, graph: &Graph, meter: &mut Meter) -> Result<(), Limit> {
        let Some(visit) = self.visits.pop() else {
            return Ok(());
        };
        let first = visit.unknown;
        self.add_span_costs(graph, self.open[first.index()]);
        if let Some(parent) = self.visits.last_mut().filter(|_| visit.lowest < first) {
            parent.lowest = parent.lowest.min(visit.lowest);
            return Ok(());
        }
        let has_cycle = self.terms.len() > visit.first_term;
        if has_cycle {
            self.solve(graph, &visit, meter)?;
        }
        let first_place = self.table.weights.len();
        let first_sum = self.open[first.index()].sums;
        for open in self.open.drain(first.index()..) {
            let lanes = &mut self.sums[open.sums..][..open.lanes];
            self.derivable += usize::from(self.table.store(open.node, lanes, meter)?);
        }
        self.sums.truncate(first_sum);
        if has_cycle && self.table.weights.len() > first_place {
            self.cycles.push(first_place..self.table.weights.len());
        }
        Ok(())
    }

    #[inline]
    fn add_span_costs(&mut self, graph: &Graph, open: Open) {
        if open.step_sums == open.sums {
            return;
        }
        for lane in 0..open.lanes {
            let steps = &self.sums[open.step_sums + lane];
            if !steps.is_zero() {
                let paid = steps.times(&S::of_any(graph.span_cost(open.node, lane as Position)));
                self.sums[open.sums + lane].add(&paid);
            }
        }
    }

    /// Turns the sums of the last open nodes into their weights, one lane at a time. Bundles that
    /// depend on each other cover the same tokens, so they have the same lanes.
    fn solve(&mut self, graph: &Graph, root: &Visit, meter: &mut Meter) -> Result<(), Limit> {
        let first = root.unknown;
        let members = &self.open[first.index()..];
        let edges = self.terms.split_off(root.first_term);
        let covers_nothing = (graph.spans(members[0].node).iter()).all(|it| it.start == it.end);
        for lane in 0..members[0].lanes {
            let sums = members.iter().map(|open| &self.sums[open.sums + lane]);
            if sums.clone().all(S::is_zero) {
                continue;
            }
            let mut constants: Vec<_> = sums.cloned().collect();
            constants.iter_mut().for_each(S::settle);
            let mut terms = Vec::with_capacity(edges.len());
            for (owner, edge) in &edges {
                let Some(operands) = self.table.operands(edge, lane..lane + 1) else {
                    continue;
                };
                let mut weight = self.edge_weights.of(edge.via, &self.instance);
                let open = &self.open[owner.index()];
                if open.step_sums != open.sums {
                    weight = weight.times(&S::of_any(graph.span_cost(open.node, lane as Position)));
                }
                let mut coefficient = self.table.product(&weight, &operands, lane, meter)?;
                if coefficient.is_zero() {
                    continue;
                }
                coefficient.settle();
                meter.keep(coefficient.size() * size_of::<usize>());
                let children = edge.children().iter();
                let unknowns =
                    children.filter_map(|child| self.table.slots.get(child.node)?.unknown());
                terms.push(Term {
                    owner: Unknown(owner.0 - first.0),
                    coefficient,
                    factors: unknowns.map(|it| Unknown(it.0 - first.0)).collect(),
                });
            }
            let solution = System { constants, terms }.least_solution(meter)?;
            for (open, weight) in members.iter().zip(solution.values) {
                self.sums[open.sums + lane] = weight;
            }
            match covers_nothing {
                true => self.compounded *= solution.amplification,
                false => self.greatest = self.greatest.max(solution.amplification),
            }
        }
        Ok(())
    }

    #[inline]
    fn pay_for_stacks(&mut self, meter: &mut Meter) {
        let depth = size_of_val(&self.edges[..])
            + size_of_val(&self.sums[..])
            + TERM_BYTES * (self.open.len() + self.terms.len());
        meter.keep(depth.saturating_sub(self.deepest));
        self.deepest = self.deepest.max(depth);
    }
}
