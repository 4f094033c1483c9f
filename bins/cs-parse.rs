//! The `cs-parse` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{cs_parse::Job, launch::launch};

const AFTER_HELP: &str = "\
Examples:
  $ mcfg-normalise examples/grammars/crossing.mcfg | cs-extract > rep.bin
  $ echo \"a c\" | cs-parse rep.bin -k 5
  1\t1\texact\t0.166666667\t(S (A 0=a (A) 1=c) (B))
  $ echo \"a b c c d\" | cs-parse rep.bin --explain
  1\t1\tnone\t0\tno derivation: no sentence goes on with token 4, \"c\"; expected \"d\"

See also: cs-extract, span-train, cs-weigh, filter-fsa, tree-draw, tree-eval";

/// Find the k best parses of each sentence, exactly
///
/// A sentence is a line of tokens separated by white space, and its id is its line number. Each
/// result has a status. An exact derivation is proven to belong at its rank; an approximate one may
/// not. A fallback is a repaired tree. None means that there is proven to be no derivation, and
/// unfinished that a limit ended the search; for these two, a reason takes the place of the tree.
#[derive(Parser)]
#[command(name = "cs-parse", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
