//! What every tool promises: where it reads and writes, when it answers, and how it ends.

mod files;
mod streams;
mod terminal;

use crate::common::{Scratch, tools};

const GRAMMAR: &str = r#"
S(x y) -> Copy(x, y)
Copy("a" x, "a" y) -> Copy(x, y) [0.25]
Copy("a", "a") [0.5]
Copy("é", "é") [0.25]
"#;

const TREES: &str = "(S (VP (V 0=wakes) (P 2=up)) (N 1=Zoé))\n(S (N 0=Zoé) (V 1=sleeps))\n";

/// A tool with the arguments that it needs before its input.
struct Case {
    command: &'static str,
    /// A file that it reads.
    input: &'static str,
    /// The output of a stage that does not feed it.
    wrong_input: &'static str,
    /// A tool that the complaint about `wrong_input` must name.
    advice: &'static str,
}

const fn case(
    command: &'static str,
    input: &'static str,
    wrong_input: &'static str,
    advice: &'static str,
) -> Case {
    Case {
        command,
        input,
        wrong_input,
        advice,
    }
}

const CASES: [Case; 17] = [
    case(
        "check-mdyck rep.bin",
        "candidates",
        "products",
        "run enumerate-dyck",
    ),
    case("cs-extract", "grammar.jsonl", "rep.bin", "mcfg-normalise"),
    case("cs-inspect", "rep.bin", "grammar.jsonl", "cs-extract"),
    case("cs-parse rep.bin", "sentences", "filters", "intersect"),
    case("cs-weigh rep.bin", "sentences", "parses", "tree-convert"),
    case(
        "enumerate-dyck rep.bin",
        "products",
        "sentences",
        "filter-fsa",
    ),
    case(
        "filter-fsa rep.bin",
        "sentences",
        "candidates",
        "check-mdyck",
    ),
    case(
        "intersect rep.bin",
        "filters",
        "sentences",
        "run filter-fsa",
    ),
    case("mcfg-induce", "trees", "candidates", "run to-deriv"),
    case("mcfg-normalise", "grammar", "rep.bin", "cs-parse"),
    case(
        "mcfg-train --iterations 1 grammar.jsonl",
        "sentences",
        "filters",
        "intersect",
    ),
    case("span-score parser.bin", "sentences", "filters", "intersect"),
    case(
        "span-train --epochs 1 --hidden 16",
        "trees",
        "candidates",
        "run to-deriv",
    ),
    case(
        "to-deriv rep.bin",
        "checked",
        "products",
        "run enumerate-dyck",
    ),
    case(
        "tree-convert --to export",
        "trees",
        "checked",
        "run to-deriv",
    ),
    case("tree-draw", "trees", "candidates", "run to-deriv"),
    case("tree-eval trees", "trees", "candidates", "run to-deriv"),
];

impl Case {
    fn tool(&self) -> &'static str {
        self.command.split(' ').next().unwrap()
    }
}

/// A folder with the input of every tool.
fn workshop() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("grammar", GRAMMAR)
        .write("trees", TREES)
        .write("sentences", "a é a é\na\n\na a\n");
    let prepare = r#"set -e
        mcfg-normalise grammar > grammar.jsonl
        cs-extract grammar.jsonl > rep.bin
        cp "$REPOSITORY"/tests/stored/parser-1/parser.bin .
        filter-fsa rep.bin sentences > filters
        intersect rep.bin filters > products
        enumerate-dyck rep.bin products > candidates
        check-mdyck rep.bin candidates > checked
        to-deriv rep.bin checked --format jsonl > parses"#;
    scratch.run(prepare).exits(0);
    scratch
}

#[test]
fn the_cases_cover_every_tool() {
    assert_eq!(tools(), CASES.map(|case| case.tool()));
}

#[test]
fn a_tool_knows_its_version_and_refuses_bad_usage() {
    let scratch = Scratch::new();
    for tool in tools() {
        let version = format!("{tool} {}\n", env!("CARGO_PKG_VERSION"));
        assert_eq!(scratch.run(&format!("{tool} --version")).ok(), version);
        let run = scratch.run(&format!("{tool} --no-such-flag"));
        assert!(run.exits(2).stderr.contains("--no-such-flag") && run.stdout.is_empty());
    }
    for flags in ["-j 0", "--encoding klingon"] {
        scratch.run(&format!("cs-parse rep.bin {flags}")).exits(2);
    }
}

#[test]
fn another_stages_output_is_named_with_the_tool_to_run() {
    let scratch = workshop();
    for case in CASES {
        let run = scratch.run(&format!("cat {} | {} -", case.wrong_input, case.command));
        run.fails_with(&format!("{}: <stdin>", case.tool()))
            .fails_with(case.advice);
    }
    for case in CASES
        .iter()
        .filter(|case| case.command.ends_with("rep.bin"))
    {
        let run = scratch.run(&format!("{} grammar.jsonl {}", case.tool(), case.input));
        run.fails_with("canonical grammar")
            .fails_with("run cs-extract");
    }
}
