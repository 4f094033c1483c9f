//! One result of the library's parser, and its tree.

use std::iter::from_fn;

use crate::automaton::Lattice;
use crate::derivation::{Layout, Naming, Shown};
use crate::grammar::WeightKind;
use crate::repr::Rules;
use crate::search::Found;

/// One derivation of a sentence.
#[derive(Clone, Debug)]
pub struct Parse {
    cost: f64,
    weights: WeightKind,
    lower_bound: Option<f64>,
    tree: String,
    /// The tree in preorder. It is flat, so that no depth can overflow the stack.
    nodes: Vec<NodeRecord>,
    rules: Vec<u32>,
}

#[derive(Clone, Debug)]
struct NodeRecord {
    label: String,
    position: Option<usize>,
    /// The nodes of its subtree, itself included.
    size: usize,
}

impl Parse {
    pub(super) fn new(found: &Found, lattice: &Lattice, rules: &Rules) -> Self {
        let derivation = &found.derivation;
        let words = derivation.words(lattice, rules);
        let layout = Layout::of(&derivation.tree, rules);
        let mut tree = String::new();
        layout.write_discbracket(&words, Naming::labels(rules), &mut tree);
        let numbers = derivation
            .tree
            .0
            .iter()
            .map(|&rule| rules.get(rule).number());
        Self {
            cost: derivation.cost.0,
            weights: rules.weights(),
            lower_bound: found.claim.lower_bound().map(|bound| bound.0),
            tree,
            nodes: nodes(&layout, &words, rules),
            rules: numbers.flatten().collect(),
        }
    }

    /// −ln of the weight in a grammar of probabilities, and the sum of the rules' costs otherwise.
    /// The costs of the input's arcs, tags and spans are included.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The product of the rules' probabilities in a grammar of those, and the cost otherwise.
    pub fn weight(&self) -> f64 {
        match self.weights {
            WeightKind::Probability => (-self.cost).exp(),
            WeightKind::Cost | WeightKind::None => self.cost,
        }
    }

    /// Whether it is proven to belong at its place in the list. Only a sentence that exhausts a
    /// limit has parses that are not.
    pub fn is_exact(&self) -> bool {
        self.lower_bound.is_none()
    }

    /// For a parse that is not exact, what the sentence's best parse is proven to cost at least.
    pub fn lower_bound(&self) -> Option<f64> {
        self.lower_bound
    }

    /// The tree in discbracket notation, such as `(S (A 0=a (A) 1=c) (B))`.
    pub fn tree(&self) -> &str {
        &self.tree
    }

    /// The root of the same tree, from which it can be walked.
    pub fn root(&self) -> Node<'_> {
        Node(&self.nodes)
    }

    /// The derivation in preorder, each rule by its place in the grammar's file, counted from 1.
    pub fn rules(&self) -> &[u32] {
        &self.rules
    }
}

fn nodes(layout: &Layout, words: &[&str], rules: &Rules) -> Vec<NodeRecord> {
    let record = |label: &str, position| NodeRecord {
        label: label.to_owned(),
        position,
        size: 1,
    };
    let mut nodes = Vec::new();
    let mut open = Vec::new();
    layout.show(Naming::labels(rules), |shown| match shown {
        Shown::Open(label) => {
            open.push(nodes.len());
            nodes.push(record(label, None));
        }
        Shown::Token(position) => nodes.push(record(words[position], Some(position))),
        Shown::Close => {
            if let Some(phrase) = open.pop() {
                nodes[phrase].size = nodes.len() - phrase;
            }
        }
    });
    nodes
}

/// A phrase or a token in the tree of a [`Parse`].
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
pub struct Node<'p>(&'p [NodeRecord]);

impl<'p> Node<'p> {
    /// A phrase's label, or a token's word.
    pub fn label(self) -> &'p str {
        &self.0[0].label
    }

    /// A token's position in the sentence, from 0. `None` for a phrase.
    pub fn position(self) -> Option<usize> {
        self.0[0].position
    }

    /// A phrase's children, in the order in which the sentence first reaches them.
    pub fn children(self) -> impl Iterator<Item = Node<'p>> {
        let mut rest = &self.0[1..];
        from_fn(move || rest.split_off(..rest.first()?.size).map(Node))
    }
}
