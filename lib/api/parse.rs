//! One result of the library's parser, and its tree.

use crate::automaton::Lattice;
use crate::derivation::{Layout, Naming};
use crate::grammar::WeightKind;
use crate::repr::Rules;
use crate::search::Found;
use crate::treebank::{Node, Tree};

/// One derivation of a sentence.
#[derive(Clone, Debug)]
pub struct Parse {
    cost: f64,
    weights: WeightKind,
    lower_bound: Option<f64>,
    tree: String,
    nodes: Tree,
    rules: Vec<u32>,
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
            nodes: layout
                .draft(&words, Naming::labels(rules))
                .finish_as_derived(""),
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
        self.nodes.root()
    }

    /// The derivation in preorder, each rule by its place in the grammar's file, counted from 1.
    pub fn rules(&self) -> &[u32] {
        &self.rules
    }
}
