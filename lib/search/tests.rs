//! The search on the chart's bounds against the search on fitted ones, and on the engine's.

use std::sync::Arc;

use fearless_simd::Level;

use super::agenda::Search;
use super::bounds::Bounds;
use super::perfect::PerfectBounds;
use super::refit::Refit;
use super::{SearchOptions, Searcher};
use crate::automaton::{Acceptor, Lattice, Token};
use crate::cost::Cost;
use crate::front::{Inflation, Leaves, Problem};
use crate::limits::{Cancel, Deadline, Limit, Meter};
use crate::random_grammar::{Features, RandomGrammar};
use crate::random_treebank;
use crate::repr::Representation;

const K: usize = 10;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Stored,
    Fitted,
    Perfect,
}

/// The chart's bound of the input, and the costs of its best derivations.
fn best_costs(
    representation: &Representation,
    lattice: &Lattice,
    way: Way,
) -> Result<(Cost, Vec<Cost>), Limit> {
    let mut search = Search::new(representation);
    search.meter = Meter::new(200_000, Deadline::NONE);
    search.leaves = Arc::new(Leaves::new(lattice, representation, &mut search.meter)?);
    search.restart(Bounds::Chart);
    let level = Level::new();
    let problem = Problem {
        representation,
        leaves: &search.leaves,
        fitted: None,
        inflation: Inflation::NONE,
        level,
    };
    search.chart.fill(problem, &mut search.meter)?;
    if way == Way::Fitted
        && let Some(mut refit) = Refit::new(representation)
    {
        let mut costs = representation.approximation.link_costs();
        for _ in 0..3 {
            let wholes = search.chart.wholes(representation, &search.leaves);
            refit.improve(&mut costs, &search.chart, wholes, &mut search.meter)?;
            let fitted = Some(&costs[..]);
            search
                .chart
                .fill(Problem { fitted, ..problem }, &mut search.meter)?;
        }
    }
    let whole = search.chart.whole(representation, &search.leaves);
    let bound = whole.map_or(Cost::INFINITE, |whole| whole.total);
    if way == Way::Perfect {
        let mut meter = Meter::new(200_000, Deadline::NONE);
        match PerfectBounds::new(
            representation,
            lattice,
            &search.leaves,
            level,
            false,
            &mut meter,
        )? {
            Some(bounds) => search.restart(Bounds::Perfect(bounds)),
            None => return Ok((bound, Vec::new())),
        }
        search.meter = meter;
    }
    let mut costs = Vec::new();
    while costs.len() < K
        && let Some(goal) = search.advance()?
    {
        costs.push(search.forest[goal.item].found[goal.rank as usize].0);
    }
    if let Bounds::Perfect(bounds) = &search.bounds {
        assert!((costs[0].0 - bounds.best.0).abs() < 1e-8);
    }
    Ok((bound, costs))
}

/// Short sentences, long ones that fill several vectors, and prefixes, whose lattices have a cycle.
#[test]
fn the_k_best_are_the_same_with_perfect_bounds() {
    let mut compared = [0; 3];
    for seed in 0..120 {
        let features = Features {
            fan_out: 2 + seed as usize % 2,
            ..Features::varied(seed)
        };
        let grammar = RandomGrammar::with(seed, features);
        let representation = Representation::new(&grammar.clauses().parse().unwrap());
        let sentences = [
            grammar.sentences(3, 6),
            grammar.long_sentences(1, 7..=40),
            grammar.sentences(1, 3),
        ];
        for (kind, sentences) in sentences.iter().enumerate() {
            for sentence in sentences {
                let words = sentence
                    .split_whitespace()
                    .map(|word| Token::Word(word.into()));
                let acceptor = Acceptor::of_sentence(words);
                let acceptor = if kind == 2 {
                    super::continued(acceptor, &representation.rules)
                } else {
                    acceptor
                };
                let lattice = Lattice::new(acceptor, &representation.rules);
                let costs = [Way::Stored, Way::Perfect]
                    .map(|way| best_costs(&representation, &lattice, way));
                if let [Ok((_, by_chart)), Ok((_, by_engine))] = costs {
                    let agree = by_chart.len() == by_engine.len()
                        && by_chart
                            .iter()
                            .zip(&by_engine)
                            .all(|(one, other)| (one.0 - other.0).abs() < 1e-8);
                    assert!(agree, "{sentence:?} ({kind}) under\n{}", grammar.clauses());
                    compared[kind] += usize::from(!by_chart.is_empty());
                }
            }
        }
    }
    assert!(compared.iter().all(|&count| count >= 30), "{compared:?}");
}

/// Asserts that the stored split and a fitted one give the same best costs. Gives by how much the
/// chart's bound falls short of the best under each.
fn shortfalls(representation: &Representation, words: &[&str]) -> Option<[f64; 2]> {
    let tokens = words.iter().map(|&word| Token::Word(word.into()));
    let lattice = Lattice::new(Acceptor::of_sentence(tokens), &representation.rules);
    let (stored, expected) = best_costs(representation, &lattice, Way::Stored).unwrap();
    let (fitted, costs) = best_costs(representation, &lattice, Way::Fitted).unwrap();
    assert_eq!(costs, expected, "{words:?}");
    let best = *costs.first()?;
    assert!(fitted <= best, "{words:?}");
    Some([(best - stored).0, (best - fitted).0])
}

#[test]
fn a_fitted_split_keeps_the_k_best_of_any_grammar() {
    let mut compared = 0;
    for seed in 0..150 {
        let features = Features {
            empty_components: false,
            ..Features::varied(seed)
        };
        let grammar = RandomGrammar::with(seed, features);
        let representation = Representation::new(&grammar.clauses().parse().unwrap());
        let can_fit = Refit::new(&representation).is_some();
        for sentence in grammar.sentences(4, 9).iter().filter(|_| can_fit) {
            let words: Vec<_> = sentence.split_whitespace().collect();
            compared += usize::from(shortfalls(&representation, &words).is_some());
        }
    }
    assert!(compared >= 50, "{compared}");
}

#[test]
fn a_fitted_split_tightens_the_bounds_of_a_treebank_grammar() {
    let [mut stored, mut fitted] = [0.0; 2];
    for seed in 0..30 {
        let representation = Representation::new(&random_treebank::grammar(seed).parse().unwrap());
        if let Some([before, after]) =
            shortfalls(&representation, &random_treebank::sentence(seed, 10))
        {
            stored += before;
            fitted += after;
        }
    }
    assert!(fitted < 0.8 * stored, "{fitted} of {stored}");
}

#[test]
fn a_searcher_that_was_cancelled_serves_another_thread() {
    let grammar = "S(x y) -> S(x) S(y) [0.4]\nS(\"a\") [0.6]";
    let representation = Representation::new(&grammar.parse().unwrap());
    let sentence = Acceptor::of_sentence(vec![Token::Word("a".into()); 5]);
    let lattice = Lattice::new(sentence, &representation.rules);
    let mut searcher = Searcher::new(&representation, SearchOptions::default());
    let cancel = Cancel::new();
    let mut derivations =
        searcher.derivations(&lattice, &Deadline::new(None, Some(cancel.clone())));
    assert!(derivations.next().unwrap().is_ok());
    cancel.cancel();
    assert_eq!(
        Vec::from_iter(derivations.map(Result::err)),
        [Some(Limit::Cancelled)]
    );
    let count = || searcher.derivations(&lattice, Deadline::NONE).count();
    assert_eq!(
        std::thread::scope(|scope| scope.spawn(count).join().unwrap()),
        14
    );
}
