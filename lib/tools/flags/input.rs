//! The flags that say what is to be parsed.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};

use super::value_enum;
use crate::automaton::{Form, Sentence, SentenceFormat, SentenceReader};
use crate::cli::{EncodingFlag, Progress};

value_enum!(SentenceFormat);

#[derive(Args, Clone, Debug)]
pub(crate) struct SentenceFlags {
    /// Files of sentences or lattices; by default, standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// How the input is written
    ///
    /// In each form, the token `<any>` stands for any one word of the grammar.
    #[arg(long, value_enum, value_name = "FORM", default_value = "lines")]
    input: SentenceFormat,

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
        self.read_with(false)
    }

    /// With `counts`, each comes after its frequency.
    pub(crate) fn read_with(
        &self,
        counts: bool,
    ) -> impl Iterator<Item = Result<Sentence>> + Send + use<> {
        let reader = SentenceReader {
            counts,
            format: self.input,
            tags: self.tags,
            ids: self.ids,
            decoding: self.encoding.decoding(),
        };
        reader.read(&self.files)
    }

    pub(crate) fn form(&self) -> Form {
        self.input.form()
    }

    pub(crate) fn progress(&self) -> Progress {
        match self.input {
            SentenceFormat::Att | SentenceFormat::Kaldi => Progress::new("lattices"),
            SentenceFormat::Fasta => Progress::new("sequences"),
            _ => Progress::new("sentences").of_lines_in(&self.files),
        }
    }
}
