//! `tree-draw`: pictures of trees, for the terminal or as SVG.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Arg, Args, ValueHint};

use super::flags::treebank::SourceFlags;
use crate::cli::{OutputFlag, results_go_to_terminal};
use crate::trees::DrawOptions;

/// The flags of `tree-draw`.
#[derive(Args, Debug)]
#[command(mut_args(selecting_in_long_help))]
pub struct Job {
    /// Write one SVG document, with the trees below each other
    #[arg(long)]
    svg: bool,

    /// Show each node's edge label before its own, as in su:NP
    #[arg(long)]
    edges: bool,

    /// Show how probable each phrase is, by the records of cs-weigh --posteriors in FILE
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    posteriors: Option<PathBuf>,

    /// Cut a tree into bands of at most N characters; by default, to fit a terminal
    #[arg(long, value_name = "N", conflicts_with = "svg")]
    width: Option<NonZeroUsize>,

    #[command(flatten)]
    source: SourceFlags,

    #[command(flatten)]
    output: OutputFlag,
}

impl Job {
    /// Draws the trees.
    pub fn run(self) -> Result<()> {
        let mut output = self.output.text()?;
        let fitting = terminal_width().filter(|_| !self.svg);
        let options = DrawOptions {
            svg: self.svg,
            edges: self.edges,
            width: self.width.or(fitting),
            posteriors: self
                .posteriors
                .map(|path| self.source.reading.treebank([path])),
        };
        self.source.treebank().draw(options, &mut output)?;
        Ok(output.finish()?)
    }
}

fn terminal_width() -> Option<NonZeroUsize> {
    let (width, _) = terminal_size::terminal_size().filter(|_| results_go_to_terminal())?;
    NonZeroUsize::new(width.0.into())
}

fn selecting_in_long_help(flag: Arg) -> Arg {
    let selecting = ["range", "fold", "except_fold", "min_length", "max_length"];
    match selecting.contains(&flag.get_id().as_str()) {
        true => flag.hide_short_help(true),
        false => flag,
    }
}
