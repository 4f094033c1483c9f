//! Writes a tree in brackets, on one line.

use super::split_position;
use crate::treebank::format::escape::Escapes;
use crate::treebank::tree::{Step, Token, Tree};

/// Appends a token or a label as discbracket spells it.
pub(crate) fn escape_discbracket(text: &str, buffer: &mut String) {
    Escapes::DISCBRACKET.escape(text, buffer);
}

/// Appends a tree in discbracket notation, without a line end.
pub(crate) fn write_discbracket(tree: &Tree, buffer: &mut String) {
    write_brackets(tree, buffer, |token, buffer| {
        buffer.push_str(itoa::Buffer::new().format(token.position));
        buffer.push('=');
        escape_discbracket(&token.word, buffer);
    });
}

/// Appends a tree in Penn brackets, or says why they cannot hold it.
pub(crate) fn write_penn(tree: &Tree, buffer: &mut String) -> Result<(), String> {
    if let Some(gapped) = tree.blocks().iter().position(|blocks| blocks.len() > 1) {
        let label = &tree.nodes[gapped].label;
        return Err(format!(
            "its {label} has a gap, which plain brackets cannot show; use --to discbracket"
        ));
    }
    write_brackets(tree, buffer, |token, buffer| {
        match split_position(&token.word) {
            Some(_) => Escapes::PENN.disguise(&token.word, buffer),
            None => Escapes::PENN.escape(&token.word, buffer),
        }
    });
    Ok(())
}

fn write_brackets(tree: &Tree, buffer: &mut String, write_token: impl Fn(&Token, &mut String)) {
    let is_bare = |id| tree[id].is_terminal() && tree[id].label.is_empty() && id != Tree::ROOT;
    for step in tree.walk() {
        match step {
            Step::Enter(id) => {
                if !is_bare(id) {
                    buffer.push_str(if id == Tree::ROOT { "(" } else { " (" });
                    escape_discbracket(&tree[id].label, buffer);
                }
                if let Some(token) = &tree[id].token {
                    buffer.push(' ');
                    write_token(token, buffer);
                }
            }
            Step::Leave(id) if !is_bare(id) => buffer.push(')'),
            Step::Leave(_) => {}
        }
    }
}
