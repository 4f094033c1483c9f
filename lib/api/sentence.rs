//! What the library's parser takes, besides a plain line of words.

use std::io::Cursor;

use anyhow::{Result, ensure};
use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

use crate::automaton::{self, Acceptor, SentenceFormat, SentenceReader, Token};
use crate::io::Input;

/// One input for [`Parser::parse_sentence`](crate::Parser::parse_sentence): words, tagged words,
/// a weighted lattice, or words with span costs.
///
/// ```
/// use mdyck::{Parser, Representation, Sentence};
///
/// let grammar = r#"
///     S(x y) -> N(x) V(y)
///     N("owls") [0.5]
///     N("howls") [0.5]
///     V("hunt")
/// "#;
/// let representation = Representation::new(&grammar.parse()?);
/// let mut parser = Parser::new(&representation);
/// let mut best = |sentence| parser.parse_sentence(sentence).next().unwrap();
///
/// let tagged = Sentence::tagged([("cats", "N"), ("sleep", "V")]);
/// assert_eq!(best(tagged)?.tree(), "(S (N 0=cats) (V 1=sleep))");
///
/// let heard = Sentence::lattice("0 1 owls 2.5\n0 1 howls 0.1\n1 2 hunt\n2")?;
/// assert_eq!(best(heard)?.tree(), "(S (N 0=howls) (V 1=hunt))");
///
/// let priced = Sentence::spans(r#"{"tokens":["owls","hunt"],"default":1}"#)?;
/// assert!((best(priced)?.cost() - (3.0 + 2f64.ln())).abs() < 1e-9);
/// # Ok::<(), anyhow::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sentence(pub(super) automaton::Sentence);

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

    fn of_tokens(tokens: impl Iterator<Item = Token>) -> Self {
        Self(automaton::Sentence::new(
            String::new(),
            Acceptor::of_sentence(tokens),
        ))
    }

    fn read(name: &str, format: SentenceFormat, text: &str) -> Result<Self> {
        let input = Input::from_reader(name, Cursor::new(text.to_owned()))?;
        let sentences = SentenceReader::of(format).read_inputs([Ok(input)].into_iter());
        let mut sentences: Vec<_> = sentences.take(2).try_collect()?;
        ensure!(
            sentences.len() == 1,
            "{name}: the text must hold exactly one input"
        );
        Ok(Self(sentences.remove(0)))
    }
}

fn composed(text: impl AsRef<str>) -> String {
    text.as_ref().nfc().collect()
}
