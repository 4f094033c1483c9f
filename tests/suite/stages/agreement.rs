//! On random grammars, the variants agree with each other, with `cs-parse` and with brute force.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::*;
use crate::common::random_grammar::{Features, RandomGrammar, Weights};

/// Each seed's grammar, compiled, with some sentences in the file `in`.
fn cases(
    seeds: std::ops::Range<u64>,
    features: impl Fn(u64) -> Features,
) -> impl Iterator<Item = (RandomGrammar, Scratch, Vec<String>)> {
    seeds.map(move |seed| {
        let grammar = RandomGrammar::with(seed, features(seed));
        let (scratch, sentences) = (compiled(&grammar.clauses()), grammar.sentences(6, 4));
        scratch.write("in", sentences.join("\n") + "\n");
        (grammar, scratch, sentences)
    })
}

fn by_sentence(records: &[Value]) -> BTreeMap<usize, Vec<&Value>> {
    let groups = records
        .iter()
        .filter(|record| record.get("id").is_some())
        .into_group_map_by(|record| text(record, "id").parse::<usize>().unwrap() - 1);
    groups.into_iter().collect()
}

/// One sentence's Dyck words with their costs, and the cost below which the list is complete.
fn dyck_words<'r>(records: &[&'r Value]) -> (BTreeMap<&'r str, f64>, f64) {
    let (end, words) = records.split_last().unwrap();
    assert!(words.is_sorted_by(|one, other| cost(one) <= cost(other) + 1e-9));
    assert!(words.iter().map(|word| text(word, "brackets")).all_unique());
    let horizon = if end["end"] == "exhausted" {
        f64::INFINITY
    } else {
        words.last().map_or(0.0, |last| cost(last))
    };
    let is_dyck = |word: &&&Value| {
        !word["rejected"]
            .as_str()
            .is_some_and(|reason| reason.starts_with("not a Dyck word"))
    };
    (
        words
            .iter()
            .filter(is_dyck)
            .map(|word| (text(word, "brackets"), cost(word)))
            .collect(),
        horizon,
    )
}

#[test]
fn all_enumerators_list_the_same_dyck_words() {
    let variants = [
        ("", "--enumerator agenda"),
        ("", "--enumerator a-star"),
        ("--generator push-down", "--enumerator a-star"),
        ("--depth 1", "--enumerator a-star"),
        ("--depth 2", ""),
    ];
    let mut compared = [0; 5];
    for (grammar, scratch, _) in cases(0..15, Features::varied) {
        scratch.run("filter-fsa rep in > filters").exits(0);
        let list = |generator: &str, enumerator: &str| {
            let limits = "--candidates 30 --budget 30000";
            scratch.run(&format!("intersect rep filters {generator} | enumerate-dyck rep {enumerator} {limits} | check-mdyck rep --mark")).records()
        };
        let reference = list("", "");
        for ((generator, enumerator), count) in variants.iter().zip(&mut compared) {
            let other = list(generator, enumerator);
            for (one, other) in by_sentence(&reference)
                .values()
                .zip_eq(by_sentence(&other).values())
            {
                let ((mut one, near), (mut other, far)) = (dyck_words(one), dyck_words(other));
                [&mut one, &mut other]
                    .into_iter()
                    .for_each(|words| words.retain(|_, cost| *cost < near.min(far) - 1e-6));
                let context = format!("seed {}, {generator} {enumerator}", grammar.seed);
                assert_eq!(
                    one.keys().collect_vec(),
                    other.keys().collect_vec(),
                    "{context}"
                );
                *count += one.len();
                assert_close(
                    one.into_values(),
                    &other.into_values().collect_vec(),
                    &context,
                );
            }
        }
    }
    assert!(compared.iter().all(|&count| count >= 20), "{compared:?}");
}

#[test]
fn all_membership_tests_agree() {
    let mut verdicts = Vec::new();
    for (grammar, scratch, _) in cases(20..35, Features::varied) {
        scratch.run("filter-fsa rep in --filter plain | intersect rep | enumerate-dyck rep --candidates 20 > words").exits(0);
        let judge = |test: &str| {
            let records = scratch
                .run(&format!("check-mdyck rep words --mark --membership {test}"))
                .records();
            having(&records, "brackets")
                .iter()
                .map(|word| word.get("rejected").is_none())
                .collect_vec()
        };
        let expected = judge("component-wise");
        for test in ["tree-stack", "sorted", "is-member", "is-member-simple"] {
            assert_eq!(judge(test), expected, "seed {}, {test}", grammar.seed);
        }
        verdicts.extend(expected);
    }
    assert!(
        [true, false]
            .iter()
            .all(|verdict| verdicts.iter().counts()[verdict] > 100)
    );
}

