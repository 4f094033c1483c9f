//! The representation's file.

use std::fs;

use super::{CROSSING, compiled};
use crate::common::{Scratch, assert_survives_mutation};

#[test]
fn the_same_grammar_gives_the_same_bytes_on_a_pipe_and_in_a_file() {
    let scratch = compiled(include_str!("../../../examples/grammars/english.mcfg"));
    scratch
        .run("mcfg-normalise g | cs-extract | cmp - rep.bin")
        .ok();
    scratch
        .run("mcfg-normalise g | cs-extract -o again.bin && cmp again.bin rep.bin")
        .ok();
    assert!(
        scratch
            .pipe("cs-parse <(cat rep.bin)", "she read\n")
            .ok()
            .contains("exact")
    );
}

#[test]
fn what_is_no_representation_is_named() {
    let scratch = compiled(CROSSING);
    scratch
        .run("mcfg-normalise g > g.jsonl; cs-parse g.jsonl")
        .fails_with("cs-extract");
    scratch.run("cs-parse g").fails_with("cs-extract");
    scratch.run("cs-parse /dev/null").fails_with("/dev/null");
    scratch
        .run("cs-parse missing.bin")
        .fails_with("missing.bin");
    scratch.run("cs-extract g").fails_with("mcfg-normalise");
}

#[test]
fn every_cut_and_every_changed_byte_is_noticed() {
    let scratch = compiled(CROSSING);
    let (bytes, path) = (
        fs::read(scratch.path("rep.bin")).unwrap(),
        scratch.path("bad.bin"),
    );
    for place in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[place] ^= 1 << (place % 8);
        for bad in [&bytes[..place], &changed] {
            fs::write(&path, bad).unwrap();
            assert!(mdyck::Representation::open(&path).is_err(), "byte {place}");
        }
    }
    scratch
        .run("head -c 500 rep.bin > bad.bin; cs-parse bad.bin")
        .fails_with("cut off after 500");
    scratch
        .run("cat rep.bin g > bad.bin; cs-parse bad.bin")
        .fails_with("checksum");
    assert_survives_mutation(
        &scratch,
        "bad.bin",
        &bytes,
        "echo a c | cs-parse bad.bin",
        40,
    );
}

#[test]
fn a_later_version_is_told_from_damage() {
    let scratch = compiled(CROSSING);
    let mut bytes = fs::read(scratch.path("rep.bin")).unwrap();
    bytes["mdyck representation\n".len()] = 99;
    scratch
        .write("later.bin", bytes)
        .run("cs-parse later.bin")
        .fails_with("format version 99");
}

/// These files are as a release wrote them, and must never be written again.
#[test]
fn the_stored_grammar_and_representation_of_version_1_open() {
    let scratch = Scratch::new();
    scratch.run(r#"cp "$REPOSITORY"/tests/stored/representation-1/* . && cs-extract grammar.jsonl > new.bin"#).ok();
    let sentences = "books appeared about owls\nowls appeared\nowls and books\n";
    let expected = "1\t1\texact\t0.09375\t(S (Split (N 0=books) 2=about (N 3=owls)) (V 1=appeared))\n\
                    2\t1\texact\t0.0625\t(S (Split (N 0=owls)) (V 1=appeared))\n\
                    3\t1\texact\t0.125\t(S (Both (N 0=owls) (N 2=books)) 1=and)\n";
    for file in ["rep.bin", "new.bin"] {
        let stages = format!(
            "filter-fsa {file} | intersect {file} | enumerate-dyck {file} | check-mdyck {file} | to-deriv {file}"
        );
        assert_eq!(scratch.pipe(&stages, sentences).ok(), expected);
        assert_eq!(
            scratch
                .pipe(&format!("cs-parse {file} -k 9"), sentences)
                .ok(),
            expected
        );
        let tagged = scratch.pipe(&format!("cs-parse {file} --tags"), "cats/N slept/V\n");
        assert!(tagged.ok().contains("\texact\t0.125\t"));
    }
}

/// `parses.txt` is what the release that wrote the other files made of `sentences.txt`.
#[test]
fn the_stored_grammars_with_signatures_and_with_costs_give_their_parses() {
    for folder in ["induced-1", "costs-1"] {
        let scratch = Scratch::new();
        let copy = format!(r#"cp "$REPOSITORY"/tests/stored/{folder}/* ."#);
        scratch.run(&copy).ok();
        for file in ["rep.bin", "<(cs-extract grammar.jsonl)"] {
            let parses = scratch.run(&format!("cs-parse {file} -k 2 sentences.txt"));
            assert_eq!(parses.ok(), scratch.read("parses.txt"), "{folder}");
        }
    }
}
