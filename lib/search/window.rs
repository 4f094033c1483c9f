//! A range of bounds. An item's steps and a step's cuts are listed one such window at a time, since
//! the costly ones seldom come due.

use crate::cost::Cost;

/// The width of a window, as a share of the grammar's typical cost.
const WIDTH: f64 = 0.4;

pub(super) struct Window {
    from: Cost,
    until: Cost,
    /// The least bound seen beyond it, where the next window begins.
    pub(super) next: Cost,
}

impl Window {
    /// The window that begins at `from`, or the first one. Its item costs at least `now`.
    pub(super) fn new(from: Option<Cost>, now: Cost, typical: Cost) -> Self {
        let from = from.unwrap_or(Cost::ZERO);
        Self {
            from,
            until: from.max(now) + Cost(WIDTH * typical.0),
            next: Cost::INFINITE,
        }
    }

    /// Whether a bound lies before the window's end. Remembers it if not.
    #[inline]
    pub(super) fn reaches(&mut self, bound: Cost) -> bool {
        let reaches = bound <= self.until;
        // A look-up, because a branch here could not be predicted.
        let penalty = [Cost::ZERO, Cost::INFINITE][usize::from(reaches)];
        self.next = self.next.min(bound + penalty);
        reaches
    }

    /// Whether a bound lies within the window. Remembers it if it lies beyond.
    #[inline]
    pub(super) fn holds(&mut self, bound: Cost) -> bool {
        self.reaches(bound) && bound >= self.from
    }
}
