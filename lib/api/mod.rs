//! The exact search as the library offers it: what `cs-parse` does, without a command line.

mod parse;
mod parser;
mod sentence;

pub use parse::Parse;
pub use parser::{Parser, Parses};
pub use sentence::Sentence;
