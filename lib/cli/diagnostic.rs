//! Standard error: messages under the tool's name, kept clear of the progress bar.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{LazyLock, OnceLock};

use indicatif::ProgressBar;

use crate::io::escape_within_layout;
use crate::warnings::Warnings;

static TOOL: OnceLock<String> = OnceLock::new();
static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();
static WARNINGS: LazyLock<Warnings> =
    LazyLock::new(|| Warnings::to(|message| report(format_args!("warning: {message}"))));

/// Sets the name that every message starts with.
pub(crate) fn name_tool(name: &str) {
    TOOL.get_or_init(|| name.to_owned());
}

/// Makes later messages appear above `bar`.
pub(super) fn show_progress(bar: &ProgressBar) {
    PROGRESS.get_or_init(|| bar.clone());
}

/// Writes `tool: message`.
pub(crate) fn report(message: impl Display) {
    let tool = TOOL.get().map_or("mdyck", String::as_str);
    let line = format!("{tool}: {}\n", escape_within_layout(&message.to_string()));
    // One write, so that the stages of a pipeline do not mix their lines. If it fails, there is
    // nowhere left to say so.
    let write = || drop(io::stderr().write_all(line.as_bytes()));
    match PROGRESS.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// The one handle of a run. It writes `tool: warning: message`.
pub(crate) fn warnings() -> Warnings {
    WARNINGS.clone()
}
