//! The weights of all items that the goal needs, worked out in the way that suits the input.
//!
//! The [`Walk`] begins on single items, which is best where few are needed: under a Minimalist
//! grammar, say. Whenever its work has grown by half, the items so far are looked at.
//!
//! - If many are shifted copies of each other, the table is dense. The walk begins again on
//!   bundles, which share their look-ups and run on vector instructions.
//! - If hardly any has a derivation, the approximation lets too much through. The [`Closure`] then
//!   takes turns with the walk. Should it finish first, the walk begins again on its edges.
//!
//! Where the input forbids the spans that it does not list, the closure has a try before all that.
//!
//! These choices rest on counts alone, and so are the same on every machine.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::closure::Closure;
use super::edge::{Child, Grouping};
use super::estimate::estimate;
use super::graph::Graph;
use super::node::{Kind, Node};
use super::real::{Moments, Probability};
use super::semiring::Semiring;
use super::system::Solve;
use super::walk::Walk;
use crate::front::{Span, Via};
use crate::limits::{Limit, Meter};
use crate::repr::CategoryId;

/// The units of work before the first look at the items.
const FIRST_SLICE: u64 = 3_000;

/// Bundles are chosen once they would hold this many of the items each, on average.
const CROWDED: f64 = 1.5;

/// Bundles are also chosen once their estimate is less than this many times the work done so far.
const AFFORDABLE: u64 = 32;

/// Items over fewer tokens have shifted copies under any grammar, and so are not counted.
const TELLING_LENGTH: usize = 3;

/// The closure gets work while fewer than one in this many nodes has a derivation.
const SPARSE: usize = 16;

/// A closure that finishes at all is mostly small. So up to about this many units it runs three
/// times as fast as the walk, and from there on a quarter as fast.
const SMALL_CLOSURE: u64 = 500_000;

/// If cycles magnify errors by less, there is no need to work the mean size out.
const HARMLESS_AMPLIFICATION: f64 = 1e5;

/// One way to derive an item.
pub(crate) struct Alternative<S> {
    pub(crate) via: Via,
    pub(crate) children: SmallVec<[Node; 2]>,
    /// Of all derivations that begin in this way. Not zero.
    pub(crate) weight: S,
}

pub(crate) struct Inside<'i, S> {
    pub(super) graph: Graph<'i>,
    pub(super) walk: Walk<'i, S>,
}

impl<'i, S: Solve> Inside<'i, S> {
    /// Works out what a goal needs. Anything else is worked out when it is asked for.
    pub(crate) fn new(mut graph: Graph<'i>, goal: Node, meter: &mut Meter) -> Result<Self, Limit> {
        let instance = *graph.instance();
        if instance.leaves.are_listed() && instance.may_be_sparse && graph.lists.is_none() {
            graph.list_sparse(meter)?;
        }
        let mut inside = Self {
            walk: Walk::new(instance, Grouping::Items),
            graph,
        };
        let mut closure = None;
        let mut closure_work = 0;
        let begun = meter.spent();
        let mut slice = FIRST_SLICE;
        loop {
            let is_settled = inside.graph.lists.is_some() || instance.of_prefixes;
            let pause = if is_settled {
                u64::MAX
            } else {
                meter.spent() + slice
            };
            if (inside.walk.run(&mut inside.graph, goal, pause, meter)?).is_some() {
                return Ok(inside);
            }
            let walked = (meter.spent() - begun).saturating_sub(closure_work);
            if inside.suits_bundles(walked, meter) {
                inside.walk = Walk::new(instance, Grouping::Bundles);
            } else if SPARSE * inside.walk.derivable < inside.walk.visited {
                let closure = closure.get_or_insert_with(|| Closure::new(instance));
                let due = (3 * walked).min(SMALL_CLOSURE + walked / 4);
                let pause = meter.spent() + due.saturating_sub(closure_work);
                closure_work = due;
                if let Some(lists) = closure.run(&mut inside.graph.nodes, pause, meter)? {
                    inside.graph.lists = Some(lists);
                    inside.walk = Walk::new(instance, Grouping::Items);
                }
            }
            slice += slice / 2;
        }
    }

