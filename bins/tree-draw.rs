//! The `tree-draw` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{launch::launch, tree_draw::Job};

const AFTER_HELP: &str = "\
Examples:
  $ tree-draw examples/experiments/treebank.export --range 1
  $ tree-draw examples/experiments/treebank.export --range 1-3 --edges --svg > trees.svg

See also: cs-parse, cs-weigh, tree-convert";

/// Draw trees with crossing branches
///
/// Reads trees in any format that tree-convert reads, and draws them for the terminal or as SVG.
/// The tokens stand in the order of the sentence. A phrase without tokens stands above an epsilon.
/// In the records of cs-weigh --posteriors, each phrase is shown with its probability.
#[derive(Parser)]
#[command(name = "tree-draw", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
