//! Trees with crossing branches: their formats and transforms, the grammar that is read off them
//! (2019 paper, section 5), their scores and their pictures.

// A module imports only from those above it.
mod tree;

mod builder;

mod posteriors;

mod format;

mod posterior_file;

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
    EXPORT_HEADER, InputFormat, Leaves, ReadOptions, TIGER_FOOTER, TIGER_HEADER, Trees,
    bracket_spellings, escape_discbracket, tree_files, write_discbracket, write_export, write_penn,
    write_tiger, write_wordpos,
};
pub(crate) use induce::{Counts, LexiconModel};
pub(crate) use posterior_file::PosteriorFile;
pub(crate) use selection::{Fold, Selection};
pub(crate) use signature::signatures;
pub(crate) use source::{Refusal, Source};
pub(crate) use transform::{
    Binarisation, Cleaning, GapRemoval, HeadRules, Punctuation, Refinement, unbinarise,
    with_edge_labels,
};
pub(crate) use tree::{DEFAULT_ROOT, Node, NodeId, Tree, is_virtual_root};
