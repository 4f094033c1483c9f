//! The library's parsers, which the tools are clients of.

mod opened;
mod options;
mod parser;
mod sentence;
mod shared;
mod worker;

pub use options::ParseOptions;
pub use parser::{Parser, Parses};
pub use sentence::ScoredSentence;
pub use shared::{Answer, SharedParser};
pub(crate) use worker::Expense;
