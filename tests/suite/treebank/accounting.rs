//! In a damaged file, each tree is read or is reported as skipped.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::filter;
use crate::common::{Run, Scratch, mutate};

const TREE_COUNT: usize = 12;

/// A way to write trees: the text before them, a tree whose words hold `{}`, and the text after.
type Layout = [&'static str; 3];

const BRACKETS: [Layout; 7] = [
    ["", "(S (NP (N a{})) (VP (V b{})))\n", ""],
    ["", "(ROOT (S (N 0=a{}) (V 1=b{})))\n", ""],
    ["", "(S(NP(N 1))(VP(V 2)))\ta{} b{}\n", ""],
    ["", "(\n  (S (NP (N a{}))\n    (VP (V b{}))))\n", ""],
    ["", "(S (NP (N a{}))\n   (VP (V b{})))\n", ""],
    ["", "#{} a (b\n(S (NP (N a{}))\n   (V b{}))\n\n", ""],
    [
        "",
        "( (IP (NP (N a{}))\n      (V b{}))\n  (ID X,{}))\n\n",
        "",
    ],
];

const OTHERS: [Layout; 4] = [
    [
        "#FORMAT 3\n",
        "#BOS {}\na{} N -- -- 500\nb{} V -- -- 0\n#500 NP -- -- 0\n#EOS {}\n",
        "",
    ],
    [
        "",
        "{\"id\":\"{}\",\"status\":\"exact\",\"tree\":\"(S (N 0=a{}) (V 1=b{}))\"}\n",
        "",
    ],
    [
        "<corpus><body>\n",
        "<s id=\"s{}\"><graph>\n<t id=\"a\" word=\"a{}\" pos=\"N\"/><t id=\"b\" word=\"b{}\" pos=\"V\"/>\n\
         <nt id=\"n\" cat=\"S\"><edge idref=\"a\"/><edge idref=\"b\"/></nt></graph></s>\n",
        "</body></corpus>\n",
    ],
    [
        "<alpino>\n",
        "<alpino_ds><node cat=\"top\">\n<node begin=\"0\" word=\"a{}\" pt=\"n\"/>\n\
         <node begin=\"1\" word=\"b{}\" pt=\"v\"/></node></alpino_ds>\n",
        "</alpino>\n",
    ],
];

/// A file, and for each tree its first line with a bracket or a word, unless it has been damaged.
fn damaged_file(
    layout: Layout,
    rng: &mut Rng,
    damage: impl Fn(&str, &mut Rng) -> Vec<u8>,
) -> (Vec<u8>, Vec<Option<usize>>) {
    let [header, pattern, footer] = layout;
    let mut file = header.as_bytes().to_vec();
    let mut lines = Vec::new();
    for number in 0..TREE_COUNT {
        let tree = pattern.replace("{}", &number.to_string());
        if rng.usize(..5) == 0 && number > 0 {
            file.extend(damage(&tree, rng));
            lines.push(None);
        } else {
            let before = file
                .iter()
                .filter(|&&byte| byte == b'\n' || byte == b'\r')
                .count();
            lines.push(Some(before + 1 + usize::from(pattern.starts_with('#'))));
            file.extend(tree.bytes());
        }
    }
    file.extend(footer.bytes());
    (file, lines)
}

/// The lines of each tree that a run has skipped. There are as many as it says.
fn skipped(run: &Run) -> Vec<RangeInclusive<usize>> {
    let lines = |message: &str| {
        let (line, cause) = message
            .strip_prefix("tree-convert: warning: trees:")?
            .split_once(": tree ")?;
        let is_skipped = !["left out", "not kept", "no tag", "--leaves"]
            .iter()
            .any(|mark| cause.contains(mark));
        let span = cause
            .rsplit_once("(lines ")
            .and_then(|(_, span)| span.strip_suffix(')')?.split_once('-'));
        let (first, last) = span.unwrap_or((line, line));
        is_skipped.then_some(first.parse().ok()?..=last.parse().ok()?)
    };
    let named = Vec::from_iter(run.stderr.lines().filter_map(lines));
    let total = run.stderr.rsplit_once("bad trees skipped: ");
    assert_eq!(
        total.map_or(0, |(_, count)| count.trim().parse().unwrap()),
        named.len(),
        "{}",
        run.stderr
    );
    named
}

fn convert(file: &[u8]) -> Run {
    Scratch::new()
        .write("trees", file)
        .run("tree-convert trees --skip-bad --to tokens")
}

#[test]
fn a_wrong_bracket_costs_just_its_tree() {
    let damage = |tree: &str, rng: &mut Rng| {
        let places = Vec::from_iter(tree.match_indices(')').map(|(place, _)| place));
        let place = places[rng.usize(..places.len())];
        let replacement = ["", "))", " (X)("][rng.usize(..3)];
        [&tree[..place], replacement, &tree[place + 1..]]
            .concat()
            .into_bytes()
    };
    for (layout, seed) in BRACKETS
        .into_iter()
        .flat_map(|layout| (0..25).map(move |seed| (layout, seed)))
    {
        let (file, lines) = damaged_file(layout, &mut Rng::with_seed(seed), damage);
        let run = convert(&file);
        let sound = (0..TREE_COUNT).filter(|&number| lines[number].is_some());
        let expected = String::from_iter(sound.map(|number| format!("a{number} b{number}\n")));
        let file = String::from_utf8_lossy(&file);
        assert_eq!(run.ok(), expected, "{file}{}", run.stderr);
        assert_eq!(
            expected.lines().count() + skipped(&run).len(),
            TREE_COUNT,
            "{file}{}",
            run.stderr
        );
    }
}

#[test]
fn after_any_damage_a_sound_tree_is_read_or_named() {
    let damage = |tree: &str, rng: &mut Rng| {
        let mut damaged = mutate(tree.trim_end().as_bytes(), rng);
        damaged.push(b'\n');
        damaged
    };
    for layout in BRACKETS.into_iter().chain(OTHERS) {
        let mut completed = 0;
        for seed in 0..40 {
            let (file, lines) = damaged_file(layout, &mut Rng::with_seed(seed), damage);
            let run = convert(&file);
            if run.status != Some(0) {
                run.fails_with("trees:");
                continue;
            }
            completed += 1;
            let named = skipped(&run);
            for (number, line) in lines.into_iter().enumerate() {
                let is_read = run
                    .text()
                    .lines()
                    .any(|words| words == format!("a{number} b{number}"));
                let is_named =
                    line.is_none_or(|line| named.iter().any(|span| span.contains(&line)));
                assert!(
                    is_read || is_named,
                    "tree {number} of\n{}{}",
                    String::from_utf8_lossy(&file),
                    run.stderr
                );
            }
        }
        assert!(completed > 0, "{layout:?}");
    }
}

#[test]
fn each_bad_tree_of_another_format_is_counted() {
    for (layout, [sound, damaged]) in OTHERS.into_iter().zip([
        ["#EOS", "EOS"],
        ["0=", "7="],
        ["idref=\"b", "idref=\"c"],
        ["\"1\" word", "\"5\" word"],
    ]) {
        for seed in 0..10 {
            let damage = |tree: &str, _: &mut Rng| tree.replacen(sound, damaged, 1).into_bytes();
            let (file, lines) = damaged_file(layout, &mut Rng::with_seed(seed), damage);
            let run = convert(&file);
            let read = run.ok().lines().count();
            assert_eq!(
                (read, read + skipped(&run).len()),
                (lines.iter().flatten().count(), TREE_COUNT)
            );
        }
    }
}

#[test]
fn trees_without_indentation_are_still_whole() {
    let tree = "(S\n(S (N a))\n(S (N b))\n(S (N c)))\n(S (N d)\n(S (N e)))\n";
    assert_eq!(filter("tree-convert --to tokens", tree), "a b c\nd e\n");
    let unclosed = "(S\n(NP (N a))\n(VP (V b))\n(S\n(NP (N c))\n(VP (V d)))\n";
    let run = convert(unclosed.as_bytes());
    assert_eq!(
        (run.ok().as_str(), &skipped(&run)[..]),
        ("c d\n", &[1..=3][..])
    );
}

#[test]
fn to_skip_everything_is_an_error() {
    convert(b"(S (N a)\n(S (N b)\n").fails_with("no tree is left; bad trees skipped: 2");
}
