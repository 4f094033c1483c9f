//! Trees with crossing branches: their formats and transforms, the grammar that is read off them
//! (2019 paper, section 5), their scores and their pictures.

// A module imports only from those above it.
mod tree;

mod builder;

mod edit;

mod node;

mod posteriors;

mod format;

mod transform;

mod selection;

mod source;

mod signature;

mod induce;

mod eval;

mod draw;

pub(crate) use builder::TreeBuilder;
pub use draw::DrawOptions;
pub(crate) use edit::remove_tokens;
pub(crate) use eval::Matches;
pub use eval::{EdgeScores, Evaluation, OracleScores, Parameters, Parseval, Scores};
pub(crate) use format::{
    EXPORT_HEADER, TIGER_FOOTER, TIGER_HEADER, bracket_spellings, escape_discbracket, export_lines,
    penn_brackets, tiger_lines,
};
pub use format::{InputFormat, LeafForm, ReadOptions};
pub(crate) use induce::ProductionCounts;
pub use induce::{InduceOptions, LexiconModel};
pub use node::Node;
pub use selection::{Fold, Selection};
pub(crate) use signature::{ANY_WORD, signatures};
pub use source::Treebank;
pub use transform::{Binarisation, Cleaning, GapRemoval, HeadRules, Punctuation, Refinement};
pub(crate) use transform::{edge_label, is_punctuation, unbinarise, with_edge_labels};
pub use tree::Tree;
pub(crate) use tree::{Constituent, DEFAULT_ROOT, NodeId, is_virtual_root};
