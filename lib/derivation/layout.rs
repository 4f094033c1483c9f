//! A parse as it is shown: phrases and tokens, with children in the order in which the yield first
//! reaches them. A derivation has a layout, and so has a repaired tree that is no derivation.
//!
//! A label with tabs that its nonterminal's name lacks stands for a chain of phrases, each the only
//! child of the one before.

use itertools::Itertools;

use super::notes::{NodeProbability, Note};
use super::rule_tree::{RuleTree, Visit};
use crate::automaton::links;
use crate::grammar::NonterminalId;
use crate::id::id;
use crate::repr::Rules;
use crate::treebank::{Constituent, TreeBuilder, edge_label, escape_discbracket};

id!(
    /// A phrase or a token of a layout.
    PlaceId
);

#[derive(Clone, Copy)]
enum Content {
    /// With its node, if it is from a derivation.
    Phrase(NonterminalId, Option<u32>),
    /// Its position in the sentence.
    Token(u32),
}

#[derive(Clone, Copy)]
struct Place {
    content: Content,
    first_child: Option<PlaceId>,
    last_child: Option<PlaceId>,
    next_sibling: Option<PlaceId>,
}

#[derive(Clone)]
pub(crate) struct Layout {
    places: Vec<Place>,
    token_count: u32,
}

/// How phrases are labelled.
#[derive(Clone, Copy)]
pub(crate) struct Naming<'r> {
    pub(crate) rules: &'r Rules,
    /// Whether binarisation nodes and fan-out marks stay as the grammar has them.
    pub(crate) raw: bool,
    /// One for each node of the derivation, or none.
    pub(crate) notes: &'r [Note],
}

impl<'r> Naming<'r> {
    /// The labels that a phrase is shown as, from the top. There are none if its children take its
    /// place, which those of a root never do.
    fn chain(self, nonterminal: NonterminalId, is_root: bool) -> impl Iterator<Item = &'r str> {
        let label = if self.raw {
            None
        } else {
            self.rules.label(nonterminal)
        };
        let keeps_name = label.is_none() && (self.raw || is_root);
        let name = keeps_name.then(|| self.rules.original(nonterminal));
        let is_link =
            move |character| character == '\t' && !self.rules.original(nonterminal).contains('\t');
        let links = label
            .into_iter()
            .flat_map(move |label| label.split(is_link));
        links.chain(name)
    }
}

/// One of the labels that a phrase is shown as.
#[derive(Clone, Copy)]
struct Link<'r> {
    label: &'r str,
    nonterminal: NonterminalId,
    note: Option<&'r Note>,
    /// How many of those labels stand below it, if it has a note.
    height: usize,
}

impl Link<'_> {
    /// From its note, or else from its nonterminal's name.
    fn edge(self, rules: &Rules) -> String {
        match self.note.filter(|note| !note.edge.is_empty()) {
            Some(note) => links(&note.edge).nth_back(self.height),
            None => edge_label(rules.original(self.nonterminal))
                .filter(|_| rules.label(self.nonterminal).is_some())
                .map(str::to_owned),
        }
        .unwrap_or_default()
    }

    fn morphology(self) -> String {
        let note = self.note.filter(|_| self.height == 0);
        note.map(|note| note.morphology.clone()).unwrap_or_default()
    }
}

/// What [`Layout::show`] meets.
enum Shown<'r> {
    Open(Link<'r>),
    Token(usize),
    Close,
}

impl Layout {
    pub(crate) const ROOT: PlaceId = PlaceId(0);

    pub(crate) fn new(root: NonterminalId) -> Self {
        let mut layout = Self {
            places: Vec::with_capacity(128),
            token_count: 0,
        };
        layout.push(Content::Phrase(root, Some(0)));
        layout
    }

    pub(crate) fn of(tree: &RuleTree, rules: &Rules) -> Self {
        let lhs = |node: usize| rules.get(tree.0[node]).lhs();
        let mut layout = Self::new(lhs(0));
        let mut places = vec![Self::ROOT; tree.0.len()];
        tree.walk(rules, |visit| match visit {
            Visit::Enter {
                node,
                from: Some((parent, _)),
                ..
            } if places[node] == Self::ROOT => {
                let phrase = Content::Phrase(lhs(node), Some(node as u32));
                places[node] = layout.add(places[parent], phrase);
            }
            Visit::Terminal { node, .. } => layout.add_token(places[node]),
            Visit::Enter { .. } | Visit::Leave => {}
        });
        layout
    }

