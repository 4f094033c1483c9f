//! A sentence's results, in the four output formats.

use std::fmt::Display;
use std::io::{self, Write};

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::json::JsonLine;
use super::number::{Decimal, WeightOf};
use super::parse::{Basis, Parse};
use super::ranking::Outcome;
use super::status::Status;
use crate::grammar::WeightKind;
use crate::io::escape;
use crate::treebank::{Tree, export_lines};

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

/// Writes the records of one sentence, and numbers them.
pub(crate) struct Records<'a> {
    format: RecordFormat,
    weights: WeightKind,
    id: &'a str,
    pub(crate) output: &'a mut dyn Write,
    pub(crate) written: usize,
    line: Vec<u8>,
}

impl<'a> Records<'a> {
    pub(crate) fn new(
        format: RecordFormat,
        weights: WeightKind,
        id: &'a str,
        output: &'a mut dyn Write,
    ) -> Self {
        Self {
            format,
            weights,
            id,
            output,
            written: 0,
            line: Vec::new(),
        }
    }

    pub(crate) fn parse(&mut self, parse: &Parse) -> io::Result<()> {
        match (self.format, &parse.basis) {
            (RecordFormat::Text, Basis::Derived(derived)) => {
                let weight = WeightOf(derived.cost, self.weights);
                self.text(parse.status(), weight, parse.tree())?;
            }
            (RecordFormat::Text, Basis::Repaired(_)) => {
                self.text(Status::Fallback, "-", parse.tree())?;
            }
            (RecordFormat::Jsonl, _) => self.json(parse.status(), |json| fields(parse, json))?,
            (RecordFormat::Discbracket, _) => writeln!(self.line, "{}", parse.tree())?,
            (RecordFormat::Export, _) => self.export(&parse.to_tree()),
        }
        self.emit()
    }

    /// Writes the last record of a sentence that is `None` or `Unfinished`.
    pub(crate) fn close(mut self, outcome: &Outcome) -> io::Result<()> {
        let status = outcome.status;
        let (Some((reason, subject)), Status::None | Status::Unfinished) =
            (&outcome.failure, status)
        else {
            return Ok(());
        };
        let flat = || Tree::unparsed(self.id, subject.tagged_words());
        match self.format {
            RecordFormat::Text => {
                let weight = match (status, self.weights) {
                    (Status::None, WeightKind::Probability) => "0",
                    (Status::None, WeightKind::Cost | WeightKind::None) => "inf",
                    _ => "-",
                };
                self.text(status, weight, &escape(reason))?;
            }
            RecordFormat::Jsonl => self.json(status, |json| {
                json.field("reason", reason)?;
                json.field("tokens", &subject.tokens)
            })?,
            RecordFormat::Discbracket | RecordFormat::Export if self.written > 0 => {}
            RecordFormat::Discbracket => writeln!(self.line, "{}", flat())?,
            RecordFormat::Export => self.export(&flat()),
        }
        self.emit()
    }

    fn text(&mut self, status: Status, weight: impl Display, tree: &str) -> io::Result<()> {
        let (id, rank, status) = (escape(self.id), self.written + 1, status.name());
        writeln!(self.line, "{id}\t{rank}\t{status}\t{weight}\t{tree}")
    }

    fn json(
        &mut self,
        status: Status,
        fields: impl FnOnce(&mut JsonLine) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut json = JsonLine::begin(&mut self.line, self.id)?;
        json.field("rank", self.written + 1)?;
        json.field("status", status.name())?;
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

fn fields(parse: &Parse, json: &mut JsonLine) -> io::Result<()> {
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
    match &parse.basis {
        Basis::Derived(derived) => json.derivation(&derived.tree, rules),
        Basis::Repaired(_) => Ok(()),
    }
}
