//! Grammars: their notations, validation and normalisation.

mod model;

pub use model::Grammar;
pub(crate) use model::*;