/// Whatever the records claim is so. Returns how many are exact.
fn assert_truthful(records: &[&Value], best: &[f64], k: usize, context: &str) -> usize {
    let exact = records
        .iter()
        .take_while(|record| record["status"] == "exact")
        .map(|record| cost(record))
        .collect_vec();
    assert_close(
        exact.iter().copied(),
        &best[..exact.len().min(best.len())],
        context,
    );
    for (rank, record) in records.iter().enumerate().skip(exact.len()) {
        match text(record, "status") {
            "none" => assert!(best.is_empty(), "{context}"),
            "approximate" => {
                let bound = record["lower_bound"].as_f64().unwrap();
                assert!(
                    bound <= best[0] + 1e-6 && best[rank] <= cost(record) + 1e-6,
                    "{context}"
                );
            }
            status => assert_eq!(
                (status, rank + 1),
                ("unfinished", records.len()),
                "{context}"
            ),
        }
    }
    let is_over = exact.len() == records.len() && records.len() < k;
    assert!(!is_over || best.len() == exact.len(), "{context}");
    exact.len()
}

/// Likewise for all sentences, with the exact search's records as the truth.
fn assert_borne_out(records: &[Value], truth: &[Value], k: usize, context: &str) -> usize {
    let check = |(records, truth): (Vec<&Value>, Vec<&Value>)| {
        let exact = truth
            .into_iter()
            .filter(|record| record["status"] == "exact");
        assert_truthful(&records, &exact.map(cost).collect_vec(), k, context)
    };
    by_sentence(records)
        .into_values()
        .zip_eq(by_sentence(truth).into_values())
        .map(check)
        .sum()
}

#[test]
fn no_status_claims_more_than_brute_force_bears_out() {
    let staged = |enumerator: &str| {
        format!(
            "enumerate-dyck rep products --candidates 60 {enumerator} | check-mdyck rep | to-deriv rep"
        )
    };
    let published =
        |flags: &str| format!("cs-parse rep in --parser published --candidates 60 {flags}");
    let scripts = [
        staged(""),
        published(""),
        staged("--multiple"),
        published("--beam 2"),
        published("--enumerator agenda --beam 2"),
        published("--enumerator a-star --generator push-down --beam 20 --budget 20000"),
        "cs-parse rep in".into(),
    ];
    let mut exact = [0; 7];
    for (grammar, scratch, sentences) in cases(40..65, Features::varied) {
        scratch
            .run("filter-fsa rep in | intersect rep > products")
            .exits(0);
        let best = sentences
            .iter()
            .map(|sentence| grammar.best_costs(sentence, 4))
            .collect_vec();
        let outputs = scripts.each_ref().map(|script| {
            scratch
                .run(&format!("{script} -k 4 --format jsonl"))
                .records()
        });
        for ((script, output), count) in scripts.iter().zip(&outputs).zip(&mut exact) {
            for (records, best) in by_sentence(output).values().zip_eq(&best) {
                *count += assert_truthful(
                    records,
                    best,
                    4,
                    &format!("seed {}, {script}", grammar.seed),
                );
            }
        }
        assert_eq!(outputs[0], outputs[1], "seed {}", grammar.seed);
    }
    assert_eq!(exact[2], exact[6]);
    assert!(exact.iter().all(|&count| count > 30), "{exact:?}");
}

#[test]
fn brackets_lead_back_to_the_same_derivations() {
    for (grammar, scratch, _) in cases(70..90, Features::varied) {
        let parses = scratch
            .run("cs-parse rep in -k 3 --format jsonl | tee parses")
            .records();
        let again = scratch.run("to-deriv rep parses --reverse | check-mdyck rep | to-deriv rep -k 3 --format jsonl").records();
        let essence = |records: &[Value]| {
            having(records, "derivation")
                .iter()
                .map(|record| {
                    ["id", "rank", "status", "cost", "tree", "derivation"]
                        .map(|field| record[field].clone())
                })
                .collect_vec()
        };
        assert_eq!(essence(&again), essence(&parses), "seed {}", grammar.seed);
    }
}

