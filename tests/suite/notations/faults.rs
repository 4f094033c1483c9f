//! Bad grammars get their place, their cause and a remedy.

use super::normalise;
use crate::common::Scratch;

const HEADER: &str = r#"{"format":"mdyck-grammar","version":1,"start":["S"]}"#;

#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    for (text, message) in cases {
        let run = normalise(&text.replace("HEADER", HEADER), "");
        assert!(run.fails_with(message).stdout.is_empty(), "{text}");
    }
}

#[test]
fn a_message_shows_the_line() {
    let text = "initial: [A]\nA -> [[T a], [T b]] ()\n  A -> [[T a], [T b], []] ()";
    assert_eq!(
        normalise(text, "").exits(1).stderr,
        "mcfg-normalise: g:3:3: A has 2 components (line 2), but this rule gives it 3; \
         a nonterminal has one fan-out, so make them agree or rename one\n  \
         A -> [[T a], [T b], []] ()\n"
    );
}

#[test]
fn syntax_errors() {
    assert_refused(&[
        ("S(x) -> A(x\nA(a)", "g:1:12: expected `)`"),
        (
            "S(x) -> A\nA(a)",
            "g:1:9: expected a nonterminal with its components",
        ),
        ("S(x) A(x)\nA(a)", "g:1:6: expected `->`"),
        ("S(\"a)", "g:1:3: this quote is never closed"),
        ("%strat S\nS(a)", "g:1:1: expected %start"),
        (
            "%weights odds\nS(a)",
            "g:1:10: expected probability, count, cost or none",
        ),
        (
            "S(x) -> A(x y)",
            "g:1:11: each component of a child is one variable",
        ),
        (
            "S(x) -> A(x) A(x)",
            "g:1:16: the variable x stands for two components",
        ),
        (
            "initial: [S]\nS → [[V 0 0]] (A)",
            "g:2:7: expected `T word`",
        ),
        ("initial: [S]\nS → [[T a]]", "g:2:12: expected `(`"),
        (
            "ROOT A B 01 1\nA B 0",
            "g:2:1: this rule has too few fields",
        ),
        (
            "ROOT A B 01 1\nA B C 0;1 1",
            "g:2:7: expected a yield function",
        ),
        ("ROOT A 0 1\n\na A 1\nb A", "g:4:4: expected a weight"),
        ("S --> A B\nA --> B [0,0]", "g:1:10: expected components"),
        (
            "S --> \"a\" (* open",
            "g:1:11: this comment is never closed",
        ),
        ("f : S <-\nf = s", "g:2:5: s is never given a sequence"),
        (
            "f : S <-\ns -> 'a'",
            "g:1:1: f is never given a list of sequences",
        ),
        (
            "f : S <-\nf = s\nf = t",
            "g:3:1: f has a list of sequences already (line 2)",
        ),
        ("C:1 S1([0]) --> A1([0]", "g:1:23: expected `)`"),
        ("S -> 'a' [0.5] 'b'", "g:1:16: expected `|`"),
        ("S -> A A -> 'a'", "g:1:10: expected one rule to a line"),
        ("S[n=1] -> 'a'", "g:1:1: feature structures"),
        (
            "HEADER\n{\"lhs\":\"S\",\"components\":[[1]]}",
            "g:2:27: this is not a rule",
        ),
        (
            "HEADER\n{\"lhs\":\"S\",\"wieght\":1}",
            "unknown field `wieght`",
        ),
        ("the dog barks", "g:1:1: this is no grammar"),
        ("dog\tN 1", "g:1:1: this looks like a lexicon"),
    ]);
}

#[test]
fn fan_out_mismatches() {
    assert_refused(&[
        (
            "S(x) -> A(x)\nA(a, b)",
            "g:2:1: A has 1 component (line 1), but this rule gives it 2",
        ),
        ("ROOT A 00 1\n\na A 1", "g:3:3: A has 2 components (line 1)"),
        (
            "S --> A [0,0]\nA --> A [0,0][]\nA --> \"a\"",
            "g:3:1: A has 2 components",
        ),
        ("S(a, b)", "g:1:1: the start symbol S has 2 components"),
    ]);
    Scratch::new()
        .write("g", "ROOT A 00 1")
        .write("words", "a A 1")
        .run("mcfg-normalise g --lexicon words")
        .fails_with("words:1:3: A has 2 components (g:1)");
}

