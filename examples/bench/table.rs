//! Markdown tables.

use itertools::Itertools;

use crate::bench::Timing;

/// A number with three significant digits, or all digits before the point.
pub fn figure(value: f64) -> String {
    let decimals = if value > 0.0 {
        (2.0 - value.log10().floor()).max(0.0)
    } else {
        0.0
    };
    format!("{value:.*}", decimals as usize)
}

/// A table under a heading.
pub fn table<const N: usize>(
    title: &str,
    columns: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let head = [
        columns.map(str::to_owned),
        columns.map(|_| "---".to_owned()),
    ];
    let line = |cells: [String; N]| {
        format!(
            "| {} |\n",
            cells
                .iter()
                .map(|cell| cell.replace('|', "\\|"))
                .join(" | ")
        )
    };
    format!(
        "## {title}\n\n{}\n",
        head.into_iter().chain(rows).map(line).join("")
    )
}

/// Timings of tasks that have nothing to do with each other.
pub fn listing(title: &str, timings: &[Timing]) -> String {
    let rows = timings.iter().map(|timing| {
        [
            timing.task.label.clone(),
            figure(timing.seconds),
            figure(timing.megabytes),
            timing.log.tally(),
            command(timing),
        ]
    });
    table(
        title,
        ["work", "seconds", "peak MB", "answers", "command"],
        rows,
    ) + &against_baseline(timings)
}

/// Timings, each also as a multiple of the first.
pub fn comparison(title: &str, timings: &[Timing]) -> String {
    let rows = timings.iter().map(|timing| {
        [
            timing.task.label.clone(),
            figure(timing.seconds),
            figure(timing.seconds / timings[0].seconds),
            figure(timing.megabytes),
            timing.log.tally(),
            command(timing),
        ]
    });
    let columns = [
        "work",
        "seconds",
        "times the first",
        "peak MB",
        "answers",
        "command",
    ];
    table(title, columns, rows) + &against_baseline(timings)
}

/// Nothing if there is no baseline.
pub fn against_baseline(timings: &[Timing]) -> String {
    let rows = timings.iter().filter_map(|timing| {
        let baseline = timing.baseline.as_ref()?;
        let output = if baseline.output == timing.output {
            "the same"
        } else {
            "differs"
        };
        Some([
            timing.task.label.clone(),
            figure(baseline.seconds),
            figure(baseline.seconds / timing.seconds),
            figure(baseline.megabytes),
            output.to_owned(),
        ])
    });
    let rows = rows.collect_vec();
    if rows.is_empty() {
        return String::new();
    }
    table(
        "The baseline on the same",
        ["work", "seconds", "times ours", "peak MB", "output"],
        rows,
    )
}

fn command(timing: &Timing) -> String {
    format!("`{}`", timing.task.line)
}
