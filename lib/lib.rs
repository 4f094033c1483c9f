//! Exact k-best parsing for weighted multiple context-free grammars, by the
//! Chomsky-Schützenberger method.
//!
//! Read a [`Grammar`], compile it into a [`Representation`] (or open one that `cs-extract` wrote),
//! and let a [`Parser`] list the parses of a sentence, best first. A [`SharedParser`] also samples
//! and weighs, on many threads. [`trees`] has the jobs on treebanks, and [`Training`] makes a
//! parser from one.
//!
//! ```
//! use mdyck::{Grammar, Parser, Representation};
//!
//! let grammar: Grammar = r#"
//!     S(x y) -> W(x, y)
//!     W("a" x, "a" y) -> W(x, y) [0.5]
//!     W("b", "b") [0.5]
//! "#
//! .parse()?;
//! let representation = Representation::new(&grammar);
//! let mut parser = Parser::new(&representation);
//!
//! let parses: Vec<_> = parser.parse("a b a b").take(5).collect::<Result<_, _>>()?;
//! assert_eq!(parses.len(), 1);
//! assert_eq!(parses[0].tree(), "(S (W 0=a (W 1=b 3=b) 2=a))");
//! assert!((parses[0].weight() - 0.25).abs() < 1e-12);
//! # Ok::<(), anyhow::Error>(())
//! ```

// In the order of the data: a module imports only from those above it.
mod id;

mod cost;

mod limits;

mod sift;

mod bad_option;

mod warnings;

mod pool;

mod io;

mod grammar;

mod treebank;

mod repr;

mod automaton;

mod derivation;

mod front;

mod engine;

mod search;

mod weigh;

mod scorer;

pub mod trees;

mod intake;

mod dyck;

mod api;

mod stream;

mod cli;

#[cfg(test)]
#[allow(dead_code, reason = "the suite uses the rest")]
#[path = "../tests/suite/common/random_grammar.rs"]
mod random_grammar;

#[cfg(test)]
#[path = "../tests/suite/common/random_treebank.rs"]
mod random_treebank;

#[doc(hidden)]
pub mod tools;

pub use api::{Answer, ParseOptions, Parser, Parses, ScoredSentence, SharedParser};
pub use automaton::Sentence;
pub use bad_option::BadOption;
pub use derivation::{NodeProbability, Parse, Status};
pub use grammar::Grammar;
pub use io::Encoding;
pub use limits::{Cancel, Limit};
pub use repr::Representation;
pub use scorer::{Epoch, History, Training, TrainingOptions};
pub use treebank::{Node, Tree};
pub use warnings::Warnings;
pub use weigh::{Algebra, Headway, Prefix, ReestimateOptions, Sum, Value, WeighOptions, Weighing};
