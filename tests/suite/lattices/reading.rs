//! The three forms of input: what they mean, and what is refused.

use itertools::Itertools;

use super::{assert_close, compiled, crossing, tokens};
use crate::common::{Scratch, assert_reads_saved_forms, assert_survives_mutation};

const ATT: &str = "cs-parse rep.bin --format jsonl -k 9 --input att";
const CHOICES: &str = "cs-parse rep.bin --format jsonl -k 9 --input choices";

/// Takes any two of its words, and adds nothing to their cost.
fn pairs() -> Scratch {
    let words = [
        r#"N("é")"#,
        r#"N("7")"#,
        r#"N("0")"#,
        r#"N("12:30")"#,
        r#"V("|")"#,
        r#"V("b")"#,
    ];
    let rules = ["S(x y) -> W(x) W(y)", "W(x) -> N(x)", "W(x) -> V(x)"];
    compiled(&format!(
        "%weights probability\n{} [1]\n",
        rules.iter().chain(&words).join(" [1]\n")
    ))
}

#[track_caller]
fn assert_results(scratch: &Scratch, script: &str, input: &str, expected: &[(&str, f64)]) {
    let records = scratch.pipe(script, input).records();
    assert_eq!(
        records.iter().map(tokens).collect_vec(),
        expected.iter().map(|result| result.0).collect_vec(),
        "{input}"
    );
    records
        .iter()
        .zip(expected)
        .for_each(|(record, result)| assert_close(&record["cost"], result.1));
}

#[test]
fn three_four_and_five_columns_are_told_apart() {
    let scratch = pairs();
    for (acceptor, sentence, cost) in [
        ("0 1 é\n1 2 b 0.5\n2 1\n", "é b", 1.5),
        ("0 1 é 1\n1 2 b 2\n2\n", "é b", 3.0),
        ("0 1 é é\n1 2 b b\n2\n", "é b", 0.0),
        ("0 1 7 7\n1 2 b b\n2\n", "7 b", 0.0),
        ("0 1 7 7\n1 2 0 0\n2\n", "7 0", 0.0),
        ("0 1 7 7\n1 2 0\n2\n", "7 0", 7.0),
        ("0 1 7 7\n1 2 b 2\n2\n", "7 b", 9.0),
        ("0 1 7 7\n1 2 b b 2\n2\n", "7 b", 2.0),
        ("0 1 é 1\n1 2 <eps> 0\n2 3 b 2 0.25\n3\n", "é b", 0.25),
        (
            "90 4000000000000 é -0\n7\n4000000000000 7 b -1.19e-07\n",
            "é b",
            0.0,
        ),
        ("5 Infinity\n0 1 b\n5 0 é\n0 1 7 Infinity\n1\n", "é b", 0.0),
    ] {
        assert_results(&scratch, ATT, acceptor, &[(sentence, cost)]);
    }
}

#[test]
fn a_fourth_column_that_fstprint_could_mean_either_way_gets_a_warning() {
    let warning = |acceptor| pairs().pipe(ATT, acceptor).exits(0).stderr.clone();
    assert!(warning("0\t1\té\t1\n1\t2\tb\t2\n2\n").contains("read as a cost"));
    assert!(warning("0\t1\t7\t7\n1\n").contains("read as the label again"));
    assert_eq!(warning("0\t1\té\t1\n1\t2\tb\t1\n2\n"), "");
}

#[test]
fn acceptors_are_counted_across_files_or_carry_their_ids() {
    let scratch = crossing();
    scratch
        .write("one", "\n0\n\n \n\n0 1 a\n2")
        .write("two", "3 0.5\n");
    let summary = "--input att | cut -f 1,3";
    assert_eq!(
        scratch
            .run(&format!("cs-parse rep.bin one two {summary}"))
            .ok(),
        "1\texact\n2\tnone\n3\texact\n"
    );
    let named = scratch.pipe(
        &format!("cs-parse rep.bin --ids {summary}"),
        "empty\n\nutt-2 \n0\n",
    );
    assert_eq!(named.ok(), "empty\tnone\nutt-2\texact\n");
    assert_eq!(scratch.run(ATT).ok(), "");
}

