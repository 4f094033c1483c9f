//! The papers' worked examples. The article's tables 1 and 2 and the thesis's example 22 have unit
//! tests too, which look at more than the verdict.

use itertools::Itertools;

use super::*;

/// Thesis, example 26.
const THESIS: &str = r#"
    S(x1 y1 x2 y2) -> A(x1, x2) B(y1, y2) [1]
    A("a" x1, "c" x2) -> A(x1, x2) [0.3]
    A(eps, eps) [0.7]
    B("b" x1, "d" x2) -> B(x1, x2) [0.4]
    B(eps, eps) [0.6]
"#;

/// The word of examples 40 and 49.
const EMPTY_SENTENCE: &str = "[1.1 [1:1.1 [3.1 ]3.1 ]1:1.1 [1:2.1 [5.1 ]5.1 ]1:2.1 \
                              [1:1.2 [3.2 ]3.2 ]1:1.2 [1:2.2 [5.2 ]5.2 ]1:2.2 ]1.1";

const TESTS_WITHOUT_GRAMMAR: [&str; 4] = ["tree-stack", "sorted", "is-member", "is-member-simple"];

fn members(partition: &str, test: &str, words: &[&str]) -> Vec<String> {
    let scratch = Scratch::new();
    let script = format!("check-mdyck --partition cells --membership {test}");
    let run = scratch
        .write("cells", partition)
        .pipe(&script, words.join("\n"));
    run.ok().lines().map(String::from).collect()
}

#[test]
fn article_tables_1_and_2() {
    let (cells, words) = ("( ) ⟨ ⟩\n[ ] ⟦ ⟧", ["⟦()⟧[⟨⟩]", "⟦()⟧[]⟦⟧[⟨⟩]", "⟦()⟧⟨[]⟩"]);
    assert_eq!(members(cells, "is-member", &words), words[..2]);
    assert_eq!(members(cells, "tree-stack", &words), words[..2]);
    // The word of table 2 has one cell twice in a layer.
    assert_eq!(members(cells, "is-member-simple", &words), words[..1]);
    assert_eq!(members(cells, "sorted", &words), words[..1]);
}

#[test]
fn article_table_4() {
    let script = "filter-fsa rep --filter plain | intersect rep | enumerate-dyck rep --enumerator a-star --candidates 8 | check-mdyck rep --mark";
    let records = compiled(CROSSING).pipe(script, "a c").records();
    let words = having(&records, "brackets");
    // The table prints row 3 with the weight of row 4; the path that it names has that of row 2.
    let weights =
        [4.0, 8.0, 8.0, 12.0, 12.0, 16.0, 16.0, 16.0].map(|x: f64| 1.0 / (3.0 * x.powf(0.25)));
    assert_close(
        words.iter().map(|word| (-cost(word)).exp()),
        &weights,
        "table 4",
    );
    let (rank, member) = words
        .iter()
        .enumerate()
        .filter(|(_, word)| word.get("rejected").is_none())
        .exactly_one()
        .unwrap();
    assert!(rank >= 5);
    assert_eq!(
        member["brackets"],
        "[1.1 [1:1.1 [2.1 ['a ]'a [2:1.1 [3.1 ]3.1 ]2:1.1 ]2.1 ]1:1.1 [1:2.1 [5.1 ]5.1 ]1:2.1 \
         [1:1.2 [2.2 ['c ]'c [2:1.2 [3.2 ]3.2 ]2:1.2 ]2.2 ]1:1.2 [1:2.2 [5.2 ]5.2 ]1:2.2 ]1.1"
    );
}

#[test]
fn article_algorithm_3_stops_at_its_threshold() {
    let scratch = compiled(CROSSING);
    let parse = |threshold: &str| {
        let script = format!(
            "cs-parse rep -k 2 --parser published --enumerator a-star --threshold {threshold} | cut -f 3"
        );
        scratch.pipe(&script, "a c").ok()
    };
    assert_eq!(parse("0.17"), "unfinished\n");
    assert_eq!(parse("0.16"), "exact\nunfinished\n");
    scratch
        .run("cs-parse rep --parser published --threshold 2")
        .exits(2);
}

