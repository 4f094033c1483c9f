//! Which trees of a treebank are wanted: by place, by fold and by length.

use std::ops::Range;
use std::str::FromStr;

use crate::bad_option::BadOption;

/// Which trees are taken. By default, all are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// Only those at these places in the whole input, counted from 0.
    pub range: Option<Range<usize>>,
    /// Only those of this fold.
    pub fold: Option<Fold>,
    /// None of this fold.
    pub except_fold: Option<Fold>,
    /// The fewest tokens, not counting those that are removed.
    pub min_length: Option<usize>,
    /// The most tokens, not counting those that are removed.
    pub max_length: Option<usize>,
}

/// One of N consecutive parts of the input, counted from 1. It is parsed from text such as `3/10`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    number: u32,
    count: u32,
}

impl Selection {
    /// The places of the wanted trees among `total`, and the places that are excepted from those.
    pub(super) fn places(&self, total: usize) -> (Range<usize>, Range<usize>) {
        let range = self.range.clone().unwrap_or(0..total);
        let fold = self.fold.map_or(0..total, |fold| fold.places(total));
        let wanted = range.start.max(fold.start)..range.end.min(fold.end);
        let excepted = self.except_fold.map_or(0..0, |fold| fold.places(total));
        (wanted, excepted)
    }

    pub(super) fn admits_length(&self, length: usize) -> bool {
        (self.min_length.unwrap_or(0)..=self.max_length.unwrap_or(usize::MAX)).contains(&length)
    }
}

impl Fold {
    fn places(self, total: usize) -> Range<usize> {
        let border =
            |folds: u32| (total as u128 * u128::from(folds) / u128::from(self.count)) as usize;
        border(self.number - 1)..border(self.number)
    }
}

impl FromStr for Fold {
    type Err = BadOption;

    fn from_str(text: &str) -> Result<Self, BadOption> {
        let (number, count) = text.split_once('/').unwrap_or_default();
        match (number.parse(), count.parse()) {
            (Ok(number @ 1..), Ok(count)) if number <= count => Ok(Self { number, count }),
            _ => Err(BadOption::new(
                "expected I/N with I from 1 to N, such as 3/10",
            )),
        }
    }
}
