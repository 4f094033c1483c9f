//! `span-score`: sentences to their records of span costs.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueHint};

use crate::automaton::{SentenceFormat, SentenceReader};
use crate::cli::{EncodingFlag, OutputFlag, Progress, ThreadsFlag, warnings};
use crate::intake::NO_SCORER;
use crate::pool::answer_in_order;
use crate::{Representation, Sentence, SharedParser};

/// The flags of `span-score`.
#[derive(Args, Debug)]
pub struct Job {
    /// The trained parser, from span-train
    #[arg(value_name = "PARSER", value_hint = ValueHint::FilePath)]
    parser: PathBuf,

    /// Files with a sentence a line; by default, standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// Read tokens as word/TAG, show the network the tag, and list only the preterminals that end in that tag
    #[arg(long)]
    tags: bool,

    /// Read each sentence's id from before a tab on its line, instead of counting
    #[arg(long)]
    ids: bool,

    #[command(flatten)]
    encoding: EncodingFlag,

    #[command(flatten)]
    threads: ThreadsFlag,

    #[command(flatten)]
    output: OutputFlag,
}

impl Job {
    /// Writes a record for each sentence.
    pub fn run(self) -> Result<()> {
        let representation = Representation::open(&self.parser)?;
        let name = self.parser.display();
        ensure!(representation.scorer.is_some(), "{name}: {NO_SCORER}");
        let parser = SharedParser::new(representation, warnings());
        let reader = SentenceReader {
            tags: self.tags,
            ids: self.ids,
            decoding: self.encoding.decoding(),
            ..SentenceReader::of(SentenceFormat::Lines)
        };
        let mut output = self.output.text()?;
        let mut progress = Progress::new("sentences").of_lines_in(&self.files);
        let answer = |sentence: Sentence, output: &mut dyn Write| {
            let line = format!("{}\n", parser.score(sentence)?);
            Ok(output.write_all(line.as_bytes())?)
        };
        let (threads, sentences) = (self.threads.count(), reader.read(&self.files));
        answer_in_order(threads, sentences, &mut output, answer, |()| {
            progress.count("scored");
            Ok(())
        })?;
        progress.finish();
        Ok(output.finish()?)
    }
}
