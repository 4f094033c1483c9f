//! Text as people type it, brought to the form in which the network reads it.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use crate::treebank::bracket_spellings;

/// Whether the capitals of a sentence say anything about its words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Casing {
    Telling,
    /// No word begins with a capital, or more than two in three do.
    Uniform,
}

impl Casing {
    pub(super) fn of<'w>(words: impl Iterator<Item = &'w str>) -> Self {
        let is_cased = |letter: &char| letter.is_lowercase() || letter.is_uppercase();
        let (mut cased, mut capitals) = (0, 0);
        for initial in words.filter_map(|word| unnamed(word).chars().find(is_cased)) {
            cased += 1;
            capitals += usize::from(initial.is_uppercase());
        }
        if cased > 1 && (capitals == 0 || 3 * capitals > 2 * cased) {
            Self::Uniform
        } else {
            Self::Telling
        }
    }
}

/// A token with round brackets in place of their names, such as `-LRB-`.
pub(super) fn unnamed(token: &str) -> Cow<'_, str> {
    let spelling = bracket_spellings(token).into_iter().next();
    spelling.map_or(token.into(), Cow::from)
}

/// A token without the characters that cannot be seen, such as soft hyphens.
pub(super) fn visible(token: &str) -> Cow<'_, str> {
    let is_invisible = |character: char| {
        matches!(character, '\u{34f}' | '\u{fe00}'..='\u{fe0f}')
            || (!character.is_ascii() && character.general_category() == GeneralCategory::Format)
    };
    match token.contains(is_invisible) {
        true => token.replace(is_invisible, "").into(),
        false => token.into(),
    }
}

/// A [`visible`] token with one kind of quote, dash and bracket, and without ligatures and the
/// like. An empty one becomes a quote, as that can stand anywhere.
pub(super) fn plain(token: &str) -> Cow<'_, str> {
    if !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return token.into();
    }
    let plain = String::from_iter(token.chars().map(plain_character).nfkc());
    match plain.as_str() {
        "" | "'" | "''" | ",," => "\"".into(),
        "--" | "---" => "-".into(),
        // In capitals, it is SS.
        _ => plain.replace('ß', "ss").into(),
    }
}

fn plain_character(character: char) -> char {
    match character {
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' | '〝'..='〟' | '「'..='』' => '"',
        '‘' | '’' | '‚' | '‛' | '‹' | '›' | '′' | '`' | '´' | 'ʼ' => '\'',
        '−' => '-',
        _ => match character.general_category() {
            GeneralCategory::DashPunctuation => '-',
            GeneralCategory::OpenPunctuation => '(',
            GeneralCategory::ClosePunctuation => ')',
            _ => character,
        },
    }
}

/// A mark as the Penn Treebank spells it, so that what was learned of either serves both.
pub(super) fn typewritten(mark: &str) -> &str {
    match mark {
        "“" => "``",
        "”" => "''",
        "‘" => "`",
        "’" => "'",
        "—" => "--",
        _ => mark,
    }
}