    /// Gives `parent` a last child.
    pub(crate) fn add_phrase(&mut self, parent: PlaceId, nonterminal: NonterminalId) -> PlaceId {
        self.add(parent, Content::Phrase(nonterminal, None))
    }

    /// Gives `parent` the sentence's next token as its last child.
    pub(crate) fn add_token(&mut self, parent: PlaceId) {
        self.add(parent, Content::Token(self.token_count));
        self.token_count += 1;
    }

    fn push(&mut self, content: Content) -> PlaceId {
        self.places.push(Place {
            content,
            first_child: None,
            last_child: None,
            next_sibling: None,
        });
        PlaceId::new(self.places.len() - 1)
    }

    fn add(&mut self, parent: PlaceId, content: Content) -> PlaceId {
        let child = self.push(content);
        match self.places[parent.index()].last_child.replace(child) {
            Some(before) => self.places[before.index()].next_sibling = Some(child),
            None => self.places[parent.index()].first_child = Some(child),
        }
        child
    }

    /// Goes through the tree in preorder.
    fn show<'r>(&self, naming: Naming<'r>, mut show: impl FnMut(Shown<'r>)) {
        // For each open phrase, its next child and the number of labels that it is shown as.
        let mut open = Vec::with_capacity(32);
        open.push((Some(Self::ROOT), 0));
        while let Some((next, depth)) = open.last_mut() {
            let Some(id) = *next else {
                (0..*depth).for_each(|_| show(Shown::Close));
                open.pop();
                continue;
            };
            let place = self.places[id.index()];
            *next = place.next_sibling;
            match place.content {
                Content::Token(position) => show(Shown::Token(position as usize)),
                Content::Phrase(nonterminal, node) => {
                    let note = node.and_then(|node| naming.notes.get(node as usize));
                    let chain = || naming.chain(nonterminal, id == Self::ROOT);
                    // Counting takes time, and only a note is matched to the labels.
                    let count = note.map_or(0, |_| chain().count());
                    let mut depth = 0;
                    for label in chain() {
                        depth += 1;
                        let height = count.saturating_sub(depth);
                        show(Shown::Open(Link {
                            label,
                            nonterminal,
                            note,
                            height,
                        }));
                    }
                    open.push((place.first_child, depth));
                }
            }
        }
    }

    pub(super) fn discbracket(&self, words: &[String], naming: Naming) -> String {
        let mut text = String::with_capacity(16 * self.places.len());
        self.show(naming, |shown| match shown {
            Shown::Open(link) => {
                text.push_str(if text.is_empty() { "(" } else { " (" });
                escape_discbracket(link.label, &mut text);
            }
            Shown::Token(position) => {
                text.push(' ');
                text.push_str(itoa::Buffer::new().format(position));
                text.push('=');
                escape_discbracket(&words[position], &mut text);
            }
            Shown::Close => text.push(')'),
        });
        text
    }

    /// The edge label of each bracket, if any has one.
    pub(super) fn edges(&self, naming: Naming) -> Option<Vec<String>> {
        let (mut edges, mut count) = (Vec::new(), 0);
        self.show(naming, |shown| {
            if let Shown::Open(link) = shown {
                let edge = link.edge(naming.rules);
                if !edge.is_empty() {
                    edges.resize(count, String::new());
                    edges.push(edge);
                }
                count += 1;
            }
        });
        (!edges.is_empty()).then(|| {
            edges
                .into_iter()
                .pad_using(count, |_| String::new())
                .collect()
        })
    }

    pub(super) fn confidence(&self, naming: Naming) -> Vec<NodeProbability> {
        let mut nodes = Vec::new();
        self.show(naming, |shown| {
            if let Shown::Open(link) = shown {
                nodes.extend(link.note.and_then(|note| note.labelled(link.label)));
            }
        });
        // Whoever reads them adds up those with the same label and spans.
        nodes.dedup();
        nodes
    }

    pub(crate) fn builder(&self, words: &[impl AsRef<str>], naming: Naming) -> TreeBuilder {
        let mut builder = TreeBuilder::default();
        let mut open = Vec::new();
        self.show(naming, |shown| match shown {
            Shown::Open(link) => {
                let mut phrase = Constituent::phrase(link.label);
                phrase.edge = link.edge(naming.rules);
                phrase.morphology = link.morphology();
                open.push(builder.add(open.last().copied(), phrase));
            }
            Shown::Token(position) => {
                _ = builder.add(
                    open.last().copied(),
                    Constituent::token(position, words[position].as_ref()),
                )
            }
            Shown::Close => _ = open.pop(),
        });
        builder
    }
}
