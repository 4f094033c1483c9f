//! A constituent tree whose branches may cross.
//!
//! As in the NeGra and TIGER treebanks, a token and its tag are one node, a *terminal*; every
//! other node is a *phrase*. The nodes lie in one vector in pre-order, so a loop over it visits
//! parents first, a loop in reverse visits children first, and nothing needs to recurse.

use std::borrow::Cow;
use std::ops::{Index, Range};

use itertools::Itertools;
use smallvec::SmallVec;

use crate::id::id;

id!(
    /// A node of a [`Tree`] or of a [`TreeBuilder`](super::TreeBuilder).
    NodeId
);

/// The label of the flat tree that stands in for a missing parse.
pub(crate) const NO_PARSE: &str = "NOPARSE";

/// The label of a root that its file leaves unnamed.
pub(crate) const DEFAULT_ROOT: &str = "ROOT";

/// The Penn Treebank's tag for a token that is not spoken.
pub(super) const TRACE: &str = "-NONE-";

/// Whether `label` is a usual name for a root that only holds the parts of a sentence together.
pub(crate) fn is_virtual_root(label: &str) -> bool {
    matches!(label, DEFAULT_ROOT | "VROOT" | "TOP")
}

/// `NP` of `NP-SBJ-1` or `NP=2`. `-NONE-` stays whole, and so do the features of a Minimalist
/// grammar, such as `v,-wh` and `::=v.c`.
pub(super) fn category(label: &str) -> &str {
    match label.find(['-', '=']) {
        Some(end @ 1..) if !label[..end].ends_with([',', '.', ':']) && !label.starts_with("::") => {
            &label[..end]
        }
        _ => label,
    }
}

/// `SBJ` of `NP-SBJ-1`: what follows the category, without indices.
pub(super) fn function(label: &str) -> String {
    let parts = label[category(label).len()..].split(['-', '=']);
    let is_index = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    parts.filter(|part| !is_index(part)).join("-")
}

/// The tags of NeGra and TIGER, of Alpino and Universal Dependencies, and of the Penn Treebank.
pub(super) fn is_punctuation_tag(tag: &str) -> bool {
    matches!(tag, "$," | "$." | "$(" | "$[" | "$*LRB*")
        || ["let", "let()", "let[]", "punct", "punc"]
            .iter()
            .any(|known| tag.eq_ignore_ascii_case(known))
        || matches!(tag, "," | "." | ":" | "``" | "''" | "-LRB-" | "-RRB-")
}

/// A tree over a sentence, from a treebank or a parser. Its branches may cross, and a phrase may
/// be empty. It is displayed in discbracket notation.
///
/// ```
/// let tree: mdyck::Tree = "(S (VP (V 0=is) (A 2=rich)) (N 1=she))".parse()?;
/// assert!(tree.tokens().eq(["is", "she", "rich"]));
///
/// let phrase = tree.root().children().next().unwrap();
/// assert_eq!((phrase.label(), phrase.positions()), ("VP", vec![0, 2]));
/// assert_eq!(phrase.to_tree().to_string(), "(VP (V 0=is) (A 1=rich))");
/// # anyhow::Ok(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    pub(crate) id: String,
    /// In pre-order. Siblings are ordered by their first token, except after
    /// [`finish_as_derived`](super::TreeBuilder::finish_as_derived).
    pub(super) nodes: Vec<Constituent>,
    /// In the order of the sentence.
    pub(super) terminals: Vec<NodeId>,
}

/// A phrase or a terminal. An annotation that it lacks is the empty string.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Constituent {
    /// The category of a phrase, or the tag of a terminal.
    pub(crate) label: String,
    pub(crate) token: Option<Token>,
    pub(super) lemma: String,
    pub(crate) morphology: String,
    /// Its grammatical function, which labels the edge to its parent.
    pub(crate) edge: String,
    /// The names and values of further attributes in TIGER-XML.
    pub(super) attributes: Box<[(String, String)]>,
    pub(super) secondary_edges: Vec<SecondaryEdge>,
    pub(crate) parent: Option<NodeId>,
    pub(crate) children: SmallVec<[NodeId; 4]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    /// Counted from 0.
    pub(crate) position: usize,
    pub(crate) word: String,
}

/// A further function that a node has in another phrase.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct SecondaryEdge {
    pub(super) label: String,
    pub(super) parent: NodeId,
}

/// The maximal runs of adjacent tokens below a node, from left to right. Their number is the
/// node's fan-out.
pub(crate) type Blocks = SmallVec<[Range<usize>; 1]>;

/// Empties `parts` into the blocks that they make up.
pub(super) fn join(parts: &mut Vec<Range<usize>>) -> Blocks {
    parts.sort_unstable_by_key(|part| part.start);
    let mut blocks = Blocks::new();
    for part in parts.drain(..).filter(|part| !part.is_empty()) {
        match blocks.last_mut() {
            Some(last) if last.end == part.start => last.end = part.end,
            _ => blocks.push(part),
        }
    }
    blocks
}

