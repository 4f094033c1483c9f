//! Trees in brackets: the Penn Treebank's, and disco-dop's discbracket notation, in which each
//! token carries its position, as in `(S (VP (V 0=is) (A 2=rich)) (N 1=she))`.

mod census;
mod leaves;
mod parse;
mod passages;
mod read;
mod write;

pub use census::LeafForm;
pub(super) use parse::parse_discbracket;
pub(super) use read::BracketReader;
pub(crate) use write::{escape_discbracket, penn_brackets};
