//! A sentence of Alpino XML: nested `<node>` elements. One that has neither word nor children
//! repeats the node with the same `index`, and becomes a secondary edge of that node.

use rustc_hash::FxHashMap;

use super::element::Element;
use crate::io::Fault;
use crate::treebank::builder::TreeBuilder;
use crate::treebank::tree::{Constituent, NodeId, SecondaryEdge};

pub(super) fn id(elements: &[Element]) -> Option<String> {
    let of_sentence = || elements.iter().find_map(|element| element.get("sentid"));
    Some(elements[0].get("id").or_else(of_sentence)?.to_owned())
}

pub(super) fn builder(elements: &[Element], losses: &mut Vec<Fault>) -> Result<TreeBuilder, Fault> {
    let positions = positions(elements)?;
    let has_words = has_words(elements);
    let mut builder = TreeBuilder::default();
    let mut ids: Vec<Option<NodeId>> = vec![None; elements.len()];
    let mut antecedents = FxHashMap::default();
    let mut repeats = Vec::new();
    for (index, element) in nodes(elements) {
        let parent = ids[element.parent];
        if !has_words[index] && builder.len() > 0 {
            let is_childless = elements
                .get(index + 1)
                .is_none_or(|next| next.parent != index || next.name != "node");
            match (parent, element.get("index"), element.get("cat")) {
                (Some(parent), Some(name), _) if is_childless => {
                    repeats.push((parent, name, element))
                }
                (Some(_), _, category) => {
                    let label = category.map_or("<node>".into(), str::to_uppercase);
                    losses.push(element.fault(format!(
                        "its {label} has no word of its own, and is left out with the secondary edges to it"
                    )));
                }
                (None, ..) => {}
            }
            continue;
        }
        if parent.is_none() && builder.len() > 0 {
            return Err(element.fault("a <node> stands outside the top one".into()));
        }
        let id = builder.add(parent, node(element, positions[index])?);
        ids[index] = Some(id);
        antecedents.extend(element.get("index").map(|name| (name, id)));
    }
    for (parent, name, element) in repeats {
        if let Some(&antecedent) = antecedents.get(name) {
            let label = element.annotation(&["rel"]).to_owned();
            builder[antecedent]
                .secondary_edges
                .push(SecondaryEdge { label, parent });
        } else {
            losses.push(element.fault(format!(
                "no node with words has the index {name}, so a secondary edge is left out"
            )));
        }
    }
    Ok(builder)
}

fn nodes(elements: &[Element]) -> impl DoubleEndedIterator<Item = (usize, &Element)> {
    elements
        .iter()
        .enumerate()
        .filter(|(_, element)| element.name == "node")
}

/// Whether each element has a word in it or below it.
fn has_words(elements: &[Element]) -> Vec<bool> {
    let mut has_words = vec![false; elements.len()];
    for (index, element) in nodes(elements).rev() {
        has_words[index] |= element.get("word").is_some();
        has_words[element.parent] |= has_words[index];
    }
    has_words
}

/// The position of each element that has a word. One word may span several of Alpino's.
fn positions(elements: &[Element]) -> Result<Vec<Option<usize>>, Fault> {
    let mut spans = Vec::new();
    for (index, element) in nodes(elements).filter(|(_, element)| element.get("word").is_some()) {
        let number = |name| {
            let value = element.require(name)?;
            let fault = |_| element.fault(format!("{name} must be a number, not {value}"));
            value.trim().parse::<usize>().map_err(fault)
        };
        let begin = number("begin")?;
        let end = element
            .get("end")
            .map_or(Ok(begin.saturating_add(1)), |_| number("end"))?;
        spans.push((begin, end, index));
    }
    spans.sort_unstable();
    let mut positions = vec![None; elements.len()];
    let mut expected = 0;
    for (position, (begin, end, index)) in spans.into_iter().enumerate() {
        if begin != expected {
            let cause = format!("a word begins at {begin}, but those before it end at {expected}");
            return Err(elements[index].fault(cause));
        }
        positions[index] = Some(position);
        expected = end;
    }
    Ok(positions)
}

/// Categories are put in capitals, which keeps them apart from tags of the same name.
fn node(element: &Element, position: Option<usize>) -> Result<Constituent, Fault> {
    let text = |names: &[&str]| element.annotation(names).to_owned();
    let mut node = match position {
        Some(position) => Constituent {
            lemma: text(&["lemma", "root"]),
            morphology: text(&["postag"]),
            ..Constituent::token(position, element.require("word")?).tagged(text(&["pt", "pos"]))
        },
        None => Constituent::phrase(element.require("cat")?.to_uppercase()),
    };
    if element.parent != 0 {
        node.edge = text(&["rel"]);
    }
    Ok(node)
}
