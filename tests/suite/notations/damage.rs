//! A damaged file is refused, or else each of its rules is read or counted in a warning.

use fastrand::Rng;
use itertools::Itertools;

use crate::common::{Scratch, mutate};

const ROUNDS: usize = 80;

/// How often a notation's lines are repeated, each time with another number for `?`.
const COPIES: usize = 3;

/// A notation's sound lines, and then lines that hold two rules. `L` marks the lexicon's lines.
const NOTATIONS: [(&str, &[&str]); 13] = [
    (
        "%start S",
        &["S(x) -> A?(x) [0.25]", "A?(\"w?\") [1] # a word"],
    ),
    ("%start S", &["S -> A? [0.25]", "A? -> 'w?' [1.0]"]),
    (
        "Grammar with 6 productions (start state = S)",
        &["S -> A? [0.25]", "A? -> 'w?' [1.0]"],
    ),
    (
        "initial: [S]",
        &["S → [[Var 0 0]] (A?) # 0.25", "A? → [[T w?]] () % a word"],
    ),
    (
        "",
        &[
            "1 / 4 S --> A? [0,0] (* a chain *)",
            "1 / 1 A? --> \"w?\" (* a word *)",
        ],
    ),
    ("", &["0.25 S --> A? (* a chain *)", "1.0 A? --> \"w?\""]),
    (
        r#"{"format":"mdyck-grammar","version":1,"start":["S"],"rules":6}"#,
        &[
            r#"{"lhs":"S","rhs":["A?"],"components":[[[0,0]]]}"#,
            r#"{"lhs":"A?","components":[["w?"]]}"#,
        ],
    ),
    (
        ":start S\ns -> 0:0",
        &[
            "f? : S <- A?",
            "f? = s",
            "g? : A? <-",
            "g? = t?",
            "t? -> 'w?'",
        ],
    ),
    ("", &["ROOT\tA?\t0\t3", "Lw?\tA? 2"]),
    ("", &["3 ROOT A?", "Lw?\tA? 2"]),
    ("", &["C:3 VROOT1([0]) --> A?1([0])", "Lw?\tA? 2"]),
    ("%start s", &["v? :: =a? s", "w? :: a? # a word"]),
    (
        "startCategory(s).",
        &["[v?] :: [=a?, s].", "['w?'] :: [a?]. % a word"],
    ),
];

/// The sum of the numbers of rules, items and clauses that warnings report as left out.
fn reported(warnings: &str) -> usize {
    let after = ["dropped ", "so hides ", "can use ", "skipped ("];
    let rests = after
        .iter()
        .flat_map(|phrase| warnings.split(phrase).skip(1));
    let numbers = rests.filter_map(|rest| rest.split(' ').next()?.parse::<usize>().ok());
    numbers.sum()
}

/// Whether damage has left nothing of `line` but a comment, which loses its rule for all to see.
fn is_commented_out(line: &[u8]) -> bool {
    let is_comment =
        |line: &str| line.is_empty() || line.starts_with(['#', '%']) || line.starts_with("//");
    let text = String::from_utf8_lossy(line);
    text.split(['\n', '\r']).map(str::trim).all(is_comment)
}

#[test]
fn every_rule_of_a_damaged_file_is_read_or_reported() {
    let rng = &mut Rng::with_seed(15);
    for (head, patterns) in NOTATIONS {
        let scratch = Scratch::new();
        let copies = (1..=COPIES).cartesian_product(patterns);
        let lines = copies.map(|(copy, line)| line.replace('?', &copy.to_string()));
        let lines = lines.collect_vec();
        let mut expected = Vec::new();
        for round in 0..ROUNDS {
            let victim = rng.usize(..lines.len());
            let mut files = [format!("{head}\n").into_bytes(), Vec::new()];
            for (index, line) in lines.iter().enumerate() {
                let mut bytes = line.trim_start_matches('L').as_bytes().to_vec();
                if index == victim {
                    bytes = mutate(&bytes, rng);
                    expected.push(2 * COPIES - usize::from(is_commented_out(&bytes)));
                }
                files[usize::from(line.starts_with('L'))].extend(bytes.iter().chain(b"\n"));
            }
            scratch.write(&format!("g{round}"), &files[0]);
            scratch.write(&format!("words{round}"), &files[1]);
        }
        let script = format!(
            "for n in $(seq 0 {}); do
               mcfg-normalise g$n --lexicon words$n > out$n 2> said$n; echo $?
             done",
            ROUNDS - 1
        );
        let statuses = scratch.run(&script).ok();
        assert!(
            statuses.contains('0') && statuses.contains('1'),
            "{patterns:?}"
        );
        for (round, status) in statuses.lines().enumerate() {
            let said = scratch.read(&format!("said{round}"));
            let file = std::fs::read(scratch.path(&format!("g{round}"))).unwrap();
            let context = format!("{}\n{said}", String::from_utf8_lossy(&file));
            if status != "0" {
                assert!(
                    status == "1" && said.contains(&format!("{round}:")),
                    "{context}"
                );
                continue;
            }
            // The operations of a Minimalist lexicon are no lines of its file.
            let is_written =
                |rule: &&str| !patterns[0].contains("::") || rule.contains("\"rhs\":[]");
            let output = scratch.read(&format!("out{round}"));
            let read = output.lines().skip(1).filter(is_written).count();
            assert!(read + reported(&said) >= expected[round], "{context}");
        }
    }
}
