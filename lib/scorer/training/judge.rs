//! Parses the held-out trees' sentences, and scores the result as `tree-eval` would.

use crate::automaton::{LatticeMaker, Sentence};
use crate::derivation::{Layout, Naming};
use crate::limits::Deadline;
use crate::repr::Representation;
use crate::scorer::network::Machine;
use crate::scorer::score::Scorer;
use crate::search::{SearchOptions, Searcher};
use crate::treebank::{Constituent, Matches, Tree};
use crate::warnings::Warnings;

/// How many sentences are one thread's job.
const CHUNK: usize = 32;

pub(super) fn f1(
    trees: &[Tree],
    scorer: &Scorer,
    representation: &Representation,
    deadline: &Deadline,
    machine: Machine,
) -> f64 {
    let rules = &representation.rules;
    let maker = LatticeMaker::new(rules, Warnings::default());
    // A scorer that has yet to learn gives the search little to go by.
    let options = SearchOptions {
        fast: true,
        ..SearchOptions::default()
    };
    let compare = |searcher: &mut Searcher, gold: &Tree| {
        let words = Vec::from_iter(gold.sentence().map(Constituent::plain_word));
        let words = Vec::from_iter(words.iter().map(AsRef::as_ref));
        let tokens = Vec::from_iter(words.iter().map(|&word| (word, None)));
        let lattice = maker.lattice(Sentence::from(scorer.score(&tokens)));
        let found = searcher
            .derivations(&lattice, deadline)
            .next()
            .and_then(Result::ok);
        let parse = found.map(|found| {
            let layout = Layout::of(&found.derivation.tree, rules);
            layout.builder(&words, Naming::labels(rules)).finish("")
        });
        Matches::of(gold, &parse.unwrap_or_else(|| Tree::unparsed("", tokens)))
    };
    let parts = machine.map(trees.chunks(CHUNK), |trees| {
        let mut searcher = Searcher::new(representation, options.clone());
        let trees = trees.iter().take_while(|_| !deadline.is_cancelled());
        Vec::from_iter(trees.map(|gold| compare(&mut searcher, gold)))
    });
    let mut total = Matches::default();
    parts
        .into_iter()
        .flatten()
        .for_each(|matches| total += matches);
    total.f1()
}