#[test]
fn variables_out_of_range() {
    assert_refused(&[
        (
            "initial: [S]\nS → [[Var 1 0]] (S)",
            "g:2:7: this variable is out of range: it names child 1",
        ),
        (
            "initial: [S]\nS → [[Var 0 1]] (S)",
            "g:2:7: this variable is out of range: it names component 1",
        ),
        (
            "S --> S [0,0;99999999999999999999,0]",
            "g:1:14: this variable is out of range",
        ),
        ("ROOT A 01 1", "g:1:9: this variable is out of range"),
        (
            "C:1 S1([0][7]) --> A1([0])",
            "g:1:11: this variable is out of range",
        ),
        (
            "f : S <- S\nf = s\ns -> 'a' 0:3",
            "g:3:10: this variable is out of range",
        ),
        (
            "HEADER\n{\"lhs\":\"S\",\"components\":[[[0,0]]]}",
            "g:2:1: this variable is out of range",
        ),
    ]);
}

#[test]
fn bad_weights() {
    assert_refused(&[
        (
            "S(a) [1.5]",
            "g:1:7: this probability is above 1; if the weights are counts",
        ),
        ("S(a) [-0.5]", "g:1:7: this probability is negative"),
        ("%weights cost\nS(a) [-1]", "g:2:7: this cost is negative"),
        (
            "%weights cost\nS(a) [inf]",
            "g:2:7: this weight is too large",
        ),
        ("ROOT A 0 -2\n\na A 1", "g:1:10: this count is negative"),
        (
            "ROOT A 0 1e308\nROOT A 0 1e308\n\na A 1",
            "g:1:1: the counts of ROOT are too large",
        ),
        (
            "initial: [S]\nS → [T a] # NaN",
            "g:2:13: the weight `NaN` is not a number",
        ),
        ("1 / 0 S --> \"a\"", "g:1:1: this fraction has no value"),
        (
            "HEADER\n{\"lhs\":\"S\",\"components\":[[]],\"weight\":2}",
            "g:2:39: this probability",
        ),
    ]);
}

#[test]
fn decimal_commas() {
    for text in [
        "S(a) [0,5]",
        "0,5 : S(a)",
        "initial: [S]\nS → [T a] # 0,5",
        "ROOT A B 01 0,5",
        "0,5 ROOT A B",
        "ROOT A 0 1\n\na A 0,5",
        "0,5 S --> \"a\"",
        "f : S <-\nf 0,5",
        "C:0,5 S1([0]) --> A1([0])",
        "S -> 'a' [0,5]",
    ] {
        normalise(text, "").fails_with("the weight 0,5 has a decimal comma");
    }
}

#[test]
fn missing_start_symbols() {
    assert_refused(&[
        (
            "S → [[T a]] ()",
            "g: the start symbol is missing; declare it with a line `initial: [S]`",
        ),
        (
            "initial: [T]\nS → [T a]",
            "g:1:11: the start symbol T has no rule",
        ),
        (
            "A --> \"a\"",
            "g: the start symbol S has no rule; add one, or name another with --start",
        ),
    ]);
    normalise("S(a)", "--start T").fails_with("the start symbol T has no rule");
}

#[test]
fn an_empty_language_says_why() {
    assert_refused(&[
        ("", "g: the grammar has no rules"),
        ("# Nothing.\n", "g: the grammar has no rules"),
        (
            "S(a x) -> S(x)",
            "g:1:1: the language is empty, since S derives no sentence: the rules of S recurse",
        ),
        ("S(a) [0]", "needs a rule of probability 0"),
        (
            "S -> the dog",
            "no rule defines the, dog; add rules for them, or put them in quotes",
        ),
        (
            "ROOT N V 01 1",
            "no rule defines N, V; if the words are in another file, name it with --lexicon",
        ),
    ]);
}

#[test]
fn a_lexicon_does_not_hide_an_empty_grammar() {
    Scratch::new()
        .write("words", "dog N 1")
        .run("mcfg-normalise --lexicon words")
        .fails_with("the grammar has no rules");
}

#[test]
fn an_edited_canonical_grammar_is_checked() {
    let rule = |label| format!(r#"{{"lhs":"S","components":[[]],"label":"{label}"}}"#);
    assert_refused(&[
        (
            &format!("HEADER\n{}\n{}", rule("A"), rule("B")),
            "g:3:1: an earlier rule gives S another label",
        ),
        (
            &HEADER.replace('1', "2"),
            "g:1:1: this grammar has format version 2",
        ),
        (&rule("A"), "this is not a header"),
    ]);
}

#[test]
fn every_cut_of_a_canonical_grammar_is_noticed() {
    let whole = normalise("S(x) -> A(x) [0.25]\nS(a) [0.75]\nA(é)", "").ok();
    let whole = whole.trim_end();
    assert!(whole.parse::<mdyck::Grammar>().is_ok());
    for (length, _) in whole.char_indices().skip("{\"format\":".len()) {
        let error = whole[..length].parse::<mdyck::Grammar>().unwrap_err();
        assert!(error.to_string().contains("cut off"), "{error}");
    }
}

#[test]
fn flags_that_cannot_work_together_are_bad_usage() {
    normalise("S(a)", "--to-lexicon words").exits(2);
    Scratch::new().run("mcfg-normalise --lexicon -").exits(2);
}
