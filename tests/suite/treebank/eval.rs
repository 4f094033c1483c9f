//! `tree-eval`, on cases that can be counted by hand.

use serde_json::{Value, json};

use crate::common::{Scratch, assert_reads_saved_forms, assert_survives_mutation};

const GOLD: &str =
    "(ROOT (S (VP (NP (a 0=Die) (n 1=Versicherung)) (v 4=sparen)) (m 2=kann) (p 3=man)))\n";
const PARSE: &str =
    "(ROOT (S (NP (a 0=Die) (n 1=Versicherung)) (m 2=kann) (p 3=man) (VP (v 4=sparen))))\n";
const PARAMETERS: &str =
    "# é\nDEBUG 0\nCUTOFF_LEN 2\nLABELED 1 # yes\nDELETE_LABEL ROOT\nDELETE_WORD é\nEQ_LABEL A B\n";

fn scores(gold: &str, parses: &str, parameters: Option<&str>) -> Value {
    let scratch = Scratch::new();
    scratch
        .write("gold", gold)
        .write("prm", parameters.unwrap_or_default());
    let flag = parameters.map_or("", |_| "--params prm");
    scratch
        .pipe(&format!("tree-eval gold --json {flag}"), parses)
        .records()
        .remove(0)
}

fn counts(scores: &Value) -> Value {
    json!([scores["gold"], scores["candidate"], scores["matched"]])
}

#[test]
fn example_80_of_the_thesis_scores_two_thirds() {
    let scores = scores(GOLD, PARSE, None);
    for measure in ["precision", "recall", "f1"] {
        assert_eq!(scores[measure], 200.0 / 3.0);
        assert_eq!(scores["discontinuous"][measure], 0.0);
    }
    assert_eq!(counts(&scores["discontinuous"]), json!([1, 0, 0]));
    assert_eq!(counts(&scores["by_label"]["VP"]), json!([1, 1, 0]));
    assert_eq!(scores["by_length"][0]["length"], 5);
    assert_eq!(scores["exact"], 0.0);
}

#[test]
fn parameters_decide_what_counts() {
    let gold = "(ROOT (A-SBJ (A (x 0=a) (x 2=b))) (p 1=,) (C (x 3=c) (x 5=e)) (x 4=d))";
    let parse = "(ROOT (B (x 0=a) (p 1=,) (y 2=b)) (D (x 3=c) (x 5=e)) (x 4=d) (E))";
    for (parameters, expected) in [
        ("", [4, 3, 1]),
        ("DELETE_LABEL ROOT", [3, 2, 0]),
        ("DELETE_LABEL p\nEQ_LABEL A B", [4, 3, 2]),
        (
            "DELETE_WORD ,\nEQ_LABEL A Z\nEQ_LABEL B Z\nEQ_LABEL C D",
            [4, 3, 3],
        ),
        (
            "DELETE_LABEL p\nEQ_LABEL A-SBJ B\nPRESERVE_FUNCTIONS 1",
            [4, 3, 2],
        ),
        ("LABELED 0", [4, 3, 2]),
        ("DISC_ONLY 1\nDELETE_LABEL p", [1, 1, 0]),
        ("DISC_ONLY 1\nDELETE_ROOT_PRETERMS 1", [0, 0, 0]),
    ] {
        assert_eq!(
            counts(&scores(gold, parse, Some(parameters))),
            json!(expected),
            "{parameters}"
        );
    }
    let usual = scores(gold, parse, None);
    assert_eq!(
        (counts(&usual), &usual["tag_accuracy"]),
        (json!([3, 2, 0]), &json!(80.0))
    );
}

#[test]
fn an_unparsed_sentence_lowers_recall_and_coverage() {
    let flat = "(NOPARSE 0=Die 1=Versicherung 2=kann 3=man 4=sparen)\n";
    let scores = scores(&GOLD.repeat(2), &format!("{GOLD}{flat}"), None);
    for (measure, expected) in [
        ("precision", 100.0),
        ("recall", 50.0),
        ("coverage", 50.0),
        ("exact", 50.0),
    ] {
        assert_eq!(scores[measure], expected, "{measure}");
    }
}

#[test]
fn a_percentage_of_nothing_is_zero() {
    for trees in ["", "(ROOT (p 0=.))"] {
        let scores = scores(trees, trees, None);
        for measure in ["precision", "recall", "f1", "tag_accuracy"] {
            assert_eq!(scores[measure], 0.0);
        }
    }
}

#[test]
fn the_oracle_picks_from_each_list() {
    let record = |id, rank, tree: &str| {
        format!(
            "{}\n",
            json!({"id": id, "rank": rank, "status": "exact", "tree": tree})
        )
    };
    let records = record("1", 1, PARSE) + &record("1", 2, GOLD) + &record("2", 1, PARSE);
    for parses in [super::filter("tree-convert --to export", &records), records] {
        let scores = scores(&GOLD.repeat(2), &parses, None);
        assert_eq!(
            (counts(&scores), counts(&scores["oracle"])),
            (json!([6, 6, 4]), json!([6, 6, 5]))
        );
        assert_eq!(
            (&scores["oracle"]["k"], &scores["oracle"]["exact"]),
            (&json!(2), &json!(50.0))
        );
    }
}

#[test]
fn a_parse_need_not_have_traces() {
    let scores = scores(
        "(S (NP (-NONE- *)) (VP (v go) (x -LRB-)))",
        "(S (VP (v 0=go) (x 1=#LRB#)))",
        None,
    );
    assert_eq!(counts(&scores), json!([2, 2, 2]));
}

