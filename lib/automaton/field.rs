//! A piece of a line of input, and the tokens and numbers that it can spell.

use std::fmt::Display;

use super::acceptor::Token;
use crate::io::{Fault, Line};

/// The label of an empty arc, in both spellings that OpenFst's users have.
const EMPTY_LABELS: [&str; 2] = ["<eps>", "<epsilon>"];

/// The most lines in an acceptor, and the most alternatives in a sentence.
const MOST_ENTRIES: usize = 1_000_000;

/// The most text in either.
const MOST_BYTES: usize = 64 << 20;

/// A piece of a line that knows where it stands.
#[derive(Clone, Copy)]
pub(super) struct Field<'l> {
    line: &'l Line,
    pub(super) text: &'l str,
}

impl<'l> Field<'l> {
    pub(super) fn whole(line: &'l Line) -> Self {
        Self {
            line,
            text: &line.text,
        }
    }

    /// `text` must be a slice of the same line.
    pub(super) fn part(self, text: &'l str) -> Self {
        Self { text, ..self }
    }

    /// The pieces between white space.
    pub(super) fn split(self) -> impl Iterator<Item = Self> {
        self.text
            .split_whitespace()
            .map(move |text| self.part(text))
    }

    /// A fault whose message is the field's text and then `complaint`.
    pub(super) fn fault(self, complaint: impl Display) -> Fault {
        let place = self.text.as_ptr().addr() - self.line.text.as_ptr().addr();
        self.line
            .fault_at(place, format_args!("\"{:.80}\" {complaint}", self.text))
    }

    pub(super) fn is_empty_label(self) -> bool {
        EMPTY_LABELS.contains(&self.text)
    }

    /// A word, or `word/TAG` if `tags` is set, or the wildcard.
    pub(super) fn token(self, tags: bool) -> Result<Token, Fault> {
        match self.text {
            Token::WILDCARD => Ok(Token::Any),
            text if tags => Token::tagged(text).ok_or_else(|| {
                self.fault("is not word/TAG; add what it lacks, or leave out --tags")
            }),
            word => Ok(Token::Word(word.to_owned())),
        }
    }

    /// The label of an arc: a token, or `None` for an empty arc.
    pub(super) fn label(self, tags: bool) -> Result<Option<Token>, Fault> {
        (!self.is_empty_label())
            .then(|| self.token(tags))
            .transpose()
    }

    /// A number, which may be infinite. `meaning` names it in a message.
    pub(super) fn number(self, meaning: &str) -> Result<f64, Fault> {
        parse_number(self.text).ok_or_else(|| {
            let advice = match parse_number(&self.text.replacen(',', ".", 1)) {
                Some(_) => "; write a decimal point, not a comma",
                None => "",
            };
            self.fault(format_args!("is not {meaning}{advice}"))
        })
    }
}

/// A number, which may be infinite, but is not NaN.
pub(super) fn parse_number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| !number.is_nan())
}

/// How much of one lattice has been read.
#[derive(Default)]
pub(super) struct Size {
    entries: usize,
    bytes: usize,
}

impl Size {
    /// Counts a line or an alternative, which also keeps a copy of `inherited` bytes.
    pub(super) fn grow(&mut self, entry: Field, inherited: usize) -> Result<(), Fault> {
        self.entries += 1;
        self.bytes += entry.text.len() + inherited;
        if self.entries <= MOST_ENTRIES && self.bytes <= MOST_BYTES {
            return Ok(());
        }
        Err(entry.fault(format_args!(
            "takes the lattice past the limit of {MOST_ENTRIES} arcs or {} MiB; prune it",
            MOST_BYTES >> 20
        )))
    }
}
