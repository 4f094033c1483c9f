//! The words of a product, best first and lazily.
//!
//! [`runs`] lists all of them by A*. The other enumerators first turn the product into a
//! [`reduct`] grammar for its Dyck words. [`cyk`] or [`agenda`] finds the best cost of each triple of
//! that grammar, and [`best`] unfolds the words from there. [`multiple`] hands the work to the exact
//! search.

mod agenda;
mod best;
mod binarised;
mod buckets;
mod cell_costs;
mod chart;
mod closure;
mod cyk;
mod driver;
mod list;
mod multiple;
mod offers;
mod reduct;
mod roles;
mod runs;
mod states;

use std::cell::OnceCell;

use anyhow::Result;

use self::best::BestWords;
pub(crate) use self::driver::{Algorithm, DEFAULT_CANDIDATES, EnumerationOptions, Want, exceeds};
use self::driver::{Consumer, Driver, Stop};
use self::reduct::Reduct;
use super::candidate::Candidate;
use crate::derivation::Ending;
use crate::dyck::fragment::{Automaton, Fragments};
use crate::limits::Limit;
use crate::search::{SearchOptions, Searcher};

/// How an enumeration went.
pub(crate) struct Listing {
    pub(crate) count: u64,
    pub(crate) ending: Ending,
}

/// One thread's enumerator. Keeps its memory from one product to the next.
pub(crate) struct Enumerator<'r> {
    pub(super) fragments: &'r Fragments<'r>,
    options: EnumerationOptions,
    /// Its options hold for all algorithms.
    pub(crate) searcher: Searcher<'r>,
    bodies: OnceCell<binarised::BinarisedBodies>,
    chart: chart::Memory,
    spare: list::SpareLists,
}

impl<'r> Enumerator<'r> {
    pub(crate) fn new(
        fragments: &'r Fragments,
        options: EnumerationOptions,
        search: SearchOptions,
    ) -> Self {
        Self {
            fragments,
            options,
            searcher: Searcher::new(fragments.representation, search),
            bodies: OnceCell::new(),
            chart: Default::default(),
            spare: Default::default(),
        }
    }

    pub(crate) fn list(
        &mut self,
        product: &Automaton,
        want: Want,
        consumer: &mut Consumer,
    ) -> Result<Listing> {
        let (fragments, options) = (self.fragments, self.options);
        let mut driver = Driver {
            product,
            fragments,
            consumer,
            want,
            options,
            meter: self.searcher.options.meter(),
            count: 0,
        };
        let ending = match options.algorithm {
            _ if product.finals.is_empty() => Ok(driver.exhausted()),
            _ if options.multiple => multiple::list(&mut driver, &mut self.searcher),
            Algorithm::AStar => driver.drive(&mut runs::Runs::new(product, fragments, options)),
            Algorithm::Cyk | Algorithm::Agenda => self.list_dyck_words(&mut driver),
        };
        // A limit that is reached before the first word ends the list like any other.
        let ending = ending.or_else(|error| error.downcast().map(Stop::Limit).map(Stop::ending))?;
        let count = driver.count;
        Ok(Listing { count, ending })
    }

    fn list_dyck_words(&mut self, driver: &mut Driver) -> Result<Ending> {
        let (beam, meter) = (self.options.beam, &mut driver.meter);
        let reduct = Reduct::new(driver.product, self.fragments, &self.bodies, meter)?;
        if self.options.algorithm == Algorithm::Cyk && reduct.is_centred() {
            let level = self.searcher.options.level();
            let chart = cyk::fill(&reduct, beam, level, &mut self.chart, meter)?;
            driver.drive(&mut BestWords::new(&reduct, &chart, &mut self.spare))
        } else {
            let drawn = agenda::Drawn::find(&reduct, beam, meter)?;
            driver.drive(&mut BestWords::new(&reduct, &drawn, &mut self.spare))
        }
    }

    /// The fewest and then the cheapest Dyck words of components that cover a sentence's product
    /// from left to right, with `None` for each token that is left over.
    pub(super) fn pieces(&mut self, product: &Automaton) -> Result<Vec<Option<Candidate>>, Limit> {
        let meter = &mut self.searcher.options.meter();
        let reduct = Reduct::new(product, self.fragments, &self.bodies, meter)?;
        let level = self.searcher.options.level();
        let chart = cyk::fill(&reduct, self.options.beam, level, &mut self.chart, meter)?;
        let mut words = BestWords::new(&reduct, &chart, &mut self.spare);
        let spell = |piece: Option<_>| piece.map(|triple| words.best_of(triple, meter)).transpose();
        chart.cover().into_iter().map(spell).collect()
    }
}
