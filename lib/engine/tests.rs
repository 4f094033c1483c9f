//! The three ways to fill the table must agree. Small inputs would never leave the first, which the
//! tests of `cs-weigh` compare with brute force, so here each is forced.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;

use super::closure::Closure;
use super::edge::Grouping;
use super::walk::Walk;
use super::{
    Count, Graph, Inside, Instance, Least, Moments, Node, Probability, Semiring, Solve, marginals,
};
use crate::automaton::{
    Acceptor, Lattice, LatticeMaker, SpanCost, SpanRecord, StateId, Token, TokenArc,
};
use crate::cost::Cost;
use crate::front::{Leaves, Span};
use crate::limits::{Deadline, Meter};
use crate::random_grammar::RandomGrammar;
use crate::repr::Representation;

const LENGTH: usize = 5;

#[derive(Clone, Copy, Debug)]
enum Way {
    Items,
    Bundles,
    Closure,
}

fn filled<'i, S: Solve>(instance: Instance<'i>, way: Way, meter: &mut Meter) -> (Inside<'i, S>, S) {
    let mut graph = Graph::new(instance);
    let mut grouping = Grouping::Items;
    match way {
        Way::Items => {}
        Way::Bundles => grouping = Grouping::Bundles,
        Way::Closure => {
            let lists = Closure::new(instance).run(&mut graph.nodes, u64::MAX, meter);
            graph.lists = Some(lists.unwrap().unwrap());
        }
    }
    let walk = Walk::new(instance, grouping);
    let mut inside = Inside { graph, walk };
    let weight = inside.weight(Node::GOAL, meter).unwrap();
    (inside, weight)
}

/// The count of derivations, and by name every other number that follows from the table.
fn results(instance: Instance, way: Way) -> (String, BTreeMap<String, f64>) {
    let meter = &mut Meter::new(u64::MAX, Deadline::NONE);
    let count = filled::<Count>(instance, way, meter).1.to_string();
    let (mut inside, total) = filled::<Probability>(instance, way, meter);
    let mut numbers = BTreeMap::new();
    let mut add = |name: String, number| *numbers.entry(name).or_insert(0.0) += number;
    add("best".into(), filled::<Least>(instance, way, meter).1.0.0);
    add("total".into(), total.cost().0);
    if total.is_zero() || total.is_infinite() {
        return (count, numbers);
    }
    add(
        "entropy".into(),
        filled::<Moments>(instance, way, meter).1.entropy(),
    );
    let expectations = inside.expectations(meter).unwrap().unwrap();
    for (rule, expectation) in expectations.rules() {
        add(format!("{rule:?}"), expectation);
    }
    let Ok(()) = expectations.each_item(|nonterminal, spans, expectation| {
        let spans = spans.iter().map(|it| (it.start != it.end).then_some(it));
        add(
            format!(
                "{nonterminal:?} {:?}",
                spans.collect::<Vec<Option<&Span>>>()
            ),
            expectation,
        );
        Ok::<_, std::convert::Infallible>(())
    });
    // Samples, forests and margins rest on an item's alternatives adding up to its weight.
    let mut pending = vec![Node::GOAL];
    for _ in 0..30 {
        let Some(item) = pending.pop() else { break };
        let weight = inside.weight(item, meter).unwrap();
        let edges = inside.alternatives(item, meter).unwrap();
        let shares = edges.iter().map(|edge| edge.weight.over(&weight).to_f64());
        assert!((shares.sum::<f64>() - 1.0).abs() < 1e-9, "{way:?}");
        pending.extend(edges.iter().flat_map(|edge| &edge.children));
    }
    (count, numbers)
}

fn with_span_costs(representation: &Representation, rng: &mut Rng) -> Lattice {
    let spans = (0..=LENGTH as u32).array_combinations();
    let spans = itertools::iproduct!(0..2, spans).map(|(label, [start, end])| SpanCost {
        label: format!("N{label}"),
        component: 0,
        start,
        end,
        cost: Cost(rng.f64()),
        ..SpanCost::default()
    });
    let record = SpanRecord {
        spans: spans.collect(),
        tokens: vec![Token::WILDCARD.into(); LENGTH],
        default: Cost(0.5),
        ..SpanRecord::default()
    };
    lattice_of(record, representation)
}

/// Lists most spans of all components and forbids the others. Each token may have two given tags.
fn forbidding(rng: &mut Rng, with_tags: bool) -> SpanRecord {
    let all = itertools::iproduct!(0..4, 0..3, (0..=LENGTH as u32).array_combinations());
    let mut spans = Vec::from_iter(all.map(|(label, component, [start, end])| SpanCost {
        label: format!("N{label}"),
        component,
        start,
        end,
        cost: Cost(0.5 + rng.f64()),
        ..SpanCost::default()
    }));
    spans.retain(|_| rng.f64() < 0.8);
    let mut tags = |_| {
        (0..2)
            .map(|tag| (format!("N{tag}"), Cost(0.5 + rng.f64())))
            .collect()
    };
    SpanRecord {
        spans,
        tags: with_tags.then(|| (0..LENGTH).map(&mut tags).collect()),
        tokens: vec![Token::WILDCARD.into(); LENGTH],
        default: Cost::INFINITE,
        ..SpanRecord::default()
    }
}

