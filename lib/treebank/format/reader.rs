//! The trees of one file, in whatever format.
//!
//! Two things can go wrong. A *bad tree* leaves the reader able to go on with the next one; a
//! fault of the file ends the reading.

use std::fmt::Display;
use std::sync::Arc;

use clap::ValueEnum;

use super::bracket::{BracketReader, Notation};
use super::export::ExportReader;
use super::limits::check_block_count;
use super::records::RecordReader;
use super::xml::XmlReader;
use crate::io::{Fault, Line, Text};
use crate::treebank::draft::TreeBuilder;
use crate::treebank::tree::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum InputFormat {
    /// NeGra export format 3 or 4
    Export,
    /// Brackets in which each token has its position, as in (N 0=dog)
    Discbracket,
    /// Penn Treebank brackets
    Bracket,
    /// TIGER-XML
    Tiger,
    /// Alpino XML
    Alpino,
    /// The JSON lines of cs-parse
    Jsonl,
}

/// A tree, and where it was found.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) tree: Tree,
    pub(crate) file: Arc<str>,
    pub(crate) line: usize,
    /// Whether it is a further parse of the sentence before it.
    pub(crate) is_alternative: bool,
    /// Whether the parser marked it as repaired.
    pub(crate) is_fallback: bool,
}

pub(crate) struct TreeFile {
    name: Arc<str>,
    reader: Box<dyn Reader>,
    last_id: Option<String>,
}

pub(super) trait Reader {
    fn read(&mut self) -> Result<Option<Reading>, Fault>;
}

/// What a reader has made of one tree.
pub(super) struct Reading {
    id: Option<String>,
    line: usize,
    draft: Result<TreeBuilder, Flaw>,
    /// `None` if only a repeated id can tell.
    pub(super) is_alternative: Option<bool>,
    pub(super) is_fallback: bool,
}

/// What makes a tree bad.
pub(super) struct Flaw {
    line: usize,
    cause: String,
    excerpt: String,
}

impl Entry {
    /// A fault of this tree, which names it.
    pub(crate) fn fault(&self, cause: impl Display) -> Fault {
        Flaw::new(self.line, cause).into_fault(&self.file, &self.tree.id)
    }
}

impl TreeFile {
    /// Reads `text` as `format`, or as what its first line shows.
    pub(crate) fn new(mut text: Text, format: Option<InputFormat>) -> Result<Self, Fault> {
        let name = Arc::clone(text.name());
        let notation = match format {
            Some(InputFormat::Bracket) => Some(Notation::Penn),
            Some(InputFormat::Discbracket) => Some(Notation::Discbracket),
            _ => None,
        };
        let reader: Box<dyn Reader> = match format.map_or_else(|| detect(&mut text), Ok)? {
            InputFormat::Export => Box::new(ExportReader::new(text)),
            InputFormat::Bracket | InputFormat::Discbracket => {
                Box::new(BracketReader::new(text, notation))
            }
            InputFormat::Tiger | InputFormat::Alpino => Box::new(XmlReader::new(text)),
            InputFormat::Jsonl => Box::new(RecordReader::new(text)),
        };
        Ok(Self {
            name,
            reader,
            last_id: None,
        })
    }

    /// The next tree, or what makes it bad. It is called `number` unless it has an id.
    pub(crate) fn read(&mut self, number: usize) -> Result<Option<Result<Entry, Fault>>, Fault> {
        let Some(reading) = self.reader.read()? else {
            return Ok(None);
        };
        let repeats_id = reading.id.is_some() && reading.id == self.last_id;
        self.last_id.clone_from(&reading.id);
        let id = reading.id.unwrap_or_else(|| number.to_string());
        let tree = reading.draft.and_then(|draft| {
            let tree = draft
                .finish(&id)
                .map_err(|defect| Flaw::new(reading.line, defect))?;
            check(&tree).map_err(|cause| Flaw::new(reading.line, cause))?;
            Ok(tree)
        });
        Ok(Some(match tree {
            Ok(tree) => Ok(Entry {
                tree,
                file: Arc::clone(&self.name),
                line: reading.line,
                is_alternative: reading.is_alternative.unwrap_or(repeats_id),
                is_fallback: reading.is_fallback,
            }),
            Err(flaw) => Err(flaw.into_fault(&self.name, &id)),
        }))
    }
}

fn check(tree: &Tree) -> Result<(), String> {
    if tree
        .nodes
        .iter()
        .any(|node| node.label.is_empty() && !node.is_terminal())
    {
        return Err("a phrase has no label".into());
    }
    check_block_count(tree)
}

/// A format whose reader takes the text. Consumes the empty lines at its start.
fn detect(text: &mut Text) -> Result<InputFormat, Fault> {
    while let Some(line) = text.peek_line(0)? {
        return match line.text.trim_start().as_bytes() {
            [] => {
                text.next();
                continue;
            }
            [b'#', ..] | [b'%', b'%', ..] => Ok(InputFormat::Export),
            [b'(', ..] | [b'*', b'x', b'*', ..] => Ok(InputFormat::Bracket),
            [b'<', ..] => Ok(InputFormat::Tiger),
            [b'{', ..] => Ok(InputFormat::Jsonl),
            _ => Err(line.fault(
                "expected trees in export format, brackets, TIGER-XML, Alpino XML or JSON lines; \
                 if these are sentences, run cs-parse on them first",
            )),
        };
    }
    Ok(InputFormat::Export)
}

impl Reading {
    pub(super) fn new(id: Option<String>, line: usize, draft: Result<TreeBuilder, Flaw>) -> Self {
        Self {
            id,
            line,
            draft,
            is_alternative: None,
            is_fallback: false,
        }
    }
}

impl Flaw {
    pub(super) fn new(line: usize, cause: impl Display) -> Self {
        Self {
            line,
            cause: cause.to_string(),
            excerpt: String::new(),
        }
    }

    pub(super) fn of(line: &Line, cause: impl Display) -> Self {
        Self::new(line.number, cause).showing(&line.text)
    }

    pub(super) fn showing(self, excerpt: &str) -> Self {
        Self {
            excerpt: excerpt.to_owned(),
            ..self
        }
    }

    fn into_fault(self, file: &str, id: &str) -> Fault {
        Fault::new(file, format_args!("tree {id}: {}", self.cause))
            .on_line(self.line)
            .showing(&self.excerpt, None)
    }
}
