//! Runs the search on one input after another, within limits.
//!
//! Where the chart's bounds prove loose, the search begins again with [fitted](super::refit) or
//! [perfect](super::perfect) ones. If it runs out of work or time before its first derivation, it is begun again
//! with overstated bounds. That makes it greedy: what it finds is a derivation, but not always the
//! best.

use std::borrow::Borrow;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::agenda::{Progress, Search};
use super::forest::DerivationRef;
use super::options::SearchOptions;
use super::perfect::{FIRST_PAUSE, Pause, PerfectBounds};
use super::refit::{Fits, Refit};
use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::engine::BestCosts;
use crate::front::{Bodies, Chart, Derivation, Inflation, Leaves, Problem, Whole, extract};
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

/// A fit of the cost split may take this many times the work that the search has had, and is made
/// only if the budget is that large.
const FIT_ALLOWANCE: u64 = 4;

/// The budget of the exact attempt under `--fast`.
const FAST_BUDGET: u64 = 20_000;

/// However small the budget, the vector kernel gets this much: enough for any ordinary sentence.
const LEAST_CHART_BUDGET: u64 = 200_000;

/// However small the budget, each greedy attempt gets this much, and so does a chart with cycles.
const LEAST_GREEDY_BUDGET: u64 = DEFAULT_BUDGET / 10;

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
    /// How often the chart was filled: once, and again for each fit of the cost split and
    /// for each greedy attempt.
    charts: u32,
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
    pub(crate) options: SearchOptions,
    /// The work of the engine's whole table, by the number of states and whether they are acyclic.
    estimates: FxHashMap<(usize, bool), Option<u64>>,
    /// Made when the first input needs it, and then `Some(None)` if the grammar allows no fit.
    refit: Option<Option<Refit<'r>>>,
}

impl<'r> Searcher<'r> {
    pub(crate) fn new(representation: &'r Representation, options: SearchOptions) -> Self {
        Self {
            search: Search::new(representation),
            estimates: FxHashMap::default(),
            refit: None,
            options,
        }
    }

