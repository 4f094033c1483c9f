//! Real grammars give the answers that came with them.

use std::fs;

use itertools::Itertools;
use serde_json::Value;

use crate::common::{Scratch, data};

/// The `k` best parses of each of `sentences`, under what `mcfg-normalise` makes of `arguments`
/// in the folder of real data.
fn parses(arguments: &str, sentences: &[&str], k: usize) -> Vec<Vec<Value>> {
    let script = format!(
        "(cd \"$MDYCK_DATA\" && mcfg-normalise {arguments}) | cs-extract > rep.bin \
         && cs-parse rep.bin -k {k} --format jsonl"
    );
    let mut parses = vec![Vec::new(); sentences.len()];
    for record in Scratch::new().pipe(&script, sentences.join("\n")).records() {
        if record["status"] != "none" {
            assert_eq!(record["status"], "exact", "{record}");
            let id: usize = record["id"].as_str().unwrap().parse().unwrap();
            parses[id - 1].push(record);
        }
    }
    parses
}

fn counts(arguments: &str, sentences: &[&str]) -> Vec<usize> {
    parses(arguments, sentences, 100_000)
        .iter()
        .map(Vec::len)
        .collect()
}

/// Checks a file of lines `count: sentence`, and returns how many there are.
fn check_counts(grammar: &str, answers: &str) -> usize {
    let bytes = fs::read(data(answers)).unwrap();
    let text = String::from_utf8_lossy(&bytes);
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    let (expected, sentences): (Vec<usize>, Vec<&str>) = lines
        .filter_map(|line| line.split_once(':'))
        .map(|(count, sentence)| (count.trim().parse::<usize>().unwrap(), sentence))
        .unzip();
    assert_eq!(counts(grammar, &sentences), expected, "{grammar}");
    expected.len()
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn minimalist_grammars_have_their_counts() {
    let checked = ["engaux", "larsonian1", "larsonian2"].map(|name| {
        let path = format!("grammars/guillaumin/{name}");
        check_counts(&format!("{path}.mcfg"), &format!("{path}-sentences.txt"))
    });
    assert_eq!(checked.iter().sum::<usize>(), 58);
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn commandtalk_has_its_counts() {
    let answers = "grammars/nltk/commandtalk_sentences.txt";
    assert_eq!(
        check_counts("grammars/nltk/commandtalk.cfg.gz", answers),
        162
    );
}

fn check_flat_grammar(grammar: &str) {
    let read = |path| fs::read_to_string(data(path)).unwrap();
    let (tags, best) = (read("alpino/test30.tags"), read("alpino/flat.test30.best"));
    let arguments = format!("{grammar} --lexicon alpino/tags.lex");
    let parses = parses(&arguments, &tags.lines().collect_vec(), 1);
    assert_eq!(parses.len(), 607);
    for (found, best) in parses.iter().zip_eq(best.lines()) {
        let cost = found.first().map(|record| record["cost"].as_f64().unwrap());
        match (
            cost,
            best.parse().ok().filter(|best: &f64| best.is_finite()),
        ) {
            (Some(cost), Some(best)) => assert!((cost - best).abs() < 1e-3, "{found:?}: {best}"),
            (cost, best) => assert_eq!(cost, best),
        }
    }
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn the_flat_rcg_has_its_best_costs() {
    check_flat_grammar("alpino/flat.rcg");
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn the_flat_pmcfg_has_its_best_costs() {
    check_flat_grammar("alpino/flat.pmcfg");
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn the_small_grammars_have_their_parses() {
    let best = &parses("grammars/rustomata/example.pmcfg", &["a c"], 1)[0][0];
    assert_eq!(best["weight"], 0.125);
    assert_eq!(
        counts("grammars/rustomata/example2.pmcfg", &["What should I do ?"]),
        [1]
    );
    assert_eq!(
        counts("grammars/rustomata/example.cfg", &["a a b b", "a b b"]),
        [1, 0]
    );
    let sentences = ["I sleep", "I hunt a dog", "a dog sleeps", "a cats sleep"];
    assert_eq!(
        counts("grammars/pmcfg/Manycats.pmcfg --start Phr:C19", &sentences),
        [1, 1, 1, 0]
    );
    let sentences = ["the human believes a greyhound", "the believes"];
    assert_eq!(
        counts("grammars/clause/white-english.mcfg", &sentences),
        [1, 0]
    );
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn a_treebank_grammar_comes_back_from_every_notation() {
    let scratch = Scratch::new();
    let read = "mcfg-normalise \"$MDYCK_DATA\"/alpino/alpino.rules --lexicon \"$MDYCK_DATA\"/alpino/tags.lex";
    let expected = scratch.run(&format!("{read} | tee g")).ok();
    for notation in ["clauses", "rustomata", "pmcfg"] {
        let copy = scratch
            .run(&format!(
                "mcfg-normalise g --to {notation} | mcfg-normalise"
            ))
            .ok();
        assert!(copy == expected, "{notation}");
    }
    let run = scratch.run("mcfg-normalise g --to disco-dop | mcfg-normalise");
    assert_eq!(
        (run.records().len(), &*run.stderr),
        (expected.lines().count(), "")
    );
}
