//! All items that have a derivation, found bottom up with an index for each join.
//!
//! Its work grows with the number of those items alone, however many the approximation lets
//! through. But it also finds all that no goal needs, and tries an empty component at every state.
//!
//! Where the input forbids all spans but the [`Listed`] ones, it makes no item that is forbidden,
//! and empty components *float*: they have no state, and the parts on their two sides touch.

use std::hash::Hasher;

use bytemuck::{Pod, Zeroable};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHasher};
use smallvec::SmallVec;

use super::chains::Chains;
use super::edge::{Child, Edge, EdgeLists, Grouping};
use super::instance::Instance;
use super::listed::{Conditions, Listed};
use super::node::{Kind, Node, Spans};
use super::nodes::Nodes;
use crate::front::{Position, Span, Via};
use crate::id::id;
use crate::limits::{Limit, Meter};
use crate::repr::{CategoryId, Lists, Part, StepId};

/// The closure is not begun if a step's empty components can be placed in more ways.
const MOST_PLACEMENTS: usize = 5_000;

/// How many items there is room for at first.
const ITEMS_PER_STATE: usize = 8;

/// A category's place among the children of a step.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Use {
    lhs: CategoryId,
    step: StepId,
    child: u32,
    /// None, unless the input lists its spans.
    conditions: Conditions,
}

id!(
    /// Which components of an item float.
    Pattern
);

/// The pattern of an item in which nothing floats.
const PLACED: Pattern = Pattern(0);

/// A step, one of its children, the patterns of both, and the hash of the states at which they touch.
type JoinKey = (StepId, u32, [Pattern; 2], u32);

/// An item, as a child of a step.
struct Operand {
    node: Node,
    spans: Spans,
    pattern: Pattern,
}

pub(super) struct Closure<'i> {
    instance: Instance<'i>,
    listed: Option<Listed<'i>>,
    /// Whether empty components float, and the grammar has any.
    floats: bool,
    /// The floating components of each pattern.
    patterns: IndexSet<SmallVec<[u32; 4]>, FxBuildHasher>,
    /// The patterns beside [`PLACED`] among each category's items that have had their turn.
    patterns_of: Chains<CategoryId, Pattern>,
    /// Those items, if anything floats.
    passed: Chains<CategoryId, Node>,
    /// For each category.
    uses: Lists<Use>,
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
    index: Chains<JoinKey, Node>,
}

