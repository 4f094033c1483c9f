//! The vector kernel against Hulden's agenda, which uses no plan, schedule or lanes.

use fearless_simd::Level;
use itertools::iproduct;

use super::*;
use crate::automaton::{Acceptor, Lattice, Token};
use crate::limits::Deadline;
use crate::random_treebank;

fn leaves(representation: &Representation, words: &[&str]) -> Leaves {
    let tokens = words.iter().map(|&word| Token::Word(word.into()));
    let lattice = Lattice::new(Acceptor::of_sentence(tokens), &representation.rules);
    Leaves::new(
        &lattice,
        representation,
        &mut Meter::new(u64::MAX, Deadline::NONE),
    )
    .unwrap()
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

fn by_agenda(problem: Problem) -> Cells<f64> {
    let mut cells = Cells::default();
    let rows = problem.approximation().plain_count();
    cells
        .reset(rows, problem.leaves.state_count, false, Cost(1.0))
        .unwrap();
    cyclic::fill(
        problem,
        &mut cells,
        &mut Meter::new(u64::MAX, Deadline::NONE),
    )
    .unwrap();
    cells
}

/// The links get whole numbers as costs, which narrow lanes hold without rounding.
#[test]
fn every_cell_is_what_the_agenda_finds() {
    let (mut shared, mut added) = (0, 0);
    for seed in 0..12 {
        let representation = Representation::new(&random_treebank::grammar(seed).parse().unwrap());
        let rows = representation.approximation.plain_count();
        let plan = FillPlan::new(
            &representation,
            Rewrites {
                shares: true,
                factors: true,
            },
        );
        shared += plan.sharers.elements().len();
        added += plan.row_count() - rows;
        let costs = representation.approximation.link_costs().into_iter();
        let costs: Vec<_> = costs.map(|cost| Cost(cost.0.floor())).collect();
        let mut chart = Chart::default();
        for length in [19, 1, 2, 7, [35, 70][usize::from(seed == 0)]] {
            let leaves = leaves(&representation, &random_treebank::sentence(seed, length));
            let problem = Problem {
                fitted: Some(&costs),
                ..problem(&representation, &leaves)
            };
            let meter = &mut Meter::new(u64::MAX, Deadline::NONE);
            let expected = by_agenda(problem);
            // What a fill that was cut short leaves behind must not show in the next.
            let short = chart.fill(problem, &mut Meter::new(length as u64 + 2, Deadline::NONE));
            assert!(short.is_err() || length < 19);
            let mut wide = LaneChart::<f64>::default();
            wide.fill(problem, Cost(1.0), meter).unwrap();
            chart.fill(problem, meter).unwrap();
            let cap = Cost(chart.narrow.cells.unit.0 * f64::from(NARROW_CAP));
            for (row, span) in iproduct!(RowId::all(rows), spans(length)) {
                let bound = expected.bound(row, span);
                let capped = if bound.is_finite() {
                    bound.min(cap)
                } else {
                    bound
                };
                let bounds = [chart.bound(row, span), wide.cells.bound(row, span)];
                assert_eq!(bounds, [capped, bound], "{seed} {length}");
            }
        }
    }
    assert!(shared >= 12 && added >= 12, "{shared} {added}");
}

/// `G`'s first component and `Y` share their cells, but only the first pays for a fitted split.
#[test]
fn no_cell_is_above_what_the_agenda_finds_under_any_link_costs() {
    let shared = r#"%weights cost
        %start S
        S(x m y) -> G(x, y) M(m) [1]
        S(x y) -> Y(x) S(y) [1]
        G(x y, z) -> P(x) H(y, z) [0]
        H(x, z) -> Q(x) M(z) [0]
        Y(x y) -> A(x) Q(y) [0]
        A(x) -> P(x) [0]
        P("a") [0]
        Q("b") [0]
        M("c") [0]"#;
    let grammars = (0..6).map(random_treebank::grammar).chain([shared.into()]);
    for (seed, grammar) in (0..).zip(grammars) {
        let representation = Representation::new(&grammar.parse().unwrap());
        let approximation = &representation.approximation;
        let costs: Vec<_> = approximation
            .links()
            .elements()
            .iter()
            .map(|link| link.cost + Cost(f64::from(link.is_discontinuous())))
            .collect();
        let words = [random_treebank::sentence(seed, 6), vec!["a", "b", "c", "c"]].concat();
        let leaves = leaves(&representation, &words);
        let problem = Problem {
            fitted: Some(&costs),
            ..problem(&representation, &leaves)
        };
        let expected = by_agenda(problem);
        let mut chart = Chart::default();
        chart
            .fill(problem, &mut Meter::new(u64::MAX, Deadline::NONE))
            .unwrap();
        for (row, span) in iproduct!(RowId::all(approximation.plain_count()), spans(words.len())) {
            assert!(
                chart.bound(row, span) <= expected.bound(row, span),
                "{seed}"
            );
        }
    }
}

#[test]
fn a_set_of_pairs_gives_each_its_best_cut() {
    for (seed, length) in [(0, 6), (1, 13), (2, 33)] {
        let representation = Representation::new(&random_treebank::grammar(seed).parse().unwrap());
        let approximation = &representation.approximation;
        let leaves = leaves(&representation, &random_treebank::sentence(seed, length));
        let mut chart = Chart::default();
        let meter = &mut Meter::new(u64::MAX, Deadline::NONE);
        chart
            .fill(problem(&representation, &leaves), meter)
            .unwrap();
        let sources = || approximation.all_links().map(|(source, ..)| source);
        let mut set = PairSet::new(sources(), approximation, &approximation.linked_rows());
        chart.select(&mut set);
        let mut bounds = Vec::new();
        for span in spans(length) {
            chart.bound_pairs(&set, span, &mut bounds);
            for (source, place) in sources().zip(set.places()) {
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
        let meter = &mut Meter::new(u64::MAX, Deadline::NONE);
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
