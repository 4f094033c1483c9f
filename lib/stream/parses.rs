//! Reads back the JSON records of `cs-parse` and `to-deriv`, with each derivation as its bracket word.

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::lines::{checked, parse};
use crate::cost::Cost;
use crate::derivation::{Ending, RuleTree};
use crate::dyck::{Candidate, to_brackets};
use crate::grammar::{NonterminalId, RuleId};
use crate::io::{Content, Decoding, Fault, Input, Line, Text};
use crate::repr::Representation;

pub(crate) struct ParseRecord {
    pub(crate) id: String,
    pub(crate) rank: u64,
    pub(crate) tokens: Vec<String>,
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
        let by_number = representation
            .rules
            .iter()
            .map(|rule| ((rule.lhs(), rule.number()), rule.id))
            .collect();
        Ok(Self {
            representation,
            by_number,
            text: decoding.decode(input)?,
        })
    }

    pub(crate) fn read(&mut self) -> Result<Option<ParseRecord>, Fault> {
        let is_blank = |line: &Result<Line, Fault>| {
            line.as_ref().is_ok_and(|line| line.text.trim().is_empty())
        };
        let Some(line) = self.text.find(|line| !is_blank(line)).transpose()? else {
            return Ok(None);
        };
        let fields: Fields = parse(&line)?;
        let content = match (fields.status.as_str(), fields.derivation, fields.cost) {
            ("exact" | "approximate", Some(derivation), Some(cost)) => {
                let tree = self
                    .tree(derivation.get(), fields.tokens.len())
                    .map_err(|cause| line.fault(cause))?;
                let bound =
                    (fields.status != "exact").then(|| fields.lower_bound.unwrap_or_default());
                Ok(Candidate {
                    brackets: to_brackets(&tree, self.representation),
                    tokens: fields.tokens.clone(),
                    cost: checked(cost, &line)?,
                    lower_bound: bound.map(|bound| checked(bound, &line)).transpose()?,
                })
            }
            ("none", ..) => Err(Ending::Exhausted(fields.reason)),
            ("unfinished" | "fallback", ..) => {
                Err(Ending::Stopped(fields.reason.unwrap_or(fields.status)))
            }
            _ => return Err(line.fault(
                "expected a known status, and with exact or approximate a cost and a derivation",
            )),
        };
        Ok(Some(ParseRecord {
            id: fields.id,
            rank: fields.rank,
            tokens: fields.tokens,
            content,
        }))
    }

    /// The canonical rules for a derivation in the user's.
    fn tree(&self, json: &str, token_count: usize) -> Result<RuleTree, String> {
        let rules = &self.representation.rules;
        let foreign = || "this is no derivation of the representation's grammar".to_owned();
        let nodes = nodes(json).ok_or_else(foreign)?;
        let root = nodes.first().ok_or_else(foreign)?;
        let start = rules
            .starts()
            .iter()
            .find(|&&start| self.by_number.contains_key(&(start, root.number)));
        let mut pending = Vec::from_iter(start.copied());
        let mut tree = Vec::with_capacity(nodes.len());
        for node in &nodes {
            let rule = pending
                .pop()
                .and_then(|lhs| self.by_number.get(&(lhs, node.number)))
                .map(|&rule| rules.get(rule));
            let fits = |clause: &str| node.clause.as_deref().is_none_or(|given| given == clause);
            let rule = rule
                .filter(|rule| rule.children().len() == node.rank && fits(rule.clause()))
                .ok_or_else(foreign)?;
            pending.extend(rule.children().iter().rev());
            tree.push(rule.id);
        }
        match tree
            .iter()
            .map(|&rule| rules.get(rule).terminal_count())
            .sum::<usize>()
        {
            terminals if terminals == token_count && pending.is_empty() => Ok(RuleTree(tree)),
            terminals => Err(format!(
                "the derivation has {terminals} terminals, but there are {token_count} tokens"
            )),
        }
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
            open.last()
                .into_iter()
                .for_each(|&parent| nodes[parent].rank += 1);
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
