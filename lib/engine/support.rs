//! Which spans each row of the context-free approximation derives at all. An item can have a
//! derivation only if each of its components has this support.
//!
//! A sum needs no bounds on costs, so this chart has a bit for each span. It keeps the bits by
//! start and again by end, so that one AND gives the places where a span can be cut.

use crate::front::{Guide, Position, Span};
use crate::limits::{LARGEST_CHART, Limit, Meter};
use crate::repr::{Approximation, RowId};
use crate::sift::members;

type Word = u64;
const WORD_BITS: usize = Word::BITS as usize;

pub(super) struct Support {
    /// How many words hold a set of states.
    width: usize,
    /// How many words a row takes: for each state, the set of ends and then the set of starts.
    row_size: usize,
    /// Where each row's words begin. Rows without a span share the first, which stay zero.
    offsets: Vec<u32>,
    words: Vec<Word>,
    /// Spans that have yet to be passed on to the rows that use them.
    pending: Vec<(RowId, Span)>,
}

impl Support {
    pub(super) fn new(
        approximation: &Approximation,
        state_count: usize,
        tokens: impl Iterator<Item = (RowId, Span)>,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let width = state_count.div_ceil(WORD_BITS);
        let row_size = 2 * state_count * width;
        let offsets = vec![0; approximation.row_count()];
        let mut support = Self {
            width,
            row_size,
            offsets,
            words: vec![0; row_size],
            pending: Vec::new(),
        };
        let empty_spans = approximation.nullable().flat_map(|(row, _)| {
            (0..state_count as Position).map(move |state| (row, Span::new(state, state)))
        });
        for (row, span) in empty_spans.chain(tokens) {
            support.insert(row, span)?;
            while let Some((row, span)) = support.pending.pop() {
                support.pass_on(row, span, approximation)?;
                meter.look_up(4 + approximation.users(row).len() * width / 4);
                meter.check()?;
            }
            meter.look_up(1);
            meter.check()?;
        }
        Ok(support)
    }

    #[inline]
    pub(super) fn derives(&self, row: RowId, span: Span) -> bool {
        let end = usize::from(span.end);
        self.words[self.ends(row, span.start) + end / WORD_BITS] >> (end % WORD_BITS) & 1 == 1
    }

    /// Whether the row derives any span.
    #[inline]
    pub(super) fn has(&self, row: RowId) -> bool {
        self.offsets[row.index()] != 0
    }

    /// The states that the row reaches from `start`.
    pub(super) fn ends_from(&self, row: RowId, start: Position) -> impl Iterator<Item = Position> {
        let ends = self.ends(row, start);
        (0..self.width).flat_map(move |word| states(word, self.words[ends + word]))
    }

    /// Where the set begins of the states that the row reaches from `start`.
    #[inline]
    fn ends(&self, row: RowId, start: Position) -> usize {
        self.offsets[row.index()] as usize + 2 * usize::from(start) * self.width
    }

    /// Where the set begins of the states from which the row reaches `end`.
    #[inline]
    fn starts(&self, row: RowId, end: Position) -> usize {
        self.ends(row, end) + self.width
    }

    fn pass_on(
        &mut self,
        row: RowId,
        span: Span,
        approximation: &Approximation,
    ) -> Result<(), Limit> {
        for &user in approximation.users(row) {
            let Some([left, right]) = approximation.pair(user) else {
                self.insert(user, span)?;
                continue;
            };
            for word in 0..self.width {
                if left == row {
                    let new = self.words[self.ends(right, span.end) + word]
                        & !self.words[self.ends(user, span.start) + word];
                    states(word, new)
                        .try_for_each(|end| self.insert(user, Span::new(span.start, end)))?;
                }
                if right == row {
                    let new = self.words[self.starts(left, span.start) + word]
                        & !self.words[self.starts(user, span.end) + word];
                    states(word, new)
                        .try_for_each(|start| self.insert(user, Span::new(start, span.end)))?;
                }
            }
        }
        Ok(())
    }

    fn insert(&mut self, row: RowId, span: Span) -> Result<(), Limit> {
        if self.derives(row, span) {
            return Ok(());
        }
        if self.offsets[row.index()] == 0 {
            let size = self.words.len() + self.row_size;
            if size * size_of::<Word>() > LARGEST_CHART {
                return Err(Limit::Memory);
            }
            self.offsets[row.index()] = self.words.len() as u32;
            self.words
                .try_reserve(self.row_size)
                .map_err(|_| Limit::Memory)?;
            self.words.resize(size, 0);
        }
        for (set, state) in [
            (self.ends(row, span.start), span.end),
            (self.starts(row, span.end), span.start),
        ] {
            self.words[set + usize::from(state) / WORD_BITS] |=
                1 << (usize::from(state) % WORD_BITS);
        }
        self.pending.push((row, span));
        Ok(())
    }
}

/// Follows every cut that has support. Each of them leads to a way to cut the whole step.
impl Guide for &Support {
    type State = ();

    #[inline]
    fn cuts(
        &mut self,
        _: usize,
        [left, right]: [RowId; 2],
        span: Span,
        (): (),
        mut take: impl FnMut(Position, ()),
    ) {
        let ends = self.ends(left, span.start);
        let starts = self.starts(right, span.end);
        for word in 0..self.width {
            let cuts = self.words[ends + word] & self.words[starts + word];
            states(word, cuts).for_each(|cut| take(cut, ()));
        }
    }
}

/// The members of a set that lie in one of its words.
#[inline]
fn states(word: usize, bits: Word) -> impl Iterator<Item = Position> {
    members(word, bits).map(|state| state as Position)
}
