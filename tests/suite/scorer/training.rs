//! What `span-train` learns, and that a run can be repeated and resumed.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::{bytes, workshop};
use crate::common::{Scratch, assert_survives_mutation};

const TRAIN: &str = "span-train trees --hidden 16";

/// The number that follows the last `phrase` in a message.
fn number_after(message: &str, phrase: &str) -> f64 {
    let (_, rest) = message.rsplit_once(phrase).expect(message);
    rest.split([' ', ',']).next().unwrap().parse().unwrap()
}

#[test]
fn the_network_learns_what_the_grammar_cannot_know() {
    // The last word alone says which way the first three group, and rules have no words.
    let scratch = Scratch::new();
    let words = ["ab", "cd", "ef", "gh"];
    let (mut train, mut test) = (String::new(), String::new());
    for index in 0..64 {
        let [one, two, three] = [1, 4, 16].map(|step| words[index / step % 4]);
        let trees = if index % 7 == 0 {
            &mut test
        } else {
            &mut train
        };
        *trees += &format!("(ROOT (S (P (W 0={one}) (W 1={two})) (W 2={three}) (W 3=left)))\n");
        *trees += &format!("(ROOT (S (P (W 0={one}) (W 2={three})) (W 1={two}) (W 3=gap)))\n");
    }
    scratch.write("train", train).write("test", &test);
    scratch
        .run("span-train train --hidden 32 --epochs 25 --hold-out 0 > parser.bin")
        .exits(0);
    let parse = "tree-convert test --to tokens | cs-parse parser.bin --format discbracket";
    assert_eq!(scratch.run(parse).ok(), test);
}

#[test]
fn a_seed_gives_one_file_for_any_number_of_threads() {
    let scratch = workshop();
    let train = |flags: &str| {
        scratch
            .run(&format!("span-train trees --epochs 1 {flags}"))
            .exits(0)
            .stdout
            .clone()
    };
    let first = train("-j 1");
    assert!(first == train("-j 3"));
    assert!(first != train("-j 3 --seed 2"));
}

#[test]
fn the_best_epoch_is_kept_and_its_f1_is_that_of_tree_eval() {
    let scratch = workshop();
    // Of two trees, the second is held out. On one tree, 25 points of F1 are a tie.
    scratch
        .run("tree-convert trees --range 1-2 --punctuation move --to export > two")
        .exits(0);
    let run = scratch.run("span-train two --hidden 16 --epochs 12 --hold-out 1 > two.bin");
    let epochs = run
        .exits(0)
        .stderr
        .lines()
        .filter(|line| line.contains(" of 12: loss "));
    let scores = Vec::from_iter(epochs.map(|line| number_after(line, "held-out F1 ")));
    let best = scores.iter().copied().fold(0.0, f64::max);
    let kept = number_after(&run.stderr, "keeping epoch ") as usize;
    assert_eq!(scores.len(), 12);
    assert_eq!(
        scores.iter().rposition(|&f1| f1 >= best - 25.0),
        Some(kept - 1)
    );
    let evaluate = "tree-convert two --range 2 --to export > gold
        tree-convert gold --to tokens | cs-parse two.bin --format jsonl | tree-eval gold - --json";
    let f1 = scratch.run(evaluate).records()[0]["f1"].as_f64().unwrap();
    assert!(
        (f1 - scores[kept - 1]).abs() < 0.01,
        "{f1} against {scores:?}"
    );
}

#[test]
fn a_killed_run_leaves_no_file_and_resumes_to_the_same_one() {
    let scratch = workshop();
    let train = format!("{TRAIN} --epochs 12");
    scratch.run(&format!("{train} -o whole.bin")).exits(0);
    let command = format!("{train} --checkpoint state -o resumed.bin");
    let mut child = scratch
        .command(&format!("exec {command}"))
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("epoch 2 of 12")));
    child.kill().unwrap();
    // On a busy machine, the run may have ended before the signal came.
    if !child.wait().unwrap().success() {
        assert!(
            !scratch.path("resumed.bin").exists()
                || bytes(&scratch, "resumed.bin") == bytes(&scratch, "whole.bin")
        );
    }
    assert!(
        scratch
            .pipe("cs-parse state", "the plumber\n")
            .ok()
            .contains("\texact\t")
    );
    let run = scratch.run(&command);
    assert!(
        number_after(
            &run.exits(0).stderr.replace('\n', " "),
            "resuming after epoch "
        ) >= 2.0
    );
    assert!(!run.stderr.contains("epoch 1 of"));
    assert!(bytes(&scratch, "resumed.bin") == bytes(&scratch, "whole.bin"));
}

