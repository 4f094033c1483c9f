//! The flags that choose how parses are written.

use std::num::NonZeroUsize;

use clap::Args;

use super::value_enum;
use crate::derivation::{RecordFormat, RecordOptions};

value_enum!(RecordFormat);

#[derive(Args, Clone, Copy, Debug)]
pub(crate) struct RecordFlags {
    /// Give up to N derivations per sentence, best first
    #[arg(short, value_name = "N", default_value = "1")]
    k: NonZeroUsize,

    /// How to write each result
    #[arg(long, value_enum, default_value = "text")]
    format: RecordFormat,

    /// Keep a treebank grammar's binarisation nodes, fan-out marks and refinements in the trees
    #[arg(long)]
    raw_labels: bool,
}

impl RecordFlags {
    pub(crate) fn options(self) -> RecordOptions {
        RecordOptions {
            k: self.k.get(),
            format: self.format,
            raw_labels: self.raw_labels,
        }
    }
}
