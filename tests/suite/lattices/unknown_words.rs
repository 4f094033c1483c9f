//! Lattices under an induced grammar, which looks unknown words up by their signatures.

use itertools::Itertools;

use super::{ALL_STRINGS, tokens};
use crate::common::Scratch;

fn induced() -> Scratch {
    let scratch = Scratch::new();
    let trees =
        "(S (NP (Det the) (N owl)) (VP (V hoots)))\n(S (NP (Det the) (N wren)) (VP (V sings)))
        (S (NP (Det a) (N dove)) (VP (V coos)))\n(S (NP (Det a) (N crow)) (VP (V caws)))
        (S (Adv now) (NP (Det the) (N owl)) (VP (V sings)))\n";
    scratch
        .pipe("mcfg-induce | cs-extract > rep.bin", trees)
        .exits(0);
    scratch
}

#[test]
fn the_first_word_of_each_path_is_taken_as_the_first() {
    let scratch = induced();
    let results = |flags: &str, input: &str| {
        let script = format!("cs-parse rep.bin -k 999 {flags} | cut -f 3-5");
        scratch
            .pipe(&script, input)
            .ok()
            .lines()
            .map(str::to_owned)
            .sorted()
            .collect_vec()
    };
    let (short, both) = ("The owl sings\n", "The owl sings\nnow The owl sings\n");
    for (form, lattice, sentences) in [
        ("choices", "<eps> <eps> The owl sings", short),
        ("choices", "now|<eps> The owl sings", both),
        (
            "att",
            "0 9 <eps>\n0 9 now\n9 2 The\n2 3 owl\n3 4 sings\n4\n",
            both,
        ),
    ] {
        let expected = results("", sentences);
        assert!(expected.iter().all(|line| line.starts_with("exact")));
        assert_eq!(
            results(&format!("--input {form}"), lattice),
            expected,
            "{lattice}"
        );
    }
    // A path that has come back to the initial state is past its first word.
    let looping = results("--input att", "0 0 now\n0 1 The\n1 2 owl\n2 3 sings\n3\n");
    assert!(results("", both).iter().all(|line| looping.contains(line)));
}

#[test]
fn the_wildcard_stands_for_words_and_not_for_signatures() {
    let records = induced()
        .pipe(
            "cs-parse rep.bin --input att -k 200 --format jsonl",
            ALL_STRINGS,
        )
        .records();
    assert!(records.len() > 20);
    assert!(
        records
            .iter()
            .all(|record| !tokens(record).contains("unknown"))
    );
}
