//! The `enumerate-dyck` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{enumerate_dyck::Job, launch::launch};

const AFTER_HELP: &str = "\
Examples:
  $ mcfg-normalise examples/grammars/crossing.mcfg | cs-extract > rep.bin
  $ echo \"a c\" | filter-fsa rep.bin | intersect rep.bin | enumerate-dyck rep.bin --candidates 3

See also: intersect, check-mdyck, cs-parse";

/// List the bracket words of each product, best first
///
/// The third of the five stages. It writes a JSON line for each candidate, and then one that says
/// whether the sentence's words were exhausted or why it stopped. --multiple runs the search of
/// cs-parse, which turns greedy at a limit; its words then have a lower bound.
#[derive(Parser)]
#[command(name = "enumerate-dyck", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
