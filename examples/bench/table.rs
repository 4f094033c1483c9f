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
        let Timing {
            task,
            seconds,
            megabytes,
            log,
        } = timing;
        [
            task.label.clone(),
            figure(*seconds),
            figure(*megabytes),
            log.tally(),
            command(timing),
        ]
    });
    table(
        title,
        ["work", "seconds", "peak MB", "answers", "command"],
        rows,
    )
}

/// Timings, each also as a multiple of the first.
pub fn comparison(title: &str, timings: &[Timing]) -> String {
    let rows = timings.iter().map(|timing| {
        let Timing {
            task,
            seconds,
            megabytes,
            log,
        } = timing;
        let ratio = figure(seconds / timings[0].seconds);
        [
            task.label.clone(),
            figure(*seconds),
            ratio,
            figure(*megabytes),
            log.tally(),
            command(timing),
        ]
    });
    table(
        title,
        [
            "work",
            "seconds",
            "times the first",
            "peak MB",
            "answers",
            "command",
        ],
        rows,
    )
}

fn command(timing: &Timing) -> String {
    format!("`{}`", timing.task.line)
}
