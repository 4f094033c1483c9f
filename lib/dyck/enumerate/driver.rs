//! What all enumerators share: their options, and the loop that hands their words to a consumer.

use std::num::NonZeroU64;

use anyhow::Result;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::cost::Cost;
use crate::derivation::Ending;
use crate::dyck::candidate::Candidate;
use crate::dyck::fragment::{Automaton, Fragments, HarmfulLoops};
use crate::limits::{Limit, Meter};

/// The brackets of a word beyond this many count as work, so that ever longer words come to an end.
const FREE_BRACKETS: usize = 1000;

/// The relative difference up to which two sums of costs count as equal.
const TOLERANCE: f64 = 1e-9;

pub(crate) const DEFAULT_CANDIDATES: NonZeroU64 = NonZeroU64::new(10_000).unwrap();

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Algorithm {
    /// Dyck words, by CYK; by the agenda where the automaton has no order of positions
    #[default]
    Cyk,
    /// Dyck words, by Hulden's agenda
    Agenda,
    /// All words of the automaton, by A* over its runs
    AStar,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct EnumerationOptions {
    pub(crate) algorithm: Algorithm,
    /// Whether the exact search takes the algorithm's place.
    pub(crate) multiple: bool,
    pub(crate) beam: usize,
    /// The most words for one product.
    pub(crate) candidates: NonZeroU64,
    /// The greatest cost of a word.
    pub(crate) threshold: Cost,
}

impl Default for EnumerationOptions {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Cyk,
            multiple: false,
            beam: usize::MAX,
            candidates: DEFAULT_CANDIDATES,
            threshold: Cost::INFINITE,
        }
    }
}

/// Whether `cost` is worse than `other` by more than rounding explains.
pub(crate) fn exceeds(cost: Cost, other: Cost) -> bool {
    cost.0 > other.0 * (1.0 + TOLERANCE) + f64::EPSILON
}

/// Which words are wanted from here on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Want {
    All,
    /// Not those that are plainly no multiple Dyck words. They still count towards the limit.
    Consistent,
    Nothing,
}

/// Takes candidates as they are found.
pub(crate) type Consumer<'c> = dyn FnMut(Candidate) -> Result<Want> + 'c;

/// Why an enumerator cannot go on.
pub(super) enum Stop {
    Limit(Limit),
    Beam,
    Threshold,
    /// Holds a description of the loop.
    HarmfulLoop(String),
}

impl Stop {
    pub(super) fn ending(self) -> Ending {
        Ending::Stopped(match self {
            Self::Limit(limit) => limit.to_string(),
            Self::Beam => {
                "beam limit: the beam has dropped the other words, if any (see --beam)".into()
            }
            Self::Threshold => "weight limit: all other words are worse (see --threshold)".into(),
            Self::HarmfulLoop(description) => description,
        })
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// An enumeration under way.
pub(super) trait Words {
    /// Moves on to the next word, and gives its cost.
    fn advance(&mut self, meter: &mut Meter) -> Result<Option<Cost>, Stop>;

    /// False only if the current word is no multiple Dyck word.
    fn may_be_consistent(&self) -> bool {
        true
    }

    /// Gives up the current word. Its lower bound is the driver's to set.
    fn spell(&mut self) -> Candidate;

    /// What any word that has been passed over costs at least.
    fn hidden(&self) -> Cost;
}

/// Hands an enumeration's words to a consumer, within the limits.
pub(super) struct Driver<'d> {
    pub(super) product: &'d Automaton,
    pub(super) fragments: &'d Fragments<'d>,
    pub(super) consumer: &'d mut Consumer<'d>,
    pub(super) want: Want,
    pub(super) options: EnumerationOptions,
    pub(super) meter: Meter,
    pub(super) count: u64,
}

impl Driver<'_> {
    pub(super) fn drive(&mut self, words: &mut dyn Words) -> Result<Ending> {
        let (mut first, mut last, mut is_tied) = (None, Cost::INFINITE, false);
        let mut lower_bound = None;
        let most = self.options.candidates;
        while self.count < most.get() {
            let cost = match words.advance(&mut self.meter) {
                Ok(Some(cost)) if exceeds(cost, self.options.threshold) => {
                    return Ok(Stop::Threshold.ending());
                }
                Ok(Some(cost)) => cost,
                Ok(None) if words.hidden().is_finite() => return Ok(Stop::Beam.ending()),
                Ok(None) => return Ok(self.exhausted()),
                Err(Stop::Limit(limit)) => return Ok(self.ran_out(limit.to_string(), is_tied)),
                Err(stop) => return Ok(stop.ending()),
            };
            self.count += 1;
            (is_tied, last) = (self.count > 1 && !exceeds(cost, last), cost);
            let hidden = match self.product.incomplete {
                Some(_) => Cost::ZERO,
                None => words.hidden(),
            };
            let best = *first.get_or_insert(cost);
            lower_bound = lower_bound.or(exceeds(cost, hidden).then(|| hidden.min(best)));
            if self.want == Want::All || words.may_be_consistent() {
                let mut candidate = words.spell();
                candidate.lower_bound = lower_bound;
                let excess = candidate.brackets.len().saturating_sub(FREE_BRACKETS);
                self.meter.spend(excess);
                self.want = (self.consumer)(candidate)?;
                if self.want == Want::Nothing {
                    return Ok(Ending::Stopped("no more candidates were wanted".into()));
                }
                // The consumer's work is not on the meter.
                if self.meter.deadline.is_cancelled() {
                    return Err(Limit::Cancelled.into());
                }
            }
        }
        let limit = format!("candidate limit: stopped after {most} (see --candidates)");
        Ok(self.ran_out(limit, is_tied))
    }

    pub(super) fn exhausted(&self) -> Ending {
        match &self.product.incomplete {
            Some(limit) if self.product.obstacle.is_none() => Ending::Stopped(limit.clone()),
            _ => Ending::Exhausted(self.product.obstacle.clone()),
        }
    }

    /// A limit was reached. If the last words all weighed the same, a harmful loop may be to blame.
    fn ran_out(&self, limit: String, is_tied: bool) -> Ending {
        let loops = is_tied.then(|| HarmfulLoops::find(self.product, self.fragments));
        let Some(loops) = loops.filter(|loops| loops.fragments().next().is_some()) else {
            return Ending::Stopped(limit);
        };
        let description = HarmfulLoops::describe(loops.fragments(), self.fragments);
        Ending::Stopped(format!("{limit}; {description}"))
    }
}
