//! The ways to make a [`Sentence`] from values in memory.

use std::fmt::{self, Display};
use std::io::Cursor;
use std::sync::mpsc;

use anyhow::{Result, ensure};
use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

use crate::automaton::{Acceptor, Sentence, SentenceFormat, SentenceReader, SpanRecord, Token};
use crate::io::Input;
use crate::warnings::Warnings;

impl Sentence {
    /// A sentence of these words.
    pub fn words(words: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self::of_tokens(words.into_iter().map(|word| Token::Word(composed(word))))
    }

    /// A sentence of words whose tags are given, as with `cs-parse --tags`.
    pub fn tagged(words: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> Self {
        Self::of_tokens(words.into_iter().map(|(word, tag)| Token::Tagged {
            word: composed(word),
            tag: composed(tag),
        }))
    }

    /// A weighted acceptor in OpenFst's text format, as with `cs-parse --input att`.
    ///
    /// # Errors
    /// If the text is not one such acceptor.
    pub fn lattice(text: &str) -> Result<Self> {
        Self::read("<lattice>", SentenceFormat::Att, text)
    }

    /// A sentence with costs on its tags and spans, as one line of `cs-parse --input spans`.
    ///
    /// # Errors
    /// If the text is not one such record.
    pub fn spans(record: &str) -> Result<Self> {
        Self::read("<spans>", SentenceFormat::Spans, record)
    }

    /// Gives it the id that its trees and sums carry. Sentences with the same id, or with none, are
    /// sampled with the same random numbers.
    #[must_use]
    pub fn with_id(self, id: impl Into<String>) -> Self {
        let id = id.into();
        Self { id, ..self }
    }

    /// Says how often it was seen, for [`Grammar::reestimate`](crate::Grammar::reestimate).
    #[must_use]
    pub fn with_frequency(self, frequency: f64) -> Self {
        Self { frequency, ..self }
    }

    fn of_tokens(tokens: impl Iterator<Item = Token>) -> Self {
        Self::new(String::new(), Acceptor::of_sentence(tokens))
    }

    fn read(name: &str, format: SentenceFormat, text: &str) -> Result<Self> {
        let input = Input::from_reader(name, Cursor::new(text.to_owned()))?;
        let (sender, doubts) = mpsc::channel();
        let mut reader = SentenceReader::of(format);
        reader.decoding.warnings = Warnings::to(move |doubt| drop(sender.send(doubt.to_owned())));
        let sentences = reader.read_inputs([Ok(input)].into_iter());
        let mut sentences: Vec<_> = sentences.take(2).try_collect()?;
        ensure!(
            sentences.len() == 1,
            "{name}: the text must hold exactly one input"
        );
        Ok(Self {
            doubts: doubts.try_iter().collect(),
            ..sentences.remove(0)
        })
    }
}

impl From<&str> for Sentence {
    fn from(line: &str) -> Self {
        Self::words(line.split_whitespace())
    }
}

/// A sentence with the costs that a scorer gave it. It is displayed as `span-score` writes it, and
/// can be parsed like any [`Sentence`].
#[derive(Clone, Debug)]
pub struct ScoredSentence(pub(super) SpanRecord);

impl Display for ScoredSentence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl From<ScoredSentence> for Sentence {
    fn from(scored: ScoredSentence) -> Self {
        scored.0.into()
    }
}

fn composed(text: impl AsRef<str>) -> String {
    text.as_ref().nfc().collect()
}
