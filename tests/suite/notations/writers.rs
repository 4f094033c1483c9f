//! `--to`: what is written reads back as the same grammar, or else is refused.

use itertools::Itertools;
use serde_json::json;

use super::normal_form::as_random_grammar;
use super::normalise;
use crate::common::Scratch;
use crate::common::random_grammar::{Features, Piece, RandomGrammar, RandomRule};

#[track_caller]
fn assert_keeps_best_costs(grammar: &RandomGrammar, scripts: &[&str]) {
    let (scratch, text) = (Scratch::new(), grammar.clauses());
    let kind = normalise(&text, "").records()[0]["weights"].clone();
    let sentences = grammar.sentences(4, 4);
    let expected = sentences
        .iter()
        .map(|it| grammar.best_costs(it, 5))
        .collect_vec();
    for script in scripts {
        let records = scratch.pipe(script, &text).records();
        assert_eq!(records[0]["weights"], kind, "{script} on\n{text}");
        let copy = as_random_grammar(&records, grammar);
        for (sentence, expected) in sentences.iter().zip(&expected) {
            let costs = copy.best_costs(sentence, 5);
            let agree = costs.len() == expected.len()
                && costs
                    .iter()
                    .zip(expected)
                    .all(|(one, other)| (one - other).abs() < 1e-9);
            assert!(agree, "{sentence:?} after {script} on\n{text}");
        }
    }
}

#[test]
fn writing_and_reading_keeps_the_best_costs() {
    let scripts = [
        "mcfg-normalise --to canonical | mcfg-normalise",
        "mcfg-normalise --to clauses | mcfg-normalise",
        "mcfg-normalise --to rustomata | mcfg-normalise",
        "mcfg-normalise --to pmcfg | mcfg-normalise",
    ];
    for seed in 0..40 {
        assert_keeps_best_costs(&RandomGrammar::new(seed), &scripts);
    }
}

/// A random grammar of the kind that is read off a binarised treebank.
fn binarised_grammar(seed: u64) -> RandomGrammar {
    let features = Features {
        fan_out: 2,
        rank: 2,
        terminals_among_variables: false,
        empty_components: false,
        permuting: false,
        deleting: false,
        several_starts: false,
        ..Features::ALL
    };
    let mut grammar = RandomGrammar::with(seed, features);
    let is_terminal = |piece: &Piece| matches!(piece, Piece::Terminal(_));
    grammar
        .rules
        .retain(|rule| !rule.components.iter().flatten().any(is_terminal));
    let variable = |child| vec![Piece::Variable(child, 0)];
    for (lhs, &fan_out) in grammar.fan_outs.iter().enumerate() {
        let (rhs, components) = match fan_out {
            1 => (vec![], vec![vec![Piece::Terminal(['a', 'b'][lhs % 2])]]),
            _ => (vec![0, 0], vec![variable(0), variable(1)]),
        };
        let others = grammar.rules.iter().filter(|rule| rule.lhs == lhs);
        let weight = 1.0 - others.map(|rule| rule.weight / 2.0).sum::<f64>();
        grammar.rules.push(RandomRule {
            lhs,
            rhs,
            components,
            weight: 2.0 * weight,
        });
    }
    for rule in &mut grammar.rules {
        rule.weight /= 2.0;
    }
    grammar
}

#[test]
fn writing_and_reading_disco_dop_keeps_the_best_costs() {
    let scripts = [
        "mcfg-normalise --to disco-dop | mcfg-normalise",
        "mcfg-normalise --to disco-dop --to-lexicon words -o g && mcfg-normalise g --lexicon words",
    ];
    let has_start_rule = |grammar: &RandomGrammar| {
        grammar
            .rules
            .iter()
            .any(|rule| rule.lhs == 0 && !rule.rhs.is_empty())
    };
    for grammar in (0..30).map(binarised_grammar).filter(has_start_rule) {
        assert_keeps_best_costs(&grammar, &scripts);
    }
}

