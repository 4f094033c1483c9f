//! Reads what is to be parsed, one input at a time.

use std::path::PathBuf;

use anyhow::Result;
use itertools::Itertools;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::acceptor::{Acceptor, Token};
use super::field::Field;
use super::sentence::{Form, Sentence};
use super::spans::SpanRecord;
use super::{att, choices, kaldi, unspaced};
use crate::io::{Decoding, Fault, Input, Line, Text, Wanted, inputs};

/// A longer sentence is far past the length limit, and its other tokens would only fill the memory.
const MOST_TOKENS_KEPT: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum SentenceFormat {
    /// A sentence a line
    Lines,
    /// A sentence a line, with alternatives and their probabilities: read:0.7|red:0.3, or with --tags
    /// read/V:0.7|A:0.3
    Choices,
    /// Weighted acceptors as OpenFst's fstprint writes them, with an empty line between two
    Att,
    /// Kaldi's text lattices with their keys; an arc's graph and acoustic costs are added
    Kaldi,
    /// A sentence a line, without spaces: each character is a token
    Characters,
    /// Sequences in FASTA format with their ids: each letter is a token, in either case
    Fasta,
    /// A JSON object a line, with tokens and the costs of their tags and spans, as from span-score
    Spans,
}

impl SentenceFormat {
    /// Whether an input names its states, and so need not be a row of positions.
    fn has_states(self) -> bool {
        self.form() == Form::Graph
    }

    pub(crate) fn form(self) -> Form {
        match self {
            Self::Att | Self::Kaldi => Form::Graph,
            Self::Spans => Form::Priced,
            Self::Lines | Self::Choices | Self::Characters | Self::Fasta => Form::Row,
        }
    }

    /// The lines of each input in one file. There is at least one.
    fn blocks(self, mut text: Text) -> impl Iterator<Item = Result<Vec<Line>, Fault>> {
        std::iter::from_fn(move || match self {
            Self::Att | Self::Kaldi => att::next_block(&mut text).transpose(),
            Self::Fasta => unspaced::next_record(&mut text, MOST_TOKENS_KEPT).transpose(),
            _ => Some(text.next()?.map(|line| vec![line])),
        })
    }
}

/// How sentences are read.
#[derive(Clone, Debug)]
pub(crate) struct SentenceReader {
    pub(crate) format: SentenceFormat,
    /// Whether tokens are `word/TAG`.
    pub(crate) tags: bool,
    /// Whether the input has ids of its own.
    pub(crate) ids: bool,
    /// Whether each input begins with its frequency.
    pub(crate) counts: bool,
    pub(crate) decoding: Decoding,
}

impl SentenceReader {
    /// Reads this format without tags, ids or counts, in whatever encoding it seems to have.
    pub(crate) fn of(format: SentenceFormat) -> Self {
        Self {
            format,
            tags: false,
            ids: false,
            counts: false,
            decoding: Decoding::default(),
        }
    }

    /// The sentences of all files. They are numbered as if the files were one.
    pub(crate) fn read(
        self,
        files: &[PathBuf],
    ) -> impl Iterator<Item = Result<Sentence>> + Send + use<> {
        self.read_inputs(inputs(files))
    }

    /// The sentences of inputs that are opened as their turn comes.
    pub(crate) fn read_inputs(
        self,
        inputs: impl Iterator<Item = Result<Input, Fault>> + Send,
    ) -> impl Iterator<Item = Result<Sentence>> + Send {
        let (format, opener) = (self.format, self.clone());
        let files = inputs.map(move |input| opener.open(input?).map(|text| format.blocks(text)));
        let blocks = files.flatten_ok().map(Result::flatten);
        let is_blank_record = move |block: &[Line]| {
            format == SentenceFormat::Spans && block[0].text.trim().is_empty()
        };
        blocks
            .zip(1..)
            .filter(move |(block, _)| !block.as_deref().is_ok_and(is_blank_record))
            .map(move |(block, number)| Ok(self.sentence(&block?, number)?))
    }

