//! The `mcfg-train` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{launch::launch, mcfg_train::Job};

const AFTER_HELP: &str = r#"Examples:
  $ mcfg-normalise examples/grammars/crossing.mcfg > grammar.jsonl
  $ printf '3 a c\n1 a b c d\n' | mcfg-train grammar.jsonl --counts --iterations 1 | cs-extract > rep.bin
  mcfg-train: round 1: log-likelihood -8.047189562 from 2 of 2 sentences

See also: mcfg-normalise, cs-extract, cs-weigh"#;

/// Re-estimate a grammar's weights from sentences, by the inside-outside algorithm
///
/// Writes the canonical grammar with a probability for each rule. A grammar without weights starts
/// from equal ones. Rules that no sentence can use are dropped, and the others keep their numbers.
///
/// After each round, the natural logarithm of the sentences' likelihood goes to standard error; it
/// never falls. A sentence without a parse is named there, and left out.
#[derive(Parser)]
#[command(name = "mcfg-train", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
