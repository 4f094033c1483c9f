//! The `cs-weigh` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{cs_weigh::Job, launch::launch};

const AFTER_HELP: &str = r#"Examples:
  $ mcfg-normalise examples/grammars/crossing.mcfg | cs-extract > rep.bin
  $ echo "a c" | cs-weigh rep.bin
  {"id":"1","cost":1.791759469,"weight":0.166666667,"status":"exact"}
  $ echo "a a" | cs-weigh rep.bin --prefix
  {"id":"1","prefix":[0.5,0.25],"surprisal":[1,1],"total":1,"status":"exact"}
  $ echo "a c" | cs-weigh rep.bin --posteriors | grep -o '{"label":"S"[^}]*}'
  {"label":"S","spans":[[0,2]],"probability":1}

See also: cs-extract, cs-parse, mcfg-train, tree-draw"#;

/// Sum over all derivations of each sentence: weights, counts, posteriors, entropy and surprisal
///
/// Writes a JSON line for each sentence or lattice. Its status is exact if the sum is over all
/// derivations, none if there is proven to be no derivation, divergent if the sum is infinite, and
/// unfinished if a limit was reached, in which case no sum is given. It is approximate for a lower
/// bound from only some of the derivations, and for a sum so near to diverging that rounding shows.
///
/// Cycles are solved by Newton's method, until each equation holds to a relative error of 1e-12.
#[derive(Parser)]
#[command(name = "cs-weigh", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
