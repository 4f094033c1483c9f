//! The vector kernel against Hulden's agenda, which uses no plan, schedule or lanes.

use fearless_simd::Level;
use itertools::iproduct;

use super::*;
use crate::automaton::{Acceptor, Lattice, Token};
use crate::random_treebank;

fn leaves(representation: &Representation, words: &[&str]) -> Leaves {
    let tokens = words.iter().map(|&word| Token::Word(word.into()));
    let lattice = Lattice::new(Acceptor::of_sentence(tokens), &representation.rules);
    Leaves::new(&lattice, representation, &mut Meter::new(u64::MAX, None)).unwrap()
}

fn problem<'p>(representation: &'p Representation, leaves: &'p Leaves) -> Problem<'p> {
    Problem {
        representation,
        leaves,
        fitted: None,
        inflation: Inflation::NONE,
        level: Level::new(),
    }
}

fn spans(length: usize) -> impl Iterator<Item = Span> + Clone {
    (0..=length as Position).flat_map(|end| (0..end).map(move |start| Span::new(start, end)))
}

/// The costs are whole numbers, which narrow lanes hold without rounding.
#[test]
fn every_cell_is_what_the_agenda_finds() {
    let (mut shared, mut added) = (0, 0);
    for seed in 0..12 {
        let representation = Representation::new(&random_treebank::grammar(seed).parse().unwrap());
        let rows = representation.approximation.plain_count();
        let plan = Plan::new(&representation, false);
        shared += plan.sharers.elements().len();
        added += plan.row_count() - rows;
        let mut chart = Chart::default();
        for length in [19, 1, 2, 7, [35, 70][usize::from(seed == 0)]] {
            let leaves = leaves(&representation, &random_treebank::sentence(seed, length));
            let problem = problem(&representation, &leaves);
            let meter = &mut Meter::new(u64::MAX, None);
            let mut expected = Cells::default();
            expected.reset(rows, length + 1, false, Cost(1.0)).unwrap();
            cyclic::fill(problem, &mut expected, meter).unwrap();
            let mut wide = LaneChart::<f64>::default();
            wide.fill(problem, Cost(1.0), meter).unwrap();
            chart.fill(problem, meter).unwrap();
            for (row, span) in iproduct!(RowId::all(rows), spans(length)) {
                let bounds = [chart.bound(row, span), wide.cells.bound(row, span)];
                assert_eq!(bounds, [expected.bound(row, span); 2], "{seed} {length}");
            }
        }
    }
    assert!(shared >= 12 && added >= 12, "{shared} {added}");
}

#[test]
fn a_set_of_pairs_gives_each_its_best_cut() {
    for (seed, length) in [(0, 6), (1, 13), (2, 33)] {
        let representation = Representation::new(&random_treebank::grammar(seed).parse().unwrap());
        let approximation = &representation.approximation;
        let leaves = leaves(&representation, &random_treebank::sentence(seed, length));
        let mut chart = Chart::default();
        let meter = &mut Meter::new(u64::MAX, None);
        chart
            .fill(problem(&representation, &leaves), meter)
            .unwrap();
        let sources = || approximation.all_links().map(|(source, ..)| source);
        let (set, places) = PairSet::new(sources(), approximation, &approximation.linked_rows());
        let mut bounds = Vec::new();
        for span in spans(length) {
            chart.bound_pairs(&set, span, &mut bounds);
            for (source, place) in sources().zip(&places) {
                let [left, right] = approximation.halves(source);
                let sum = |cut| {
                    chart.bound(left, Span::new(span.start, cut))
                        + chart.bound(right, Span::new(cut, span.end))
                };
                assert_eq!(
                    Some(bounds[place.index()]),
                    (span.start..=span.end).map(sum).min()
                );
            }
        }
    }
}

#[test]
fn a_long_sentence_gets_wide_lanes_only_if_narrow_ones_would_round() {
    for (costs, is_wide) in [
        ([0.0, 0.0], false),
        ([0.7, 0.7], false),
        ([6.0, 9.0], false),
        ([0.7, 0.3], true),
    ] {
        let [outer, inner] = costs;
        let grammar = format!(
            "%weights cost\nS(x y) -> S(x) S(y) [{outer}]\nS(x y) -> B(x) B(y) [{inner}]\nB(\"b\") [0]"
        );
        let representation = Representation::new(&grammar.parse().unwrap());
        let leaves = leaves(&representation, &["b"; 200]);
        let mut chart = Chart::default();
        let meter = &mut Meter::new(u64::MAX, None);
        chart
            .fill(problem(&representation, &leaves), meter)
            .unwrap();
        let bound = chart.whole(&representation, &leaves).unwrap().total;
        assert_eq!(chart.is_wide, is_wide, "{costs:?}");
        assert!(
            (bound.0 - 99.0 * outer - 100.0 * inner).abs() < 1e-7,
            "{costs:?}"
        );
    }
}
