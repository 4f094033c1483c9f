//! Where a representation and its scorer meet: opens a file with both checked, and makes sentences
//! into lattices, with the scorer's costs if there is one.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result};

use crate::automaton::{Lattice, LatticeMaker, Sentence, SpanRecord};
use crate::io::Input;
use crate::limits::Deadline;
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
    pub(crate) fn lattice(&self, sentence: Sentence, deadline: &Deadline) -> Lattice {
        let Some(scorer) = self.scorer.as_ref().filter(|_| sentence.spans.is_none()) else {
            return self.unscored(sentence);
        };
        let Some((tokens, cost)) = sentence.acceptor.only_path() else {
            self.maker.warnings.warn_once(
                "unscored",
                "the scorer takes only whole sentences of one path, so other lattices and prefixes get this parser's grammar alone, which is far less accurate",
            );
            return self.unscored(sentence);
        };
        match scorer.score_sentence(&tokens, deadline, &self.maker.warnings) {
            Ok(record) => {
                let mut scored = Sentence::from(record);
                scored.acceptor.finals[0].1 = cost;
                scored.doubts = sentence.doubts;
                self.unscored(scored)
            }
            Err(limit) => self.unscored(sentence).stopped_by(limit),
        }
    }

    pub(crate) fn unscored(&self, sentence: Sentence) -> Lattice {
        self.maker.lattice(sentence)
    }

    pub(crate) fn score(&self, sentence: &Sentence) -> Result<SpanRecord> {
        let scorer = self.scorer.as_ref().context(NO_SCORER)?;
        let path = sentence.acceptor.only_path();
        let (tokens, _) = path.context("the scorer takes only sentences of one path")?;
        Ok(SpanRecord {
            id: Some(sentence.id.clone()).filter(|id| !id.is_empty()),
            ..scorer.score_sentence(&tokens, Deadline::NONE, &self.maker.warnings)?
        })
    }
}
