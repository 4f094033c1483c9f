//! What the parses of a trained parser, or of any span costs, have beside their trees.

use itertools::Itertools;
use serde_json::{Value, json};

use super::{workshop, workshop_of};
use crate::common::Scratch;

const LINE: &str = "the plumber left .";

fn trees(records: &[Value]) -> Vec<&str> {
    let trees = records.iter().map(|record| record["tree"].as_str());
    trees.map(Option::unwrap).collect()
}

/// The raw derivations are the independent list: undoing their binarisation gives the trees.
#[test]
fn the_k_best_are_the_different_trees_of_the_best_derivations() {
    let scratch = workshop_of(1);
    scratch.write("line", LINE);
    let records = scratch.run("cs-parse parser.bin line -k 30 --format jsonl");
    let records = records.records();
    let raw = scratch.run("cs-parse parser.bin line -k 400 --format jsonl --raw-labels");
    let raw = raw.records();
    let shown = scratch.run(
        r"cs-parse parser.bin line -k 400 --format discbracket --raw-labels |
        sed -E 's/\(\+pieces? /(x|<> /g; s/\((\w+)\+(\w+) ([^()]*)\)/(\1 (\2 \3))/g' | tree-convert --unbinarise",
    );
    let shown = shown.ok();
    let firsts = shown.lines().zip(&raw).unique_by(|&(tree, _)| tree);
    let firsts = Vec::from_iter(firsts.take(30));
    assert_eq!(firsts.len(), 30);
    assert!(firsts[29].1["rank"].as_u64() > Some(30), "none repeats");
    for ((tree, derivation), (record, rank)) in firsts.iter().zip_eq(records.iter().zip(1..)) {
        assert_eq!(record["tree"], *tree);
        assert_eq!(record["cost"], derivation["cost"]);
        assert_eq!(
            (&record["rank"], &record["status"]),
            (&json!(rank), &json!("exact"))
        );
    }

    let representation = mdyck::Representation::open(scratch.path("parser.bin")).unwrap();
    let mut parser = mdyck::Parser::new(&representation);
    let lazy = parser.parse(LINE).take(30).map(|parse| parse.unwrap());
    assert!(
        lazy.map(|parse| parse.tree().to_owned())
            .eq(trees(&records))
    );
}

/// All ways to binarise the root are one tree, and they are too many to go through.
#[test]
fn a_tree_with_countless_derivations_ends_within_the_budget() {
    let scratch = Scratch::new();
    let flat = "(ROOT (x a) (x a) (x a) (x a))";
    scratch
        .pipe("span-train --hidden 16 --epochs 1 > parser.bin", flat)
        .exits(0);
    let record = json!({"tokens": vec!["a"; 40], "tags": vec![json!({"x": 0}); 40]});
    let command = "cs-parse parser.bin --input spans -k 2 --budget 50000 --format jsonl";
    let records = scratch.pipe(command, record.to_string()).records();
    let statuses = Vec::from_iter(records.iter().map(|record| &record["status"]));
    assert_eq!(statuses, ["exact", "unfinished"]);
}

#[test]
fn a_lattice_of_one_path_is_scored_and_any_other_says_that_it_is_not() {
    let scratch = workshop();
    let record = |tool: &str, input: &str| scratch.pipe(tool, input).records().remove(0);
    for tool in ["cs-parse parser.bin --format jsonl", "cs-weigh parser.bin"] {
        let plain = record(tool, "the plumber left .");
        let on_lattice = |arcs| record(&format!("{tool} --input att"), arcs);
        let path = on_lattice("0 4 the 0.5\n4 2 <eps>\n2 3 plumber 0.25\n3 1 left\n1 5 .\n5 1");
        let cost = |record: &Value| record["cost"].as_f64().unwrap();
        assert!((cost(&path) - cost(&plain) - 1.75).abs() < 1e-6);
        assert_eq!((&path["tree"], path.get("scored")), (&plain["tree"], None));

        let fork = on_lattice("0 1 the\n0 1 a\n1 2 plumber\n2 3 left\n3");
        assert_eq!(fork["scored"], false);
    }
}

