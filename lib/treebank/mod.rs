//! Trees with crossing branches: their formats and transforms, the grammar that is read off them
//! (2019 paper, section 5), their scores and their pictures.

// A module imports only from those above it.
mod tree;

mod draft;

mod format;

mod transform;

mod selection;

mod source;

mod signature;

mod induce;

mod eval;

mod draw;

pub(crate) use draft::TreeBuilder;
pub(crate) use draw::{Picture, SvgPage};
pub(crate) use eval::{Parameters, evaluate};
pub(crate) use format::{OutputFormat, escape_discbracket, write_discbracket, write_export};
pub(crate) use induce::{Counts, LexiconModel};
pub(crate) use signature::signatures;
pub(crate) use source::{Refusal, Source, read_trees};
pub(crate) use transform::{Cleaning, MarkovFlags, Punctuation, unbinarise};
pub(crate) use tree::{Node, Tree};
