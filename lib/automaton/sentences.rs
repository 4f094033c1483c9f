//! Reads what is to be parsed, one input at a time.

use std::path::PathBuf;

use anyhow::Result;
use itertools::Itertools;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::acceptor::Acceptor;
use super::field::Field;
use super::{att, choices};
use crate::io::{Decoding, Fault, Input, Line, Text, Wanted, inputs};

/// A longer sentence is far past the length limit, and its other tokens would only fill the memory.
const MOST_TOKENS_KEPT: usize = 1_000_000;

/// One input, with the id of its results.
pub(crate) struct Sentence {
    pub(crate) id: String,
    pub(crate) acceptor: Acceptor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum SentenceFormat {
    /// A sentence a line
    Lines,
    /// Likewise, with alternatives and their probabilities: read:0.7|red:0.3, or with --tags
    /// read/V:0.7|A:0.3
    Choices,
    /// Weighted acceptors as OpenFst's fstprint writes them, with an empty line between two
    Att,
}

/// How sentences are read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SentenceReader {
    pub(crate) format: SentenceFormat,
    /// Whether tokens are `word/TAG`.
    pub(crate) tags: bool,
    /// Whether the input has ids of its own.
    pub(crate) ids: bool,
    pub(crate) decoding: Decoding,
}

impl SentenceReader {
    /// The sentences of all files. They are numbered as if the files were one.
    pub(crate) fn read(
        self,
        files: &[PathBuf],
    ) -> impl Iterator<Item = Result<Sentence>> + Send + use<> {
        let files = inputs(files).map(move |input| self.open(input?));
        let blocks = files.flatten_ok().map(Result::flatten);
        blocks
            .zip(1..)
            .map(move |(block, number)| Ok(self.sentence(&block?, number)?))
    }

    fn open(&self, input: Input) -> Result<Blocks, Fault> {
        let mut input = input.expect(Wanted::Sentences)?;
        if self.format == SentenceFormat::Att && input.starts_with(att::BINARY_MAGIC)? {
            return Err(input.fault("this is OpenFst's binary format; run fstprint on it first"));
        }
        Ok(Blocks {
            text: self.decoding.decode(input)?,
            format: self.format,
        })
    }

    fn sentence(&self, block: &[Line], number: u64) -> Result<Sentence, Fault> {
        let (id, acceptor) = match self.format {
            SentenceFormat::Att if self.ids => (
                Some(acceptor_id(&block[0])?),
                att::read(&block[1..], self.tags)?,
            ),
            SentenceFormat::Att => (None, att::read(block, self.tags)?),
            SentenceFormat::Choices => {
                let (id, sentence) = self.split_id(&block[0])?;
                (id, choices::read(sentence, self.tags)?)
            }
            SentenceFormat::Lines => {
                let (id, sentence) = self.split_id(&block[0])?;
                let tokens: Vec<_> = sentence
                    .split()
                    .take(MOST_TOKENS_KEPT)
                    .map(|field| field.token(self.tags))
                    .try_collect()?;
                (id, Acceptor::of_sentence(tokens))
            }
        };
        Ok(Sentence {
            id: id.map_or_else(|| number.to_string(), str::to_owned),
            acceptor,
        })
    }

    fn split_id<'l>(&self, line: &'l Line) -> Result<(Option<&'l str>, Field<'l>), Fault> {
        let whole = Field::whole(line);
        match (self.ids, line.text.split_once('\t')) {
            (false, _) => Ok((None, whole)),
            (true, Some((id, text))) if !id.trim().is_empty() => {
                Ok((Some(id.trim()), whole.part(text)))
            }
            (true, _) => Err(line.fault("with --ids, a line begins with an id and a tab")),
        }
    }
}

fn acceptor_id(line: &Line) -> Result<&str, Fault> {
    let id = line.text.split_whitespace().exactly_one();
    id.map_err(|_| line.fault("with --ids, an acceptor begins with its id, alone on a line"))
}

/// The lines of each input in one file. There is at least one.
struct Blocks {
    text: Text,
    format: SentenceFormat,
}

impl Iterator for Blocks {
    type Item = Result<Vec<Line>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.format {
            SentenceFormat::Lines | SentenceFormat::Choices => {
                Some(self.text.next()?.map(|line| vec![line]))
            }
            SentenceFormat::Att => att::next_block(&mut self.text).transpose(),
        }
    }
}
