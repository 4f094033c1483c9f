//! `mcfg-normalise`: from a grammar in any notation to the canonical one, or to another notation.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};

use super::flags::value_enum;
use crate::bad_option::BadOption;
use crate::cli::{EncodingFlag, Output, OutputFlag, warnings};
use crate::grammar::{self, Notation, Settings, Target, Weights};
use crate::io::{Document, Fault, Wanted};

value_enum!(Notation, Target, Weights);

/// The arguments of `mcfg-normalise`.
#[derive(Args, Debug)]
pub struct Job {
    /// The grammar, plain or gzipped; by default standard input
    #[arg(value_hint = ValueHint::FilePath)]
    grammar: Option<PathBuf>,

    /// The notation of the grammar; by default it is told from the content
    #[arg(long, value_name = "NOTATION", ignore_case = true)]
    from: Option<Notation>,

    /// The start symbol, or a Minimalist lexicon's start category; give the flag again for several
    ///
    /// By default it is what the file declares, or else what is usual in its notation.
    #[arg(long, value_name = "SYMBOL", allow_hyphen_values = true)]
    start: Vec<String>,

    /// Add the words in FILE, each on a line with its tags and their weights
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    lexicon: Option<PathBuf>,

    /// Label trees with the Minimalist categories in FILE, the .dict file of a .mcfg grammar
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    dict: Option<PathBuf>,

    /// What the weights mean; by default what the file declares, or what is usual in its notation
    #[arg(long, value_name = "KIND", ignore_case = true)]
    weights: Option<Weights>,

    /// The notation to write; one that cannot hold the grammar is an error
    #[arg(
        long,
        value_name = "NOTATION",
        ignore_case = true,
        default_value = "canonical"
    )]
    to: Target,

    /// With --to disco-dop, write the lexicon to FILE instead of after the rules
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    to_lexicon: Option<PathBuf>,

    #[command(flatten)]
    encoding: EncodingFlag,

    #[command(flatten)]
    output: OutputFlag,
}

impl Job {
    /// Reads the grammar and writes its normal form.
    pub fn run(self) -> Result<()> {
        BadOption::refuse(self.misuse())?;
        let document = self.open(self.grammar.as_deref())?;
        let open = |path: &PathBuf| self.open(Some(path));
        let settings = Settings {
            notation: self.from,
            starts: self.start.clone(),
            weights: self.weights,
            lexicon: self.lexicon.as_ref().map(open).transpose()?,
            dictionary: self.dict.as_ref().map(open).transpose()?,
        };
        let normalised = grammar::read(&document, &settings)?;
        let warn = |message: String| warnings().warn(message);
        normalised.warnings.into_iter().for_each(warn);
        let grammar = normalised.grammar;
        if let Some(objection) = self.to.objection(&grammar) {
            return Err(Fault::new(&document.file, objection).into());
        }
        self.to.warning(&grammar).into_iter().for_each(warn);
        let mut output = self.output.text()?;
        if let Some(path) = &self.to_lexicon {
            let mut lexicon = Output::text(Some(path))?;
            Target::write_apart(&grammar, &mut output, &mut lexicon)?;
            lexicon.finish()?;
        } else {
            self.to.write(&grammar, &mut output)?;
        }
        Ok(output.finish()?)
    }

    fn misuse(&self) -> Option<&'static str> {
        let stdin = Path::new("-");
        let grammar = self.grammar.as_deref().or(Some(stdin));
        let files = [grammar, self.lexicon.as_deref(), self.dict.as_deref()];
        if self.to_lexicon.is_some() && self.to != Target::DiscoDop {
            Some(
                "--to-lexicon needs --to disco-dop; the other notations keep words among the rules",
            )
        } else if files.iter().filter(|&&file| file == Some(stdin)).count() > 1 {
            Some(
                "only one of the grammar, the lexicon and the .dict file can be standard input; \
                 name files for the others",
            )
        } else {
            None
        }
    }

    fn open(&self, path: Option<&Path>) -> Result<Document, Fault> {
        let text = self.encoding.decoding().open(path, Wanted::Grammar)?;
        text.into_document()
    }
}
