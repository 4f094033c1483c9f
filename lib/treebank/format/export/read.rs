//! Reads export format 3 or 4.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::row::{COMMENT, NO_ROOT_NOTE, ROOT_NOTE, Row, Version, phrase_number};
use crate::io::{Fault, Line, Text};
use crate::treebank::builder::TreeBuilder;
use crate::treebank::format::entry::{Part, RawTree, Reader};
use crate::treebank::format::escape::Escapes;
use crate::treebank::format::limits::{check_node_count, check_text_length};
use crate::treebank::tree::{Constituent, DEFAULT_ROOT, NodeId, SecondaryEdge};
use crate::warnings::Warnings;

pub(crate) struct ExportReader {
    text: Text,
    /// What `#FORMAT` said, or what the last tree was in.
    version: Version,
}

impl ExportReader {
    pub(crate) fn new(text: Text) -> Self {
        Self {
            text,
            version: Version::Four,
        }
    }

    /// Passes over comments and the header, up to a line that belongs to a tree.
    fn first_line(&mut self) -> Result<Option<Line>, Fault> {
        while let Some(line) = self.text.next().transpose()? {
            match (field(&line, 0), field(&line, 1)) {
                ("#FORMAT", "3") => self.version = Version::Three,
                ("#FORMAT", "4") => self.version = Version::Four,
                ("#FORMAT", _) => return Err(line.fault("only formats 3 and 4 are known")),
                ("#BOT", _) => self.skip_table(&line)?,
                (first, _) if is_remark(first) => {}
                _ if is_filler(&line) => {}
                _ => return Ok(Some(line)),
            }
        }
        Ok(None)
    }

    fn skip_table(&mut self, start: &Line) -> Result<(), Fault> {
        for line in &mut self.text {
            match field(&line?, 0) {
                "#EOT" => return Ok(()),
                "#BOS" => break,
                _ => {}
            }
        }
        Err(start.fault("this table has no #EOT"))
    }

    /// The lines of the nodes, and the `#EOS` if one comes before the next tree.
    fn body(&mut self, start: &Line) -> Result<(Vec<Line>, Option<Line>), Fault> {
        let mut lines = Vec::new();
        let mut bytes = 0;
        let is_in_tree = |line: &Line| field(line, 0) != "#BOS";
        while self.text.peek_line(0)?.is_some_and(is_in_tree)
            && let Some(line) = self.text.next().transpose()?
        {
            bytes += line.text.len();
            check_text_length(bytes).map_err(|cause| start.fault(cause))?;
            if field(&line, 0) == "#EOS" {
                return Ok((lines, Some(line)));
            } else if !is_filler(&line) && check_node_count(lines.len()).is_ok() {
                lines.push(line);
            }
        }
        Ok((lines, None))
    }

    fn builder(
        &mut self,
        start: &Line,
        lines: &[Line],
        end: Option<&Line>,
    ) -> Result<TreeBuilder, Fault> {
        if field(start, 0) != "#BOS" {
            return Err(start.fault("expected #BOS"));
        }
        let end = end.ok_or_else(|| start.fault("it has no #EOS; is the file cut short?"))?;
        if !["", COMMENT, field(start, 1)].contains(&field(end, 1)) {
            return Err(end.fault("it ends with the #EOS of another tree"));
        }
        check_node_count(lines.len()).map_err(|cause| start.fault(cause))?;
        let mut rows = self.rows(lines)?;
        number_phrases(&mut rows);
        check_lookalikes(&rows, &self.text.warnings)?;
        link(rows, root_label(start))
    }

    /// Changes to the other version if more of the lines are in that one.
    fn rows<'a>(&mut self, lines: &'a [Line]) -> Result<Vec<Row<'a>>, Fault> {
        let rows = |version| lines.iter().map(move |line| Row::parse(line, version));
        rows(self.version).try_collect().or_else(|_: Fault| {
            let fitting = |version| rows(version).flatten().count();
            let other = match self.version {
                Version::Three => Version::Four,
                Version::Four => Version::Three,
            };
            if fitting(other) > fitting(self.version) {
                self.version = other;
            }
            rows(self.version).collect()
        })
    }
}

