//! Inputs large enough for the engine to leave single items, for bundles or for the closure.

use std::collections::{BTreeMap, HashSet};

use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;

use super::cases::Phrase;
use super::{number, posteriors, weigh, weigh_all};
use crate::common::random_grammar::{Features, RandomGrammar};
use crate::lattices::{assert_close, compiled};

/// Two letters at each position with random costs, and now and then an empty arc or a longer one.
fn dense_lattice(length: usize, has_detours: bool, rng: &mut Rng) -> String {
    let mut arcs = String::new();
    for at in 0..length {
        for letter in ["a", "b"] {
            arcs += &format!("{at} {} {letter} {}\n", at + 1, rng.f64());
        }
        if has_detours && rng.u8(..3) == 0 {
            let label = ["a", "<eps>"][rng.usize(..2)];
            arcs += &format!("{at} {} {label} 1\n", length.min(at + rng.usize(1..3)));
        }
    }
    format!("{arcs}{length}\n")
}

/// The posteriors without the empty components, which are listed only for an input with a cycle.
fn phrases(record: &Value) -> BTreeMap<Phrase, f64> {
    let mut phrases = BTreeMap::new();
    for ((label, mut spans), expectation) in posteriors(record) {
        spans.retain(|[start, end]| start != end);
        *phrases.entry((label, spans)).or_default() += expectation;
    }
    phrases
}

#[track_caller]
fn assert_same_sums(one: &Value, other: &Value, context: &str) {
    assert_eq!(one["status"], other["status"], "{context}");
    assert_eq!(one["count"], other["count"], "{context}");
    for field in ["cost", "entropy"] {
        let [one, other] = [one, other].map(|record| record[field].as_f64().unwrap_or(-1.0));
        assert!(
            (one - other).abs() < 1e-7,
            "{field} {one} {other}: {context}"
        );
    }
    if one.get("nodes").is_some() {
        for (one, other) in phrases(one).into_iter().zip_eq(phrases(other)) {
            let is_same = one.0 == other.0 && (one.1 - other.1).abs() < 1e-7;
            assert!(is_same, "{one:?} {other:?}: {context}");
        }
    }
}

/// A loop on an unknown word changes no sum, but an input with a cycle gets no bundles.
#[test]
fn bundles_give_the_sums_of_single_items() {
    let mut exact = 0;
    for seed in 0..24 {
        let features = Features {
            fan_out: 2,
            ..Features::varied(seed)
        };
        let grammar = RandomGrammar::with(seed, features).clauses();
        let lattice = dense_lattice(12, seed % 2 == 0, &mut Rng::with_seed(seed));
        let input = format!("{lattice}\n0 0 ?\n{lattice}");
        let scratch = compiled(&grammar);
        for flags in ["--posteriors --entropy", "--count", "--semiring arctic"] {
            let records = weigh_all(&scratch, &format!("--input att {flags}"), &input);
            assert_same_sums(&records[0], &records[1], &grammar);
            exact += usize::from(records[0]["status"] == "exact");
        }
    }
    assert!(exact > 35, "{exact}");
}

/// Each token goes to one end of one of two components.
const DENSE: &str = "S(x y) -> W(x, y)
W(a x, y) -> W(x, y) [0.1]
W(x a, y) -> W(x, y) [0.1]
W(x, a y) -> W(x, y) [0.1]
W(x, y a) -> W(x, y) [0.2]
W(a x, y a) -> W(x, y) [0.3]
W(eps, eps) [0.2]
";

