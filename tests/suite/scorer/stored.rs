//! Checkpoints and records of span costs that an earlier release wrote keep their meaning.

use crate::common::{Scratch, repository};

/// A folder with a copy of the stored files.
fn stored() -> Scratch {
    let scratch = Scratch::new();
    scratch.run("cp -r \"$REPOSITORY\"/tests/stored/. .").ok();
    scratch
}

fn trees(parses: &str) -> Vec<&str> {
    let tree = |line| str::rsplit_once(line, '\t').unwrap().1;
    parses.lines().map(tree).collect()
}

#[test]
fn the_stored_records_give_the_stored_parses() {
    let parses = stored().run("cs-parse parser-1/parser.bin --input spans spans-1/records.jsonl");
    let expected = std::fs::read_to_string(repository("tests/stored/spans-1/parses.txt"));
    assert_eq!(parses.ok(), expected.unwrap());
}

#[test]
fn the_stored_checkpoint_is_a_parser() {
    let scratch = stored();
    let parses = scratch.run("cs-parse checkpoint-1/checkpoint.bin parser-1/sentences.txt");
    let expected = scratch.read("checkpoint-1/parses.txt");
    assert_eq!(trees(&parses.ok()), trees(&expected));
}

#[test]
fn the_stored_checkpoint_of_version_1_can_be_a_base() {
    let scratch = stored();
    let train = "cd checkpoint-1; span-train trees.export --hidden 16 --layers 1 --epochs 2";
    scratch
        .run(&format!("{train} --checkpoint checkpoint.bin"))
        .fails_with("give it as --base");
    // In its first epoch, a network that began anew has a far greater loss.
    let first_loss = |flags: &str| {
        let run = scratch.run(&format!("{train} {flags} -o parser.bin"));
        let (_, rest) = run.exits(0).stderr.split_once("loss ").unwrap();
        rest.split(',').next().unwrap().parse::<f64>().unwrap()
    };
    assert!(first_loss("--base checkpoint.bin") < 0.8 * first_loss(""));
}

#[test]
fn the_stored_checkpoint_of_version_2_is_a_parser_and_can_be_finished() {
    let scratch = stored();
    let parses = scratch.run("cs-parse checkpoint-2/checkpoint.bin parser-2/sentences.txt");
    let expected = scratch.read("checkpoint-2/parses.txt");
    assert_eq!(trees(&parses.ok()), trees(&expected));
    let run = scratch.run(
        "span-train checkpoint-1/trees.export --hidden 16 --layers 1 --epochs 40 \
         --checkpoint checkpoint-2/checkpoint.bin -o parser.bin",
    );
    let log = &run.exits(0).stderr;
    assert!(log.contains("resuming after epoch "), "{log}");
    assert!(log.contains("epoch 40 of 40"), "{log}");
}
