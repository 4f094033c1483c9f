//! Parses the held-out trees' sentences, to score the result as `tree-eval` would, and to see how
//! far the scorer's probabilities can be trusted.

use rustc_hash::FxHashSet;

use crate::automaton::{LatticeMaker, Sentence};
use crate::derivation::{NodeProbability, ParseMaker, Setting};
use crate::limits::{Deadline, Limit};
use crate::repr::Representation;
use crate::scorer::network::Machine;
use crate::scorer::score::Scorer;
use crate::search::{SearchOptions, Searcher};
use crate::treebank::{Constituent, Matches, Tree};
use crate::warnings::Warnings;

/// How many sentences are one thread's job.
const CHUNK: usize = 16;
/// Fewer phrases than this say too little about the trust.
const FEWEST_GUESSES: usize = 200;

#[derive(Default)]
pub(super) struct Verdict {
    pub(super) matches: Matches,
    /// For each phrase of the parses, the scorer's probability and whether it is right.
    guesses: Vec<(f64, bool)>,
}

impl Verdict {
    pub(super) fn of(
        trees: &[Tree],
        scorer: &Scorer,
        representation: &Representation,
        deadline: &Deadline,
        machine: Machine,
    ) -> Result<Self, Limit> {
        let rules = &representation.rules;
        let maker = LatticeMaker::new(rules, Warnings::default());
        // A scorer that has yet to learn gives the search little to go by.
        let options = SearchOptions {
            fast: true,
            ..SearchOptions::default()
        };
        let judge = |searcher: &mut Searcher, gold: &Tree| {
            let words = Vec::from_iter(gold.sentence().map(Constituent::plain_word));
            let tokens = Vec::from_iter(words.iter().map(|word| (word.as_ref(), None)));
            let lattice = maker.lattice(Sentence::from(scorer.score(&tokens, deadline)?));
            let found = searcher.derivations(&lattice, deadline).next();
            deadline.check()?;
            let maker = &mut ParseMaker::of_best(Setting::of("", representation, &lattice));
            let parse = found
                .and_then(Result::ok)
                .and_then(|found| found.derivation.into_parse(found.claim, &lattice, maker));
            let Some(parse) = parse else {
                return Ok((Matches::of(gold, &Tree::unparsed("", tokens)), Vec::new()));
            };
            let guesses = guesses(gold, parse.confidence().unwrap_or_default());
            Ok((Matches::of(gold, &parse.to_tree()), guesses))
        };
        let parts = machine.map(trees.chunks(CHUNK), |trees| {
            let mut searcher = Searcher::new(representation, options.clone());
            Result::<Vec<_>, Limit>::from_iter(trees.iter().map(|gold| judge(&mut searcher, gold)))
        });
        let mut verdict = Self::default();
        for part in parts {
            for (matches, guesses) in part? {
                verdict.matches += matches;
                verdict.guesses.extend(guesses);
            }
        }
        Ok(verdict)
    }

    /// The factor on the logits of the probabilities that gives the lowest Brier score.
    pub(super) fn correction(&self) -> f64 {
        let brier = |factor: &f64| {
            let error = |&(probability, is_right): &(f64, bool)| {
                let doubt = (probability.recip() - 1.0).powf(*factor);
                ((1.0 + doubt).recip() - f64::from(is_right)).powi(2)
            };
            self.guesses.iter().map(error).sum::<f64>()
        };
        let factors = (8..=50).map(|twentieths| f64::from(twentieths) / 20.0);
        let best = factors.min_by(|one, other| brier(one).total_cmp(&brier(other)));
        best.filter(|_| self.guesses.len() >= FEWEST_GUESSES)
            .unwrap_or(1.0)
    }
}

/// Leaves out the root, and the nodes over one token: the trust does not scale a tag's probability.
fn guesses(gold: &Tree, nodes: Vec<NodeProbability>) -> Vec<(f64, bool)> {
    let blocks = gold.blocks();
    let labels = gold.ids().map(|id| &gold[id].label);
    let right = FxHashSet::from_iter(labels.zip(blocks.iter().map(|blocks| blocks.as_slice())));
    let phrases = nodes
        .iter()
        .skip(1)
        .filter(|node| node.spans.iter().map(ExactSizeIterator::len).sum::<usize>() > 1);
    let guess = |node: &NodeProbability| {
        (
            node.probability,
            right.contains(&(&node.label, &node.spans[..])),
        )
    };
    phrases.map(guess).collect()
}