/// 70 tokens, so that lanes share the bits of a mask.
#[test]
fn a_dense_table_has_the_sums_of_its_recurrence() {
    let length = 70;
    let (mut totals, mut rules) = (vec![0.0, 0.2], vec![0.0, 0.2]);
    for last in 1..=length {
        totals.push(0.5 * totals[last] + 0.3 * totals[last - 1]);
        rules.push(0.5 * rules[last] + 0.3 * rules[last - 1] + totals[last + 1]);
    }
    let (scratch, sentence) = (compiled(DENSE), "a ".repeat(length));
    assert_close(
        &weigh(&scratch, "", &sentence)["cost"],
        -f64::ln(totals[length + 1]),
    );
    let best = weigh(&scratch, "--semiring tropical", &sentence);
    assert_close(&best["cost"], -35.0 * 0.3f64.ln() - 0.2f64.ln());

    // With a cost for each span, and so for fewer tokens: each rule of W makes one node.
    let tokens = vec!["a"; 20];
    let record = serde_json::json!({"tokens": tokens, "spans": [
        {"label": "S", "start": 0, "end": 20, "cost": 2},
    ]});
    let record = weigh(&scratch, "--posteriors --input spans", &record.to_string());
    assert_close(&record["cost"], 2.0 - f64::ln(totals[21]));
    let nodes = posteriors(&record).into_iter();
    let expected: f64 = nodes.filter(|it| it.0.0 == "W").map(|it| it.1).sum();
    assert!((expected - rules[21] / totals[21]).abs() < 1e-5);
}

/// Two interleaved languages of brackets, of `kinds` kinds each.
fn interleaved(kinds: usize) -> String {
    let brackets = (0..kinds)
        .cartesian_product(["P", "Q"])
        .map(|(kind, name)| {
            let (open, close) = (format!("\"<{name}{kind}\""), format!("\"{name}{kind}>\""));
            format!("S({open} x {close}) -> S(x)\n{name}({open} x, y {close}) -> {name}(x, y)\n")
        });
    let joins = "S(x y) -> S(x) S(y)\nS(eps)\nP(x, y) -> S(x) S(y)\nQ(x, y) -> S(x) S(y)
        S(x1 y1 x2 y2) -> P(x1, x2) Q(y1, y2)\n";
    format!("{joins}{}", brackets.format(""))
}

/// The pairs of states that S joins, by applying the rules until nothing changes.
fn reachable(states: usize, arcs: &[(usize, usize, String)]) -> HashSet<(usize, usize)> {
    let mut balanced: HashSet<_> = (0..states).map(|state| (state, state)).collect();
    let matching = |name: char| {
        let pairs = arcs
            .iter()
            .cartesian_product(arcs)
            .filter(move |(open, close)| {
                open.2.starts_with(&format!("<{name}")) && close.2 == format!("{}>", &open.2[1..])
            });
        pairs
            .map(|(open, close)| [open.0, open.1, close.0, close.1])
            .collect_vec()
    };
    let brackets = [matching('P'), matching('Q')];
    loop {
        let [ps, qs] = brackets.each_ref().map(|brackets| {
            let pairs = balanced.iter().cartesian_product(&balanced);
            let mut pending = pairs.map(|(x, y)| [x.0, x.1, y.0, y.1]).collect_vec();
            let mut items: HashSet<_> = pending.iter().copied().collect();
            while let Some([i, j, k, l]) = pending.pop() {
                let around = brackets.iter().filter(|it| (it[1], it[2]) == (i, l));
                pending.extend(
                    around
                        .map(|it| [it[0], j, k, it[3]])
                        .filter(|&it| items.insert(it)),
                );
            }
            items
        });
        let crossed = (ps.iter().cartesian_product(0..states))
            .filter(|(p, end)| qs.contains(&[p[1], p[2], p[3], *end]))
            .map(|(p, end)| (p[0], end));
        let nested = brackets
            .iter()
            .flatten()
            .filter(|it| balanced.contains(&(it[1], it[2])));
        let joined = balanced
            .iter()
            .cartesian_product(&balanced)
            .filter(|(x, y)| x.1 == y.0);
        let found = crossed.chain(nested.map(|it| (it[0], it[3])));
        let found = found.chain(joined.map(|(x, y)| (x.0, y.1))).collect_vec();
        let before = balanced.len();
        balanced.extend(found);
        if balanced.len() == before {
            return balanced;
        }
    }
}

