//! Which trees of a treebank are wanted: by place, by fold and by length.

use std::ops::{Range, RangeInclusive};

pub(crate) struct Selection {
    /// Places in the whole input, counted from 0.
    pub(crate) range: Range<usize>,
    pub(crate) fold: Option<Fold>,
    pub(crate) except_fold: Option<Fold>,
    /// Numbers of tokens.
    pub(crate) lengths: RangeInclusive<usize>,
}

/// One of `count` consecutive parts of the input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fold {
    /// Counted from 1.
    number: u32,
    count: u32,
}

impl Selection {
    /// The places of the wanted trees among `total`, and the places that are excepted from those.
    pub(super) fn places(&self, total: usize) -> (Range<usize>, Range<usize>) {
        let fold = self.fold.map_or(0..total, |fold| fold.places(total));
        let wanted = self.range.start.max(fold.start)..self.range.end.min(fold.end);
        let excepted = self.except_fold.map_or(0..0, |fold| fold.places(total));
        (wanted, excepted)
    }
}

impl Fold {
    pub(crate) fn parse(text: &str) -> Result<Self, &'static str> {
        let (number, count) = text.split_once('/').unwrap_or_default();
        match (number.parse(), count.parse()) {
            (Ok(number @ 1..), Ok(count)) if number <= count => Ok(Self { number, count }),
            _ => Err("expected I/N with I from 1 to N, such as 3/10"),
        }
    }

    fn places(self, total: usize) -> Range<usize> {
        let border =
            |folds: u32| (total as u128 * u128::from(folds) / u128::from(self.count)) as usize;
        border(self.number - 1)..border(self.number)
    }
}
