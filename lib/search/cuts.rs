//! Lists those cuts of a step whose bounds lie within a [`Window`].

use super::agenda::Search;
use super::forest::{BoundedTask, ItemId, Task};
use super::window::Window;
use crate::cost::Cost;
use crate::front::{Chart, Cutter, Guide, Position, Span};
use crate::limits::Meter;
use crate::repr::{RowId, StepId};

/// The bounds of a step that is cut up as far as some part.
#[derive(Clone, Copy, Default)]
struct Bounds {
    /// The step's cost with its item's span costs, and the bounds of all parts that are placed.
    placed: Cost,
    /// A bound on the whole step, with the parts that are not yet placed. It never falls along the
    /// way, whatever the rounding.
    whole: Cost,
}

/// Buffers for [`Search::list_cuts`].
#[derive(Default)]
pub(super) struct CutBuffers {
    cutter: Cutter<Bounds>,
    later: Vec<Cost>,
}

/// Drops a cut as soon as its bound is past the window.
struct WindowGuide<'g> {
    chart: &'g Chart,
    meter: &'g mut Meter,
    window: Window,
    /// For each component, the bounds of those after it.
    later: &'g [Cost],
}

impl Guide for WindowGuide<'_> {
    type State = Bounds;

    #[inline]
    fn cuts(
        &mut self,
        component: usize,
        halves: [RowId; 2],
        span: Span,
        bounds: Bounds,
        mut take: impl FnMut(Position, Bounds),
    ) {
        if self.meter.check().is_err() {
            return;
        }
        let others = bounds.placed + self.later[component];
        let cuts = self.chart.bound_cuts(
            halves.map(|row| self.chart.extent(row)),
            span,
            #[inline(always)]
            |cut, sum| {
                let whole = bounds.whole.max(others + sum);
                if self.window.reaches(whole) {
                    let last = self.chart.bound(halves[1], Span::new(cut, span.end));
                    let placed = bounds.placed + last;
                    take(cut, Bounds { placed, whole });
                }
            },
        );
        self.meter.look_up(2 * cuts);
    }

    #[inline]
    fn first_part(&mut self, row: RowId, span: Span, mut bounds: Bounds) -> Bounds {
        bounds.placed += self.chart.bound(row, span);
        bounds
    }
}

impl Search<'_> {
    /// Gives the item a task for each cut of the step, in the window that begins at `from`.
    pub(super) fn list_cuts(&mut self, item: ItemId, id: StepId, from: Option<Cost>) {
        let steps = &self.representation.steps;
        let step = steps.get(id);
        let spans = self.forest[item].spans.clone();
        self.bound_later_components(steps.bodies(step), &spans);
        let bounds = Bounds {
            placed: step.cost + self.span_cost(item),
            whole: Cost::ZERO,
        };
        let mut guide = WindowGuide {
            window: self.window(item, from),
            chart: &self.chart,
            meter: &mut self.meter,
            later: &self.buffers.later,
        };
        let offer = |guide: &mut WindowGuide, children: &[Vec<Span>; 2], bounds: Bounds| {
            let bound = bounds.whole.max(bounds.placed);
            if guide.window.holds(bound) && bound.is_finite() {
                let first = self.forest.cut_spans.len();
                let spans = children[..step.children().len()].iter().flatten();
                self.forest
                    .cut_spans
                    .extend(spans.map(|&span| self.leaves.shared(span)));
                guide
                    .meter
                    .spend(1 + (self.forest.cut_spans.len() - first) / 6);
                let task = Task::Cut(id, first as u32);
                self.forest[item].tasks.push(BoundedTask { bound, task });
            }
            guide.meter.check()
        };
        // A meter that has failed fails again before the next task is taken.
        _ = self
            .buffers
            .cutter
            .walk((steps, step), &spans, &mut guide, bounds, offer);
        let next = guide.window.next;
        self.offer(item, next, Task::MoreCuts(id));
    }

    fn bound_later_components(&mut self, bodies: &[RowId], spans: &[Span]) {
        let later = &mut self.buffers.later;
        later.clear();
        later.resize(spans.len(), Cost::ZERO);
        for component in (1..spans.len()).rev() {
            let halves = self.representation.approximation.halves(bodies[component]);
            let body = halves.map(|half| self.chart.extent(half));
            let mut least = Cost::INFINITE;
            let cuts = self
                .chart
                .bound_cuts(body, spans[component], |_, sum| least = least.min(sum));
            self.meter.look_up(cuts);
            later[component - 1] = later[component] + least;
        }
    }
}
