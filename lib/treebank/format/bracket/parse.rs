//! Parses the brackets of one tree, and makes nodes of them.

use super::passages::split_after_tree;
use crate::treebank::builder::TreeBuilder;
use crate::treebank::format::detect::InputFormat;
use crate::treebank::format::escape::Escapes;
use crate::treebank::format::limits::check_node_count;
use crate::treebank::tree::{Constituent, DEFAULT_ROOT, NO_PARSE, NodeId};

/// A tree as it was written.
pub(super) struct Bracketing<'a> {
    /// In the order of the text, so the first is the root, and is its own parent.
    pub(super) elements: Vec<Element<'a>>,
    /// What follows the tree.
    pub(super) rest: &'a str,
}

/// A bracket or a token.
pub(super) struct Element<'a> {
    /// The token, or the label of the bracket.
    pub(super) text: &'a str,
    pub(super) is_token: bool,
    pub(super) parent: usize,
    /// How many of its children are tokens, and how many are brackets.
    pub(super) tokens: usize,
    pub(super) brackets: usize,
}

/// Parses text that holds one tree in discbracket notation.
pub(crate) fn parse_discbracket(text: &str) -> Result<TreeBuilder, String> {
    let bracketing = Bracketing::parse(text)?;
    if !bracketing.rest.trim().is_empty() {
        return Err("text follows its last bracket".into());
    }
    bracketing.with_positions()
}

impl<'a> Bracketing<'a> {
    /// Parses the tree that `text` starts with.
    pub(super) fn parse(text: &'a str) -> Result<Self, String> {
        let mut tree = Self {
            elements: Vec::new(),
            rest: text,
        };
        if tree.next_word() != "(" {
            return Err("expected an opening bracket".into());
        }
        let mut open = tree.open_bracket(0)?;
        // Parsers write a failure as (()), (TOP ()) and the like.
        let is_bracket = |character: char| matches!(character, '(' | ')' | ' ');
        let rest = tree.rest.trim_ascii_start();
        let brackets = &rest[..rest.len() - rest.trim_start_matches(is_bracket).len()];
        if let Some((empty, _)) = split_after_tree(brackets).filter(|_| rest.starts_with('('))
            && let Some(after) = rest[empty.len()..].trim_ascii_start().strip_prefix(')')
        {
            tree.elements[0].text = NO_PARSE;
            tree.rest = after;
            return Ok(tree);
        }
        loop {
            check_node_count(tree.elements.len())?;
            match tree.next_word() {
                "(" => open = tree.open_bracket(open)?,
                ")" if open == 0 => return Ok(tree),
                ")" => open = tree.elements[open].parent,
                "" => {
                    return Err(format!(
                        "the bracket of {} is never closed",
                        tree.label(open)
                    ));
                }
                token => _ = tree.push(token, true, open),
            }
        }
    }

