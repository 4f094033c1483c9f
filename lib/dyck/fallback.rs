//! A tree where there is no derivation (2019 paper, item 7 and section 6).
//!
//! The most nearly consistent candidate is repaired. If there is none to be had, the best parts that
//! the approximation finds are repaired and joined under the start symbol.

use anyhow::Result;

use super::candidate::Candidate;
use super::cow::CowDerivation;
use super::enumerate::{EnumerationOptions, Enumerator, Want};
use crate::automaton::{Acceptor, Lattice, Subject, Token};
use crate::derivation::Layout;
use crate::dyck::fragment::{Automaton, FilterKind, Fragments};
use crate::limits::Cancel;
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

/// One thread's maker of repaired trees.
pub(crate) struct Repairer<'r>(Enumerator<'r>);

impl<'r> Repairer<'r> {
    pub(crate) fn new(fragments: &'r Fragments<'r>) -> Self {
        let options = EnumerationOptions {
            beam: BEAM,
            ..Default::default()
        };
        Self(Enumerator::new(
            fragments,
            options,
            SearchOptions::default(),
        ))
    }

    /// Once `cancel` is given, the tokens that are left hang from the root, as when the budget runs out.
    pub(crate) fn until(&mut self, cancel: &Cancel) -> &mut Self {
        self.0.searcher.options.cancel = Some(cancel.clone());
        self
    }

    /// A tree and its tokens, from the given candidate or else from the sentence.
    pub(crate) fn repair(
        &mut self,
        subject: &Subject,
        nearest: Option<Candidate>,
    ) -> Result<(Layout, Vec<String>)> {
        let (representation, sentence) = (self.0.fragments.representation, subject.sentence());
        let mut found = Nearest::default();
        if nearest.is_none() && sentence.len() <= WINDOW {
            let product = self.product(&sentence, FilterKind::Useful);
            let product = product.trimmed(self.0.fragments);
            self.0.list(&product, Want::All, &mut |candidate| {
                found.consider(candidate, representation);
                let is_over = found.is_settled();
                Ok(if is_over { Want::Nothing } else { Want::All })
            })?;
        }
        if let Some(candidate) = nearest.or(found.into_candidate())
            && let Ok(cow) = CowDerivation::of_sentence(&candidate.brackets, representation)
        {
            let mut layout = Layout::new(cow.root());
            cow.lay_out(&mut layout, Layout::ROOT);
            return Ok((layout, candidate.tokens));
        }
        let mut layout = Layout::new(representation.rules.starts()[0]);
        for window in sentence.chunks(WINDOW) {
            let pieces = self.pieces(window);
            for piece in pieces.unwrap_or_else(|| vec![None; window.len()]) {
                let read =
                    |piece: Candidate| CowDerivation::of_part(&piece.brackets, representation);
                match piece.map(read) {
                    Some(Ok(cow)) => {
                        let phrase = layout.add_phrase(Layout::ROOT, cow.root());
                        cow.lay_out(&mut layout, phrase);
                    }
                    _ => layout.add_token(Layout::ROOT),
                }
            }
        }
        Ok((layout, subject.tokens.clone()))
    }

    fn product(&self, tokens: &[Token], filter: FilterKind) -> Automaton {
        let sentence = Acceptor::of_sentence(tokens.iter().cloned());
        let lattice = Lattice::new(sentence, self.0.fragments.rules);
        let filter = filter.build(String::new(), &lattice, self.0.fragments);
        filter.weighted(self.0.fragments)
    }

    /// The best parts of some tokens, unless a limit is reached.
    fn pieces(&mut self, tokens: &[Token]) -> Option<Vec<Option<Candidate>>> {
        self.0.searcher.options.deadline().check().ok()?;
        let product = self.product(tokens, FilterKind::Plain);
        let pieces = self.0.pieces(&product).ok();
        pieces.filter(|_| product.incomplete.is_none())
    }
}
