//! Every sum against a list of derivations, on random grammars.

use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;

use super::{number, weigh, weigh_all};
use crate::common::Scratch;
use crate::common::random_grammar::{Features, RandomGrammar, Weights};
use crate::lattices::random::RandomLattice;
use crate::lattices::{ALL_STRINGS, compiled};

/// A list of this many derivations may not be all.
const MANY: usize = 40;

fn is_close(found: &Value, expected: f64) -> bool {
    found
        .as_f64()
        .is_some_and(|found| (found - expected).abs() <= 1e-7 * expected.abs() + 1e-300)
}

/// Checks the inputs against the costs of their derivations. Gives how many had several, and a
/// complete list.
fn check_sums(
    scratch: &Scratch,
    form: &str,
    input: &str,
    lists: &[Vec<f64>],
    grammar: &RandomGrammar,
) -> usize {
    let run = |flags: &str| {
        weigh_all(
            scratch,
            &format!("--input {form} --derivations {MANY} {flags}"),
            input,
        )
    };
    let names = [
        "probability",
        "viterbi",
        "tropical",
        "arctic",
        "boolean",
        "pr1",
        "pr2",
    ];
    let (counts, sums) = (
        run("--count"),
        names.map(|name| run(&format!("--semiring {name}"))),
    );
    for (index, costs) in lists.iter().enumerate() {
        let case = format!(
            "input {} of\n{input}\nunder\n{}",
            index + 1,
            grammar.clauses()
        );
        let [total, viterbi, tropical, arctic, boolean, pr1, pr2] =
            sums.each_ref().map(|records| &records[index]["weight"]);
        let (count, weights) = (counts[index]["count"].as_str().unwrap(), || {
            costs.iter().map(|cost| (-cost).exp())
        });
        assert_eq!(boolean, !costs.is_empty(), "{case}");
        assert!(is_close(viterbi, weights().fold(0.0, f64::max)), "{case}");
        assert!(
            costs
                .iter()
                .copied()
                .reduce(f64::min)
                .is_none_or(|least| is_close(tropical, least)),
            "{case}"
        );
        if costs.len() >= MANY {
            assert!(
                count == "infinite" || count.parse::<usize>().unwrap() >= costs.len(),
                "{case}"
            );
            assert!(
                total.is_null() || number(total) >= weights().sum::<f64>() * (1.0 - 1e-7),
                "{case}"
            );
            continue;
        }
        assert_eq!(count, costs.len().to_string(), "{case}");
        assert!(is_close(total, weights().sum()), "{case}");
        assert!(
            costs
                .iter()
                .copied()
                .reduce(f64::max)
                .is_none_or(|most| is_close(arctic, most)),
            "{case}"
        );
        assert!(
            is_close(pr1, weights().fold(0.0, |a, b| a + b - a * b)),
            "{case}"
        );
        assert!(is_close(pr2, weights().sum::<f64>().min(1.0)), "{case}");
    }
    lists
        .iter()
        .filter(|costs| (2..MANY).contains(&costs.len()))
        .count()
}

#[test]
fn sums_over_a_sentence_agree_with_its_derivations() {
    let check = |grammar: RandomGrammar| {
        let sentences = grammar.sentences(6, 4);
        let lists = sentences
            .iter()
            .map(|sentence| grammar.best_costs(sentence, MANY))
            .collect_vec();
        check_sums(
            &compiled(&grammar.clauses()),
            "lines",
            &(sentences.join("\n") + "\n"),
            &lists,
            &grammar,
        )
    };
    assert!((0..50).map(RandomGrammar::new).map(check).sum::<usize>() > 25);
}

#[test]
fn sums_over_a_lattice_agree_with_its_paths() {
    let check = |seed| {
        let features = Features {
            chain_cycles: false,
            deleting: false,
            ..Features::varied(seed)
        };
        let (grammar, mut rng) = (RandomGrammar::with(seed, features), Rng::with_seed(seed));
        let lattices = (0..5)
            .map(|_| RandomLattice::new(&mut rng, false))
            .collect_vec();
        let costs = |lattice: &RandomLattice| {
            let paths = lattice.paths().0.into_iter();
            paths
                .flat_map(|path| {
                    grammar
                        .best_costs(&path.sentence, MANY)
                        .into_iter()
                        .map(move |cost| cost + path.cost)
                })
                .collect()
        };
        let (input, lists) = (
            lattices.iter().map(RandomLattice::text).join("\n"),
            lattices.iter().map(costs).collect_vec(),
        );
        check_sums(
            &compiled(&grammar.clauses()),
            "att",
            &input,
            &lists,
            &grammar,
        )
    };
    assert!((0..30).map(check).sum::<usize>() > 40);
}

/// The weight of all derivations, by plain iteration. `None` if that does not settle.
fn total_by_iteration(grammar: &RandomGrammar) -> Option<f64> {
    let mut totals = vec![0.0; grammar.fan_outs.len()];
    for _ in 0..20_000 {
        let mut next = vec![0.0; totals.len()];
        for rule in &grammar.rules {
            next[rule.lhs] +=
                rule.weight * rule.rhs.iter().map(|&child| totals[child]).product::<f64>();
        }
        if next == totals {
            return Some(grammar.starts.iter().map(|&start| totals[start]).sum());
        }
        totals = next;
    }
    None
}

/// A sentence that begins with a prefix is that prefix, or begins with a longer one.
#[test]
fn the_total_is_shared_out_among_sentences_and_longer_prefixes() {
    let prefixes = [
        "", "a", "b", "a a", "a b", "b a", "b b", "a a a", "a a b", "a b a", "a b b",
    ];
    let mut checked = 0;
    for seed in 0..40 {
        let grammar = RandomGrammar::with(
            seed,
            Features {
                weights: Weights::Probabilities,
                ..Features::varied(seed)
            },
        );
        let Some(total) = total_by_iteration(&grammar) else {
            continue;
        };
        let (scratch, input) = (compiled(&grammar.clauses()), prefixes.join("\n"));
        assert!(
            is_close(
                &weigh(&scratch, "--input att", ALL_STRINGS)["weight"],
                total
            ),
            "{seed}"
        );
        let (wholes, records) = (
            weigh_all(&scratch, "", &input),
            weigh_all(&scratch, "--prefix", &input),
        );
        let weight = |index: usize| {
            records[index]["prefix"]
                .as_array()
                .unwrap()
                .last()
                .unwrap_or(&records[index]["total"])
        };
        assert!(is_close(weight(0), total), "{seed}");
        for (index, whole) in wholes.iter().enumerate().take(prefixes.len() / 2) {
            let parts = number(&whole["weight"])
                + number(weight(2 * index + 1))
                + number(weight(2 * index + 2));
            assert!(
                is_close(weight(index), parts),
                "{:?} under\n{}",
                prefixes[index],
                grammar.clauses()
            );
        }
        checked += 1;
    }
    assert!(checked > 30);
}
