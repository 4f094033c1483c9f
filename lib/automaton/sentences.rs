//! Reads what is to be parsed, one input at a time.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};

use super::acceptor::{Acceptor, Token};
use crate::cli::{EncodingFlag, Progress, inputs};
use crate::io::{Fault, Line, Wanted};

/// One input, with the id of its results.
pub(crate) struct Sentence {
    pub(crate) id: String,
    pub(crate) acceptor: Acceptor,
}

#[derive(Args, Clone, Debug)]
pub(crate) struct SentenceFlags {
    /// Files with one sentence a line; by default, standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// Read tokens as word/TAG, and take each tag as given, with weight 1
    #[arg(long)]
    tags: bool,

    /// Read each sentence's id from its line, before a tab, instead of numbering the lines
    #[arg(long)]
    ids: bool,

    #[command(flatten)]
    encoding: EncodingFlag,
}

impl SentenceFlags {
    /// The sentences of all files. They are numbered as if the files were one.
    pub(crate) fn read(&self) -> impl Iterator<Item = Result<Sentence>> + Send + use<> {
        let flags = self.clone();
        let encoding = self.encoding;
        let texts = inputs(&self.files)
            .map(move |input| encoding.decode(input?.expect(Wanted::Sentences)?));
        let lines = itertools::Itertools::flatten_ok(texts).map(Result::flatten);
        lines
            .zip(1..)
            .map(move |(line, number)| Ok(flags.sentence(&line?, number)?))
    }

    pub(crate) fn progress(&self) -> Progress {
        Progress::new("sentences").of_lines_in(&self.files)
    }

    fn sentence(&self, line: &Line, number: u64) -> Result<Sentence, Fault> {
        let (id, text) = match (self.ids, line.text.split_once('\t')) {
            (false, _) => (number.to_string(), line.text.as_str()),
            (true, Some((id, text))) if !id.trim().is_empty() => (id.trim().to_owned(), text),
            (true, _) => return Err(line.fault("with --ids, a line begins with an id and a tab")),
        };
        let tokens = text.split_whitespace().map(|token| self.token(token, line));
        let acceptor = Acceptor::of_sentence(tokens.collect::<Result<Vec<_>, _>>()?);
        Ok(Sentence { id, acceptor })
    }

    /// `text` is a part of the line's.
    fn token(&self, text: &str, line: &Line) -> Result<Token, Fault> {
        if !self.tags {
            return Ok(Token::Word(text.to_owned()));
        }
        Token::tagged(text).ok_or_else(|| {
            let place = text.as_ptr().addr() - line.text.as_ptr().addr();
            line.fault_at(
                place,
                format!("\"{text}\" is not word/TAG; add what it lacks, or leave out --tags"),
            )
        })
    }
}
