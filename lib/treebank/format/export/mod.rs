//! The NeGra export format, versions 3 and 4 (Brants 1997): a line per terminal, then a line per
//! phrase, each with the number of its parent.
//!
//! The format leaves the root unnamed, and has no empty phrases. Comments, which other programs
//! pass over, make up for both.

mod read;
mod row;
mod write;

pub(super) use read::ExportReader;
pub(crate) use write::{EXPORT_HEADER, export_lines};
