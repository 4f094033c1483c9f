//! The limits of the search on each input, and the instructions that it may use.

use std::time::Duration;

use fearless_simd::Level;

use crate::limits::{Cancel, DEFAULT_BUDGET, Deadline, Meter};

#[derive(Clone, Debug)]
pub(crate) struct SearchOptions {
    /// In the units of a [`Meter`].
    pub(crate) budget: u64,
    /// Whether the exact search gives up as soon as an input proves hard.
    pub(crate) fast: bool,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) cancel: Option<Cancel>,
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
            cancel: None,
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
    pub(crate) fn meter(&self) -> Meter {
        Meter::new(self.budget, &self.deadline())
    }

    pub(crate) fn level(&self) -> Level {
        if self.portable {
            Level::baseline()
        } else {
            Level::new()
        }
    }

    /// Starts the clock for one sentence.
    pub(crate) fn deadline(&self) -> Deadline {
        Deadline::new(self.time_limit, self.cancel.clone())
    }
}
