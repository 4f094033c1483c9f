//! Writes export format 4.

use super::row::{
    ABSENT, COMMENT, EMPTY_NOTE, FIRST_PHRASE, NO_ROOT_NOTE, ROOT_NOTE, phrase_number,
};
use crate::treebank::format::escape::Escapes;
use crate::treebank::tree::{Constituent, DEFAULT_ROOT, Tree, is_virtual_root};

/// What a file starts with, for programs that do not tell the versions apart by their columns.
pub(crate) const EXPORT_HEADER: &str =
    "%% word\tlemma\ttag\tmorph\tedge\tparent\tsecedge\n#FORMAT 4\n";

/// The lines of a tree, from `#BOS` to `#EOS`.
pub(crate) fn export_lines(tree: &Tree) -> String {
    let root = &tree[Tree::ROOT];
    let root_is_virtual = !root.is_terminal() && is_virtual_root(&root.label);
    let phrases: Vec<_> = tree
        .phrases_bottom_up()
        .filter(|&id| id != Tree::ROOT || !root_is_virtual)
        .collect();
    let mut numbers = vec![0; tree.nodes.len()];
    for (number, phrase) in (FIRST_PHRASE..).zip(&phrases) {
        numbers[phrase.index()] = number;
    }

    let mut id = String::new();
    write_text(&tree.id, &mut id);
    let mut buffer = format!("#BOS {id}");
    if !root_is_virtual {
        buffer.extend([" ", COMMENT, " ", NO_ROOT_NOTE]);
    } else if root.label != DEFAULT_ROOT {
        buffer.extend([" ", COMMENT, " ", ROOT_NOTE, &root.label]);
    }
    buffer.push('\n');
    for terminal in tree.sentence() {
        write_text(terminal.word(), &mut buffer);
        write_columns(terminal, &numbers, &mut buffer);
    }
    for &phrase in &phrases {
        buffer.extend(["#", itoa::Buffer::new().format(numbers[phrase.index()])]);
        write_columns(&tree[phrase], &numbers, &mut buffer);
    }
    buffer + "#EOS " + &id + "\n"
}

/// The rest of a node's line, after its word or number.
fn write_columns(node: &Constituent, numbers: &[usize], buffer: &mut String) {
    let mut digits = itoa::Buffer::new();
    for annotation in [&node.lemma, &node.label, &node.morphology, &node.edge] {
        write_annotation(annotation, buffer);
    }
    let parent = node.parent.map_or(0, |parent| numbers[parent.index()]);
    buffer.extend(["\t", digits.format(parent)]);
    for edge in &node.secondary_edges {
        write_annotation(&edge.label, buffer);
        buffer.extend(["\t", digits.format(numbers[edge.parent.index()])]);
    }
    if !node.is_terminal() && node.children.is_empty() {
        buffer.extend(["\t", COMMENT, " ", EMPTY_NOTE]);
    }
    buffer.push('\n');
}

fn write_annotation(annotation: &str, buffer: &mut String) {
    buffer.push('\t');
    match annotation {
        "" => buffer.push_str(ABSENT),
        ABSENT => Escapes::EXPORT.disguise(annotation, buffer),
        _ => write_text(annotation, buffer),
    }
}

fn write_text(text: &str, buffer: &mut String) {
    let is_prefix = |keyword: &&str| text.starts_with(keyword);
    if ["#BOS", "#EOS", COMMENT].iter().any(is_prefix) || phrase_number(text).is_some() {
        Escapes::EXPORT.disguise(text, buffer);
    } else {
        Escapes::EXPORT.escape(text, buffer);
    }
}
