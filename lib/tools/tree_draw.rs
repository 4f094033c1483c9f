//! `tree-draw`: pictures of trees, for the terminal or as SVG.

use std::io::Write;
use std::num::NonZeroUsize;

use anyhow::Result;
use clap::Args;

use super::flags::treebank::SourceFlags;
use crate::cli::OutputFlag;
use crate::io::results_go_to_terminal;
use crate::treebank::{Picture, Punctuation, SvgPage};

/// The flags of `tree-draw`.
#[derive(Args, Debug)]
pub struct Job {
    /// Write one SVG document, with the trees below each other
    #[arg(long)]
    svg: bool,

    /// Show each node's edge label before its own, as in su:NP
    #[arg(long)]
    edges: bool,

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
        let width = self.width.map(NonZeroUsize::get).or_else(terminal_width);
        let width = width.unwrap_or(usize::MAX);
        let mut page = self.svg.then(SvgPage::default);
        self.source.source(Punctuation::Keep).for_each(|entry| {
            let picture =
                Picture::of(&entry.tree, self.edges).map_err(|cause| entry.origin.fault(cause))?;
            match &mut page {
                Some(page) => page.add(&picture),
                None => picture.write_text(width, &mut output)?,
            }
            Ok(output.flush()?)
        })?;
        if let Some(page) = page {
            page.write(&mut output)?;
        }
        Ok(output.finish()?)
    }
}

fn terminal_width() -> Option<usize> {
    let (width, _) = terminal_size::terminal_size().filter(|_| results_go_to_terminal())?;
    Some(width.0.into())
}
