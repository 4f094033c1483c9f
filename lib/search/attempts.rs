//! The way to an input's first derivation, which settles the [`Bounds`] for all later ones.
//!
//! An input that forbids the spans that it does not list needs no chart, if those prove few.
//! Otherwise the exact attempt begins on the chart's bounds. Where they prove loose, it begins again on
//! [fitted](super::refit) or [perfect](super::perfect) ones. If it runs out of work or time, up to
//! two greedy attempts follow, on overstated bounds.

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::agenda::{Progress, Search};
use super::bounds::Bounds;
use super::forest::DerivationRef;
use super::options::SearchOptions;
use super::perfect::{FIRST_PAUSE, Pause, PerfectBounds};
use super::refit::{Refit, first_fit, has_helped};
use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::engine::estimate;
use crate::front::{Inflation, Leaves, Problem, Whole};
use crate::limits::{DEFAULT_BUDGET, Deadline, Limit, Meter};

/// The approximation errs only on discontinuous rules, so the first greedy attempt overstates only
/// those.
const MILD: Inflation = Inflation {
    continuous: 1.0,
    discontinuous: 1.3,
};
const STRONG: Inflation = Inflation {
    continuous: 2.0,
    discontinuous: 4.0,
};

/// A fit of the cost split may take this many times the work that the search has had, and is made
/// only if the budget is that large.
const FIT_ALLOWANCE: u64 = 4;

/// The budget of the exact attempt under `--fast`.
const FAST_BUDGET: u64 = 20_000;

/// However small the budget, the vector kernel gets this much: enough for any ordinary sentence.
const LEAST_CHART_BUDGET: u64 = 200_000;

/// However small the budget, each greedy attempt gets this much, and so does a chart with cycles.
const LEAST_GREEDY_BUDGET: u64 = DEFAULT_BUDGET / 10;

/// The work at which a pause is due that never comes.
const NEVER: u64 = u64::MAX;

/// The goal's next derivation, or `None` if it has no more.
pub(super) type Outcome = Result<Option<DerivationRef>, Limit>;

/// What has been worked out of a grammar, each part when an input first needed it.
#[derive(Default)]
pub(super) struct Memo<'r> {
    /// The work of the engine's whole table, by the number of states and whether they are acyclic.
    estimates: FxHashMap<(usize, bool), Option<u64>>,
    /// `Some(None)` if the grammar allows no fit.
    refit: Option<Option<Refit<'r>>>,
}

pub(super) struct Attempts<'a, 'r> {
    pub(super) search: &'a mut Search<'r>,
    pub(super) memo: &'a mut Memo<'r>,
    pub(super) options: &'a SearchOptions,
    pub(super) lattice: &'a Lattice,
    pub(super) deadline: &'a Deadline,
    /// The cost of each link, once the cost split has been fitted to this input.
    pub(super) fitted: Option<Vec<Cost>>,
    /// What the searches that were given up had proved of the best cost.
    pub(super) proved: Cost,
}