impl Reader for ExportReader {
    fn read(&mut self) -> Result<Option<Part>, Fault> {
        let Some(start) = self.first_line()? else {
            return Ok(None);
        };
        let (lines, end) = self.body(&start)?;
        let builder = self.builder(&start, &lines, end.as_ref());
        let id = match (field(&start, 0), field(&start, 1)) {
            ("#BOS", id) if !id.is_empty() && id != COMMENT => Some(Escapes::EXPORT.unescape(id)),
            _ => None,
        };
        let last = end.as_ref().or(lines.last()).unwrap_or(&start).number;
        let raw = RawTree::new(id, start.number..=last, builder);
        Ok(Some(Part::Tree(raw.into())))
    }
}

fn field(line: &Line, index: usize) -> &str {
    let mut fields = line.text.split_ascii_whitespace();
    fields.nth(index).unwrap_or_default()
}

/// Whether the first field of a line between trees starts a comment with `#`.
fn is_remark(first: &str) -> bool {
    first.starts_with('#') && !first.starts_with("#BOS") && !first.starts_with("#EOS")
}

fn is_filler(line: &Line) -> bool {
    let first = field(line, 0);
    first.is_empty() || first.starts_with(COMMENT)
}

/// The label of node 0, or `None` if its only child is the root.
fn root_label(start: &Line) -> Option<&str> {
    match (field(start, 2), field(start, 3)) {
        (COMMENT, NO_ROOT_NOTE) => None,
        (COMMENT, note) => note.strip_prefix(ROOT_NOTE).or(Some(DEFAULT_ROOT)),
        _ => Some(DEFAULT_ROOT),
    }
}

/// Numbers each row that is a phrase. A word may look like a number, as `#500` does. It is
/// a word if a later row has that number, or if it is nobody's parent.
fn number_phrases(rows: &mut [Row]) {
    let mut parents: FxHashSet<usize> = rows.iter().map(|row| row.parent).collect();
    for row in rows.iter_mut().rev() {
        let is_phrase = |number: &usize| parents.remove(number) || row.is_meant_empty;
        row.number = phrase_number(row.name).filter(is_phrase);
    }
}

fn link(rows: Vec<Row>, root: Option<&str>) -> Result<TreeBuilder, Fault> {
    let mut builder = TreeBuilder::default();
    let virtual_root = builder.add(None, Constituent::phrase(root.unwrap_or(DEFAULT_ROOT)));
    let ids = NodeId::all(rows.len() + 1).skip(1);
    let numbered = |(row, id): (&Row, _)| Some((row.number?, id));
    let mut phrases: FxHashMap<_, _> = rows.iter().zip(ids).filter_map(numbered).collect();
    phrases.insert(0, virtual_root);
    let mut positions = 0..;
    for mut row in rows {
        let phrase = |number| {
            let missing = || row.line.fault(format!("there is no phrase #{number}"));
            phrases.get(&number).copied().ok_or_else(missing)
        };
        if row.number.is_none() {
            let position = positions.next().unwrap_or_default();
            row.node.token = Constituent::token(position, Escapes::EXPORT.unescape(row.name)).token;
        }
        for (label, number) in row.secondary_parents {
            let edge = phrase(number).map(|parent| SecondaryEdge { label, parent })?;
            row.node.secondary_edges.push(edge);
        }
        builder.add(Some(phrase(row.parent)?), row.node);
    }
    if root.is_none() {
        builder.drop_unary_root();
    }
    Ok(builder)
}

/// Refuses a row that looks like a phrase and is none, unless it stands among the words.
fn check_lookalikes(rows: &[Row], warnings: &Warnings) -> Result<(), Fault> {
    let first_phrase = rows.iter().take_while(|row| row.number.is_none()).count();
    let is_plain_word = |row: &Row| phrase_number(row.name).is_none();
    let last_plain_word = rows.iter().rposition(is_plain_word);
    for (index, row @ Row { line, name, .. }) in rows.iter().enumerate() {
        if row.number.is_some() || is_plain_word(row) {
            continue;
        }
        if index > first_phrase {
            return Err(line.fault(format!(
                "the phrase {name} has no children, or its number is used twice"
            )));
        } else if Some(index) > last_plain_word && row.node.lemma.is_empty() {
            warnings.warn(line.fault(format!(
                "{name} is read as a word, since it cannot be a phrase with children"
            )));
        }
    }
    Ok(())
}
