//! Streams that are foreign, cut, damaged, old, or saved in another way.

use super::*;
use crate::common::{assert_reads_saved_forms, assert_survives_mutation, saved_forms};

const FIRST: &str = "1\t1\texact\t0.166666667\t(S (A 0=a (A) 1=c) (B))\n";
const FROM_PRODUCTS: &str = "enumerate-dyck rep products | check-mdyck rep | to-deriv rep";

/// The streams for two sentences, in the files `filters`, `products`, `products.jsonl` and `words`.
fn streams() -> Scratch {
    let scratch = compiled(CROSSING);
    let script =
        "filter-fsa rep | tee filters | intersect rep | tee products | enumerate-dyck rep > words
                  intersect rep filters --format jsonl > products.jsonl";
    scratch.pipe(script, "a c\nb d\n").exits(0);
    scratch
}

#[test]
fn a_stream_from_another_representation_is_refused() {
    let scratch = streams();
    scratch
        .pipe(
            "mcfg-normalise | cs-extract > other",
            CROSSING.replace("1/3", "1/4"),
        )
        .exits(0);
    for script in [
        "intersect other filters",
        "enumerate-dyck other products.jsonl",
        "check-mdyck other words",
        "to-deriv other words",
    ] {
        scratch
            .run(script)
            .fails_with("made from another representation");
    }
    scratch
        .run("echo b d | filter-fsa other | cat filters - | intersect rep")
        .fails_with("another representation");
}

#[test]
fn a_skipped_or_repeated_stage_is_named() {
    let scratch = streams();
    scratch
        .run("enumerate-dyck rep filters")
        .fails_with("run intersect on them first");
    scratch
        .run("intersect rep products")
        .fails_with("they go to enumerate-dyck");
    scratch
        .run("to-deriv rep --reverse words")
        .fails_with("--format jsonl first");
    scratch.run("cs-parse rep --beam 5").exits(2);
}

