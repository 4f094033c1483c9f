//! The chart's memory: a triangle of cells for each plain row that the input has anywhere.
//!
//! A row is laid out as `[length][start]`, so the spans of one length are neighbours and can be the
//! lanes of a vector. With cycles in the input, it is a square laid out as `[end][start]`.

use std::ops::Range;

use super::lanes::Lane;
use crate::cost::Cost;
use crate::front::span::{Position, Span};
use crate::limits::{LARGEST_CHART, Limit};
use crate::repr::{Lists, RowId};

/// The most vectors that the kernel handles at once.
pub(super) const WIDEST_STRIPE: usize = 4;

/// Where a row's cells are, and the least and the greatest length that it has.
#[derive(Clone, Copy)]
pub(super) struct RowExtent {
    pub(super) first: u32,
    shortest: Position,
    longest: Position,
}

impl RowExtent {
    /// The first triangle is impossible everywhere, and stands for all rows that are not found.
    pub(super) const NOWHERE: Self = Self {
        first: 0,
        shortest: Position::MAX,
        longest: 0,
    };

    pub(super) const EVERYWHERE: Self = Self {
        first: 0,
        shortest: 0,
        longest: Position::MAX - 1,
    };

    /// Takes in the lengths of another extent.
    #[inline(always)]
    pub(super) fn widen(&mut self, other: Self) {
        self.shortest = self.shortest.min(other.shortest);
        self.longest = self.longest.max(other.longest);
    }

    #[inline(always)]
    pub(super) fn is_found(self) -> bool {
        self.first != 0
    }

    #[inline(always)]
    pub(super) fn shortest(self) -> usize {
        self.shortest.into()
    }

    /// Notes that the row has a span of this length.
    #[inline(always)]
    pub(super) fn include(&mut self, length: Position) {
        self.shortest = self.shortest.min(length);
        self.longest = self.longest.max(length);
    }

    /// Like `include` if the row has a span of this length, but without a branch. The row must
    /// have one that is no longer.
    #[inline(always)]
    pub(super) fn lengthen_if(&mut self, has_span: bool, length: Position) {
        self.longest = self
            .longest
            .max(length & Position::from(has_span).wrapping_neg());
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
    /// The rows that have cells.
    pub(super) found: Vec<RowId>,
    /// How many of `values` belong to rows.
    used: usize,
    row_size: usize,
    acyclic: bool,
}

impl<L: Lane> Cells<L> {
    /// Whether so many rows fit into a chart without cycles, even if all are found.
    pub(super) fn can_hold(rows: usize, states: usize) -> bool {
        let row_bytes = (states + 8) * (states + 9) / 2 * size_of::<L>();
        row_bytes.saturating_mul(rows + 1) <= LARGEST_CHART
    }

    /// Forgets all rows.
    pub(super) fn reset(
        &mut self,
        rows: usize,
        states: usize,
        acyclic: bool,
        unit: Cost,
    ) -> Result<(), Limit> {
        self.extents
            .resize(rows.max(self.extents.len()), RowExtent::NOWHERE);
        self.found
            .drain(..)
            .for_each(|row| self.extents[row.index()] = RowExtent::NOWHERE);
        self.offsets.clear();
        self.row_size = 0;
        for length in 0..states {
            self.offsets.push(self.row_size as u32);
            self.row_size += if acyclic { states - length } else { states };
        }
        // The stripe of the longest spans, which is one vector wide, reaches past their cells.
        self.row_size += L::COUNT;
        self.acyclic = acyclic;
        self.unit = unit;
        self.used = 0;
        self.grow(self.row_size)
    }

    pub(super) fn bytes(&self) -> usize {
        self.used * size_of::<L>()
    }

    /// Gives a row cells of its own, unless it has them. They are all impossible.
    pub(super) fn allocate(&mut self, row: RowId) -> Result<(), Limit> {
        self.allocate_up_to(row, self.offsets.len())
    }

    /// Gives a row cells of its own, unless it has them. Those of spans longer than `length` hold
    /// what an earlier sentence left there, and must be written before they count.
    pub(super) fn allocate_up_to(&mut self, row: RowId, length: usize) -> Result<(), Limit> {
        if !self.extents[row.index()].is_found() {
            let first = self.used as u32;
            let end = self.offsets.get(length + 1);
            self.grow(end.map_or(self.row_size, |&end| end as usize))?;
            self.extents[row.index()].first = first;
            self.found.push(row);
        }
        Ok(())
    }

    /// Gives the cells of each found row to those that share them.
    pub(super) fn share(&mut self, sharers: &Lists<RowId>) {
        for index in 0..self.found.len() {
            let home = self.found[index];
            for &row in sharers.get(home.index()) {
                self.extents[row.index()] = self.extents[home.index()];
                self.found.push(row);
            }
        }
    }

    /// Adds a row, whose first `cleared` cells are impossible.
    fn grow(&mut self, cleared: usize) -> Result<(), Limit> {
        let size = self.used + self.row_size;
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
        self.values.resize(size.max(self.values.len()), L::INFINITE);
        self.values[self.used..][..cleared].fill(L::INFINITE);
        self.used = size;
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
    pub(super) fn cuts(&self, [left, right]: [RowExtent; 2], span: Span) -> Range<Position> {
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

    #[inline]
    pub(super) fn bound(&self, row: RowId, span: Span) -> Cost {
        L::cost(self.get(self.extents[row.index()], span).widen(), self.unit)
    }

    /// Gives the sum of two rows at each cut of the span that they might have. Counts the cuts.
    #[inline]
    pub(super) fn bound_cuts(
        &self,
        halves: [RowId; 2],
        span: Span,
        mut take: impl FnMut(Position, Cost),
    ) -> usize {
        let halves = halves.map(|row| self.extents[row.index()]);
        let cuts = self.cuts(halves, span);
        for cut in cuts.clone() {
            let shifts = self.shifts(span, cut);
            let value = |half: usize| self.values[(halves[half].first + shifts[half]) as usize];
            take(cut, L::cost(value(0).widen() + value(1).widen(), self.unit));
        }
        cuts.len()
    }
}
