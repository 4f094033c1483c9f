//! What may end a search early, and the meter that watches for it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The most tokens in a sentence. A lattice may have one state more.
pub(crate) const LONGEST_SENTENCE: usize = 5_000;

/// The most bytes in one chart.
pub(crate) const LARGEST_CHART: usize = 768 << 20;

/// The default budget. Its units keep at most 1.2 GB, so with the largest chart a thread stays under
/// 2 GB.
pub(crate) const DEFAULT_BUDGET: u64 = 25_000_000;

/// The most memory that a unit of work keeps, roughly.
const BYTES_PER_UNIT: u64 = 48;

/// How many look-ups in the chart make a unit of work.
const LOOKUPS_PER_UNIT: u64 = 32;

/// How many units of work pass between two looks at the deadline.
const UNITS_PER_GLANCE: u64 = 4096;

/// The limit that ended a search before it had found or ruled out the next derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The sentence has too many tokens.
    Length,
    /// The input, with its wildcards spelled out, or its chart would take too much memory.
    Memory,
    /// The budget of work ran out.
    Work,
    /// The time for this sentence ran out.
    Time,
    /// The work was called off through its [`Cancel`].
    Cancelled,
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length => write!(
                formatter,
                "length limit: more than {LONGEST_SENTENCE} tokens"
            ),
            Self::Memory => {
                write!(
                    formatter,
                    "memory limit: the input has too many arcs, or its chart needs more than {} MiB",
                    LARGEST_CHART >> 20
                )
            }
            Self::Work => write!(formatter, "work limit: the budget ran out (see --budget)"),
            Self::Time => write!(formatter, "time limit: the time ran out (see --time-limit)"),
            Self::Cancelled => write!(formatter, "the work was cancelled"),
        }
    }
}

impl std::error::Error for Limit {}

/// Calls work off from another thread. All clones of one are the same signal.
///
/// Work that was given it ends with [`Limit::Cancelled`] within a fraction of a second.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A signal that has not been given.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives the signal. It cannot be taken back.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the signal has been given.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// When work must end, however little of it has been done.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deadline {
    instant: Option<Instant>,
    cancel: Option<Cancel>,
}

impl Deadline {
    pub(crate) const NONE: &Self = &Self {
        instant: None,
        cancel: None,
    };

    /// Starts the clock.
    pub(crate) fn new(time_limit: Option<Duration>, cancel: Option<Cancel>) -> Self {
        let instant = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { instant, cancel }
    }

    /// The same with half of the time that is left.
    pub(crate) fn halfway(&self) -> Self {
        let half = |end: Instant| end.saturating_duration_since(Instant::now()) / 2;
        Self::new(self.instant.map(half), self.cancel.clone())
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(Cancel::is_cancelled)
    }

    /// Once it fails, it fails every time.
    pub(crate) fn check(&self) -> Result<(), Limit> {
        match self.instant {
            _ if self.is_cancelled() => Err(Limit::Cancelled),
            Some(end) if Instant::now() >= end => Err(Limit::Time),
            _ => Ok(()),
        }
    }
}

/// Counts work, which is the same on every machine, and now and then looks at the deadline.
#[derive(Default)]
pub(crate) struct Meter {
    /// The work so far. It is counted in look-ups, and so are `budget` and `next_check`.
    spent: u64,
    budget: u64,
    next_check: u64,
    pub(crate) deadline: Deadline,
}

impl Meter {
    pub(crate) fn new(budget: u64, deadline: &Deadline) -> Self {
        let mut meter = Self::default();
        meter.allow(budget, deadline);
        meter
    }

    /// Sets new limits. What has been spent stays spent.
    pub(crate) fn allow(&mut self, budget: u64, deadline: &Deadline) {
        self.budget = budget.saturating_mul(LOOKUPS_PER_UNIT);
        self.deadline = deadline.clone();
        self.next_check = 0;
    }

    /// Gives the whole budget back. The deadline stays.
    pub(crate) fn renew(&mut self) {
        self.spent = 0;
        self.next_check = 0;
    }

    #[inline]
    pub(crate) fn spend(&mut self, units: usize) {
        self.spent += units as u64 * LOOKUPS_PER_UNIT;
    }

    #[inline]
    pub(crate) fn look_up(&mut self, count: usize) {
        self.spent += count as u64;
    }

    /// Pays for memory that is kept.
    #[inline]
    pub(crate) fn keep(&mut self, bytes: usize) {
        self.spent += bytes as u64 * LOOKUPS_PER_UNIT / BYTES_PER_UNIT;
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent / LOOKUPS_PER_UNIT
    }

    pub(crate) fn left(&self) -> u64 {
        self.budget.saturating_sub(self.spent) / LOOKUPS_PER_UNIT
    }

    /// Once it fails, it fails every time.
    #[inline]
    pub(crate) fn check(&mut self) -> Result<(), Limit> {
        if self.spent <= self.next_check {
            return Ok(());
        }
        if self.spent > self.budget {
            return Err(Limit::Work);
        }
        self.deadline.check()?;
        self.next_check = self
            .budget
            .min(self.spent + UNITS_PER_GLANCE * LOOKUPS_PER_UNIT);
        Ok(())
    }
}
