//! Where a representation and its scorer meet: opens a file with both checked, and makes sentences
//! into lattices, with the scorer's costs if there is one.

use std::path::Path;

use anyhow::{Context, Result};

use crate::automaton::{Acceptor, Lattice, LatticeMaker, Sentence, StateId};
use crate::cost::Cost;
use crate::io::Input;
use crate::repr::Representation;
use crate::scorer::Scorer;
use crate::warnings::Warnings;

impl Representation {
    /// Loads and checks a file that `cs-extract`, `span-train` or [`Representation::write`] made.
    /// A read-only file may be mapped, and must not change while it is in use. Any other is copied.
    ///
    /// # Errors
    /// If the file cannot be read, is no representation, or is cut off or damaged.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let representation = Self::read(Input::open(Some(path))?)?;
        Scorer::check(&representation).with_context(|| path.display().to_string())?;
        Ok(representation)
    }
}

/// Threads share one.
pub(crate) struct Intake<'r> {
    maker: LatticeMaker<'r>,
    scorer: Option<Scorer>,
    warnings: Warnings,
}

impl<'r> Intake<'r> {
    pub(crate) fn new(representation: &'r Representation, warnings: Warnings) -> Self {
        Self {
            scorer: Scorer::of(representation)
                .expect("the scorer was checked when its file was opened"),
            ..Self::without_scorer(representation, warnings)
        }
    }

    pub(crate) fn without_scorer(representation: &'r Representation, warnings: Warnings) -> Self {
        Self {
            maker: LatticeMaker::new(&representation.rules, warnings.clone()),
            scorer: None,
            warnings,
        }
    }

    /// A sentence that comes with span costs of its own is not scored.
    pub(crate) fn lattice(&self, sentence: Sentence) -> Lattice {
        match self.scorer.as_ref().filter(|_| sentence.spans.is_none()) {
            Some(scorer) if is_plain(&sentence.acceptor) => {
                return self.maker.lattice(scorer.score_sentence(&sentence).into());
            }
            Some(_) => self.warnings.warn_once(
                "unscored",
                "the scorer takes only whole, plain sentences, so lattices and prefixes get this parser's grammar alone, which is far less accurate",
            ),
            None => {}
        }
        self.maker.lattice(sentence)
    }
}

/// Whether it is one row of tokens, without weights.
fn is_plain(acceptor: &Acceptor) -> bool {
    let length = acceptor.arcs.len();
    let mut arcs = acceptor.arcs.iter().enumerate();
    acceptor.finals == [(StateId::new(length), Cost::ZERO)]
        && arcs.all(|(position, arc)| {
            arc.source.index() == position
                && arc.target.index() == position + 1
                && arc.token.is_some()
                && arc.cost == Cost::ZERO
        })
}
