//! The edges of the hypergraph.

use super::chains::Chains;
use super::node::Node;
use crate::front::{Position, Via};
use crate::limits::{Limit, Meter};

/// What a node stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grouping {
    /// One item.
    Items,
    /// A *bundle*: an item that begins at state 0, and all that are shifted copies of it. Each
    /// shift is a *lane*. Only an acyclic input has bundles.
    Bundles,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Child {
    pub(crate) node: Node,
    /// The lane of the child that goes with lane 0 of its parent.
    pub(super) shift: Position,
}

impl Child {
    /// The shift of a bundle whose components are all empty. Its one lane goes with every other.
    pub(super) const EVERYWHERE: Position = Position::MAX;
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) via: Via,
    /// The lane for which it holds, unless it holds for all.
    pub(super) lane: Option<Position>,
    arity: u8,
    /// There are three where a helper has been replaced by its own children.
    children: [Child; 3],
}

impl Edge {
    #[inline(always)]
    pub(super) fn new(via: Via, children: impl IntoIterator<Item = Child>) -> Self {
        let mut edge = Self {
            via,
            lane: None,
            arity: 0,
            children: Default::default(),
        };
        children.into_iter().for_each(|child| edge.push(child));
        edge
    }

    #[inline(always)]
    pub(super) fn push(&mut self, child: Child) {
        self.children[usize::from(self.arity)] = child;
        self.arity += 1;
    }

    /// The edge for one lane alone, with children that were placed for that lane.
    pub(super) fn in_lane(mut self, lane: Position) -> Self {
        self.lane = Some(lane);
        for child in &mut self.children[..self.arity.into()] {
            if child.shift != Child::EVERYWHERE {
                child.shift -= lane;
            }
        }
        self
    }

    #[inline(always)]
    pub(crate) fn children(&self) -> &[Child] {
        &self.children[..self.arity.into()]
    }
}

/// The edges of some items. Other items of categories have none. Goals and gaps that are not listed
/// have all of theirs.
pub(super) type EdgeLists = Chains<Node, Edge>;

/// How many edges are handled together, so that their look-ups can wait for memory together.
pub(super) const BATCH: usize = 64;

/// Receives a node's edges, a batch at a time.
pub(super) type BatchSink<'s> = dyn FnMut(&[Edge], &mut Meter) -> Result<(), Limit> + 's;

/// Gathers edges for a sink.
pub(super) struct Batch<'b, 's> {
    pub(super) edges: Vec<Edge>,
    pub(super) sink: &'b mut BatchSink<'s>,
}

impl Batch<'_, '_> {
    /// A new edge, which is built in its place: copying one that was just written would stall.
    #[inline(always)]
    pub(super) fn begin(&mut self, via: Via, meter: &mut Meter) -> Result<&mut Edge, Limit> {
        if self.edges.len() == BATCH {
            self.flush(meter)?;
        }
        let place = self.edges.len();
        self.edges.push(Edge::new(Via::Stay, None));
        self.edges[place].via = via;
        Ok(&mut self.edges[place])
    }

    pub(super) fn push(&mut self, edge: &Edge, meter: &mut Meter) -> Result<(), Limit> {
        self.begin(edge.via, meter).map(|new| *new = *edge)
    }

    pub(super) fn flush(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        (self.sink)(&self.edges, meter)?;
        self.edges.clear();
        meter.check()
    }
}

/// Receives a node's edges.
pub(super) trait Sink: FnMut(&Edge, &mut Meter) -> Result<(), Limit> {}

impl<F: FnMut(&Edge, &mut Meter) -> Result<(), Limit>> Sink for F {}
