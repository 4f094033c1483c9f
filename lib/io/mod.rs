//! Files and pipes: opening and decoding input, and saying what is wrong with it.
//!
//! Every reader starts from an [`Input`], and every reader of text from a [`Text`], so that all
//! of them take the same saved forms and word their errors alike.

mod bytes;
mod content;
mod encoding;
mod escape;
mod fault;
mod input;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use bytes::Bytes;
pub(crate) use content::{
    AUTOMATON_MAGIC, Content, NO_SPAN_COSTS, PARSER_MAGIC, REPRESENTATION_MAGIC, Wanted,
};
pub use encoding::Encoding;
pub(crate) use escape::{escape, escape_within_layout};
pub(crate) use fault::Fault;
pub(crate) use input::{Input, inputs};
pub(crate) use text::{Decoding, Document, Line, Text, TextReader, composed};