#[test]
fn any_symbol_survives_with_its_label() {
    let symbols = [
        "$(",
        "$,",
        ",",
        ".",
        "#",
        "%",
        "\"",
        "'",
        "\\",
        "[",
        "->",
        "<-",
        ":",
        "eps",
        "eps.x",
        "x1",
        "0.5",
        "INF:x",
        "T",
        "f1",
        "s1",
        "@1X",
        "NP|<a,b>_2",
        "é",
        "initial:",
        "//",
    ];
    let header =
        json!({"format": "mdyck-grammar", "version": 1, "start": symbols, "signatures": true});
    let rules = symbols.iter().circular_tuple_windows().flat_map(|(name, next)| {
        let label = (*name != ",").then_some(next);
        [
            json!({"lhs": name, "rhs": [next], "components": [[name, [0, 0]]], "label": label}),
            json!({"lhs": name, "components": [["\u{1b}", "<unknown lower>"]], "weight": 1e-200}),
        ]
    });
    let text = [header].into_iter().chain(rules).join("\n");
    let expected = normalise(&text, "").ok();
    assert!(expected.contains("\"<unknown lower>\""));
    for notation in ["clauses", "rustomata", "pmcfg"] {
        let run = normalise(&text, &format!("--to {notation} | mcfg-normalise"));
        assert_eq!(run.ok(), expected, "{notation}");
    }
}

#[test]
fn what_a_notation_cannot_hold_is_an_error() {
    for (text, reason) in [
        (
            "S(x y z) -> A(x) A(y) A(z)\nA(a) [1]",
            "more than two children",
        ),
        (
            "S(x a) -> A(x)\nA(a) [1]",
            "a terminal beside other symbols",
        ),
        ("S(x) -> A(x)\nA() [1]", "an empty component"),
        (
            "S(y x) -> P(x, y)\nP(x, y) -> A(x) A(y)\nA(a) [1]",
            "out of order",
        ),
        (
            "S(x) -> A(x) [0.5]\nA(a)",
            "the probabilities of S sum to 0.5",
        ),
        ("S(x) -> A(x)\nA(a)", "not probabilities"),
        (
            "%start S A\nS(x) -> A(x)\nA(a) [1]",
            "several start symbols",
        ),
        (
            "S(x) -> TOP(x)\nTOP(a) [1]",
            "TOP would be taken for its start symbol",
        ),
    ] {
        assert!(
            normalise(text, "--to disco-dop")
                .fails_with(reason)
                .stdout
                .is_empty()
        );
    }
    normalise("\"my start\"(a)", "--to pmcfg").fails_with("holds white space");
}

#[test]
fn labels_that_disco_dop_would_change_are_pointed_out() {
    let run = normalise("S(x) -> A^B(x)\nA^B(a) [1]", "--to disco-dop");
    assert_eq!(run.ok(), "S\tA^B\t0\t1\n\na\tA^B 1\n");
    assert!(run.stderr.contains("trees will show A^B differently"));
}

#[test]
fn pmcfg_has_the_identifiers_and_scores_that_its_own_reader_wants() {
    let text = "S(x y) -> \".\"(x) _N(y) [0.5]\n\".\"(a)\n_N(b)";
    let written = normalise(text, "--to pmcfg").ok();
    assert!(
        normalise("Ü(a)", "--to pmcfg")
            .ok()
            .starts_with(":prefix _\n:start _Ü\n")
    );
    assert!(written.contains("f1 : S <- __. _N\n"), "{written}");
    assert!(written.contains("\nf1 +0.5\nf2 f3 +1\n"), "{written}");
}

#[test]
fn a_name_that_ends_in_an_arrow_is_read_back() {
    let text = "\"E->\"(x) -> T(x)\nT(n)";
    let run = normalise(text, "--to clauses | mcfg-normalise");
    assert_eq!(run.ok(), normalise(text, "").ok());
}

#[test]
fn what_rustomata_would_misread_is_pointed_out() {
    for (text, warning) in [
        ("%weights cost\nS(a) [2]", "take these costs"),
        ("S('\"')", "escapes"),
    ] {
        assert!(
            normalise(text, "--to rustomata")
                .exits(0)
                .stderr
                .contains(warning)
        );
    }
}
