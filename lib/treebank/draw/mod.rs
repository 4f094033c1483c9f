//! Draws trees, for a terminal or as SVG.

mod picture;
mod posterior_file;
mod svg;
mod terminal;

use std::io::Write;
use std::num::NonZeroUsize;

use anyhow::Result;

use picture::Picture;
use posterior_file::PosteriorFile;
use svg::SvgPage;

use super::source::{Refusal, Treebank};
use super::tree::Tree;
use crate::bad_option::BadOption;

/// How trees are drawn. By default, in box-drawing characters and as wide as they are.
#[derive(Default)]
#[non_exhaustive]
pub struct DrawOptions {
    /// Whether they make one SVG document, each below the last.
    pub svg: bool,
    /// Whether each node shows its edge label before its own, as in `su:NP`.
    pub edges: bool,
    /// The most characters in a line. A wider tree is cut into bands. It does not go with `svg`.
    pub width: Option<NonZeroUsize>,
    /// The records of `cs-weigh --posteriors` for the same sentences, by which each phrase shows how
    /// probable it is. They are neither selected nor cleaned.
    pub posteriors: Option<Treebank>,
}

impl Treebank {
    /// Draws the trees as `tree-draw` does. One whose picture would be too large is a bad tree.
    pub fn draw(self, options: DrawOptions, mut output: impl Write) -> Result<()> {
        let is_cut = options.svg && options.width.is_some();
        BadOption::refuse(is_cut.then_some("--width is not for --svg"))?;
        let width = options.width.map_or(usize::MAX, NonZeroUsize::get);
        let mut page = options.svg.then(SvgPage::default);
        let mut weighed = options.posteriors.map(PosteriorFile::new).transpose()?;
        self.for_each(|entry| {
            let posteriors = match &mut weighed {
                Some(file) => file.of(&entry.tree).map_err(Refusal::Failure)?,
                None => entry.details.posteriors.as_ref(),
            };
            let picture = Picture::of(&entry.tree, options.edges, posteriors)?;
            match &mut page {
                Some(page) => page.add(&picture),
                None => picture.write_text(width, &mut output)?,
            }
            Ok(output.flush()?)
        })?;
        page.map_or(Ok(()), |page| page.write(&mut output))?;
        Ok(output.flush()?)
    }
}

impl Tree {
    /// Its picture, as [`Treebank::draw`] writes it.
    pub fn draw(&self, options: DrawOptions) -> Result<String> {
        let mut picture = Vec::new();
        Treebank::from_trees([self.clone()]).draw(options, &mut picture)?;
        Ok(String::from_utf8(picture)?)
    }
}
