//! The flags that the treebank tools share.

use std::ops::Range;
use std::path::PathBuf;

use clap::{Args, ValueHint, value_parser};

use super::value_enum;
use crate::cli::EncodingFlag;
use crate::io::{Decoding, Fault, Input};
use crate::trees::{
    Binarisation, Fold, GapRemoval, HeadRules, InputFormat, LeafForm, LexiconModel, OutputFormat,
    Punctuation, Refinement, Selection, Treebank,
};

value_enum!(
    GapRemoval,
    InputFormat,
    LeafForm,
    LexiconModel,
    OutputFormat,
    Punctuation,
    Refinement
);

#[derive(Args, Clone, Copy, Debug)]
pub(crate) struct ReadFlags {
    /// What the innermost Penn brackets hold, which is otherwise told from the first trees
    #[arg(long, value_name = "FORM")]
    leaves: Option<LeafForm>,
    #[command(flatten)]
    encoding: EncodingFlag,
}

impl ReadFlags {
    pub(crate) fn treebank(self, paths: impl IntoIterator<Item = PathBuf>) -> Treebank {
        let mut treebank = Treebank::open(paths);
        let Decoding { encoding, warnings } = self.encoding.decoding();
        treebank.reading.leaves = self.leaves;
        treebank.reading.encoding = encoding;
        treebank.reading.warnings = warnings;
        treebank
    }
}

#[derive(Args, Clone, Debug)]
pub(crate) struct SourceFlags {
    /// Files of trees, or folders of them; by default standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    files: Vec<PathBuf>,
    /// The format of the input, which is otherwise told from the content
    #[arg(long, value_name = "FORMAT")]
    from: Option<InputFormat>,
    #[command(flatten)]
    pub(crate) reading: ReadFlags,
    /// Warn of a bad tree and go on, instead of stopping
    #[arg(long)]
    skip_bad: bool,
    /// Take only these trees, counted from 1: such as 7, 1-100 or 101-
    #[arg(long, value_name = "FIRST-LAST", value_parser = parse_range)]
    range: Option<Range<usize>>,
    /// Cut the input into N consecutive parts, and take only part I, counted from 1
    #[arg(long, value_name = "I/N")]
    fold: Option<Fold>,
    /// Take all but the trees of --fold I/N
    #[arg(long, value_name = "I/N")]
    except_fold: Option<Fold>,
    /// Take only trees with at least N tokens, not counting those that are removed
    #[arg(long, value_name = "N")]
    min_length: Option<usize>,
    /// Take only trees with at most N tokens, not counting those that are removed
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
    /// What to do with punctuation; it is moved for a grammar or a scorer, and otherwise kept
    #[arg(long, value_name = "HOW")]
    punctuation: Option<Punctuation>,
    /// Remove traces, and cut labels such as NP-SBJ-1 into category and edge label
    #[arg(long)]
    remove_traces: bool,
    /// Leave no phrase with a gap, so that plain brackets can show the tree; moves punctuation by default
    #[arg(long, value_name = "HOW")]
    continuous: Option<GapRemoval>,
}

impl SourceFlags {
    pub(crate) fn treebank(&self) -> Treebank {
        let stdin = self.files.is_empty().then(|| "-".into());
        let mut treebank = self
            .reading
            .treebank(self.files.iter().cloned().chain(stdin));
        treebank.reading.from = self.from;
        treebank.reading.skip_bad = self.skip_bad;
        treebank.selection = Selection {
            range: self.range.clone(),
            fold: self.fold,
            except_fold: self.except_fold,
            min_length: self.min_length,
            max_length: self.max_length,
        };
        treebank.cleaning.remove_traces = self.remove_traces;
        treebank.cleaning.punctuation = self.punctuation;
        treebank.cleaning.continuous = self.continuous;
        treebank
    }
}

fn parse_range(text: &str) -> Result<Range<usize>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.parse::<usize>(), last.parse()) {
        (Ok(first @ 1..), _) if last.is_empty() => Ok(first - 1..usize::MAX),
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first - 1..last),
        _ => Err("expected N, FIRST-LAST or FIRST-, counted from 1, such as 1-100"),
    }
}

#[derive(Args, Clone, Debug)]
pub(crate) struct MarkovFlags {
    /// Let a binarisation node remember its H outermost children, and their side of the head
    #[arg(long, value_name = "H", default_value_t = 1, value_parser = value_parser!(u16).range(..=1000))]
    horizontal: u16,
    /// Let a phrase remember V categories: its own, and those of V-1 ancestors; from 2 on, a tag remembers its parent
    #[arg(long, value_name = "V", default_value_t = 2, value_parser = value_parser!(u16).range(1..=1000))]
    vertical: u16,
    /// Refine labels by these annotations, separated by commas
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    refine: Vec<Refinement>,
}

impl MarkovFlags {
    pub(crate) fn binarisation(&self) -> Binarisation {
        Binarisation {
            horizontal: self.horizontal.into(),
            vertical: self.vertical.into(),
            refine: self.refine.clone(),
            ..Binarisation::default()
        }
    }
}

#[derive(Args, Clone, Debug)]
pub(crate) struct HeadFlag {
    /// Find heads by the rules in FILE first, and only then by edge labels such as HD
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    head_rules: Option<PathBuf>,
}

impl HeadFlag {
    pub(crate) fn is_given(&self) -> bool {
        self.head_rules.is_some()
    }

    /// The file is decoded as the trees are.
    pub(crate) fn rules(&self, treebank: &Treebank) -> Result<HeadRules, Fault> {
        match &self.head_rules {
            Some(path) => HeadRules::read(treebank.reading.decode(Input::open(Some(path))?)?),
            None => Ok(HeadRules::default()),
        }
    }
}
