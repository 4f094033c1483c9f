//! Input in which each character is a token.

use fastrand::Rng;
use itertools::Itertools;

use super::{compiled, crossing, tokens};
use crate::common::{assert_reads_saved_forms, mutate};

const FASTA: &str = ";an old comment\n>one the first\naab\n\nCCD\n>two\n>\nb d\n";

#[test]
fn characters_are_read_like_the_same_tokens_with_spaces() {
    let scratch = crossing();
    let stages =
        "| intersect rep.bin | enumerate-dyck rep.bin | check-mdyck rep.bin | to-deriv rep.bin";
    for (tool, rest) in [
        ("cs-parse", ""),
        ("cs-weigh", ""),
        ("cs-weigh --prefix", ""),
        ("filter-fsa", stages),
    ] {
        let read = |form: &str, text: &str| {
            scratch
                .pipe(&format!("{tool} rep.bin --ids --input {form} {rest}"), text)
                .ok()
        };
        let expected = read("lines", "one\ta a b c c d\ntwo\t\n3\tb d\n");
        assert_eq!(
            read("characters", "one\taab ccd\ntwo\t\n3\tbd\n"),
            expected,
            "{tool}"
        );
        assert_eq!(read("fasta", &FASTA.to_lowercase()), expected, "{tool}");
    }
}

#[test]
fn a_mark_stays_with_its_letter_and_the_wildcard_stays_whole() {
    let scratch = compiled("S(\"कि\" \"語\" \"é\")\n");
    let records = scratch
        .pipe(
            "cs-parse rep.bin --input characters --format jsonl",
            "कि<any>e\u{301}\n",
        )
        .records();
    assert_eq!(tokens(&records[0]), "कि 語 é");
    assert_eq!(records[0]["status"], "exact");
}

#[test]
fn fasta_gives_ids_and_ignores_case() {
    let (scratch, script) = (crossing(), "cs-parse rep.bin input --input fasta");
    scratch.write("input", FASTA);
    assert_eq!(
        scratch.run(&format!("{script} | cut -f 1,3")).ok(),
        "one\texact\ntwo\texact\n3\texact\n"
    );
    assert_reads_saved_forms(&scratch, "input", FASTA, script);
    scratch
        .write("input", "\nac\n")
        .run(script)
        .fails_with("input:2: a FASTA record begins with >");
    scratch
        .run(&format!("{script} --tags"))
        .fails_with("leave out --tags");
}

#[test]
fn unspaced_input_without_the_flag_gets_advice() {
    let reasons = crossing()
        .pipe("cs-parse rep.bin | cut -f 5", "aacc\naaxc\n")
        .ok();
    let advised = reasons
        .lines()
        .map(|reason| reason.contains("--input characters"));
    assert_eq!(advised.collect_vec(), [true, false]);
}

/// Nothing is skipped: each input that a damaged file still has gets its record, up to an error
/// that names a line.
#[test]
fn every_input_of_a_damaged_file_is_answered_or_the_run_fails() {
    type Count = fn(&[&str]) -> usize;
    let lines: Count = |lines| lines.len();
    let headers: Count = |lines| lines.iter().filter(|line| line.starts_with('>')).count();
    let blocks: Count = |lines| {
        lines
            .split(|line| line.is_empty())
            .filter(|block| !block.is_empty())
            .count()
    };
    let scratch = crossing();
    for (form, valid, count) in [
        ("lines", "a c\n\nb <any>\n", lines),
        ("characters", "ac\n\nb<any>\n", lines),
        ("choices", "a:0.5|b c|<eps>\nb d\n", lines),
        ("fasta", FASTA, headers),
        (
            "att",
            "0 1 a -0.5\n1 2 c 2\n2\n\n0 1 b b\n1 2 d d 1\n2\n",
            blocks,
        ),
        (
            "kaldi",
            "u\n0 1 a 1,2,3_4\n1 2 c\n2\n\nv\n0 1 7 b 1,-2\n1 2 8 d\n2 0,0\n\n",
            blocks,
        ),
    ] {
        for seed in 0..40 {
            let damaged = mutate(valid.as_bytes(), &mut Rng::with_seed(seed));
            let run = scratch.pipe(
                &format!("cs-parse rep.bin -j 1 --encoding utf-8 --input {form}"),
                &damaged,
            );
            let text = String::from_utf8_lossy(&damaged)
                .replace("\r\n", "\n")
                .replace('\r', "\n");
            let lines = text.lines().map(str::trim).collect_vec();
            let answers = run.text().lines().count();
            if run.status == Some(0) {
                assert_eq!(answers, count(&lines), "{form}: {text:?}");
                continue;
            }
            let place = run
                .fails_with("<stdin>:")
                .stderr
                .rsplit("cs-parse: <stdin>:")
                .next()
                .unwrap();
            let line: usize = place.split(':').next().unwrap().parse().unwrap();
            // A FASTA record ends only with the next header, which may be the line at fault.
            let open = 1 + usize::from(form == "fasta");
            let begun = count(&lines[..line]);
            assert!(
                (begun.saturating_sub(open)..begun.max(1)).contains(&answers),
                "{form}: {text:?}"
            );
        }
    }
}
