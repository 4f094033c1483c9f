//! The exact search as the library offers it.

use std::iter::FusedIterator;

use unicode_normalization::UnicodeNormalization;

use super::searcher::{Derivations, SearchOptions, Searcher};
use crate::automaton::{Acceptor, Lattice, Token};
use crate::derivation::{Layout, Naming};
use crate::grammar::WeightKind;
use crate::limits::Limit;
use crate::repr::{Representation, Rules};

/// Finds the best parses of sentences, exactly.
///
/// A parser keeps its memory from one sentence to the next. Make one for each thread.
pub struct Parser<'r> {
    searcher: Searcher<'r>,
}

impl<'r> Parser<'r> {
    /// A parser with the default limits of `cs-parse`.
    pub fn new(representation: &'r Representation) -> Self {
        Self {
            searcher: Searcher::new(representation, SearchOptions::default()),
        }
    }

    /// The parses of a sentence whose tokens are separated by white space, best first.
    ///
    /// Each is found only when it is asked for, and there may be infinitely many. There are none
    /// if a token is unknown.
    pub fn parse(&mut self, sentence: &str) -> Parses<'_, 'r> {
        let rules = &self.searcher.representation().rules;
        let tokens = sentence
            .split_whitespace()
            .map(|word| Token::Word(word.nfc().collect()));
        let lattice = Lattice::new(Acceptor::of_sentence(tokens), rules);
        Parses {
            rules,
            derivations: self.searcher.derivations(lattice),
        }
    }
}

/// The parses of one sentence. If a [`Limit`] ends the search early, that is the last element.
pub struct Parses<'p, 'r> {
    rules: &'r Rules,
    derivations: Derivations<'p, 'r, Lattice>,
}

impl Iterator for Parses<'_, '_> {
    type Item = Result<Parse, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        let (found, rules) = (self.derivations.next()?, self.rules);
        Some(found.map(|found| {
            let derivation = found.derivation;
            let words = derivation.words(self.derivations.lattice(), rules);
            let mut tree = String::new();
            Layout::of(&derivation.tree, rules).write_discbracket(
                &words,
                Naming::labels(rules),
                &mut tree,
            );
            Parse {
                cost: derivation.cost.0,
                weights: rules.weights(),
                is_exact: found.lower_bound.is_none(),
                tree,
                rules: derivation
                    .tree
                    .0
                    .iter()
                    .filter_map(|&rule| rules.get(rule).number())
                    .collect(),
            }
        }))
    }
}

impl FusedIterator for Parses<'_, '_> {}

/// One derivation of a sentence.
#[derive(Clone, Debug)]
pub struct Parse {
    cost: f64,
    weights: WeightKind,
    is_exact: bool,
    tree: String,
    rules: Vec<u32>,
}

impl Parse {
    /// −ln of the weight in a grammar of probabilities, and the sum of the rules' costs otherwise.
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

    /// Whether it is proven to belong at its rank. Only a sentence that exhausts the budget of
    /// work has parses that are not.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The tree in discbracket notation, such as `(S (A 0=a (A) 1=c) (B))`.
    pub fn tree(&self) -> &str {
        &self.tree
    }

    /// The derivation in preorder, each rule by its place in the grammar's file, counted from 1.
    pub fn rules(&self) -> &[u32] {
        &self.rules
    }
}
