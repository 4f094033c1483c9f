//! The search on the chart's bounds against the search on the engine's.

use std::sync::Arc;

use fearless_simd::Level;

use super::agenda::{Progress, Search};
use super::perfect::PerfectBounds;
use crate::automaton::{Acceptor, Lattice, Token};
use crate::cost::Cost;
use crate::front::{Inflation, Leaves, Problem};
use crate::limits::{Limit, Meter};
use crate::random_grammar::{Features, RandomGrammar};
use crate::repr::Representation;

const K: usize = 10;

fn best_costs(
    representation: &Representation,
    lattice: &Lattice,
    is_perfect: bool,
) -> Result<Vec<Cost>, Limit> {
    let mut search = Search::new(representation);
    search.meter = Meter::new(200_000, None);
    search.leaves = Arc::new(Leaves::new(lattice, representation, &mut search.meter)?);
    search.restart();
    let level = Level::new();
    let problem = Problem {
        representation,
        leaves: &search.leaves,
        inflation: Inflation::NONE,
        level,
    };
    search.chart.fill(problem, &mut search.meter)?;
    if is_perfect {
        let mut meter = Meter::new(200_000, None);
        match PerfectBounds::new(representation, lattice, &search.leaves, level, &mut meter)? {
            Some(bounds) => search.restart_with(bounds, meter),
            None => return Ok(Vec::new()),
        }
    }
    let mut costs = Vec::new();
    while costs.len() < K
        && let Progress::Done(Some(goal)) = search.advance(u64::MAX)?
    {
        costs.push(search.forest[goal.item].found[goal.rank as usize].0);
    }
    if let Some(bounds) = &search.perfect {
        assert!((costs[0].0 - bounds.best.0).abs() < 1e-8);
    }
    Ok(costs)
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
                let costs = [false, true]
                    .map(|is_perfect| best_costs(&representation, &lattice, is_perfect));
                if let [Ok(by_chart), Ok(by_engine)] = costs {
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
