//! All items that have a derivation, found bottom up with an index for each join.
//!
//! Its work grows with the number of those items alone, however many the approximation lets
//! through. But it also finds all that no goal needs, and tries an empty component at every state.

use std::hash::Hasher;

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::chains::Chains;
use super::edge::{Child, Edge, EdgeLists, Grouping};
use super::instance::Instance;
use super::node::{Kind, Node, Spans};
use super::nodes::Nodes;
use crate::front::{Position, Span, Via};
use crate::limits::{Limit, Meter};
use crate::repr::{CategoryId, Part, StepId};

/// The closure is not begun if a step's empty components can be placed in more ways.
const MOST_PLACEMENTS: usize = 5_000;

/// A category's place among the children of a step.
#[derive(Clone, Copy)]
struct Use {
    lhs: CategoryId,
    step: StepId,
    child: u32,
}

pub(super) struct Closure<'i> {
    instance: Instance<'i>,
    /// For each category that a start symbol reaches.
    uses: FxHashMap<CategoryId, Vec<Use>>,
    /// The steps without children, until they have been applied. `None` from then on.
    axioms: Option<Vec<(CategoryId, StepId)>>,
    is_hopeless: bool,
    edges: EdgeLists,
    /// In the order in which they were found.
    items: Vec<Node>,
    /// How many of them are tokens. Those come first.
    token_count: usize,
    /// How many of them have been joined with those before them.
    done: usize,
    /// By step, child and the hash of the states at which that child touches the other.
    index: Chains<(StepId, u32, u64), Node>,
}

impl<'i> Closure<'i> {
    pub(super) fn new(instance: Instance<'i>) -> Self {
        let steps = &instance.representation.steps;
        let mut uses = FxHashMap::<_, Vec<_>>::default();
        let mut axioms = Vec::new();
        let mut most_empty = 0;
        for lhs in steps.reached(instance.representation.rules.starts()) {
            for step in steps.of(lhs) {
                let children = steps.get(step).children();
                for (child, &category) in (0..).zip(children) {
                    let uses = uses.entry(category).or_default();
                    uses.push(Use { lhs, step, child });
                }
                axioms.extend(children.is_empty().then_some((lhs, step)));
                let empty = steps.components(step).filter(|parts| parts.is_empty());
                most_empty = most_empty.max(empty.count() as u32);
            }
        }
        let placements = instance.leaves.state_count.saturating_pow(most_empty);
        Self {
            instance,
            uses,
            axioms: Some(axioms),
            is_hopeless: placements > MOST_PLACEMENTS,
            edges: EdgeLists::new(),
            items: Vec::new(),
            token_count: 0,
            done: 0,
            index: Chains::new(),
        }
    }

    /// Goes on until the meter has passed `pause`. Gives the edges of all items once it has them.
    pub(super) fn run(
        &mut self,
        nodes: &mut Nodes,
        pause: u64,
        meter: &mut Meter,
    ) -> Result<Option<EdgeLists>, Limit> {
        if self.is_hopeless {
            return Ok(None);
        }
        if let Some(axioms) = self.axioms.take() {
            self.add_leaves(nodes, meter)?;
            self.token_count = self.items.len();
            for (lhs, step) in axioms {
                self.apply(lhs, step, &[], nodes, meter)?;
            }
        }
        while let Some(&item) = self.items.get(self.done) {
            if meter.spent() > pause {
                return Ok(None);
            }
            self.done += 1;
            self.pass_on(item, nodes, meter)?;
        }
        Ok(Some(std::mem::replace(&mut self.edges, EdgeLists::new())))
    }

    fn add_leaves(&mut self, nodes: &mut Nodes, meter: &mut Meter) -> Result<(), Limit> {
        let leaves = self.instance.leaves;
        for (index, leaf) in (0..).zip(&leaves.all) {
            for (start, _) in leaves.gaps.ending(leaf.span.start) {
                let gap = Span::new(start, leaf.span.start);
                if let Some(edge) = nodes.after_gap(Grouping::Items, Via::Leaf(index), gap, meter) {
                    let spans = [Span::new(start, leaf.span.end)];
                    self.add(leaf.category, &spans, edge, nodes, meter)?;
                }
            }
        }
        Ok(())
    }

