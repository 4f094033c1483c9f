//! A tree where there is no derivation (2019 paper, item 7 and section 6).
//!
//! The most nearly consistent candidate is repaired. If there is none to be had, the best parts that
//! the approximation finds are repaired and joined under the start symbol.

use anyhow::Result;

use super::candidate::Candidate;
use super::cow::CowDerivation;
use super::enumerate::{Consumer, EnumerationOptions, Enumerator};
use crate::automaton::{Acceptor, Lattice, Subject, Token};
use crate::derivation::Layout;
use crate::dyck::fragment::{Automaton, FilterKind, Fragments};
use crate::repr::Representation;
use crate::search::SearchOptions;

/// The beam of the fallback's own charts.
const BEAM: usize = 200;

/// The most tokens in one of those charts. A longer sentence is taken a part at a time.
const WINDOW: usize = 64;

/// Keeps the first of the candidates that have the fewest clusters with clashing rules.
#[derive(Default)]
pub(crate) struct Nearest(Option<(usize, Candidate)>);

impl Nearest {
    /// Whether no inconsistent candidate could be nearer.
    pub(crate) fn is_settled(&self) -> bool {
        self.0.as_ref().is_some_and(|&(clashes, _)| clashes <= 1)
    }

    pub(crate) fn consider(&mut self, candidate: Candidate, representation: &Representation) {
        if !self.is_settled()
            && let Ok(cow) = CowDerivation::of_sentence(&candidate.brackets, representation)
        {
            let clashes = cow.clashes().count();
            if self.0.as_ref().is_none_or(|&(fewest, _)| clashes < fewest) {
                self.0 = Some((clashes, candidate));
            }
        }
    }

    pub(crate) fn into_candidate(self) -> Option<Candidate> {
        self.0.map(|(_, candidate)| candidate)
    }
}

/// Takes candidates until no nearer one can come.
struct Seeker<'r>(Nearest, &'r Representation);

impl Consumer for Seeker<'_> {
    fn wants_inconsistent(&self) -> bool {
        true
    }

    fn take(&mut self, candidate: Candidate) -> Result<bool> {
        self.0.consider(candidate, self.1);
        Ok(!self.0.is_settled())
    }
}

/// One thread's maker of repaired trees.
pub(crate) struct Repairer<'r> {
    fragments: &'r Fragments<'r>,
    enumerator: Enumerator<'r>,
}

impl<'r> Repairer<'r> {
    pub(crate) fn new(fragments: &'r Fragments<'r>) -> Self {
        let options = EnumerationOptions {
            beam: BEAM,
            ..Default::default()
        };
        let enumerator = Enumerator::new(fragments, options, SearchOptions::default());
        Self {
            fragments,
            enumerator,
        }
    }

    /// A tree and its tokens, from the given candidate or else from the sentence.
    pub(crate) fn repair(
        &mut self,
        subject: &Subject,
        nearest: Option<Candidate>,
    ) -> Result<(Layout, Vec<String>)> {
        let (representation, sentence) = (self.fragments.representation, subject.sentence());
        let mut seeker = Seeker(Nearest::default(), representation);
        if nearest.is_none() && sentence.len() <= WINDOW {
            let product = self
                .product(&sentence, FilterKind::Useful)
                .trimmed(self.fragments);
            self.enumerator.list(&product, &mut seeker)?;
        }
        if let Some(candidate) = nearest.or(seeker.0.into_candidate())
            && let Ok(cow) = CowDerivation::of_sentence(&candidate.brackets, representation)
        {
            let mut layout = Layout::new(cow.root());
            cow.lay_out(&mut layout, Layout::ROOT);
            return Ok((layout, candidate.tokens));
        }
        let mut layout = Layout::new(representation.rules.starts()[0]);
        sentence
            .chunks(WINDOW)
            .for_each(|window| self.join(window, &mut layout));
        Ok((layout, subject.tokens.clone()))
    }

    fn product(&self, tokens: &[Token], filter: FilterKind) -> Automaton {
        let sentence = Acceptor::of_sentence(tokens.iter().cloned());
        let lattice = Lattice::new(sentence, self.fragments.rules);
        let filter = filter.build(String::new(), &lattice, self.fragments);
        filter.weighted(self.fragments)
    }

    /// Hangs the best parts of some tokens from the root.
    fn join(&mut self, tokens: &[Token], layout: &mut Layout) {
        let product = self.product(tokens, FilterKind::Plain);
        let pieces = self.enumerator.pieces(&product).ok();
        let pieces = pieces.filter(|_| product.incomplete.is_none());
        for piece in pieces.unwrap_or_else(|| vec![None; tokens.len()]) {
            match piece.and_then(|piece| {
                CowDerivation::of_part(&piece.brackets, self.fragments.representation).ok()
            }) {
                Some(cow) => {
                    let phrase = layout.add_phrase(Layout::ROOT, cow.root());
                    cow.lay_out(layout, phrase);
                }
                None => layout.add_token(Layout::ROOT),
            }
        }
    }
}
