//! From one sentence's candidates to its records, each with no more status than is known.

use anyhow::Result;

use super::candidate::{Candidate, Ending};
use super::cow::CowDerivation;
use super::enumerate::exceeds;
use super::fallback::{Nearest, Repairer};
use crate::cost::Cost;
use crate::derivation::{Derived, Records, Status};
use crate::dyck::fragment::Subject;
use crate::repr::Representation;

pub(crate) struct Report<'a> {
    representation: &'a Representation,
    records: Records<'a>,
    nearest: Nearest,
    /// The greatest cost of a derivation so far.
    worst: Cost,
    /// Set from the first derivation that is not proven to belong at its rank.
    lower_bound: Option<Cost>,
}

impl<'a> Report<'a> {
    pub(crate) fn new(representation: &'a Representation, records: Records<'a>) -> Self {
        Self {
            representation,
            records,
            nearest: Nearest::default(),
            worst: Cost::ZERO,
            lower_bound: None,
        }
    }

    /// Whether it has as many derivations as were asked for.
    pub(crate) fn is_full(&self) -> bool {
        self.records.wanted() == 0
    }

    /// Whether an inconsistent candidate might improve a fallback.
    pub(crate) fn seeks_nearest(&self) -> bool {
        self.records.is_empty() && !self.nearest.is_settled()
    }

    /// Writes a candidate's derivation, if it has one and more are wanted.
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
        self.records.derivation(&Derived {
            tree: &tree,
            words: &Vec::from_iter(candidate.tokens.iter().map(String::as_str)),
            cost: candidate.cost,
            status: self
                .lower_bound
                .map_or(Status::Exact, |_| Status::Approximate),
            lower_bound: self.lower_bound.map(|bound| bound.min(candidate.cost)),
        })
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.records.flush()
    }

    /// Keeps a candidate in mind for the fallback.
    pub(crate) fn reject(&mut self, candidate: Candidate) {
        if self.records.is_empty() {
            self.nearest.consider(candidate, self.representation);
        }
    }

    /// Writes the last record, if one is due, and gives the sentence's status.
    pub(crate) fn close(
        mut self,
        subject: &Subject,
        ending: Ending,
        repairer: Option<&mut Repairer>,
    ) -> Result<Status> {
        let (status, reason) = match ending {
            _ if self.is_full() => return Ok(self.records.status()),
            Ending::Exhausted(_) if !self.records.is_empty() => return Ok(self.records.status()),
            Ending::Exhausted(obstacle) => (
                Status::None,
                obstacle.unwrap_or_else(|| "no derivation".into()),
            ),
            Ending::Stopped(reason) => (Status::Unfinished, reason),
        };
        match repairer.filter(|_| self.records.is_empty()) {
            Some(repairer) => {
                let (layout, tokens) = repairer.repair(subject, self.nearest.into_candidate())?;
                self.records.fallback(
                    &layout,
                    &Vec::from_iter(tokens.iter().map(String::as_str)),
                    &reason,
                )?;
            }
            None => self
                .records
                .failure(status, &reason, &subject.tagged_words())?,
        }
        Ok(self.records.status())
    }
}
