//! Cuts a file of brackets into *passages*: the lines of one tree, or a line with several.
//!
//! In a sound file, a passage ends where its brackets balance. In a damaged one, the layout keeps
//! one tree from taking others with it. A line that opens a bracket no further right than the
//! passage's first line did is a *possible start* of the next tree. It belongs to the open tree
//! only if that then closes, and if the lines up to there do not look like trees themselves.

use std::collections::VecDeque;
use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::io::{Fault, Line, Text};
use crate::treebank::format::comments::{BlockComments, is_comment, warn_if_tree};
use crate::treebank::format::limits::check_text_length;
use crate::treebank::tree::is_virtual_root;

/// The most lines that are looked at to decide where a tree ends.
const LOOKAHEAD: usize = 2000;
const NO_BREAK_SPACE: char = '\u{a0}';
/// How many lines at the start of a file show its dialect.
const PREVIEW: usize = 300;
const TAB_WIDTH: usize = 8;
/// The most labels of roots that are remembered.
const ROOT_LIMIT: usize = 1000;

pub(super) struct Passages {
    text: Text,
    /// Whether it is a regular file, so that looking at the next line never means waiting.
    is_regular: bool,
    block_comments: BlockComments,
    ahead: VecDeque<Row>,
    bytes_ahead: usize,
    /// What is wrong with the line after those.
    fault: Option<Fault>,
    /// How many passages have been started.
    count: usize,
    /// The labels with which passages have started.
    roots: FxHashSet<String>,
    /// Whether a sound tree has had further lines without indentation.
    is_unindented: bool,
    /// The indentation of the last passage, if no line has come since.
    last_indent: Option<usize>,
}

pub(super) enum Passage {
    Blank,
    /// All lines as one, under the number of the first.
    Lines(Line),
    /// Such lines that cannot be told apart as trees, and why.
    Damaged(Line, &'static str),
}

struct Row {
    line: Line,
    kind: Kind,
    indent: usize,
    balance: isize,
    /// The label of the bracket that it starts with.
    label: Option<String>,
    /// The two marks of a tree's first line that none of its other lines can have.
    has_first_token: bool,
    has_virtual_root: bool,
    follows_comment: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Blank,
    Comment,
    /// Between trees it is a comment, and within one its first word is a token such as `%`.
    CommentOrTokens,
    Brackets,
}

impl Passages {
    pub(super) fn new(text: Text, is_regular: bool) -> Self {
        Self {
            text,
            is_regular,
            block_comments: BlockComments::default(),
            ahead: VecDeque::new(),
            bytes_ahead: 0,
            fault: None,
            count: 0,
            roots: FxHashSet::default(),
            is_unindented: false,
            last_indent: None,
        }
    }

    /// The next lines without comments, as far as they can be had without waiting.
    pub(super) fn preview(&mut self) -> Result<String, Fault> {
        if self.is_regular {
            self.has_row(PREVIEW)?;
        }
        let rows = self.ahead.iter().filter(|row| row.kind == Kind::Brackets);
        Ok(rows.map(|row| &row.line.text).join("\n"))
    }

    pub(super) fn read(&mut self) -> Result<Option<Passage>, Fault> {
        while self.has_row(0)? {
            let last_indent = self.last_indent.take();
            let row = self.pop();
            match row.kind {
                Kind::Blank => return Ok(Some(Passage::Blank)),
                Kind::Comment | Kind::CommentOrTokens => {
                    warn_if_tree(&row.line, &self.text.warnings)
                }
                Kind::Brackets => return self.passage(row, last_indent).map(Some),
            }
        }
        Ok(None)
    }

    fn passage(&mut self, mut first: Row, last_indent: Option<usize>) -> Result<Passage, Fault> {
        self.count += 1;
        if self.roots.len() < ROOT_LIMIT {
            self.roots.extend(first.label.clone());
        }
        // From here on, `first` holds the text and the balance of the whole passage.
        first.balance = balance(without_remark(&first.line.text));
        let mut is_known_unclosed = false;
        let mut may_go_on = false;
        while first.balance > 0
            && let Some(next) = self.next_content()?
        {
            let row = &self.ahead[next];
            let mut last = next;
            if self.is_possible_start(row, &first) {
                if is_known_unclosed {
                    if next > 0 || self.looks_like_root(row) {
                        break;
                    }
                } else if let Some(end) = self.end(&first, next)? {
                    may_go_on = self.are_trees(&first, next..end + 1);
                    if may_go_on {
                        break;
                    }
                    self.is_unindented |= self.ahead[next].indent <= first.indent;
                    last = end;
                } else if self.is_unindented || (self.count == 1 && !first.line.text.contains(')'))
                {
                    // Without indentation, only the label shows where the next tree starts.
                    is_known_unclosed = true;
                    continue;
                } else {
                    break;
                }
            }
            self.append(&mut first, last + 1)?;
        }
        if first.balance < 0 {
            first.balance = balance(without_remark(&first.line.text));
        }
        // A tree that closes too early leaves indented lines, which are no trees of their own.
        let margin = last_indent.map_or(first.indent, |last| last.min(first.indent));
        let is_suspect = first.balance < 0 || first.label.is_none() || margin < first.indent;
        if first.balance <= 0 && (self.is_regular || is_suspect) {
            let count = self.leftover_rows(margin)?;
            self.append(&mut first, count)?;
        }
        self.last_indent = Some(first.indent);
        let cause = match first.balance {
            ..=-1 if first.label.is_some() => "it closes more brackets than it opens",
            1.. if may_go_on => {
                "a bracket is never closed; if the next lines are part of this tree, indent them"
            }
            _ => return Ok(Passage::Lines(first.line)),
        };
        Ok(Passage::Damaged(first.line, cause))
    }

