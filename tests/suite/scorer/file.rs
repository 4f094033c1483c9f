//! The trained parser's file: a stored one keeps its meaning, and a broken one gets a message.

use fastrand::Rng;
use mdyck::{Parser, Representation};

use super::{bytes, workshop, workshop_of};
use crate::common::{mutate, repository};

/// Where the CRC-32 of the rest of the file stands: after the first line and the version.
const CHECKSUM_AT: usize = "mdyck trained parser\n".len() + 4;

fn stored(version: u32, name: &str) -> String {
    std::fs::read_to_string(repository(&format!("tests/stored/parser-{version}/{name}"))).unwrap()
}

/// Makes the checksum fit whatever the file now holds.
fn sealed(mut file: Vec<u8>) -> Vec<u8> {
    let checksum = crc32fast::hash(&file[CHECKSUM_AT + 4..]);
    file[CHECKSUM_AT..][..4].copy_from_slice(&checksum.to_le_bytes());
    file
}

fn place_of(text: &str, file: &[u8]) -> usize {
    memchr::memmem::find(file, text.as_bytes()).expect(text)
}

#[test]
fn the_stored_parsers_give_the_stored_parses() {
    [1, 2].into_iter().for_each(assert_gives_the_stored_parses);
}

fn assert_gives_the_stored_parses(version: u32) {
    let parses = workshop_of(version)
        .pipe("cs-parse parser.bin", stored(version, "sentences.txt"))
        .ok();
    let expected = stored(version, "parses.txt");
    assert_eq!(parses.lines().count(), expected.lines().count());
    for (found, expected) in parses.lines().zip(expected.lines()) {
        let [found, expected] = [found, expected].map(|line| Vec::from_iter(line.split('\t')));
        assert_eq!([found[2], found[4]], [expected[2], expected[4]]);
        // Another processor may round a cost the other way.
        let [found, expected] =
            [found[3], expected[3]].map(|weight| weight.parse::<f64>().unwrap());
        assert!(
            (found / expected).ln().abs() < 0.035,
            "{found} against {expected}"
        );
    }
}

#[test]
fn the_library_opens_it_and_writes_it_again() {
    let scratch = workshop();
    let representation = Representation::open(scratch.path("parser.bin")).unwrap();
    let mut parser = Parser::new(&representation);
    for sentence in stored(2, "sentences.txt").lines() {
        let parse = parser.parse(sentence).next().unwrap().unwrap();
        let record = &scratch
            .pipe("cs-parse parser.bin --format jsonl", sentence)
            .records()[0];
        assert_eq!(record["tree"], parse.tree());
        assert!((record["cost"].as_f64().unwrap() - parse.cost()).abs() < 1e-6);
    }
    let mut copy = Vec::new();
    representation.write(&mut copy).unwrap();
    scratch.write("copy.bin", copy);
    let score = |file: &str| {
        scratch
            .run(&format!("head -3 sentences | span-score {file}"))
            .ok()
    };
    assert_eq!(score("copy.bin"), score("parser.bin"));
}

#[test]
fn the_stages_take_it_as_a_representation() {
    let script = "echo the plumber fixed the tap . | filter-fsa parser.bin | intersect parser.bin |
        enumerate-dyck parser.bin | check-mdyck parser.bin | to-deriv parser.bin";
    assert!(
        workshop()
            .run(script)
            .ok()
            .contains("(NP (DET 0=the) (NOUN 1=plumber))")
    );
}

#[test]
fn a_cut_or_damaged_file_gets_a_message() {
    let scratch = workshop();
    let file = bytes(&scratch, "parser.bin");
    let scorer = place_of("{\"version\":", &file);
    for place in [
        CHECKSUM_AT + 2,
        scorer / 2,
        scorer,
        scorer + 50,
        file.len() - 1,
    ] {
        let mut damaged = file.clone();
        damaged[place] ^= 4;
        scratch
            .write("cut", &file[..place])
            .write("damaged", damaged);
        for tool in ["span-score", "cs-parse"] {
            scratch
                .run(&format!("{tool} cut"))
                .fails_with("cut off")
                .fails_with("span-train");
            scratch
                .run(&format!("{tool} damaged"))
                .fails_with("damaged")
                .fails_with("span-train");
        }
    }
}

#[test]
fn a_newer_scorer_and_a_missing_one_are_named() {
    let scratch = workshop();
    let mut file = bytes(&scratch, "parser.bin");
    let digit = place_of("{\"version\":2", &file) + "{\"version\":".len();
    file[digit] = b'7';
    scratch.write("newer", sealed(file));
    for tool in ["span-score", "cs-parse"] {
        scratch
            .run(&format!("{tool} newer"))
            .fails_with("newer: ")
            .fails_with("format version 7");
    }
    let error = mdyck::Representation::open(scratch.path("newer"))
        .err()
        .unwrap();
    assert!(format!("{error:#}").contains("format version 7"));
    let plain = scratch.run("mcfg-induce trees | cs-extract > rep.bin; span-score rep.bin");
    plain.fails_with("rep.bin: this representation has no scorer");
}

#[test]
fn a_scorer_whose_checksum_was_made_to_fit_gives_valid_records_or_a_message() {
    [1, 2].into_iter().for_each(assert_survives_forgery);
}

fn assert_survives_forgery(version: u32) {
    let scratch = workshop_of(version);
    let file = bytes(&scratch, "parser.bin");
    let start = place_of("{\"version\":", &file);
    let end = place_of("\"history\":", &file);
    let rng = &mut Rng::with_seed(1);
    let mut statuses = [0, 0];
    for round in 0..60 {
        let mut forged = file.clone();
        if round % 3 == 0 {
            for _ in 0..round {
                let weight = rng.usize(end / 4 + 2000..file.len() / 4);
                let value = [f32::NAN, f32::INFINITY, -1e38, 1e38, 50.0][round % 5];
                forged[4 * weight..][..4].copy_from_slice(&value.to_le_bytes());
            }
        } else {
            let from = [start, end - 100, rng.usize(start..end - 100)][round / 3 % 3];
            let mut text = mutate(&file[from..from + 100], rng);
            text.resize(100, b' ');
            forged[from..from + 100].copy_from_slice(&text);
        }
        scratch.write("forged", sealed(forged));
        let run = scratch.pipe("span-score forged -j 1 > records", "who fixed the tap ?\n");
        statuses[usize::from(run.status != Some(0))] += 1;
        match run.status {
            Some(0) => scratch
                .run("cs-parse parser.bin --input spans records")
                .exits(0),
            _ => run.fails_with("forged: the parser"),
        };
    }
    assert!(statuses.iter().all(|&count| count > 10), "{statuses:?}");
}
