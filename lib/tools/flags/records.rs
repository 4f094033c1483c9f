//! The flags that choose how parses are written.

use std::num::NonZeroUsize;

use clap::Args;

use super::value_enum;
use crate::derivation::{RecordFormat, RecordStyle};

value_enum!(RecordFormat);

#[derive(Args, Clone, Copy, Debug)]
pub(crate) struct RecordFlags {
    /// Give up to N derivations per sentence, best first; a trained parser gives N different trees
    #[arg(short, value_name = "N", default_value = "1")]
    pub(crate) k: NonZeroUsize,

    /// How to write each result
    #[arg(long, value_enum, default_value = "text")]
    format: RecordFormat,

    /// Keep a treebank grammar's binarisation nodes, fan-out marks and refinements in the trees
    #[arg(long)]
    pub(crate) raw_labels: bool,

    /// In brackets, append each edge label to the label below it, as in NP-su
    ///
    /// A trained parser knows them if its treebank does, and so does a grammar from mcfg-induce
    /// --refine function. The formats export and jsonl have them anyway.
    #[arg(long)]
    edges: bool,
}

impl RecordFlags {
    pub(crate) fn style(self) -> RecordStyle {
        RecordStyle {
            format: self.format,
            edges: self.edges,
            confidence: false,
        }
    }
}
