//! Reads the trees in a file of brackets. A tree may take several lines, and a line may hold
//! several trees, or a comment after its tree.

use super::census::LeafForm;
use super::leaves::Dialect;
use super::parse::Bracketing;
use super::passages::{Passage, Passages, split_after_tree};
use crate::io::{Fault, Line, Text};
use crate::treebank::builder::TreeBuilder;
use crate::treebank::format::comments::is_comment;
use crate::treebank::format::detect::InputFormat;
use crate::treebank::format::entry::{Details, Part, RawTree, Reader, fault_on};

pub(crate) struct BracketReader {
    passages: Passages,
    /// The notation that the user asked for.
    demanded: Option<InputFormat>,
    /// The notation of the last tree, which settles a tree whose tokens do not.
    usual: Option<InputFormat>,
    dialect: Dialect,
    /// How many of the next trees the dialect has seen already.
    previewed: usize,
    /// A passage of which trees are left, and the offset of the next one, whose line it has.
    unread: Option<(Line, usize)>,
}

impl BracketReader {
    /// `is_regular` says that `text` is a regular file, and no pipe.
    pub(crate) fn new(
        text: Text,
        is_regular: bool,
        demanded: Option<InputFormat>,
        leaves: Option<LeafForm>,
    ) -> Result<Self, Fault> {
        let mut reader = Self {
            passages: Passages::new(text, is_regular),
            demanded,
            usual: None,
            dialect: Dialect::new(leaves),
            previewed: 0,
            unread: None,
        };
        // The dialect learns from the first trees before any is read.
        let text = reader.passages.preview()?;
        let mut rest = text.as_str();
        while let Ok(tree) = Bracketing::parse(rest) {
            if tree.notation() != Some(InputFormat::Discbracket) {
                reader.dialect.learn(&tree, false);
                reader.previewed += 1;
            }
            rest = tree.rest;
        }
        Ok(reader)
    }

    /// Reads the tree at `offset`, and keeps the passage if other trees follow.
    fn next_tree(&mut self, mut passage: Line, offset: usize) -> RawTree {
        let text = &passage.text[offset..];
        let mut details = Details {
            is_alternative: Some(false),
            ..Details::default()
        };
        let mut sequel = split_after_tree(text).map_or("", |(_, rest)| rest.trim_ascii_start());
        let builder = self.parse(text, &mut sequel, &mut details);
        if !sequel.starts_with('(') {
            sequel = "";
        }
        let own = &text[..text.len() - sequel.len()];
        let mut raw = raw_tree(passage.number, own, builder);
        raw.details = details;
        if !sequel.is_empty() {
            let offset = offset + own.len();
            passage.number += own.matches('\n').count();
            self.unread = Some((passage, offset));
        }
        raw
    }

    /// The first tree of `text`. Empties `sequel`, the text after it, if that is its sentence.
    fn parse(
        &mut self,
        text: &str,
        sequel: &mut &str,
        details: &mut Details,
    ) -> Result<TreeBuilder, String> {
        let tree = Bracketing::parse(text)?;
        details.has_unlabelled_root = tree.elements[0].text.is_empty();
        if self.demanded != Some(InputFormat::Bracket)
            && let Some(words) = tree.sentence()
        {
            *sequel = "";
            return tree.with_sentence(&words);
        }
        let is_remark = || {
            let is_marked = is_comment(tree.rest) || sequel.starts_with("/*");
            (is_marked || !tree.rest.starts_with(' ')) && !tree.rest.contains('\n')
        };
        if !sequel.starts_with('(') && sequel.contains('(') && !is_remark() {
            return Err("text stands between it and the next bracket".into());
        }
        self.usual = self.demanded.or(tree.notation()).or(self.usual);
        let is_discbracket = |notation| notation == InputFormat::Discbracket;
        if self.usual.map_or(tree.has_tokens(), is_discbracket) {
            return tree.with_positions();
        }
        details.guess = self.dialect.learn(&tree, self.previewed > 0);
        self.previewed = self.previewed.saturating_sub(1);
        details.id = self.dialect.id(&tree)?;
        self.dialect.nodes(&tree)
    }
}

impl Reader for BracketReader {
    fn read(&mut self) -> Result<Option<Part>, Fault> {
        let raw = match self.unread.take() {
            Some((passage, offset)) => self.next_tree(passage, offset),
            None => match self.passages.read()? {
                None => return Ok(None),
                Some(Passage::Blank) => return Ok(Some(Part::BlankLine)),
                Some(Passage::Lines(lines)) => self.next_tree(lines, 0),
                Some(Passage::Damaged(lines, cause)) => {
                    raw_tree(lines.number, &lines.text, Err(cause.into()))
                }
            },
        };
        Ok(Some(Part::Tree(raw.into())))
    }
}

/// The tree that was made of `text`, which starts on `line`.
fn raw_tree(line: usize, text: &str, builder: Result<TreeBuilder, String>) -> RawTree {
    let last = line + text.trim_end().matches('\n').count();
    let first = text.lines().next().unwrap_or_default();
    let fault = |cause| fault_on(line, cause).showing(first, None);
    RawTree::new(None, line..=last, builder.map_err(fault))
}
