//! Runs the search on one input after another, within limits.

use std::borrow::Borrow;
use std::convert::Infallible;
use std::time::Instant;

use super::agenda::Search;
use super::attempts::{Attempts, Memo, Outcome};
use super::bounds::Bounds;
use super::effort::Effort;
use super::forest::DerivationRef;
use super::options::SearchOptions;
use crate::automaton::Lattice;
use crate::cost::Cost;
use crate::derivation::Claim;
use crate::front::{Chart, Derivation, Lookahead, extract};
use crate::limits::{Deadline, Limit};
use crate::repr::Representation;

/// A derivation, and what is known of its rank.
pub(crate) struct Found {
    pub(crate) derivation: Derivation,
    pub(crate) claim: Claim,
}

/// One thread's search. Keeps its memory from one input to the next, and may move to another thread.
pub(crate) struct Searcher<'r> {
    search: Search<'r>,
    memo: Memo<'r>,
    /// They may be replaced between two inputs.
    pub(crate) options: SearchOptions,
}

impl<'r> Searcher<'r> {
    pub(crate) fn new(representation: &'r Representation, options: SearchOptions) -> Self {
        Self {
            search: Search::new(representation),
            memo: Memo::default(),
            options,
        }
    }

    pub(crate) fn representation(&self) -> &'r Representation {
        self.search.representation
    }

    /// The derivations of a lattice, best first. No work is done until one is asked for. The
    /// deadline takes the place of the options' own, so that the caller can start the clock.
    pub(crate) fn derivations<L: Borrow<Lattice>>(
        &mut self,
        lattice: L,
        deadline: &Deadline,
    ) -> Derivations<'_, 'r, L> {
        self.search.effort = Effort::default();
        Derivations {
            searcher: self,
            lattice,
            state: State::Fresh,
            deadline: deadline.clone(),
        }
    }
}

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
    deadline: Deadline,
}

impl<L: Borrow<Lattice>> Derivations<'_, '_, L> {
    pub(crate) fn lattice(&self) -> &Lattice {
        self.lattice.borrow()
    }

    /// Takes units of work from the search's budget.
    pub(super) fn spend(&mut self, units: usize) {
        self.searcher.search.meter.spend(units);
    }

    pub(crate) fn effort(&self) -> Effort {
        self.searcher.search.effort
    }

    /// The chart, and what has been read off it. It holds lower bounds as long as every derivation
    /// so far is exact. `None` if the search has done without one.
    pub(crate) fn front(&mut self) -> Option<(&Chart, &mut Lookahead)> {
        let search = &mut self.searcher.search;
        let has_chart = !matches!(search.bounds, Bounds::Listed(_));
        has_chart.then_some((&search.chart, &mut search.lookahead))
    }

    fn first(&mut self) -> Outcome {
        let attempts = Attempts {
            search: &mut self.searcher.search,
            memo: &mut self.searcher.memo,
            options: &self.searcher.options,
            lattice: self.lattice.borrow(),
            deadline: &self.deadline,
            fitted: None,
            proved: Cost(f64::MIN),
        };
        attempts.run()
    }

    /// Whether the derivations are proven to belong at their ranks. Known from the first one on.
    pub(super) fn is_exact(&self) -> bool {
        self.searcher.search.bounds.claim(Cost::INFINITE) == Claim::Exact
    }

    /// Finds the next derivation, and gives its cost as the search ranks it.
    pub(super) fn next_unread(&mut self) -> Option<Result<(Cost, DerivationRef), Limit>> {
        let outcome = match self.state {
            State::Ended => return None,
            _ if self.deadline.is_cancelled() => Err(Limit::Cancelled),
            State::Fresh if self.lattice().obstacle().is_some() => Ok(None),
            State::Fresh => self.first(),
            State::Running => self.searcher.search.advance(),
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
        let (search, lattice) = (&mut self.searcher.search, self.lattice.borrow());
        let (representation, leaves) = (search.representation, &search.leaves);
        let edge_of = |node| Ok::<_, Infallible>(search.forest.edge_of(node));
        let Ok(derivation) = extract(representation, lattice, leaves, goal, edge_of);
        search.effort.add_work(started, 0);
        let claim = search.bounds.claim(derivation.cost);
        Found { derivation, claim }
    }
}

impl<L: Borrow<Lattice>> Iterator for Derivations<'_, '_, L> {
    type Item = Result<Found, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_unread()?.map(|(_, goal)| self.read(goal)))
    }
}
