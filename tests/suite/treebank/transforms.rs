//! Selection, punctuation, traces and binarisation.

use super::samples::{PENN, random_trees};
use super::{assert_same_trees, filter};
use crate::common::{Scratch, assert_reads_saved_forms, assert_survives_mutation};

const HEAD_RULES: &str = "% heads, é\nS right-to-left Q B % and more\nT like S\nU leftdis D C\n";

#[test]
fn trees_are_selected_by_place_and_length() {
    let trees: String = (1..=7)
        .map(|length| format!("(S{})\n", format!(" (x {length})").repeat(length)))
        .collect();
    let scratch = Scratch::new();
    scratch.write("trees", &trees);
    for (flags, expected) in [
        ("--range 2", "2"),
        ("--range 2-4", "234"),
        ("--range 6-", "67"),
        ("--fold 1/3", "12"),
        ("--fold 2/3", "34"),
        ("--fold 3/3", "567"),
        ("--except-fold 2/3", "12567"),
        ("--min-length 3 --max-length 5", "345"),
        ("--fold 3/3 --max-length 5", "5"),
    ] {
        for input in ["tree-convert trees", "cat trees | tree-convert"] {
            let script = format!("{input} {flags} --to tokens | cut -c1 | tr -d '\\n'");
            assert_eq!(scratch.run(&script).ok(), expected, "{script}");
        }
    }
    for flags in [
        "--fold 0/3",
        "--fold 4/3",
        "--range 0",
        "--range 3-2",
        "--horizontal 2",
    ] {
        scratch.run(&format!("tree-convert trees {flags}")).exits(2);
    }
}

#[test]
fn punctuation_is_moved_or_removed() {
    let at_root =
        "(ROOT ($. 0=\") (S (NP (n 1=a) (n 3=b)) (v 6=c)) ($, 2=,) (x 4=-) ($, 5=,) ($. 7=.))\n";
    let moved =
        "(ROOT ($. 0=\") (S (NP (n 1=a) ($, 2=,) (n 3=b)) (x 4=-) ($, 5=,) (v 6=c)) ($. 7=.))\n";
    assert_eq!(filter("tree-convert", at_root), at_root);
    assert_eq!(filter("tree-convert --punctuation move", at_root), moved);
    assert_eq!(filter("tree-convert --punctuation root", moved), at_root);
    let removal = "tree-convert --punctuation remove";
    assert_eq!(
        filter(removal, moved),
        "(ROOT (S (NP (n 0=a) (n 1=b)) (v 2=c)))\n"
    );
    assert_eq!(
        filter(removal, "(ROOT (X (p 0=.)))\n(p 0=.)"),
        "(ROOT)\n(p)\n"
    );
    assert_eq!(
        filter("mcfg-induce", at_root),
        filter("mcfg-induce --punctuation keep", moved)
    );
}

#[test]
fn punctuation_is_what_unicode_says() {
    let marks = "، ؟ । 《 》 [ ] { } ‐ ・ ።"
        .split(' ')
        .map(|mark| format!("(X {mark})"));
    let tree = format!(
        "(S (N 5) (N %) {} (SYM +) (PUNC %))",
        String::from_iter(marks)
    );
    assert_eq!(
        filter("tree-convert --punctuation remove --to tokens", &tree),
        "5 % +\n"
    );
}

#[test]
fn marks_of_fan_out_are_undone() {
    let binarised = "(ROOT (S_3 (VP_2 (VP|<ADV>_2 (A 0=a) (A 3=d)) (V 4=e)) (NP^<S>_2 (V_2 1=b) (N 5=f)) (N 2=c)))";
    assert_eq!(
        filter("tree-convert --unbinarise", binarised),
        "(ROOT (S_3 (VP (A 0=a) (A 3=d) (V 4=e)) (NP (V_2 1=b) (N 5=f)) (N 2=c)))\n"
    );
}

#[test]
fn traces_go_and_functions_become_edges() {
    let export = filter(
        "tree-convert --remove-traces --range 1 --to export | grep '^#5' | cut -f 3,5",
        PENN,
    );
    assert_eq!(export, "NP\tSBJ\nPRN\t--\nVP\t--\nVP\t--\nS\t--\n");
}

#[test]
fn binarisation_starts_at_the_head() {
    let tree = "#BOS 1\na a -- -- 500\nb b -- -- 500\nc c sg HD 500\nd d -- -- 500\n#500 S -- top 0\n#EOS 1\n";
    for (flags, expected) in [
        (
            "--horizontal 2 --vertical 1",
            "(S (a 0=a) (S|<b,d..> (b 1=b) (S|<..d,c> (c 2=c) (d 3=d))))",
        ),
        (
            "--horizontal 0 --vertical 2",
            "(S^<ROOT> (a^<S> 0=a) (S|<>^<ROOT> (b^<S> 1=b) (S|<>^<ROOT> (c^<S> 2=c) (d^<S> 3=d))))",
        ),
    ] {
        let script = format!("tree-convert --binarise {flags}");
        assert_eq!(filter(&script, tree), format!("(ROOT {expected})\n"));
    }
    let refined = filter(
        "tree-convert --binarise --vertical 1 --refine function,morphology",
        tree,
    );
    assert!(
        refined.contains("(S^<top> ") && refined.contains("(c^<HD,sg> "),
        "{refined}"
    );
}

#[test]
fn head_rules_choose_the_head() {
    let scratch = Scratch::new();
    let trees =
        ["S", "T", "U", "V"].map(|label| format!("({label} (a a) (b b) (c c) (b e) (d d))\n"));
    scratch.write("trees", trees.concat());
    let script = "tree-convert trees --binarise --horizontal 9 --head-rules heads | tr -d . | grep -o '<[a-d],[a-d]>'";
    assert_reads_saved_forms(&scratch, "heads", HEAD_RULES, script);
    // The innermost node has the head last.
    assert_eq!(scratch.run(script).ok(), "<d,b>\n<d,b>\n<b,c>\n<b,a>\n");
    scratch
        .write("heads", "S upwards B")
        .run(script)
        .fails_with("heads:1: expected a category, then");
    assert_survives_mutation(
        &scratch,
        "heads",
        HEAD_RULES.as_bytes(),
        "mcfg-induce trees --head-rules heads",
        30,
    );
}

#[test]
fn unbinarising_gives_the_tree_back() {
    let trees = random_trees(2, true, true);
    for flags in ["", "--horizontal 0", "--horizontal 3 --vertical 3"] {
        let binarised = filter(&format!("tree-convert --binarise {flags}"), &trees);
        assert_eq!(most_children(&binarised), 2);
        let result = filter("tree-convert --unbinarise", &binarised);
        assert_same_trees(&result, &trees);
    }
}

fn most_children(trees: &str) -> usize {
    let (mut open, mut most) = (vec![0], 0);
    for item in trees.split_whitespace() {
        *open.last_mut().unwrap() += 1;
        open.extend(item.starts_with('(').then_some(0));
        for _ in item.matches(')') {
            most = most.max(open.pop().unwrap());
        }
    }
    most
}
