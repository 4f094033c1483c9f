//! What the network sees of a token: its word, and the pieces of its spelling.
//!
//! A feature is known by the CRC-32 of its kind and its text. Stored scorers hold these keys, so a
//! change here is a change of their format.

use itertools::Itertools;

use crate::id::id;
use crate::treebank::bracket_spellings;

const LONGEST_PREFIX: usize = 4;
const LONGEST_SUFFIX: usize = 6;
const INFIX: usize = 4;
/// Infixes come from this many characters at the start of a token.
const INFIX_REACH: usize = 40;
/// The most runs of like characters in a shape.
const LONGEST_SHAPE: usize = 4;

id!(
    /// A feature that has an embedding.
    FeatureId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Feature {
    pub(super) id: FeatureId,
    pub(super) is_word: bool,
}

impl Feature {
    /// The half of a token's input that it adds to.
    pub(super) fn half(self) -> usize {
        usize::from(!self.is_word)
    }
}

/// The keys of a token's features.
pub(super) struct Keys {
    /// Of the word in lower case.
    pub(super) word: u32,
    /// Of its shape, prefixes, suffixes and infixes. They are distinct.
    pub(super) spelling: Vec<u32>,
}

impl Keys {
    pub(super) fn of(token: &str) -> Self {
        let spellings = bracket_spellings(token);
        let token = spellings.first().map_or(token, String::as_str);
        let word = token.to_lowercase();
        let blur = |character: char| {
            if character.is_numeric() {
                '0'
            } else {
                character
            }
        };
        let characters = Vec::from_iter(word.chars().map(blur));
        let length = characters.len();
        let mut text = String::new();
        let mut key = |kind: char, characters: &[char]| {
            text.clear();
            text.push(kind);
            text.extend(characters);
            crc32fast::hash(text.as_bytes())
        };
        let mut spelling = vec![key('=', &shape(token))];
        for size in 1..=LONGEST_PREFIX.min(length) {
            spelling.push(key('<', &characters[..size]));
        }
        for size in 1..=LONGEST_SUFFIX.min(length) {
            spelling.push(key('>', &characters[length - size..]));
        }
        let inside = characters.get(1..length.saturating_sub(1).min(INFIX_REACH));
        for infix in inside.unwrap_or_default().windows(INFIX) {
            spelling.push(key('-', infix));
        }
        spelling.sort_unstable();
        spelling.dedup();
        let word = crc32fast::hash(format!(" {word}").as_bytes());
        Self { word, spelling }
    }

    /// Those of the features whose keys have an id.
    pub(super) fn features(&self, id_of: impl Fn(u32) -> Option<FeatureId>) -> Vec<Feature> {
        let find = |key: &u32, is_word| {
            let id = id_of(*key)?;
            Some(Feature { id, is_word })
        };
        let spelling = self.spelling.iter().filter_map(|key| find(key, false));
        find(&self.word, true).into_iter().chain(spelling).collect()
    }
}

/// `Xx-0` for `Apollo-11`.
fn shape(token: &str) -> Vec<char> {
    let class = |character: char| match character {
        _ if character.is_uppercase() => 'X',
        _ if character.is_alphabetic() => 'x',
        _ if character.is_numeric() => '0',
        _ => character,
    };
    token
        .chars()
        .map(class)
        .dedup()
        .take(LONGEST_SHAPE)
        .collect()
}
