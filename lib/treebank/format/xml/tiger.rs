//! A sentence of TIGER-XML: terminals `<t>`, and phrases `<nt>` with an `<edge>` to each child.

use rustc_hash::FxHashMap;

use super::Element;
use crate::treebank::builder::TreeBuilder;
use crate::treebank::format::Flaw;
use crate::treebank::format::escape::Escapes;
use crate::treebank::tree::{Node, NodeId, SecondaryEdge, Tree, is_virtual_root};

/// The root that holds a sentence together if it has none.
const ADDED_ROOT: &str = "VROOT";

/// `s17` is sentence 17, since an id in XML cannot start with a digit.
pub(super) fn id(elements: &[Element]) -> Option<String> {
    let id = elements[0].get("id")?;
    let number = id
        .strip_prefix('s')
        .filter(|rest| rest.starts_with(|first: char| first.is_ascii_digit()));
    Some(Escapes::XML.unescape(number.unwrap_or(id)))
}

pub(super) fn builder(elements: &[Element]) -> Result<TreeBuilder, Flaw> {
    if !elements.iter().any(|element| element.name == "graph") {
        return Err(elements[0].flaw("<s> has no <graph>, as it would in TIGER-XML".into()));
    }
    let mut graph = Graph::default();
    graph.builder.add(None, Node::phrase(ADDED_ROOT));
    let terminals = elements.iter().filter(|element| element.name == "t");
    for (position, element) in terminals.enumerate() {
        let word = Escapes::XML.unescape(element.require("word")?);
        graph.add(
            element,
            Node::token(position, word).tagged(text(element, "pos")),
        )?;
    }
    for element in elements.iter().filter(|element| element.name == "nt") {
        graph.add(element, Node::phrase(text(element, "cat")))?;
    }
    for element in elements {
        match element.name.as_str() {
            "edge" => graph.add_edge(&elements[element.parent], element)?,
            "secedge" => graph.add_secondary_edge(&elements[element.parent], element)?,
            _ => {}
        }
    }
    Ok(graph.rooted())
}

fn text(element: &Element, attribute: &str) -> String {
    Escapes::XML.unescape(element.annotation(&[attribute]))
}

/// Nodes hang from an added root until an edge claims them.
#[derive(Default)]
struct Graph<'a> {
    builder: TreeBuilder,
    ids: FxHashMap<&'a str, NodeId>,
}

impl<'a> Graph<'a> {
    fn add(&mut self, element: &'a Element, node: Node) -> Result<(), Flaw> {
        let name = element.require("id")?;
        let node = Node {
            lemma: text(element, "lemma"),
            morphology: text(element, "morph"),
            ..node
        };
        let id = self.builder.add(Some(Tree::ROOT), node);
        match self.ids.insert(name, id) {
            Some(_) => Err(element.flaw(format!("two nodes have the id {name}"))),
            None => Ok(()),
        }
    }

    fn find(&self, element: &Element, attribute: &str) -> Result<NodeId, Flaw> {
        let name = element.require(attribute)?;
        self.ids
            .get(name)
            .copied()
            .ok_or_else(|| element.flaw(format!("no node has the id {name}")))
    }

    fn add_edge(&mut self, owner: &Element, edge: &Element) -> Result<(), Flaw> {
        let (parent, child) = (self.find(owner, "id")?, self.find(edge, "idref")?);
        if self.builder[child].parent.replace(parent) != Some(Tree::ROOT) {
            return Err(edge.flaw(format!("{} has two parents", edge.require("idref")?)));
        }
        self.builder[child].edge = text(edge, "label");
        Ok(())
    }

    /// A secondary edge stands in the child, unless it leads to a terminal.
    fn add_secondary_edge(&mut self, owner: &Element, edge: &Element) -> Result<(), Flaw> {
        let (mut child, mut parent) = (self.find(owner, "id")?, self.find(edge, "idref")?);
        if self.builder[parent].is_terminal() {
            (child, parent) = (parent, child);
        }
        let label = text(edge, "label");
        self.builder[child]
            .secondary_edges
            .push(SecondaryEdge { label, parent });
        Ok(())
    }

    /// Puts what has no parent below the sentence's own virtual root, if it has one.
    fn rooted(mut self) -> TreeBuilder {
        let builder = &mut self.builder;
        let tops: Vec<_> = NodeId::all(builder.len())
            .filter(|&id| builder[id].parent == Some(Tree::ROOT))
            .collect();
        let is_root =
            |&&id: &&NodeId| !builder[id].is_terminal() && is_virtual_root(&builder[id].label);
        if let Some(&root) = tops.iter().find(is_root) {
            for &top in tops.iter().filter(|&&top| top != root) {
                builder[top].parent = Some(root);
            }
        }
        builder.drop_unary_root();
        self.builder
    }
}
