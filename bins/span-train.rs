//! The `span-train` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{launch::launch, span_train::Job};

const AFTER_HELP: &str = "\
Examples:
  $ span-train examples/experiments/treebank.export --epochs 10 > parser.bin
  $ echo \"what did the plumber fix ?\" | cs-parse parser.bin --format discbracket

See also: cs-parse, span-score, tree-eval, mcfg-induce";

/// Train a parser on a treebank
///
/// Reads trees in any format that tree-convert reads, and writes one file with a grammar and a
/// small neural network that prices each span of a sentence. cs-parse finds the best trees under
/// both, and every other tool takes the file as a representation. After each epoch, a line on
/// standard error gives the F1 on some held-out trees and the time left.
#[derive(Parser)]
#[command(name = "span-train", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
