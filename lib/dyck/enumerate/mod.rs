//! The words of a product, best first and lazily.
//!
//! [`runs`] lists all of them by A*. The other enumerators first turn the product into a
//! [`reduct`] grammar for its Dyck words. [`cyk`] or [`agenda`] finds the best cost of each item of
//! that grammar, and [`best`] unfolds the words from there. [`multiple`] hands the work to the exact
//! search.

mod agenda;
mod best;
mod cyk;
mod flags;
mod multiple;
mod reduct;
mod runs;
mod split;

use std::ops::ControlFlow;

use anyhow::Result;

use self::best::BestWords;
use self::flags::Algorithm;
pub(crate) use self::flags::EnumerationFlags;
use self::reduct::Reduct;
use super::candidate::{Candidate, Ending};
use crate::cli::Misuse;
use crate::cost::Cost;
use crate::dyck::fragment::{Automaton, Fragments, HarmfulLoops, NodeId};
use crate::limits::{Limit, Meter};
use crate::search::{SearchOptions, Searcher};

/// The brackets of a word beyond this many count as work, so that ever longer words come to an end.
const FREE_BRACKETS: usize = 1000;

/// The relative difference up to which two sums of costs count as equal.
const TOLERANCE: f64 = 1e-9;

/// Whether `cost` is worse than `other` by more than rounding explains.
pub(super) fn exceeds(cost: Cost, other: Cost) -> bool {
    cost.0 > other.0 * (1.0 + TOLERANCE) + f64::EPSILON
}

/// Takes candidates as they are found.
pub(crate) trait Consumer {
    /// If not, words that are plainly no multiple Dyck words are counted but not handed over.
    fn wants_inconsistent(&self) -> bool;

    fn take(&mut self, candidate: Candidate) -> Result<ControlFlow<()>>;
}

/// Why an enumerator cannot go on.
enum Stop {
    Limit(Limit),
    Beam,
    Threshold,
    /// With its description.
    HarmfulLoop(String),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// An enumeration under way.
trait Words {
    /// Moves on to the next word, and gives its cost.
    fn advance(&mut self, meter: &mut Meter) -> Result<Option<Cost>, Stop>;

    /// False only if the current word is no multiple Dyck word.
    fn may_be_consistent(&self) -> bool {
        true
    }

    /// The current word, without a lower bound.
    fn spell(&self) -> Candidate;

    /// What any word that has been passed over costs at least.
    fn hidden(&self) -> Cost;
}

/// How an enumeration went.
pub(crate) struct Listing {
    pub(crate) count: u64,
    pub(crate) ending: Ending,
}

/// One thread's enumerator. Keeps its memory from one product to the next.
pub(crate) struct Enumerator<'r> {
    fragments: &'r Fragments<'r>,
    flags: EnumerationFlags,
    search: SearchOptions,
    threshold: Cost,
    searcher: Option<Searcher<'r>>,
    chart: Vec<Cost>,
}

impl<'r> Enumerator<'r> {
    pub(crate) fn new(
        fragments: &'r Fragments<'r>,
        flags: EnumerationFlags,
        search: SearchOptions,
    ) -> Result<Self, Misuse> {
        let threshold = flags.threshold(fragments.rules.weights())?;
        Ok(Self {
            threshold,
            ..Self::without_threshold(fragments, flags, search)
        })
    }

    pub(super) fn without_threshold(
        fragments: &'r Fragments<'r>,
        flags: EnumerationFlags,
        search: SearchOptions,
    ) -> Self {
        Self {
            fragments,
            flags,
            search,
            threshold: Cost::INFINITE,
            searcher: None,
            chart: Vec::new(),
        }
    }

    /// Another with the same settings, for another thread.
    pub(crate) fn fork(&self) -> Self {
        Self {
            searcher: None,
            chart: Vec::new(),
            ..*self
        }
    }

    pub(crate) fn list(
        &mut self,
        product: &Automaton,
        consumer: &mut dyn Consumer,
    ) -> Result<Listing> {
        let Self {
            fragments,
            flags,
            search,
            threshold,
            ..
        } = *self;
        let mut driver = Driver {
            product,
            fragments,
            consumer,
            most: flags.candidates.get(),
            threshold,
            meter: search.meter(),
            count: 0,
        };
        let ending = match flags.enumerator {
            _ if product.finals.is_empty() => driver.exhausted(),
            _ if flags.multiple => {
                let searcher = self
                    .searcher
                    .get_or_insert_with(|| Searcher::new(fragments.representation, search));
                multiple::list(&mut driver, searcher, search)?
            }
            Algorithm::AStar => driver.drive(&mut runs::Runs::new(
                product,
                fragments,
                flags.beam(),
                threshold,
            ))?,
            Algorithm::Cyk | Algorithm::Agenda => self.list_dyck_words(&mut driver)?,
        };
        Ok(Listing {
            count: driver.count,
            ending,
        })
    }

