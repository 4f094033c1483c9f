//! The progress bar of a long run, and its closing count by status.

use std::fmt::Write;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};
use itertools::Itertools;

use super::diagnostic::{report, show_progress};
use super::output::results_go_to_terminal;
use crate::io::Input;

/// How long a run goes on before it gets a bar.
const PATIENCE: Duration = Duration::from_secs(1);
/// From how many items on a run ends with a count, however quick it was.
const MANY: u64 = 100;

/// Counts finished items by status.
pub(crate) struct Progress {
    /// What is counted, in the plural.
    unit: &'static str,
    /// The files whose lines are the items.
    lines_of: Option<Vec<PathBuf>>,
    counts: IndexMap<&'static str, u64>,
    started: Instant,
    may_draw: bool,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(crate) fn new(unit: &'static str) -> Self {
        Self {
            unit,
            lines_of: None,
            counts: IndexMap::new(),
            started: Instant::now(),
            may_draw: io::stderr().is_terminal(),
            bar: None,
        }
    }

    /// Says that each line of `paths`, or of standard input if there are none, is one item. The
    /// bar then shows the time left, if they are regular files.
    pub(crate) fn of_lines_in(mut self, paths: &[PathBuf]) -> Self {
        self.lines_of = Some(paths.to_vec());
        self
    }

    /// Counts one item.
    pub(crate) fn count(&mut self, status: &'static str) {
        *self.counts.entry(status).or_default() += 1;
        if let Some(bar) = &self.bar {
            bar.inc(1);
        } else if self.may_draw && self.started.elapsed() >= PATIENCE {
            self.may_draw = false;
            // Results that scroll by on the terminal are progress enough.
            self.bar = (!results_go_to_terminal()).then(|| self.draw());
        }
    }

    /// Ends a long run with a line such as `714 sentences in 9.8 s: 712 exact, 2 none`.
    pub(crate) fn finish(mut self) {
        let bar = self.bar.take().inspect(ProgressBar::finish_and_clear);
        let (done, unit) = (self.done(), self.unit);
        if bar.is_some() || done >= MANY {
            let seconds = self.started.elapsed().as_secs_f64();
            let tally = |(status, count)| format!("{count} {status}");
            let counts = self.counts.iter().map(tally).join(", ");
            report(format_args!("{done} {unit} in {seconds:.1} s: {counts}"));
        }
    }

    fn done(&self) -> u64 {
        self.counts.values().sum()
    }

    fn total(&self) -> Option<u64> {
        let total = match self.lines_of.as_deref()? {
            [] => Input::count_lines(None),
            paths => paths.iter().map(|it| Input::count_lines(Some(it))).sum(),
        };
        total.filter(|&total| total >= self.done())
    }

    fn draw(&self) -> ProgressBar {
        let total = self.total();
        let template = match total {
            Some(_) => "{wide_bar} {human_pos}/{human_len} {msg}, {rate}, {time_left} left",
            None => "{spinner} {human_pos} {msg}, {rate}, {elapsed} so far",
        };
        let style = ProgressStyle::with_template(template)
            .expect("the template is valid")
            .with_key("rate", write_rate)
            .with_key("time_left", write_time_left);
        let bar = total
            .map_or_else(ProgressBar::no_length, ProgressBar::new)
            .with_style(style)
            .with_message(self.unit)
            .with_elapsed(self.started.elapsed())
            .with_position(self.done());
        show_progress(&bar);
        bar
    }
}

/// Items a second, over the whole run. The bar's own estimate would take those that were done
/// before it appeared for the work of an instant.
fn rate(state: &ProgressState) -> f64 {
    state.pos() as f64 / state.elapsed().as_secs_f64()
}

fn write_rate(state: &ProgressState, text: &mut dyn Write) {
    write!(text, "{:.1}/s", rate(state)).unwrap_or_default();
}

fn write_time_left(state: &ProgressState, text: &mut dyn Write) {
    let items = state.len().unwrap_or(0).saturating_sub(state.pos());
    let time = Duration::try_from_secs_f64(items as f64 / rate(state)).unwrap_or_default();
    write!(text, "{:#}", HumanDuration(time)).unwrap_or_default();
}

impl Drop for Progress {
    /// Takes the bar of a failed run off the screen.
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
