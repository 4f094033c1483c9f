//! The Alpino treebank, and what disco-dop makes of it.

use serde_json::Value;

use crate::common::Scratch;

fn run(script: &str) -> String {
    Scratch::new()
        .run(&format!(
            "set -e; ln -s \"$MDYCK_DATA\"/alpino/* .; {script}"
        ))
        .ok()
}

fn scores(script: &str) -> Value {
    serde_json::from_str(&run(script)).unwrap()
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn scores_are_those_of_disco_dop() {
    for flags in ["--params proper.prm", ""] {
        let scores = scores(&format!(
            "tree-eval test30.export discodop.test30.export --json {flags}"
        ));
        let figures = |scores: &Value, names: &[&str]| {
            Vec::from_iter(
                names
                    .iter()
                    .map(|name| format!("{:.2}", scores[name].as_f64().unwrap())),
            )
            .join(" ")
        };
        let names = ["gold", "candidate", "recall", "precision", "f1", "exact"];
        assert_eq!(
            figures(&scores, &names),
            "5151.00 5007.00 60.90 62.65 61.76 16.97"
        );
        assert_eq!(
            figures(&scores["discontinuous"], &names[..5]),
            "397.00 242.00 16.62 27.27 20.66"
        );
    }
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn conversions_are_those_of_disco_dop() {
    assert_eq!(run("tree-convert xml"), run("cat xml.discbracket"));
    assert_eq!(
        run("tree-convert test30.export --to wordpos"),
        run("cat test30.wordpos")
    );
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn all_trees_survive_round_trips() {
    let script = "
        { gzip -dc < train.export.gz; tail -n +3 test.export; } > all
        tree-convert all --to tiger | tree-convert --to export | cmp - all
        tree-convert all > brackets
        tree-convert brackets --to export | tree-convert | cmp - brackets
        tree-convert all --binarise --head-rules alpino.headrules --refine function,morphology |
            tree-convert --unbinarise | cmp - brackets
        wc -l < brackets";
    assert_eq!(run(script).trim(), "7136");
}

/// Without its punctuation, a tree has the gaps that it should have.
#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn moved_punctuation_leaves_no_gap_of_its_own() {
    let gapped = |how: &str| {
        let script = format!(
            "tree-convert test-punct-at-root.export.gz --punctuation {how} > trees; tree-eval trees trees --params /dev/null --json"
        );
        scores(&script)["discontinuous"]["gold"].as_u64().unwrap()
    };
    assert_eq!(gapped("move"), gapped("remove"));
    assert!(gapped("keep") > 2 * gapped("move"));
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs MDYCK_DATA")]
fn the_default_grammar_reaches_its_targets() {
    let script = "
        mcfg-induce train.export.gz | cs-extract > rep
        cs-parse rep --tags test30.wordpos --fallback --format export | tree-eval test30.export --json
        tree-convert test30.export --to tokens | cs-parse rep --fallback --format export | tree-eval test30.export --json";
    let results = run(script);
    assert_eq!(results.lines().count(), 2);
    for (scores, target) in results.lines().zip([64.5, 61.0]) {
        let scores: Value = serde_json::from_str(scores).unwrap();
        assert_eq!(scores["coverage"], 100.0);
        assert!(
            scores["f1"].as_f64().unwrap() >= target,
            "{} < {target}",
            scores["f1"]
        );
    }
}
