//! `tree-convert`, `mcfg-induce`, `tree-eval` and `tree-draw`.

mod accounting;
mod alpino;
mod continuous;
mod dialects;
mod draw;
mod eval;
mod faults;
mod files;
mod formats;
mod induce;
mod pairing;
mod samples;
mod transforms;

use crate::common::Scratch;

/// What a command line prints for `input`.
#[track_caller]
fn filter(script: &str, input: &str) -> String {
    Scratch::new().pipe(script, input).ok()
}

/// What a command line that succeeds prints for `input`, if it gives a warning that holds `phrase`.
#[track_caller]
fn filter_with_warning(script: &str, input: &str, phrase: &str) -> String {
    let run = Scratch::new().pipe(script, input);
    assert!(run.stderr.contains(phrase), "{script}: {}", run.stderr);
    run.ok()
}

/// Compares trees in discbracket notation, but for where an empty phrase stands among its siblings.
#[track_caller]
fn assert_same_trees(found: &str, expected: &str) {
    let parts = |tree: &str| (tree.replace(" (E)", ""), tree.matches(" (E)").count());
    assert_eq!(found.lines().count(), expected.lines().count());
    for (found, expected) in found.lines().zip(expected.lines()) {
        assert_eq!(parts(found), parts(expected));
    }
}
