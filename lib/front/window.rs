//! A range of bounds, and the cuts of a step that lie within one. The search lists an item's steps
//! and a step's cuts one such window at a time, since the costly ones seldom come due.

use super::chart::Chart;
use super::cuts::{Cutter, Guide};
use super::span::{Position, Span};
use crate::cost::Cost;
use crate::limits::Meter;
use crate::repr::{Representation, RowId, Step};

pub(crate) struct Window {
    from: Cost,
    until: Cost,
    /// The least bound seen beyond it, where the next window begins.
    pub(crate) next: Cost,
}

impl Window {
    pub(crate) fn new(from: Cost, until: Cost) -> Self {
        let next = Cost::INFINITE;
        Self { from, until, next }
    }

    /// Whether a bound lies before the window's end. Remembers it if not.
    #[inline]
    fn reaches(&mut self, bound: Cost) -> bool {
        let reaches = bound <= self.until;
        // A look-up, because a branch here could not be predicted.
        let penalty = [Cost::ZERO, Cost::INFINITE][usize::from(reaches)];
        self.next = self.next.min(bound + penalty);
        reaches
    }

    /// Whether a bound lies within the window. Remembers it if it lies beyond.
    #[inline]
    pub(crate) fn holds(&mut self, bound: Cost) -> bool {
        self.reaches(bound) && bound >= self.from
    }
}

/// The bounds of a step that is cut up as far as some part.
#[derive(Clone, Copy, Default)]
struct Bounds {
    /// The step's cost with its item's span costs, and the bounds of all parts that are placed.
    placed: Cost,
    /// A bound on the whole step, with the parts that are not yet placed. It never falls along the
    /// way, whatever the rounding.
    whole: Cost,
}

/// Keeps its buffers from one step to the next.
pub(crate) struct WindowCutter {
    /// What the meter is charged for each cut that is tried.
    look_ups: usize,
    cutter: Cutter<Bounds>,
    later: Vec<Cost>,
}

impl WindowCutter {
    pub(crate) fn new(look_ups: usize) -> Self {
        Self {
            look_ups,
            cutter: Cutter::default(),
            later: Vec::new(),
        }
    }

    /// Gives `take` the children's spans and the bound of each cut in the window, for a step that
    /// costs `placed` by itself. Says where the next window begins. It ends early if the meter fails.
    #[inline]
    pub(crate) fn walk(
        &mut self,
        (representation, chart): (&Representation, &Chart),
        (step, placed): (&Step, Cost),
        spans: &[Span],
        window: Window,
        meter: &mut Meter,
        mut take: impl FnMut(&[Vec<Span>; 2], Cost, &mut Meter),
    ) -> Cost {
        let Self { cutter, later, .. } = self;
        let steps = &representation.steps;
        later.clear();
        later.resize(spans.len(), Cost::ZERO);
        for component in (1..spans.len()).rev() {
            let body = steps.bodies(step)[component];
            let halves = representation.approximation.halves(body);
            let mut least = Cost::INFINITE;
            let lower = |_, sum| least = least.min(sum);
            meter.look_up(chart.bound_cuts(halves, spans[component], lower));
            later[component - 1] = later[component] + least;
        }
        let mut guide = WindowGuide {
            chart,
            meter,
            window,
            later,
            look_ups: self.look_ups,
        };
        let offer = |guide: &mut WindowGuide, children: &[Vec<Span>; 2], bounds: Bounds| {
            let bound = bounds.whole.max(bounds.placed);
            if guide.window.holds(bound) && bound.is_finite() {
                take(children, bound, guide.meter);
            }
            guide.meter.check()
        };
        let whole = Cost::ZERO;
        _ = cutter.walk(
            (steps, step),
            spans,
            &mut guide,
            Bounds { placed, whole },
            offer,
        );
        guide.window.next
    }
}

/// Drops a cut as soon as its bound is past the window.
struct WindowGuide<'g> {
    chart: &'g Chart,
    meter: &'g mut Meter,
    window: Window,
    /// For each component, the bounds of those after it.
    later: &'g [Cost],
    look_ups: usize,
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
            halves,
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
        self.meter.look_up(self.look_ups * cuts);
    }

    #[inline]
    fn first_part(&mut self, row: RowId, span: Span, mut bounds: Bounds) -> Bounds {
        bounds.placed += self.chart.bound(row, span);
        bounds
    }
}
