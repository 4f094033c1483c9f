//! Finds the trees in a file of brackets. A tree may take several lines, and a line may hold
//! several trees, or a comment after its tree.

use super::Notation;
use super::parse::Bracketing;
use crate::io::{Fault, Line, Text};
use crate::treebank::builder::TreeBuilder;
use crate::treebank::format::limits::check_text_length;
use crate::treebank::format::{Flaw, RawTree, Reader};
use crate::treebank::tree::is_virtual_root;

pub(crate) struct BracketReader {
    text: Text,
    /// The notation that the user asked for.
    demanded: Option<Notation>,
    /// The notation of the last tree, which settles a tree whose tokens disagree.
    usual: Notation,
    /// Lines whose brackets balance, if the file is sound, under the number of the first.
    passage: Option<Line>,
    /// How much of the passage has been read.
    offset: usize,
}

impl BracketReader {
    pub(crate) fn new(text: Text, demanded: Option<Notation>) -> Self {
        Self {
            text,
            demanded,
            usual: Notation::Discbracket,
            passage: None,
            offset: 0,
        }
    }

    /// The next lines up to where their brackets balance, or up to where another tree starts.
    fn read_passage(&mut self) -> Result<Option<Line>, Fault> {
        let is_content =
            |line: &Result<Line, Fault>| !line.as_ref().is_ok_and(|line| is_filler(&line.text));
        let Some(mut passage) = self.text.find(is_content).transpose()? else {
            return Ok(None);
        };
        let opening = Opening::of(&passage.text);
        let mut depth = balance(&passage.text);
        while depth > 0
            && let Some(line) = self.text.peek_line(0)?
            && !opening.is_repeated_by(&line.text)
        {
            depth += balance(&line.text);
            passage.text.extend(["\n", &line.text]);
            check_text_length(passage.text.len())
                .map_err(|cause| Fault::new(&passage.file, cause).on_line(passage.number))?;
            self.text.next();
        }
        Ok(Some(passage))
    }

    /// The first tree of `text`, and the trees that follow it.
    fn parse<'a>(&mut self, text: &'a str) -> Result<(TreeBuilder, &'a str), String> {
        let bracketing = Bracketing::parse(text)?;
        if self.demanded != Some(Notation::Penn) && bracketing.precedes_its_sentence() {
            return Ok((bracketing.into_builder_with_sentence()?, ""));
        }
        let rest = bracketing.rest.trim_ascii_start();
        let has_sequel = rest.starts_with('(');
        let is_checked = self.offset > 0 && has_sequel;
        if !is_checked && balance(rest) < 0 {
            return Err("it closes more brackets than it opens".into());
        }
        let is_comment = !bracketing.rest.starts_with(' ') || !rest.contains('(');
        if !has_sequel && !is_comment {
            return Err("text stands between it and the next bracket".into());
        }
        self.usual = self
            .demanded
            .or(bracketing.notation())
            .unwrap_or(self.usual);
        Ok((
            bracketing.into_builder(self.usual)?,
            if has_sequel { rest } else { "" },
        ))
    }
}

impl Reader for BracketReader {
    fn read(&mut self) -> Result<Option<RawTree>, Fault> {
        if self.passage.is_none() {
            self.passage = self.read_passage()?;
            self.offset = 0;
        }
        let Some(mut passage) = self.passage.take() else {
            return Ok(None);
        };
        let (line, text) = (passage.number, &passage.text[self.offset..]);
        let builder = match self.parse(text) {
            Ok((builder, rest)) => {
                if !rest.is_empty() {
                    passage.number += text[..text.len() - rest.len()].matches('\n').count();
                    self.offset = passage.text.len() - rest.len();
                    self.passage = Some(passage);
                }
                Ok(builder)
            }
            Err(cause) => {
                Err(Flaw::new(line, cause).showing(text.lines().next().unwrap_or_default()))
            }
        };
        Ok(Some(RawTree::new(None, line, builder)))
    }
}

/// An empty line, or one of the notices at the top of the Penn Treebank's files.
fn is_filler(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with("*x*")
}

/// How many more brackets `text` opens than it closes.
fn balance(text: &str) -> isize {
    text.bytes()
        .map(|byte| isize::from(byte == b'(') - isize::from(byte == b')'))
        .sum()
}

/// The marks of a tree's first line that none of its other lines can have. They keep a tree that
/// lacks a bracket from swallowing the trees after it.
struct Opening {
    has_first_token: bool,
    has_virtual_root: bool,
}

impl Opening {
    fn of(line: &str) -> Self {
        let label = line.strip_prefix('(').and_then(|rest| {
            let rest = rest.trim_ascii_start();
            Some(&rest[..rest.find([' ', '\t', '('])?])
        });
        Self {
            has_first_token: label.is_some()
                && line
                    .split_ascii_whitespace()
                    .any(|item| item.starts_with("0=")),
            has_virtual_root: label.is_some_and(|label| label.is_empty() || is_virtual_root(label)),
        }
    }

    fn is_repeated_by(&self, line: &str) -> bool {
        let other = Self::of(line);
        (self.has_first_token && other.has_first_token)
            || (self.has_virtual_root && other.has_virtual_root)
    }
}
