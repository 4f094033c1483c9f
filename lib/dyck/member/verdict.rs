//! What the membership tests share.

use crate::repr::Bracket;

/// The most steps that a test may take on one word. Two of them can need exponentially many.
pub(super) const MOST_STEPS: usize = 20_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Member,
    /// With the reason.
    Rejected(String),
    /// The test ran out of steps.
    Undecided,
}

impl Verdict {
    pub(crate) const LIMIT: &str =
        "work limit: the membership test gave up on a word (see --membership)";
}

/// For each bracket of a Dyck word, the index of the one that matches it.
pub(super) fn partners(word: &[Bracket]) -> Vec<usize> {
    let (mut partners, mut open) = (vec![0; word.len()], Vec::new());
    for (place, bracket) in word.iter().enumerate() {
        if bracket.is_opening() {
            open.push(place);
        } else if let Some(opening) = open.pop() {
            (partners[opening], partners[place]) = (place, opening);
        }
    }
    partners
}