    fn is_possible_start(&self, row: &Row, first: &Row) -> bool {
        row.label.is_some()
            && (row.indent <= first.indent || row.follows_comment)
            && (row.balance >= 0 || self.looks_like_root(row))
    }

    fn looks_like_root(&self, row: &Row) -> bool {
        let is_root = |label: &String| self.roots.contains(label);
        row.has_virtual_root || row.label.as_ref().is_some_and(is_root)
    }

    /// The row in which the open tree ends, if it goes on with the possible start at `next`.
    fn end(&mut self, first: &Row, next: usize) -> Result<Option<usize>, Fault> {
        let mut depth = first.balance;
        let mut end = next;
        while depth > 0 {
            if !self.has_row(end)? || first.opens_like(&self.ahead[end]) {
                return Ok(None);
            }
            depth += self.ahead[end].balance;
            end += 1;
        }
        Ok(Some(end - 1))
    }

    /// Whether the rows that would close a tree are rather trees, the last with a bracket too many.
    fn are_trees(&self, first: &Row, rows: Range<usize>) -> bool {
        let starts = self.ahead.range(rows);
        let starts = starts.filter(|row| row.label.is_some() && row.indent <= first.indent);
        let roots = starts.clone().filter(|row| self.looks_like_root(row));
        match roots.count() {
            _ if self.is_unindented => false,
            // Two trees have shown that this file has no such lines within a tree.
            1.. if self.count > 2 => true,
            count => first.line.text.contains(')') && 2 * count > starts.count(),
        }
    }

    /// How many rows follow to the right of `margin`, if they close more than they open.
    fn leftover_rows(&mut self, margin: usize) -> Result<usize, Fault> {
        let mut count = 0;
        let mut depth = 0;
        while self.has_row(count)?
            && let row = &self.ahead[count]
            && row.kind != Kind::Blank
            && (row.indent > margin || row.line.text.starts_with(')'))
        {
            depth += row.balance;
            count += 1;
        }
        Ok(if depth < 0 { count } else { 0 })
    }

    /// The next row that is neither blank nor a comment within a tree.
    fn next_content(&mut self) -> Result<Option<usize>, Fault> {
        let mut index = 0;
        while self.has_row(index)? {
            if !matches!(self.ahead[index].kind, Kind::Blank | Kind::Comment) {
                return Ok(Some(index));
            }
            index += 1;
        }
        Ok(None)
    }

    fn append(&mut self, passage: &mut Row, count: usize) -> Result<(), Fault> {
        for _ in 0..count {
            let row = self.pop();
            passage.balance += row.balance;
            passage.line.text.push('\n');
            if row.kind != Kind::Comment {
                passage.line.text += &row.line.text;
            } else if row.indent > 0 && !row.line.text.trim().is_empty() {
                self.text.warnings.warn(row.line.fault("this line is read as a comment within a tree; if it has tokens, join it to the line above"));
            }
        }
        let Line { file, number, text } = &passage.line;
        check_text_length(text.len()).map_err(|cause| Fault::new(file, cause).on_line(*number))
    }

    /// Reads up to the row at `index`, unless the file ends first or it is too far ahead.
    fn has_row(&mut self, index: usize) -> Result<bool, Fault> {
        while self.ahead.len() <= index.min(LOOKAHEAD)
            && check_text_length(self.bytes_ahead).is_ok()
        {
            let (mut line, had_comment) = match self.next_line() {
                Ok(Some(found)) => found,
                Ok(None) => break,
                // The trees before the fault are still to be read.
                Err(fault) if !self.ahead.is_empty() => {
                    self.fault = Some(fault);
                    break;
                }
                Err(fault) => return Err(fault),
            };
            if line.text.contains(NO_BREAK_SPACE) {
                line.text = with_plain_separators(&line.text);
            }
            self.bytes_ahead += line.text.len();
            let follows_comment = self.ahead.back().is_some_and(|row| {
                row.kind == Kind::Comment || (row.kind == Kind::Blank && row.follows_comment)
            });
            self.ahead
                .push_back(Row::new(line, had_comment, follows_comment));
        }
        Ok(index < self.ahead.len())
    }

