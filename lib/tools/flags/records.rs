//! The flags that choose how parses are written.

use std::num::NonZeroUsize;

use clap::Args;

use super::value_enum;
use crate::derivation::RecordFormat;

value_enum!(RecordFormat);

#[derive(Args, Clone, Copy, Debug)]
pub(crate) struct RecordFlags {
    /// Give up to N derivations per sentence, best first
    #[arg(short, value_name = "N", default_value = "1")]
    pub(crate) k: NonZeroUsize,

    /// How to write each result
    #[arg(long, value_enum, default_value = "text")]
    pub(crate) format: RecordFormat,

    /// Keep a treebank grammar's binarisation nodes, fan-out marks and refinements in the trees
    #[arg(long)]
    pub(crate) raw_labels: bool,
}
