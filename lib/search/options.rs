//! The limits of the search on each input, and the instructions that it may use.

use std::time::{Duration, Instant};

use fearless_simd::Level;

use crate::limits::{DEFAULT_BUDGET, Meter};

#[derive(Clone, Copy, Debug)]
pub(crate) struct SearchOptions {
    /// In the units of a [`Meter`].
    pub(crate) budget: u64,
    /// Whether the exact search gives up as soon as an input proves hard.
    pub(crate) fast: bool,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) portable: bool,
    /// Whether a greedy search follows where the exact one finds nothing within its limits.
    pub(crate) greedy: bool,
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self {
            budget: DEFAULT_BUDGET,
            fast: false,
            time_limit: None,
            portable: false,
            greedy: true,
        }
    }
}

impl SearchOptions {
    pub(crate) fn with_budget(budget: u64) -> Self {
        Self {
            budget,
            ..Self::default()
        }
    }

    /// A meter for one sentence, from now on.
    pub(crate) fn meter(self) -> Meter {
        Meter::new(self.budget, self.deadline())
    }

    pub(crate) fn level(self) -> Level {
        if self.portable {
            Level::baseline()
        } else {
            Level::new()
        }
    }

    pub(super) fn deadline(self) -> Option<Instant> {
        self.time_limit
            .and_then(|limit| Instant::now().checked_add(limit))
    }
}
