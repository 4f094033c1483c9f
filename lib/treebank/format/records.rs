//! The JSON lines of `cs-parse`, `to-deriv` and `cs-weigh --posteriors`.

use itertools::Itertools;
use serde::Deserialize;
use serde_json::Value;

use super::bracket::parse_discbracket;
use super::entry::{Part, RawTree, Reader};
use crate::io::{Fault, Line, Text};
use crate::treebank::builder::TreeBuilder;
use crate::treebank::posteriors::NodeProbabilities;
use crate::treebank::tree::{NodeId, Tree};

pub(super) struct RecordReader {
    text: Text,
    last_id: Option<String>,
}

#[derive(Deserialize)]
struct Record {
    id: Value,
    rank: Option<u64>,
    status: Option<String>,
    tree: Option<String>,
    tokens: Option<Vec<String>>,
    nodes: Option<NodeProbabilities>,
    /// One for each opening bracket of the tree.
    edges: Option<Vec<String>>,
    /// One for each token.
    morphology: Option<Vec<String>>,
}

impl Record {
    /// Gives the nodes of its tree their annotations.
    fn annotate(&self, mut builder: TreeBuilder) -> Result<TreeBuilder, String> {
        let ids = NodeId::all(builder.len());
        // The nodes are in the order of the text, and only a token without a tag has no bracket.
        let brackets = Vec::from_iter(ids.clone().filter(|&id| !builder[id].label.is_empty()));
        let position = |id| Some((builder[id].token.as_ref()?.position, id));
        let tokens = Vec::from_iter(ids.filter_map(position).sorted().map(|(_, id)| id));
        for (id, edge) in paired(brackets, "brackets", self.edges.as_deref(), "edges")? {
            builder[id].edge.clone_from(edge);
        }
        for (id, value) in paired(tokens, "tokens", self.morphology.as_deref(), "morphology")? {
            builder[id].morphology.clone_from(value);
        }
        Ok(builder)
    }
}

/// Each node with its value of a field, if the record has that field.
fn paired<'r>(
    nodes: Vec<NodeId>,
    kind: &str,
    values: Option<&'r [String]>,
    field: &str,
) -> Result<impl Iterator<Item = (NodeId, &'r String)> + use<'r>, String> {
    match values.map(<[String]>::len) {
        Some(count) if count != nodes.len() => Err(format!(
            "it has {} {kind}, but the length of \"{field}\" is {count}",
            nodes.len()
        )),
        _ => Ok(nodes.into_iter().zip(values.unwrap_or_default())),
    }
}

impl RecordReader {
    pub(super) fn new(text: Text) -> Self {
        Self {
            text,
            last_id: None,
        }
    }

    /// `None` for a record that only says why a list of parses ends.
    fn raw_tree(&mut self, line: &Line, record: Record) -> Option<RawTree> {
        let id = match &record.id {
            Value::String(id) => id.clone(),
            other => other.to_string(),
        };
        let follows =
            self.last_id.replace(id.clone()).as_ref() == Some(&id) && record.rank != Some(1);
        let status = record.status.as_deref();
        let builder = match (&record.tree, &record.tokens) {
            (Some(tree), _) => parse_discbracket(tree).and_then(|it| record.annotate(it)),
            _ if follows && status == Some("unfinished") => return None,
            (_, Some(tokens)) => {
                let untagged = tokens.iter().map(|token| (token.as_str(), None));
                Ok(TreeBuilder::of(Tree::unparsed("", untagged)))
            }
            _ => Err("the record has neither \"tree\" nor \"tokens\"".into()),
        };
        let builder = builder.map_err(|cause| line.fault(cause));
        let mut raw = RawTree::new(Some(id), line.number..=line.number, builder);
        raw.details.is_alternative = Some(follows && record.tree.is_some());
        raw.details.is_fallback = status == Some("fallback");
        raw.details.posteriors = record.nodes;
        Some(raw)
    }
}

impl Reader for RecordReader {
    fn read(&mut self) -> Result<Option<Part>, Fault> {
        while let Some(line) = self.text.next().transpose()? {
            if line.text.trim().is_empty() {
                continue;
            }
            let raw = match serde_json::from_str(&line.text) {
                Ok(record) => self.raw_tree(&line, record),
                Err(error) => {
                    let message = error.to_string();
                    let cause = message.split(" at line ").next().unwrap_or_default();
                    let fault = line.fault(format!("this is no record of cs-parse: {cause}"));
                    Some(RawTree::new(None, line.number..=line.number, Err(fault)))
                }
            };
            if let Some(raw) = raw {
                return Ok(Some(Part::Tree(raw.into())));
            }
        }
        Ok(None)
    }
}
