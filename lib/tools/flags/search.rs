//! The flags that limit a search.

use std::time::Duration;

use clap::Args;

use crate::ParseOptions;
use crate::limits::DEFAULT_BUDGET;

#[derive(Args, Clone, Copy, Debug)]
pub(crate) struct SearchFlags {
    /// Give the exact search N units of work per sentence, the same on every machine
    ///
    /// A unit keeps at most 48 bytes. Each filling of the chart, and the exhaustive engine that is
    /// tried where the search is slow, get at most as many. The search gets them anew if it begins
    /// again with better bounds. If they run out before the first derivation, a greedy search finds
    /// one, which is marked approximate and comes with a lower bound on the best cost. If they run
    /// out later, the sentence's last record is marked unfinished.
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET)]
    budget: u64,

    /// Turn to the greedy search as soon as a sentence proves hard
    #[arg(long)]
    fast: bool,

    /// Stop searching a sentence after SECONDS, and turn to the greedy search halfway
    ///
    /// With this flag, the output depends on the machine and its load.
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,

    /// Use only the instructions that every processor of this architecture has; the output is the
    /// same. A trained parser's network is not affected
    #[arg(long)]
    portable: bool,
}

impl SearchFlags {
    pub(crate) fn options(self) -> ParseOptions {
        ParseOptions {
            budget: self.budget,
            fast: self.fast,
            time_limit: self.time_limit,
            portable: self.portable,
            ..ParseOptions::default()
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or("expected a number above 0, such as 2.5")
}
