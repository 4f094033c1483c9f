//! Where a default will surprise, a warning says so; and elsewhere there is none.

use super::{normalise, rules};

#[test]
fn a_surprising_default_gets_a_warning() {
    for (text, warning) in [
        (
            "S -> 'tea' [0.7] | 'coffee'",
            "a rule of S has no weight, though others have",
        ),
        (
            "%weights cost\nS(a) [2]\nS(b)",
            "g:3:1: a rule of S has no weight",
        ),
        (
            "ROOT N 0 1\n\n_UNK N 1\n_UNK-L-s N 2",
            "2 entries for unknown words, such as _UNK,",
        ),
        ("S -> 'owl' | '<unk>'", "1 entry for unknown words"),
        ("N -> 'owls'\nS -> N 'hoot'", "so N is taken, and not S;"),
        ("S -> 'a' | S S\nTOP -> S", "so S is taken, and not TOP;"),
        ("A(a)\nB(x) -> A(x)", "so A is taken, and not B;"),
        ("A(a x) -> B(x)\nB(x) -> A(x)\nB(b)", "so A is taken;"),
        ("S(aXb) -> S(X)\nS(cd)", "g:2:3: cd is read as one token"),
        (
            "S(a x b) -> S(x)\nS(ab)",
            "write a b for several, or \"ab\" for one",
        ),
        (
            "S --> \"a\" (* one\nS --> \"b\"\nS --> \"c\" (* three *)",
            "g:1:11: this comment runs on into another, and so hides 2 rules",
        ),
        (
            "f : S <-\nf g = s\ns -> 'a'",
            "g:2:3: g has no rule, so it is skipped",
        ),
    ] {
        let run = normalise(text, "");
        assert!(
            run.exits(0).stderr.contains(warning),
            "{text}\n{}",
            run.stderr
        );
    }
}

#[test]
fn an_evident_grammar_gets_none() {
    for text in [
        "S -> N 'hoot'\nN -> 'owls' [0.5] | 'doves' [0.5]",
        "E -> E '+' T | T\nT -> '(' E ')' | 'n'",
        "Top(x) -> S(x)\nS(a)",
        "S(a x b) -> S(x)\nS(\"ab\")\nS(owl)",
        "S --> \"a\"\n(* S --> \"b\"\nS --> \"c\" *)",
    ] {
        assert_eq!(normalise(text, "").exits(0).stderr, "", "{text}");
    }
}

#[test]
fn advice_on_joined_words_keeps_the_variable() {
    assert_eq!(
        rules("S(0X1) -> S(X)\nS()", "")[0],
        r#"S("0" x1 "1") -> S(x1)"#
    );
    for (word, advice) in [("aaX", r#"write "a" "a" X;"#), ("X0", r#"write X "0";"#)] {
        normalise(&format!("S({word}) -> S(X)\nS()"), "").fails_with(advice);
    }
}

#[test]
fn an_intersection_of_ccpc_starts_at_its_widest_span() {
    let text =
        "1 / 1 S_0-1 --> \"a\"\n1 / 2 S_0-2 --> S_0-1 S_1-2 [0,0;1,0]\n1 / 1 S_1-2 --> \"b\"";
    assert_eq!(normalise(text, "").records()[0]["start"][0], "S_0-2");
}
