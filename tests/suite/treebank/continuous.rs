//! The way from a discontinuous treebank to plain brackets.

use std::collections::BTreeSet;

use super::filter;
use super::samples::{EXPORT_4, random_trees};

#[test]
fn a_phrase_with_a_gap_is_raised_or_split() {
    for (flags, expected) in [
        ("raise", "(S (N Café) (V will) (N er) (VP (V trinken)))"),
        (
            "split",
            "(S (VP* (N Café)) (V will) (N er) (VP* (V trinken)))",
        ),
        (
            "raise --edges",
            "(S (N-OA Café) (V-HD will) (N-SB er) (VP-OC (V-HD trinken)))",
        ),
    ] {
        let script = format!("tree-convert --to bracket --continuous {flags}");
        assert_eq!(
            filter(&script, EXPORT_4),
            format!("(ROOT {expected} ($. .))\n")
        );
    }
    let comma_at_root = "(ROOT (S (n 0=a) (n 2=b)) (p 1=,))";
    assert_eq!(
        filter(
            "tree-convert --to bracket --continuous raise",
            comma_at_root
        ),
        "(ROOT (S (n a) (p ,) (n b)))\n"
    );
}

#[test]
fn functions_survive_the_removal_of_traces() {
    let tree = "( (S (NP-SBJ-1 (NN Rain)) (VP (VBD fell) (NP (-NONE- *-1)))))";
    assert_eq!(
        filter("tree-convert --remove-traces --edges --to bracket", tree),
        "(ROOT (S (NP-SBJ (NN Rain)) (VP (VBD fell))))\n"
    );
}

/// The label and the positions of each bracket, once for each run of adjacent positions.
fn runs(tree: &str) -> Vec<(String, Vec<usize>)> {
    let mut open: Vec<(String, BTreeSet<usize>)> = Vec::new();
    let mut runs = Vec::new();
    for item in tree.split(' ') {
        if let Some(label) = item.strip_prefix('(') {
            open.push((label.trim_end_matches('*').to_owned(), BTreeSet::new()));
            continue;
        }
        let position = item.split('=').next().unwrap().parse().unwrap();
        open.iter_mut()
            .for_each(|(_, positions)| _ = positions.insert(position));
        for _ in item.matches(')') {
            let (label, positions) = open.pop().unwrap();
            let positions = Vec::from_iter(positions);
            let adjacent = positions.chunk_by(|left, right| left + 1 == *right);
            runs.extend(adjacent.map(|run| (label.clone(), run.to_vec())));
        }
    }
    runs.sort();
    runs
}

#[test]
fn splitting_keeps_all_runs_of_a_phrase_and_raising_keeps_one() {
    let trees = random_trees(5, false, true);
    let [split, raised] = ["split", "raise"].map(|how| {
        let script = format!(
            "tree-convert --continuous {how} --punctuation keep --to bracket | tree-convert"
        );
        filter(&script, &trees)
    });
    assert_eq!((split.lines().count(), raised.lines().count()), (200, 200));
    assert!(split.matches("A* ").count() > 20);
    for ((tree, split), raised) in trees.lines().zip(split.lines()).zip(raised.lines()) {
        let expected = runs(tree);
        assert_eq!(runs(split), expected);
        assert!(
            runs(raised).iter().all(|run| expected.contains(run)),
            "{tree}"
        );
        assert_eq!(raised.matches('(').count(), tree.matches('(').count());
    }
}