    fn open(&self, input: Input) -> Result<Text, Fault> {
        let mut input = input.expect(match self.format {
            SentenceFormat::Spans => Wanted::SpanRecords,
            _ => Wanted::Sentences,
        })?;
        if self.format.has_states() {
            match memchr::memmem::find(input.first_line()?, att::BINARY_MAGIC) {
                Some(0) => return Err(input.fault("this is OpenFst's binary format; run fstprint on it first")),
                Some(_) => return Err(input.fault("this is a binary archive of Kaldi's; run `lattice-copy ark:- ark,t:-` on it first")),
                None => {}
            }
        }
        let is_fasta = self.format == SentenceFormat::Fasta;
        if self.tags && (is_fasta || self.format == SentenceFormat::Characters) {
            return Err(input.fault("single characters have no room for tags; leave out --tags"));
        }
        if self.counts && is_fasta {
            return Err(input.fault(
                "FASTA has no room for frequencies; leave out --counts, or use --input characters",
            ));
        }
        self.decoding.decode(input)
    }

    /// The input whose lines are `block`. Its id is `number`, unless it has its own.
    pub(crate) fn sentence(&self, block: &[Line], number: u64) -> Result<Sentence, Fault> {
        let mut text = Field::whole(&block[0]);
        let frequency = self.counts.then(|| take_frequency(&mut text)).transpose()?;
        let is_kaldi = self.format == SentenceFormat::Kaldi
            || self.format == SentenceFormat::Att && !self.counts && kaldi::is_lattice(block);
        let id = match self.format {
            SentenceFormat::Fasta => unspaced::fasta_id(&block[0]).filter(|id| !id.is_empty()),
            _ if self.ids || is_kaldi => Some(self.take_id(&block[0], &mut text)?),
            _ => None,
        };
        let characters = |text, token: fn(String) -> Token| {
            let tokens = unspaced::characters(text).take(MOST_TOKENS_KEPT);
            Acceptor::of_sentence(tokens.map(|text| match text {
                Token::WILDCARD => Token::Any,
                _ => token(text.into()),
            }))
        };
        let warnings = &self.decoding.warnings;
        let unnamed = |acceptor| Sentence::new(String::new(), acceptor);
        let mut sentence = match self.format {
            SentenceFormat::Lines => {
                let fields = text.split().take(MOST_TOKENS_KEPT);
                let tokens: Vec<_> = fields.map(|field| field.token(self.tags)).try_collect()?;
                unnamed(Acceptor::of_sentence(tokens))
            }
            SentenceFormat::Choices => unnamed(choices::read(text, self.tags)?),
            SentenceFormat::Characters => unnamed(characters(text.text, Token::Word)),
            SentenceFormat::Fasta => unnamed(characters(&block[1].text, Token::Residue)),
            SentenceFormat::Att if self.counts && !text.text.trim().is_empty() => {
                return Err(block[0].fault(
                    "with --counts, an acceptor begins with its frequency, on a line of its own",
                ));
            }
            SentenceFormat::Att | SentenceFormat::Kaldi => {
                let heading = usize::from(self.counts || id.is_some());
                unnamed(att::read(&block[heading..], self.tags, is_kaldi, warnings)?)
            }
            SentenceFormat::Spans => {
                SpanRecord::read(&block[0], text.text, self.tags, warnings)?.into()
            }
        };
        if id.is_some() || sentence.id.is_empty() {
            sentence.id = id.map_or_else(|| number.to_string(), str::to_owned);
        }
        sentence.frequency = frequency.unwrap_or(1.0);
        Ok(sentence)
    }

    /// Takes the id off the beginning of `text`, which is the end of `line`.
    fn take_id<'l>(&self, line: &Line, text: &mut Field<'l>) -> Result<&'l str, Fault> {
        let (id, rest) = if self.format.has_states() {
            let id = text.text.split_whitespace().exactly_one().map_err(|_| {
                line.fault(
                    "with --ids or --input kaldi, an acceptor begins with its id, alone on a line",
                )
            })?;
            (id, &text.text[text.text.len()..])
        } else {
            let halves = text.text.split_once('\t');
            let halves = halves.filter(|(id, _)| !id.trim().is_empty());
            halves.ok_or_else(|| line.fault("with --ids, a line begins with an id and a tab"))?
        };
        *text = text.part(rest);
        Ok(id.trim())
    }
}

/// Takes the frequency off the beginning of `text`.
fn take_frequency(text: &mut Field) -> Result<f64, Fault> {
    const MEANING: &str = "a frequency, which with --counts begins each line";
    let line = text.text.trim_start();
    let (number, rest) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
    let number = text.part(number);
    *text = text.part(rest.trim_start());
    match number.number(MEANING)? {
        frequency @ 0.0..=f64::MAX => Ok(frequency),
        _ => Err(number.fault("is not a frequency, which is finite and at least 0")),
    }
}