impl Constituent {
    pub(crate) fn phrase(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..Self::default()
        }
    }

    /// A terminal without a tag.
    pub(crate) fn token(position: usize, word: impl Into<String>) -> Self {
        let word = word.into();
        Self {
            token: Some(Token { position, word }),
            ..Self::default()
        }
    }

    pub(crate) fn tagged(mut self, tag: impl Into<String>) -> Self {
        self.label = tag.into();
        self
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.token.is_some()
    }

    pub(super) fn is_trace(&self) -> bool {
        self.label == TRACE
    }

    /// The word as a token of a line of text, which cannot be empty or hold white space.
    pub(crate) fn plain_word(&self) -> Cow<'_, str> {
        match self.word() {
            "" => "_".into(),
            word if word.contains(char::is_whitespace) => {
                word.replace(char::is_whitespace, "_").into()
            }
            word => word.into(),
        }
    }

    /// Empty for a phrase.
    pub(super) fn word(&self) -> &str {
        self.token.as_ref().map_or("", |token| &token.word)
    }
}

impl Tree {
    pub(crate) const ROOT: NodeId = NodeId(0);

    /// The name that its file or its parser gives it. It may be empty.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The same tree under another id.
    #[must_use]
    pub fn with_id(mut self, id: impl Into<String>) -> Self {
        self.id = id.into();
        self
    }

    /// The words of its sentence.
    pub fn tokens(&self) -> impl ExactSizeIterator<Item = &str> {
        self.sentence().map(Constituent::word)
    }

    /// Parents come before their children.
    pub(crate) fn ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        NodeId::all(self.nodes.len())
    }

    /// A node and all that are below it, in pre-order.
    pub(super) fn subtree(&self, top: NodeId) -> &[Constituent] {
        let later = self.nodes[top.index() + 1..].iter();
        let below = later.take_while(|node| node.parent >= Some(top)).count();
        &self.nodes[top.index()..][..=below]
    }

    /// The terminals, from left to right.
    pub(crate) fn sentence(&self) -> impl ExactSizeIterator<Item = &Constituent> + Clone {
        self.terminals.iter().map(|&terminal| &self[terminal])
    }

    /// The sentence as a line of text.
    pub(crate) fn words(&self) -> String {
        self.sentence().map(Constituent::plain_word).join(" ")
    }

    /// The names of the attributes of TIGER-XML that its nodes have no field for.
    pub(crate) fn further_attributes(&self) -> impl Iterator<Item = &str> {
        let attributes = self.nodes.iter().flat_map(|node| &node.attributes);
        attributes.map(|(name, _)| name.as_str())
    }

    /// The nodes whose subtrees end with `id` in pre-order, from the lowest.
    pub(super) fn ending_at(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let above = |child: &NodeId| {
            let parent = self[*child].parent?;
            (self[parent].children.last() == Some(child)).then_some(parent)
        };
        std::iter::successors(self[id].children.is_empty().then_some(id), above)
    }

    /// Whether this stands in for a missing parse, with or without a root above it.
    pub(super) fn is_unparsed(&self) -> bool {
        let root = &self[Self::ROOT];
        root.label == NO_PARSE
            || matches!(root.children[..], [only] if self[only].label == NO_PARSE)
    }

    /// The blocks of each node.
    pub(crate) fn blocks(&self) -> Vec<Blocks> {
        self.blocks_with(|position| position..position + 1)
    }

    /// The blocks of each node, if the token at a position takes up `extent(position)`.
    pub(super) fn blocks_with(&self, extent: impl Fn(usize) -> Range<usize>) -> Vec<Blocks> {
        let mut blocks = vec![Blocks::new(); self.nodes.len()];
        let mut parts = Vec::new();
        for id in self.ids().rev() {
            parts.extend(self[id].token.iter().map(|token| extent(token.position)));
            for child in &self[id].children {
                parts.extend_from_slice(&blocks[child.index()]);
            }
            blocks[id.index()] = join(&mut parts);
        }
        blocks
    }

    /// The nodes on the path between two nodes. The last is their lowest common ancestor.
    pub(super) fn climb(&self, left: NodeId, right: NodeId) -> impl Iterator<Item = NodeId> {
        // In pre-order, the later of two nodes cannot be the ancestor of the other.
        let step = |&(earlier, later): &(NodeId, NodeId)| {
            let parent = self[later].parent.filter(|_| earlier != later)?;
            Some((earlier.min(parent), earlier.max(parent)))
        };
        std::iter::successors(Some((left.min(right), left.max(right))), step)
            .map(|(_, later)| later)
    }

    /// The phrases, each after its children.
    pub(super) fn phrases_bottom_up(&self) -> impl Iterator<Item = NodeId> {
        let ends = self.ids().flat_map(|id| self.ending_at(id));
        ends.filter(|&id| !self[id].is_terminal())
    }
}

impl Index<NodeId> for Tree {
    type Output = Constituent;

    fn index(&self, id: NodeId) -> &Constituent {
        &self.nodes[id.index()]
    }
}
