//! Where a representation and its scorer meet: opens a file with both checked, and makes sentences
//! into lattices, with the scorer's costs if there is one.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::automaton::{Acceptor, Lattice, LatticeMaker, Sentence, SpanRecord, StateId};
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
        Self::checked(Input::open(Some(path.as_ref()))?)
    }

    /// Loads and checks the bytes of such a file.
    ///
    /// # Errors
    /// If they are no representation, or are cut off or damaged.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::checked(Input::from_reader("<bytes>", Cursor::new(bytes.into()))?)
    }

    fn checked(input: Input) -> Result<Self> {
        let name = input.name().clone();
        let representation = Self::read(input)?;
        Scorer::check(&representation).context(name)?;
        Ok(representation)
    }
}

pub(crate) const NO_SCORER: &str =
    "this representation has no scorer; make a parser with span-train";

/// Threads share one.
pub(crate) struct Intake {
    pub(crate) maker: LatticeMaker,
    scorer: Option<Scorer>,
}

impl Intake {
    pub(crate) fn new(representation: &Representation, warnings: Warnings) -> Self {
        Self {
            maker: LatticeMaker::new(&representation.rules, warnings),
            scorer: Scorer::of(representation)
                .expect("the scorer was checked when its file was opened"),
        }
    }

    /// A sentence that comes with span costs of its own is not scored.
    pub(crate) fn lattice(&self, sentence: Sentence) -> Lattice {
        match self.scorer.as_ref().filter(|_| sentence.spans.is_none()) {
            Some(scorer) if is_plain(&sentence.acceptor) => {
                return self.unscored(scorer.score_sentence(&sentence).into());
            }
            Some(_) => self.maker.warnings.warn_once(
                "unscored",
                "the scorer takes only whole, plain sentences, so lattices and prefixes get this parser's grammar alone, which is far less accurate",
            ),
            None => {}
        }
        self.unscored(sentence)
    }

    pub(crate) fn unscored(&self, sentence: Sentence) -> Lattice {
        self.maker.lattice(sentence)
    }

    pub(crate) fn score(&self, sentence: &Sentence) -> Result<SpanRecord> {
        let scorer = self.scorer.as_ref().context(NO_SCORER)?;
        ensure!(
            is_plain(&sentence.acceptor),
            "the scorer takes only plain sentences"
        );
        Ok(scorer.score_sentence(sentence))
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
