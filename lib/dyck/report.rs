//! From one sentence's candidates to its parses, each with no more status than is known.

use anyhow::Result;

use super::candidate::Candidate;
use super::cow::CowDerivation;
use super::enumerate::exceeds;
use super::fallback::{Nearest, Repairer};
use crate::automaton::Subject;
use crate::cost::Cost;
use crate::derivation::{Claim, Derived, Ending, Outcome, Ranking};
use crate::repr::Representation;

pub(crate) struct Report<'a> {
    representation: &'a Representation,
    ranking: Ranking<'a>,
    nearest: Nearest,
    /// The greatest cost of a derivation so far.
    worst: Cost,
    /// Set from the first derivation that is not proven to belong at its rank.
    lower_bound: Option<Cost>,
}

impl<'a> Report<'a> {
    pub(crate) fn new(representation: &'a Representation, ranking: Ranking<'a>) -> Self {
        Self {
            representation,
            ranking,
            nearest: Nearest::default(),
            worst: Cost::ZERO,
            lower_bound: None,
        }
    }

    /// Whether it has as many derivations as were asked for.
    pub(crate) fn is_full(&self) -> bool {
        self.ranking.is_full()
    }

    /// Whether an inconsistent candidate might improve a fallback.
    pub(crate) fn seeks_nearest(&self) -> bool {
        self.ranking.is_empty() && !self.nearest.is_settled()
    }

    /// Ranks a candidate's derivation, if it has one and more are wanted.
    pub(crate) fn accept(&mut self, candidate: Candidate) -> Result<()> {
        if self.is_full() {
            return Ok(());
        }
        let cow = CowDerivation::of_sentence(&candidate.brackets, self.representation);
        let Some(tree) = cow.ok().and_then(|cow| cow.derivation()) else {
            self.reject(candidate);
            return Ok(());
        };
        // Of candidates that come out of order, nothing is known but that no cost is negative.
        let disorder = exceeds(self.worst, candidate.cost).then_some(Cost::ZERO);
        self.lower_bound = self.lower_bound.or(candidate.lower_bound).or(disorder);
        self.worst = self.worst.max(candidate.cost);
        let cost = candidate.cost;
        let claim = self
            .lower_bound
            .map_or(Claim::Exact, |bound| Claim::Approximate {
                lower_bound: bound.min(cost),
            });
        let derived = Derived {
            tree,
            cost,
            claim,
            notes: Vec::new(),
        };
        let parse = self.ranking.maker.make(derived, &candidate.tokens);
        parse.map_or(Ok(()), |parse| self.ranking.add(parse))
    }

    /// Keeps a candidate in mind for the fallback.
    pub(crate) fn reject(&mut self, candidate: Candidate) {
        if self.ranking.is_empty() {
            self.nearest.consider(candidate, self.representation);
        }
    }

    pub(crate) fn close(
        self,
        subject: &Subject,
        ending: Ending,
        repairer: Option<&mut Repairer>,
    ) -> Result<Outcome> {
        let nearest = self.nearest.into_candidate();
        let repair = repairer.map(|repairer| |_: &_| repairer.repair(subject, nearest));
        self.ranking.close(ending, || subject.clone(), repair)
    }
}
