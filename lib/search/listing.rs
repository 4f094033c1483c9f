//! Makes items and lists their edges, lazily: first an item's steps, by their bounds, and then
//! the cuts of those steps that come due. Most steps are never cut.

use smallvec::SmallVec;

use super::agenda::Search;
use super::bounds::Bounds;
use super::forest::{BoundedTask, DerivationRef, Edge, EdgeId, ItemId, ItemKind, Task};
use crate::cost::Cost;
use crate::engine::{KnownEdge, Spans};
use crate::front::{Span, Via, Window};
use crate::limits::Meter;
use crate::repr::{CategoryId, RowId, StepId};

/// The width of a window, as a share of the grammar's typical cost.
const WINDOW_WIDTH: f64 = 0.4;

impl Search<'_> {
    /// Gives a new item its first tasks.
    pub(super) fn open(&mut self, item: ItemId) {
        match self.forest[item].kind {
            ItemKind::Goal => self.open_goal(item),
            ItemKind::Gap => self.open_gap(item),
            ItemKind::Category(category) => {
                self.list_leaves(item, category);
                match &mut self.bounds {
                    Bounds::Listed(listed) => {
                        let edges =
                            listed.edges(category, &self.forest[item].spans, &mut self.meter);
                        self.offer_steps(item, edges);
                    }
                    _ => self.list_steps(item, None),
                }
            }
        }
    }

    /// Gives the item a task for each of these edges that is a step's.
    fn offer_steps(&mut self, item: ItemId, edges: Vec<KnownEdge>) {
        let span_cost = self.span_cost(item);
        for (via, children) in edges {
            let Via::Step(step) = via else { continue };
            let cost = self.representation.steps.get(step).cost + span_cost;
            let child = |(category, spans): &(_, Spans)| self.category_item(*category, spans);
            let children = SmallVec::<[_; 2]>::from_iter(children.iter().map(child));
            self.offer_edge(item, via, cost, children);
        }
    }

    fn open_goal(&mut self, goal: ItemId) {
        for (index, (state, cost)) in (0..).zip(self.leaves.finals.clone()) {
            for (end, _) in Vec::from_iter(self.leaves.gaps.ending(state)) {
                for &start in self.representation.rules.starts() {
                    let sentence =
                        self.category_item(start.into(), &[self.leaves.shared(Span::new(0, end))]);
                    let gap = self.gap_item(Span::new(end, state));
                    self.offer_edge(
                        goal,
                        Via::Accept(index),
                        cost,
                        [sentence].into_iter().chain(gap),
                    );
                }
            }
        }
    }

    fn open_gap(&mut self, item: ItemId) {
        let span = self.forest[item].spans[0];
        if span.start == span.end {
            self.offer_edge(item, Via::Stay, Cost::ZERO, None);
        }
        for empty_arc in self.leaves.gaps.arcs_into(span.end).to_vec() {
            let before = self.gap_item(Span::new(span.start, empty_arc.start));
            self.offer_edge(item, Via::EmptyArc(empty_arc.arc), empty_arc.cost, before);
        }
    }

    fn list_leaves(&mut self, item: ItemId, category: CategoryId) {
        let [span] = self.forest[item].spans[..] else {
            return;
        };
        let indices: SmallVec<[_; 4]> = self.leaves.ending(category, span.end).collect();
        for index in indices {
            let leaf = self.leaves.all[index];
            let gap = Span::new(span.start, leaf.span.start);
            if self.leaves.gaps.least(gap).is_finite() {
                let gap = self.gap_item(gap);
                self.offer_edge(item, Via::Leaf(index as u32), leaf.cost, gap);
            }
        }
    }

    pub(super) fn list_steps(&mut self, id: ItemId, from: Option<Cost>) {
        let ItemKind::Category(category) = self.forest[id].kind else {
            return;
        };
        let mut window = self.window(id, from);
        let span_cost = self.span_cost(id);
        let item = &mut self.forest[id];
        let sources = (self.representation, &self.chart);
        let bounds = self
            .lookahead
            .bounds(category, &item.spans, sources, &mut self.meter);
        for (step, bound) in bounds.iter() {
            let bound = bound + span_cost;
            if window.holds(bound) {
                item.tasks.push(BoundedTask {
                    bound,
                    task: Task::Cuts(step),
                });
                self.meter.spend(1);
            }
        }
        self.offer(id, window.next, Task::MoreSteps);
    }

    /// Gives the item a task for each cut of the step, in the window that begins at `from`.
    pub(super) fn list_cuts(&mut self, item: ItemId, id: StepId, from: Option<Cost>) {
        let step = self.representation.steps.get(id);
        let (spans, window) = (self.forest[item].spans.clone(), self.window(item, from));
        let priced = (step, step.cost + self.span_cost(item));
        let forest = &mut self.forest;
        let offer = |children: &[Vec<Span>; 2], bound, meter: &mut Meter| {
            let first = forest.cut_spans.len();
            let spans = children[..step.children().len()].iter().flatten();
            let spans = spans.map(|&span| self.leaves.shared(span));
            forest.cut_spans.extend(spans);
            meter.spend(1 + (forest.cut_spans.len() - first) / 6);
            let task = Task::Cut(id, first as u32);
            forest[item].tasks.push(BoundedTask { bound, task });
        };
        let (sources, meter) = ((self.representation, &self.chart), &mut self.meter);
        // A meter that has failed fails again before the next task is taken.
        let next = (self.cutter).walk(sources, priced, &spans, window, meter, offer);
        self.offer(item, next, Task::MoreCuts(id));
    }

    /// What each step of the item pays for the item's spans.
    #[inline]
    fn span_cost(&self, item: ItemId) -> Cost {
        let item = &self.forest[item];
        match item.kind {
            ItemKind::Category(category) => self.leaves.span_cost(category, &item.spans),
            ItemKind::Goal | ItemKind::Gap => Cost::ZERO,
        }
    }

    /// The item's window that begins at the bound `from`, or else its first window.
    fn window(&self, item: ItemId, from: Option<Cost>) -> Window {
        let item = &self.forest[item];
        let now = item
            .demand
            .map_or(item.bound, |demand| self.frontier - demand.context);
        let from = from.unwrap_or(Cost::ZERO);
        let width = WINDOW_WIDTH * self.representation.approximation.typical_cost().0;
        Window::new(from, from.max(now) + Cost(width))
    }

    /// Makes the edge that a [`Task::Cut`] stands for.
    pub(super) fn edge_of_cut(&mut self, owner: ItemId, id: StepId, first_span: u32) -> EdgeId {
        let steps = &self.representation.steps;
        let step = steps.get(id);
        let all_spans = std::mem::take(&mut self.forest.cut_spans);
        let mut rest = &all_spans[first_span as usize..];
        let mut children = [ItemId::default(); 2];
        for (item, &child) in children.iter_mut().zip(step.children()) {
            let spans;
            (spans, rest) = rest.split_at(steps.rows(child).len());
            *item = self.category_item(child, spans);
        }
        self.forest.cut_spans = all_spans;
        self.edge(
            owner,
            Via::Step(id),
            step.cost + self.span_cost(owner),
            children.into_iter().take(step.children().len()),
        )
    }

    fn edge(
        &mut self,
        owner: ItemId,
        via: Via,
        cost: Cost,
        children: impl IntoIterator<Item = ItemId>,
    ) -> EdgeId {
        let mut edge = Edge {
            owner,
            via,
            cost,
            arity: 0,
            children: Default::default(),
        };
        for item in children {
            edge.children[usize::from(edge.arity)] = DerivationRef { item, rank: 0 };
            edge.arity += 1;
        }
        self.meter.spend(1);
        self.forest.add_edge(edge)
    }

    fn offer_edge(
        &mut self,
        owner: ItemId,
        via: Via,
        cost: Cost,
        children: impl IntoIterator<Item = ItemId>,
    ) {
        let edge = self.edge(owner, via, cost, children);
        let bound = self.forest.estimate(&self.forest.edges[edge.index()]);
        self.meter.spend(1);
        self.offer(owner, bound, Task::Edge(edge));
    }

    /// Most items of several components are ruled out by a look at their steps, so they get that
    /// at once, which is cheaper than being asked for.
    fn category_item(&mut self, category: CategoryId, spans: &[Span]) -> ItemId {
        let Self {
            representation,
            chart,
            meter,
            ..
        } = self;
        self.forest.item(ItemKind::Category(category), spans, || {
            meter.spend(4 + spans.len() / 6);
            if let Bounds::Listed(listed) = &mut self.bounds {
                return listed.of(category, spans, meter).unwrap_or(Cost::ZERO);
            }
            if let Bounds::Perfect(perfect) = &mut self.bounds
                && let Some(cost) = perfect.of(category, spans, meter)
            {
                return cost;
            }
            let bound = |(&row, &span): (&RowId, &Span)| match span.start == span.end
                && self.leaves.acyclic
            {
                // The chart has rounded this one by one, which is not consistent.
                true => representation.approximation.empty_cost(row),
                false => chart.bound(row, span),
            };
            let separate = representation
                .steps
                .rows(category)
                .iter()
                .zip(spans)
                .map(bound)
                .sum();
            if spans.len() == 1 {
                return separate;
            }
            let steps = self
                .lookahead
                .bounds(category, spans, (representation, chart), meter);
            (steps.least() + self.leaves.span_cost(category, spans)).max(separate)
        })
    }

    /// The item for the runs of empty arcs over a span. `None` if the input has no empty arcs.
    fn gap_item(&mut self, span: Span) -> Option<ItemId> {
        let bound = || {
            self.meter.spend(6);
            self.leaves.gaps.least(span)
        };
        self.leaves
            .gaps
            .exist()
            .then(|| self.forest.item(ItemKind::Gap, &[span], bound))
    }
}
