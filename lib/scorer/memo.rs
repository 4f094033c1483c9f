//! Remembers what the first layer makes of frequent words, which does not depend on their context.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use rustc_hash::FxBuildHasher;

use super::network::Opening;

/// So many words make up over half of a text.
const SLOTS: usize = 1024;
/// The most bytes in a word that is remembered.
const LONGEST_WORD: usize = 32;

/// Each word has one slot, which the first to come keeps. Frequent words tend to come first, and
/// threads can share the slots without a lock.
pub(super) struct Memo(Vec<OnceLock<(String, [Vec<f32>; 2])>>);

impl Memo {
    pub(super) fn new() -> Self {
        Self(vec![OnceLock::new(); SLOTS])
    }

    pub(super) fn get(&self, word: &str) -> Option<Opening<'_>> {
        let (owner, [forward, backward]) = self.0[slot(word)].get()?;
        (owner == word).then_some([forward, backward])
    }

    pub(super) fn offer(&self, word: &str, opening: Opening) {
        if word.len() <= LONGEST_WORD {
            self.0[slot(word)].get_or_init(|| (word.to_owned(), opening.map(<[f32]>::to_vec)));
        }
    }
}

fn slot(word: &str) -> usize {
    FxBuildHasher.hash_one(word) as usize % SLOTS
}
