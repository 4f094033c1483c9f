//! The published parser (2019 paper, figure 2): all five stages in one process.

use std::ops::ControlFlow;

use anyhow::Result;
use clap::Args;

use super::alphabet::Alphabet;
use super::candidate::{Candidate, Ending};
use super::enumerate::{Consumer, EnumerationFlags, Enumerator, Listing};
use super::member::{Membership, MembershipFlag, Tester, Verdict};
use super::report::Report;
use crate::automaton::Lattice;
use crate::cli::Misuse;
use crate::dyck::fragment::{Automaton, FilterFlag, FilterKind, Fragments, GeneratorFlags};
use crate::search::SearchOptions;

#[derive(Args, Clone, Copy, Debug)]
pub(crate) struct PublishedFlags {
    #[command(flatten)]
    filter: FilterFlag,

    #[command(flatten)]
    generator: GeneratorFlags,

    #[command(flatten)]
    enumeration: EnumerationFlags,

    #[command(flatten)]
    membership: MembershipFlag,
}

impl PublishedFlags {
    pub(crate) fn are_defaults(self) -> bool {
        self.filter.filter == FilterKind::default()
            && self.generator == GeneratorFlags::default()
            && self.enumeration == EnumerationFlags::default()
            && self.membership.membership.is_none()
    }
}

/// One thread's parser.
pub(crate) struct PublishedParser<'r> {
    flags: PublishedFlags,
    fragments: &'r Fragments<'r>,
    /// `None` for the component-wise test, which is part of reading off a derivation (item 5).
    alphabet: Option<Alphabet>,
    enumerator: Enumerator<'r>,
}

impl<'r> PublishedParser<'r> {
    pub(crate) fn new(
        fragments: &'r Fragments<'r>,
        flags: PublishedFlags,
        search: SearchOptions,
    ) -> Result<Self, Misuse> {
        let enumerator = Enumerator::new(fragments, flags.enumeration, search)?;
        Ok(Self {
            flags,
            fragments,
            alphabet: None,
            enumerator,
        })
    }

    /// Another with the same settings, for another thread.
    pub(crate) fn fork(&self) -> Self {
        Self {
            alphabet: None,
            enumerator: self.enumerator.fork(),
            ..*self
        }
    }

    pub(crate) fn product(&self, id: String, lattice: &Lattice) -> Automaton {
        let filter = self.flags.filter.filter.build(id, lattice, self.fragments);
        filter.intersect(self.flags.generator.kind(), self.fragments)
    }

    /// Gives the report candidates until it is full. `may_repair` says that a fallback is wanted.
    pub(crate) fn parse(
        &mut self,
        product: &Automaton,
        report: &mut Report,
        may_repair: bool,
    ) -> Result<Listing> {
        let representation = self.fragments.representation;
        let test = self
            .flags
            .membership
            .membership
            .filter(|&test| test != Membership::ComponentWise);
        let tester = test.map(|test| {
            let alphabet = self
                .alphabet
                .get_or_insert_with(|| Alphabet::of(representation));
            Tester {
                test,
                alphabet,
                representation: Some(representation),
            }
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

    fn take(&mut self, candidate: Candidate) -> Result<ControlFlow<()>> {
        match self
            .tester
            .map_or(Verdict::Member, |tester| tester.judge(&candidate.brackets))
        {
            Verdict::Member => self.report.accept(candidate)?,
            Verdict::Rejected(_) => self.report.reject(candidate),
            Verdict::Undecided => self.has_given_up = true,
        }
        let is_over = self.has_given_up || self.report.is_full();
        Ok(if is_over {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    }
}
