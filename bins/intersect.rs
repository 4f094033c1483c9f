//! The `intersect` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{intersect::Job, launch::launch};

const AFTER_HELP: &str = "\
Examples:
  $ mcfg-normalise examples/grammars/crossing.mcfg | cs-extract > rep.bin
  $ echo \"a c\" | filter-fsa rep.bin | intersect rep.bin | cs-inspect
  1\tfinite product\t2 tokens\t12 states\t13 arcs

See also: filter-fsa, enumerate-dyck, cs-inspect";

/// Intersect each filter automaton with the generator
///
/// The second of the five stages. The product keeps only the arcs on accepting runs, and has each
/// rule's cost split evenly over the brackets of its components.
#[derive(Parser)]
#[command(name = "intersect", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
