//! A sentence's results, in the four output formats.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::json::JsonLine;
use super::number::{Decimal, WeightOf};
use super::parse::{Basis, Parse, Setting};
use super::ranking::Outcome;
use super::status::Status;
use crate::grammar::WeightKind;
use crate::io::escape;
use crate::treebank::{Tree, export_lines, with_edge_labels};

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

/// How results are written.
#[derive(Clone, Copy)]
pub(crate) struct RecordStyle {
    pub(crate) format: RecordFormat,
    /// Whether brackets have edge labels. JSON and export have them anyway.
    pub(crate) edges: bool,
    /// Whether JSON has the chance that each node is right.
    pub(crate) confidence: bool,
}

/// Writes the records of one sentence, and numbers them.
pub(crate) struct Records<'a> {
    style: RecordStyle,
    pub(crate) output: &'a mut dyn Write,
    pub(crate) written: usize,
    line: Vec<u8>,
}

impl<'a> Records<'a> {
    pub(crate) fn new(style: RecordStyle, output: &'a mut dyn Write) -> Self {
        Self {
            style,
            output,
            written: 0,
            line: Vec::new(),
        }
    }

    pub(crate) fn parse(&mut self, parse: &Parse) -> io::Result<()> {
        let (setting, status, style) = (&*parse.setting, parse.status(), self.style);
        let brackets = || match style.edges {
            true => Cow::from(with_edge_labels(parse.as_derived().clone()).to_string()),
            false => Cow::from(parse.tree()),
        };
        match (style.format, &parse.basis) {
            (RecordFormat::Text, Basis::Derived(derived)) => {
                let weight = WeightOf(derived.cost, setting.rules.weights());
                self.text(setting, status, weight, &brackets())?;
            }
            (RecordFormat::Text, Basis::Repaired(_)) => {
                self.text(setting, status, "-", &brackets())?
            }
            (RecordFormat::Jsonl, _) => {
                self.json(setting, status, |json| fields(parse, style, json))?
            }
            (RecordFormat::Discbracket, _) => writeln!(self.line, "{}", brackets())?,
            (RecordFormat::Export, _) => self.export(&parse.to_tree()),
        }
        self.emit()
    }

    /// Writes the last record of a sentence that is `None` or `Unfinished`.
    pub(crate) fn close(mut self, outcome: &Outcome) -> io::Result<()> {
        let (setting, status) = (&*outcome.setting, outcome.status);
        let (Some((reason, subject)), Status::None | Status::Unfinished) =
            (&outcome.failure, status)
        else {
            return Ok(());
        };
        let flat = || Tree::unparsed(&setting.id, subject.tagged_words());
        match self.style.format {
            RecordFormat::Text => {
                let weight = match (status, setting.rules.weights()) {
                    (Status::None, WeightKind::Probability) => "0",
                    (Status::None, WeightKind::Cost | WeightKind::None) => "inf",
                    _ => "-",
                };
                self.text(setting, status, weight, &escape(reason))?;
            }
            RecordFormat::Jsonl => self.json(setting, status, |json| {
                json.field("reason", reason)?;
                json.field("tokens", &subject.tokens)
            })?,
            RecordFormat::Discbracket | RecordFormat::Export if self.written > 0 => {}
            RecordFormat::Discbracket => writeln!(self.line, "{}", flat())?,
            RecordFormat::Export => self.export(&flat()),
        }
        self.emit()
    }

    fn text(
        &mut self,
        setting: &Setting,
        status: Status,
        weight: impl Display,
        tree: &str,
    ) -> io::Result<()> {
        let (id, rank, status) = (escape(&setting.id), self.written + 1, status.name());
        writeln!(self.line, "{id}\t{rank}\t{status}\t{weight}\t{tree}")
    }

    fn json(
        &mut self,
        setting: &Setting,
        status: Status,
        fields: impl FnOnce(&mut JsonLine) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut json = JsonLine::begin(&mut self.line, &setting.id)?;
        json.field("rank", self.written + 1)?;
        json.field("status", status.name())?;
        json.unscored(setting.is_unscored)?;
        fields(&mut json)?;
        json.end();
        Ok(())
    }

    fn export(&mut self, tree: &Tree) {
        self.line = export_lines(tree).into_bytes();
    }

    fn emit(&mut self) -> io::Result<()> {
        self.written += 1;
        self.output.write_all(&self.line)?;
        self.line.clear();
        Ok(())
    }
}

fn fields(parse: &Parse, style: RecordStyle, json: &mut JsonLine) -> io::Result<()> {
    let rules = &parse.setting.rules;
    match &parse.basis {
        Basis::Derived(derived) => {
            json.number("cost", Decimal(derived.cost.0))?;
            json.number("weight", WeightOf(derived.cost, rules.weights()))?;
            if let Some(bound) = derived.claim.lower_bound() {
                json.number("lower_bound", Decimal(bound.0))?;
            }
        }
        Basis::Repaired(reason) => json.field("reason", reason)?,
    }
    json.field("tree", parse.tree())?;
    json.field("tokens", parse.tokens())?;
    json.optional("edges", parse.edges())?;
    json.optional("morphology", parse.morphology())?;
    if style.confidence {
        json.nodes(parse.confidence().as_deref())?;
    }
    match &parse.basis {
        Basis::Derived(derived) => json.derivation(&derived.tree, rules),
        Basis::Repaired(_) => Ok(()),
    }
}
