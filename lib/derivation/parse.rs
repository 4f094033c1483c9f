//! One result of a parser.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use super::layout::{Layout, Naming};
use super::notes::{NodeProbability, Note};
use super::rule_tree::RuleTree;
use super::status::{Claim, Status};
use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::grammar::WeightKind;
use crate::repr::{Representation, Rules};
use crate::treebank::{Node, Tree};

/// What the parses of one sentence have in common.
pub(crate) struct Setting {
    pub(crate) id: String,
    pub(crate) rules: Arc<Rules>,
    pub(crate) raw_labels: bool,
    /// Whether the representation has a scorer.
    pub(super) is_trained: bool,
    /// Whether its grammar had to do without that scorer.
    pub(crate) is_unscored: bool,
}

impl Setting {
    /// For a sentence without span costs.
    pub(crate) fn new(id: &str, representation: &Representation) -> Self {
        let is_trained = representation.scorer.is_some();
        Self {
            id: id.to_owned(),
            rules: representation.rules.clone(),
            raw_labels: false,
            is_trained,
            is_unscored: is_trained,
        }
    }

    pub(crate) fn of(id: &str, representation: &Representation, lattice: &Lattice) -> Self {
        let mut setting = Self::new(id, representation);
        setting.is_unscored &= lattice.span_costs().is_none() && lattice.limit.is_none();
        setting
    }
}

/// A derivation, and what is known of its rank.
#[derive(Clone)]
pub(crate) struct Derived {
    pub(crate) tree: RuleTree,
    pub(crate) cost: Cost,
    pub(crate) claim: Claim,
    /// One for each node, or none.
    pub(crate) notes: Vec<Note>,
}

#[derive(Clone)]
pub(super) enum Basis {
    Derived(Derived),
    /// Holds why there is no derivation.
    Repaired(String),
}

/// One derivation of a sentence or, with [`Status::Fallback`], a repaired tree.
#[derive(Clone)]
pub struct Parse {
    pub(super) setting: Arc<Setting>,
    pub(super) basis: Basis,
    layout: Layout,
    words: Arc<[String]>,
    // Each of these is made when it is first asked for.
    text: OnceLock<String>,
    tree: OnceLock<Tree>,
    numbers: OnceLock<Vec<u32>>,
}

impl Parse {
    pub(super) fn new(setting: Arc<Setting>, derived: Derived, words: Arc<[String]>) -> Self {
        let layout = Layout::of(&derived.tree, &setting.rules);
        Self::of_layout(setting, Basis::Derived(derived), layout, words)
    }

    pub(super) fn of_layout(
        setting: Arc<Setting>,
        basis: Basis,
        layout: Layout,
        words: Arc<[String]>,
    ) -> Self {
        Self {
            setting,
            basis,
            layout,
            words,
            text: OnceLock::new(),
            tree: OnceLock::new(),
            numbers: OnceLock::new(),
        }
    }

    /// −ln of the weight in a grammar of probabilities, and the sum of the rules' costs otherwise.
    /// The costs of the input's arcs, tags and spans are included. A repaired tree's is infinite.
    pub fn cost(&self) -> f64 {
        self.derived().map_or(Cost::INFINITE, |it| it.cost).0
    }

    /// The product of the rules' probabilities in a grammar of those, and the cost otherwise.
    pub fn weight(&self) -> f64 {
        match self.setting.rules.weights() {
            WeightKind::Probability => (-self.cost()).exp(),
            WeightKind::Cost | WeightKind::None => self.cost(),
        }
    }

    /// [`Status::Exact`], [`Status::Approximate`] or [`Status::Fallback`].
    pub fn status(&self) -> Status {
        self.derived()
            .map_or(Status::Fallback, |it| it.claim.status())
    }

    /// Whether it is proven to belong at its place in the list. Only a sentence that exhausts a
    /// limit has derivations that are not.
    pub fn is_exact(&self) -> bool {
        self.status() == Status::Exact
    }

    /// For a parse that is not exact, what the sentence's best parse is proven to cost at least.
    pub fn lower_bound(&self) -> Option<f64> {
        Some(self.derived()?.claim.lower_bound()?.0)
    }

    /// The words under the tree. Of a lattice, those on the path that it reads.
    pub fn tokens(&self) -> &[String] {
        &self.words
    }

    /// The tree in discbracket notation, such as `(S (A 0=a (A) 1=c) (B))`.
    pub fn tree(&self) -> &str {
        self.text
            .get_or_init(|| self.layout.discbracket(&self.words, self.naming()))
    }

    /// The same tree as a treebank would have it, to be written, drawn or scored.
    pub fn to_tree(&self) -> Tree {
        let builder = self.layout.builder(&self.words, self.naming());
        builder.finish(&self.setting.id)
    }

    /// The root of the same tree, from which it can be walked.
    pub fn root(&self) -> Node<'_> {
        self.as_derived().root()
    }

    /// Each phrase and tag of the tree that has tokens, in preorder, with the chance that it is
    /// right. `None` unless the sentence has span costs, from a scorer or of its own.
    pub fn confidence(&self) -> Option<Vec<NodeProbability>> {
        let naming = self.naming();
        (!naming.notes.is_empty()).then(|| self.layout.confidence(naming))
    }

    /// Whether a trained parser's grammar had to do without its scorer, and so is far less accurate.
    pub fn is_unscored(&self) -> bool {
        self.setting.is_unscored
    }

    /// The derivation in preorder, each rule by its place in the grammar's file, counted from 1.
    pub fn rules(&self) -> &[u32] {
        let rules = self.derived().into_iter().flat_map(|it| &it.tree.0);
        let numbers = rules.filter_map(|&rule| self.setting.rules.get(rule).number());
        self.numbers.get_or_init(|| numbers.collect())
    }

    /// With the children in the order of [`Parse::tree`].
    pub(super) fn as_derived(&self) -> &Tree {
        let builder = || self.layout.builder(&self.words, self.naming());
        self.tree.get_or_init(|| builder().finish_as_derived(""))
    }

    /// The edge label of each bracket, if any has one.
    pub(super) fn edges(&self) -> Option<Vec<String>> {
        self.layout.edges(self.naming())
    }

    /// The morphology of each token, if any has one.
    pub(super) fn morphology(&self) -> Option<Vec<&str>> {
        let mut notes = self.naming().notes.iter();
        let tokens = || self.as_derived().sentence().map(|token| &*token.morphology);
        (notes.any(|note| !note.morphology.is_empty())).then(|| tokens().collect())
    }

    fn derived(&self) -> Option<&Derived> {
        match &self.basis {
            Basis::Derived(derived) => Some(derived),
            Basis::Repaired(_) => None,
        }
    }

    fn naming(&self) -> Naming<'_> {
        Naming {
            rules: &self.setting.rules,
            raw: self.setting.raw_labels,
            notes: self.derived().map_or(&[], |it| &it.notes),
        }
    }
}

// The rules that it shares never change.
impl UnwindSafe for Parse {}
impl RefUnwindSafe for Parse {}

impl fmt::Debug for Parse {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (status, cost) = (self.status().name(), self.cost());
        write!(formatter, "{status} parse at cost {cost}: {}", self.tree())
    }
}
