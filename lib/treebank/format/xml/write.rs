//! Writes TIGER-XML, a sentence at a time.

use crate::treebank::format::escape::Escapes;
use crate::treebank::tree::{NodeId, Tree};

pub(crate) const TIGER_HEADER: &str =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<corpus id=\"corpus\">\n<body>\n";
pub(crate) const TIGER_FOOTER: &str = "</body>\n</corpus>\n";

/// The element `<s>` of a tree.
pub(crate) fn tiger_lines(tree: &Tree) -> String {
    let starts_with_digit = tree.id.starts_with(|first: char| first.is_ascii_digit());
    let sentence = format!("{}{}", if starts_with_digit { "s" } else { "" }, tree.id);
    let phrases: Vec<_> = tree.phrases_bottom_up().collect();
    let mut names = vec![String::new(); tree.nodes.len()];
    let first_phrase = (tree.terminals.len() + 1).max(500);
    let numbered = (1..).zip(&tree.terminals);
    for (number, id) in numbered.chain((first_phrase..).zip(&phrases)) {
        names[id.index()] = format!("{sentence}_{number}");
    }

    let mut buffer = String::new();
    write_tag("<s", &[("id", &sentence)], ">", &mut buffer);
    let root = &names[Tree::ROOT.index()];
    write_tag("  <graph", &[("root", root)], ">", &mut buffer);
    for (group, ids) in [("terminals", &tree.terminals), ("nonterminals", &phrases)] {
        buffer.extend(["    <", group, ">\n"]);
        for &id in ids {
            write_node(tree, id, &names, &mut buffer);
        }
        buffer.extend(["    </", group, ">\n"]);
    }
    buffer + "  </graph>\n</s>\n"
}

fn write_node(tree: &Tree, id: NodeId, names: &[String], buffer: &mut String) {
    let node = &tree[id];
    let (lemma, morph) = (("lemma", &*node.lemma), ("morph", &*node.morphology));
    let mut attributes = vec![("id", &*names[id.index()])];
    let element = if node.is_terminal() {
        attributes.extend([("word", node.word()), lemma, ("pos", &node.label), morph]);
        "t"
    } else {
        attributes.push(("cat", &node.label));
        attributes.extend([lemma, morph].iter().filter(|(_, value)| !value.is_empty()));
        "nt"
    };
    for (name, value) in &node.attributes {
        attributes.push((name, value));
    }
    buffer.push_str("      <");
    if node.children.is_empty() && node.secondary_edges.is_empty() {
        return write_tag(element, &attributes, "/>", buffer);
    }
    write_tag(element, &attributes, ">", buffer);
    let mut write_edge = |start, label: &str, target: NodeId| {
        let attributes = [("label", label), ("idref", &names[target.index()])];
        write_tag(start, &attributes, "/>", buffer);
    };
    for &child in &node.children {
        write_edge("        <edge", &tree[child].edge, child);
    }
    for edge in &node.secondary_edges {
        write_edge("        <secedge", &edge.label, edge.parent);
    }
    buffer.extend(["      </", element, ">\n"]);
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