#[test]
fn the_time_limit_holds_for_the_scorer_too() {
    let command = "cs-parse parser.bin --tags --time-limit 1e-9 --format jsonl";
    let records = workshop().pipe(command, "the/DET tap/KLINGON").records();
    assert_eq!(records[0]["status"], "unfinished");
    assert_eq!(records[0].get("scored"), None);
    assert!(
        records[0]["reason"]
            .as_str()
            .unwrap()
            .starts_with("time limit")
    );
}

#[test]
fn posteriors_come_with_the_share_of_the_best_derivation() {
    let scratch = workshop();
    let record = |tool| scratch.pipe(tool, "the plumber left .").records().remove(0);
    let sum = record("cs-weigh parser.bin --posteriors");
    let best = record("cs-parse parser.bin --format jsonl");
    let [total, best, share] =
        [&sum["weight"], &best["weight"], &sum["probability"]].map(|it| it.as_f64().unwrap());
    assert!((best / total - share).abs() < 1e-6, "{sum}");
}

#[test]
fn a_reason_names_what_would_help_and_what_is_to_blame() {
    let scratch = annotated();
    let reason = |tool: &str, default: Value| {
        let record = json!({"tokens": ["wakes", "Ann", "up"], "default": default});
        let run = scratch.pipe(&format!("{tool} --input spans"), record.to_string());
        run.records()[0]["reason"].to_string()
    };
    assert!(reason("cs-weigh rep --posteriors --budget 1", json!(7)).contains("--margin"));
    let explain = "cs-parse rep --explain --format jsonl";
    assert!(reason(explain, json!("forbidden")).contains("a span that is forbidden"));
}

/// A grammar with a gap and with a unary chain, and a record for it as a scorer might write it.
fn annotated() -> Scratch {
    let scratch = Scratch::new();
    let tree = "(ROOT (S (VP (V 0=wakes) (P 2=up)) (NP (N 1=Ann))))";
    let compile = "span-train --grammar-only | cs-extract > rep";
    scratch.pipe(compile, tree).exits(0);
    let span = |label, component, start, end, edge, probability| {
        json!({"label": label, "component": component, "start": start, "end": end, "cost": 0.1,
            "edge": edge, "probability": probability})
    };
    let record = json!({
        "tokens": ["wakes", "Ann", "up"],
        "tags": [{"V": 0}, {"NP+N": 2f64.ln()}, {"P": 0}],
        "edges": [{"V": "hd", "P": "other"}, {"NP+N": "obj+a%2Bb"}, {"P": "svp"}],
        "morphology": [{"V": "3sg"}, {"NP+N": "sg"}, {"V": "other"}],
        "spans": [
            {"label": "ROOT", "start": 0, "end": 3, "cost": 4f64.ln()},
            span("S", 0, 0, 3, "", 0.9),
            span("VP_2", 0, 0, 1, "unsure", 0.6),
            span("VP_2", 1, 2, 3, "vc", 0.8),
        ],
        "default": 100,
    });
    scratch.write("record", record.to_string());
    scratch
}

#[test]
fn edge_labels_and_morphology_reach_every_format() {
    let scratch = annotated();
    let run = |flags: &str| scratch.run(&format!("cs-parse rep --input spans record {flags}"));
    let labelled = "(ROOT (S (VP-vc (V-hd 0=wakes) (P-svp 2=up)) (NP-obj (N-a+b 1=Ann))))\n";
    assert_eq!(run("--format discbracket --edges").ok(), labelled);
    assert!(run("--edges").ok().ends_with(labelled));
    assert!(!run("").ok().contains("obj"));

    let record = &run("--format jsonl").records()[0];
    assert_eq!(
        record["edges"],
        json!(["", "", "vc", "hd", "svp", "obj", "a+b"])
    );
    assert_eq!(record["morphology"], json!(["3sg", "sg", ""]));
    for format in ["jsonl", "export"] {
        let convert = |flags| run(&format!("--format {format} | tree-convert {flags}")).ok();
        assert_eq!(convert("--edges"), labelled);
        assert!(
            convert("--to export").contains("\tV\t3sg\thd\t"),
            "{format}"
        );
    }
    assert!(
        run("--format jsonl | tree-draw --edges")
            .ok()
            .contains("obj:NP")
    );
}

