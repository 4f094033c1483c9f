//! The ways in which a step can share an item's spans out among its children, each way once.
//!
//! Components are cut up one after the other, each from its right end. The approximation has a row
//! for what is left of a component at every stage, so a [`Guide`] can drop a choice at once.

use super::span::{Position, Span};
use crate::repr::{Part, RowId, Step, Steps};

/// Chooses the cuts that are worth following.
pub(crate) trait Guide {
    /// What it knows of the cuts that have been chosen so far.
    type State: Copy;

    /// Gives the positions at which `span`, a beginning of `component`, is cut between two rows.
    fn cuts(
        &mut self,
        component: usize,
        halves: [RowId; 2],
        span: Span,
        state: Self::State,
        take: impl FnMut(Position, Self::State),
    );

    /// Is told of a component's first part, which gets what the cuts have left over.
    #[inline]
    fn first_part(&mut self, _row: RowId, _span: Span, state: Self::State) -> Self::State {
        state
    }
}

/// A step that is cut up as far as some part.
#[derive(Clone, Copy)]
struct Partial<State> {
    component: u16,
    /// How many parts of that component are still to be placed.
    open: u16,
    /// The span that those must cover.
    span: Span,
    /// Where the part after them ends.
    placed_end: Position,
    state: State,
}

/// Keeps its buffers from one step to the next.
#[derive(Default)]
pub(crate) struct Cutter<State> {
    partials: Vec<Partial<State>>,
    /// For each child, the span of each component.
    placed: [Vec<Span>; 2],
}

impl<State: Copy> Cutter<State> {
    /// Calls `take` with the spans of the step's children, for each way to cover `spans` that the
    /// guide allows. A component of fewer than two parts has no cut, so the guide is not asked
    /// whether it can cover its span.
    #[inline]
    pub(crate) fn walk<G: Guide<State = State>, Error>(
        &mut self,
        (steps, step): (&Steps, &Step),
        spans: &[Span],
        guide: &mut G,
        state: State,
        mut take: impl FnMut(&mut G, &[Vec<Span>; 2], State) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Self { partials, placed } = self;
        for (placed, &child) in placed.iter_mut().zip(step.children()) {
            placed.resize(steps.rows(child).len(), Span::default());
        }
        let whole = |component: usize, state| Partial {
            component: component as u16,
            open: steps.parts(step, component).len() as u16,
            span: spans[component],
            placed_end: 0,
            state,
        };
        partials.clear();
        let mut next = Some(whole(0, state));
        while let Some(partial) = next.take().or_else(|| partials.pop()) {
            let Partial {
                span, mut state, ..
            } = partial;
            let component = usize::from(partial.component);
            let (open, done) = steps.parts(step, component).split_at(partial.open.into());
            let mut place = |part: &Part, span| {
                placed[part.child as usize][part.component as usize] = span;
            };
            if let Some(part) = done.first() {
                place(part, Span::new(span.end, partial.placed_end));
            }
            if let [.., before, last] = open {
                let halves = [before.prefix, last.row];
                guide.cuts(component, halves, span, state, |cut, state| {
                    partials.push(Partial {
                        open: partial.open - 1,
                        span: Span::new(span.start, cut),
                        placed_end: span.end,
                        state,
                        ..partial
                    });
                });
                continue;
            }
            if let [first] = open {
                place(first, span);
                state = guide.first_part(first.row, span, state);
            }
            if component + 1 < spans.len() {
                next = Some(whole(component + 1, state));
            } else {
                take(guide, placed, state)?;
            }
        }
        Ok(())
    }
}
