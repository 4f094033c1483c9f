//! `tree-convert`: trees from one format to another, selected and transformed on the way.

use std::collections::BTreeSet;
use std::io::Write;

use anyhow::Result;
use clap::{Args, ValueEnum};
use itertools::Itertools;

use super::flags::treebank::{HeadFlag, MarkovFlags, SourceFlags};
use crate::bad_option::BadOption;
use crate::cli::{Output, OutputFlag, warnings};
use crate::scorer::write_targets;
use crate::treebank::{
    Binarisation, EXPORT_HEADER, Punctuation, Source, TIGER_FOOTER, TIGER_HEADER, Tree,
    with_edge_labels, write_discbracket, write_export, write_penn, write_tiger, write_wordpos,
};

/// The flags of `tree-convert`.
#[derive(Args, Debug)]
#[command(mut_group("MarkovFlags", |group| group.requires("binarise")))]
pub struct Job {
    /// The format to write
    #[arg(long, value_name = "FORMAT", default_value = "discbracket")]
    to: Format,

    #[command(flatten)]
    source: SourceFlags,

    /// In brackets, append each edge label to the label below it, as in NP-SBJ
    #[arg(long)]
    edges: bool,

    /// Undo binarisation and refinement, whether this tool's or disco-dop's
    #[arg(long)]
    unbinarise: bool,

    /// Refine and binarise the trees as mcfg-induce does, by the four flags below
    #[arg(long)]
    binarise: bool,

    #[command(flatten)]
    markov: MarkovFlags,

    #[command(flatten)]
    heads: HeadFlag,

    #[command(flatten)]
    output: OutputFlag,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    /// NeGra export format 4, with lemmas, morphology, edge labels and secondary edges
    Export,
    /// A tree a line, each token with its position, as in (N 0=dog)
    Discbracket,
    /// A tree a line in Penn Treebank brackets, which cannot show crossing branches
    Bracket,
    /// TIGER-XML, with what export has, and any further attributes that it was read with
    Tiger,
    /// A sentence a line, for cs-parse
    Tokens,
    /// A sentence a line as word/TAG, for cs-parse --tags
    Wordpos,
    /// A JSON line of the tags and spans of each tree as span-train binarises it, to train a scorer
    Spans,
}

impl Job {
    /// Converts each tree as it is read.
    pub fn run(self) -> Result<()> {
        BadOption::refuse(self.misuse())?;
        let mut source = self.source.source(match self.to {
            Format::Spans => Punctuation::Move,
            _ => Punctuation::Keep,
        });
        source.cleaning.unbinarises = self.unbinarise;
        let heads = self.heads.rules(&source)?;
        let mut output = self.output.text()?;
        if self.to == Format::Spans {
            let binarisation = Binarisation {
                heads,
                ..Binarisation::default()
            };
            source.for_each_usable(|entry| {
                write_targets(entry.tree, &binarisation, &mut output)?;
                Ok(output.flush()?)
            })?;
        } else {
            self.convert(&source, &self.markov.binarisation(heads), &mut output)?;
        }
        Ok(output.finish()?)
    }

    fn misuse(&self) -> Option<&'static str> {
        match self.to {
            Format::Spans if self.binarise => {
                Some("--to spans binarises in its own way; leave out --binarise")
            }
            _ if self.heads.is_given() && !self.binarise && self.to != Format::Spans => {
                Some("--head-rules is for --binarise and --to spans")
            }
            Format::Bracket | Format::Discbracket => None,
            _ => self
                .edges
                .then_some("--edges is for --to bracket and --to discbracket"),
        }
    }

    fn convert(
        &self,
        source: &Source,
        binarisation: &Binarisation,
        output: &mut Output,
    ) -> Result<()> {
        let (mut header, footer) = match self.to {
            Format::Export => (EXPORT_HEADER, ""),
            Format::Tiger => (TIGER_HEADER, TIGER_FOOTER),
            _ => ("", ""),
        };
        let mut dropped = BTreeSet::new();
        source.for_each(|entry| {
            let mut tree = entry.tree;
            if self.edges {
                tree = with_edge_labels(tree);
            }
            if self.binarise {
                tree = binarisation.binarise(tree);
            }
            if self.to == Format::Export {
                dropped.extend(tree.further_attributes().map(str::to_owned));
            }
            let lines = self
                .lines(&tree)
                .map_err(|cause| entry.origin.fault(cause))?;
            write!(output, "{}{lines}", std::mem::take(&mut header))?;
            Ok(output.flush()?)
        })?;
        if !dropped.is_empty() {
            let names = dropped.iter().join(", ");
            warnings().warn(format!(
                "export has no column for these attributes, which --to tiger keeps: {names}"
            ));
        }
        Ok(write!(output, "{header}{footer}")?)
    }

    /// The lines of a tree, or why the format cannot hold it.
    fn lines(&self, tree: &Tree) -> Result<String, String> {
        let mut lines = String::new();
        match self.to {
            Format::Export => write_export(tree, &mut lines),
            Format::Tiger => write_tiger(tree, &mut lines),
            Format::Discbracket => write_discbracket(tree, &mut lines),
            Format::Bracket => write_penn(tree, &mut lines)?,
            Format::Tokens => lines = tree.words(),
            Format::Wordpos => write_wordpos(tree, &mut lines)?,
            Format::Spans => unreachable!("targets are written as a trainer's trees are taken"),
        }
        if !lines.ends_with('\n') {
            lines.push('\n');
        }
        Ok(lines)
    }
}