impl<'i> Closure<'i> {
    pub(super) fn new(instance: Instance<'i>) -> Self {
        let steps = &instance.representation.steps;
        let representation = instance.representation;
        let forbidding = instance
            .leaves
            .span_costs
            .as_ref()
            .filter(|costs| costs.forbid());
        let (mut listed, usable) = forbidding.map(|costs| Listed::new(instance, costs)).unzip();
        let all = || steps.reached(representation.rules.starts());
        let mut uses = Vec::new();
        let mut axioms = Vec::new();
        let mut most_empty = 0;
        for (lhs, step) in usable.unwrap_or_else(all) {
            let children = steps.get(step).children();
            for (child, &category) in (0..).zip(children) {
                let conditions = listed.as_mut().map(|it| it.conditions((lhs, step), child));
                let conditions = conditions.unwrap_or_default();
                uses.push((
                    category.index(),
                    Use {
                        lhs,
                        step,
                        child,
                        conditions,
                    },
                ));
            }
            axioms.extend(children.is_empty().then_some((lhs, step)));
            let empty = steps.components(step).filter(|parts| parts.is_empty());
            most_empty = most_empty.max(empty.count() as u32);
        }
        let placements = instance.leaves.state_count.saturating_pow(most_empty);
        Self {
            instance,
            uses: Lists::grouped(steps.category_count(), uses),
            axioms: Some(axioms),
            is_hopeless: listed.is_none() && placements > MOST_PLACEMENTS,
            floats: listed.is_some() && most_empty > 0,
            listed,
            patterns: IndexSet::from_iter([SmallVec::new()]),
            patterns_of: Chains::new(),
            passed: Chains::new(),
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
            // Growing the tables from nothing would take a short sentence much of its time.
            let expected = ITEMS_PER_STATE * self.instance.leaves.state_count;
            self.edges.reserve(expected);
            self.index.reserve(2 * expected);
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

    fn operand(&mut self, node: Node, nodes: &Nodes) -> Operand {
        let spans = nodes.spans(node);
        let mut pattern = PLACED;
        if self.floats {
            let empty = spans.iter().positions(|span| span.start == span.end);
            let (index, _) = self
                .patterns
                .insert_full(empty.map(|it| it as u32).collect());
            pattern = Pattern::new(index);
        }
        Operand {
            node,
            spans,
            pattern,
        }
    }

    /// Applies each step that takes the item, together with each item that has had its turn.
    fn pass_on(&mut self, item: Node, nodes: &mut Nodes, meter: &mut Meter) -> Result<(), Limit> {
        let category = item.kind.category().expect("only categories have items");
        let own = self.operand(item, nodes);
        let uses = self.uses.range(category.index());
        meter.look_up(2 * uses.len());
        if self.floats {
            self.introduce(category, own.pattern, nodes, meter)?;
            self.passed.push(category, item, meter);
        }
        for index in uses {
            let it = self.uses.elements()[index];
            if !self.admits(it, &own) {
                continue;
            }
            let Some(sibling) = self.sibling(it) else {
                self.apply(it.lhs, it.step, &[&own], nodes, meter)?;
                continue;
            };
            self.join(it, &own, (sibling, PLACED), nodes, meter)?;
            if !self.floats {
                continue;
            }
            for pattern in SmallVec::<[_; 4]>::from_iter(self.patterns_of.get(&sibling).copied()) {
                meter.look_up(2);
                self.join(it, &own, (sibling, pattern), nodes, meter)?;
            }
        }
        meter.check()
    }

    #[inline]
    fn admits(&self, it: Use, operand: &Operand) -> bool {
        let admits = |listed: &Listed| listed.meets(it.conditions, &operand.spans);
        self.listed.as_ref().is_none_or(admits)
    }

    fn sibling(&self, Use { step, child, .. }: Use) -> Option<CategoryId> {
        let children = self.instance.representation.steps.get(step).children();
        children.get(1 - child as usize).copied()
    }

    /// Applies a step to an item and the sibling's items of one pattern, and indexes it for those
    /// that are still to come.
    fn join(
        &mut self,
        it: Use,
        own: &Operand,
        (sibling, pattern): (CategoryId, Pattern),
        nodes: &mut Nodes,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let Some(key @ (step, child, patterns, contacts)) = self.key(it, own, pattern) else {
            return Ok(());
        };
        // An item that is both children of a step meets itself the second time only.
        let mut next = self.index.last(&(step, 1 - child, patterns, contacts));
        while let Some(link) = next {
            let partner;
            (partner, next) = *self.index.link(link);
            let other = self.operand(partner, nodes);
            let children = if child == 0 {
                [own, &other]
            } else {
                [&other, own]
            };
            self.apply(it.lhs, step, &children, nodes, meter)?;
        }
        // Once the tokens have had their turn, none of them will come looking.
        let steps = &self.instance.representation.steps;
        if self.done <= self.token_count || steps.of(sibling).next().is_some() {
            self.index.push(key, own.node, meter);
        }
        Ok(())
    }

    /// If the pattern is new to the category, indexes the items that have had their turn for it.
    fn introduce(
        &mut self,
        category: CategoryId,
        pattern: Pattern,
        nodes: &Nodes,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let known = self
            .patterns_of
            .get(&category)
            .inspect(|_| meter.look_up(1));
        if known.chain([&PLACED]).contains(&pattern) {
            return Ok(());
        }
        self.patterns_of.push(category, pattern, meter);
        for it in self.uses.get(category.index()).to_vec() {
            let Some(sibling) = self.sibling(it) else {
                continue;
            };
            let others = self.uses.get(sibling.index());
            meter.look_up(others.len() / 8);
            let is_twin = |other: &&Use| other.step == it.step && other.child != it.child;
            let &it = others.iter().find(is_twin).expect("each child has its use");
            for earlier in Vec::from_iter(self.passed.get(&sibling).copied()) {
                meter.look_up(4);
                let earlier = self.operand(earlier, nodes);
                if self.admits(it, &earlier)
                    && let Some(key) = self.key(it, &earlier, pattern)
                {
                    self.index.push(key, earlier.node, meter);
                }
            }
            meter.check()?;
        }
        Ok(())
    }

    /// What a child has in common with the partners of one pattern that it fits. `None` if its own
    /// components do not meet where the step puts them side by side.
    fn key(&self, Use { step, child, .. }: Use, own: &Operand, other: Pattern) -> Option<JoinKey> {
        let mut patterns = [other; 2];
        patterns[child as usize] = own.pattern;
        let is_placed = |part: &&Part| {
            let pattern = patterns[part.child as usize];
            pattern == PLACED || !self.patterns[pattern.index()].contains(&part.component)
        };
        let span = |part: &Part| (part.child == child).then(|| own.spans[part.component as usize]);
        let mut hasher = FxHasher::default();
        for parts in self.instance.representation.steps.components(step) {
            let mut before = None;
            for part in parts.iter().filter(is_placed) {
                let Some(left) = before.replace(part) else {
                    continue;
                };
                match (span(left), span(part)) {
                    (Some(left), Some(right)) if left.end != right.start => return None,
                    (Some(left), None) => hasher.write_u16(left.end),
                    (None, Some(right)) => hasher.write_u16(right.start),
                    _ => {}
                }
            }
        }
        Some((step, child, patterns, hasher.finish() as u32))
    }

    fn apply(
        &mut self,
        lhs: CategoryId,
        step: StepId,
        children: &[&Operand],
        nodes: &mut Nodes,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let span_of = |part: &Part| children[part.child as usize].spans[part.component as usize];
        let is_placed = |span: &Span| !self.floats || span.start != span.end;
        let mut spans = Spans::new();
        let mut empty = Vec::new();
        for parts in self.instance.representation.steps.components(step) {
            let mut pieces = parts.iter().map(span_of).filter(is_placed);
            let Some(first) = pieces.next() else {
                empty.extend((!self.floats).then_some(spans.len()));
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
        if self
            .listed
            .as_ref()
            .is_some_and(|it| !it.allows(lhs, &spans))
        {
            meter.look_up(4);
            return meter.check();
        }
        let children = children.iter().map(|it| Child {
            node: it.node,
            shift: 0,
        });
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
