//! Lists an item's edges, lazily: first its steps, then a step's cuts, each a *window* of costs at
//! a time. The chart has a row for every component of every step, so one look-up a component
//! bounds all the cuts of a step, and most steps are never cut.

use smallvec::SmallVec;

use super::agenda::Search;
use super::forest::{Choice, Edge, EdgeId, ItemId, Kind, Lead, Task, Via};
use super::leaves::Span;
use crate::cost::Cost;
use crate::repr::{CategoryId, Part, StepId};

/// The width of a window, in typical costs.
const WINDOW: f64 = 0.4;

/// The bounds that one listing covers.
struct Window {
    from: Cost,
    until: Cost,
    /// The least bound seen beyond it.
    next: Cost,
}

impl Window {
    /// Whether a bound lies before the window's end. Remembers it if not.
    #[inline]
    fn reaches(&mut self, bound: Cost) -> bool {
        let beyond =
            std::hint::select_unpredictable(bound.0 <= self.until.0, Cost::INFINITE, bound);
        self.next = Cost(if beyond.0 < self.next.0 {
            beyond.0
        } else {
            self.next.0
        });
        bound.0 <= self.until.0
    }
}

/// A step whose components are cut up as far as some part, going from right to left.
#[derive(Clone, Copy)]
struct Partial {
    component: usize,
    /// How many parts of that component are still to be placed.
    parts: usize,
    /// The span that those must cover.
    span: Span,
    /// Where the part after them ends.
    placed_end: u16,
    bound: Cost,
}

/// Buffers for [`Search::list_cuts`].
#[derive(Default)]
pub(super) struct Scratch {
    partials: Vec<Partial>,
    spans: Vec<Span>,
}