#[test]
fn a_grammar_that_is_refined_by_function_gives_its_edge_labels() {
    let script = "mcfg-induce trees --refine function | cs-extract > rep
        cs-parse rep --format export | tree-convert --edges";
    let parse = workshop().pipe(script, "she bought the book .").ok();
    assert!(
        parse.contains("(PRON-su 0=she)") && parse.contains("(NP-obj "),
        "{parse}"
    );
}

#[test]
fn a_node_is_as_sure_as_its_least_sure_component() {
    let scratch = annotated();
    let command = "cs-parse rep --input spans record --format jsonl --confidence";
    let node = |label, spans: &[[u8; 2]], probability: Value| json!({"label": label, "spans": spans, "probability": probability});
    let expected = json!([
        node("ROOT", &[[0, 3]], json!(0.25)),
        node("S", &[[0, 3]], json!(0.9)),
        node("VP", &[[0, 1], [2, 3]], json!(0.6)),
        node("V", &[[0, 1]], json!(1)),
        node("P", &[[2, 3]], json!(1)),
        node("NP", &[[1, 2]], json!(0.5)),
        node("N", &[[1, 2]], json!(0.5)),
    ]);
    assert_eq!(scratch.run(command).records()[0]["nodes"], expected);
    let picture = scratch.run(&format!("{command} | tree-draw")).ok();
    assert!(picture.contains("VP 60%"), "{picture}");

    // Against this gold tree S is right, and VP and NP are wrong.
    scratch.write("gold", "(ROOT (S (V 0=wakes) (PP (N 1=Ann) (P 2=up))))\n");
    let script = "python3 $REPOSITORY/examples/sums/calibration.py gold /dev/stdin";
    let table = scratch.run(&format!("{command} | {script}")).ok();
    let closing = "| 0.9 to 1 | 1 | 0.90 | 1.00 |\n\ncalibration error 0.400, Brier score 0.207\n";
    assert!(table.ends_with(closing), "{table}");

    for (flags, advice) in [
        ("--input spans", "--format jsonl"),
        ("--format jsonl", "cs-weigh --posteriors"),
    ] {
        let run = scratch.run(&format!("cs-parse rep --confidence {flags}"));
        assert!(run.exits(2).stderr.contains(advice), "{flags}");
    }
}

#[test]
fn faulty_remarks_are_named() {
    let scratch = annotated();
    for (field, message) in [
        (r#""edges":[{},{}]"#, "there are 1 tokens, but edges for 2"),
        (r#""edges":[{"V":"x","V":"y"}]"#, "two values"),
        (r#""morphology":[]"#, "but morphology for 0"),
        (r#""default":"never""#, "a cost or \"forbidden\""),
        (
            r#""spans":[{"label":"S","start":0,"end":1,"cost":0,"probability":2}]"#,
            "between 0 and 1",
        ),
        (
            r#""spans":[{"label":"S","start":0,"end":1,"cost":0,"edge":"x"},{"label":"S","start":0,"end":1,"cost":0}]"#,
            "another edge",
        ),
    ] {
        let record = format!(r#"{{"tokens":["a"],{field}}}"#);
        let run = scratch.pipe("cs-parse rep --input spans", record);
        run.fails_with("<stdin>:1").fails_with(message);
    }
    let misspelled = r#"{"tokens":["a"],"edges":[{"Vv":"hd"}]}"#;
    let run = scratch.pipe("cs-parse rep --input spans", misspelled);
    assert!(run.exits(0).stderr.contains(r#"no tag "Vv""#));
}
