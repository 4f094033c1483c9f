//! Finite automata: the sentences and lattices that are parsed.

mod acceptor;
mod att;
mod choices;
mod field;
mod lattice;
mod sentences;
mod span_costs;
mod spans;

pub(crate) use acceptor::{Acceptor, StateId, Token, TokenArc};
pub(crate) use lattice::{ArcId, Label, Lattice};
pub(crate) use sentences::{Sentence, SentenceFormat, SentenceReader};
pub(crate) use span_costs::{LatticeMaker, SpanCosts};
pub(crate) use spans::{SpanCost, SpanRecord};
