//! The hypergraph of a grammar and an input. Its edges are not stored, but listed on demand.
//!
//! An edge makes an item from a step and items for the step's children, or from a token. Only cuts
//! that have [`Support`] in the context-free approximation are tried.

use super::closure::Closure;
use super::edge::{Batch, BatchSink, Edge, EdgeLists, Grouping};
use super::instance::{Instance, Pricing};
use super::masks::{Mask, MaskGuide, Masks};
use super::node::{Kind, Node, Spans};
use super::nodes::Nodes;
use super::support::Support;
use super::supported::SupportedSteps;
use crate::cost::Cost;
use crate::front::{Cutter, Position, Span, Via};
use crate::limits::{Limit, Meter};
use crate::repr::CategoryId;

/// Listed spans count as few if their closure takes at most this many units, and that many more for
/// each span of the input. With more, a chart is likely to be quicker, and to take less memory.
const SPARSE_WORK: u64 = 500_000;
const SPARSE_WORK_PER_SPAN: u64 = 32;

pub(crate) struct Graph<'i> {
    pub(super) nodes: Nodes<'i>,
    /// The only edges, once they have been chosen.
    pub(super) lists: Option<EdgeLists>,
    /// Made when first needed.
    support: Option<Support>,
    masks: Option<Masks>,
    /// By category, made when first needed.
    supported: Vec<Option<SupportedSteps>>,
    item_cutter: Cutter<()>,
    bundle_cutters: [Cutter<Mask>; 2],
    /// For each supported step, the lanes in which it has support.
    lanes: Vec<Mask>,
    batch: Vec<Edge>,
}

impl<'i> Graph<'i> {
    pub(crate) fn new(instance: Instance<'i>) -> Self {
        Self::of(Nodes::new(instance), None)
    }

    /// A hypergraph with some of this one's edges.
    pub(super) fn restricted(&self, lists: EdgeLists, pricing: Pricing<'i>) -> Self {
        let mut nodes = self.nodes.clone();
        nodes.instance.pricing = pricing;
        Self::of(nodes, Some(lists))
    }

    fn of(nodes: Nodes<'i>, lists: Option<EdgeLists>) -> Self {
        Self {
            nodes,
            lists,
            support: None,
            masks: None,
            supported: Vec::new(),
            item_cutter: Cutter::default(),
            bundle_cutters: Default::default(),
            lanes: Vec::new(),
            batch: Vec::new(),
        }
    }

    /// Finds all edges bottom up, if the input's listed spans prove few, and says whether they do.
    /// A try that fails has freed its memory, and is not charged.
    pub(super) fn list_sparse(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        let instance = *self.instance();
        let spans = (instance.leaves.state_count as u64).pow(2) / 2;
        let allowance = (SPARSE_WORK + SPARSE_WORK_PER_SPAN * spans).min(meter.left());
        let trial = &mut Meter::new(allowance, &meter.deadline);
        match Closure::new(instance).run(&mut self.nodes, u64::MAX, trial) {
            Ok(lists) => {
                self.lists = lists;
                meter.spend(trial.spent() as usize);
            }
            Err(Limit::Work) => self.nodes = Nodes::new(instance),
            Err(limit) => return Err(limit),
        }
        Ok(self.lists.is_some())
    }

