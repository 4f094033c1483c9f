//! The `filter-fsa` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{filter_fsa::Job, launch::launch};

const AFTER_HELP: &str = "\
Examples:
  $ mcfg-normalise examples/grammars/crossing.mcfg | cs-extract > rep.bin
  $ echo \"a c\" | filter-fsa rep.bin | cs-inspect
  1\tfilter\t2 tokens\t3 states\t35 arcs

See also: intersect, cs-inspect, cs-parse";

/// Turn each sentence into a filter automaton
///
/// The first of the five stages. The filter accepts the words over the generator's fragments that
/// spell the sentence. It has a state for each position, an arc for each fragment whose terminals
/// fit there, and a loop for each fragment without terminals.
#[derive(Parser)]
#[command(name = "filter-fsa", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
