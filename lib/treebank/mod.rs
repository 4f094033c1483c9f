//! Trees with crossing branches: their formats and transforms, the grammar that is read off them
//! (2019 paper, section 5), their scores and their pictures.

// A module imports only from those above it.
mod tree;

mod builder;

mod format;

mod transform;

mod selection;

mod source;

mod signature;

mod induce;

mod eval;

mod draw;

pub(crate) use builder::TreeBuilder;
pub(crate) use draw::{Picture, SvgPage};
pub(crate) use eval::{Matches, Parameters, evaluate};
pub(crate) use format::{
    InputFormat, OutputFormat, bracket_spellings, escape_discbracket, write_discbracket,
    write_export,
};
pub(crate) use induce::{Counts, LexiconModel};
pub(crate) use selection::{Fold, Selection};
pub(crate) use signature::signatures;
pub(crate) use source::{Source, read_trees};
pub(crate) use transform::{
    Binarisation, Cleaning, HeadRules, Punctuation, Refinement, plain_label, unbinarise,
};
pub(crate) use tree::{Blocks, DEFAULT_ROOT, Node, NodeId, Tree, is_virtual_root};
