//! What the network sees of a token: its word, the pieces of its spelling, and any given tag.
//!
//! A feature is known by the CRC-32 of its kind and its text. Stored scorers hold these keys, so a
//! change here or in [`plain`](super::plain) is a change of their format.

use itertools::Itertools;
use smallvec::SmallVec;

use super::plain::{Casing, plain, typewritten, unnamed, visible};
use crate::id::id;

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
    /// Of its prefixes, suffixes and infixes. They are distinct.
    pub(super) pieces: Vec<u32>,
    /// Of its shape, under each [`Casing`].
    pub(super) shapes: [u32; 2],
    /// For a token without letters and digits: that it is one, and how it differs from its plain form.
    pub(super) marks: SmallVec<[u32; 2]>,
}

impl Keys {
    pub(super) fn of(token: &str) -> Self {
        let token = visible(token);
        let token = unnamed(&token);
        let plain = plain(&token);
        let mut keys = Self::of_spelling(&plain);
        if !plain.contains(char::is_alphanumeric) {
            keys.marks.push(key('.', []));
            keys.marks
                .extend((plain != token).then(|| key('~', typewritten(&token).chars())));
        }
        keys
    }

    /// Version 1 takes a token as it is spelled.
    pub(super) fn of_version_1(token: &str) -> Self {
        Self::of_spelling(&unnamed(token))
    }

    fn of_spelling(token: &str) -> Self {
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
        let piece = |kind, characters: &[char]| key(kind, characters.iter().copied());
        let mut pieces =
            Vec::with_capacity(LONGEST_PREFIX + LONGEST_SUFFIX + length.min(INFIX_REACH));
        for size in 1..=LONGEST_PREFIX.min(length) {
            pieces.push(piece('<', &characters[..size]));
        }
        for size in 1..=LONGEST_SUFFIX.min(length) {
            pieces.push(piece('>', &characters[length - size..]));
        }
        let inside = characters.get(1..length.saturating_sub(1).min(INFIX_REACH));
        for infix in inside.unwrap_or_default().windows(INFIX) {
            pieces.push(piece('-', infix));
        }
        pieces.sort_unstable();
        pieces.dedup();
        Self {
            word: key(' ', word.chars()),
            pieces,
            shapes: [key('=', shape(token)), key('_', shape(&word))],
            marks: SmallVec::new(),
        }
    }

    /// The key of a tag of the treebank's.
    pub(super) fn of_tag(tag: &str) -> u32 {
        key('/', tag.chars())
    }

    /// Those of the features whose keys have an id. `tag` is the key of a given tag.
    pub(super) fn features(
        &self,
        casing: Casing,
        tag: Option<u32>,
        id_of: impl Fn(u32) -> Option<FeatureId>,
    ) -> Vec<Feature> {
        let find = |key: u32, is_word| {
            Some(Feature {
                id: id_of(key)?,
                is_word,
            })
        };
        let others = self.pieces.iter().chain(&self.marks).copied();
        let others = others.chain([self.shapes[casing as usize]]).chain(tag);
        let mut features = Vec::with_capacity(self.pieces.len() + 5);
        features.extend(find(self.word, true));
        features.extend(others.filter_map(|key| find(key, false)));
        features
    }
}

fn key(kind: char, text: impl IntoIterator<Item = char>) -> u32 {
    let mut bytes = SmallVec::<[u8; 32]>::new();
    for character in std::iter::once(kind).chain(text) {
        bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
    }
    crc32fast::hash(&bytes)
}

/// `Xx-0` for `Apollo-11`.
fn shape(token: &str) -> impl Iterator<Item = char> {
    let class = |character: char| match character {
        _ if character.is_uppercase() => 'X',
        _ if character.is_alphabetic() => 'x',
        _ if character.is_numeric() => '0',
        _ => character,
    };
    token.chars().map(class).dedup().take(LONGEST_SHAPE)
}
