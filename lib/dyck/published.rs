//! The published parser (2019 paper, figure 2): all five stages in one process.

use anyhow::Result;

use super::alphabet::Alphabet;
use super::candidate::Candidate;
use super::enumerate::{Consumer, EnumerationOptions, Enumerator, Listing};
use super::member::{Membership, Tester, Verdict};
use super::report::Report;
use crate::automaton::Lattice;
use crate::derivation::Ending;
use crate::dyck::fragment::{Automaton, AutomatonKind, FilterKind, Fragments};
use crate::search::SearchOptions;

/// The variant of each stage.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PublishedOptions {
    pub(crate) filter: FilterKind,
    pub(crate) generator: AutomatonKind,
    pub(crate) enumeration: EnumerationOptions,
    pub(crate) membership: Membership,
}

impl PublishedOptions {
    pub(crate) fn parser<'r>(
        self,
        fragments: &'r Fragments,
        search: SearchOptions,
    ) -> PublishedParser<'r> {
        let has_tester = self.membership != Membership::ComponentWise;
        PublishedParser {
            options: self,
            fragments,
            alphabet: has_tester.then(|| Alphabet::of(fragments.representation)),
            enumerator: Enumerator::new(fragments, self.enumeration, search),
        }
    }
}

/// One thread's parser.
pub(crate) struct PublishedParser<'r> {
    options: PublishedOptions,
    fragments: &'r Fragments<'r>,
    /// The component-wise test needs none: it is part of reading off a derivation (item 5).
    alphabet: Option<Alphabet>,
    enumerator: Enumerator<'r>,
}

impl<'r> PublishedParser<'r> {
    pub(crate) fn product(&self, id: String, lattice: &Lattice) -> Automaton {
        let filter = self.options.filter.build(id, lattice, self.fragments);
        filter.intersect(self.options.generator, self.fragments)
    }

    /// Gives the report candidates until it is full. `may_repair` says that a fallback is wanted.
    pub(crate) fn parse(
        &mut self,
        product: &Automaton,
        report: &mut Report,
        may_repair: bool,
    ) -> Result<Listing> {
        let tester = self.alphabet.as_ref().map(|alphabet| Tester {
            test: self.options.membership,
            alphabet,
            representation: Some(self.fragments.representation),
        });
        let mut checker = Checker {
            tester,
            report,
            may_repair,
            has_given_up: false,
        };
        let mut listing = self.enumerator.list(product, &mut checker)?;
        if checker.has_given_up {
            listing.ending = Ending::Stopped(Verdict::LIMIT.into());
        }
        Ok(listing)
    }
}

struct Checker<'c, 'r> {
    tester: Option<Tester<'c>>,
    report: &'c mut Report<'r>,
    may_repair: bool,
    has_given_up: bool,
}

impl Consumer for Checker<'_, '_> {
    fn wants_inconsistent(&self) -> bool {
        self.tester.is_some() || (self.may_repair && self.report.seeks_nearest())
    }

    fn take(&mut self, candidate: Candidate) -> Result<bool> {
        let verdict = self.tester.map(|tester| tester.judge(&candidate.brackets));
        match verdict.unwrap_or(Verdict::Member) {
            Verdict::Member => self.report.accept(candidate)?,
            Verdict::Rejected(_) => self.report.reject(candidate),
            Verdict::Undecided => self.has_given_up = true,
        }
        Ok(!self.has_given_up && !self.report.is_full())
    }
}
