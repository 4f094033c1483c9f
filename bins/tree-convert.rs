//! The `tree-convert` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{launch::launch, tree_convert::Job};

const AFTER_HELP: &str = "\
Examples:
  $ tree-convert examples/experiments/treebank.export --range 1 --to tokens
  a hearing is scheduled on the issue today .
  $ tree-convert examples/experiments/treebank.export --fold 1/10 --to tiger > test.xml

See also: mcfg-induce, tree-eval, tree-draw";

/// Convert, select and transform trees
///
/// Reads NeGra export 3 and 4, TIGER-XML, Alpino XML, discbracket, Penn brackets in several dialects
/// and the JSON lines of cs-parse, and tells them apart by their content. Lemmas, morphology, edge
/// labels and secondary edges are kept in export and TIGER-XML. A tree without an id is named by its
/// place in the input.
#[derive(Parser)]
#[command(name = "tree-convert", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
