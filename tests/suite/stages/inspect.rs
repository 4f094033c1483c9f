//! `cs-inspect`, and what Graphviz and OpenFst make of its output.

use super::*;

/// Its terminal has what is special in JSON, in dot, in a bracket's name and on a terminal.
const AWKWARD: &str = "S(x) -> N(x) [1]\nN(\"\\\"<b>&amp;\\\\N%\u{1b}\") [1]";
const AWKWARD_TOKEN: &str = "\"<b>&amp;\\N%\u{1b}";

#[test]
fn what_given_tags_add_is_not_counted() {
    let scratch = compiled("S(x y) -> N(x) N(y) [1]\nN(\"a\") [1]");
    let summary = &scratch.run("cs-inspect rep --format jsonl").records()[0];
    let sizes = ["rules", "terminals", "rank", "bracket_pairs", "transitions"]
        .map(|field| summary[field].as_u64().unwrap());
    assert_eq!(sizes, [2, 1, 2, 5, 4]);
    assert_eq!(scratch.pipe("filter-fsa rep --tags | intersect rep | enumerate-dyck rep --multiple | to-deriv rep | cut -f 5", "x/N y/N").ok(), "(S (N 0=x) (N 1=y))\n");
}

#[test]
fn the_homomorphism_maps_a_word_to_its_sentence_and_its_cost() {
    let scratch = compiled(CROSSING);
    let images = scratch
        .run("cs-inspect rep --show homomorphism --format jsonl")
        .records();
    let word = &scratch
        .pipe(
            &format!("{PRODUCT} | enumerate-dyck rep --multiple"),
            "a a b c c d",
        )
        .records()[1];
    let image = |bracket| {
        images
            .iter()
            .find(|image| image["bracket"] == bracket)
            .unwrap()
    };
    let images = Vec::from_iter(text(word, "brackets").split(' ').map(image));
    assert_eq!(
        String::from_iter(images.iter().filter_map(|image| image["terminal"].as_str())),
        "aabccd"
    );
    assert_close(
        [images.into_iter().map(cost).sum()],
        &[36f64.ln()],
        "the cost",
    );
}

#[test]
fn an_awkward_token_stays_text() {
    let scratch = compiled(AWKWARD);
    let script = "filter-fsa rep --format jsonl | intersect rep --format jsonl | enumerate-dyck rep | check-mdyck rep | to-deriv rep --format jsonl";
    assert_eq!(
        scratch.pipe(script, AWKWARD_TOKEN).records()[0]["tokens"][0],
        AWKWARD_TOKEN
    );
    assert!(
        !scratch
            .run("cs-inspect rep --show homomorphism")
            .ok()
            .contains('\u{1b}')
    );
}

#[test]
#[cfg_attr(not(has_tools), ignore = "needs MDYCK_TOOLS")]
fn graphviz_draws_every_state_and_label() {
    let svg = compiled(CROSSING)
        .pipe(
            &format!("{PRODUCT} | cs-inspect --format dot | dot -Tsvg"),
            "a c",
        )
        .ok();
    assert_eq!(
        (
            svg.matches("class=\"node\"").count(),
            svg.matches("class=\"edge\"").count()
        ),
        (12 + 1, 13 + 1)
    );
    let svg = compiled(AWKWARD)
        .run("cs-inspect rep --format dot | dot -Tsvg")
        .ok();
    assert!(svg.contains("&quot;&lt;b&gt;&amp;amp;\\N%25%1B"), "{svg}");
}

#[test]
#[cfg_attr(not(has_tools), ignore = "needs MDYCK_TOOLS")]
fn openfst_finds_the_same_shortest_path() {
    let scratch = compiled(CROSSING);
    let script = format!(
        "{PRODUCT} | cs-inspect --format att --symbols labels | fstcompile > product.fst && fstshortestdistance --reverse product.fst"
    );
    let distances = scratch.pipe(&script, "a c").ok();
    let best: f64 = distances
        .split_whitespace()
        .nth(1)
        .unwrap()
        .parse()
        .unwrap();
    // The first row of the article's table 4.
    assert!((best - (3.0 * 2f64.sqrt()).ln()).abs() < 1e-5);
    assert!(
        scratch
            .run("fstprint --acceptor --isymbols=labels product.fst")
            .ok()
            .starts_with("0\t1\t[1.1_[1:1.1\n")
    );
    for source in [
        "cat rep",
        "filter-fsa rep <<< 'a c'",
        "filter-fsa rep <<< 'a c' | intersect rep --depth 2",
        "filter-fsa rep <<< c | intersect rep",
    ] {
        scratch
            .run(&format!(
                "{source} | cs-inspect --format att | fstcompile | fstinfo"
            ))
            .ok();
    }
}

#[test]
fn a_trained_parser_is_described_and_its_grammar_goes_through_the_stages() {
    let scratch = Scratch::new();
    let trees = "(S (N 0=owls) (V 1=hoot))\n(S (N 0=wrens) (V 1=sing))\n";
    scratch
        .pipe("span-train --epochs 1 --hidden 16 > rep", trees)
        .exits(0);
    assert!(
        scratch
            .run("cs-inspect rep")
            .ok()
            .contains("\nscorer hidden units\t16\n")
    );
    let summary = &scratch.run("cs-inspect rep --format jsonl").records()[0];
    assert_eq!(summary["scorer"]["hidden_units"], 16);
    let run = scratch.pipe(&PIPELINE.replacen("rep", "rep --tags", 1), "cats/N purr/V");
    assert!(run.ok().contains("(S (N 0=cats) (V 1=purr))"));
    assert!(run.stderr.contains("without its scorer"));
}
