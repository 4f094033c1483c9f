//! Trees with crossing branches: their formats and transforms, the grammar that is read off them
//! (2019 paper, section 5), their scores and their pictures.

mod draft;
mod format;
mod signature;
mod tree;

pub(crate) use draft::Draft;
pub(crate) use format::{escape_discbracket, write_discbracket, write_export};
pub(crate) use signature::signatures;
pub(crate) use tree::{NO_PARSE, Node, NodeId, Tree};
