//! Context-free grammars, as NLTK reads and prints them and as other tools write them.

use super::{normalise, rules};
use crate::common::Scratch;

const INDUCED: &str = r#"S -> NP VP [0.875]
S -> `` NP VP '' [0.125]
NP -> 'owls' [0.8]
NP -> # CD [0.2]
VP -> 'hoot' [0.7]
VP -> 'give' ADVP|PRT [0.3]
ADVP|PRT -> 'up' [1.0]
`` -> '``' [1.0]
'' -> "''" [1.0]
# -> '#' [1.0]
CD -> '5' [1.0]
"#;

#[test]
fn the_tags_of_the_penn_treebank_are_nonterminals() {
    let sentences = "`` owls hoot ''\n# 5 hoot\nhoot\n`` owls hoot\nowls give up\n";
    let script = "mcfg-normalise g | cs-extract -o rep.bin && cs-parse rep.bin | cut -f 4";
    let printed = format!("Grammar with 11 productions (start state = S)\n{INDUCED}");
    for text in [INDUCED, &printed] {
        let run = Scratch::new().write("g", text).pipe(script, sentences);
        assert_eq!(run.ok(), "0.07\n0.1225\n0\n0\n0.21\n");
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    }
}

#[test]
fn each_spelling_has_its_meaning() {
    for (text, meaning) in [
        ("E -> E'+'T | T\nT -> 'n'", r#"E(x1 "+" y1) -> E(x1) T(y1)"#),
        ("S -> T'a'|T\nT -> 'n'", r#"S(x1 "a") -> T(x1)"#),
        ("S -> N' N'|N'\nN' -> 'n'", "S(x1 y1) -> N'(x1) N'(y1)"),
        ("S -> N'|'a'\nN' -> 'n'", "S(x1) -> N'(x1)"),
        (r"S -> 'owl\'s' | 'dove'", r#"S("owl's")"#),
        (r"S -> '\' | '\\'", r#"S("\\")"#),
        (r"S -> '1\\/2'", r#"S("1\\\\/2")"#),
        ("S -> '1\\\\/2' .\n. -> '.'", r#"S("1\\/2" x1) -> "."(x1)"#),
        (
            "S -> S|<-RRB-> 'a'\nS|<-RRB-> -> ')'",
            r#"S(x1 "a") -> "S|<-RRB->"(x1)"#,
        ),
        (
            "S -> '\\times' E.x\nE.x -> 'a'",
            r#"S("\\times" x1) -> E.x(x1)"#,
        ),
        (
            "S -> A'['A']'\nA -> 'a'",
            r#"S(x1 "[" y1 "]") -> A(x1) A(y1)"#,
        ),
        (
            "S -> $[ 'a' [1.0]\n$[ -> '(' [1.0]",
            r#"S(x1 "a") -> $[(x1) [1]"#,
        ),
        ("S -> A # was [0.3]\nA -> 'a' [1.0]", "S(x1) -> A(x1) [1]"),
        ("S -> A 1\nA -> 'a' 0.5 | 'b' 5e-1", "S(x1) -> A(x1) [1]"),
        ("S -> A|B\nA -> 'a'\nB -> 'b'", "S(x1) -> A(x1)"),
        ("S -> 'a' # B\n# -> 'b'\n#S -> 'c'", r#"S("a")"#),
        (
            "S -> A # [0.5]\nA -> 'a' [1.0]\n# -> 'no.' [1.0]",
            r##"S(x1 y1) -> A(x1) "#"(y1) [0.5]"##,
        ),
        (
            "S -> A 0.75 | 'b' 0.25\nA -> 'a' 1.0",
            "S(x1) -> A(x1) [0.75]",
        ),
        ("S --> A A | 'b'\nA --> \"a\"", "S(x1 y1) -> A(x1) A(y1)"),
        (
            "0.5 S --> A \"b\" (* [1] *)\n1.0 A --> \"a\"",
            r#"S(x1 "b") -> A(x1) [0.5]"#,
        ),
    ] {
        assert_eq!(rules(text, "")[0], meaning, "{text}");
    }
}

#[test]
fn the_header_of_a_printed_grammar_names_the_start_and_counts_the_rules() {
    let text = "Grammar with 2 productions (start state = T)\n    N -> 'a'\n    T -> N 'b'";
    let run = normalise(text, "");
    assert_eq!(run.records()[0]["start"][0], "T");
    assert_eq!(run.stderr, "");
    let cut = normalise(&text.replace('2', "3"), "");
    assert!(
        cut.stderr
            .contains("3 rules are announced, but only 2 follow")
    );
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    for (text, message) in [
        (
            "ROOT_0 -> S_0 1.0\nS_0 -> V_0 0.25",
            "g:1:1: this is a grammar of the Berkeley parser",
        ),
        (
            "% start S\nS -> N[AGR=?a] V[AGR=?a]",
            "g:2:7: feature structures",
        ),
        (
            "S[SEM=<?v(?s)>, +fin] -> N[SEM=?s]",
            "g:1:1: feature structures",
        ),
        ("[S -> N V, N -> 'owls']", "g:1:1: this is a Python list"),
        ("1.0 S --> A | B", "g:1:13: expected one rule to a line"),
    ] {
        normalise(text, "").fails_with(message);
    }
}