/// Drops some arcs of a stream of products, and changes the costs of others.
fn edited(stream: &[Value], rng: &mut fastrand::Rng) -> String {
    let edit = |record: &Value| {
        let mut record = record.clone();
        match (record.get("fragment"), rng.u8(..20)) {
            (Some(_), 0) => return None,
            (Some(_), 1 | 2) => record["cost"] = f64::from(rng.u8(1..20)).into(),
            _ => {}
        }
        Some(record)
    };
    stream.iter().filter_map(edit).join("\n")
}

/// A* follows the arcs one by one, so it is the judge of what an edited product accepts.
#[test]
fn edited_products_give_the_same_derivations_by_every_route() {
    let features = |seed| Features {
        weights: Weights::Probabilities,
        ..Features::varied(seed)
    };
    let mut exact = 0;
    for (grammar, scratch, _) in cases(100..120, features) {
        let products = scratch
            .run("filter-fsa rep in | intersect rep --generator push-down --format jsonl")
            .records();
        scratch.write(
            "edited",
            edited(&products, &mut fastrand::Rng::with_seed(grammar.seed)),
        );
        let parse = |flags: &str| {
            scratch
                .run(&format!(
                    "enumerate-dyck rep edited {flags} | to-deriv rep -k 3 --format jsonl"
                ))
                .records()
        };
        let multiple = parse("--multiple --candidates 3");
        for flags in [
            "--enumerator a-star --budget 50000",
            "--enumerator cyk",
            "--enumerator agenda",
        ] {
            let other = parse(&format!("{flags} --candidates 50"));
            exact += assert_borne_out(
                &other,
                &multiple,
                3,
                &format!("seed {}, {flags}", grammar.seed),
            );
        }
    }
    assert!(exact > 150, "{exact}");
}

/// Three states, with empty arcs that go forward, and other arcs that go anywhere if `is_cyclic`.
fn random_lattice(is_cyclic: bool, rng: &mut fastrand::Rng) -> String {
    let mut lines = vec!["0 1 a 0.5".to_owned(), "1 2 b 0.25".to_owned()];
    for _ in 0..3 {
        let (label, from) = (["a", "b", "<eps>"][rng.usize(..3)], rng.u8(..2));
        let to = if is_cyclic && label != "<eps>" {
            rng.u8(..3)
        } else {
            rng.u8(from + 1..3)
        };
        lines.push(format!("{from} {to} {label} {}", rng.f64() + 0.1));
    }
    format!("{}\n2 0.125\n{} 1\n", lines.join("\n"), rng.u8(..2))
}

#[test]
fn lattices_get_the_parses_of_cs_parse() {
    let mut exact = 0;
    for (grammar, scratch, _) in cases(130..145, Features::varied) {
        let rng = &mut fastrand::Rng::with_seed(grammar.seed);
        scratch.write(
            "in",
            [false, true, false, true]
                .map(|is_cyclic| random_lattice(is_cyclic, rng))
                .join("\n"),
        );
        let expected = scratch
            .run("cs-parse rep in --input att -k 4 --format jsonl")
            .records();
        for flags in ["", "--multiple"] {
            let script = format!(
                "filter-fsa rep in --input att | intersect rep | enumerate-dyck rep --candidates 50 {flags} | to-deriv rep -k 4 --format jsonl"
            );
            let found = scratch.run(&script).records();
            exact += assert_borne_out(
                &found,
                &expected,
                4,
                &format!("seed {}, {flags}", grammar.seed),
            );
        }
    }
    assert!(exact > 200, "{exact}");
}

#[test]
fn the_fallback_always_gives_a_tree_over_the_tokens() {
    for (grammar, scratch, _) in cases(150..160, Features::varied) {
        let long = "a b ".repeat(40) + "?";
        let sentences = ["", "a b a", "b b ? a a", "b a b b", &long];
        for script in [
            "cs-parse rep",
            "cs-parse rep --parser published --candidates 1",
            "cs-parse rep --parser published --budget 1",
        ] {
            let records = scratch
                .pipe(
                    &format!("{script} --fallback --format jsonl"),
                    sentences.join("\n"),
                )
                .records();
            for (record, sentence) in records.iter().zip_eq(sentences) {
                let leaves = text(record, "tree")
                    .split([' ', ')'])
                    .filter_map(|leaf| leaf.split_once('='));
                let leaves = leaves
                    .map(|(position, word)| (position.parse::<usize>().unwrap(), word))
                    .sorted();
                assert!(
                    leaves.eq(sentence.split_whitespace().enumerate()),
                    "seed {}: {record}",
                    grammar.seed
                );
            }
        }
    }
}