    /// Whether to give single items up, after this much work on them.
    fn suits_bundles(&mut self, work: u64, meter: &mut Meter) -> bool {
        let instance = self.graph.instance();
        if self.walk.grouping == Grouping::Bundles {
            return false;
        }
        match estimate(instance.representation, instance.leaves) {
            None => return false,
            Some(estimate) if work > estimate / AFFORDABLE => return true,
            Some(_) => {}
        }
        let nodes = &mut self.graph.nodes;
        let mut bundles = FxHashSet::default();
        let mut items = 0;
        for (node, _) in self.walk.table.slots.iter() {
            let spans = nodes.spans(node);
            let lengths = spans.iter().map(|span| usize::from(span.end - span.start));
            if lengths.sum::<usize>() >= TELLING_LENGTH {
                items += 1;
                bundles.insert(
                    nodes
                        .child(Grouping::Bundles, node.kind, &spans, meter)
                        .node,
                );
            }
        }
        f64::from(items) > CROWDED * bundles.len() as f64
    }

    pub(crate) fn graph(&self) -> &Graph<'i> {
        &self.graph
    }

    /// The node in the table that holds an item, and the item's lane there.
    fn holder(&mut self, item: Node, meter: &mut Meter) -> Child {
        let mut holder = Child {
            node: item,
            shift: 0,
        };
        if self.walk.grouping == Grouping::Bundles && item.kind != Kind::GOAL {
            let spans = self.graph.spans(item);
            holder = (self.graph.nodes).child(Grouping::Bundles, item.kind, &spans, meter);
        }
        if holder.shift == Child::EVERYWHERE {
            holder.shift = 0;
        }
        holder
    }

    /// The sum over all derivations of an item or a goal. After an error, nothing more may be asked.
    pub(crate) fn weight(&mut self, item: Node, meter: &mut Meter) -> Result<S, Limit> {
        let holder = self.holder(item, meter);
        meter.look_up(2);
        let slot = (self.walk).run(&mut self.graph, holder.node, u64::MAX, meter)?;
        let place = slot.and_then(|slot| slot.place(holder.shift));
        Ok(place.map_or(S::ZERO, |place| self.walk.table.weights[place].clone()))
    }

    pub(super) fn item(&mut self, category: CategoryId, spans: &[Span], meter: &mut Meter) -> Node {
        let kind = Kind::of(category);
        (self.graph.nodes.child(Grouping::Items, kind, spans, meter)).node
    }

    /// The edges of an item that have a derivation.
    pub(crate) fn alternatives(
        &mut self,
        item: Node,
        meter: &mut Meter,
    ) -> Result<Vec<Alternative<S>>, Limit> {
        let mut edges = Vec::new();
        (self.graph).edges(Grouping::Items, item, meter, &mut |batch, meter| {
            edges.extend_from_slice(batch);
            meter.look_up(8 * batch.len());
            Ok(())
        })?;
        let instance = *self.graph.instance();
        let span_weight = S::of_any(self.graph.span_cost(item, 0));
        let mut alternatives = Vec::new();
        for edge in edges {
            let children: SmallVec<_> = edge.children().iter().map(|child| child.node).collect();
            if children
                .iter()
                .any(|&child| self.is_ruled_out(child, meter))
            {
                continue;
            }
            let mut weight = self.walk.edge_weights.of(edge.via, &instance);
            if let Via::Step(_) = edge.via {
                weight = weight.times(&span_weight);
            }
            for &child in &children {
                if !weight.is_zero() {
                    weight = weight.times(&self.weight(child, meter)?);
                }
            }
            if !weight.is_zero() {
                meter.keep(size_of::<Alternative<S>>());
                alternatives.push(Alternative {
                    via: edge.via,
                    children,
                    weight,
                });
            }
        }
        Ok(alternatives)
    }

    /// Whether the item is already known to have no derivation.
    fn is_ruled_out(&mut self, item: Node, meter: &mut Meter) -> bool {
        let holder = self.holder(item, meter);
        let slot = self.walk.table.slots.get(holder.node);
        slot.is_some_and(|slot| slot.place(holder.shift).is_none())
    }
}

impl Inside<'_, Probability> {
    /// The goal's weight with its means, from a table of its own.
    pub(crate) fn moments(&mut self, meter: &mut Meter) -> Result<Moments, Limit> {
        let mut walk = Walk::new(*self.graph.instance(), self.walk.grouping);
        let slot = walk.run(&mut self.graph, Node::GOAL, u64::MAX, meter)?;
        let place = slot.and_then(|slot| slot.place(0));
        Ok(place.map_or(Moments::ZERO, |place| walk.table.weights[place]))
    }

    /// Whether the goal's weight is so near to diverging that rounding errors may show in it.
    pub(crate) fn is_critical(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        let is_harmless = self.graph.instance().leaves.acyclic
            && self.walk.amplification() <= HARMLESS_AMPLIFICATION;
        Ok(!is_harmless && self.moments(meter)?.is_critical())
    }
}
