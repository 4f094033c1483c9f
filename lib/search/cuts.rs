//! Lists the ways to share an item's spans out among the parts of a step.
//!
//! Components are cut up one after the other, each from its right end. The chart has a row for
//! what is left of a component at every stage, so a cut is dropped as soon as it is too costly.

use super::agenda::Search;
use super::forest::{ItemId, Task};
use super::lookahead::halves;
use crate::cost::Cost;
use crate::front::{Position, Span};
use crate::repr::{Part, Step, StepId};

/// A step that is cut up as far as some part.
#[derive(Clone, Copy)]
struct PartialCut {
    component: usize,
    /// How many parts of that component are still to be placed.
    open: usize,
    /// The span that those must cover.
    span: Span,
    /// Where the part after them ends.
    placed_end: Position,
    /// The step's cost, and the bounds of all parts that are placed.
    placed: Cost,
    /// A bound on the whole step, with the parts that are not yet placed. It never
    /// falls along the way, whatever the rounding.
    bound: Cost,
}

/// Buffers for [`Search::list_cuts`].
#[derive(Default)]
pub(super) struct CutBuffers {
    partials: Vec<PartialCut>,
    /// The spans of the first child, and then those of the second.
    spans: Vec<Span>,
    /// For each component, the bounds of those after it.
    later: Vec<Cost>,
}

impl Search<'_> {
    pub(super) fn list_cuts(&mut self, item: ItemId, id: StepId, from: Option<Cost>) {
        let mut window = self.window(item, from);
        let mut buffers = std::mem::take(&mut self.buffers);
        let steps = &self.representation.steps;
        let step = steps.get(id);
        let spans = self.forest[item].spans.clone();
        let fan_outs = [0, 1].map(|child| {
            step.children()
                .get(child)
                .map_or(0, |&child| steps.rows(child).len())
        });
        let place = |part: &Part| part.child as usize * fan_outs[0] + part.component as usize;
        let begin = |component, placed, bound| {
            let open = steps.parts(step, component).len();
            PartialCut {
                component,
                open,
                span: spans[component],
                placed_end: 0,
                placed,
                bound,
            }
        };
        buffers
            .spans
            .resize(fan_outs[0] + fan_outs[1], Span::default());
        self.bound_later_components(step, &spans, &mut buffers.later);
        buffers.partials.push(begin(0, step.cost, Cost::ZERO));

        while let Some(partial) = buffers.partials.pop() {
            let PartialCut {
                component,
                open,
                span,
                mut placed,
                bound,
                ..
            } = partial;
            let parts = steps.parts(step, component);
            if let Some(part) = parts.get(open) {
                buffers.spans[place(part)] = self.shared(Span::new(span.end, partial.placed_end));
            }
            if let [.., before, last] = &parts[..open] {
                let halves = [before.prefix, last.row].map(|row| self.chart.extent(row));
                let others = placed + buffers.later[component];
                let cuts = self.chart.bound_cuts(
                    halves,
                    span,
                    #[inline(always)]
                    |cut, sum| {
                        let bound = bound.max(others + sum);
                        if window.reaches(bound) {
                            let placed =
                                placed + self.chart.bound(last.row, Span::new(cut, span.end));
                            let (placed_end, span) = (span.end, Span::new(span.start, cut));
                            buffers.partials.push(PartialCut {
                                component,
                                open: open - 1,
                                span,
                                placed_end,
                                placed,
                                bound,
                            });
                        }
                    },
                );
                self.meter.look_up(2 * cuts);
                if self.meter.check().is_err() {
                    buffers.partials.clear();
                }
                continue;
            }
            if let [first] = &parts[..open] {
                buffers.spans[place(first)] = self.shared(span);
                placed += self.chart.bound(first.row, span);
            }
            if component + 1 < spans.len() {
                buffers.partials.push(begin(component + 1, placed, bound));
            } else if window.holds(bound.max(placed)) {
                self.offer_cut(item, id, bound.max(placed), &buffers.spans);
            }
        }
        self.buffers = buffers;
        self.offer(item, window.next, Task::MoreCuts(id));
    }

    fn bound_later_components(&mut self, step: &Step, spans: &[Span], later: &mut Vec<Cost>) {
        let bodies = self.representation.steps.bodies(step);
        later.clear();
        later.resize(spans.len(), Cost::ZERO);
        for component in (1..spans.len()).rev() {
            let body = halves(bodies[component], self.representation, &self.chart);
            let mut least = Cost::INFINITE;
            let cuts = self
                .chart
                .bound_cuts(body, spans[component], |_, sum| least = least.min(sum));
            self.meter.look_up(cuts);
            later[component - 1] = later[component] + least;
        }
    }

    fn offer_cut(&mut self, item: ItemId, step: StepId, bound: Cost, spans: &[Span]) {
        let task = Task::Cut(step, self.forest.cut_spans.len() as u32);
        self.forest.cut_spans.extend_from_slice(spans);
        self.meter.spend(1 + spans.len() / 6);
        self.offer(item, bound, task);
    }
}
