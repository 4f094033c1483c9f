//! The `cs-extract` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{cs_extract::Job, launch::launch};

const AFTER_HELP: &str = "\
Examples:
  $ mcfg-normalise examples/grammars/crossing.mcfg | cs-extract > rep.bin

See also: mcfg-normalise, mcfg-induce, cs-parse, cs-inspect";

/// Compile a canonical grammar into its representation
///
/// The file holds the Chomsky-Schützenberger representation: the brackets, their partition, the
/// generator automaton and the homomorphism. It also holds the bounds of the exact search. The
/// other tools use it as it is, without decoding. The same grammar always gives the same
/// bytes.
#[derive(Parser)]
#[command(name = "cs-extract", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
