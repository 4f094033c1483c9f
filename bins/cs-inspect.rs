//! The `cs-inspect` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{cs_inspect::Job, launch::launch};

const AFTER_HELP: &str = "\
Examples:
  $ mcfg-normalise examples/grammars/crossing.mcfg | cs-extract > rep.bin
  $ cs-inspect rep.bin
  $ echo \"a c\" | filter-fsa rep.bin | intersect rep.bin | cs-inspect --format dot > product.dot

See also: cs-extract, filter-fsa, intersect";

/// Show a representation, a trained parser or a stream of automata
///
/// It tells which it was given. In OpenFst's format, labels are the numbers of fragments
/// and weights are costs, so fstcompile takes an automaton as it is.
#[derive(Parser)]
#[command(name = "cs-inspect", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