#[test]
fn thesis_examples_28_and_31() {
    let words = ["()", "([⟨⟩])", "⟨()[⟨⟩]⟩", "([]⟨⟩)", "(]", "⟨()[⟩]"];
    for test in TESTS_WITHOUT_GRAMMAR {
        assert_eq!(members("( )\n⟨ ⟩\n[ ]", test, &words), words[..4], "{test}");
        assert_eq!(
            members("( )\n⟨ ⟩ [ ]", test, &words),
            [words[0], words[3]],
            "{test}"
        );
    }
}

/// The example's grammar derives nothing, so it gets a rule that ends its recursion.
#[test]
fn thesis_examples_34_and_36() {
    let scratch = compiled("S(y) -> A(x, y)\nA(\"a\" x, \"b\" y) -> A(x, y)\nA(eps, eps)");
    let summary = &scratch.run("cs-inspect rep --format jsonl").records()[0];
    assert_eq!(
        (&summary["rules"], &summary["fan_outs"]),
        (&3.into(), &serde_json::json!({"1": 2}))
    );
    let fragments = scratch
        .run("cs-inspect rep --show generator | cut -f 3")
        .ok();
    assert_eq!(
        fragments,
        "[1.1 [1:1.1\n]1:1.1 ]1.1\n[2.1 ['b ]'b [2:1.1\n]2:1.1 ]2.1\n[3.1 ]3.1\n"
    );
    assert_eq!(
        scratch
            .pipe(&format!("{PIPELINE} -k 2 | cut -f 3"), "b b\na")
            .ok(),
        "exact\nnone\n"
    );
}

#[test]
fn thesis_example_40() {
    let scratch = compiled(THESIS);
    let transitions = scratch
        .run("cs-inspect rep --show generator --format jsonl")
        .records();
    let states = transitions
        .iter()
        .flat_map(|each| [text(each, "source"), text(each, "target")]);
    assert_eq!(
        states.sorted().dedup().join(" "),
        "A.1 A.1' A.2 A.2' B.1 B.1' B.2 B.2' S.1 S.1'"
    );
    assert_eq!(transitions.len(), 17);
    let (mut state, mut rest) = ("S.1", EMPTY_SENTENCE);
    while !rest.is_empty() {
        let fits =
            |each: &&Value| each["source"] == state && rest.starts_with(text(each, "fragment"));
        let transition = transitions.iter().filter(fits).exactly_one().unwrap();
        (state, rest) = (
            text(transition, "target"),
            rest[text(transition, "fragment").len()..].trim_start(),
        );
    }
    assert_eq!(state, "S.1'");
}

#[test]
fn thesis_example_45() {
    let records = compiled(THESIS)
        .pipe("filter-fsa rep --filter plain --format jsonl", "a c")
        .records();
    let arcs = having(&records, "fragment").into_iter();
    let (loops, moves): (Vec<_>, Vec<_>) = arcs.partition(|arc| arc["from"] == arc["to"]);
    let moves = moves
        .iter()
        .map(|arc| format!("{} {} {}", arc["from"], text(arc, "fragment"), arc["to"]));
    assert_eq!(
        moves.collect_vec(),
        ["0 [2.1 ['a ]'a [2:1.1 1", "1 [2.2 ['c ]'c [2:1.2 2"]
    );
    // Each of the 13 fragments without terminals, at each of the three states.
    let counts = loops.iter().counts_by(|arc| text(arc, "fragment"));
    assert_eq!(counts.len(), 13);
    assert!(
        counts
            .iter()
            .all(|(fragment, &count)| count == 3 && !fragment.contains('\''))
    );
}

