//! Lists the ways in which a step can share out an item's spans among its children, each way once.

use super::item::{Position, Span};
use super::support::Support;
use crate::repr::{Part, Step, Steps};

/// A component that has been cut from the right as far as some part.
#[derive(Clone, Copy)]
struct Partial {
    component: usize,
    /// How many of its parts are still to be placed.
    open: usize,
    /// The span that those must cover.
    span: Span,
    /// Where the part after them ends.
    placed_end: Position,
}

/// Keeps its buffers from one step to the next.
#[derive(Default)]
pub(super) struct Cutter {
    partials: Vec<Partial>,
    /// For each child, the span of each component.
    placed: [Vec<Span>; 2],
}

/// A step that is to cover an item's spans.
#[derive(Clone, Copy)]
pub(super) struct Cutting<'c> {
    pub(super) steps: &'c Steps,
    pub(super) support: &'c Support,
    pub(super) step: &'c Step,
    pub(super) spans: &'c [Span],
}

impl Cutting<'_> {
    /// Whether there is any way.
    #[inline]
    pub(super) fn is_supported(self) -> bool {
        let mut bodies = self.steps.bodies(self.step).iter().zip(self.spans);
        bodies.all(|(&body, &span)| self.support.derives(body, span))
    }

    fn whole(self, component: usize) -> Partial {
        let open = self.steps.parts(self.step, component).len();
        Partial {
            component,
            open,
            span: self.spans[component],
            placed_end: 0,
        }
    }
}

impl Cutter {
    /// Begins on a cutting that is supported. Every cut that is tried then leads to a result.
    pub(super) fn begin(&mut self, cutting: Cutting) {
        for (placed, &child) in self.placed.iter_mut().zip(cutting.step.children()) {
            placed.resize(cutting.steps.rows(child).len(), Span::default());
        }
        self.partials.clear();
        self.partials.push(cutting.whole(0));
    }

    /// The children's spans in the next way. `shared` gives the span that stands for another.
    #[inline]
    pub(super) fn next(
        &mut self,
        cutting: Cutting,
        shared: impl Fn(Span) -> Span,
    ) -> Option<&[Vec<Span>; 2]> {
        loop {
            let Partial {
                component,
                open,
                span,
                placed_end,
            } = self.partials.pop()?;
            let parts = cutting.steps.parts(cutting.step, component);
            let mut place = |part: &Part, span| {
                self.placed[part.child as usize][part.component as usize] = shared(span)
            };
            if let Some(part) = parts.get(open) {
                place(part, Span::new(span.end, placed_end));
            }
            if let [.., before, last] = &parts[..open] {
                cutting
                    .support
                    .cuts(before.prefix, last.row, span)
                    .for_each(|cut| {
                        let (left, placed_end) = (Span::new(span.start, cut), span.end);
                        self.partials.push(Partial {
                            component,
                            open: open - 1,
                            span: left,
                            placed_end,
                        });
                    });
                continue;
            }
            if let [first] = &parts[..open] {
                place(first, span);
            }
            if component + 1 == cutting.spans.len() {
                return Some(&self.placed);
            }
            self.partials.push(cutting.whole(component + 1));
        }
    }
}
