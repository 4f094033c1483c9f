//! Finite automata: the sentences and lattices that are parsed.

mod acceptor;
mod att;
mod choices;
mod cycles;
mod field;
mod first_token;
mod kaldi;
mod lattice;
mod lexicon;
mod maker;
mod remarks;
mod reweight;
mod sentence;
mod sentences;
mod span_costs;
mod spans;
mod subject;
mod unspaced;

pub(crate) use acceptor::{Acceptor, StateId, Token, TokenArc};
pub(crate) use cycles::on_cycles;
pub(crate) use lattice::{ArcId, Label, Lattice};
pub(crate) use lexicon::any_word;
pub(crate) use maker::LatticeMaker;
pub(crate) use remarks::{ByTag, links};
pub(crate) use sentence::Form;
pub use sentence::Sentence;
pub(crate) use sentences::{SentenceFormat, SentenceReader};
pub(crate) use span_costs::{ComponentSpan, SpanCosts};
pub(crate) use spans::{SpanCost, SpanRecord};
pub(crate) use subject::Subject;
