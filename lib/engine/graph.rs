//! The hypergraph of a grammar and an input. Its edges are not stored, but listed on demand.
//!
//! An edge makes an item from a step and items for the step's children, or from a token. Only cuts
//! that have [`Support`] in the context-free approximation are tried.

use super::edge::{EdgeLists, Layout, Sink};
use super::instance::{Instance, Prices};
use super::masks::{Mask, MaskGuide, Masks};
use super::node::{Kind, Node, Spans};
use super::nodes::Nodes;
use super::support::Support;
use crate::cost::Cost;
use crate::front::{Cutter, Position, Span, Via};
use crate::limits::{Limit, Meter};
use crate::repr::{CategoryId, Step, StepId, Steps};

/// The steps of a category whose components the input supports somewhere.
struct Candidates {
    /// Each with the step of its first child, if that is a helper that bundles do without.
    steps: Vec<(StepId, Option<StepId>)>,
    has_leaves: bool,
}

pub(crate) struct Graph<'i> {
    pub(super) nodes: Nodes<'i>,
    /// The only edges, once they have been chosen.
    pub(super) lists: Option<EdgeLists>,
    /// Made when first needed.
    support: Option<Support>,
    masks: Option<Masks>,
    /// By category, made when first needed.
    candidates: Vec<Option<Candidates>>,
    item_cutter: Cutter<()>,
    bundle_cutters: [Cutter<Mask>; 2],
}

impl<'i> Graph<'i> {
    pub(crate) fn new(instance: Instance<'i>) -> Self {
        Self::of(Nodes::new(instance), None)
    }

    /// A hypergraph with some of this one's edges.
    pub(super) fn restricted(&self, lists: EdgeLists, prices: Prices<'i>) -> Self {
        let mut nodes = self.nodes.clone();
        nodes.instance.prices = prices;
        Self::of(nodes, Some(lists))
    }

    fn of(nodes: Nodes<'i>, lists: Option<EdgeLists>) -> Self {
        Self {
            nodes,
            lists,
            support: None,
            masks: None,
            candidates: Vec::new(),
            item_cutter: Cutter::default(),
            bundle_cutters: Default::default(),
        }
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
    #[inline]
    pub(super) fn edges(
        &mut self,
        layout: Layout,
        node: Node,
        meter: &mut Meter,
        mut take: impl Sink,
    ) -> Result<(), Limit> {
        let listed = self.lists.as_ref().map(|lists| lists.get(&node));
        let category = match (listed, node.kind.category()) {
            (Some(Some(edges)), _) => return edges.iter().try_for_each(|edge| take(edge, meter)),
            (Some(None), Some(_)) => return Ok(()),
            (_, None) => return self.nodes.input_edges(layout, node, meter, &mut take),
            (None, Some(category)) => category,
        };
        let steps = &self.nodes.instance.representation.steps;
        let support = match &mut self.support {
            Some(support) => support,
            none => none.insert(self.nodes.support(meter)?),
        };
        if self.candidates.len() <= category.index() {
            self.candidates.resize_with(category.index() + 1, || None);
        }
        let candidates = self.candidates[category.index()]
            .get_or_insert_with(|| Candidates::new(category, &self.nodes.instance, support));
        if candidates.has_leaves {
            self.nodes.input_edges(layout, node, meter, &mut take)?;
        }
        meter.look_up(candidates.steps.len() / 4);
        let spans = self.nodes.spans(node);
        let spans = &spans[..];
        if layout == Layout::Items {
            for &(id, _) in &candidates.steps {
                let step = steps.get(id);
                let mut bodies = steps.bodies(step).iter().zip(spans);
                if bodies.all(|(&body, &span)| support.derives(body, span)) {
                    let offer = |_: &mut _, placed: &[Vec<Span>; 2], ()| {
                        let edge = self.nodes.step_edge(layout, id, step, placed, meter);
                        take(&edge, meter)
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
        let all = Masks::first(self.nodes.lane_count(layout, spans));
        let [cutter, helper_cutter] = &mut self.bundle_cutters;
        let guide = &mut MaskGuide { masks, meter };
        for &(id, helper) in &candidates.steps {
            let step = steps.get(id);
            let bodies = steps.bodies(step).iter().zip(spans);
            let lanes = bodies.fold(all, |lanes, (&body, &span)| lanes & masks.lanes(body, span));
            if lanes == 0 {
                continue;
            }
            let offer = |guide: &mut MaskGuide, placed: &[Vec<Span>; 2], lanes| {
                let Some(helper) = helper.map(|helper| steps.get(helper)) else {
                    let edge = self.nodes.step_edge(layout, id, step, placed, guide.meter);
                    return take(&edge, guide.meter);
                };
                let kind = Kind::of(step.children()[1]);
                let last = self.nodes.child(layout, kind, &placed[1], guide.meter);
                let offer = |guide: &mut MaskGuide, placed: &[Vec<Span>; 2], _| {
                    let mut edge = (self.nodes).step_edge(layout, id, helper, placed, guide.meter);
                    edge.push(last);
                    take(&edge, guide.meter)
                };
                helper_cutter.walk((steps, helper), &placed[0], guide, lanes, offer)
            };
            cutter.walk((steps, step), spans, guide, lanes, offer)?;
        }
        meter.check()
    }
}

impl Candidates {
    fn new(category: CategoryId, instance: &Instance, support: &Support) -> Self {
        let steps = &instance.representation.steps;
        let is_supported = |&id: &StepId| {
            let mut bodies = steps.bodies(steps.get(id)).iter();
            bodies.all(|&body| support.has(body)) && instance.cost(Via::Step(id)).is_finite()
        };
        let with_helper = |id| (id, trivial_helper(steps.get(id), steps, instance));
        let leaves = &instance.leaves.all;
        Self {
            steps: (steps.of(category).filter(is_supported))
                .map(with_helper)
                .collect(),
            has_leaves: (leaves.binary_search_by_key(&category, |leaf| leaf.category)).is_ok(),
        }
    }
}

/// The step of the first child, if that is a helper which only adds a token to another category.
/// Such a helper sums over nothing, so a table of its items would take memory and save no time.
fn trivial_helper(step: &Step, steps: &Steps, instance: &Instance) -> Option<StepId> {
    let is_hidden = |&category: &CategoryId| instance.nonterminal(category).is_none();
    let helper = step.children().first().copied().filter(is_hidden)?;
    let id = steps.of(helper).next()?;
    let own = steps.get(id);
    let is_token = |child: u32| {
        let category = own.children()[child as usize];
        is_hidden(&category) && steps.of(category).next().is_none()
    };
    let components = (0..steps.bodies(own).len()).map(|component| steps.parts(own, component));
    let mut neighbours = components.flat_map(|parts| parts.windows(2));
    let is_fixed = neighbours.all(|pair| is_token(pair[0].child) || is_token(pair[1].child));
    (is_fixed && (is_token(0) || is_token(1))).then_some(id)
}