fn lattice_of(record: SpanRecord, representation: &Representation) -> Lattice {
    LatticeMaker::new(&representation.rules, crate::Warnings::default()).lattice(record.into())
}

fn with_forbidden_spans(representation: &Representation, rng: &mut Rng) -> Lattice {
    lattice_of(forbidding(rng, false), representation)
}

/// A row of tokens, and some more arcs that are longer or empty.
fn with_detours(representation: &Representation, rng: &mut Rng) -> Lattice {
    let word = |rng: &mut Rng| Token::Word(["a", "b"][rng.usize(..2)].into());
    let mut acceptor = Acceptor::of_sentence((0..LENGTH).map(|_| word(rng)));
    for _ in 0..5 {
        let source = rng.usize(..LENGTH);
        acceptor.arcs.push(TokenArc {
            source: StateId::new(source),
            target: StateId::new(rng.usize(source + 1..=LENGTH)),
            token: rng.bool().then(|| word(rng)),
            cost: Cost(rng.f64()),
        });
    }
    Lattice::new(acceptor, &representation.rules)
}

#[test]
fn items_bundles_and_the_closure_give_the_same_results() {
    let mut compared = 0;
    for seed in 0..60 {
        let grammar = RandomGrammar::new(seed).clauses();
        let representation = Representation::new(&grammar.parse().unwrap());
        let make = match seed {
            0..40 => [with_span_costs, with_detours][seed as usize % 2],
            _ => with_forbidden_spans,
        };
        let lattice = make(&representation, &mut Rng::with_seed(seed));
        let meter = &mut Meter::new(u64::MAX, Deadline::NONE);
        let leaves = Leaves::new(&lattice, &representation, meter).unwrap();
        let instance = Instance::new(&representation, &lattice, &leaves);
        let (count, numbers) = results(instance, Way::Items);
        // The closure finds every item over any states, which soon takes long.
        let mut graph = Graph::new(instance);
        let closure = Closure::new(instance).run(&mut graph.nodes, 100_000, meter);
        let is_small = closure.unwrap().is_some();
        for way in [Way::Bundles]
            .into_iter()
            .chain(is_small.then_some(Way::Closure))
        {
            let found = results(instance, way);
            assert_eq!(found.0, count, "{way:?}\n{grammar}");
            for (found, expected) in found.1.iter().zip_eq(&numbers) {
                let is_close = found.1 == expected.1 || (found.1 - expected.1).abs() < 1e-8;
                assert!(
                    found.0 == expected.0 && is_close,
                    "{way:?} {found:?} {expected:?}\n{grammar}"
                );
            }
        }
        compared += usize::from(is_small && numbers.len() > 10);
    }
    assert!(compared >= 8, "{compared}");
}

/// Raising one cost a little lowers ln of the total by that much times the cost's marginal.
#[test]
fn marginals_are_the_derivatives_of_the_total() {
    const STEP: Cost = Cost(1e-6);
    let grammar = r#"%weights cost
        N2(x y) -> N2(x) N2(y) [1]
        N2(x y z) -> N3(x, z) N0(y) [0.5]
        N2(x) -> N1(x) [0.25]
        N1(x) -> N2(x) [1]
        N1(x y) -> N0(x) N1(y) [0]
        N3(x, y) -> N2(x) N1(y) [0]
        N3(x, eps) -> N0(x) [1]
        N0("a") [0]
        N1("a") [0]"#;
    let representation = Representation::new(&format!("%start N2\n{grammar}").parse().unwrap());
    let of = |record: &SpanRecord| {
        let lattice = lattice_of(record.clone(), &representation);
        let meter = &mut Meter::new(u64::MAX, Deadline::NONE);
        marginals(&representation, &lattice, meter).unwrap()
    };
    let mut used = 0;
    for seed in 0..4 {
        let record = forbidding(&mut Rng::with_seed(seed), true);
        let Some(found) = of(&record) else { continue };
        let mut assert_slope = |raised: &SpanRecord, marginal: f64| {
            let slope = (found.log_total - of(raised).unwrap().log_total) / STEP.0;
            assert!((slope - marginal).abs() < 1e-5, "{slope} {marginal}");
            used += usize::from(marginal > 1e-3);
        };
        for (key, &marginal) in &found.spans {
            let mut raised = record.clone();
            let place = (
                representation.rules.name(key.nonterminal),
                key.component as u32,
                key.start,
                key.end,
            );
            let is_it = |it: &&mut SpanCost| (&*it.label, it.component, it.start, it.end) == place;
            raised.spans.iter_mut().find(is_it).unwrap().cost += STEP;
            assert_slope(&raised, marginal);
        }
        assert_eq!(found.arcs.len(), 2 * LENGTH);
        for (arc, &marginal) in found.arcs.iter().enumerate() {
            let mut raised = record.clone();
            raised.tags.as_mut().unwrap()[arc / 2][arc % 2] += STEP;
            assert_slope(&raised, marginal);
        }
    }
    assert!(used > 40, "{used}");
}
