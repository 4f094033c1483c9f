//! The `tree-eval` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{launch::launch, tree_eval::Job};

const AFTER_HELP: &str = "\
Examples:
  $ mcfg-induce examples/experiments/treebank.export --except-fold 1/10 | cs-extract > rep.bin
  $ tree-convert examples/experiments/treebank.export --fold 1/10 > gold.trees
  $ tree-convert gold.trees --to tokens | cs-parse rep.bin -k 10 --format jsonl > parses.jsonl
  $ tree-eval gold.trees parses.jsonl

See also: cs-parse, mcfg-induce, tree-convert";

/// Score parses against gold trees, by discontinuous PARSEVAL
///
/// Gives labelled precision, recall and F1, also for the discontinuous phrases alone, and exact
/// match, tag accuracy and coverage; and where both files have edge labels, how many of the matched
/// phrases and of the tokens have the right one. All are percentages, and a percentage of nothing
/// is 0. Parses that share an id, in JSON lines or export format, are a k-best list: the first is
/// scored, and so is the best choice from all lists. A failed parse, (()) or an empty line, counts
/// as NOPARSE.
#[derive(Parser)]
#[command(name = "tree-eval", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
