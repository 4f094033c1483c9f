//! `cs-extract`: a canonical grammar to its representation.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};

use crate::cli::{OutputFlag, warnings};
use crate::grammar::Grammar;
use crate::io::Input;
use crate::repr::Representation;

/// The flags of `cs-extract`.
#[derive(Args)]
pub struct Job {
    /// A canonical grammar from mcfg-normalise or mcfg-induce; by default, standard input
    #[arg(value_hint = ValueHint::FilePath)]
    grammar: Option<PathBuf>,

    #[command(flatten)]
    output: OutputFlag,
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        let mut output = self.output.binary()?;
        let grammar = Grammar::read_canonical(Input::open(self.grammar.as_deref())?, warnings())?;
        Representation::new(&grammar).write(&mut output)?;
        Ok(output.finish()?)
    }
}
