//! What `tree-convert`, `tree-draw`, `tree-eval` and `mcfg-induce` do. Each job starts from a
//! [`Treebank`], and its options have the names of the tools' flags.
//!
//! ```
//! use mdyck::trees::{InduceOptions, OutputFormat, Parameters, Treebank, WriteOptions};
//! use mdyck::{Parser, Representation};
//!
//! let text = "(S (NP (N she)) (VP (V sleeps)))\n(S (NP (D the) (N cat)) (VP (V purrs)))";
//! let grammar = Treebank::from_text(text).induce(&InduceOptions::default())?;
//! let representation = Representation::new(&grammar);
//! let parse = Parser::new(&representation).parse("the cat sleeps").next().unwrap()?;
//!
//! let gold = Treebank::from_text("(S (NP (D the) (N cat)) (VP (V sleeps)))");
//! let parses = Treebank::from_trees([parse.to_tree()]);
//! let evaluation = gold.evaluate(parses, &Parameters::default())?;
//! assert_eq!(evaluation.all.brackets.f1, 100.0);
//!
//! let mut short = Treebank::from_text(text);
//! short.selection.max_length = Some(2);
//! let mut options = WriteOptions::default();
//! options.to = OutputFormat::Wordpos;
//! let mut output = Vec::new();
//! short.write(&options, &mut output)?;
//! assert_eq!(output, b"she/N sleeps/V\n");
//! # anyhow::Ok(())
//! ```

// Writing is here, and not with the other jobs, since one of its formats is the scorer's.

use std::collections::BTreeSet;
use std::io::Write;

use anyhow::Result;
use itertools::Itertools;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::bad_option::BadOption;
use crate::scorer::write_targets;
pub use crate::treebank::{
    Binarisation, Cleaning, DrawOptions, EdgeScores, Evaluation, Fold, GapRemoval, HeadRules,
    InduceOptions, InputFormat, LeafForm, LexiconModel, OracleScores, Parameters, Parseval,
    Punctuation, ReadOptions, Refinement, Scores, Selection, Treebank,
};
use crate::treebank::{
    Constituent, EXPORT_HEADER, TIGER_FOOTER, TIGER_HEADER, Tree, export_lines, penn_brackets,
    tiger_lines, with_edge_labels,
};

/// A format in which trees are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum OutputFormat {
    /// NeGra export format 4, with lemmas, morphology, edge labels and secondary edges
    Export,
    /// A tree a line, each token with its position, as in (N 0=dog)
    #[default]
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

/// How trees are written.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The format.
    pub to: OutputFormat,
    /// Whether each edge label is appended to the label below it, as in `NP-SBJ`. Only for brackets.
    pub edges: bool,
    /// Whether the trees are refined and binarised. Not for [`OutputFormat::Spans`].
    pub binarise: bool,
    /// How they are. [`OutputFormat::Spans`] takes only its head rules.
    pub binarisation: Binarisation,
}

impl WriteOptions {
    pub(crate) fn check(&self) -> Result<(), BadOption> {
        self.binarisation.check()?;
        BadOption::refuse(match self.to {
            OutputFormat::Spans if self.binarise => {
                Some("--to spans binarises in its own way; leave out --binarise")
            }
            OutputFormat::Bracket | OutputFormat::Discbracket => None,
            _ => self
                .edges
                .then_some("--edges is for --to bracket and --to discbracket"),
        })
    }
}

impl Treebank {
    /// Writes each tree as soon as it is read, as `tree-convert` does. One that the format cannot
    /// hold is a bad tree.
    pub fn write(self, options: &WriteOptions, mut output: impl Write) -> Result<()> {
        options.check()?;
        let (mut header, footer) = match options.to {
            OutputFormat::Export => (EXPORT_HEADER, ""),
            OutputFormat::Tiger => (TIGER_HEADER, TIGER_FOOTER),
            OutputFormat::Spans => return self.write_spans(options, output),
            _ => ("", ""),
        };
        let warnings = self.reading.warnings.clone();
        let mut dropped = BTreeSet::new();
        self.for_each(|entry| {
            let mut tree = entry.tree;
            if options.edges {
                tree = with_edge_labels(tree);
            }
            if options.binarise {
                tree = options.binarisation.binarise(tree);
            }
            if options.to == OutputFormat::Export {
                dropped.extend(tree.further_attributes().map(str::to_owned));
            }
            let lines = lines(&tree, options.to)?;
            write!(output, "{}{lines}", std::mem::take(&mut header))?;
            Ok(output.flush()?)
        })?;
        if !dropped.is_empty() {
            let names = dropped.iter().join(", ");
            warnings.warn(format!(
                "export has no column for these attributes, which --to tiger keeps: {names}"
            ));
        }
        write!(output, "{header}{footer}")?;
        Ok(output.flush()?)
    }

    fn write_spans(self, options: &WriteOptions, mut output: impl Write) -> Result<()> {
        let binarisation = Binarisation::bare(options.binarisation.head_rules.clone());
        self.for_training(|tree| {
            write_targets(tree, &binarisation, &mut output)?;
            Ok(output.flush()?)
        })
    }
}

/// The lines of a tree, or why the format cannot hold it.
fn lines(tree: &Tree, format: OutputFormat) -> Result<String, String> {
    Ok(match format {
        OutputFormat::Export => export_lines(tree),
        OutputFormat::Tiger => tiger_lines(tree),
        OutputFormat::Discbracket => format!("{tree}\n"),
        OutputFormat::Bracket => penn_brackets(tree)? + "\n",
        OutputFormat::Tokens => tree.words() + "\n",
        OutputFormat::Wordpos => {
            let words: Vec<String> = tree.sentence().map(tagged_word).try_collect()?;
            words.join(" ") + "\n"
        }
        OutputFormat::Spans => unreachable!("targets are written as a trainer's trees are taken"),
    })
}

/// A token as the parser reads it with its tag.
fn tagged_word(terminal: &Constituent) -> Result<String, String> {
    let (word, tag) = (terminal.plain_word(), &terminal.label);
    if tag.is_empty() {
        Err(format!("the token {word} has no tag; use --to tokens"))
    } else if tag.contains(|character: char| character == '/' || character.is_whitespace()) {
        Err(format!(
            "word/TAG cannot hold the tag {tag}, with its slash or space; use --to tokens"
        ))
    } else {
        Ok(format!("{word}/{tag}"))
    }
}
