//! What the tools share: flags, output and messages, progress, manual pages.

mod diagnostic;
mod flags;
mod manual;
mod output;
mod progress;
mod stats;

pub(crate) use diagnostic::{name_tool, report, warnings};
pub(crate) use flags::{EncodingFlag, OutputFlag, ThreadsFlag};
pub(crate) use manual::write_manual;
pub(crate) use output::{Output, pipe_was_closed, results_go_to_terminal};
pub(crate) use progress::Progress;
pub(crate) use stats::{Stats, StatsFlag};