    /// A bracket, the text up to the next bracket or space, or nothing at the end.
    fn next_word(&mut self) -> &'a str {
        let text = self.rest.trim_ascii_start();
        let is_end = |byte: u8| matches!(byte, b'(' | b')') || byte.is_ascii_whitespace();
        let length = text
            .bytes()
            .position(is_end)
            .map_or(text.len(), |end| end.max(1));
        self.rest = &text[length..];
        &text[..length]
    }

    fn open_bracket(&mut self, parent: usize) -> Result<usize, String> {
        let before = self.rest;
        match self.next_word() {
            "(" | ")" | "" if self.elements.is_empty() => {
                self.rest = before;
                Ok(self.push("", false, parent))
            }
            "(" | ")" | "" => {
                Err("a bracket has no label; as a token, write it #LRB# or -LRB-".into())
            }
            label => Ok(self.push(label, false, parent)),
        }
    }

    fn push(&mut self, text: &'a str, is_token: bool, parent: usize) -> usize {
        if let Some(parent) = self.elements.get_mut(parent) {
            parent.tokens += usize::from(is_token);
            parent.brackets += usize::from(!is_token);
        }
        self.elements.push(Element {
            text,
            is_token,
            parent,
            tokens: 0,
            brackets: 0,
        });
        self.elements.len() - 1
    }

    pub(super) fn label(&self, bracket: usize) -> &'a str {
        match self.elements[bracket].text {
            "" => DEFAULT_ROOT,
            label => label,
        }
    }

    /// The node for an element, as yet without a token.
    pub(super) fn node(&self, index: usize) -> Constituent {
        match self.elements[index].is_token {
            true => Constituent::default(),
            false => labelled(self.label(index)),
        }
    }

    fn tokens(&self) -> impl Iterator<Item = &'a str> + Clone {
        let tokens = self.elements.iter().filter(|element| element.is_token);
        tokens.map(|token| token.text)
    }

    /// The notation that the tokens are in, if there are any and they agree.
    pub(super) fn notation(&self) -> Option<InputFormat> {
        let mut notations = self.tokens().map(|token| match split_position(token) {
            Some(_) => InputFormat::Discbracket,
            None => InputFormat::Bracket,
        });
        let first = notations.next()?;
        notations.all(|other| other == first).then_some(first)
    }

    pub(super) fn has_tokens(&self) -> bool {
        self.tokens().next().is_some()
    }

    /// The sentence after the tree, if this is the notation in which tokens are bare positions.
    pub(super) fn sentence(&self) -> Option<Vec<&'a str>> {
        let is_position = |token: &str| token.parse::<usize>().is_ok();
        let is_next_tree = self.rest.trim_start_matches(' ').starts_with('(');
        if is_next_tree || !self.has_tokens() || !self.tokens().all(is_position) {
            return None;
        }
        let count = self.tokens().count();
        let words = Vec::from_iter(self.rest.split_ascii_whitespace().take(count + 1));
        let is_small = |token: &str| token.parse().is_ok_and(|position: usize| position <= count);
        let must_be_positions =
            count > 1 && self.rest.starts_with('\t') && self.tokens().all(is_small);
        (words.len() == count || must_be_positions).then_some(words)
    }

    /// The tree, if its tokens are positions in `words`. They count from 0, or all from 1.
    pub(super) fn with_sentence(&self, words: &[&'a str]) -> Result<TreeBuilder, String> {
        let count = self.tokens().count();
        if words.len() != count {
            return Err(format!(
                "it has {count} positions, but not as many words follow it"
            ));
        }
        let first = usize::from(self.tokens().all(|token| token.parse() != Ok(0_usize)));
        self.with_tokens(|token| {
            let position = token.parse::<usize>().unwrap_or(usize::MAX) - first;
            let word = words
                .get(position)
                .ok_or_else(|| format!("its sentence has no position {token}"))?;
            Ok((position, *word))
        })
    }

    /// The tree, if its tokens are as in `3=word`.
    pub(super) fn with_positions(&self) -> Result<TreeBuilder, String> {
        self.with_tokens(|token| {
            split_position(token).ok_or_else(|| format!(
                "the token {token} has no position, as in 0={token}; if none should, use --from bracket"
            ))
        })
    }

    /// A bracket around nothing but one token is its tag.
    fn with_tokens(
        &self,
        read: impl Fn(&'a str) -> Result<(usize, &'a str), String>,
    ) -> Result<TreeBuilder, String> {
        self.build(|builder, index, parent| {
            let element = &self.elements[index];
            let mut node = self.node(index);
            let (position, word) = match (element.tokens, element.brackets) {
                _ if element.is_token => read(element.text)?,
                (1, 0) => read(self.elements[index + 1].text)?,
                _ => return Ok(Some(builder.add(parent, node))),
            };
            node.token = Constituent::token(position, Escapes::DISCBRACKET.unescape(word)).token;
            builder.add(parent, node);
            Ok(None)
        })
    }

    /// Calls `add` for each element, with the node of its parent. That returns the node which is to
    /// take the element's children, or `None` if it has dealt with them.
    pub(super) fn build(
        &self,
        mut add: impl FnMut(&mut TreeBuilder, usize, Option<NodeId>) -> Result<Option<NodeId>, String>,
    ) -> Result<TreeBuilder, String> {
        let mut builder = TreeBuilder::default();
        let mut nodes = vec![add(&mut builder, 0, None)?];
        for (index, element) in self.elements.iter().enumerate().skip(1) {
            nodes.push(match nodes[element.parent] {
                None => None,
                parent => add(&mut builder, index, parent)?,
            });
        }
        Ok(builder)
    }
}

/// Splits `3=word`. A position too large to hold is as wrong as any other past the sentence's end.
pub(super) fn split_position(token: &str) -> Option<(usize, &str)> {
    let (digits, word) = token.split_once('=')?;
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| (digits.parse().unwrap_or(usize::MAX), word))
}

/// The node for a label. SPMRL's `NN-SB##lem=dog|num=sg##` also has function, lemma and morphology.
fn labelled(label: &str) -> Constituent {
    let label = Escapes::DISCBRACKET.unescape(label);
    let marks = label.strip_suffix("##").and_then(|inner| {
        // The tag itself may be #.
        let start = 1 + memchr::memmem::find(inner.as_bytes().get(1..)?, b"##")?;
        Some((&inner[..start], &inner[start + 2..]))
    });
    let Some((name, features)) = marks else {
        return Constituent::phrase(label);
    };
    let parts = name.split_once('-').filter(|(tag, _)| !tag.is_empty());
    let (tag, function) = parts.unwrap_or((name, ""));
    let mut node = Constituent::phrase(tag);
    node.edge = function.to_owned();
    let mut morphology = Vec::new();
    for feature in features.split('|').filter(|&feature| feature != "_") {
        match feature.split_once('=') {
            Some(("lem" | "lemma", lemma)) => node.lemma = Escapes::PENN.unescape(lemma),
            _ => morphology.push(feature),
        }
    }
    node.morphology = morphology.join("|");
    node
}
