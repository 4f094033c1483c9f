//! Terminal sessions as documents show them: `$ command`, then its output.
//!
//! A command goes on after a line that ends in `\` or `|`, and through a here-document. In the
//! output, a line of three dots stands for any number of lines.

use crate::common::{Scratch, tools};

pub struct Step {
    pub command: String,
    /// Standard output and standard error, together.
    pub shown: Vec<String>,
}

/// The lines within the `console` fences of a Markdown text.
pub fn console_blocks(markdown: &str) -> String {
    let mut blocks = String::new();
    let mut indent = None;
    for line in markdown.lines() {
        match (line.trim(), indent) {
            ("```console", None) => indent = line.find('`'),
            ("```", _) => indent = None,
            (_, Some(indent)) => blocks += &format!("{}\n", line.get(indent..).unwrap_or_default()),
            _ => {}
        }
    }
    blocks
}

pub fn steps(transcript: &str) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for line in transcript.lines() {
        match (steps.last_mut(), line.strip_prefix("$ ")) {
            (Some(step), _) if is_unfinished(&step.command) => {
                step.command += &format!("\n{}", line.strip_prefix("> ").unwrap_or(line));
            }
            (_, Some(command)) => steps.push(Step {
                command: command.to_owned(),
                shown: Vec::new(),
            }),
            (Some(step), None) => step.shown.push(line.to_owned()),
            (None, None) => panic!("output without a command: {line}"),
        }
    }
    steps
}

fn is_unfinished(command: &str) -> bool {
    let terminator = command
        .split_once("<<")
        .filter(|(_, rest)| !rest.starts_with('<'));
    match terminator.and_then(|(_, rest)| rest.split_whitespace().next()) {
        Some(word) => command.lines().last() != Some(word.trim_matches(['\'', '"'])),
        None => command.ends_with(['\\', '|']),
    }
}

/// Runs the steps in order, beside a copy of the examples. A step may fail only if it shows a
/// tool's message.
pub fn assert_runs_as_shown(source: &str, steps: &[Step]) {
    let (scratch, tools) = (Scratch::with_examples(), tools());
    for Step { command, shown } in steps {
        let run = scratch.run(&format!("exec 2>&1\n{command}"));
        let (printed, shown) = (run.text(), shown.join("\n"));
        let may_fail = tools
            .iter()
            .any(|tool| shown.contains(&format!("{tool}: ")));
        assert!(
            (run.status == Some(0) || may_fail) && matches(&lines(&shown), &lines(&printed)),
            "{source}: `{command}` ended with {:?} and printed\n{printed}\nbut this is shown:\n{shown}",
            run.status,
        );
    }
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

#[test]
#[should_panic(expected = "but this is shown")]
fn a_wrong_output_is_noticed() {
    let markdown = "```console\n$ seq 4 |\n  cat\n1\n...\n3\n```\n";
    assert_runs_as_shown("a document", &steps(&console_blocks(markdown)));
}
