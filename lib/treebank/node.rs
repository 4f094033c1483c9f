//! A tree as the library's users walk it. There a terminal is two nodes: its tag, and its token.

use super::builder::TreeBuilder;
use super::tree::{Constituent, NodeId, Tree};

/// A phrase, a tag or a token in a [`Tree`]. A tag is a phrase whose only child is a token.
///
/// ```
/// use mdyck::{Parser, Representation};
///
/// let grammar = r#"
///     S(x "b" y) -> A(x, y)
///     A("a", "c")
/// "#;
/// let representation = Representation::new(&grammar.parse()?);
/// let parse = Parser::new(&representation).parse("a b c").next().unwrap()?;
///
/// let phrase = parse.root().children().next().unwrap();
/// let tokens: Vec<_> = phrase.children().map(|it| (it.position(), it.label())).collect();
/// assert_eq!(phrase.label(), "A");
/// assert_eq!(tokens, [(Some(0), "a"), (Some(2), "c")]);
/// # Ok::<(), anyhow::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Node<'p> {
    tree: &'p Tree,
    id: NodeId,
    is_token: bool,
}

impl Tree {
    /// The node from which it can be walked.
    pub fn root(&self) -> Node<'_> {
        self.node(Self::ROOT)
    }

    fn node(&self, id: NodeId) -> Node<'_> {
        Node {
            tree: self,
            id,
            is_token: self[id].is_terminal() && self[id].label.is_empty(),
        }
    }
}

impl<'p> Node<'p> {
    /// A phrase's label, or a token's word.
    pub fn label(self) -> &'p str {
        match self.is_token {
            true => self.constituent().word(),
            false => &self.constituent().label,
        }
    }

    /// A token's position in the sentence, from 0. `None` for a phrase.
    pub fn position(self) -> Option<usize> {
        let token = self.constituent().token.as_ref()?;
        self.is_token.then_some(token.position)
    }

    /// A phrase's children, in the order in which the sentence first reaches them.
    pub fn children(self) -> impl Iterator<Item = Node<'p>> {
        let is_tag = self.constituent().is_terminal() && !self.is_token;
        let token = is_tag.then_some(Self {
            is_token: true,
            ..self
        });
        let children = self.constituent().children.iter();
        children.map(move |&id| self.tree.node(id)).chain(token)
    }

    /// Its grammatical function, which labels the edge to its parent. A token has that of its tag.
    pub fn edge(self) -> Option<&'p str> {
        given(&self.constituent().edge)
    }

    /// Its lemma, which a token shares with its tag.
    pub fn lemma(self) -> Option<&'p str> {
        given(&self.constituent().lemma)
    }

    /// Its morphology, which a token shares with its tag.
    pub fn morphology(self) -> Option<&'p str> {
        given(&self.constituent().morphology)
    }

    /// The positions of the tokens that it covers, in rising order.
    pub fn positions(self) -> Vec<usize> {
        let tokens = self
            .tree
            .subtree(self.id)
            .iter()
            .flat_map(|node| &node.token);
        let mut positions = Vec::from_iter(tokens.map(|token| token.position));
        positions.sort_unstable();
        positions
    }

    /// The words at its [`positions`](Self::positions).
    pub fn tokens(self) -> impl ExactSizeIterator<Item = &'p str> {
        let word = move |position: usize| self.tree[self.tree.terminals[position]].word();
        self.positions().into_iter().map(word)
    }

    /// It and all below it as a tree of their own, whose positions count from 0 without a gap.
    /// A token brings its tag along, and secondary edges are left out.
    pub fn to_tree(self) -> Tree {
        let positions = self.positions();
        let place = |old| positions.partition_point(|&other| other < old);
        let mut builder = TreeBuilder::default();
        builder.graft(None, self.tree, self.id, place);
        builder.build(&self.tree.id).expect("a subtree is a tree")
    }

    fn constituent(self) -> &'p Constituent {
        &self.tree[self.id]
    }
}

fn given(annotation: &str) -> Option<&str> {
    (!annotation.is_empty()).then_some(annotation)
}
