//! Counts and costs that others have published or computed for real grammars.

use std::fs;

use itertools::Itertools;

use super::{number, weigh, weigh_all};
use crate::common::{Scratch, data};

fn compiled(arguments: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch
        .run(&format!(
            "(cd $MDYCK_DATA && mcfg-normalise {arguments}) | cs-extract -o rep.bin"
        ))
        .ok();
    scratch
}

fn read(file: &str) -> String {
    String::from_utf8_lossy(&fs::read(data(file)).unwrap()).into_owned()
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn the_published_counts_hold() {
    for (grammar, sentences, how_many) in [
        (
            "guillaumin/engaux.mcfg",
            "guillaumin/engaux-sentences.txt",
            2,
        ),
        (
            "guillaumin/larsonian1.mcfg",
            "guillaumin/larsonian1-sentences.txt",
            28,
        ),
        (
            "guillaumin/larsonian2.mcfg",
            "guillaumin/larsonian2-sentences.txt",
            28,
        ),
        (
            "nltk/commandtalk.cfg.gz",
            "nltk/commandtalk_sentences.txt",
            162,
        ),
    ] {
        let text = read(&format!("grammars/{sentences}"));
        let cases = text
            .lines()
            .filter_map(|line| line.split_once(':'))
            .filter(|case| case.0.trim().parse::<u64>().is_ok());
        let (counts, sentences): (Vec<_>, Vec<_>) = cases
            .map(|(count, sentence)| (count.trim(), sentence))
            .unzip();
        assert_eq!(counts.len(), how_many);
        let records = weigh_all(
            &compiled(&format!("grammars/{grammar}")),
            "--count",
            &sentences.join("\n"),
        );
        assert_eq!(
            records.iter().map(|record| &record["count"]).collect_vec(),
            counts,
            "{grammar}"
        );
    }
    let cats = compiled("grammars/pmcfg/Manycats.pmcfg --start Phr:C19");
    let records = weigh_all(
        &cats,
        "--count",
        "I sleep\nI hunt a dog\na dog sleeps\na cats sleep\n",
    );
    assert_eq!(
        records.iter().map(|record| &record["count"]).collect_vec(),
        ["1", "1", "1", "0"]
    );
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn prefix_weights_under_a_minimalist_grammar_fall_towards_the_sentence_s() {
    let scratch = compiled("grammars/guillaumin/larsonian1.mcfg --weights count");
    let sentences = read("grammars/guillaumin/larsonian1-sentences.txt");
    let sentence = sentences
        .lines()
        .filter_map(|line| line.strip_prefix("1:"))
        .max_by_key(|text| text.len())
        .unwrap();
    let (record, whole) = (
        weigh(&scratch, "--prefix", sentence),
        number(&weigh(&scratch, "", sentence)["weight"]),
    );
    let weights = record["prefix"]
        .as_array()
        .unwrap()
        .iter()
        .map(number)
        .chain([whole]);
    assert!(whole > 0.0 && weights.is_sorted_by(|longer, shorter| longer >= shorter));
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn a_treebank_grammar_sums_to_one_and_has_the_known_best_costs() {
    let scratch = compiled("alpino/alpino.rules --lexicon alpino/tags.lex");
    assert!((number(&weigh(&scratch, "--prefix", "")["total"]) - 1.0).abs() < 1e-8);
    let (tags, best) = (read("alpino/test.tags"), read("alpino/test.best"));
    let short = tags
        .lines()
        .zip(best.lines())
        .filter(|(tags, _)| tags.split(' ').count() <= 9);
    let (sentences, costs): (Vec<_>, Vec<_>) = short
        .filter_map(|(tags, cost)| Some((tags, cost.parse::<f64>().ok()?)))
        .unzip();
    assert!(costs.len() > 50);
    for (record, cost) in weigh_all(&scratch, "--semiring tropical", &sentences.join("\n"))
        .iter()
        .zip_eq(costs)
    {
        assert!((number(&record["cost"]) - cost).abs() < 1e-3, "{record}");
    }
}
