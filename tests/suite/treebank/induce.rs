//! `mcfg-induce`, and parsing with its grammars.

use std::collections::HashMap;

use super::filter;
use super::samples::{PENN, random_trees};
use crate::common::Scratch;

const TREEBANK: &str = "examples/experiments/treebank.export";
const UNREFINED: &str = "--vertical 1 --words plain";

#[test]
fn rules_have_their_relative_frequencies() {
    let trees = "(S (VP (n 0=a) (v 2=b)) (n 1=c))\n(S (n 0=a) (VP (v 1=b)) 2=d)\n(S (VP (n 0=a) (v 2=b)) (n 1=a) (E))\n";
    let script = format!(
        "mcfg-induce --no-binarise {UNREFINED} | mcfg-normalise --to clauses | grep -v '^%' | grep . | LC_ALL=C sort"
    );
    let expected = r#"S(x1 y1 "d") -> n(x1) VP(y1) [0.3333333333333333]
S(x1 y1 x2) -> VP_2(x1, x2) n(y1) [0.6666666666666666]
VP(x1) -> v(x1) [1]
VP_2(x1, y1) -> n(x1) v(y1) [1]
n("a") [0.8]
n("c") [0.2]
v("b") [1]
"#;
    assert_eq!(filter(&script, trees), expected);
}

#[test]
fn each_nonterminal_has_a_distribution() {
    for flags in [
        "",
        "--no-binarise",
        "--horizontal 0 --vertical 3 --refine function",
        UNREFINED,
    ] {
        let rules = Scratch::with_examples()
            .run(&format!("mcfg-induce {TREEBANK} {flags}"))
            .records();
        let mut sums = HashMap::new();
        for rule in &rules[1..] {
            *sums.entry(rule["lhs"].as_str().unwrap()).or_insert(0.0) +=
                rule["weight"].as_f64().unwrap();
            assert!(flags == "--no-binarise" || rule["rhs"].as_array().unwrap().len() <= 2);
        }
        assert!(
            sums.len() > 20 && sums.values().all(|sum| (sum - 1.0).abs() < 1e-9),
            "{flags}: {sums:?}"
        );
    }
}

#[test]
fn each_training_tree_is_among_the_parses_of_its_sentence() {
    let scratch = Scratch::new();
    let trees = random_trees(4, false, true);
    scratch.write(
        "trees",
        trees
            .lines()
            .take(30)
            .map(|tree| format!("(ROOT {tree})\n"))
            .collect::<String>(),
    );
    for flags in ["--no-binarise", "--horizontal 9"] {
        let script = format!(
            "mcfg-induce trees {flags} --vertical 9 --punctuation keep | cs-extract > rep; touch blank.prm
             tree-convert trees --to wordpos | cs-parse rep --tags -k 100 --format jsonl | tree-eval trees --params blank.prm --json"
        );
        assert_eq!(
            scratch.run(&script).records()[0]["oracle"]["exact"],
            100.0,
            "{flags}"
        );
    }
}

#[test]
fn unknown_words_are_parsed_and_refinements_undone() {
    let scratch = Scratch::with_examples();
    let parse = |flags: &str| {
        let script = format!(
            "mcfg-induce {TREEBANK} {flags} | cs-extract > rep; cs-parse rep --format discbracket <<< 'The wombat packed the quinces up .'"
        );
        scratch.run(&script).ok()
    };
    let expected = "(ROOT (S (NP (DET 0=The) (NOUN 1=wombat)) (PV (VERB 2=packed) (PRT 5=up)) (NP (DET 3=the) (NOUN 4=quinces))) (PUNCT 6=.))\n";
    assert_eq!(parse(""), expected);
    assert_eq!(parse("--refine function"), expected);
    assert!(parse("--words plain").starts_with("(NOPARSE"));
}

#[test]
fn differing_roots_get_a_common_one() {
    let script = format!("mcfg-induce {UNREFINED} | cs-extract > rep; cs-parse rep <<< b");
    let parses = filter(
        &script,
        "(S (x 0=a))\n(S (x 0=a))\n(S (x 0=a))\n(NP (y 0=b))",
    );
    assert_eq!(parses, "1\t1\texact\t0.25\t(ROOT (NP (y 0=b)))\n");
}

#[test]
fn a_label_may_look_like_a_fan_out_mark() {
    let tree = "(S (A (x 0=a) (x 2=a)) (A_2 (y 1=b)))\n";
    let script = format!(
        "mcfg-induce {UNREFINED} | cs-extract > rep; cs-parse rep --format discbracket <<< 'a b a'"
    );
    assert_eq!(filter(&script, tree), tree);
}

#[test]
fn a_bracket_is_known_in_any_spelling() {
    let tree = "(TOP (S (NNP Ann) (PRN (-LRB- -LRB-) (NN host-LRB-s-RRB-) (-RRB- -RRB-))))";
    let sentences =
        "Ann -LRB- host-LRB-s-RRB- -RRB-\nAnn ( host(s) )\nAnn #LRB# host#LRB#s#RRB# #RRB#\n";
    let scratch = Scratch::new();
    scratch
        .write("gold", tree.repeat(3))
        .write("sentences", sentences);
    let script = "mcfg-induce gold --words plain | cs-extract > rep
        cs-parse rep sentences --format jsonl | tree-eval gold --json";
    let scores = &scratch.run(script).records()[0];
    assert!(
        scores["exact"] == 100.0 && scores["sentences"] == 3,
        "{scores}"
    );
}

#[test]
fn a_grammar_needs_a_tree() {
    for trees in ["", "(NOPARSE 0=a 1=b)\n(S)"] {
        Scratch::new()
            .pipe("mcfg-induce", trees)
            .fails_with("there are no trees");
    }
}

#[test]
fn traces_are_pointed_out() {
    let warning = |script| Scratch::new().pipe(script, PENN).exits(0).stderr.clone();
    assert!(warning("mcfg-induce").contains("use --remove-traces"));
    assert_eq!(warning("mcfg-induce --remove-traces"), "");
}

#[test]
fn names_mark_the_edge_label_by_which_they_are_refined() {
    let tree = "(S (NP-su##_## (N-hd##sg## she)) (V sleeps))";
    let grammar = filter("mcfg-induce --refine function,morphology", tree);
    for name in ["NP^<S,edge:su>", "N^<NP,sg,edge:hd>", "V^<S>"] {
        assert!(grammar.contains(&format!("\"{name}\"")), "{grammar}");
    }
}