impl Search<'_> {
    /// Gives a new item its first leads.
    pub(super) fn open(&mut self, item: ItemId) {
        match self.forest[item].kind {
            Kind::Goal => self.open_goal(item),
            Kind::Gap => self.open_gap(item),
            Kind::Category(category) => {
                self.list_leaves(item, category);
                self.list_steps(item, None);
            }
        }
    }

    fn open_goal(&mut self, goal: ItemId) {
        for (index, (state, cost)) in (0..).zip(self.leaves.finals.clone()) {
            for (end, _) in Vec::from_iter(self.leaves.gaps_into(state)) {
                for &start in self.representation.rules.starts() {
                    let sentence =
                        self.category_item(start.into(), &[self.shared(Span::new(0, end))]);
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
        for skip in self.leaves.skips_into(span.end).to_vec() {
            let before = self.gap_item(Span::new(span.start, skip.start));
            self.offer_edge(item, Via::Skip(skip.arc), skip.cost, before);
        }
    }

    fn list_leaves(&mut self, item: ItemId, category: CategoryId) {
        let [span] = self.forest[item].spans[..] else {
            return;
        };
        let reachable = |&leaf: &usize| {
            self.leaves
                .gap(Span::new(span.start, self.leaves.all[leaf].span.start))
                .is_finite()
        };
        let indices: SmallVec<[_; 4]> = self
            .leaves
            .ending(category, span.end)
            .filter(reachable)
            .collect();
        for index in indices {
            let leaf = self.leaves.all[index];
            let gap = self.gap_item(Span::new(span.start, leaf.span.start));
            self.offer_edge(item, Via::Leaf(index as u32), leaf.cost, gap);
        }
    }

    /// The window from a bound on, or the first. A later one is as wide as all the work on the
    /// item so far, lest a wide range of costs be crossed in many small steps.
    fn window(&self, item: ItemId, from: Option<Cost>) -> Window {
        let width = self.representation.approximation.typical_cost().0 * WINDOW;
        let item = &self.forest[item];
        let now = item
            .demand
            .map_or(item.bound, |demand| self.frontier - demand.context);
        let start = from.map_or(now, |from| from.max(now));
        Window {
            from: from.unwrap_or(Cost(f64::NEG_INFINITY)),
            until: start + Cost(width),
            next: Cost::INFINITE,
        }
    }

    pub(super) fn list_steps(&mut self, id: ItemId, from: Option<Cost>) {
        let Kind::Category(category) = self.forest[id].kind else {
            return;
        };
        let mut window = self.window(id, from);
        let (steps, chart, item) = (
            &self.representation.steps,
            &self.chart,
            &mut self.forest[id],
        );
        let columns: SmallVec<[_; 4]> = item.spans.iter().map(|&span| chart.column(span)).collect();
        let (before, mut lookups) = (item.leads.len(), 0);
        for step in steps.of(category) {
            let found = steps.get(step);
            let bodies = columns.iter().zip(steps.bodies(found));
            let bound = bodies.fold(found.cost, |sum, (column, &body)| {
                sum + column.get(chart.slot(body))
            });
            lookups += columns.len();
            if window.reaches(bound) && bound >= window.from {
                item.leads.push(Lead {
                    bound,
                    task: Task::Cuts(step),
                });
            }
        }
        drop(columns);
        self.meter.spend(item.leads.len() - before);
        self.meter.look_up(lookups);
        self.offer(id, window.next, Task::MoreSteps);
    }

    pub(super) fn list_cuts(&mut self, item: ItemId, id: StepId, from: Option<Cost>) {
        let mut window = self.window(item, from);
        let steps = &self.representation.steps;
        let step = steps.get(id);
        let spans = self.forest[item].spans.clone();
        let fan_out = |child: usize| {
            step.children()
                .get(child)
                .map_or(0, |&child| steps.rows(child).len())
        };
        let first_fan_out = fan_out(0);
        let place = |part: &Part| part.child as usize * first_fan_out + part.component as usize;
        let Scratch {
            mut partials,
            spans: mut placed,
        } = std::mem::take(&mut self.scratch);
        placed.resize(first_fan_out + fan_out(1), Span::default());

        let bodies = steps.bodies(step).iter().zip(&spans);
        let bound = bodies.fold(step.cost, |sum, (&body, &span)| {
            sum + self.chart.bound(body, span)
        });
        let whole = |component, bound| Partial {
            component,
            parts: steps.parts(step, component).len(),
            span: spans[component],
            placed_end: 0,
            bound,
        };
        partials.push(whole(0, bound));
        while let Some(Partial {
            component,
            parts: open,
            span,
            placed_end,
            bound,
        }) = partials.pop()
        {
            let parts = steps.parts(step, component);
            if let Some(part) = parts.get(open) {
                placed[place(part)] = self.shared(Span::new(span.end, placed_end));
            }
            if let [.., before, last] = &parts[..open] {
                let others = bound - self.chart.bound(last.prefix, span);
                let cuts = self.chart.cuts(before.prefix, last.row, span);
                self.meter.look_up(2 * cuts.len());
                for cut in cuts {
                    let (left, right) = (Span::new(span.start, cut), Span::new(cut, span.end));
                    let halves =
                        self.chart.bound(before.prefix, left) + self.chart.bound(last.row, right);
                    let bound = bound.max(others + halves);
                    if window.reaches(bound) {
                        partials.push(Partial {
                            component,
                            parts: open - 1,
                            span: left,
                            placed_end: span.end,
                            bound,
                        });
                    }
                }
                if self.meter.check().is_err() {
                    partials.clear();
                }
                continue;
            }
            if let [first] = &parts[..open] {
                placed[place(first)] = self.shared(span);
            }
            if component + 1 < spans.len() {
                partials.push(whole(component + 1, bound));
            } else if bound >= window.from {
                let task = Task::Cut(id, self.forest.cut_spans.len() as u32);
                self.forest.cut_spans.extend_from_slice(&placed);
                self.meter.spend(1 + placed.len() / 6);
                self.offer(item, bound, task);
            }
        }
        self.scratch = Scratch {
            partials,
            spans: placed,
        };
        self.offer(item, window.next, Task::MoreCuts(id));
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
            step.cost,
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
            edge.children[usize::from(edge.arity)] = Choice { item, rank: 0 };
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

    /// Without cycles, what an empty span derives is the same everywhere, so one stands for all.
    #[inline]
    fn shared(&self, span: Span) -> Span {
        if span.start == span.end && self.leaves.acyclic {
            Span::default()
        } else {
            span
        }
    }

    fn category_item(&mut self, category: CategoryId, spans: &[Span]) -> ItemId {
        self.forest.item(Kind::Category(category), spans, || {
            self.meter.spend(6 + spans.len() / 6);
            let rows = self.representation.steps.rows(category).iter().zip(spans);
            rows.map(|(&row, &span)| self.chart.bound(row, span)).sum()
        })
    }

    /// `None` if the input has no empty arcs.
    fn gap_item(&mut self, span: Span) -> Option<ItemId> {
        let bound = || {
            self.meter.spend(6);
            self.leaves.gap(span)
        };
        self.leaves
            .has_gaps()
            .then(|| self.forest.item(Kind::Gap, &[span], bound))
    }
}
