//! The sections on the trained parser.

use anyhow::{Context, Result};
use itertools::Itertools;

use crate::bench::{Bench, Task};
use crate::table::{comparison, listing, table};

const TRAIN: &str = "span-train data/alpino/train.export.gz -o $PARSER";

/// The lengths of a sentence as a novel might have it, and of a text without line breaks.
const LONG: [usize; 2] = [150, 1000];

/// One run only, since it takes minutes.
pub fn training(bench: &Bench) -> Result<String> {
    let task = Task::new("the defaults, on all cores", TRAIN);
    let mut timing = bench.run(&task)?;
    if bench.settings.baseline.is_some() {
        timing.baseline = Some(bench.run(&task.by_baseline())?.into());
    }
    Ok(listing("Training a parser", &[timing]))
}

/// Takes the parsers in the working folder, which the section `training` makes anew.
pub fn parsing(bench: &Bench) -> Result<String> {
    for train in for_each_version(bench, Task::new("", TRAIN)) {
        if !bench.path(train.parser()).exists() {
            bench.run(&train)?;
        }
    }
    bench.prepare("mcfg-induce data/alpino/train.export.gz | cs-extract > induced.bin")?;
    let mut tasks = vec![
        Task::parse("the trained parser", "$PARSER all-words"),
        Task::new("its scorer alone", "span-score -j 1 $PARSER all-words"),
        Task::parse("ten different trees", "$PARSER all-words -k 10"),
        Task::new("ten samples", "cs-parse -j 1 $PARSER all-words --sample 10").without_baseline(),
        Task::new(
            "posteriors and entropy",
            "cs-weigh -j 1 $PARSER all-words --posteriors --entropy",
        )
        .without_baseline(),
        Task::parse("the grammar from `mcfg-induce`", "induced.bin all-words"),
    ];
    for length in LONG {
        bench.write(&format!("{length}-words"), &first_words(bench, length)?)?;
        let label = format!("one line of {length} tokens");
        tasks.push(Task::parse(label, &format!("$PARSER {length}-words")).without_baseline());
    }
    Ok(comparison("All test sentences, from words", &bench.time(tasks)?) + &accuracy(bench)?)
}

fn accuracy(bench: &Bench) -> Result<String> {
    let score =
        "cs-parse $PARSER all-words --format export | tree-eval data/alpino/test.export --json";
    let row = |task: Task| {
        bench.run(&task)?;
        let scores: serde_json::Value = serde_json::from_str(&bench.read("stdout")?)?;
        let f1 = scores["f1"].as_f64().context("tree-eval gave no F1")?;
        let megabytes = bench.path(task.parser()).metadata()?.len() as f64 / 1e6;
        anyhow::Ok([
            task.parser().into(),
            format!("{f1:.2}"),
            format!("{megabytes:.1}"),
        ])
    };
    let rows: Vec<_> = for_each_version(bench, Task::new("", score))
        .map(row)
        .try_collect()?;
    Ok(table("Accuracy", ["parser", "F1", "MB"], rows))
}

/// The task, and the same by the baseline if there is one.
fn for_each_version(bench: &Bench, task: Task) -> impl Iterator<Item = Task> {
    let baseline = bench.settings.baseline.as_ref().map(|_| task.by_baseline());
    [task].into_iter().chain(baseline)
}

/// Writes the test sentences to `all-words`, and gives their first words as one sentence.
pub fn first_words(bench: &Bench, count: usize) -> Result<String> {
    bench.prepare("tree-convert data/alpino/test.export --to tokens > all-words")?;
    Ok(bench
        .read("all-words")?
        .split_whitespace()
        .take(count)
        .join(" "))
}