impl<'r> Attempts<'_, 'r> {
    /// Finds the first derivation, and leaves the search ready for the next.
    pub(super) fn run(mut self) -> Outcome {
        let room = self.make_leaves()?;
        let mut budget = self.options.budget.min(room);
        if self.search.leaves.are_listed()
            && let outcome @ (Ok(_) | Err(Limit::Cancelled)) = self.listed(room)
        {
            self.search.meter.allow(budget, self.deadline);
            return outcome;
        }
        self.begin(Bounds::Chart, self.deadline)?;
        let mut outcome = self.exact(budget);
        if self.goes_on(outcome) {
            budget = self.options.budget.max(LEAST_GREEDY_BUDGET).min(room);
            self.overstate(MILD)?;
            // A greedy search can be slower than the engine, which `fast` has not yet let try.
            let engine_due = if self.options.fast {
                FIRST_PAUSE
            } else {
                NEVER
            };
            outcome = self.attempt(budget, &self.deadline.halfway(), NEVER, engine_due);
        }
        if self.goes_on(outcome) {
            self.overstate(STRONG)?;
            outcome = self.attempt(budget, self.deadline, NEVER, NEVER);
        }
        self.search.meter.allow(budget, self.deadline);
        outcome
    }

    /// Gives the units that are left for the search beside the memory of the leaves.
    fn make_leaves(&mut self) -> Result<u64, Limit> {
        let search = &mut *self.search;
        search.restart(Bounds::Chart);
        search.leaves = Arc::default();
        let ample = self.options.budget.max(DEFAULT_BUDGET);
        let meter = &mut Meter::new(ample, self.deadline);
        search.leaves = Leaves::new(self.lattice, search.representation, meter)?.into();
        Ok(ample.saturating_sub(meter.spent()))
    }

    /// It takes the place of the chart, and so gets at least the budget of one.
    fn listed(&mut self, room: u64) -> Outcome {
        let budget = self.options.budget.max(LEAST_CHART_BUDGET).min(room);
        let mut meter = Meter::new(budget, &self.exact_deadline());
        let Some(bounds) = self.perfect_bounds(true, &mut meter)? else {
            return Ok(None);
        };
        self.search.restart(Bounds::Listed(bounds));
        self.search.meter = meter;
        self.search.advance()
    }

    /// Leaves time for the greedy attempts, if there are to be any.
    fn exact_deadline(&self) -> Deadline {
        match self.options.greedy {
            true => self.deadline.halfway(),
            false => self.deadline.clone(),
        }
    }

    fn exact(&mut self, budget: u64) -> Outcome {
        let budget = budget.min(if self.options.fast {
            FAST_BUDGET
        } else {
            budget
        });
        let fit_due = match self.search.leaves.acyclic {
            true => first_fit(self.search.representation, &self.search.chart),
            false => NEVER,
        };
        self.attempt(budget, &self.exact_deadline(), fit_due, FIRST_PAUSE)
    }

    /// Whether a greedy attempt follows.
    fn goes_on(&self, outcome: Outcome) -> bool {
        self.options.greedy && outcome.is_err_and(|limit| limit != Limit::Cancelled)
    }

    fn overstate(&mut self, inflation: Inflation) -> Result<(), Limit> {
        self.keep_proof();
        let bounds = Bounds::Overstated {
            inflation,
            lower_bound: self.proved,
        };
        self.begin(bounds, self.deadline)
    }

    /// Is called before a search is given up. One on overstated bounds has proved nothing.
    fn keep_proof(&mut self) {
        if let Bounds::Chart | Bounds::Perfect(_) = self.search.bounds {
            self.proved = self.proved.max(self.search.proven_bound());
        }
    }

    /// Searches, and pauses for a fit and for a try of the engine when its work reaches their dues.
    fn attempt(
        &mut self,
        budget: u64,
        deadline: &Deadline,
        mut fit_due: u64,
        mut engine_due: u64,
    ) -> Outcome {
        self.search.meter = Meter::new(budget, deadline);
        loop {
            if let Progress::Done(goal) = self.search.advance_until(engine_due.min(fit_due))? {
                return Ok(goal);
            }
            let spent = self.search.meter.spent();
            if self.search.has_tight_bounds() {
                engine_due = engine_due.max(2 * spent);
                fit_due = fit_due.max(2 * spent);
            } else if spent < engine_due {
                let is_worth_another = self.refit(budget, deadline)?;
                fit_due = if is_worth_another { 2 * fit_due } else { NEVER };
                // A search that has begun anew counts from zero again.
                engine_due -= spent - self.search.meter.spent();
            } else {
                let pause = Pause::after(spent, budget, self.engine_estimate());
                engine_due = pause.next;
                let mut meter = Meter::new(pause.allowance, deadline);
                match self.perfect_bounds(false, &mut meter) {
                    Ok(Some(bounds)) => {
                        meter.allow(budget, deadline);
                        return self.finish_on(bounds, meter);
                    }
                    Ok(None) => return Ok(None),
                    Err(Limit::Cancelled) => return Err(Limit::Cancelled),
                    // The search goes on, and sees for itself whether time is up.
                    Err(_) => {}
                }
            }
        }
    }

    /// Begins the search anew on these bounds, and fills their chart.
    fn begin(&mut self, bounds: Bounds<'r>, deadline: &Deadline) -> Result<(), Limit> {
        let started = Instant::now();
        let search = &mut *self.search;
        search.restart(bounds);
        let least = match search.leaves.acyclic {
            true => LEAST_CHART_BUDGET,
            false => LEAST_GREEDY_BUDGET,
        };
        let mut meter = Meter::new(self.options.budget.max(least), deadline);
        let problem = Problem {
            representation: search.representation,
            leaves: &search.leaves,
            fitted: self.fitted.as_deref(),
            inflation: search.bounds.inflation(),
            level: self.options.level(),
        };
        let outcome = search.chart.fill(problem, &mut meter);
        search.effort.add_chart(started, &search.chart);
        outcome
    }

    fn engine_estimate(&mut self) -> Option<u64> {
        let leaves = &self.search.leaves;
        let key = (leaves.state_count, leaves.acyclic);
        let new = || estimate(self.search.representation, leaves);
        *self.memo.estimates.entry(key).or_insert_with(new)
    }

    /// `None` if the input has no derivation.
    fn perfect_bounds(
        &mut self,
        sparse: bool,
        meter: &mut Meter,
    ) -> Result<Option<PerfectBounds<'r>>, Limit> {
        let started = Instant::now();
        let (representation, leaves) = (self.search.representation, &self.search.leaves);
        let level = self.options.level();
        let bounds = PerfectBounds::new(representation, self.lattice, leaves, level, sparse, meter);
        self.search.effort.add_work(started, meter.spent());
        bounds
    }

    /// `meter` has paid for the memory of the bounds.
    fn finish_on(&mut self, bounds: PerfectBounds<'r>, meter: Meter) -> Outcome {
        if let Bounds::Overstated { .. } = self.search.bounds {
            self.begin(Bounds::Chart, self.deadline)?;
        }
        self.search.restart(Bounds::Perfect(bounds));
        self.search.meter = meter;
        self.search.advance()
    }

    /// Fits the cost split to the input, begins the search anew with its whole budget, and says
    /// whether that has helped. If the grammar allows no fit, or the budget or the time is too
    /// short for one, the search goes on.
    fn refit(&mut self, budget: u64, deadline: &Deadline) -> Result<bool, Limit> {
        let started = Instant::now();
        let allowance = FIT_ALLOWANCE * self.search.meter.spent();
        let meter = &mut Meter::new(allowance, deadline);
        let earlier = self.fitted.clone();
        let before = (allowance <= budget).then(|| self.fit(meter)).flatten();
        self.search.effort.add_work(started, meter.spent());
        let Some(before) = before else {
            return Ok(false);
        };
        self.keep_proof();
        let filled = self.begin(Bounds::Chart, deadline).ok();
        self.search.meter.renew();
        let now = filled.and_then(|()| self.whole());
        if let Some(now) = now.filter(|now| now.total >= before.total) {
            return Ok(has_helped(
                now.total - before.total,
                self.proved - before.total,
            ));
        }
        // The new chart is past a limit, or its bound is worse.
        self.fitted = earlier;
        self.begin(Bounds::Chart, deadline).map(|()| false)
    }

    /// Changes `fitted`, and gives the whole input's cell from before. `None` if no fit was made.
    fn fit(&mut self, meter: &mut Meter) -> Option<Whole> {
        let whole = self.whole()?;
        let (representation, chart) = (self.search.representation, &self.search.chart);
        let new = || Refit::new(representation);
        let refit = self.memo.refit.get_or_insert_with(new).as_mut()?;
        let stored = || representation.approximation.link_costs();
        let costs = self.fitted.get_or_insert_with(stored);
        let wholes = chart.wholes(representation, &self.search.leaves);
        refit.improve(costs, chart, wholes, meter).ok()?;
        Some(whole)
    }

    fn whole(&self) -> Option<Whole> {
        let search = &*self.search;
        search.chart.whole(search.representation, &search.leaves)
    }
}