#[test]
fn a_file_that_is_not_this_runs_checkpoint_is_refused_and_kept() {
    let scratch = workshop();
    scratch
        .run(&format!(
            "{TRAIN} --epochs 1 --checkpoint state > /dev/null"
        ))
        .exits(0);
    let state = bytes(&scratch, "state");
    for flags in [
        "--epochs 2",
        "--epochs 1 --seed 2",
        "--epochs 1 --layers 1",
        "--epochs 1 --range 2-",
        "--epochs 1 --hold-out 3",
    ] {
        let run = scratch.run(&format!("{TRAIN} {flags} --checkpoint state"));
        run.fails_with("state: this checkpoint is of other trees or settings");
    }
    assert!(state == bytes(&scratch, "state"));
    scratch.write("cut", &state[..state.len() - 100]);
    let trees = scratch.read("trees");
    for (file, message) in [
        ("parser.bin", "no checkpoint"),
        ("cut", "cut off"),
        ("trees", "trees"),
        ("nowhere/state", "nowhere/state"),
    ] {
        let run = scratch.run(&format!("{TRAIN} --epochs 1 --checkpoint {file}"));
        assert!(run.fails_with(message).stdout.is_empty() && !run.stderr.contains("loss"));
    }
    assert_eq!(trees, scratch.read("trees"));
}

#[test]
fn one_tree_is_enough_and_none_is_not() {
    let scratch = Scratch::new();
    for tree in [
        "(S (N 0=Zoé) (V 1=sleeps))\n",
        "(ROOT (NP (N 0=rain)))\n",
        "(S 0=a (S 1=b 3=d) 2=c)\n",
    ] {
        scratch
            .write("tree", tree)
            .run("span-train tree --hidden 16 --epochs 200 > parser.bin")
            .exits(0);
        let parse = "tree-convert tree --to tokens | cs-parse parser.bin --format discbracket";
        assert_eq!(scratch.run(parse).ok(), tree);
    }
    scratch
        .run("span-train")
        .fails_with("there are no trees to train on");
    scratch
        .run("span-train tree --hold-out 1")
        .fails_with("leaves none to train on");
    for flags in [
        "--hidden 100",
        "--hidden 0",
        "--layers 0",
        "--epochs 0",
        "--grammar-only --epochs 1",
    ] {
        scratch.run(&format!("span-train tree {flags}")).exits(2);
    }
}

#[test]
fn what_would_fill_the_memory_is_refused() {
    let scratch = workshop();
    scratch
        .run("span-train trees --hidden 2048 --layers 8")
        .fails_with("lower --hidden or --layers");
    let long = format!("(S{})", " (N a)".repeat(1001));
    scratch
        .pipe("span-train", long)
        .fails_with("<stdin>:1")
        .fails_with("1001 tokens");
}

#[test]
fn damaged_trees_end_in_a_parser_or_a_message() {
    let trees = "(S (VP (V 0=wakes) (P 2=up)) (NP (N 1=Zoé)))\n(S (N 0=Zoé) (V+P 1=sleeps))\n";
    let command = "span-train trees --hidden 16 --layers 1 --epochs 1 -j 1 > /dev/null";
    assert_survives_mutation(&Scratch::new(), "trees", trees.as_bytes(), command, 40);
}

#[test]
fn past_the_limit_on_rules_the_commonest_stay_and_every_label_keeps_one() {
    // Each of 5,625 rules occurs once, and the last rule, under a common label, ten times.
    let pairs = itertools::iproduct!(0..75, 0..75);
    let mut trees = String::from_iter(
        pairs.map(|(one, other)| format!("(ROOT (S (T{one} a) (T{other} a)))\n")),
    );
    trees += "(ROOT (S (T1 a) (RARE (T2 a) (T3 a))))\n";
    trees += &"(ROOT (S (LAST b) (LAST b)))\n".repeat(10);
    let scratch = Scratch::new();
    scratch
        .pipe(
            "span-train --hidden 16 --layers 1 --epochs 1 --hold-out 0 > parser.bin",
            trees,
        )
        .exits(0);
    let facts = scratch
        .run("cs-inspect parser.bin --format jsonl")
        .records();
    assert!(facts[0]["rules"].as_u64() < Some(5625), "{facts:?}");
    let record = r#"{"tokens":["b","b"],"tags":[{"LAST":0},{"LAST":0}]}"#;
    let parse = scratch.pipe(
        "cs-parse parser.bin --input spans --format discbracket",
        record,
    );
    assert_eq!(parse.ok(), "(ROOT (S (LAST 0=b) (LAST 1=b)))\n");
}

#[test]
fn a_tag_may_be_spelled_like_the_root() {
    let scratch = Scratch::new();
    let train = "span-train --hidden 16 --epochs 1 > parser.bin";
    scratch.pipe(train, "(ROOT (ROOT a) (ROOT b))").exits(0);
    assert!(
        scratch
            .pipe("cs-parse parser.bin", "a b a")
            .ok()
            .contains("\texact\t")
    );
}
