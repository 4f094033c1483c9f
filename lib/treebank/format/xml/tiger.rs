//! A sentence of TIGER-XML: terminals `<t>`, and phrases `<nt>` with an `<edge>` to each child.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::element::Element;
use crate::io::Fault;
use crate::treebank::builder::TreeBuilder;
use crate::treebank::format::escape::Escapes;
use crate::treebank::tree::{Constituent, NodeId, SecondaryEdge, Tree, is_virtual_root};

/// The root that holds a sentence together if it has none.
const ADDED_ROOT: &str = "VROOT";
/// The schema leaves the names of attributes free. Of these, the first that is there counts.
const WORD_NAMES: [&str; 4] = ["word", "form", "orth", "token"];
const TAG_NAMES: [&str; 7] = ["pos", "tag", "postag", "xpos", "upos", "cpos", "pt"];
const CATEGORY_NAMES: [&str; 3] = ["cat", "category", "label"];

/// `s17` is sentence 17, since an id in XML cannot start with a digit.
pub(super) fn id(elements: &[Element]) -> Option<String> {
    let id = elements[0].get("id")?;
    let number = id
        .strip_prefix('s')
        .filter(|rest| rest.starts_with(|first: char| first.is_ascii_digit()));
    Some(Escapes::XML.unescape(number.unwrap_or(id)))
}

pub(super) fn builder(elements: &[Element], losses: &mut Vec<Fault>) -> Result<TreeBuilder, Fault> {
    match named(elements, "graph").count() {
        0 => return Err(elements[0].fault("<s> has no <graph>, as it would in TIGER-XML".into())),
        1 => {}
        count => return Err(elements[0].fault(format!("<s> has {count} graphs, and not one"))),
    }
    let mut graph = Graph::default();
    graph.builder.add(None, Constituent::phrase(ADDED_ROOT));
    for (position, element) in named(elements, "t").enumerate() {
        let word = name_among(element, &WORD_NAMES);
        let tag = name_among(element, &TAG_NAMES);
        let token = Constituent::token(position, Escapes::XML.unescape(element.require(word)?));
        graph.add(element, token.tagged(text(element, tag)), &[word, tag])?;
    }
    for element in named(elements, "nt") {
        let name = name_among(element, &CATEGORY_NAMES);
        graph.add(element, Constituent::phrase(text(element, name)), &[name])?;
    }
    for element in elements {
        match element.name.as_str() {
            "edge" => graph.add_edge(&elements[element.parent], element)?,
            "secedge" => graph.add_secondary_edge(&elements[element.parent], element, losses)?,
            _ => {}
        }
    }
    Ok(graph.rooted())
}

/// Whether the first token has attributes of unknown names, and none that is known to hold a tag.
pub(super) fn lacks_tags(elements: &[Element]) -> bool {
    named(elements, "t").next().is_some_and(|token| {
        let has_tag = TAG_NAMES.iter().any(|name| token.get(name).is_some());
        !has_tag && further_attributes(token, &WORD_NAMES).next().is_some()
    })
}

fn named<'a>(elements: &'a [Element], name: &str) -> impl Iterator<Item = &'a Element> {
    elements.iter().filter(move |element| element.name == name)
}

fn name_among(element: &Element, names: &[&'static str]) -> &'static str {
    let found = names.iter().find(|name| element.get(name).is_some());
    found.unwrap_or(&names[0])
}

/// The attributes with a value that have no field in a node, beside those that are `used`.
fn further_attributes(element: &Element, used: &[&str]) -> impl Iterator<Item = (String, String)> {
    let is_further = move |(name, value): &&(String, String)| {
        let mut known = ["id", "lemma", "morph"].iter().chain(used);
        !known.any(|known| known.eq_ignore_ascii_case(name))
            && !["", "--"].contains(&value.as_str())
    };
    (element.attributes.iter().filter(is_further))
        .unique_by(|(name, _)| name)
        .map(|(name, value)| (name.clone(), Escapes::XML.unescape(value)))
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
    /// `node` has been made of the attributes that are `used`.
    fn add(&mut self, element: &'a Element, node: Constituent, used: &[&str]) -> Result<(), Fault> {
        let name = element.require("id")?;
        let node = Constituent {
            lemma: text(element, "lemma"),
            morphology: text(element, "morph"),
            attributes: further_attributes(element, used).collect(),
            ..node
        };
        let id = self.builder.add(Some(Tree::ROOT), node);
        match self.ids.insert(name, id) {
            Some(_) => Err(element.fault(format!("two nodes have the id {name}"))),
            None => Ok(()),
        }
    }

    fn find(&self, element: &Element, attribute: &str) -> Result<NodeId, Fault> {
        let name = element.require(attribute)?;
        let missing = || element.fault(format!("no node has the id {name}"));
        self.ids.get(name).copied().ok_or_else(missing)
    }

    fn add_edge(&mut self, owner: &Element, edge: &Element) -> Result<(), Fault> {
        let (parent, child) = (self.find(owner, "id")?, self.find(edge, "idref")?);
        if self.builder[child].parent.replace(parent) != Some(Tree::ROOT) {
            return Err(edge.fault(format!("{} has two parents", edge.require("idref")?)));
        }
        self.builder[child].edge = text(edge, "label");
        Ok(())
    }

    /// A secondary edge stands in the child, unless it leads to a terminal.
    fn add_secondary_edge(
        &mut self,
        owner: &Element,
        edge: &Element,
        losses: &mut Vec<Fault>,
    ) -> Result<(), Fault> {
        let (mut child, mut parent) = (self.find(owner, "id")?, self.find(edge, "idref")?);
        if self.builder[parent].is_terminal() {
            (child, parent) = (parent, child);
        }
        let label = text(edge, "label");
        if self.builder[parent].is_terminal() {
            losses.push(edge.fault(format!(
                "the secondary edge {label} joins two tokens, and is not kept"
            )));
        }
        self.builder[child]
            .secondary_edges
            .push(SecondaryEdge { label, parent });
        Ok(())
    }

    /// Puts what has no parent below the sentence's own virtual root, if it has one.
    fn rooted(mut self) -> TreeBuilder {
        let builder = &mut self.builder;
        let tops = builder.tops();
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
