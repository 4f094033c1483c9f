//! The Chomsky-Schützenberger representation of a grammar, with what the exact search adds to it.
//!
//! All of it is flat tables, so that a file is used as it lies in memory, without decoding.

mod approximation;
mod binarise;
mod file;
mod generator;
mod grid;
mod linearity;
mod rows;
mod rules;
mod spelling;
mod split;
mod steps;
mod table;

use std::io::{self, Write};
use std::sync::Arc;

pub(crate) use self::approximation::{Approximation, Join};
use self::binarise::Binarised;
pub(crate) use self::binarise::CategoryId;
pub(crate) use self::file::VERSION;
use self::file::{Kind, Stored, stored};
pub(crate) use self::generator::*;
pub(crate) use self::grid::Grid;
use self::rows::Rows;
pub(crate) use self::rows::{LinkId, Part, RowId};
pub(crate) use self::rules::{Rules, StoredRule};
pub(crate) use self::split::{Split, SplitRule};
pub(crate) use self::steps::{Step, StepId, Steps};
pub(crate) use self::table::{Lists, Table};
use crate::grammar::Grammar;
use crate::io::{Fault, Input, Wanted};

stored! {
    /// A grammar compiled for parsing: what `cs-extract` writes. Threads can share one.
    pub struct Representation {
        /// First in the file, so that a later format can rebuild the rest from it.
        pub(crate) rules: Arc<Rules>,
        pub(crate) generator: Generator,
        pub(crate) steps: Steps,
        pub(crate) approximation: Approximation,
        /// Only a trained parser has one.
        pub(crate) scorer: Option<ScorerTables>,
    }
}

stored! {
    /// A span scorer, which `crate::scorer` checks and interprets.
    pub(crate) struct ScorerTables {
        pub(crate) description: Table<u8>,
        pub(crate) features: Table<u32>,
        pub(crate) weights: Table<f32>,
    }
}

impl Representation {
    /// Compiles a grammar.
    pub fn new(grammar: &Grammar) -> Self {
        let rules = Rules::new(grammar);
        let grid = Grid::fitting(rules.iter().map(StoredRule::cost));
        let binarised = Binarised::new(&rules, grid);
        let mut rows = Rows::new(&binarised, grid);
        let approximation = Approximation::new(&mut rows, &binarised);
        Self {
            generator: Generator::new(&rules),
            steps: Steps::new(&binarised, &rows, rules.terminal_count()),
            approximation,
            rules: rules.into(),
            scorer: None,
        }
    }

    /// Writes the file. The same grammar always gives the same bytes.
    ///
    /// # Errors
    /// Those of the writer.
    pub fn write(&self, mut writer: impl Write) -> io::Result<()> {
        let kind = self.scorer.as_ref().map_or(Kind::PLAIN, |_| Kind::TRAINED);
        file::write(self, kind, &mut writer)
    }

    pub(crate) fn read(input: Input) -> Result<Self, Fault> {
        let name = input.name().clone();
        let bytes = input.expect(Wanted::Representation)?.into_bytes()?;
        file::load(bytes, Self::is_sound).map_err(|cause| Fault::new(&name, cause))
    }

    /// Whether every index and every cost is one that the parsers can use. Anyone can put a
    /// checksum right, so a file is not trusted before this holds.
    fn is_sound(&self) -> bool {
        self.rules.is_sound()
            && self.generator.fits(&self.rules)
            && self.approximation.is_sound()
            && self.steps.fit(&self.rules, &self.approximation)
    }

    /// Tells this grammar from others, so that a stream made for another can be refused. It
    /// depends on the rules alone, and so outlasts changes to the rest of the format.
    pub(crate) fn fingerprint(&self) -> u32 {
        file::checksum(&self.rules.tables())
    }
}
