//! A grammar at a limit is taken, and one past it is refused, under a cap on memory and time.

use itertools::Itertools;

use crate::common::{Run, Scratch};

fn normalise(text: &str) -> Run {
    Scratch::new()
        .write("g", text)
        .run("ulimit -v 1000000 -t 30; mcfg-normalise g | mcfg-normalise | wc -l")
}

#[track_caller]
fn assert_limit(limit: usize, grammar: impl Fn(usize) -> String) {
    normalise(&grammar(limit)).exits(0);
    normalise(&grammar(limit + 1)).fails_with(&format!("limit of {limit}"));
}

fn variables(numbers: impl IntoIterator<Item = usize>, separator: &str) -> String {
    numbers
        .into_iter()
        .map(|it| format!("x{it}"))
        .join(separator)
}

#[test]
fn fan_out() {
    assert_limit(256, |count| {
        let (joined, apart) = (variables(0..256, " "), variables(0..count, ","));
        format!(
            "S({joined}) -> A({apart})\nA({})",
            vec!["a"; count].join(",")
        )
    });
}

#[test]
fn rank() {
    assert_limit(1_000, |count| {
        format!("S() -> {}\nA(a)", "A(_) ".repeat(count))
    });
    normalise(&format!("S -> {}", "S ".repeat(100_000))).fails_with("limit of 1000");
}

#[test]
fn rule_size() {
    assert_limit(10_000, |count| format!("S -> {}", "'a' ".repeat(count)));
}

#[test]
fn symbol_length() {
    assert_limit(4_096, |count| format!("S({})", "a".repeat(count)));
    assert_limit(4_096, |count| format!("{}(a)", "S".repeat(count)));
}

#[test]
fn cost() {
    normalise("%weights cost\nS(a) [1e15]").exits(0);
    normalise("%weights cost\nS(a) [2e15]").fails_with("limit of 1e15");
}

#[test]
fn growth() {
    // Each rule deletes another component, so every subset of them comes up.
    let grammar = |fan_out: usize| {
        let all = variables(0..fan_out, ", ");
        let deleting = (0..fan_out).map(|deleted| {
            let (before, after) = (0..deleted, deleted + 1..fan_out);
            let head = before.map(|it| format!("x{it}")).chain(["eps".into()]);
            let head = head.chain(after.map(|it| format!("x{it}"))).join(", ");
            format!("A({head}) -> A({all})\n")
        });
        let (joined, words) = (variables(0..fan_out, " "), vec!["a"; fan_out].join(", "));
        format!(
            "S({joined}) -> A({all})\nA({words})\n{}",
            deleting.format("")
        )
    };
    assert_eq!(normalise(&grammar(8)).ok(), format!("{}\n", 2 + 9 * 256));
    normalise(&grammar(60)).fails_with("growth limit of 32 MiB");
}

#[test]
fn shared_sequences() {
    let functions = (0..100_000).map(|it| format!("f{it}")).join(" ");
    let words = "'a' ".repeat(9_000);
    normalise(&format!(
        "{functions} : S <-\n{functions} = s\ns -> {words}"
    ))
    .fails_with("with their sequences spelled out");
}

#[test]
fn a_long_chain_of_nonterminals_is_no_limit() {
    let chain = (0..100_000).map(|it| format!("A{it} -> A{}\n", it + 1));
    let text = format!("{}A100000 -> 'a'", chain.format(""));
    assert_eq!(normalise(&text).ok(), "100002\n");
}

#[test]
fn deep_nesting_is_refused() {
    let (header, brackets) = (
        r#"{"format":"mdyck-grammar","version":1}"#,
        "[".repeat(1 << 20),
    );
    for text in [
        format!("{header}\n{{\"lhs\":\"S\",\"components\":{brackets}"),
        format!("{header}\n{{\"lhs\":\"S\",\"weight\":{brackets}"),
        format!("initial: [S]\nS -> {brackets}"),
        "S(".repeat(1 << 20),
    ] {
        normalise(&text).fails_with("g:");
    }
}