    fn list_dyck_words(&mut self, driver: &mut Driver) -> Result<Ending> {
        let reduct = match Reduct::new(driver.product, self.fragments, &mut driver.meter) {
            Ok(reduct) => reduct,
            Err(limit) => return Ok(driver.stopped(limit.into())),
        };
        let (beam, meter) = (self.flags.beam(), &mut driver.meter);
        if self.flags.enumerator == Algorithm::Cyk && reduct.is_centred() {
            match cyk::Chart::fill(&reduct, beam, &mut self.chart, meter) {
                Ok(chart) => driver.drive(&mut BestWords::new(&reduct, &chart)),
                Err(limit) => Ok(driver.stopped(limit.into())),
            }
        } else {
            match agenda::Items::find(&reduct, beam, meter) {
                Ok(items) => driver.drive(&mut BestWords::new(&reduct, &items)),
                Err(limit) => Ok(driver.stopped(limit.into())),
            }
        }
    }

    /// The fewest and then the cheapest Dyck words of components that cover a sentence's product
    /// from left to right, with `None` for each token that is left over.
    pub(super) fn pieces(&mut self, product: &Automaton) -> Result<Vec<Option<Candidate>>, Limit> {
        let meter = &mut self.search.meter();
        let reduct = Reduct::new(product, self.fragments, meter)?;
        let chart = cyk::Chart::fill(&reduct, self.flags.beam(), &mut self.chart, meter)?;
        let mut words = BestWords::new(&reduct, &chart);
        let spell = |piece: Option<(_, NodeId, NodeId)>| {
            piece.map(|item| words.best_of(item, meter)).transpose()
        };
        chart.cover().into_iter().map(spell).collect()
    }
}

/// Hands an enumeration's words to a consumer, within the limits.
struct Driver<'d> {
    product: &'d Automaton,
    fragments: &'d Fragments<'d>,
    consumer: &'d mut dyn Consumer,
    most: u64,
    threshold: Cost,
    meter: Meter,
    count: u64,
}

impl Driver<'_> {
    fn drive(&mut self, words: &mut dyn Words) -> Result<Ending> {
        let (mut first, mut last, mut is_tied) = (None, Cost::INFINITE, false);
        let mut lower_bound = None;
        while self.count < self.most {
            let cost = match words.advance(&mut self.meter) {
                Ok(Some(cost)) if exceeds(cost, self.threshold) => {
                    return Ok(self.stopped(Stop::Threshold));
                }
                Ok(Some(cost)) => cost,
                Ok(None) => return Ok(self.exhausted()),
                Err(Stop::Limit(limit)) => return Ok(self.ran_out(limit.to_string(), is_tied)),
                Err(stop) => return Ok(self.stopped(stop)),
            };
            self.count += 1;
            (is_tied, last) = (self.count > 1 && !exceeds(cost, last), cost);
            let hidden = if self.product.incomplete.is_some() {
                Cost::ZERO
            } else {
                words.hidden()
            };
            let best = *first.get_or_insert(cost);
            lower_bound = lower_bound.or(exceeds(cost, hidden).then(|| hidden.min(best)));
            if self.consumer.wants_inconsistent() || words.may_be_consistent() {
                let candidate = Candidate {
                    lower_bound,
                    ..words.spell()
                };
                self.meter
                    .spend(candidate.brackets.len().saturating_sub(FREE_BRACKETS));
                if self.consumer.take(candidate)?.is_break() {
                    return Ok(Ending::Stopped("no more candidates were wanted".into()));
                }
            }
        }
        Ok(self.ran_out(
            format!(
                "candidate limit: stopped after {} (see --candidates)",
                self.most
            ),
            is_tied,
        ))
    }

    fn exhausted(&self) -> Ending {
        match &self.product.incomplete {
            Some(limit) if self.product.obstacle.is_none() => Ending::Stopped(limit.clone()),
            _ => Ending::Exhausted(self.product.obstacle.clone()),
        }
    }

    /// A limit was reached. If the last words all weighed the same, a harmful loop may be to blame.
    fn ran_out(&self, limit: String, is_tied: bool) -> Ending {
        let loops = is_tied.then(|| HarmfulLoops::find(self.product, self.fragments));
        Ending::Stopped(
            match loops.filter(|loops| loops.fragments().next().is_some()) {
                Some(loops) => format!(
                    "{limit}; {}",
                    HarmfulLoops::describe(loops.fragments(), self.fragments)
                ),
                None => limit,
            },
        )
    }

    fn stopped(&self, stop: Stop) -> Ending {
        Ending::Stopped(match stop {
            Stop::Limit(limit) => limit.to_string(),
            Stop::Beam => {
                "beam limit: the beam has dropped the other words, if any (see --beam)".into()
            }
            Stop::Threshold => "weight limit: all other words are worse (see --threshold)".into(),
            Stop::HarmfulLoop(description) => description,
        })
    }
}
