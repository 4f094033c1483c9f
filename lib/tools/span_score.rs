//! `span-score`: sentences to their records of span costs.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, ValueHint};

use crate::automaton::{SentenceFormat, SentenceReader};
use crate::cli::{EncodingFlag, OutputFlag, Pool, Progress, ThreadsFlag};
use crate::repr::Representation;
use crate::scorer::Scorer;

/// The flags of `span-score`.
#[derive(Args, Debug)]
pub struct Job {
    /// The trained parser, from span-train
    #[arg(value_name = "PARSER", value_hint = ValueHint::FilePath)]
    parser: PathBuf,

    /// Files with a sentence a line; by default, standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// Read tokens as word/TAG, and list only the preterminals that end in that tag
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
        let scorer = Scorer::of(&representation)
            .and_then(|scorer| {
                scorer.context("this representation has no scorer; make a parser with span-train")
            })
            .with_context(|| self.parser.display().to_string())?;
        let reader = SentenceReader {
            tags: self.tags,
            ids: self.ids,
            decoding: self.encoding.decoding(),
            ..SentenceReader::of(SentenceFormat::Lines)
        };
        let mut output = self.output.text()?;
        let mut progress = Progress::new("sentences").of_lines_in(&self.files);
        let pool = Pool {
            threads: self.threads.count(),
            new_state: || (),
            answer: |(): &mut (), sentence, output: &mut dyn Write| {
                Ok(scorer.score_sentence(&sentence).write(output)?)
            },
            conclude: |()| {
                progress.count("scored");
                Ok(())
            },
        };
        pool.run(reader.read(&self.files), &mut output)?;
        progress.finish();
        Ok(output.finish()?)
    }
}
