//! Parses the brackets of one tree.

use super::{Notation, split_position};
use crate::treebank::builder::TreeBuilder;
use crate::treebank::format::escape::Escapes;
use crate::treebank::format::limits::check_node_count;
use crate::treebank::tree::{DEFAULT_ROOT, Node, NodeId};

/// A tree whose tokens are still as they were written.
pub(super) struct Bracketing<'a> {
    builder: TreeBuilder,
    tokens: Vec<(NodeId, &'a str)>,
    /// What follows the tree.
    pub(super) rest: &'a str,
}

/// Parses text that holds one tree in discbracket notation.
pub(crate) fn parse_discbracket(text: &str) -> Result<TreeBuilder, String> {
    let bracketing = Bracketing::parse(text)?;
    if !bracketing.rest.trim().is_empty() {
        return Err("text follows its last bracket".into());
    }
    bracketing.into_builder(Notation::Discbracket)
}

impl<'a> Bracketing<'a> {
    /// Parses the tree that `text` starts with.
    pub(super) fn parse(text: &'a str) -> Result<Self, String> {
        let mut tree = Self {
            builder: TreeBuilder::default(),
            tokens: Vec::new(),
            rest: text,
        };
        let mut open = None;
        loop {
            check_node_count(tree.builder.len())?;
            open = match (tree.next_item(), open) {
                ("(", _) => Some(tree.open_phrase(open)?),
                (_, None) => return Err("expected an opening bracket".into()),
                ("", Some(id)) => {
                    return Err(format!(
                        "the bracket of {} is never closed",
                        tree.builder[id].label
                    ));
                }
                (")", Some(id)) => tree.builder[id].parent,
                (token, Some(_)) => {
                    tree.tokens
                        .push((tree.builder.add(open, Node::default()), token));
                    open
                }
            };
            if open.is_none() {
                return Ok(tree);
            }
        }
    }

    /// A bracket, the text up to the next bracket or space, or nothing at the end.
    fn next_item(&mut self) -> &'a str {
        let text = self.rest.trim_ascii_start();
        let length = match text.find(|character: char| {
            matches!(character, '(' | ')') || character.is_ascii_whitespace()
        }) {
            Some(0) => 1,
            end => end.unwrap_or(text.len()),
        };
        self.rest = &text[length..];
        &text[..length]
    }

    fn open_phrase(&mut self, parent: Option<NodeId>) -> Result<NodeId, String> {
        let before = self.rest;
        let label = match self.next_item() {
            "(" | ")" | "" if parent.is_none() => {
                self.rest = before;
                DEFAULT_ROOT.to_owned()
            }
            "(" | ")" | "" => {
                return Err("a bracket has no label; as a token, write it #LRB# or -LRB-".into());
            }
            label => Escapes::DISCBRACKET.unescape(label),
        };
        Ok(self.builder.add(parent, Node::phrase(label)))
    }

    /// The notation that all tokens are in, if they agree.
    pub(super) fn notation(&self) -> Option<Notation> {
        let with_position = self
            .tokens
            .iter()
            .filter(|(_, token)| split_position(token).is_some());
        match with_position.count() {
            0 => Some(Notation::Penn),
            count => (count == self.tokens.len()).then_some(Notation::Discbracket),
        }
    }

    pub(super) fn into_builder(self, notation: Notation) -> Result<TreeBuilder, String> {
        self.place_tokens(|index, token| match (notation, split_position(token)) {
            (Notation::Penn, _) => Ok(Node::token(index, Escapes::PENN.unescape(token))),
            (_, Some((position, word))) => Ok(Node::token(position, Escapes::DISCBRACKET.unescape(word))),
            (_, None) => Err(format!(
                "the token {token} has no position, as in 0={token}; if none should, use --from bracket"
            )),
        })
    }

    /// Whether this is the older discbracket notation: bare positions, and then the sentence.
    pub(super) fn precedes_its_sentence(&self) -> bool {
        let line = self.rest.lines().next().unwrap_or_default();
        !self.tokens.is_empty()
            && self
                .tokens
                .iter()
                .all(|(_, token)| token.parse::<usize>().is_ok())
            && !line.trim_ascii_start().starts_with('(')
            && line.split_ascii_whitespace().count() == self.tokens.len()
    }

    pub(super) fn into_builder_with_sentence(self) -> Result<TreeBuilder, String> {
        let words: Vec<&str> = self.rest.split_ascii_whitespace().collect();
        self.place_tokens(|_, token| {
            let position = token.parse().unwrap_or(usize::MAX);
            let word = words
                .get(position)
                .ok_or(format!("its sentence has no position {token}"))?;
            Ok(Node::token(position, Escapes::DISCBRACKET.unescape(word)))
        })
    }

    fn place_tokens(
        mut self,
        read: impl Fn(usize, &str) -> Result<Node, String>,
    ) -> Result<TreeBuilder, String> {
        for (index, &(id, token)) in self.tokens.iter().enumerate() {
            self.builder[id].token = read(index, token)?.token;
        }
        Ok(self.builder)
    }
}
