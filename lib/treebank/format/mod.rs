//! The file formats of trees: which one a file is in, and a reader and a writer for each.

mod bracket;
mod escape;
mod export;
mod limits;
mod reader;
mod records;
mod writer;
mod xml;

pub(crate) use bracket::{escape_discbracket, write_discbracket};
pub(crate) use escape::bracket_spellings;
pub(crate) use export::write_export;
pub(crate) use reader::{Entry, InputFormat, TreeFile};
use reader::{Flaw, RawTree, Reader};
pub(crate) use writer::OutputFormat;