#[test]
fn thesis_example_47() {
    let records = compiled(THESIS)
        .pipe(
            "filter-fsa rep --filter plain | intersect rep --format jsonl",
            "a c",
        )
        .records();
    let describe = |arc: &&Value| {
        let ends = format!(
            "{}@{} {}@{}",
            text(arc, "source"),
            arc["from"],
            text(arc, "target"),
            arc["to"]
        );
        format!("{ends} {:.4}", (-4.0 * cost(arc)).exp())
    };
    // The last number is the fourth power of the arc's weight.
    let expected = [
        "A.1'@1 A.1'@1 0.3000",
        "A.1'@1 B.1@1 1.0000",
        "A.1@0 A.1@1 0.3000",
        "A.1@1 A.1'@1 0.4900",
        "A.2'@2 A.2'@2 0.3000",
        "A.2'@2 B.2@2 1.0000",
        "A.2@1 A.2@2 0.3000",
        "A.2@2 A.2'@2 0.4900",
        "B.1'@1 A.2@1 1.0000",
        "B.1'@1 B.1'@1 0.4000",
        "B.1@1 B.1'@1 0.3600",
        "B.2'@2 B.2'@2 0.4000",
        "B.2'@2 S.1'@2 1.0000",
        "B.2@2 B.2'@2 0.3600",
        "S.1@0 A.1@0 1.0000",
    ];
    assert_eq!(
        having(&records, "fragment")
            .iter()
            .map(describe)
            .sorted()
            .collect_vec(),
        expected
    );
}

#[test]
fn thesis_example_49() {
    let partition = compiled(THESIS).run("cs-inspect rep --show partition").ok();
    let opening = |cell: &str| {
        cell.split(' ')
            .step_by(2)
            .map(|bracket| &bracket[1..])
            .join(" ")
    };
    let expected = "'a, 'b, 'c, 'd, 1.1, 1:1.1 1:1.2, 1:2.1 1:2.2, 2.1 2.2, 2:1.1 2:1.2, 3.1 3.2, 4.1 4.2, 4:1.1 4:1.2, 5.1 5.2";
    assert_eq!(partition.lines().map(opening).sorted().join(", "), expected);
    let spoilt = EMPTY_SENTENCE.replace("5.2", "3.2");
    for test in TESTS_WITHOUT_GRAMMAR {
        assert_eq!(
            members(&partition, test, &[EMPTY_SENTENCE, &spoilt]),
            [EMPTY_SENTENCE],
            "{test}"
        );
    }
}

#[test]
fn figure_3_of_the_2019_paper() {
    let scratch = compiled(CROSSING);
    let stages = "filter-fsa rep --filter plain | intersect rep | enumerate-dyck rep";
    let marked = scratch
        .pipe(&format!("{stages} | check-mdyck rep --mark"), "b")
        .records();
    assert_eq!(
        having(&marked, "rejected")[0]["rejected"],
        "the components of one B come from rules 4 and 5"
    );
    for script in [
        format!("{stages} | check-mdyck rep --fallback | to-deriv rep"),
        format!("{stages} | check-mdyck rep | to-deriv rep --fallback"),
        format!("{stages} | to-deriv rep --fallback"),
        "cs-parse rep --parser published --filter plain --fallback".into(),
    ] {
        assert_eq!(
            scratch.pipe(&script, "b").ok(),
            "1\t1\tfallback\t-\t(S (A) (B 0=b (B)))\n",
            "{script}"
        );
    }
}

#[test]
fn the_fallback_repairs_the_most_nearly_consistent_candidate() {
    let scratch = compiled(
        r#"S(x1 y1 x2 y2) -> A(x1, x2) B(y1, y2) [0.9]
           S(x1 y x2 z) -> A(x1, x2) C(y) C(z) [0.1]
           A("a", "b") [0.5]
           A("b", "c") [0.5]
           B("b", "a") [0.5]
           B("c", "b") [0.5]
           C("b") [1]"#,
    );
    let tree = |script: &str| {
        scratch
            .pipe(
                &format!("{script} --fallback --format discbracket"),
                "a b c b",
            )
            .ok()
    };
    assert_eq!(
        tree("cs-parse rep --parser published --candidates 1"),
        "(S (A 0=a 2=c) (B 1=b 3=b))\n"
    );
    for script in ["cs-parse rep --parser published", "cs-parse rep", PIPELINE] {
        assert_eq!(
            tree(script),
            "(S (A 0=a 2=c) (C 1=b) (C 3=b))\n",
            "{script}"
        );
    }
}
