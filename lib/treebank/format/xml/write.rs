//! Writes TIGER-XML, a sentence at a time.

use crate::treebank::format::escape::Escapes;
use crate::treebank::tree::{Constituent, Tree};

pub(crate) const TIGER_HEADER: &str =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<corpus id=\"corpus\">\n<body>\n";
pub(crate) const TIGER_FOOTER: &str = "</body>\n</corpus>\n";

/// Appends the element `<s>` of a tree.
pub(crate) fn write_tiger(tree: &Tree, buffer: &mut String) {
    let starts_with_digit = tree.id.starts_with(|first: char| first.is_ascii_digit());
    let sentence = format!("{}{}", if starts_with_digit { "s" } else { "" }, tree.id);
    let phrases: Vec<_> = tree.phrases_bottom_up().collect();
    let mut names = vec![String::new(); tree.nodes.len()];
    let first_phrase = (tree.terminals.len() + 1).max(500);
    for (number, id) in (1..)
        .zip(&tree.terminals)
        .chain((first_phrase..).zip(&phrases))
    {
        names[id.index()] = format!("{sentence}_{number}");
    }

    write_tag("<s", &[("id", &sentence)], ">", buffer);
    let root = &names[Tree::ROOT.index()];
    write_tag("  <graph", &[("root", root)], ">", buffer);
    buffer.push_str("    <terminals>\n");
    for &id in &tree.terminals {
        let node = &tree[id];
        let attributes = [
            ("id", names[id.index()].as_str()),
            ("word", node.word()),
            ("lemma", &node.lemma),
            ("pos", &node.label),
            ("morph", &node.morphology),
        ];
        let attributes = Vec::from_iter(attributes.into_iter().chain(further(node)));
        write_node("t", &attributes, &edges(tree, node, &names), buffer);
    }
    buffer.push_str("    </terminals>\n    <nonterminals>\n");
    for &id in &phrases {
        let node = &tree[id];
        let mut attributes = vec![("id", names[id.index()].as_str()), ("cat", &node.label)];
        let rare = [("lemma", node.lemma.as_str()), ("morph", &node.morphology)];
        attributes.extend(rare.into_iter().filter(|(_, value)| !value.is_empty()));
        attributes.extend(further(node));
        write_node("nt", &attributes, &edges(tree, node, &names), buffer);
    }
    buffer.push_str("    </nonterminals>\n  </graph>\n</s>\n");
}

fn further(node: &Constituent) -> impl Iterator<Item = (&str, &str)> {
    (node.attributes.iter()).map(|(name, value)| (name.as_str(), value.as_str()))
}

/// The elements within a node.
fn edges(tree: &Tree, node: &Constituent, names: &[String]) -> String {
    let primary = node
        .children
        .iter()
        .map(|&child| ("        <edge", &tree[child].edge, child));
    let secondary = node
        .secondary_edges
        .iter()
        .map(|edge| ("        <secedge", &edge.label, edge.parent));
    let mut elements = String::new();
    for (start, label, target) in primary.chain(secondary) {
        let attributes = [("label", label.as_str()), ("idref", &names[target.index()])];
        write_tag(start, &attributes, "/>", &mut elements);
    }
    elements
}

fn write_node(name: &str, attributes: &[(&str, &str)], content: &str, buffer: &mut String) {
    buffer.push_str("      <");
    if content.is_empty() {
        write_tag(name, attributes, "/>", buffer);
    } else {
        write_tag(name, attributes, ">", buffer);
        buffer.extend([content, "      </", name, ">\n"]);
    }
}

fn write_tag(start: &str, attributes: &[(&str, &str)], end: &str, buffer: &mut String) {
    buffer.push_str(start);
    let mut text = String::new();
    for &(name, value) in attributes {
        text.clear();
        match value {
            "" if name != "word" => text.push_str("--"),
            "--" if name != "word" => Escapes::XML.disguise(value, &mut text),
            _ => Escapes::XML.escape(value, &mut text),
        }
        let value = quick_xml::escape::escape(text.as_str());
        buffer.extend([" ", name, "=\"", &value, "\""]);
    }
    buffer.extend([end, "\n"]);
}