    pub(crate) fn instance(&self) -> &Instance<'i> {
        &self.nodes.instance
    }

    /// A span for each component of an item. An empty one has lost its place.
    pub(crate) fn spans(&self, item: Node) -> Spans {
        self.nodes.spans(item)
    }

    /// What each step pays for the spans of a node's item in this lane.
    pub(crate) fn span_cost(&self, node: Node, lane: Position) -> Cost {
        let instance = self.instance();
        let category = node.kind.category();
        match category.filter(|&category| instance.pays_for_spans(category)) {
            Some(category) => instance.span_cost(category, &self.spans(node), lane),
            None => Cost::ZERO,
        }
    }

    /// Lists a node's edges. A child may turn out to have no derivation.
    pub(super) fn edges(
        &mut self,
        grouping: Grouping,
        node: Node,
        meter: &mut Meter,
        take: &mut BatchSink,
    ) -> Result<(), Limit> {
        let mut batch = Batch {
            edges: std::mem::take(&mut self.batch),
            sink: take,
        };
        let push = &mut |edge: &Edge, meter: &mut Meter| batch.push(edge, meter);
        let mut is_listed = false;
        for edge in self.lists.iter().flat_map(|lists| lists.get(&node)) {
            push(edge, meter)?;
            is_listed = true;
        }
        match node.kind.category() {
            None if !is_listed => self.nodes.input_edges(grouping, node, meter, push)?,
            None => {}
            Some(_) if self.lists.is_some() => {}
            Some(category) => self.category_edges(grouping, (category, node), meter, &mut batch)?,
        }
        batch.flush(meter)?;
        self.batch = batch.edges;
        Ok(())
    }

    #[inline]
    fn category_edges(
        &mut self,
        grouping: Grouping,
        (category, node): (CategoryId, Node),
        meter: &mut Meter,
        batch: &mut Batch,
    ) -> Result<(), Limit> {
        let steps = &self.nodes.instance.representation.steps;
        let support = match &mut self.support {
            Some(support) => support,
            none => none.insert(self.nodes.support(meter)?),
        };
        if self.supported.len() <= category.index() {
            self.supported.resize_with(category.index() + 1, || None);
        }
        let supported = self.supported[category.index()]
            .get_or_insert_with(|| SupportedSteps::new(category, &self.nodes.instance, support));
        if supported.has_leaves {
            let push = &mut |edge: &Edge, meter: &mut Meter| batch.push(edge, meter);
            self.nodes.input_edges(grouping, node, meter, push)?;
        }
        meter.look_up(supported.steps.len() / 4);
        let spans = self.nodes.spans(node);
        let spans = &spans[..];
        if grouping == Grouping::Items {
            for &(id, _) in &supported.steps {
                let step = steps.get(id);
                let mut bodies = steps.bodies(step).iter().zip(spans);
                if bodies.all(|(&body, &span)| support.derives(body, span)) {
                    let offer = |_: &mut _, placed: &[Vec<Span>; 2], ()| {
                        let edge = batch.begin(Via::Step(id), meter)?;
                        (self.nodes).add_children(edge, Grouping::Items, step, placed, meter);
                        Ok(())
                    };
                    (self.item_cutter).walk((steps, step), spans, &mut &*support, (), offer)?;
                }
            }
            return Ok(());
        }
        let masks = match &mut self.masks {
            Some(masks) => masks,
            none => none.insert(Masks::new(support, &self.nodes.instance, meter)?),
        };
        // Now a constant, for the code that is inlined below.
        let grouping = Grouping::Bundles;
        let all = Masks::first(self.nodes.lane_count(grouping, spans));
        self.lanes.clear();
        self.lanes.resize(supported.steps.len(), all);
        supported.narrow(&mut self.lanes, spans, (steps, masks), meter);
        let [cutter, helper_cutter] = &mut self.bundle_cutters;
        let guide = &mut MaskGuide { masks, meter };
        let with_lanes = supported.steps.iter().zip(&self.lanes);
        for (&(id, helper), &lanes) in with_lanes.filter(|&(_, &lanes)| lanes != 0) {
            let step = steps.get(id);
            let offer = |guide: &mut MaskGuide, placed: &[Vec<Span>; 2], lanes| {
                let Some(helper) = helper.map(|helper| steps.get(helper)) else {
                    let edge = batch.begin(Via::Step(id), guide.meter)?;
                    (self.nodes).add_children(edge, grouping, step, placed, guide.meter);
                    return Ok(());
                };
                let kind = Kind::of(step.children()[1]);
                let last = self.nodes.child(grouping, kind, &placed[1], guide.meter);
                let offer = |guide: &mut MaskGuide, placed: &[Vec<Span>; 2], _| {
                    let edge = batch.begin(Via::Step(id), guide.meter)?;
                    (self.nodes).add_children(edge, grouping, helper, placed, guide.meter);
                    edge.push(last);
                    Ok(())
                };
                helper_cutter.walk((steps, helper), &placed[0], guide, lanes, offer)
            };
            cutter.walk((steps, step), spans, guide, lanes, offer)?;
        }
        Ok(())
    }
}