    pub(crate) fn representation(&self) -> &'r Representation {
        self.search.representation
    }

    fn engine_estimate(&mut self) -> Option<u64> {
        let Search {
            representation,
            leaves,
            ..
        } = &self.search;
        let known = self.estimates.entry((leaves.state_count, leaves.acyclic));
        *known.or_insert_with(|| BestCosts::estimate(representation, leaves))
    }

    /// The derivations of a lattice, best first. No work is done until one is asked for.
    pub(crate) fn derivations<L: Borrow<Lattice>>(&mut self, lattice: L) -> Derivations<'_, 'r, L> {
        Derivations {
            deadline: self.options.deadline(),
            searcher: self,
            lattice,
            state: State::Fresh,
            lower_bound: None,
            proved: Cost(f64::MIN),
            fitted: None,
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
    /// What the searches that were begun anew had proved of the best cost.
    proved: Cost,
    /// The cost of each link, once the cost split has been fitted to this input.
    fitted: Option<Vec<Cost>>,
    effort: Effort,
}

impl<'r, L: Borrow<Lattice>> Derivations<'_, 'r, L> {
    pub(crate) fn lattice(&self) -> &Lattice {
        self.lattice.borrow()
    }

    /// Gives the search this deadline, instead of a time limit of its own.
    pub(super) fn until(self, deadline: Option<Instant>) -> Self {
        Self { deadline, ..self }
    }

    pub(crate) fn effort(&self) -> Effort {
        self.effort
    }

    /// The chart, and what has been read off it. It holds lower bounds as long as every derivation
    /// so far is exact.
    pub(crate) fn front(&mut self) -> (&Chart, &mut Bodies) {
        let search = &mut self.searcher.search;
        (&search.chart, &mut search.lookahead.bodies)
    }

    fn first(&mut self) -> Result<Option<DerivationRef>, Limit> {
        let options = self.searcher.options;
        let search = &mut self.searcher.search;
        let lattice = self.lattice.borrow();
        if lattice.obstacle().is_some() {
            return Ok(None);
        }
        let ample = options.budget.max(DEFAULT_BUDGET);
        search.restart();
        search.leaves = Arc::default();
        search.meter = Meter::new(ample, self.deadline);
        search.leaves = Leaves::new(lattice, search.representation, &mut search.meter)?.into();
        // The leaves keep their memory, which so is not there for the search.
        let rest = ample.saturating_sub(search.meter.spent());
        let mut budget = options.budget.min(rest);
        self.begin(Inflation::NONE, self.deadline)?;
        let deadline = if options.greedy {
            self.halfway()
        } else {
            self.deadline
        };
        let exact_budget = if options.fast {
            budget.min(FAST_BUDGET)
        } else {
            budget
        };
        let mut outcome = self.attempt(exact_budget, deadline, true);
        for (inflation, is_last) in INFLATIONS.into_iter().zip([false, true]) {
            if outcome.is_ok() || !options.greedy {
                break;
            }
            self.lower_bound
                .get_or_insert(self.searcher.search.proven_bound().max(self.proved));
            self.begin(inflation, self.deadline)?;
            budget = options.budget.max(LEAST_GREEDY_BUDGET).min(rest);
            let deadline = if is_last {
                self.deadline
            } else {
                self.halfway()
            };
            // A greedy search can be slower than the engine, which `fast` has not yet let try.
            outcome = self.attempt(budget, deadline, options.fast && !is_last);
        }
        self.searcher.search.meter.allow(budget, self.deadline);
        outcome
    }

    /// The first derivation by the chart's bounds, or else the best one by the engine's. The
    /// first attempt, which is the exact one, may fit the cost split to the input.
    fn attempt(
        &mut self,
        budget: u64,
        deadline: Option<Instant>,
        tries_engine: bool,
    ) -> Result<Option<DerivationRef>, Limit> {
        let search = &mut self.searcher.search;
        search.meter = Meter::new(budget, deadline);
        let mut fits = match self.lower_bound.is_none() && search.leaves.acyclic {
            true => Fits::new(search.representation, &search.chart),
            false => Fits::NONE,
        };
        let mut engine_pause = if tries_engine { FIRST_PAUSE } else { u64::MAX };
        loop {
            if let Progress::Done(goal) = self.advance_until(engine_pause.min(fits.next))? {
                return Ok(goal);
            }
            let search = &self.searcher.search;
            let spent = search.meter.spent();
            if search.has_tight_bounds() {
                engine_pause = engine_pause.max(2 * spent);
                fits.next = fits.next.max(2 * spent);
            } else if spent < engine_pause {
                self.refit(&mut fits, budget, deadline)?;
                engine_pause -= spent - self.searcher.search.meter.spent();
            } else {
                let pause = Pause::after(spent, budget, self.searcher.engine_estimate());
                engine_pause = pause.next;
                // If the engine fails, the search goes on, and sees for itself whether time is up.
                let mut meter = Meter::new(pause.allowance, deadline);
                let Ok(bounds) = self.perfect_bounds(&mut meter) else {
                    continue;
                };
                let Some(bounds) = bounds else {
                    return Ok(None);
                };
                if self.lower_bound.take().is_some() {
                    self.begin(Inflation::NONE, self.deadline)?;
                }
                meter.allow(budget, deadline);
                self.searcher.search.restart_with(bounds, meter);
                return self.advance();
            }
        }
    }

    /// `None` if the input has no derivation.
    fn perfect_bounds(&mut self, meter: &mut Meter) -> Result<Option<PerfectBounds<'r>>, Limit> {
        let started = Instant::now();
        let Searcher {
            search, options, ..
        } = self.searcher;
        let lattice = self.lattice.borrow();
        let bounds = PerfectBounds::new(
            search.representation,
            lattice,
            &search.leaves,
            options.level(),
            meter,
        );
        self.effort.search_seconds += started.elapsed().as_secs_f64();
        self.effort.work += meter.spent();
        bounds
    }

    /// Fits the cost split to the input, and begins the search anew with its whole budget. If the
    /// grammar allows no fit, or the budget or the time is too short for one, the search goes on.
    fn refit(
        &mut self,
        fits: &mut Fits,
        budget: u64,
        deadline: Option<Instant>,
    ) -> Result<(), Limit> {
        let allowance = FIT_ALLOWANCE * self.searcher.search.meter.spent();
        let meter = &mut Meter::new(allowance, deadline);
        let started = Instant::now();
        let earlier = self.fitted.clone();
        let before = (allowance <= budget).then(|| self.fit(meter)).flatten();
        self.effort.search_seconds += started.elapsed().as_secs_f64();
        self.effort.work += meter.spent();
        let Some(before) = before else {
            *fits = Fits::NONE;
            return Ok(());
        };
        self.proved = self.proved.max(self.searcher.search.proven_bound());
        let filled = self.begin(Inflation::NONE, deadline).ok();
        let search = &mut self.searcher.search;
        search.meter.renew();
        let now = filled.and_then(|()| search.chart.whole(search.representation, &search.leaves));
        if let Some(now) = now.filter(|now| now.total >= before.total) {
            fits.note(now.total - before.total, self.proved - before.total);
            return Ok(());
        }
        // The new chart is past a limit, or its bound is worse.
        self.fitted = earlier;
        *fits = Fits::NONE;
        self.begin(Inflation::NONE, deadline)
    }

    /// Changes `fitted`, and gives the whole input's cell from before. `None` if no fit was made.
    fn fit(&mut self, meter: &mut Meter) -> Option<Whole> {
        let Searcher { search, refit, .. } = self.searcher;
        let representation = search.representation;
        let whole = search.chart.whole(representation, &search.leaves)?;
        let refit = refit
            .get_or_insert_with(|| Refit::new(representation))
            .as_mut()?;
        let costs = self
            .fitted
            .get_or_insert_with(|| representation.approximation.link_costs());
        let wholes = search.chart.wholes(representation, &search.leaves);
        refit.improve(costs, &search.chart, wholes, meter).ok()?;
        Some(whole)
    }

    fn halfway(&self) -> Option<Instant> {
        self.deadline
            .map(|deadline| deadline - deadline.saturating_duration_since(Instant::now()) / 2)
    }

    /// Fills the chart, and clears the forest.
    fn begin(&mut self, inflation: Inflation, deadline: Option<Instant>) -> Result<(), Limit> {
        let started = Instant::now();
        let Searcher {
            search, options, ..
        } = self.searcher;
        search.restart();
        let least = if search.leaves.acyclic {
            LEAST_CHART_BUDGET
        } else {
            LEAST_GREEDY_BUDGET
        };
        let mut meter = Meter::new(options.budget.max(least), deadline);
        let problem = Problem {
            representation: search.representation,
            leaves: &search.leaves,
            fitted: self.fitted.as_deref(),
            inflation,
            level: options.level(),
        };
        let outcome = search.chart.fill(problem, &mut meter);
        self.effort.chart_seconds += started.elapsed().as_secs_f64();
        self.effort.min_adds += search.chart.min_adds;
        self.effort.charts += 1;
        self.effort.bytes = search.chart.bytes();
        outcome
    }

    fn advance(&mut self) -> Result<Option<DerivationRef>, Limit> {
        loop {
            if let Progress::Done(goal) = self.advance_until(u64::MAX)? {
                return Ok(goal);
            }
        }
    }

    fn advance_until(&mut self, pause: u64) -> Result<Progress, Limit> {
        let started = Instant::now();
        let search = &mut self.searcher.search;
        let spent = search.meter.spent();
        let outcome = search.advance(pause);
        self.effort.search_seconds += started.elapsed().as_secs_f64();
        self.effort.items += std::mem::take(&mut search.opened);
        self.effort.work += search.meter.spent() - spent;
        outcome
    }

    /// Whether the derivations are proven to belong at their ranks. Known from the first one on.
    pub(super) fn is_exact(&self) -> bool {
        self.lower_bound.is_none()
    }

    /// Finds the next derivation, and gives its cost as the search ranks it.
    pub(super) fn next_unread(&mut self) -> Option<Result<(Cost, DerivationRef), Limit>> {
        let outcome = match self.state {
            State::Fresh => self.first(),
            State::Running => self.advance(),
            State::Ended => return None,
        };
        self.state = match outcome {
            Ok(Some(_)) => State::Running,
            Ok(None) | Err(_) => State::Ended,
        };
        let forest = &self.searcher.search.forest;
        let with_cost = |goal: DerivationRef| (forest[goal.item].found[goal.rank as usize].0, goal);
        Some(outcome.transpose()?.map(with_cost))
    }

    pub(super) fn read(&mut self, goal: DerivationRef) -> Found {
        let started = Instant::now();
        let Search {
            representation,
            leaves,
            forest,
            ..
        } = &self.searcher.search;
        let edge_of = |node| Ok::<_, Infallible>(forest.edge_of(node));
        let Ok(derivation) = extract(representation, self.lattice.borrow(), leaves, goal, edge_of);
        self.effort.search_seconds += started.elapsed().as_secs_f64();
        Found {
            lower_bound: self.lower_bound.map(|bound| bound.min(derivation.cost)),
            derivation,
        }
    }
}

impl<L: Borrow<Lattice>> Iterator for Derivations<'_, '_, L> {
    type Item = Result<Found, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_unread()?.map(|(_, goal)| self.read(goal)))
    }
}
