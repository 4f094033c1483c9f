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
mod reweight;
mod sentences;
mod span_costs;
mod spans;
mod unspaced;

pub(crate) use acceptor::{Acceptor, StateId, Token, TokenArc};
pub(crate) use cycles::on_cycles;
pub(crate) use lattice::{ArcId, Label, Lattice};
pub(crate) use sentences::{Sentence, SentenceFormat, SentenceReader};
pub(crate) use span_costs::{LatticeMaker, SpanCosts};
pub(crate) use spans::{SpanCost, SpanRecord};
