//! Trees in brackets. In disco-dop's discbracket notation each token carries its position, as in
//! `(S (VP (V 0=is) (A 2=rich)) (N 1=she))`.

use super::escape::Escapes;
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
