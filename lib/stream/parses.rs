//! Reads back the JSON records of `cs-parse` and `to-deriv`, with each derivation as its bracket word.

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::lines::{checked, read_line};
use crate::automaton::Subject;
use crate::cost::Cost;
use crate::derivation::{Ending, RuleTree};
use crate::dyck::{Candidate, to_brackets};
use crate::grammar::{NonterminalId, RuleId};
use crate::io::{Content, Decoding, Fault, Input, Text};
use crate::repr::Representation;

pub(crate) struct ParseRecord {
    pub(crate) subject: Subject,
    pub(crate) rank: u64,
    /// A derivation, or why the sentence has no other.
    pub(crate) content: Result<Candidate, Ending>,
}

#[derive(Deserialize)]
struct Fields<'l> {
    id: String,
    rank: u64,
    status: String,
    cost: Option<Cost>,
    lower_bound: Option<Cost>,
    reason: Option<String>,
    tokens: Vec<String>,
    /// Kept as text, since reading it as a value would recurse on its depth.
    #[serde(borrow)]
    derivation: Option<&'l RawValue>,
}

pub(crate) struct ParseReader<'r> {
    representation: &'r Representation,
    /// Each canonical rule, by its left-hand side and the number of the user's rule, if any.
    by_number: FxHashMap<(NonterminalId, Option<u32>), RuleId>,
    text: Text,
}

impl<'r> ParseReader<'r> {
    pub(crate) fn open(
        mut input: Input,
        decoding: &Decoding,
        representation: &'r Representation,
    ) -> Result<Self, Fault> {
        if !matches!(input.content()?, Content::JsonParses | Content::Empty) {
            return Err(input.fault(
                "expected derivations; run cs-parse or to-deriv with --format jsonl first",
            ));
        }
        let rules = representation.rules.iter();
        let by_number = rules.map(|rule| ((rule.lhs(), rule.number()), rule.id));
        Ok(Self {
            representation,
            by_number: by_number.collect(),
            text: decoding.decode(input)?,
        })
    }

    pub(crate) fn read(&mut self) -> Result<Option<ParseRecord>, Fault> {
        while let Some(line) = self.text.next().transpose()? {
            if !line.text.trim().is_empty() {
                return read_line(&line, |fields| self.record(fields)).map(Some);
            }
        }
        Ok(None)
    }

    fn record(&self, fields: Fields) -> Result<ParseRecord> {
        let (id, tokens, tags) = (fields.id, fields.tokens, Vec::new());
        let content = match (fields.status.as_str(), fields.derivation, fields.cost) {
            ("exact" | "approximate", Some(derivation), Some(cost)) => {
                let tree = self.tree(derivation.get(), tokens.len())?;
                let bound = fields.lower_bound.unwrap_or_default();
                let bound = (fields.status != "exact").then(|| checked(bound));
                Ok(Candidate {
                    brackets: to_brackets(&tree, self.representation),
                    tokens: tokens.clone(),
                    cost: checked(cost)?,
                    lower_bound: bound.transpose()?,
                })
            }
            ("none", ..) => Err(Ending::Exhausted(fields.reason)),
            ("unfinished" | "fallback", ..) => {
                Err(Ending::Stopped(fields.reason.unwrap_or(fields.status)))
            }
            _ => bail!(
                "expected a known status, and with exact or approximate a cost and a derivation"
            ),
        };
        Ok(ParseRecord {
            subject: Subject { id, tokens, tags },
            rank: fields.rank,
            content,
        })
    }

    /// The canonical rules for a derivation in the user's.
    fn tree(&self, json: &str, token_count: usize) -> Result<RuleTree> {
        let rules = &self.representation.rules;
        let foreign = "this is no derivation of the representation's grammar";
        let nodes = nodes(json).context(foreign)?;
        let root = nodes.first().context(foreign)?;
        let has_root = |&start: &NonterminalId| self.by_number.contains_key(&(start, root.number));
        let mut pending = Vec::from_iter(rules.starts().iter().copied().find(has_root));
        let (mut tree, mut terminals) = (Vec::with_capacity(nodes.len()), 0);
        for node in &nodes {
            let lhs = pending.pop().context(foreign)?;
            let rule = rules.get(*self.by_number.get(&(lhs, node.number)).context(foreign)?);
            let clause = node.clause.as_deref().unwrap_or(rule.clause());
            let fits = rule.children().len() == node.rank && clause == rule.clause();
            ensure!(fits, foreign);
            pending.extend(rule.children().iter().rev());
            tree.push(rule.id);
            terminals += rule.terminal_count();
        }
        if terminals != token_count || !pending.is_empty() {
            bail!("the derivation has {terminals} terminals, but there are {token_count} tokens");
        }
        Ok(RuleTree(tree))
    }
}

#[derive(Default)]
struct Node {
    number: Option<u32>,
    clause: Option<String>,
    rank: usize,
}

/// The objects of a well-formed JSON text in preorder, or `None` if a field has the wrong type.
fn nodes(mut json: &str) -> Option<Vec<Node>> {
    let (mut nodes, mut open) = (Vec::<Node>::new(), Vec::<usize>::new());
    while let Some(next) = json.find(['{', '}', '"']) {
        json = &json[next..];
        if json.starts_with('"') {
            let key: String = take_value(&mut json)?;
            let Some(value) = json.trim_start().strip_prefix(':') else {
                continue;
            };
            json = value;
            match key.as_str() {
                "rule" => nodes[*open.last()?].number = take_value(&mut json)?,
                "clause" => nodes[*open.last()?].clause = take_value(&mut json)?,
                _ => {}
            }
            continue;
        }
        if json.starts_with('{') {
            if let Some(&parent) = open.last() {
                nodes[parent].rank += 1;
            }
            open.push(nodes.len());
            nodes.push(Node::default());
        } else {
            open.pop();
        }
        json = &json[1..];
    }
    Some(nodes)
}

fn take_value<T: serde::de::DeserializeOwned>(json: &mut &str) -> Option<T> {
    let mut values = serde_json::Deserializer::from_str(json).into_iter();
    let value = values.next()?.ok()?;
    *json = &json[values.byte_offset()..];
    Some(value)
}
