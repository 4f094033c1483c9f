//! The file formats of trees: which one a file is in, and a reader and a writer for each.

mod bracket;
mod comments;
mod detect;
mod entry;
mod escape;
mod export;
mod folder;
mod limits;
mod reader;
mod records;
mod xml;

pub use bracket::LeafForm;
pub(crate) use bracket::{escape_discbracket, penn_brackets};
pub use detect::InputFormat;
pub(crate) use entry::{Entry, Found};
pub(crate) use escape::bracket_spellings;
pub(crate) use export::{EXPORT_HEADER, export_lines};
pub(crate) use folder::tree_files;
pub(super) use limits::check_node_count;
pub use reader::ReadOptions;
pub(super) use reader::{TreeSource, Trees};
pub(crate) use xml::{TIGER_FOOTER, TIGER_HEADER, tiger_lines};
