//! A parse as it is shown: phrases and tokens, with children in the order in which the yield first
//! reaches them. A derivation has a layout, and so has a repaired tree that is no derivation.
//!
//! A label with tabs that its nonterminal's name lacks stands for a chain of phrases, each the only
//! child of the one before.

use super::rule_tree::{RuleTree, Visit};
use crate::grammar::NonterminalId;
use crate::id::id;
use crate::repr::Rules;
use crate::treebank::{Constituent, TreeBuilder, escape_discbracket};

id!(
    /// A phrase or a token of a layout.
    PlaceId
);

#[derive(Clone, Copy)]
enum Content {
    Phrase(NonterminalId),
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
}

impl<'r> Naming<'r> {
    pub(crate) fn labels(rules: &'r Rules) -> Self {
        Self { rules, raw: false }
    }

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

/// What [`Layout::show`] meets.
enum Shown<'r> {
    Open(&'r str),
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
        layout.push(Content::Phrase(root));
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
                places[node] = layout.add_phrase(places[parent], lhs(node));
            }
            Visit::Terminal { node, .. } => layout.add_token(places[node]),
            Visit::Enter { .. } | Visit::Leave => {}
        });
        layout
    }

    /// Gives `parent` a last child.
    pub(crate) fn add_phrase(&mut self, parent: PlaceId, nonterminal: NonterminalId) -> PlaceId {
        self.add(parent, Content::Phrase(nonterminal))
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
                Content::Phrase(nonterminal) => {
                    let mut depth = 0;
                    for label in naming.chain(nonterminal, id == Self::ROOT) {
                        show(Shown::Open(label));
                        depth += 1;
                    }
                    open.push((place.first_child, depth));
                }
            }
        }
    }

    pub(super) fn discbracket(&self, words: &[String], naming: Naming) -> String {
        let mut text = String::with_capacity(16 * self.places.len());
        self.show(naming, |shown| match shown {
            Shown::Open(label) => {
                text.push_str(if text.is_empty() { "(" } else { " (" });
                escape_discbracket(label, &mut text);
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

    pub(crate) fn builder(&self, words: &[impl AsRef<str>], naming: Naming) -> TreeBuilder {
        let mut builder = TreeBuilder::default();
        let mut open = Vec::new();
        self.show(naming, |shown| match shown {
            Shown::Open(label) => {
                open.push(builder.add(open.last().copied(), Constituent::phrase(label)))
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