#[test]
fn a_faulty_acceptor_is_refused_with_its_place_after_the_earlier_results() {
    let scratch = crossing();
    for (acceptor, message) in [
        ("0 0 a -0.5\n0\n", ":3:7: \"-0.5\" is a negative cost"),
        (
            "0 1 a\n1 -Infinity\n",
            ":4:3: \"-Infinity\" is a negative cost",
        ),
        (
            "0 1 a\n1 2 c\n",
            ":4: the acceptor that ends here has no final state",
        ),
        ("0 Infinity\n", "has no final state"),
        ("0 1 a 0,5\n1\n", "write a decimal point"),
        ("0 1 a nan\n1\n", "\"nan\" is not a cost"),
        ("0 1 a 1e16\n1\n", "above the limit"),
        ("0 1 a b\n1\n", "\"b\" is not a cost"),
        ("0 1 a a\n1 2 a b\n2\n", "fstproject"),
        ("0 1 1 2 0.5\n1\n", "fstproject"),
        (
            "0 1 a a 1 1\n1\n",
            ":3: expected `source target label label [cost]`",
        ),
        (
            "0 1 a\n1 2 c c 1\n2\n",
            ":4: expected `source target label [cost]`",
        ),
        ("0 1 a\n1\n0 1 c\n1\n", "put an empty line between two"),
        ("a c\n", ":3:1: \"a\" is not the number of a state"),
        ("0 -1 a\n0\n", "\"-1\" is not the number of a state"),
    ] {
        let run = scratch.pipe(ATT, format!("0\n\n{acceptor}"));
        assert_eq!(run.fails_with(message).text().lines().count(), 1);
    }
    scratch
        .pipe(ATT, "0 0 a\n".repeat(1_000_001))
        .fails_with("past the limit of 1000000 arcs");
    scratch
        .pipe(&format!("{ATT} --ids"), "0 1 a\n1\n")
        .fails_with("begins with its id");
}

#[test]
fn alternatives_carry_probabilities() {
    let (scratch, cost) = (pairs(), |probability: f64| -probability.ln());
    assert_results(
        &scratch,
        CHOICES,
        "é:0.7|b:.2|7:0|x |\n",
        &[("é |", cost(0.7)), ("b |", cost(0.2))],
    );
    assert_results(
        &scratch,
        CHOICES,
        "12:30:1 b:0.5|<eps>:1e-1 7\n",
        &[("12:30 7", cost(0.1))],
    );
    for (sentence, message) in [
        ("12:30", "add \":1\""),
        ("b:-1", "not a probability from 0 to 1"),
        ("b:0,5", "write a decimal point"),
        ("b||7", "empty alternative"),
        ("b:0", "no alternative with a probability above 0"),
    ] {
        scratch.pipe(CHOICES, sentence).fails_with(message);
    }
}

#[test]
fn tags_apply_to_alternatives_and_to_labels() {
    let scratch = pairs();
    let expected = "0.6\t(S (W (N 0=1/2)) (W (V 1=a|b)))\n0.4\t(S (W (V 0=1/2)) (W (V 1=a|b)))\n";
    for (form, input) in [
        ("choices", "1/2/N:0.6|V:0.4 a|b/V\n".to_owned()),
        ("choices", "1/2/N:0.6|1/2/V:0.4 a|b/V|::0.5\n".to_owned()),
        (
            "att",
            format!(
                "0 1 1/2/N {}\n0 1 1/2/V {}\n1 2 <eps>\n2 3 a|b/V\n3\n",
                -0.6f64.ln(),
                -0.4f64.ln()
            ),
        ),
    ] {
        let script = format!("cs-parse rep.bin -k 9 --tags --input {form} | cut -f 4,5");
        assert_eq!(scratch.pipe(&script, input).ok(), expected);
    }
    scratch
        .pipe(&format!("{ATT} --tags"), "0 1 b\n1\n")
        .fails_with("is not word/TAG");
}

#[test]
fn the_wildcard_is_any_word_unless_it_is_one() {
    let script = "cs-parse rep.bin --format jsonl -k 9";
    assert_results(
        &crossing(),
        script,
        "<any> <any>\n",
        &[("a c", 6f64.ln()), ("b d", 9f64.ln())],
    );
    assert_results(
        &compiled("S(\"<any>\") [0.5]\nS(\"a\") [0.5]\n"),
        script,
        "<any>\n",
        &[("<any>", 2f64.ln())],
    );
}

const SAMPLES: [(&str, &str); 4] = [
    ("--input lines", "é b\n\n7 <any>\n"),
    (
        "--input choices --tags",
        "é/N:0.7|V:0.3 b/V|<eps>:0.5\n<any> é/V\n",
    ),
    (
        "--input att",
        "0 1 é 0.5\n1 2 <eps>\n2 0 b 2\n2 3 <any>\n3 1\n\n0 1 b b\n1 2 é é 1\n2\n",
    ),
    ("--input att --ids --tags", "é\n0 1 é/N\n1 2 b/V 0.5\n2\n"),
];

#[test]
fn every_saved_form_reads_alike() {
    let scratch = pairs();
    for (flags, text) in SAMPLES {
        assert_reads_saved_forms(
            &scratch,
            "input",
            text,
            &format!("cs-parse rep.bin input -k 3 {flags}"),
        );
    }
}

#[test]
fn damaged_input_is_parsed_and_weighed_or_else_refused() {
    let scratch = pairs();
    for (flags, text) in SAMPLES {
        let script =
            format!("cs-parse rep.bin input -k 3 {flags} && cs-weigh rep.bin input {flags}");
        assert_survives_mutation(&scratch, "input", text.as_bytes(), &script, 60);
    }
}
