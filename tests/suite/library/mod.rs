//! Each job through the public library alone, from values in memory, against its tool.

mod parsing;
mod stopping;
mod training;
mod trees;
