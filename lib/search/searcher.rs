//! Runs the search on one input after another, within limits.
//!
//! If the exact search runs out of work or time before its first derivation, it is begun again
//! with overstated bounds. That makes it greedy: what it finds is a derivation, but not always the
//! best.

use std::borrow::Borrow;
use std::time::{Duration, Instant};

use clap::Args;
use fearless_simd::Level;
use serde::Serialize;

use super::agenda::Search;
use super::chart::{Inflation, Problem};
use super::extract::{Reading, extract};
use super::leaves::Leaves;
use super::limits::{DEFAULT_BUDGET, Limit, Meter};
use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::repr::Representation;

/// The attempts after the exact one. The approximation errs only on discontinuous rules, so the
/// first overstates only those.
const INFLATIONS: [Inflation; 2] = [
    Inflation {
        continuous: 1.0,
        discontinuous: 1.3,
    },
    Inflation {
        continuous: 2.0,
        discontinuous: 4.0,
    },
];

/// The budget of the exact attempt under `--fast`.
const FAST_BUDGET: u64 = 20_000;

#[derive(Args, Clone, Copy, Debug)]
pub(crate) struct SearchFlags {
    /// Give the exact search N units of work per sentence, the same on every machine
    ///
    /// A unit keeps at most 48 bytes. If they run out before the first derivation, a greedy search
    /// finds one, which is marked approximate and comes with a lower bound on the best cost. If
    /// they run out later, the sentence's last record is marked unfinished.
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
    /// same
    #[arg(long)]
    portable: bool,
}

impl Default for SearchFlags {
    fn default() -> Self {
        Self {
            budget: DEFAULT_BUDGET,
            fast: false,
            time_limit: None,
            portable: false,
        }
    }
}

impl SearchFlags {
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

    fn deadline(self) -> Option<Instant> {
        self.time_limit
            .and_then(|limit| Instant::now().checked_add(limit))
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

/// What one input has taken so far.
#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct Effort {
    chart_seconds: f64,
    search_seconds: f64,
    /// The items that were opened.
    items: u64,
    /// In the units of the budget.
    work: u64,
    /// In the chart, lane by lane.
    min_adds: u64,
    /// Of the chart.
    bytes: usize,
}

/// A derivation, and what is known of its rank.
pub(crate) struct Found {
    pub(crate) reading: Reading,
    /// `None` if it is proven to belong at its rank. Otherwise a lower bound on the best cost.
    pub(crate) lower_bound: Option<Cost>,
}

/// One thread's search. Keeps its memory from one input to the next.
pub(crate) struct Searcher<'r> {
    search: Search<'r>,
    flags: SearchFlags,
    level: Level,
}

impl<'r> Searcher<'r> {
    pub(crate) fn new(representation: &'r Representation, flags: SearchFlags) -> Self {
        let level = if flags.portable {
            Level::baseline()
        } else {
            Level::new()
        };
        Self {
            search: Search::new(representation),
            flags,
            level,
        }
    }

    pub(crate) fn representation(&self) -> &'r Representation {
        self.search.representation
    }

    /// The derivations of a lattice, best first. No work is done until one is asked for.
    pub(crate) fn derivations<L: Borrow<Lattice>>(&mut self, lattice: L) -> Derivations<'_, 'r, L> {
        Derivations {
            deadline: self.flags.deadline(),
            searcher: self,
            lattice,
            state: State::Fresh,
            lower_bound: None,
            effort: Effort::default(),
        }
    }
}

#[derive(PartialEq)]
enum State {
    Fresh,
    Running,
    Ended,
}

/// Ends after an error, or when there is proven to be no other derivation.
pub(crate) struct Derivations<'s, 'r, L> {
    searcher: &'s mut Searcher<'r>,
    lattice: L,
    state: State,
    deadline: Option<Instant>,
    lower_bound: Option<Cost>,
    effort: Effort,
}

impl<L: Borrow<Lattice>> Derivations<'_, '_, L> {
    pub(crate) fn lattice(&self) -> &Lattice {
        self.lattice.borrow()
    }

    pub(crate) fn effort(&self) -> Effort {
        self.effort
    }

    fn first(&mut self) -> Result<Option<Found>, Limit> {
        let (flags, search) = (self.searcher.flags, &mut self.searcher.search);
        let lattice = self.lattice.borrow();
        if lattice.obstacle().is_some() {
            return Ok(None);
        }
        let ample = flags.budget.max(DEFAULT_BUDGET);
        search.meter = Meter::new(ample, self.deadline);
        search.leaves = Leaves::new(lattice, &search.representation.steps, &mut search.meter)?;
        self.begin(Inflation::NONE, ample)?;
        let budget = if flags.fast {
            flags.budget.min(FAST_BUDGET)
        } else {
            flags.budget
        };
        let mut outcome = self.attempt(budget, self.halfway());
        let mut later_budget = flags.budget;
        for (inflation, is_last) in INFLATIONS.into_iter().zip([false, true]) {
            if outcome.is_ok() {
                break;
            }
            self.lower_bound
                .get_or_insert(self.searcher.search.proven_bound());
            self.begin(inflation, ample)?;
            outcome = self.attempt(
                ample,
                if is_last {
                    self.deadline
                } else {
                    self.halfway()
                },
            );
            later_budget = ample;
        }
        self.searcher
            .search
            .meter
            .allow(later_budget, self.deadline);
        outcome
    }

    fn halfway(&self) -> Option<Instant> {
        self.deadline
            .map(|deadline| deadline - deadline.saturating_duration_since(Instant::now()) / 2)
    }

    /// Fills the chart, and clears the forest.
    fn begin(&mut self, inflation: Inflation, budget: u64) -> Result<(), Limit> {
        let started = Instant::now();
        let Searcher { search, level, .. } = self.searcher;
        search.restart();
        search.meter = Meter::new(budget, self.deadline);
        let problem = Problem {
            representation: search.representation,
            leaves: &search.leaves,
            inflation,
            level: *level,
        };
        let outcome = search.chart.fill(problem, &mut search.meter);
        self.effort.chart_seconds += started.elapsed().as_secs_f64();
        self.effort.min_adds += search.chart.min_adds;
        self.effort.bytes = search.chart.bytes();
        outcome
    }

    fn attempt(&mut self, budget: u64, deadline: Option<Instant>) -> Result<Option<Found>, Limit> {
        self.searcher.search.meter = Meter::new(budget, deadline);
        self.advance()
    }

    fn advance(&mut self) -> Result<Option<Found>, Limit> {
        let search = &mut self.searcher.search;
        let (started, spent) = (Instant::now(), search.meter.spent());
        let outcome = search.advance().map(|goal| {
            let reading = extract(search, self.lattice.borrow(), goal?);
            let lower_bound = self.lower_bound.map(|bound| bound.min(reading.cost));
            Some(Found {
                reading,
                lower_bound,
            })
        });
        self.effort.search_seconds += started.elapsed().as_secs_f64();
        self.effort.items += std::mem::take(&mut search.opened);
        self.effort.work += search.meter.spent() - spent;
        outcome
    }
}

impl<L: Borrow<Lattice>> Iterator for Derivations<'_, '_, L> {
    type Item = Result<Found, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        let outcome = match self.state {
            State::Fresh => self.first(),
            State::Running => self.advance(),
            State::Ended => return None,
        };
        self.state = if let Ok(Some(_)) = outcome {
            State::Running
        } else {
            State::Ended
        };
        outcome.transpose()
    }
}
