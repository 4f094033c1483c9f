//! The `check-mdyck` executable.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{check_mdyck::Job, launch::launch};

const AFTER_HELP: &str = "\
Examples:
  $ mcfg-normalise examples/grammars/crossing.mcfg | cs-extract > rep.bin
  $ echo \"a c\" | filter-fsa rep.bin | intersect rep.bin | enumerate-dyck rep.bin | check-mdyck rep.bin
  $ echo '( ) < >' > cells.txt
  $ printf '()<>\\n(<>)\\n' | check-mdyck --partition cells.txt
  ()<>

See also: enumerate-dyck, to-deriv";

/// Keep the candidates that are multiple Dyck words
///
/// The fourth of the five stages. A Dyck word lets each component of a nonterminal choose its own
/// rule. In a multiple Dyck word they all choose the same, so it stands for a derivation. With
/// --partition, it tests your own bracket words instead.
#[derive(Parser)]
#[command(name = "check-mdyck", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