    /// The next line, and whether a block comment has been cut from it.
    fn next_line(&mut self) -> Result<Option<(Line, bool)>, Fault> {
        if let Some(fault) = self.fault.take() {
            return Err(fault);
        }
        let Some(mut line) = self.text.next().transpose()? else {
            return self.block_comments.finish().map(|()| None);
        };
        let had_comment = self.block_comments.strip(&mut line)?;
        Ok(Some((line, had_comment)))
    }

    fn pop(&mut self) -> Row {
        let row = self.ahead.pop_front().expect("the row has been read");
        self.bytes_ahead -= row.line.text.len();
        row
    }
}

impl Row {
    fn new(line: Line, had_comment: bool, follows_comment: bool) -> Self {
        let text = line.text.trim_start();
        let margin = line.text[..line.text.len() - text.len()].bytes();
        let indent = margin
            .map(|space| if space == b'\t' { TAB_WIDTH } else { 1 })
            .sum();
        // The Penn Treebank has # for the pound sign, before a number.
        let remark = text.strip_prefix("# ").or(text.strip_prefix("// "));
        let is_prose = remark.is_some_and(|remark| remark.starts_with(char::is_alphabetic));
        let first_word = text.split([' ', '\t']).next().unwrap_or_default();
        let kind = match text {
            "" if had_comment => Kind::Comment,
            "" => Kind::Blank,
            _ if !is_comment(text) => Kind::Brackets,
            _ if first_word.contains(')') => Kind::CommentOrTokens,
            _ if indent > 0 && !is_prose => Kind::CommentOrTokens,
            _ => Kind::Comment,
        };
        let label = text
            .strip_prefix('(')
            .and_then(|rest| rest.trim_ascii_start().split([' ', '\t', '(', ')']).next());
        let is_flush = indent == 0 && label.is_some();
        Self {
            kind,
            indent,
            balance: match kind {
                Kind::Comment => 0,
                _ => balance(text),
            },
            label: label.map(str::to_owned),
            has_first_token: is_flush && text.contains(" 0="),
            has_virtual_root: is_flush
                && label.is_some_and(|label| label.is_empty() || is_virtual_root(label)),
            follows_comment,
            line,
        }
    }

    fn opens_like(&self, other: &Self) -> bool {
        (self.has_first_token && other.has_first_token)
            || (self.has_virtual_root && other.has_virtual_root)
    }
}

/// Text from a web page may have no-break spaces for spaces. One stays only within a token, and on
/// a line that has plain spaces too.
fn with_plain_separators(line: &str) -> String {
    let has_spaces = line.contains([' ', '\t']);
    let mut last_separator = ')';
    let plain = |(offset, character): (usize, char)| {
        let after = &line[offset + character.len_utf8()..];
        let is_in_token = has_spaces
            && matches!(last_separator, ' ' | '\t')
            && !after.starts_with(['(', NO_BREAK_SPACE]);
        let character = match character {
            NO_BREAK_SPACE if !is_in_token => ' ',
            _ => character,
        };
        if matches!(character, '(' | ')' | ' ' | '\t') {
            last_separator = character;
        }
        character
    };
    line.char_indices().map(plain).collect()
}

/// How many more brackets `text` opens than it closes.
fn balance(text: &str) -> isize {
    text.bytes().map(step).sum()
}

fn step(byte: u8) -> isize {
    isize::from(byte == b'(') - isize::from(byte == b')')
}

/// Splits `text` after the bracket that closes the one it starts with.
pub(super) fn split_after_tree(text: &str) -> Option<(&str, &str)> {
    let mut depth = 0;
    let end = text.bytes().position(|byte| {
        depth += step(byte);
        depth <= 0 && !byte.is_ascii_whitespace()
    })?;
    (text.as_bytes()[end] == b')').then(|| text.split_at(end + 1))
}

/// A text without the comment or the sentence that follows its tree on the last line, whose brackets do not count.
fn without_remark(line: &str) -> &str {
    let Some((tree, rest)) = split_after_tree(line) else {
        return line;
    };
    let last_token = tree.trim_end_matches(')').rsplit(' ').next();
    let is_position = last_token.is_some_and(|token| token.parse::<usize>().is_ok());
    let is_remark = is_comment(rest) || (is_position && rest.starts_with('\t'));
    if is_remark && !rest.contains('\n') {
        tree
    } else {
        line
    }
}
