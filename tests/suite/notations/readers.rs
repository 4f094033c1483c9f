//! Each notation is told from its content and read, however it was saved or damaged.

use fastrand::Rng;
use mdyck::Grammar;
use serde_json::{Value, json};

use super::samples::{LEXICON, SAMPLES};
use super::{normalise, rules};
use crate::common::{Scratch, assert_reads_saved_forms, assert_survives_mutation, mutate};

fn with_lexicon() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("lexicon", LEXICON);
    scratch
}

#[test]
fn every_notation_is_told_from_its_content() {
    let scratch = with_lexicon();
    for sample in SAMPLES {
        scratch.write("g", sample.text);
        for from in ["", &format!("--from {}", sample.notation)] {
            let run = scratch.run(&sample.command(&format!("--to clauses {from}")));
            assert_eq!(run.ok(), sample.clauses, "{}", sample.text);
        }
    }
}

#[test]
fn quoted_symbols_do_not_sway_the_notation() {
    for (text, meaning) in [
        (r#""<-"(a)"#, r#""<-"("a")"#),
        (r#"S("A1([0])" "-->")"#, r#"S("A1([0])" "-->")"#),
        (r#"S("f : A <-")"#, r#"S("f" ":" "A" "<-")"#),
        (r#""-->S"(a)"#, r#""-->S"("a")"#),
        (r#"S("->[T")"#, r#"S("->[T")"#),
        ("S -> '[0,0]'", r#"S("[0,0]")"#),
    ] {
        assert_eq!(rules(text, ""), [meaning]);
    }
}

#[test]
fn every_reader_takes_every_saved_form() {
    let scratch = with_lexicon();
    for sample in SAMPLES {
        assert_reads_saved_forms(&scratch, "g", sample.text, &sample.command(""));
    }
    scratch.write("g", "1 TOP N V\n");
    assert_reads_saved_forms(
        &scratch,
        "lexicon",
        LEXICON,
        "mcfg-normalise g --lexicon lexicon",
    );
}

#[test]
fn the_encoding_flag_settles_both_files() {
    let scratch = Scratch::new();
    scratch
        .write("g", b"1 TOP \xb1\n")
        .write("lexicon", b"\xb3\t\xb1 1\n");
    let run = scratch.run("mcfg-normalise g --lexicon lexicon --encoding latin2 --to clauses");
    assert!(run.ok().ends_with("ą(\"ł\") [1]\n"), "{}", run.text());
}

#[test]
fn a_damaged_grammar_is_read_or_refused_with_its_place() {
    let (mut read, mut refused) = (0, 0);
    for sample in SAMPLES {
        let rng = &mut Rng::with_seed(5);
        for _ in 0..2_000 {
            let mutant = mutate(sample.text.as_bytes(), rng);
            match String::from_utf8_lossy(&mutant).parse::<Grammar>() {
                Ok(_) => read += 1,
                Err(error) => {
                    assert!(error.to_string().starts_with("grammar:"), "{error}");
                    refused += 1;
                }
            }
        }
    }
    assert!(read > 2_000 && refused > 2_000, "{read} and {refused}");
}

#[test]
fn the_tool_survives_damaged_grammars_and_lexicons() {
    let scratch = with_lexicon();
    for sample in SAMPLES {
        let command = sample.command(&format!("--from {} --to pmcfg", sample.notation));
        assert_survives_mutation(&scratch, "g", sample.text.as_bytes(), &command, 12);
    }
    scratch.write("g", "1 TOP N V\n");
    let command = "mcfg-normalise g --lexicon lexicon";
    assert_survives_mutation(&scratch, "lexicon", LEXICON.as_bytes(), command, 60);
}

#[test]
fn weights_mean_what_the_flag_says() {
    let text = "S(a) [0.25]\nS(b) [0.25]\nS(c) [0]\nS(d)";
    let weights = |kind: &str| {
        let records = normalise(text, &format!("--weights {kind}")).records();
        let weights = records[1..].iter().map(|rule| rule["weight"].clone());
        (records[0]["weights"].clone(), weights.collect::<Value>())
    };
    let sixth = 0.25 / 1.5;
    assert_eq!(
        weights("probability"),
        (json!("probability"), json!([0.25, 0.25, 1.0]))
    );
    assert_eq!(
        weights("count"),
        (json!("probability"), json!([sixth, sixth, 1.0 / 1.5]))
    );
    assert_eq!(
        weights("cost"),
        (json!("cost"), json!([0.25, 0.25, 0.0, 0.0]))
    );
    assert_eq!(
        weights("none"),
        (json!("none"), json!([1.0, 1.0, 1.0, 1.0]))
    );
}

#[test]
fn counts_are_relative_over_rules_and_lexicon_together() {
    let text = "ROOT N 0 1\nN N N 01 1\n\nx\tN 3\n";
    assert_eq!(
        rules(text, "")[1..],
        ["N(x1 y1) -> N(x1) N(y1) [0.25]", "N(\"x\") [0.75]"]
    );
}

#[test]
fn start_symbols_follow_the_flag_then_the_file_then_the_convention() {
    for (text, flags, starts) in [
        ("A(a)\nS(x) -> A(x)", "", json!(["S"])),
        ("Top(x) -> S(x)\nS(a)", "", json!(["Top"])),
        ("NP(x) -> N(x)\nS(x) -> NP(x)\nN(a)", "", json!(["S"])),
        ("%start A S\nS(x) -> A(x)\nA(a)", "", json!(["A", "S"])),
        (
            "%start S\nS(x) -> A(x)\nA(a)",
            "--start A --start A",
            json!(["A"]),
        ),
        ("A -> S\nS -> 'a' | A", "", json!(["A"])),
        ("A --> \"a\"\nS --> A [0,0]", "", json!(["S"])),
        (
            "initial: [A]\ninitial: [B]\nA → [T a]\nB → []",
            "",
            json!(["A", "B"]),
        ),
        ("ROOT N 0 1\nTOP ROOT 0 1\n\na N 1", "", json!(["TOP"])),
        ("A N 0 1\nB A 0 1\n\na N 1", "", json!(["B"])),
        (
            "A^<B> N 0 1\nB A^<B> 0 1\n\na N 1",
            "--start A",
            json!(["A^<B>"]),
        ),
    ] {
        assert_eq!(
            normalise(text, flags).records()[0]["start"],
            starts,
            "{text}"
        );
    }
}

#[test]
fn one_name_with_several_fan_outs_is_several_nonterminals_in_pmcfg() {
    let text = "f : VROOT <- VP @1X\nf = s1\ng : VP <- @1X @1X\ng = s2 s3\n\
                h : @1X <- VP\nh = s2\ni : VP <-\ni = s4\n\
                s1 -> 0:0 1:0 0:1\ns2 -> 0:0\ns3 -> 1:0\ns4 -> 'go'";
    let records = normalise(text, "").records();
    assert_eq!(records[1]["rhs"], json!(["VP_2", "@1X"]));
    assert_eq!(records[2]["original"], "VP");
    assert_eq!(records[3]["rhs"], json!(["VP"]));
    assert_eq!(records[3].get("label"), Some(&Value::Null));
}

#[test]
fn only_treebank_notations_have_marks() {
    let label = |text| normalise(text, "").records()[1].get("label").cloned();
    assert_eq!(
        label("A|<B> N 0 1\nROOT A|<B> 0 1\n\na N 1"),
        Some(Value::Null)
    );
    assert_eq!(
        label("A^<B> N 0 1\nROOT A^<B> 0 1\n\na N 1"),
        Some(json!("A"))
    );
    assert_eq!(label("A|<B> -> 'a'"), None);
    assert_eq!(label("A_2(a, b)\nS(x y) -> A_2(x, y)"), None);
}

#[test]
fn a_terminal_with_spaces_is_several_tokens() {
    let meaning = ["S(\"New\" \"York\")"];
    assert_eq!(rules("S -> 'New York' ''", ""), meaning);
    assert_eq!(
        rules("ROOT S 0 1\n\nNew York\tS 1", "--weights none")[1..],
        meaning
    );
    assert_eq!(rules("S --> \" \"", ""), ["S(eps)"]);
}
