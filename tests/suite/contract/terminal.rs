//! What does and does not reach a terminal. `script` provides one.

use super::workshop;
use crate::common::{Run, Scratch};

fn on_terminal(scratch: &Scratch, line: &str) -> Run {
    scratch
        .write("line", line)
        .run("TERM=xterm script --quiet --return --command 'bash line' /dev/null")
}

#[test]
#[cfg_attr(not(has_tools), ignore = "needs MDYCK_TOOLS")]
fn binary_output_does_not() {
    let scratch = workshop();
    for line in [
        "cs-extract grammar.jsonl",
        "span-train --epochs 1 --hidden 16 trees",
        "filter-fsa rep.bin sentences",
        "intersect rep.bin filters",
    ] {
        let run = on_terminal(&scratch, line);
        let is_binary = run.stdout.contains(&0) || run.text().contains("mdyck automaton");
        let is_refused = run.status == Some(1) && run.text().contains("terminal");
        let is_json = run.status == Some(0) && run.text().starts_with('{');
        assert!(
            !is_binary && (is_refused || is_json),
            "{line}: {}",
            run.text()
        );
    }
}

#[test]
#[cfg_attr(not(has_tools), ignore = "needs MDYCK_TOOLS")]
fn control_characters_do_not() {
    let scratch = workshop();
    scratch
        .write("odd", "a\x1b[2J\u{9b}\x7f\n")
        .write("odd-tree", "(S (A\x07 0=a\x1b[2J\u{9b}))\n");
    for line in [
        "cs-parse rep.bin odd",
        "cs-parse rep.bin odd --format jsonl",
        "cs-parse rep.bin odd --format export",
        "mcfg-normalise odd",
        "tree-convert odd-tree --to tokens",
        "tree-draw odd-tree",
    ] {
        let shown = on_terminal(&scratch, line)
            .text()
            .replace(['\t', '\r', '\n'], "");
        assert!(
            shown.contains("[2J") && !shown.contains(char::is_control),
            "{line}: {shown:?}"
        );
    }
}

#[test]
#[cfg_attr(not(has_tools), ignore = "needs MDYCK_TOOLS")]
fn a_slow_run_shows_its_progress() {
    let slow_input =
        "{ echo a a; until test -s out; do sleep 0.1; done; sleep 1.2; yes a a | head -n 9; }";
    let line = format!("stty cols 80 rows 24; {slow_input} | cs-parse rep.bin > out");
    let shown = on_terminal(&workshop(), &line).ok();
    assert!(
        shown.contains("/s, ") && shown.contains("s: 10 exact"),
        "{shown:?}"
    );
}
