//! `tree-draw`: pictures of trees, for the terminal or as SVG.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};

use super::flags::treebank::SourceFlags;
use crate::cli::{OutputFlag, results_go_to_terminal};
use crate::treebank::{Picture, PosteriorFile, Punctuation, ReadOptions, Refusal, SvgPage, Trees};

/// The flags of `tree-draw`.
#[derive(Args, Debug)]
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
        let width = self.width.map(NonZeroUsize::get).or_else(terminal_width);
        let width = width.unwrap_or(usize::MAX);
        let mut page = self.svg.then(SvgPage::default);
        let source = self.source.source(Punctuation::Keep);
        let mut weighed = self.posteriors.map(|path| PosteriorFile {
            name: path.display().to_string(),
            records: Trees::new(
                vec![path],
                ReadOptions {
                    format: None,
                    ..source.reading.clone()
                },
            ),
        });
        let mut sentence = None;
        let mut posteriors = None;
        source.for_each(|mut entry| {
            if let Some(file) = &mut weighed {
                // Further parses of a sentence share the posteriors of the first.
                if sentence.replace(entry.tree.words()) != sentence {
                    posteriors = file
                        .find(&entry.tree)
                        .map_err(|fault| Refusal::Failure(fault.into()))?;
                }
            } else {
                posteriors = entry.posteriors.take();
            }
            let picture = Picture::of(&entry.tree, self.edges, posteriors.as_ref())
                .map_err(|cause| entry.origin.fault(cause))?;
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
