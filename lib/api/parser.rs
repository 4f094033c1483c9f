//! The library's parser, and its lazy list of parses.

use std::iter::FusedIterator;
use std::time::Duration;

use crate::automaton::{Lattice, Sentence};
use crate::derivation::{Parse, ParseMaker, Setting};
use crate::intake::Intake;
use crate::limits::Limit;
use crate::repr::Representation;
use crate::search::{SearchOptions, Searcher, Sorted};
use crate::warnings::Warnings;

/// How many approximate parses are found and sorted at a time.
const APPROXIMATE_BATCH: usize = 1000;

/// Lists the parses of sentences lazily, where a [`SharedParser`](crate::SharedParser) must be told
/// how many are wanted.
///
/// A parser keeps its memory from one sentence to the next. Make one for each thread.
pub struct Parser<'r> {
    intake: Intake,
    searcher: Searcher<'r>,
}

impl<'r> Parser<'r> {
    /// A parser with the default limits of `cs-parse`. If the representation is one that
    /// `span-train` wrote, its scorer prices the spans of each sentence.
    pub fn new(representation: &'r Representation) -> Self {
        Self {
            intake: Intake::new(representation, Warnings::default()),
            searcher: Searcher::new(representation, SearchOptions::default()),
        }
    }

    /// Gives each sentence this many units of work, as `cs-parse --budget` does.
    ///
    /// ```
    /// use mdyck::{Parser, Representation};
    ///
    /// let grammar = "S(x y) -> S(x) S(y) [0.4]\nS(\"a\") [0.6]";
    /// let representation = Representation::new(&grammar.parse()?);
    /// let mut parser = Parser::new(&representation).with_budget(0);
    ///
    /// let parse = parser.parse("a a a a").next().unwrap()?;
    /// assert!(!parse.is_exact());
    /// assert!(parse.lower_bound() <= Some(parse.cost()));
    /// # Ok::<(), anyhow::Error>(())
    /// ```
    #[must_use]
    pub fn with_budget(mut self, units: u64) -> Self {
        self.searcher.options.budget = units;
        self
    }

    /// Gives each sentence this much time, as `cs-parse --time-limit` does.
    #[must_use]
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.searcher.options.time_limit = Some(limit);
        self
    }

    /// Lets `warnings` hear what is doubtful about a sentence. Otherwise nobody does.
    #[must_use]
    pub fn with_warnings(mut self, warnings: Warnings) -> Self {
        self.intake.maker.warnings = warnings;
        self
    }

    /// The parses of a sentence whose tokens are separated by white space, best first.
    ///
    /// Each is found only when it is asked for, and there may be infinitely many. There are none
    /// if a token is unknown.
    pub fn parse(&mut self, sentence: &str) -> Parses<'_, 'r> {
        self.parse_sentence(sentence.into())
    }

    /// The parses of any kind of [`Sentence`], best first and as lazily as [`Parser::parse`].
    pub fn parse_sentence(&mut self, sentence: Sentence) -> Parses<'_, 'r> {
        let (id, deadline) = (sentence.id.clone(), self.searcher.options.deadline());
        let lattice = self.intake.lattice(sentence, &deadline);
        let setting = Setting::of(&id, self.searcher.representation(), &lattice);
        Parses {
            maker: ParseMaker::of_best(setting),
            sorted: self
                .searcher
                .derivations(lattice, &deadline)
                .sorted(APPROXIMATE_BATCH),
        }
    }
}

/// The parses of one sentence. If a [`Limit`] ends the search early, that is the last element.
///
/// Their costs never fall. Where they are not exact, some parses may be missing from the list.
pub struct Parses<'p, 'r> {
    maker: ParseMaker,
    sorted: Sorted<'p, 'r, Lattice>,
}

impl Parses<'_, '_> {
    /// Names the tokens or tags that the grammar lacks, if they leave the sentence without a parse.
    pub fn obstacle(&self) -> Option<String> {
        self.sorted.derivations.lattice().obstacle()
    }
}

impl Iterator for Parses<'_, '_> {
    type Item = Result<Parse, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        self.sorted.next_parse(&mut self.maker)
    }
}

impl FusedIterator for Parses<'_, '_> {}
