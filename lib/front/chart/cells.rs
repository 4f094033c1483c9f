//! The chart's memory: a triangle of cells for each plain row that the input has anywhere.
//!
//! A row is laid out as `[length][start]`, so the spans of one length are neighbours and can be the
//! lanes of a vector. With cycles in the input, it is a square laid out as `[end][start]`.

use std::ops::Range;

use smallvec::SmallVec;

use super::lanes::{Lane, lesser};
use crate::cost::Cost;
use crate::front::span::{Position, Span};
use crate::limits::{LARGEST_CHART, Limit};
use crate::repr::RowId;

/// The most vectors that the kernel handles at once. It may reach that far past a row's end.
pub(super) const WIDEST_STRIPE: usize = 2;

/// Where a row's cells are, and the least and the greatest length that it has.
#[derive(Clone, Copy)]
pub(crate) struct RowExtent {
    pub(super) first: u32,
    shortest: Position,
    longest: Position,
}

impl RowExtent {
    /// The first triangle is impossible everywhere, and stands for all rows that are not found.
    const NOWHERE: Self = Self {
        first: 0,
        shortest: Position::MAX,
        longest: 0,
    };

    const EVERYWHERE: Self = Self {
        first: 0,
        shortest: 0,
        longest: Position::MAX - 1,
    };

    #[inline(always)]
    pub(crate) fn is_found(self) -> bool {
        self.first != 0
    }

    #[inline(always)]
    pub(super) fn include(&mut self, length: Position) {
        self.shortest = self.shortest.min(length);
        self.longest = self.longest.max(length);
    }

    /// The lengths that this row may have if `right` is to follow it, `length` in all.
    #[inline(always)]
    pub(super) fn cuts(self, right: Self, length: Position) -> Range<Position> {
        let least = self.shortest.max(length.saturating_sub(right.longest));
        let end = (self.longest + 1).min((length + 1).saturating_sub(right.shortest));
        least.min(end)..end
    }
}

#[derive(Default)]
pub(super) struct Cells<L> {
    pub(super) values: Vec<L>,
    /// The extent of each plain row.
    pub(super) extents: Vec<RowExtent>,
    /// For each length, or each end, where its cells begin within a row.
    pub(super) offsets: Vec<u32>,
    /// The cost that the value 1 stands for.
    pub(super) unit: Cost,
    /// The rows that have cells of their own.
    found: Vec<RowId>,
    row_size: usize,
    acyclic: bool,
}

impl<L: Lane> Cells<L> {
    /// The size of a row in bytes, without cycles.
    pub(super) fn row_bytes(states: usize) -> usize {
        states * (states + 1) / 2 * size_of::<L>()
    }

    /// Forgets all rows.
    pub(super) fn reset(
        &mut self,
        rows: usize,
        states: usize,
        acyclic: bool,
        unit: Cost,
    ) -> Result<(), Limit> {
        self.extents.resize(rows, RowExtent::NOWHERE);
        self.found
            .drain(..)
            .for_each(|row| self.extents[row.index()] = RowExtent::NOWHERE);
        self.offsets.clear();
        self.row_size = 0;
        for length in 0..states {
            self.offsets.push(self.row_size as u32);
            self.row_size += if acyclic { states - length } else { states };
        }
        self.row_size += WIDEST_STRIPE * L::COUNT;
        self.acyclic = acyclic;
        self.unit = unit;
        self.values.clear();
        self.grow()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.values.as_slice())
    }

    /// Gives a row cells of its own, unless it has them.
    pub(super) fn allocate(&mut self, row: RowId) -> Result<(), Limit> {
        if !self.extents[row.index()].is_found() {
            let first = self.values.len() as u32;
            self.grow()?;
            self.extents[row.index()].first = first;
            self.found.push(row);
        }
        Ok(())
    }

    fn grow(&mut self) -> Result<(), Limit> {
        let size = self.values.len() + self.row_size;
        let largest = LARGEST_CHART / size_of::<L>();
        if size > largest {
            return Err(Limit::Memory);
        }
        if size > self.values.capacity() {
            let more = (2 * size).min(largest) - self.values.len();
            self.values
                .try_reserve_exact(more)
                .map_err(|_| Limit::Memory)?;
        }
        self.values.resize(size, L::INFINITE);
        Ok(())
    }

    #[inline]
    fn shift(&self, span: Span) -> u32 {
        let line = if self.acyclic {
            span.end - span.start
        } else {
            span.end
        };
        self.offsets[usize::from(line)] + u32::from(span.start)
    }

    #[inline]
    pub(super) fn index(&self, extent: RowExtent, span: Span) -> usize {
        (extent.first + self.shift(span)) as usize
    }

    #[inline]
    pub(super) fn get(&self, extent: RowExtent, span: Span) -> L {
        self.values[self.index(extent, span)]
    }

    /// The positions at which a span might be cut between two rows.
    #[inline]
    fn cuts(&self, [left, right]: [RowExtent; 2], span: Span) -> Range<Position> {
        if !self.acyclic {
            return 0..self.offsets.len() as Position;
        }
        let lengths = left.cuts(right, span.end - span.start);
        span.start + lengths.start..span.start + lengths.end
    }

    /// Where the cells on either side of a cut lie within their rows.
    #[inline]
    pub(super) fn shifts(&self, span: Span, cut: Position) -> [u32; 2] {
        [
            self.shift(Span::new(span.start, cut)),
            self.shift(Span::new(cut, span.end)),
        ]
    }

    /// What two rows cost together, at those cells.
    #[inline]
    fn sum(&self, halves: [RowExtent; 2], shifts: [u32; 2]) -> L::Sum {
        let [left, right] =
            [0, 1].map(|half| self.values[(halves[half].first + shifts[half]) as usize]);
        left.widen() + right.widen()
    }

    #[inline]
    pub(super) fn bound(&self, row: RowId, span: Span) -> Cost {
        L::cost(self.get(self.extents[row.index()], span).widen(), self.unit)
    }

    /// Gives the sum of two rows at each cut of the span that they might have. Counts the cuts.
    #[inline]
    pub(super) fn bound_cuts(
        &self,
        halves: [RowExtent; 2],
        span: Span,
        mut take: impl FnMut(Position, Cost),
    ) -> usize {
        let cuts = self.cuts(halves, span);
        for cut in cuts.clone() {
            take(
                cut,
                L::cost(self.sum(halves, self.shifts(span, cut)), self.unit),
            );
        }
        cuts.len()
    }

    /// Gives the least sum of each pair over the span. Counts the cuts.
    #[inline]
    pub(super) fn bound_pairs(
        &self,
        pairs: impl Iterator<Item = [RowExtent; 2]>,
        span: Span,
        mut take: impl FnMut(Cost),
    ) -> usize {
        let all = self.cuts([RowExtent::EVERYWHERE; 2], span);
        let shifts: SmallVec<[_; 64]> = all.clone().map(|cut| self.shifts(span, cut)).collect();
        let (shifts, mut count) = (&shifts[..], 0);
        for halves in pairs {
            let cuts = self.cuts(halves, span);
            let shifts =
                &shifts[usize::from(cuts.start - all.start)..usize::from(cuts.end - all.start)];
            let sums = shifts.iter().map(|&shifts| self.sum(halves, shifts));
            take(L::cost(sums.fold(L::INFINITE.widen(), lesser), self.unit));
            count += shifts.len();
        }
        count
    }
}