    /// Applies each step that takes the item, together with each item that has had its turn.
    fn pass_on(&mut self, item: Node, nodes: &mut Nodes, meter: &mut Meter) -> Result<(), Limit> {
        let uses = item.kind.category().and_then(|it| self.uses.get(&it));
        let own = (item, nodes.spans(item));
        let uses: SmallVec<[Use; 16]> = uses.into_iter().flatten().copied().collect();
        let steps = &self.instance.representation.steps;
        for Use { lhs, step, child } in uses {
            meter.look_up(2);
            let Some(contacts) = self.contacts(step, child, &own.1) else {
                continue;
            };
            let Some(&sibling) = steps.get(step).children().get(1 - child as usize) else {
                self.apply(lhs, step, &[&own], nodes, meter)?;
                continue;
            };
            // An item that is both children of a step meets itself the second time only.
            let partners = self.index.get(&(step, 1 - child, contacts));
            for partner in SmallVec::<[Node; 16]>::from_iter(partners.copied()) {
                let other = (partner, nodes.spans(partner));
                let mut children = [&own, &other];
                children.rotate_left(child as usize);
                self.apply(lhs, step, &children, nodes, meter)?;
            }
            // Once the tokens have had their turn, none of them will come looking.
            if self.done <= self.token_count || steps.of(sibling).next().is_some() {
                self.index.push((step, child, contacts), item, meter);
            }
        }
        meter.check()
    }

    /// The hash of the states at which a child touches the other one. `None` if its own components
    /// do not meet where the step puts them side by side.
    fn contacts(&self, step: StepId, child: u32, spans: &[Span]) -> Option<u64> {
        let mut hasher = FxHasher::default();
        let steps = &self.instance.representation.steps;
        for pair in steps.components(step).flat_map(|parts| parts.windows(2)) {
            let own = |part: Part| (part.child == child).then(|| spans[part.component as usize]);
            match (own(pair[0]), own(pair[1])) {
                (Some(left), Some(right)) if left.end != right.start => return None,
                (Some(left), None) => hasher.write_u16(left.end),
                (None, Some(right)) => hasher.write_u16(right.start),
                _ => {}
            }
        }
        Some(hasher.finish())
    }

    fn apply(
        &mut self,
        lhs: CategoryId,
        step: StepId,
        children: &[&(Node, Spans)],
        nodes: &mut Nodes,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let span_of = |part: &Part| children[part.child as usize].1[part.component as usize];
        let mut spans = Spans::new();
        let mut empty = Vec::new();
        for parts in self.instance.representation.steps.components(step) {
            let mut pieces = parts.iter().map(span_of);
            let Some(first) = pieces.next() else {
                empty.push(spans.len());
                spans.push(Span::default());
                continue;
            };
            let join = |whole: Span, next: Span| {
                (whole.end == next.start).then_some(Span::new(whole.start, next.end))
            };
            match pieces.try_fold(first, join) {
                Some(whole) => spans.push(whole),
                None => return Ok(()),
            }
        }
        let children = children.iter().map(|&&(node, _)| Child { node, shift: 0 });
        let edge = Edge::new(Via::Step(step), children);
        let states = self.instance.leaves.state_count;
        for mut placement in 0..states.pow(empty.len() as u32) {
            for &component in &empty {
                let state = (placement % states) as Position;
                spans[component] = Span::new(state, state);
                placement /= states;
            }
            self.add(lhs, &spans, edge, nodes, meter)?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        category: CategoryId,
        spans: &[Span],
        edge: Edge,
        nodes: &mut Nodes,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let item = nodes.literal(Kind::of(category), spans, meter);
        if self.edges.push(item, edge, meter) {
            self.items.push(item);
        }
        meter.check()
    }
}
