//! Binary files that were changed, and whose checksums were then put right.

use std::ops::Range;

use fastrand::Rng;

use super::*;

const SENTENCES: &str = "owls and books\nbooks appeared about owls\n<any> appeared\n\n";

/// Has terminals inside longer rules, a rule of rank 3, a permutation, an empty rule and a cycle.
const GRAMMAR: &str = r#"
S(x y z) -> Split(x, z) V(y) [0.5]
S(y "and" x) -> Split(x, y) [0.2]
S(x y z) -> N(x) V(y) S(z) [0.1]
S(x) -> S(x) [0.1]
S(eps) [0.1]
Split(x, "about" y) -> N(x) N(y) [0.5]
Split(x, y) -> N(x) N(y) [0.5]
N("owls") [0.5]
N("books") [0.5]
V("appeared") [1]
"#;

/// Changes a number or two in `content`, and writes its checksum into the four bytes before it.
fn forge(valid: &[u8], content: Range<usize>, rng: &mut Rng) -> Vec<u8> {
    let mut bytes = valid.to_vec();
    for _ in 0..rng.usize(1..=2) {
        let place = rng.usize(content.start + 3..content.end - 3) / 4 * 4;
        let word: &mut [u8; 4] = bytes[place..].first_chunk_mut().unwrap();
        let old = u32::from_le_bytes(*word);
        let choices = [
            old.wrapping_add(1),
            old.wrapping_sub(1),
            old ^ 1 << rng.u8(..32),
            rng.u32(..20),
            u32::MAX,
            // As the upper half of a double, this makes an infinity or no number.
            0x7ff0_0000,
        ];
        *word = choices[rng.usize(..choices.len())].to_le_bytes();
    }
    let checksum = crc32fast::hash(&bytes[content.clone()]);
    bytes[content.start - 4..content.start].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

#[track_caller]
fn assert_answers_or_refuses(scratch: &Scratch, script: &str, seed: u64) {
    let run = scratch.pipe(script, SENTENCES);
    let has_refused = run.status == Some(1) && !run.stderr.is_empty();
    assert!(
        (run.status == Some(0) || has_refused) && !run.stderr.contains("panicked"),
        "seed {seed}: {run:?}"
    );
}

#[test]
fn no_forged_representation_ends_a_tool() {
    let scratch = compiled(GRAMMAR);
    let valid = std::fs::read(scratch.path("rep")).unwrap();
    let tools = "cat > input; limits='--budget 100000 -j 1'
        cs-parse rep input -k 3 --format jsonl --fallback $limits &&
        cs-parse rep input -k 3 --parser published --candidates 20 --membership sorted $limits &&
        cs-weigh rep input $limits && cs-inspect rep --format dot";
    let mut loaded = 0;
    for seed in 0..600 {
        scratch.write(
            "rep",
            forge(&valid, 29..valid.len(), &mut Rng::with_seed(seed)),
        );
        match mdyck::Representation::open(scratch.path("rep")) {
            Ok(_) => {
                assert_answers_or_refuses(&scratch, tools, seed);
                loaded += 1;
            }
            Err(error) => assert!(error.to_string().contains("make it again"), "{error}"),
        }
    }
    // What loads has had a cost, a spelling or some padding changed.
    assert!((20..200).contains(&loaded), "{loaded}");
}

#[test]
fn no_forged_automaton_ends_a_tool() {
    let scratch = compiled(GRAMMAR);
    let list = "enumerate-dyck rep --candidates 9 --budget 100000";
    for (make, take) in [
        (
            "filter-fsa rep",
            format!("intersect rep forged --depth 1 | {list}"),
        ),
        (
            PRODUCT,
            format!("{list} forged && {list} forged --multiple"),
        ),
        (PRODUCT, format!("{list} forged --enumerator a-star")),
        (PRODUCT, "cs-inspect forged --format dot".into()),
    ] {
        let valid = scratch.pipe(make, "owls and books").exits(0).stdout.clone();
        let frame_after = |end: usize| {
            let length = u32::from_le_bytes(*valid[end..].first_chunk().unwrap());
            end + 8..end + 8 + length as usize
        };
        let legend = frame_after(20);
        let frames = [frame_after(legend.end), legend];
        for seed in 0..50 {
            let is_legend = take.starts_with("cs-inspect") && seed % 2 == 0;
            let frame = frames[usize::from(is_legend)].clone();
            scratch.write("forged", forge(&valid, frame, &mut Rng::with_seed(seed)));
            assert_answers_or_refuses(&scratch, &take, seed);
        }
    }
}
