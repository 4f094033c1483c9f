//! The `mcfg-induce` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{launch::launch, mcfg_induce::Job};

const AFTER_HELP: &str = "\
Examples:
  $ mcfg-induce examples/experiments/treebank.export | cs-extract > rep.bin
  $ echo \"what did the plumber fix ?\" | cs-parse rep.bin --format discbracket

See also: cs-extract, cs-parse, tree-convert, tree-eval";

/// Read a probabilistic grammar off a treebank
///
/// Reads trees in any format that tree-convert reads, and writes a canonical grammar for
/// cs-extract. Phrases are binarised from the head outward and refined by their context; parses
/// show neither. The lexicon has a model of unknown words, so plain text can be parsed.
#[derive(Parser)]
#[command(name = "mcfg-induce", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
