//! Each stage computes from what it is handed.

use super::*;

/// `a a` has a derivation of weight 0.6 through B, and one of weight 0.4 through C.
const AMBIGUOUS: &str = r#"
    S(x y) -> B(x, y) [0.6]
    S(x y) -> C(x, y) [0.4]
    B("a", "a") [1]
    C("a", "a") [1]
"#;

const ENUMERATORS: [&str; 4] = [
    "",
    "--enumerator agenda",
    "--enumerator a-star",
    "--multiple",
];

/// The weight and the tree of each result, after `start` and each enumerator in turn.
#[track_caller]
fn assert_results(start: &str, expected: &str) {
    let scratch = compiled(AMBIGUOUS);
    for enumerator in ENUMERATORS {
        let script = format!(
            "{start} | enumerate-dyck rep {enumerator} | check-mdyck rep | to-deriv rep -k 5 | cut -f 4,5"
        );
        assert_eq!(scratch.pipe(&script, "a a").ok(), expected, "{script}");
    }
}

#[test]
fn an_unedited_stream_is_the_same_in_either_form() {
    let both = "0.6\t(S (B 0=a 1=a))\n0.4\t(S (C 0=a 1=a))\n";
    assert_results(PRODUCT, both);
    assert_results(
        "filter-fsa rep --format jsonl | intersect rep --format jsonl",
        both,
    );
    assert_results(
        "filter-fsa rep | intersect rep --depth 1 | cs-inspect --format jsonl",
        both,
    );
}

#[test]
fn a_removed_arc_removes_its_derivations() {
    let second = "0.4\t(S (C 0=a 1=a))\n";
    assert_results(
        "filter-fsa rep --format jsonl | grep -vF '[3.2 ' | intersect rep",
        second,
    );
    assert_results(
        &format!("{PRODUCT} --format jsonl | grep -vF ']1:1.1 [1:1.2'"),
        second,
    );
    assert_results(
        &format!("{PRODUCT} --format jsonl | grep -v '\"from\":2'"),
        "0\tno derivation\n",
    );
}

#[test]
fn a_changed_cost_changes_the_order() {
    let raise = r#"sed '/\]1:1.1 \[1:1.2/s/"cost":0.0/"cost":0.6931471805599453/'"#;
    assert_results(
        &format!("{PRODUCT} --format jsonl | {raise}"),
        "0.4\t(S (C 0=a 1=a))\n0.3\t(S (B 0=a 1=a))\n",
    );
}

#[test]
fn an_added_arc_adds_its_derivations() {
    let arc = r#"{"from":1,"to":2,"fragment":"[3.2 ['\''a ]'\''a ]3.2","cost":0.6931471805599453,"tokens":["A"]}"#;
    let expected = "0.6\t(S (B 0=a 1=a))\n0.4\t(S (C 0=a 1=a))\n0.3\t(S (B 0=a 1=A))\n";
    assert_results(
        &format!("filter-fsa rep --format jsonl | sed '2a {arc}' | intersect rep"),
        expected,
    );
}

#[test]
fn a_removed_or_rejected_candidate_gives_no_derivation() {
    let scratch = compiled(AMBIGUOUS);
    for edit in ["sed 2d", r#"sed '2s/{/{"rejected":"not this one",/'"#] {
        let script = format!(
            "{PRODUCT} | enumerate-dyck rep | {edit} | check-mdyck rep | to-deriv rep -k 5"
        );
        assert_eq!(
            scratch.pipe(&script, "a a").ok(),
            "1\t1\texact\t0.4\t(S (C 0=a 1=a))\n"
        );
    }
}

#[test]
fn a_candidate_out_of_order_is_not_exact() {
    let script = format!(
        "{PRODUCT} | enumerate-dyck rep | sed '2{{h;d}};3G' | to-deriv rep -k 5 | cut -f 3,4"
    );
    assert!(
        compiled(AMBIGUOUS)
            .pipe(&script, "a a")
            .ok()
            .ends_with("approximate\t0.6\n")
    );
}

#[test]
fn the_example_script_replaces_check_mdyck() {
    let scratch = Scratch::with_examples();
    scratch
        .run("mcfg-normalise examples/grammars/copy.mcfg | cs-extract > rep")
        .exits(0);
    let listed = format!("< examples/grammars/copy.txt {PRODUCT} | enumerate-dyck rep");
    let accepted = |stage: &str| {
        let records = scratch.run(&format!("{listed} | {stage}")).records();
        having(&records, "brackets")
            .iter()
            .map(|word| text(word, "brackets").to_owned())
            .collect::<Vec<_>>()
    };
    let expected = accepted("check-mdyck rep");
    assert_eq!(accepted("awk -f examples/stages/check.awk"), expected);
    assert!(expected.len() == 2 && accepted("cat").len() > 10);
    let parses = scratch
        .run(&format!(
            "{listed} | awk -f examples/stages/check.awk | to-deriv rep"
        ))
        .ok();
    assert_eq!(
        parses,
        scratch.run("cs-parse rep examples/grammars/copy.txt").ok()
    );
}
