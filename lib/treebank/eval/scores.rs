//! Counts of brackets and of sentences, and the percentages that follow from them.
//! A percentage of nothing is 0.

use std::ops::AddAssign;

use serde::Serialize;

/// How many brackets the gold trees have, the parses, and both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub(crate) struct Matches {
    pub(super) gold: usize,
    pub(super) candidate: usize,
    pub(super) matched: usize,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Parseval {
    pub(super) precision: f64,
    pub(super) recall: f64,
    pub(super) f1: f64,
    #[serde(flatten)]
    pub(super) counts: Matches,
}

impl Matches {
    pub(super) fn is_exact(self) -> bool {
        self.matched == self.gold && self.matched == self.candidate
    }

    /// As a percentage.
    pub(crate) fn f1(self) -> f64 {
        percentage(2 * self.matched, self.gold + self.candidate)
    }

    pub(super) fn parseval(self) -> Parseval {
        Parseval {
            precision: percentage(self.matched, self.candidate),
            recall: percentage(self.matched, self.gold),
            f1: self.f1(),
            counts: self,
        }
    }
}

impl AddAssign for Matches {
    fn add_assign(&mut self, other: Self) {
        self.gold += other.gold;
        self.candidate += other.candidate;
        self.matched += other.matched;
    }
}

pub(super) fn percentage(part: usize, whole: usize) -> f64 {
    if whole == 0 {
        0.0
    } else {
        100.0 * part as f64 / whole as f64
    }
}
