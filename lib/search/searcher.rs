//! Runs the search on one input after another, within limits.
//!
//! If the exact search runs out of work or time before its first derivation, it is begun again
//! with overstated bounds. That makes it greedy: what it finds is a derivation, but not always the
//! best.

use std::borrow::Borrow;
use std::convert::Infallible;
use std::time::{Duration, Instant};

use fearless_simd::Level;
use serde::Serialize;

use super::agenda::Search;
use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::front::{Chart, Derivation, Inflation, Leaves, Problem, extract};
use crate::limits::{DEFAULT_BUDGET, Limit, Meter};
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

/// However small the budget, the vector kernel gets this much: enough for any ordinary sentence.
const LEAST_CHART_BUDGET: u64 = 200_000;

/// However small the budget, each greedy attempt gets this much, and so does a chart with cycles.
const LEAST_GREEDY_BUDGET: u64 = DEFAULT_BUDGET / 10;

/// The limits of the search on each input, and the instructions that it may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SearchOptions {
    /// In the units of a [`Meter`].
    pub(crate) budget: u64,
    /// Whether the exact attempt gets no more than [`FAST_BUDGET`].
    pub(crate) fast: bool,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) portable: bool,
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self {
            budget: DEFAULT_BUDGET,
            fast: false,
            time_limit: None,
            portable: false,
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

    fn deadline(self) -> Option<Instant> {
        self.time_limit
            .and_then(|limit| Instant::now().checked_add(limit))
    }
}

/// What one input has taken so far.
#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct Effort {
    chart_seconds: f64,
    search_seconds: f64,
    /// The items that were opened.
    items: u64,
    /// The work of the search, in the units of the budget.
    work: u64,
    /// The chart's min-adds, counted lane by lane.
    min_adds: u64,
    /// The size of the chart.
    bytes: usize,
}

/// A derivation, and what is known of its rank.
pub(crate) struct Found {
    pub(crate) derivation: Derivation,
    /// `None` if it is proven to belong at its rank. Otherwise a lower bound on the best cost.
    pub(crate) lower_bound: Option<Cost>,
}

/// One thread's search. Keeps its memory from one input to the next.
pub(crate) struct Searcher<'r> {
    search: Search<'r>,
    options: SearchOptions,
    level: Level,
}

impl<'r> Searcher<'r> {
    pub(crate) fn new(representation: &'r Representation, options: SearchOptions) -> Self {
        let level = if options.portable {
            Level::baseline()
        } else {
            Level::new()
        };
        Self {
            search: Search::new(representation),
            options,
            level,
        }
    }

    pub(crate) fn representation(&self) -> &'r Representation {
        self.search.representation
    }

    /// The derivations of a lattice, best first. No work is done until one is asked for.
    pub(crate) fn derivations<L: Borrow<Lattice>>(&mut self, lattice: L) -> Derivations<'_, 'r, L> {
        Derivations {
            deadline: self.options.deadline(),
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

    /// The leaves and the chart. They hold lower bounds as long as every derivation so far is exact.
    pub(crate) fn front(&self) -> (&Leaves, &Chart) {
        (&self.searcher.search.leaves, &self.searcher.search.chart)
    }

    fn first(&mut self) -> Result<Option<Found>, Limit> {
        let (options, search) = (self.searcher.options, &mut self.searcher.search);
        let lattice = self.lattice.borrow();
        if lattice.obstacle().is_some() {
            return Ok(None);
        }
        search.leaves = Leaves::default();
        search.meter = Meter::new(options.budget.max(DEFAULT_BUDGET), self.deadline);
        search.leaves = Leaves::new(lattice, search.representation, &mut search.meter)?;
        // The leaves keep their memory, so a search that may use the whole budget gets the less.
        let rest = options
            .budget
            .max(DEFAULT_BUDGET)
            .saturating_sub(search.meter.spent());
        let greedy_budget = options.budget.max(LEAST_GREEDY_BUDGET).min(rest);
        let options = SearchOptions {
            budget: options.budget.min(rest),
            ..options
        };
        self.begin(Inflation::NONE)?;
        let budget = if options.fast {
            options.budget.min(FAST_BUDGET)
        } else {
            options.budget
        };
        let mut outcome = self.attempt(budget, self.halfway());
        let mut later_budget = options.budget;
        for (inflation, is_last) in INFLATIONS.into_iter().zip([false, true]) {
            if outcome.is_ok() {
                break;
            }
            self.lower_bound
                .get_or_insert(self.searcher.search.proven_bound());
            self.begin(inflation)?;
            outcome = self.attempt(
                greedy_budget,
                if is_last {
                    self.deadline
                } else {
                    self.halfway()
                },
            );
            later_budget = greedy_budget;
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
    fn begin(&mut self, inflation: Inflation) -> Result<(), Limit> {
        let started = Instant::now();
        let Searcher {
            search,
            level,
            options,
        } = self.searcher;
        search.restart();
        let least = if search.leaves.acyclic {
            LEAST_CHART_BUDGET
        } else {
            LEAST_GREEDY_BUDGET
        };
        search.meter = Meter::new(options.budget.max(least), self.deadline);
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
            let edge_of = |node| Ok::<_, Infallible>(search.forest.edge_of(node));
            let lattice = self.lattice.borrow();
            let Ok(derivation) = extract(
                search.representation,
                lattice,
                &search.leaves,
                goal?,
                edge_of,
            );
            let lower_bound = self.lower_bound.map(|bound| bound.min(derivation.cost));
            Some(Found {
                derivation,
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
