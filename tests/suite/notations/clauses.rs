//! Clause notation, in the ways that textbooks and people write it.

use super::{normalise, rules};

/// What the first rule of `text` is read as, beside rules for `A` and `B`.
#[track_caller]
fn first_rule(text: &str) -> String {
    rules(&format!("{text}\nA(a, b)\nB(c)\n"), "").remove(0)
}

#[test]
fn one_rule_has_many_spellings() {
    for spelling in [
        "S(x1 y x2) -> A(x1, x2) B(y) [0.5]",
        "S(w1uw11)->A(w1,w11)B(u)[1/2]",
        "S(X0 Y0 X1) :- A(X0, X1), B(Y0). [5e-1]",
        "S(X0 Y0 X1) :-\n  % the children\n  A(X0, X1),\n  B(Y0) [ 1 / 2 ].",
        "0.5 : S(x₁ y x₂) → A(x₁, x₂) B(y)",
        "1/2 S (left verb right) <- A (left, right) B (verb) // spaced",
        "\"S\"(x z x') --> \"A\"(x, x') B(z) 0.5 # bare",
        "S(x ε z eps y \"\") ← A(x, y), B(z) @ .5",
    ] {
        let meaning = "S(x1 y1 x2) -> A(x1, x2) B(y1) [0.5]";
        assert_eq!(first_rule(spelling), meaning, "{spelling}");
    }
}

#[test]
fn bare_words_are_terminals_where_no_variable_can_be_meant() {
    for (spelling, meaning) in [
        (
            "S(aXbYc) -> A(X, Y)",
            r#"S("a" x1 "b" x2 "c") -> A(x1, x2)"#,
        ),
        ("S(the w saw) -> B(w)", r#"S("the" x1 "saw") -> B(x1)"#),
        ("S(x + y) -> B(x) B(y)", r#"S(x1 "+" y1) -> B(x1) B(y1)"#),
        ("S('x' x \"eps\") -> B(x)", r#"S("x" x1 "eps") -> B(x1)"#),
        ("S(don't x)", r#"S("don't" "x")"#),
        (r#"S("\"\\" "\u00e9")"#, r#"S("\"\\" "é")"#),
        ("S()", "S(eps)"),
        ("S(a) -> ε. S(b).", r#"S("a")"#),
        ("S(a) ->", r#"S("a")"#),
        ("S(x) -> A(x, _)", "S(x1) -> A<2>(x1)"),
    ] {
        assert_eq!(first_rule(spelling), meaning, "{spelling}");
    }
}

#[test]
fn a_mistyped_variable_is_never_taken_for_a_terminal() {
    for (rule, place) in [
        ("S(x1 x3) -> A(x1, x2)", "g:1:6: the variable x3"),
        ("S(x y z) -> A(x, y)", "g:1:7: the variable z"),
        ("S(uvw) -> A(u, v)", "g:1:5: the variable w"),
        (
            "S(left rihgt) -> A(left, right)",
            "g:1:8: the variable rihgt",
        ),
        ("S(u saw) -> A(u, w)", "g:1:5: the variable saw"),
    ] {
        normalise(&format!("{rule}\nA(a, b)"), "")
            .fails_with(place)
            .fails_with("if it is a terminal, write \"");
    }
}

#[test]
fn a_number_in_a_comment_is_pointed_out() {
    let run = normalise("S(a) # 0.5\nS(b) # 0.5", "");
    assert_eq!(run.records()[0]["weights"], "none");
    assert_eq!(run.stderr.matches("g:1:6: `#` begins a comment").count(), 1);
    assert!(!run.stderr.contains("g:2"), "{}", run.stderr);
}
