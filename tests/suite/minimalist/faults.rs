//! Bad lexicons get their place and their cause, and huge ones their limit.

use itertools::Itertools;

use super::normalise;

#[test]
fn faults_have_a_place_and_a_cause() {
    for (text, message) in [
        ("a :: =n", "g:1:1: these features can never all be checked"),
        ("a :: n v", "g:1:1: these features can never"),
        ("a :: -k n", "g:1:1: these features can never"),
        ("a :: n= v", "g:1:6: expected a feature"),
        ("a :: = n v", "g:1:6: expected a feature"),
        (
            "a :: [=n, v]",
            "g:1:6: expected features, which only the Prolog form",
        ),
        ("a :: v=> t", "g:1:6: expected a feature"),
        ("a :: n b :: v", "g:1:10: expected one item to a line"),
        ("a :: n\nb : v", "g:2:1: expected an item"),
        ("a :: n\n=n v >> n", "g:2:1: only whole phrases adjoin"),
        (
            "a :: n [0.5]\na :: n [1]",
            "g:2:1: this item has another weight already (line 1)",
        ),
        ("%start n\na :: n [2]", "g:2:9: this probability is above 1"),
        ("%start n\na :: n [0,5]", "has a decimal comma"),
        ("%start n\na :: n 0,5", "has a decimal comma"),
        ("%strat n\na :: n", "g:1:1: expected %start"),
        (
            "%start v\na :: n",
            "g:1:8: no item has the start category v",
        ),
        ("a :: n", "g: the start category is missing"),
        ("%start v\na :: =n v", "g:2:1: the language is empty"),
        ("%start v\na :: =v v", "g: the language is empty"),
        ("[a]::[n]\n[b]::[v].", "g:1:9: expected `.` at the end"),
        ("[a]::[n] [b]::[v].", "g:1:10: expected `.` at the end"),
        ("[a]::[n. [b]::[v].", "g:1:10: expected `,` or `]`"),
        (
            "[a]::[n]. b::[v].",
            "g:1:11: this clause has no full stop, or is an item",
        ),
        ("test(a)\n[a]::[n].", "g:1:1: this clause has no full stop"),
        ("[a]::[n]. /* open", "g:1:11: this comment is never closed"),
        ("<s> ::= <np> <vp>", "Backus-Naur form is not read"),
        ("t0 : (:: =T C)", "this looks like a .dict file"),
    ] {
        assert!(normalise(text, "").fails_with(message).stdout.is_empty());
    }
}

/// A lexicon in which any subset of `count` movers can wait at once. They land in phrases of `category`.
fn many_movers(count: usize, category: &str) -> String {
    let items = (0..count).map(|n| format!("a :: d -f{n}\neps :: =v +f{n} {category}"));
    format!(
        "%start c\nb :: v\nc :: =v =d v\neps :: =v c\n{}",
        items.format("\n")
    )
}

#[test]
fn categories_that_no_sentence_can_hold_are_not_built() {
    let run = normalise(&many_movers(30, "c"), "");
    assert!(run.records().len() < 300);
    assert_eq!(run.stderr, "");
}

#[test]
fn a_lexicon_past_a_limit_is_refused() {
    let long = format!("a :: {}n", "=n ".repeat(100));
    normalise(&long, "").fails_with("more features than the limit of 100");
    let licensees = (0..33).map(|n| format!("a :: d{n} -f{n}")).join("\n");
    let selectors = (0..33).map(|n| format!("=d{n}")).join(" ");
    let licensors = (0..33).map(|n| format!("+f{n}")).join(" ");
    let wide = format!("%start c\n{licensees}\nb :: {selectors} {licensors} c");
    normalise(&wide, "").fails_with("more movers at once than the limit of 32");
    normalise(&many_movers(30, "v"), "").fails_with("more rules than the limit of 500000");
}
