//! Going on from a parser, with `span-train --base`.

use super::workshop;
use crate::common::repository;

/// A word, a tag, a phrase label, an edge label and a morphology that the toy treebank lacks.
const NEW: &str = "#BOS 1
ahoy\tCALL\tloud\thd\t500
the\tDET\t--\tdet\t501
captain\tNOUN\t--\thd\t501
#501\tNP\t--\tvoc\t500
#500\tGREETING\t--\t--\t0
#EOS 1
";

#[test]
fn it_learns_what_is_new_and_keeps_what_it_knew() {
    let scratch = workshop();
    let some = scratch
        .run("tree-convert trees --range 1-8 --to export")
        .ok();
    scratch.write("new", NEW.repeat(4)).write("some", some);
    for version in [1, 2] {
        let base = repository(&format!("tests/stored/parser-{version}/parser.bin"));
        let base = format!("'{}'", base.display());
        scratch
            .run(&format!(
                "span-train new some --base {base} --epochs 150 --hold-out 0 > further.bin"
            ))
            .exits(0);
        let record = &scratch
            .pipe(
                "span-score further.bin --tags",
                "ahoy/CALL the/DET captain/NOUN\n",
            )
            .records()[0];
        assert_eq!(record["morphology"][0]["CALL"], "loud");
        let parse = scratch.pipe(
            "cs-parse further.bin --format discbracket",
            "ahoy the captain\n",
        );
        assert_eq!(
            parse.ok(),
            "(ROOT (GREETING (CALL 0=ahoy) (NP (DET 1=the) (NOUN 2=captain))))\n"
        );
        let f1 = |parser: &str| {
            let script =
                format!("cs-parse {parser} sentences --format jsonl | tree-eval trees - --json");
            scratch.run(&script).records()[0]["f1"].as_f64().unwrap()
        };
        let (before, after) = (f1(&base), f1("further.bin"));
        assert!(after > 0.9 * before, "F1 fell from {before} to {after}");
    }
}

#[test]
fn its_checkpoint_belongs_to_its_base() {
    let scratch = workshop();
    let train = "span-train trees --range 1-9 --epochs 2 --checkpoint state";
    let first = scratch.run(&format!("{train} --base parser.bin | tee first.bin"));
    let again = scratch.run(&format!("{train} --base parser.bin"));
    assert!(again.exits(0).stderr.contains("resuming") && again.stdout == first.stdout);
    scratch
        .run(&format!("{train} --base first.bin"))
        .fails_with("other trees or settings");
}

#[test]
fn a_base_has_a_scorer_and_keeps_its_size() {
    let scratch = workshop();
    let run = scratch.run("span-train trees --base parser.bin --hidden 64");
    assert!(
        run.exits(2).stderr.contains("--base has --hidden 16"),
        "{}",
        run.stderr
    );
    scratch
        .run("mcfg-induce trees | cs-extract > rep.bin; span-train trees --base rep.bin")
        .fails_with("--base has no scorer");
}
