//! The published parser (2019 paper, figure 2): all five stages in one process.

use anyhow::Result;

use super::alphabet::Alphabet;
use super::enumerate::{EnumerationOptions, Enumerator, Listing, Want};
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
            alphabet: has_tester.then(|| Alphabet::of(fragments.representation)),
            enumerator: Enumerator::new(fragments, self.enumeration, search),
        }
    }
}

/// One thread's parser.
pub(crate) struct PublishedParser<'r> {
    options: PublishedOptions,
    /// The component-wise test needs none: it is part of reading off a derivation (item 5).
    alphabet: Option<Alphabet>,
    enumerator: Enumerator<'r>,
}

impl PublishedParser<'_> {
    pub(crate) fn product(&self, id: String, lattice: &Lattice) -> Automaton {
        let fragments = self.enumerator.fragments;
        let filter = self.options.filter.build(id, lattice, fragments);
        filter.intersect(self.options.generator, fragments)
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
            representation: Some(self.enumerator.fragments.representation),
        });
        let want = |report: &Report| match tester.is_some() || may_repair && report.seeks_nearest()
        {
            true => Want::All,
            false => Want::Consistent,
        };
        let mut has_given_up = false;
        let mut listing = self.enumerator.list(product, want(report), &mut |word| {
            match tester.map_or(Verdict::Member, |tester| tester.judge(&word.brackets)) {
                Verdict::Member => report.accept(word)?,
                Verdict::Rejected(_) => report.reject(word),
                Verdict::Undecided => has_given_up = true,
            }
            let is_over = has_given_up || report.is_full();
            Ok(if is_over { Want::Nothing } else { want(report) })
        })?;
        if has_given_up {
            listing.ending = Ending::Stopped(Verdict::LIMIT.into());
        }
        Ok(listing)
    }
}