#[test]
fn mismatched_sentences_are_named() {
    let scratch = Scratch::new();
    scratch.write("gold", GOLD.repeat(2));
    for (parses, message) in [
        (GOLD.to_owned(), "gold:2: tree 2: it has no parse"),
        (GOLD.repeat(3), ":3: tree 3: it has no gold tree"),
        (
            GOLD.to_owned() + &GOLD.replace("man", "er"),
            "gold tree 2 (gold:2): at token 4 it has \"er sparen\"",
        ),
        (
            GOLD.replace(" (v 4=sparen)", ""),
            "at token 5 it has ended, and the gold tree has \"sparen\"",
        ),
    ] {
        scratch.pipe("tree-eval gold", parses).fails_with(message);
    }
    scratch.run("tree-eval - -").exits(2);
}

#[test]
fn parameter_files_are_read_as_saved_and_checked() {
    let scratch = Scratch::new();
    scratch
        .write("gold", "(ROOT (A (x 0=a) (x 1=é)) (x 2=b))")
        .write("parse", "(ROOT (B (x 0=a)) (x 1=é) (x 2=b))");
    let script = "tree-eval gold parse --params prm --by-label --by-length";
    assert_reads_saved_forms(&scratch, "prm", PARAMETERS, script);
    assert!(
        scratch
            .run(script)
            .ok()
            .contains("all                 100.00")
    );
    for (line, message) in [
        ("LABELLED 1", "prm:1: LABELLED is no parameter"),
        ("LABELED yes", "must be 0 or 1"),
        ("EQ_LABEL A", "takes two values"),
        ("DELETE_LABEL A B", "takes one value"),
        ("CUTOFF_LEN 4,5", "must be a whole number"),
    ] {
        scratch.write("prm", line).run(script).fails_with(message);
    }
    assert_survives_mutation(&scratch, "prm", PARAMETERS.as_bytes(), script, 30);
}

/// The scored tokens are the first five, and the brackets S, NP and VP.
const WITH_EDGES: &str = "#BOS 1
the\tD\t--\tdet\t500
cat\tN-C\t--\thd\t500
has\tV\t--\thd\t502
eaten\tV\t--\thd\t501
fish\tN\t--\tobj\t501
.\tpunct\t--\tp\t0
#500\tNP\t--\tsu\t502
#501\tVP\t--\tvc\t502
#502\tS\t--\t--\t0
#EOS 1
";

/// `correct` and `total` of the phrases, and then of the tokens.
fn edge_counts(scores: &Value) -> Value {
    let pair = |name| {
        scores
            .get(name)
            .map(|it: &Value| json!([it["correct"], it["total"]]))
    };
    json!([pair("phrase_edges"), pair("token_edges")])
}

#[test]
fn edge_labels_are_scored_on_matched_brackets_and_scored_tokens() {
    // VP is no longer matched, NP and `the` get wrong edges, and so does the ignored full stop.
    let parse = WITH_EDGES
        .replace("VP", "XP")
        .replace("\tsu", "\tobj")
        .replace("\tdet", "\tmod")
        .replace("\tp\t", "\tq\t")
        .replace("fish\tN", "fish\tV");
    let found = scores(WITH_EDGES, &parse, None);
    assert_eq!(edge_counts(&found), json!([[1, 2], [4, 5]]));
    assert_eq!(edge_counts(&found["by_length"][0]), edge_counts(&found));
    assert_eq!(found["phrase_edges"]["accuracy"], 50.0);

    let scratch = Scratch::new();
    scratch.write("gold", WITH_EDGES);
    let summary = scratch.pipe("tree-eval gold", parse).ok();
    let lines = "phrase edges         50.00\ntoken edges          80.00\n";
    assert!(summary.contains(lines), "{summary}");
}

#[test]
fn edge_labels_may_stand_in_the_labels() {
    let parse =
        "(S (NP-su (D-mod the) (N-C-hd cat)) (N-hd has) (VP-obj (V-hd eaten) (N fish)) (punct .))";
    let expected = json!([[2, 3], [3, 5]]);
    assert_eq!(edge_counts(&scores(WITH_EDGES, parse, None)), expected);
    assert_eq!(edge_counts(&scores(parse, WITH_EDGES, None)), expected);

    // Indices are no part of a function, and of two equal brackets either may be the right one.
    let gold = "(S (NP-SBJ-1 (NP-TMP (N-C a))) (VP (V b)))";
    let parse = "(S (NP-TMP (N-C a)) (VP=2 (V b)))";
    assert_eq!(
        edge_counts(&scores(gold, parse, None)),
        json!([[3, 3], null])
    );
}

#[test]
fn edge_labels_are_scored_only_if_both_files_have_them() {
    let bare = "(S (NP (D the) (N-C cat)) (V has) (VP (V eaten) (N fish)) (punct .))\n";
    for (gold, parse) in [(WITH_EDGES, bare), (bare, WITH_EDGES), (bare, bare)] {
        assert_eq!(edge_counts(&scores(gold, parse, None)), json!([null, null]));
        let scratch = Scratch::new();
        scratch.write("gold", gold);
        assert!(!scratch.pipe("tree-eval gold", parse).ok().contains("edges"));
    }
    // A parse without any counts against a file that has some.
    let gold = WITH_EDGES.repeat(2);
    let parses = format!("{bare}{}", bare.replace("NP", "NP-su"));
    assert_eq!(
        edge_counts(&scores(&gold, &parses, None)),
        json!([[3, 6], null])
    );
}
