//! The `to-deriv` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{launch::launch, to_deriv::Job};

const AFTER_HELP: &str = "\
Examples:
  $ mcfg-normalise examples/grammars/crossing.mcfg | cs-extract > rep.bin
  $ echo \"a c\" | filter-fsa rep.bin | intersect rep.bin | enumerate-dyck rep.bin | to-deriv rep.bin
  1\t1\texact\t0.166666667\t(S (A 0=a (A) 1=c) (B))

See also: check-mdyck, cs-parse, tree-draw";

/// Turn bracket words into derivations
///
/// The last of the five stages. It writes the same records as cs-parse, and passes over the words
/// that stand for no derivation. A status holds for the stream as it was handed over: it cannot
/// tell of an arc or a candidate that a script has removed.
#[derive(Parser)]
#[command(name = "to-deriv", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
