//! What the membership tests share.

use crate::dyck::alphabet::Alphabet;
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

/// For each bracket, the index of the one that matches it. Fails with what keeps the word out of the
/// plain Dyck language (thesis, definition 27).
pub(super) fn partners(word: &[Bracket], alphabet: &Alphabet) -> Result<Vec<usize>, String> {
    let name = |place: usize| alphabet.name(word[place]);
    let (mut partners, mut open) = (vec![0; word.len()], Vec::with_capacity(word.len() / 2));
    for (place, bracket) in word.iter().enumerate() {
        if bracket.is_opening() {
            open.push(place);
        } else if let Some(opening) = open.pop_if(|last| word[*last].pair() == bracket.pair()) {
            (partners[opening], partners[place]) = (place, opening);
        } else {
            let (closing, last) = (name(place), open.pop().map_or("nothing", name));
            return Err(format!("bracket {}, {closing}, closes {last}", place + 1));
        }
    }
    match open.pop() {
        Some(last) => Err(format!("{} is never closed", name(last))),
        None => Ok(partners),
    }
}
