//! The executable `mcfg-normalise`.

use std::process::ExitCode;

use clap::Parser;
use mdyck::tools::{launch::launch, mcfg_normalise::Job};

const AFTER_HELP: &str = r#"Examples:
  $ printf 'S(x1 x2) -> A(x1, x2)\nA(a x, b y) -> A(x, y) [1/4]\nA(eps, eps) [3/4]\n' > g.mcfg
  $ mcfg-normalise g.mcfg > g.jsonl
  $ mcfg-normalise g.mcfg --to rustomata
  initial: [S]
  S → [[Var 0 0, Var 0 1]] (A) # 1
  A → [[T a, Var 0 0], [T b, Var 0 1]] (A) # 0.25
  A → [[], []] () # 0.75
  $ printf '%%start c\nwho :: d -wh\nleft :: =d v\neps :: =v +wh c\n' | mcfg-normalise > mg.jsonl

See also: cs-extract, mcfg-induce"#;

/// Check a weighted MCFG and write it in canonical form
///
/// Reads a multiple context-free grammar in any of the notations under --from. It makes the
/// grammar non-deleting and drops its useless rules, while every derivation keeps its weight and
/// can still be reported in the rules as they were written. The result is JSON lines for
/// cs-extract: a header, then one rule a line.
///
/// A Minimalist lexicon is compiled into an MCFG whose trees are its derivation trees.
#[derive(Parser)]
#[command(name = "mcfg-normalise", after_help = AFTER_HELP)]
struct Arguments {
    #[command(flatten)]
    job: Job,
}

fn main() -> ExitCode {
    launch(|arguments: Arguments| arguments.job.run())
}
