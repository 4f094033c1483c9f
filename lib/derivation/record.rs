//! A sentence's results, in the four output formats.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::Result;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::json::JsonLine;
use super::layout::{Layout, Naming};
use super::number::{Decimal, WeightOf};
use super::rule_tree::RuleTree;
use crate::cost::Cost;
use crate::grammar::WeightKind;
use crate::io::escape;
use crate::repr::Rules;
use crate::treebank::{Tree, write_discbracket, write_export};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum RecordFormat {
    /// Id, rank, status, weight and tree, separated by tabs
    Text,
    /// A JSON object a line, with the cost and the derivation too
    Jsonl,
    /// The tree alone, or a flat NOPARSE tree
    Discbracket,
    /// NeGra export format, with NOPARSE trees likewise
    Export,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RecordOptions {
    /// The most derivations for one sentence.
    pub(crate) k: usize,
    pub(crate) format: RecordFormat,
    pub(crate) raw_labels: bool,
}

/// What is known of a result. It never claims more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// A derivation, proven to belong at its rank.
    Exact,
    /// A derivation, but a beam or a budget may have hidden a better one.
    Approximate,
    /// A repaired tree.
    Fallback,
    /// There is proven to be no derivation.
    None,
    /// A limit ended the search.
    Unfinished,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Approximate => "approximate",
            Self::Fallback => "fallback",
            Self::None => "none",
            Self::Unfinished => "unfinished",
        }
    }
}

/// A derivation that is to be written.
pub(crate) struct Derived<'d> {
    pub(crate) tree: &'d RuleTree,
    pub(crate) words: &'d [&'d str],
    pub(crate) cost: Cost,
    /// `Exact` or `Approximate`.
    pub(crate) status: Status,
    /// What the sentence's best derivation is proven to cost at least, if this one is not exact.
    pub(crate) lower_bound: Option<Cost>,
}

/// Writes the records of one sentence, and numbers them.
pub(crate) struct Records<'a> {
    options: RecordOptions,
    rules: &'a Rules,
    id: &'a str,
    output: &'a mut dyn Write,
    written: usize,
    status: Status,
    tree: String,
    line: Vec<u8>,
}

impl<'a> Records<'a> {
    pub(crate) fn new(
        options: RecordOptions,
        rules: &'a Rules,
        id: &'a str,
        output: &'a mut dyn Write,
    ) -> Self {
        Self {
            options,
            rules,
            id,
            output,
            written: 0,
            status: Status::None,
            tree: String::new(),
            line: Vec::new(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.written == 0
    }

    /// How many more derivations `-k` asks for.
    pub(crate) fn wanted(&self) -> usize {
        self.options.k.saturating_sub(self.written)
    }

    /// The status of the last record, which is the sentence's.
    pub(crate) fn status(&self) -> Status {
        self.status
    }

    pub(crate) fn derivation(&mut self, derived: &Derived) -> Result<()> {
        let layout = Layout::of(derived.tree, self.rules);
        let (rules, weight) = (self.rules, WeightOf(derived.cost, self.rules.weights()));
        self.with_tree(
            derived.status,
            &layout,
            derived.words,
            &weight,
            |json, tree| {
                json.number("cost", Decimal(derived.cost.0))?;
                json.number("weight", &weight)?;
                if let Some(bound) = derived.lower_bound {
                    json.number("lower_bound", Decimal(bound.0))?;
                }
                json.field("tree", tree)?;
                json.field("tokens", derived.words)?;
                json.derivation(derived.tree, rules)
            },
        )?;
        // The next derivation may be long in coming.
        if self.written == 1 && self.wanted() > 0 {
            self.flush()?;
        }
        Ok(())
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        Ok(self.output.flush()?)
    }

    /// A repaired tree, and why there is no derivation.
    pub(crate) fn fallback(&mut self, layout: &Layout, words: &[&str], reason: &str) -> Result<()> {
        self.with_tree(Status::Fallback, layout, words, &"-", |json, tree| {
            json.field("reason", reason)?;
            json.field("tree", tree)?;
            json.field("tokens", words)
        })
    }

    /// The sentence's last record, `None` or `Unfinished`. Each token is a word and perhaps a tag.
    pub(crate) fn failure(
        &mut self,
        status: Status,
        reason: &str,
        tokens: &[(&str, Option<&str>)],
    ) -> Result<()> {
        let flat = || Tree::unparsed(self.id, tokens.iter().copied());
        self.tree.clear();
        match self.options.format {
            RecordFormat::Text => {
                let weight = match (status, self.rules.weights()) {
                    (Status::None, WeightKind::Probability) => "0",
                    (Status::None, WeightKind::Cost | WeightKind::None) => "inf",
                    _ => "-",
                };
                self.tree.push_str(&escape(reason));
                self.text(status, &weight)?;
            }
            RecordFormat::Jsonl => self.json(status, |json, _| {
                json.field("reason", reason)?;
                json.field(
                    "tokens",
                    Vec::from_iter(tokens.iter().map(|&(word, _)| word)),
                )
            })?,
            RecordFormat::Discbracket | RecordFormat::Export if !self.is_empty() => {}
            RecordFormat::Discbracket => {
                write_discbracket(&flat(), &mut self.tree);
                writeln!(self.line, "{}", self.tree)?;
            }
            RecordFormat::Export => self.export(&flat()),
        }
        self.emit(status)
    }

    fn with_tree(
        &mut self,
        status: Status,
        layout: &Layout,
        words: &[&str],
        weight: &dyn Display,
        fields: impl FnOnce(&mut JsonLine, &str) -> io::Result<()>,
    ) -> Result<()> {
        let naming = Naming {
            rules: self.rules,
            raw: self.options.raw_labels,
        };
        self.tree.clear();
        if self.options.format != RecordFormat::Export {
            layout.write_discbracket(words, naming, &mut self.tree);
        }
        match self.options.format {
            RecordFormat::Text => self.text(status, weight)?,
            RecordFormat::Jsonl => self.json(status, fields)?,
            RecordFormat::Discbracket => writeln!(self.line, "{}", self.tree)?,
            RecordFormat::Export => self.export(&layout.draft(words, naming).finish(self.id)),
        }
        self.emit(status)
    }

    fn text(&mut self, status: Status, weight: &dyn Display) -> io::Result<()> {
        let (id, rank, status) = (escape(self.id), self.written + 1, status.name());
        writeln!(self.line, "{id}\t{rank}\t{status}\t{weight}\t{}", self.tree)
    }

    fn json(
        &mut self,
        status: Status,
        fields: impl FnOnce(&mut JsonLine, &str) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut json = JsonLine::begin(&mut self.line, self.id)?;
        json.field("rank", self.written + 1)?;
        json.field("status", status.name())?;
        fields(&mut json, &self.tree)?;
        json.end();
        Ok(())
    }

    fn export(&mut self, tree: &Tree) {
        write_export(tree, &mut self.tree);
        self.line.extend(self.tree.as_bytes());
    }

    fn emit(&mut self, status: Status) -> Result<()> {
        (self.written, self.status) = (self.written + 1, status);
        self.output.write_all(&self.line)?;
        self.line.clear();
        Ok(())
    }
}
