//! Reads what is to be parsed, one input at a time.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum, ValueHint};
use itertools::Itertools;

use super::acceptor::Acceptor;
use super::field::Field;
use super::{att, choices};
use crate::cli::{EncodingFlag, Progress, inputs};
use crate::io::{Fault, Input, Line, Text, Wanted};

/// A longer sentence is far past the length limit, and its other tokens would only fill the memory.
const MOST_TOKENS_KEPT: usize = 1_000_000;

/// One input, with the id of its results.
pub(crate) struct Sentence {
    pub(crate) id: String,
    pub(crate) acceptor: Acceptor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    /// A sentence a line
    Lines,
    /// Likewise, with alternatives and their probabilities: read:0.7|red:0.3, or with --tags
    /// read/V:0.7|A:0.3
    Choices,
    /// Weighted acceptors as OpenFst's fstprint writes them, with an empty line between two
    Att,
}

#[derive(Args, Clone, Debug)]
pub(crate) struct SentenceFlags {
    /// Files of sentences or lattices; by default, standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// How the input is written
    ///
    /// In each form, the token `<any>` stands for any one word of the grammar.
    #[arg(long, value_enum, value_name = "FORM", default_value = "lines")]
    input: Format,

    /// Read tokens as word/TAG, and take each tag as given, with weight 1
    #[arg(long)]
    tags: bool,

    /// Read ids from the input instead of counting: before a tab on a sentence's line, or alone on
    /// the line before an acceptor
    #[arg(long)]
    ids: bool,

    #[command(flatten)]
    encoding: EncodingFlag,
}

impl SentenceFlags {
    /// The sentences of all files. They are numbered as if the files were one.
    pub(crate) fn read(&self) -> impl Iterator<Item = Result<Sentence>> + Send + use<> {
        let (flags, opener) = (self.clone(), self.clone());
        let files = inputs(&self.files).map(move |input| opener.open(input?));
        let blocks = files.flatten_ok().map(Result::flatten);
        blocks
            .zip(1..)
            .map(move |(block, number)| Ok(flags.sentence(&block?, number)?))
    }

    /// Whether each input is a row of positions, so that its arcs lead from one state to the next.
    pub(crate) fn has_positions(&self) -> bool {
        self.input != Format::Att
    }

    pub(crate) fn progress(&self) -> Progress {
        match self.input {
            Format::Lines | Format::Choices => Progress::new("sentences").of_lines_in(&self.files),
            Format::Att => Progress::new("lattices"),
        }
    }

    fn open(&self, input: Input) -> Result<Blocks, Fault> {
        let mut input = input.expect(Wanted::Sentences)?;
        if self.input == Format::Att && input.starts_with(att::BINARY_MAGIC)? {
            return Err(input.fault("this is OpenFst's binary format; run fstprint on it first"));
        }
        Ok(Blocks {
            text: self.encoding.decode(input)?,
            format: self.input,
        })
    }

    fn sentence(&self, block: &[Line], number: u64) -> Result<Sentence, Fault> {
        let (id, acceptor) = match self.input {
            Format::Att if self.ids => (
                Some(acceptor_id(&block[0])?),
                att::read(&block[1..], self.tags)?,
            ),
            Format::Att => (None, att::read(block, self.tags)?),
            Format::Choices => {
                let (id, sentence) = self.split_id(&block[0])?;
                (id, choices::read(sentence, self.tags)?)
            }
            Format::Lines => {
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
    format: Format,
}

impl Iterator for Blocks {
    type Item = Result<Vec<Line>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.format {
            Format::Lines | Format::Choices => Some(self.text.next()?.map(|line| vec![line])),
            Format::Att => att::next_block(&mut self.text).transpose(),
        }
    }
}
