//! The trees of one file, in whatever format.
//!
//! Two things can go wrong. A *bad tree* leaves the reader able to go on with the next one; a
//! fault of the file ends the reading.

use std::fmt::Display;
use std::sync::Arc;

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::bracket::{BracketReader, Notation};
use super::export::ExportReader;
use super::limits::check_block_count;
use super::records::RecordReader;
use super::xml::XmlReader;
use crate::io::{Fault, Line, Text};
use crate::treebank::builder::TreeBuilder;
use crate::treebank::tree::{Node, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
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
    pub(crate) origin: Origin,
    /// Whether it is a further parse of the sentence before it.
    pub(crate) is_alternative: bool,
    /// Whether the parser marked it as repaired.
    pub(crate) is_fallback: bool,
}

/// What a message says to name a tree.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub(crate) file: Arc<str>,
    pub(crate) line: usize,
    id: String,
}

pub(crate) struct TreeFile {
    name: Arc<str>,
    reader: Box<dyn Reader>,
    last_id: Option<String>,
}

pub(super) trait Reader {
    fn read(&mut self) -> Result<Option<RawTree>, Fault>;
}

/// The nodes that a reader has found for one tree, not yet checked to form a tree.
pub(super) struct RawTree {
    id: Option<String>,
    line: usize,
    builder: Result<TreeBuilder, Flaw>,
    /// Whether it is a further parse of the sentence before it, if its format says so.
    pub(super) is_alternative: Option<bool>,
    pub(super) is_fallback: bool,
}

/// What makes a tree bad.
pub(super) struct Flaw {
    line: usize,
    cause: String,
    excerpt: String,
}

impl Origin {
    /// A fault of this tree, which names it.
    pub(crate) fn fault(&self, cause: impl Display) -> Fault {
        Flaw::new(self.line, cause).into_fault(&self.file, &self.id)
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
        let Some(raw) = self.reader.read()? else {
            return Ok(None);
        };
        let repeats_id = raw.id.is_some() && raw.id == self.last_id;
        self.last_id.clone_from(&raw.id);
        let id = raw.id.unwrap_or_else(|| number.to_string());
        let tree = raw.builder.and_then(|builder| {
            let tree = builder
                .finish(&id)
                .map_err(|defect| Flaw::new(raw.line, defect))?;
            check(&tree).map_err(|cause| Flaw::new(raw.line, cause))?;
            Ok(tree)
        });
        Ok(Some(match tree {
            Ok(tree) => Ok(Entry {
                tree,
                origin: Origin {
                    file: Arc::clone(&self.name),
                    line: raw.line,
                    id,
                },
                is_alternative: raw.is_alternative.unwrap_or(repeats_id),
                is_fallback: raw.is_fallback,
            }),
            Err(flaw) => Err(flaw.into_fault(&self.name, &id)),
        }))
    }
}

fn check(tree: &Tree) -> Result<(), String> {
    let is_nameless = |node: &Node| node.label.is_empty() && !node.is_terminal();
    if tree.nodes.iter().any(is_nameless) {
        return Err("a phrase has no label".into());
    }
    check_block_count(tree)
}

/// The format of `text`, or one that has the same reader. Consumes the empty lines at its start.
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

impl RawTree {
    pub(super) fn new(id: Option<String>, line: usize, builder: Result<TreeBuilder, Flaw>) -> Self {
        Self {
            id,
            line,
            builder,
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
