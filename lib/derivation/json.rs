//! The fields of a JSON record. They are written one by one, since serialising a derivation as a
//! nested value would recurse on its depth.

use std::fmt::{self, Display};
use std::io::{self, Write};

use itertools::Itertools;
use serde::Serialize;

use super::notes::NodeProbability;
use super::number::Decimal;
use super::rule_tree::RuleTree;
use crate::repr::Rules;

/// A JSON object on one line, to which fields are being added.
pub(crate) struct JsonLine<'b>(&'b mut Vec<u8>);

impl<'b> JsonLine<'b> {
    /// Every record begins with its sentence's id.
    pub(crate) fn begin(buffer: &'b mut Vec<u8>, id: &str) -> io::Result<Self> {
        buffer.extend(b"{\"id\":");
        serde_json::to_writer(&mut *buffer, id)?;
        Ok(Self(buffer))
    }

    pub(crate) fn field(&mut self, name: &str, value: impl Serialize) -> io::Result<()> {
        self.name(name);
        Ok(serde_json::to_writer(&mut *self.0, &value)?)
    }

    pub(crate) fn optional(&mut self, name: &str, value: Option<impl Serialize>) -> io::Result<()> {
        value.map_or(Ok(()), |value| self.field(name, value))
    }

    /// Each item must display as JSON.
    pub(crate) fn list(
        &mut self,
        name: &str,
        items: impl Iterator<Item: Display>,
    ) -> io::Result<()> {
        self.number(name, format_args!("[{}]", items.format(",")))
    }

    /// `value` must display as a JSON number.
    pub(crate) fn number(&mut self, name: &str, value: impl Display) -> io::Result<()> {
        self.name(name);
        write!(self.0, "{value}")
    }

    pub(crate) fn nodes(&mut self, nodes: Option<&[NodeProbability]>) -> io::Result<()> {
        nodes.map_or(Ok(()), |nodes| {
            self.list("nodes", nodes.iter().map(JsonNode))
        })
    }

    pub(crate) fn unscored(&mut self, is_unscored: bool) -> io::Result<()> {
        self.optional("scored", is_unscored.then_some(false))
    }

    /// The tree of the user's rules. The rule of a given tag has no number and no clause.
    pub(super) fn derivation(&mut self, tree: &RuleTree, rules: &Rules) -> io::Result<()> {
        self.name("derivation");
        // How many children each open node still lacks.
        let mut lacking = Vec::new();
        for rule in tree.0.iter().map(|&rule| rules.get(rule)) {
            self.0.extend(b"{\"rule\":");
            serde_json::to_writer(&mut *self.0, &rule.number())?;
            match rule.number() {
                Some(_) => self.field("clause", rule.clause())?,
                None => self.field("tag", rules.original(rule.lhs()))?,
            }
            self.field("weight", rule.weight())?;
            self.0.extend(b",\"children\":[");
            lacking.push(rule.children().len());
            while lacking.pop_if(|count| *count == 0).is_some() {
                self.0.extend(b"]}");
                if let Some(count) = lacking.last_mut() {
                    *count -= 1;
                    self.0.extend((*count > 0).then_some(b','));
                }
            }
        }
        Ok(())
    }

    pub(crate) fn end(self) {
        self.0.extend(b"}\n");
    }

    fn name(&mut self, name: &str) {
        for piece in [",\"", name, "\":"] {
            self.0.extend(piece.as_bytes());
        }
    }
}

struct JsonNode<'n>(&'n NodeProbability);

impl Display for JsonNode<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = serde_json::to_string(&self.0.label).map_err(|_| fmt::Error)?;
        let spans = self.0.spans.iter().format_with(",", |span, write| {
            write(&format_args!("[{},{}]", span.start, span.end))
        });
        let probability = Decimal(self.0.probability);
        write!(
            formatter,
            r#"{{"label":{label},"spans":[{spans}],"probability":{probability}}}"#
        )
    }
}
