//! Writes a tree in brackets, on one line.

use std::fmt::{self, Display};

use super::parse::split_position;
use crate::treebank::format::escape::Escapes;
use crate::treebank::tree::{NO_PARSE, NodeId, Token, Tree, is_punctuation_tag};

/// The tag of a token that has none, as in export format.
const NO_TAG: &str = "--";

/// Appends a token or a label as discbracket spells it.
pub(crate) fn escape_discbracket(text: &str, buffer: &mut String) {
    Escapes::DISCBRACKET.escape(text, buffer);
}

impl Display for Tree {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&brackets(self, |token, _, buffer| {
            buffer.extend([itoa::Buffer::new().format(token.position), "="]);
            escape_discbracket(&token.word, buffer);
        }))
    }
}

/// A tree in Penn brackets, or why they cannot hold it.
pub(crate) fn penn_brackets(tree: &Tree) -> Result<String, String> {
    if let Some(gapped) = tree.blocks().iter().position(|blocks| blocks.len() > 1) {
        let label = &tree.nodes[gapped].label;
        return Err(format!(
            "its {label} has a gap, which plain brackets cannot show; use --to discbracket, or --continuous raise"
        ));
    }
    Ok(brackets(tree, |token, tag, buffer| {
        match split_position(&token.word) {
            // This is a bracket in the parse of Penn-tokenised text, and no look-alike.
            None if matches!(token.word.as_str(), "-LRB-" | "-RRB-")
                && (is_punctuation_tag(tag) || tree.is_unparsed()) =>
            {
                buffer.push_str(&token.word)
            }
            Some(_) => Escapes::PENN.disguise(&token.word, buffer),
            None => Escapes::PENN.escape(&token.word, buffer),
        }
    }))
}

fn brackets(tree: &Tree, write_token: impl Fn(&Token, &str, &mut String)) -> String {
    let mut buffer = String::new();
    let is_untagged =
        |id: NodeId| tree[id].is_terminal() && tree[id].label.is_empty() && id != Tree::ROOT;
    // Without a bracket of its own, an only child would make its phrase look like its tag.
    let is_only_child = |id: NodeId| {
        let parent = tree[id].parent.map(|parent| &tree[parent]);
        parent.is_some_and(|parent| parent.children.len() == 1 && parent.label != NO_PARSE)
    };
    let is_bare = |id| is_untagged(id) && !is_only_child(id);
    for id in tree.ids() {
        let label = &tree[id].label;
        if !is_bare(id) {
            buffer.push_str(if id == Tree::ROOT { "(" } else { " (" });
            escape_discbracket(if is_untagged(id) { NO_TAG } else { label }, &mut buffer);
        }
        if let Some(token) = &tree[id].token {
            buffer.push(' ');
            write_token(token, label, &mut buffer);
        }
        buffer.extend(tree.ending_at(id).filter(|&id| !is_bare(id)).map(|_| ')'));
    }
    buffer
}
