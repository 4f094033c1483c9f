//! The least cost of every item: perfect bounds, from which the search lists the best derivations
//! where the chart's bounds are too loose.

use smallvec::SmallVec;

use super::edge::Edge;
use super::graph::Graph;
use super::inside::Inside;
use super::instance::{Instance, Pricing};
use super::least::Least;
use super::node::{Node, Spans};
use crate::cost::Cost;
use crate::front::{Span, Via};
use crate::limits::{Limit, Meter};
use crate::repr::CategoryId;

/// An edge, with the category and the spans of each child.
pub(crate) type KnownEdge = (Via, SmallVec<[(CategoryId, Spans); 2]>);

/// In the costs by which the search ranks.
pub(crate) struct BestCosts<'i>(pub(super) Inside<'i, Least>);

impl<'i> BestCosts<'i> {
    pub(crate) fn new(instance: Instance<'i>, meter: &mut Meter) -> Result<Self, Limit> {
        let instance = Instance {
            pricing: Pricing::Ranking,
            ..instance
        };
        Self::of(Graph::new(instance), meter)
    }

    /// Like [`Self::new`], but it fails with [`Limit::Work`] unless the listed spans prove few.
    pub(crate) fn sparse(instance: Instance<'i>, meter: &mut Meter) -> Result<Self, Limit> {
        let pricing = Pricing::Ranking;
        let mut graph = Graph::new(Instance {
            pricing,
            ..instance
        });
        match graph.list_sparse(meter)? {
            true => Self::of(graph, meter),
            false => Err(Limit::Work),
        }
    }

    pub(super) fn of(graph: Graph<'i>, meter: &mut Meter) -> Result<Self, Limit> {
        Inside::new(graph, Node::GOAL, meter).map(Self)
    }

    /// The cost of the input's best derivation; infinite if there is none.
    pub(crate) fn best(&mut self, meter: &mut Meter) -> Result<Cost, Limit> {
        Ok(self.0.weight(Node::GOAL, meter)?.0)
    }

    /// The cost of an item's best derivation, with its own span costs. It takes a look-up if the
    /// goal has needed the item, and else more work. After an error, nothing more may be asked.
    pub(crate) fn cost(
        &mut self,
        category: CategoryId,
        spans: &[Span],
        meter: &mut Meter,
    ) -> Result<Cost, Limit> {
        let item = self.0.item(category, spans, meter);
        Ok(self.0.weight(item, meter)?.0)
    }

    /// The edges of an item, if the costs are [`Self::sparse`].
    pub(crate) fn edges(
        &mut self,
        category: CategoryId,
        spans: &[Span],
        meter: &mut Meter,
    ) -> Vec<KnownEdge> {
        let item = self.0.item(category, spans, meter);
        let graph = &self.0.graph;
        let known = |edge: &Edge| {
            let nodes = edge.children().iter().map(|child| child.node);
            let children =
                nodes.filter_map(|node| Some((node.kind.category()?, graph.spans(node))));
            (edge.via, children.collect())
        };
        graph
            .lists
            .iter()
            .flat_map(|lists| lists.get(&item))
            .map(known)
            .collect()
    }
}
