//! The sections on how time and memory grow with the input.

use anyhow::{Context, Result};
use fastrand::Rng;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::bench::{Bench, Task};
use crate::table::{comparison, figure, listing, table};
use crate::trained::first_words;

const COPY_GRAMMAR: &str = include_str!("../grammars/copy.mcfg");
const COPY_LENGTHS: [usize; 6] = [32, 64, 128, 256, 512, 1000];
const CHART_LENGTHS: [usize; 3] = [60, 120, 180];
const BINARY_TREES: &str = "S(x y) -> S(x) S(y) [0.5]\nS(\"a\") [0.5]\n";
/// With this rule the costs have no common unit, so that the chart needs wide lanes.
const ODD_RULE: &str = "S(x \"b\") -> S(x) [0.3]\n";
const BINARY_TREE_LENGTH: usize = 4000;
const FACTOR: usize = 10;

pub fn tenfold(bench: &Bench) -> Result<String> {
    let sentences = bench
        .read("sentences")?
        .lines()
        .map(|line| format!("{line}\n"))
        .join("");
    bench.write("tenfold-sentences", &sentences.repeat(FACTOR))?;
    let parsing = bench.time([
        Task::new("the sentences", "cs-parse -j 1 rep.bin sentences"),
        Task::new("ten times over", "cs-parse -j 1 rep.bin tenfold-sentences"),
    ])?;
    let grammar = bench.prepare(bench.normalise())?;
    bench.write("grammar.jsonl", &grammar)?;
    bench.write("tenfold.jsonl", &union_of_copies(&grammar)?)?;
    let compile = |name| format!("mcfg-normalise {name}.jsonl | cs-extract > {name}.bin");
    let compiling = bench.time([
        Task::new("the grammar", compile("grammar")),
        Task::new("ten renamed copies of it", compile("tenfold")),
    ])?;
    let under_tenfold = bench.time([
        Task::parse("the grammar", "grammar.bin sentences"),
        Task::parse("ten renamed copies of it", "tenfold.bin sentences"),
    ])?;
    Ok(comparison("Ten times the sentences", &parsing)
        + &comparison("Ten times the grammar: compiling", &compiling)
        + &comparison("Ten times the grammar: parsing", &under_tenfold))
}

/// A canonical grammar of [`FACTOR`] copies of `grammar` that share only their terminals.
fn union_of_copies(grammar: &str) -> Result<String> {
    let records: Vec<Value> = grammar.lines().map(serde_json::from_str).try_collect()?;
    let (header, rules) = records.split_first().context("the grammar has no header")?;
    let renamed = |name: &Value, copy| format!("{copy}-{}", name.as_str().unwrap_or_default());
    let all_renamed = |names: &Value, copy| -> Vec<String> {
        names
            .as_array()
            .into_iter()
            .flatten()
            .map(|name| renamed(name, copy))
            .collect()
    };
    let mut new_header = header.clone();
    new_header["start"] = (0..FACTOR)
        .flat_map(|copy| all_renamed(&header["start"], copy))
        .collect();
    new_header["rules"] = json!(FACTOR * rules.len());
    let new_rules = (0..FACTOR).cartesian_product(rules).map(|(copy, rule)| {
        json!({
            "lhs": renamed(&rule["lhs"], copy),
            "rhs": all_renamed(&rule["rhs"], copy),
            "components": rule["components"],
            "weight": rule["weight"],
        })
    });
    Ok(format!("{new_header}\n{}\n", new_rules.format("\n")))
}

pub fn copy_language(bench: &Bench) -> Result<String> {
    bench.write("copy.mcfg", COPY_GRAMMAR)?;
    bench.prepare("mcfg-normalise copy.mcfg | cs-extract > copy.bin")?;
    let mut rng = Rng::with_seed(0);
    for length in COPY_LENGTHS {
        let half = (0..length / 2).map(|_| rng.char('a'..='b')).join(" ");
        bench.write(&format!("copy-{length}"), &format!("{half} {half}\n"))?;
    }
    let task = |length| {
        Task::parse(
            format!("{length} tokens"),
            &format!("copy.bin copy-{length}"),
        )
    };
    Ok(comparison(
        "The copy language",
        &bench.time(COPY_LENGTHS.map(task))?,
    ))
}

pub fn long_charts(bench: &Bench) -> Result<String> {
    bench.prepare("mcfg-induce data/alpino/train.export.gz | cs-extract > induced.bin")?;
    let mut tasks = Vec::new();
    for length in CHART_LENGTHS {
        bench.write(&format!("words-{length}"), &first_words(bench, length)?)?;
        let arguments = format!("induced.bin words-{length} --fast --budget 2500000");
        tasks.push(Task::parse(format!("{length} tokens"), &arguments).without_baseline());
    }
    let timings = bench.time(tasks)?;
    let rows = timings
        .iter()
        .flat_map(|timing| &timing.log.sentences)
        .map(|sentence| {
            let seconds = sentence.chart_seconds / f64::from(sentence.charts);
            let cube = (sentence.tokens as f64).powi(3);
            [
                sentence.tokens.to_string(),
                figure(seconds),
                figure(1e9 * seconds / cube),
            ]
        });
    let charts = table(
        "One chart under an induced grammar",
        ["tokens", "seconds", "nanoseconds over n³"],
        rows,
    );
    bench.write("trees.mcfg", BINARY_TREES)?;
    bench.write("odd-trees.mcfg", &format!("{BINARY_TREES}{ODD_RULE}"))?;
    bench.write("many-tokens", &"a ".repeat(BINARY_TREE_LENGTH))?;
    let mut tasks = Vec::new();
    for (name, weights) in [("trees", "one weight"), ("odd-trees", "two weights")] {
        bench.prepare(&format!(
            "mcfg-normalise {name}.mcfg | cs-extract > {name}.bin"
        ))?;
        let label = format!("{BINARY_TREE_LENGTH} tokens, {weights}");
        tasks.push(Task::parse(label, &format!("{name}.bin many-tokens")).without_baseline());
    }
    Ok(charts + &listing("All binary trees", &bench.time(tasks)?))
}