#[test]
fn reachability_in_a_sparse_graph_is_that_of_a_plain_closure() {
    let (states, kinds, rng) = (36, 5, &mut Rng::with_seed(3));
    let arc = |place: usize| {
        let name = format!("{}{}", ["P", "Q"][rng.usize(..2)], rng.usize(..kinds));
        let label = if rng.bool() {
            format!("<{name}")
        } else {
            format!("{name}>")
        };
        (place % states, rng.usize(..states), label)
    };
    let arcs = (0..2 * states).map(arc).collect_vec();
    let pairs = reachable(states, &arcs);
    let joined = pairs
        .iter()
        .copied()
        .filter(|(from, to)| from != to)
        .sorted();
    let apart = (0..states)
        .map(|from| (from, (from + 7) % states))
        .filter(|it| !pairs.contains(it));
    let queries = joined.take(4).chain(apart.take(4)).collect_vec();
    let graph = arcs
        .iter()
        .map(|(from, to, label)| format!("{from} {to} {label}\n"))
        .join("");
    let query = |(from, to): &(usize, usize)| format!("99 {from} <eps>\n{graph}{to}\n");
    // Item by item from the goal down, this budget is not enough.
    let flags = "--input att --semiring boolean --budget 600000";
    let records = weigh_all(
        &compiled(&interleaved(kinds)),
        flags,
        &queries.iter().map(query).join("\n"),
    );
    let expected = [true, false].into_iter().flat_map(|answer| [answer; 4]);
    for (record, expected) in records.iter().zip_eq(expected) {
        assert_eq!(record["weight"], expected, "{record}");
    }
}

#[test]
fn a_sum_at_the_edge_of_divergence_is_right_or_not_exact() {
    let chain = |levels: usize, branch: f64| {
        let level = |at: usize| {
            let rest = 1.0 - branch;
            format!(
                "S{at}(x y) -> S{at}(x) S{at}(y) [{branch}]\nS{at}(x) -> S{}(x) [{rest}]\n",
                at + 1
            )
        };
        format!("{}S{levels}(LAST) [1]\n", (0..levels).map(level).format(""))
    };
    let mut statuses = Vec::new();
    for (levels, branch) in [
        (1, 0.5),
        (6, 0.5),
        (6, 0.499),
        (12, 0.49),
        (1, 0.499),
        (6, 0.4),
    ] {
        for (last, form, input) in [("a", "att", "0 0 <any>\n0"), ("eps", "lines", "")] {
            let scratch = compiled(&chain(levels, branch).replace("LAST", last));
            let record = weigh(&scratch, &format!("--input {form}"), input);
            let is_exact = record["status"] == "exact";
            match is_exact {
                true => assert!((number(&record["weight"]) - 1.0).abs() < 2e-9, "{record}"),
                false => assert!(
                    record["reason"].as_str().unwrap().contains("edge"),
                    "{record}"
                ),
            }
            statuses.push(is_exact);
        }
    }
    assert_eq!(statuses, [[true; 4], [false; 4], [true; 4]].concat());
    // 1 solves these equations too, but their least solution lies just below it.
    let near = compiled(
        "S(x y) -> S(x) S(y) [1/2]\nS(x) -> A(x) [1/2]\nA(a) [2047/2048]\nA(x) -> B(x) [1/2048]
        B(a) [2047/2048]\nB(x y) -> S(x) S(y) [1/2048]\n",
    );
    let weight = number(&weigh(&near, "--input att", "0 0 <any>\n0")["weight"]);
    assert!((weight - (1.0 - 0.5f64.powi(21))).abs() < 1e-8, "{weight}");
    let rare = compiled(&format!(
        "T(b) [1]\nT(x) -> S0(x) [1e-20]\n%start T\n{}",
        chain(1, 0.5)
    ));
    assert!(weigh(&rare, "--input att --entropy", "0 0 <any>\n0")["entropy"].is_null());
    let critical = compiled(&chain(1, 0.5));
    for flags in ["--entropy", "--posteriors"] {
        let record = weigh(&critical, &format!("--input att {flags}"), "0 0 <any>\n0");
        assert_eq!(record["status"], "approximate");
        assert!(record["entropy"].is_null() && record["nodes"].is_null());
    }
    let barely = compiled("S(x y) -> S(x) S(y) [0.5000000000001]\nS(a) [0.5]\n");
    assert_ne!(
        weigh(&barely, "--input att", "0 0 <any>\n0")["status"],
        "exact"
    );
}