#[test]
fn a_later_version_is_refused() {
    let scratch = streams();
    scratch
        .run(r#"sed 's/"version":1/"version":2/' words | to-deriv rep"#)
        .fails_with("format version 2");
    scratch
        .run(r"printf 'mdyck automaton\n\2\0\0\0' | cs-inspect")
        .fails_with("format version 2");
}

#[test]
fn streams_of_version_1_stay_readable() {
    let scratch = Scratch::new();
    scratch
        .run(r#"cp "$REPOSITORY"/tests/stored/streams-1/* . && cs-extract grammar.jsonl > rep"#)
        .exits(0);
    for start in [
        "intersect rep filters.bin | enumerate-dyck rep",
        "enumerate-dyck rep products.bin",
        "enumerate-dyck rep products.jsonl",
        "cat candidates.jsonl",
    ] {
        assert_eq!(
            scratch
                .run(&format!("{start} | check-mdyck rep | to-deriv rep"))
                .ok(),
            FIRST,
            "{start}"
        );
    }
    assert_eq!(
        scratch.run("cs-inspect products.bin --format jsonl").ok(),
        scratch.read("products.jsonl")
    );
}

#[test]
fn joined_streams_are_read_as_one() {
    let scratch = streams();
    for script in [
        "cat products products | enumerate-dyck rep",
        "cat products.jsonl products.jsonl | enumerate-dyck rep",
        "cat words words",
    ] {
        assert_eq!(
            scratch
                .run(&format!("{script} | to-deriv rep | cut -f 1"))
                .ok(),
            "1\n2\n1\n2\n"
        );
    }
}

#[test]
fn a_broken_record_is_reported_with_its_line_after_the_earlier_results() {
    let scratch = streams();
    for (script, message) in [
        ("head -c -20 words", ":5:"),
        ("head -n 4 words", ":4: the stream is cut off"),
        ("sed '4s/\\[1.1/[9.9/' words", ":4: \"[9.9\" is no bracket"),
        (
            "sed '4s/\"cost\":/&-/' words",
            ":4: a cost must lie between",
        ),
        (
            "sed '4s/\"b\",//' words",
            ":4: the brackets hold 2 terminals, but there are 1",
        ),
        (
            "head -n -1 products.jsonl | enumerate-dyck rep",
            "sentence 2 lacks its last record",
        ),
        (
            "sed '20s/\"to\":./\"to\":7/' products.jsonl | enumerate-dyck rep",
            ":20: there is no node 7",
        ),
        (
            "sed '20s/\"source\":\"/&X/' products.jsonl | enumerate-dyck rep",
            ":20: source, target and instruction follow",
        ),
        (
            "head -c -30 products | enumerate-dyck rep",
            "cut off after automaton 1",
        ),
    ] {
        let run = scratch.run(&format!("{script} | check-mdyck rep | to-deriv rep"));
        run.fails_with(message);
        assert!(run.text().starts_with(FIRST), "{script}");
    }
}

#[test]
fn a_cut_or_damaged_frame_never_gives_a_wrong_parse() {
    let scratch = streams();
    let (valid, expected) = (
        std::fs::read(scratch.path("products")).unwrap(),
        scratch.run(FROM_PRODUCTS).ok(),
    );
    for place in (0..valid.len())
        .step_by(41)
        .chain([valid.len() - 8, valid.len() - 1])
    {
        let mut damaged = valid.clone();
        damaged[place] ^= 1 << (place % 8);
        for bytes in [&valid[..place], &damaged] {
            let run = scratch.write("products", bytes).run(FROM_PRODUCTS);
            run.fails_with("enumerate-dyck: products");
            assert!(expected.starts_with(&run.text()), "at byte {place}");
        }
    }
}

#[test]
fn every_reader_survives_mutation() {
    let scratch = streams();
    scratch.run("filter-fsa rep --format jsonl <<< 'a c' > filters.jsonl; cs-parse rep --format jsonl <<< 'a c' > parses").exits(0);
    scratch
        .write("cells", "( ) < >\n[ ]\n")
        .write("plain", "([])<>\n[()<>]\n");
    for (file, script) in [
        (
            "filters.jsonl",
            "intersect rep filters.jsonl --depth 1 | enumerate-dyck rep --multiple --candidates 5",
        ),
        (
            "products.jsonl",
            "enumerate-dyck rep products.jsonl --candidates 5",
        ),
        ("products.jsonl", "cs-inspect products.jsonl --format dot"),
        (
            "words",
            "check-mdyck rep words --membership tree-stack | to-deriv rep --fallback",
        ),
        ("parses", "to-deriv rep --reverse parses"),
        ("cells", "check-mdyck --partition cells plain"),
        (
            "plain",
            "check-mdyck --partition cells plain --membership is-member",
        ),
    ] {
        let valid = scratch.read(file);
        assert_survives_mutation(&scratch, file, valid.as_bytes(), script, 40);
        scratch.write(file, valid);
    }
}

#[test]
fn text_is_read_however_it_was_saved() {
    let (scratch, script) = (streams(), "check-mdyck --partition cells plain");
    let (cells, plain) = ("« » ( )\n", "«» ()\n«()»\n");
    assert_reads_saved_forms(scratch.write("plain", plain), "cells", cells, script);
    assert_reads_saved_forms(scratch.write("cells", cells), "plain", plain, script);
    for (file, script) in [
        ("words", "to-deriv rep words"),
        ("products.jsonl", "enumerate-dyck rep products.jsonl"),
    ] {
        let expected = scratch.run(script).ok();
        // JSON allows no tab in a string.
        let forms = saved_forms(&scratch.read(file)).into_iter();
        for form in forms.filter(|form| form.name != "spacing by tabs") {
            assert_eq!(
                scratch.write(file, form.bytes).run(script).ok(),
                expected,
                "{}",
                form.name
            );
        }
    }
}

#[test]
fn the_stages_say_that_they_cannot_carry_span_costs() {
    let scratch = compiled(CROSSING);
    scratch.write("spans", r#"{"tokens":["a","c"],"default":1}"#);
    let flagged = scratch.run("filter-fsa rep spans --input spans");
    assert!(flagged.exits(2).stderr.contains("cannot carry span costs"));
    for stage in ["intersect", "enumerate-dyck", "check-mdyck", "to-deriv"] {
        scratch
            .run(&format!("{stage} rep spans"))
            .fails_with("cannot carry span costs");
    }
    scratch
        .run("cs-parse rep spans")
        .fails_with("add --input spans");
}
