//! Minima that the kernel takes ahead of time, so that a long sentence's chart is read from memory
//! once for a *round* of lengths, and not once for each.
//!
//! A cut is *early* if both its halves are shorter than the round's first length. The early cuts
//! of all the round's lengths read nearly the same cells, so they are tried together when the round
//! begins. Each length then has only the few cuts near the two ends of its span left.

use std::ops::Range;

use super::cells::{Cells, WIDEST_STRIPE};
use super::lanes::Lane;
use crate::front::span::{Position, Span};

/// Rounds begin at this length. Shorter spans have too few cuts to gain from them, and a sentence
/// of less than twice the length has too few such spans.
pub(super) const FIRST_ROUND: usize = 32;

/// The most bytes that the minima may take. Rounds are shorter where they would take more.
const MOST_BYTES: usize = 64 << 20;

#[derive(Default)]
pub(super) struct Ahead<L> {
    /// The lengths of the current round. Empty if there is none.
    pub(super) round: Range<usize>,
    /// The round covers this many of the schedule's pairs: those that it had when the round began.
    pub(super) pair_count: usize,
    /// For each length of the round and each cut, where the halves' cells lie within their rows.
    pub(super) shifts: Vec<[u32; 2]>,
    /// The minimum over the early cuts, by pair, length and start.
    minima: Vec<L>,
    width: usize,
}

impl<L: Lane> Ahead<L> {
    /// Moves on to the next length, and begins a round if one is due.
    pub(super) fn advance(&mut self, length: usize, pair_count: usize, cells: &Cells<L>) {
        if length > self.round.start && length < self.round.end {
            return;
        }
        let starts = cells.offsets.len() - length;
        self.width = starts.next_multiple_of(WIDEST_STRIPE * L::COUNT);
        let affordable = MOST_BYTES / (1 + pair_count * self.width * size_of::<L>());
        // A longer round reads less, but leaves more cuts to each length.
        let size = length.isqrt().min(starts).min(affordable);
        if length < FIRST_ROUND
            || cells.offsets.len() < 2 * FIRST_ROUND
            || size < 2
            || pair_count == 0
        {
            (self.round, self.pair_count) = (0..0, 0);
            return;
        }
        self.round = length..length + size;
        self.pair_count = pair_count;
        let count = pair_count * size * self.width;
        self.minima
            .resize(count.max(self.minima.len()), L::INFINITE);
        self.shifts.clear();
        for whole in self.round.clone() {
            // The cuts before the early ones are never tried, and would reach too far.
            let first = self.early_cuts(whole).start as Position;
            let shifts =
                |cut: Position| cells.shifts(Span::new(0, whole as Position), cut.max(first));
            self.shifts.extend((0..length as Position).map(shifts));
        }
    }

    /// The early cuts of a length of the round.
    #[inline(always)]
    pub(super) fn early_cuts(&self, length: usize) -> Range<usize> {
        length - self.round.start + 1..self.round.start
    }

    /// A pair's minima for a length of the round, by start.
    #[inline(always)]
    pub(super) fn minima(&mut self, pair: usize, length: usize) -> &mut [L] {
        let line = pair * self.round.len() + length - self.round.start;
        &mut self.minima[line * self.width..]
    }
}
