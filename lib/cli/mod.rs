//! What the tools share: flags, the ordered worker pool, progress, and the manual pages.

mod flags;
mod manual;
mod pool;
mod progress;
mod stats;

pub(crate) use crate::io::warn;
pub(crate) use flags::{EncodingFlag, Misuse, OutputFlag, ThreadsFlag};
pub(crate) use manual::write_manual;
pub(crate) use pool::{Pool, answer_each};
pub(crate) use progress::Progress;
pub(crate) use stats::{Stats, StatsFlag};
