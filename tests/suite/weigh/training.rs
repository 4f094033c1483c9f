//! `mcfg-train`.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::cases::{Case, shares};
use super::number;
use crate::common::random_grammar::{RandomGrammar, Weights};
use crate::common::{Run, Scratch};

fn train(grammar: &str, flags: &str, sentences: &str) -> Run {
    let script = format!("mcfg-normalise grammar > g.jsonl 2> log && mcfg-train g.jsonl {flags}");
    Scratch::new()
        .write("grammar", grammar)
        .pipe(&script, sentences)
}

/// By the number of the user's rule, whose variants must agree.
fn weights(run: &Run) -> BTreeMap<usize, f64> {
    let mut weights = BTreeMap::new();
    for rule in &run.records()[1..] {
        let weight = number(&rule["weight"]);
        let earlier = weights.insert(number(&rule["number"]) as usize, weight);
        assert!(earlier.is_none_or(|earlier| earlier == weight));
    }
    weights
}

fn likelihoods(run: &Run) -> Vec<f64> {
    let reports = run.stderr.split("log-likelihood ").skip(1);
    (reports.map(|text| text.split(' ').next().unwrap().parse().unwrap())).collect()
}

#[test]
fn one_round_gives_the_relative_frequencies_of_the_expected_counts() {
    let mut checked = 0;
    for grammar in (0..50).map(RandomGrammar::new) {
        let cases = Case::all(&grammar, false);
        if cases.is_empty() || grammar.features.weights == Weights::None {
            continue;
        }
        let mut counts = BTreeMap::<usize, f64>::new();
        let mut input = String::new();
        for (case, frequency) in cases.iter().zip([2.5, 1.0, 7.0, 3.0]) {
            input += &format!("{frequency} {}\n", case.sentence);
            for (derivation, share) in shares(&case.derivations.iter().collect_vec()).1 {
                for &rule in &derivation.rules {
                    *counts.entry(rule).or_default() += frequency * share;
                }
            }
        }
        let mut found = weights(&train(
            &grammar.clauses(),
            "--counts --iterations 1",
            &input,
        ));
        let lhs = |rule: usize| grammar.rules[rule - 1].lhs;
        // A start symbol that no sentence uses keeps its rules.
        found.retain(|&rule, _| counts.keys().any(|&used| lhs(used) == lhs(rule)));
        assert!(found.keys().eq(counts.keys()), "{}", grammar.clauses());
        for (&rule, count) in &counts {
            let rivals = counts.iter().filter(|&(&other, _)| lhs(other) == lhs(rule));
            let expected = count / rivals.map(|(_, count)| count).sum::<f64>();
            assert!(
                (found[&rule] - expected).abs() < 1e-9,
                "{}",
                grammar.clauses()
            );
            checked += usize::from(expected < 1.0);
        }
    }
    assert!(checked > 60, "{checked}");
}

/// Here sentences may have infinitely many derivations.
#[test]
fn the_likelihood_never_falls() {
    let mut risen = 0;
    for grammar in (0..100).step_by(5).map(RandomGrammar::new) {
        let input = grammar.sentences(9, 6).join("\n") + "\n";
        let run = train(&grammar.clauses(), "--iterations 6", &input);
        let likelihoods = likelihoods(run.exits(0));
        assert_eq!(likelihoods.len(), 6);
        let is_rising = likelihoods.is_sorted_by(|before, after| *after >= before - 1e-8);
        assert!(is_rising, "{likelihoods:?} under\n{}", grammar.clauses());
        risen += usize::from(likelihoods[5] > likelihoods[0] + 1e-3);
    }
    assert!(risen > 8, "{risen}");
}

const UNWEIGHTED: &str = "S(x) -> A(x)\nS(x) -> B(x)\nA(a)\nB(a)\nB(b)\nB(c)\n";

#[test]
fn a_grammar_without_weights_starts_from_equal_ones() {
    let run = train(UNWEIGHTED, "--iterations 1", "a\n");
    let expected = [(1, 0.75), (2, 0.25), (3, 1.0), (4, 1.0)];
    for (found, expected) in weights(&run).into_iter().zip_eq(expected) {
        assert!(found.0 == expected.0 && (found.1 - expected.1).abs() < 1e-12);
    }
    assert!(likelihoods(&run)[0].abs() < 1e-12);
}

#[test]
fn sentences_without_a_parse_are_named_and_counted_for_any_number_of_threads() {
    let input = "a\nb b\nb\nx\nc\na\n";
    let run = train(UNWEIGHTED, "--iterations 2 -j 1", input);
    for phrase in [
        "sentence 2 is left out: no derivation",
        "sentence 4 is left out: unknown token \"x\"",
        "2 of 6 sentences left out",
        "from 4 of 6 sentences",
    ] {
        assert!(run.stderr.contains(phrase), "{}", run.stderr);
    }
    let parallel = train(UNWEIGHTED, "--iterations 2 -j 3", input);
    assert_eq!((run.ok(), &run.stderr), (parallel.ok(), &parallel.stderr));
    train(UNWEIGHTED, "", "b b\n").fails_with("no sentence with a parse");
    train(UNWEIGHTED, "--counts", "2 a\nb\n").fails_with(":2");
}
