//! The file formats of trees.

mod bracket;
mod escape;
mod export;

pub(crate) use bracket::{escape_discbracket, write_discbracket};
pub(crate) use export::write_export;
