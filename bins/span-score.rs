//! The `span-score` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{launch::launch, span_score::Job};

const AFTER_HELP: &str = "\
Examples:
  $ span-train examples/experiments/treebank.export --epochs 10 > parser.bin
  $ echo \"what did the plumber fix ?\" | span-score parser.bin | cs-parse parser.bin --input spans

See also: span-train, cs-parse, cs-weigh, tree-convert";

/// Price the spans and tags of sentences with a trained parser's network
///
/// Writes a JSON line for each sentence, which cs-parse and cs-weigh read with --input spans. They
/// run the same scorer themselves when given sentences, so this stage is for looking at the costs,
/// for changing them, and as the model for a scorer of your own.
#[derive(Parser)]
#[command(name = "span-score", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
