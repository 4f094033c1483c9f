//! The parser that owns its representation, and does all that the tools do with one.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use self_cell::self_cell;

use super::opened::Opened;
use super::options::ParseOptions;
use super::sentence::ScoredSentence;
use super::worker::{Expense, Worker};
use crate::automaton::Sentence;
use crate::derivation::{Outcome, Parse, Status};
use crate::grammar::{Grammar, WeightKind};
use crate::limits::Deadline;
use crate::pool::map_in_order;
use crate::repr::Representation;
use crate::warnings::Warnings;
use crate::weigh::{Sum, WeighOptions, Weigher, Weighing};

/// Parses, samples and weighs sentences, on any number of threads at once. Its clones are cheap,
/// and share one representation and one prepared scorer.
///
/// ```
/// use mdyck::{ParseOptions, Representation, SharedParser, Status, Warnings};
///
/// let grammar = "S(x y) -> S(x) S(y) [0.4]\nS(\"a\") [0.6]".parse()?;
/// let parser = SharedParser::new(Representation::new(&grammar), Warnings::default());
///
/// let mut options = ParseOptions::default();
/// options.k = 5;
/// assert_eq!(parser.parse("a a a", &options)?.parses.len(), 2);
///
/// let answers = parser.map(["a a", "a b"], 2, move |parser, line| parser.parse(line, &options));
/// let statuses: Vec<_> = answers.map(|answer| answer.unwrap().status).collect();
/// assert_eq!(statuses, [Status::Exact, Status::None]);
/// # anyhow::Ok(())
/// ```
#[derive(Clone)]
pub struct SharedParser(Arc<Workshop>);

type IdleWorkers<'r> = Mutex<Vec<Worker<'r>>>;

self_cell!(
    struct Workshop {
        owner: Opened,
        #[not_covariant]
        dependent: IdleWorkers,
    }
);

/// The parses of one sentence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// Best first, or in the order of their drawing.
    pub parses: Vec<Parse>,
    /// That of the last parse, or else why there is none or no further one.
    pub status: Status,
    /// The unknown tokens or the limit, unless the status is that of a derivation.
    pub reason: Option<String>,
}

impl SharedParser {
    /// If the representation is one that `span-train` wrote, its scorer prices each sentence.
    pub fn new(representation: Representation, warnings: Warnings) -> Self {
        let opened = Opened::new(representation, warnings);
        Self(Workshop::new(opened, |_| Mutex::default()).into())
    }

    /// What it was made from, to be [written](Representation::write).
    pub fn representation(&self) -> &Representation {
        &self.opened().representation
    }

    /// What `cs-parse` finds for a sentence.
    ///
    /// # Errors
    /// A [`BadOption`](crate::BadOption) if the options do not suit each other or the sentence.
    pub fn parse(&self, sentence: impl Into<Sentence>, options: &ParseOptions) -> Result<Answer> {
        let mut parses = Vec::new();
        let (outcome, _) = self.parse_each(sentence.into(), options, &mut |parse| {
            parses.push(parse);
            Ok(())
        })?;
        Ok(Answer {
            parses,
            status: outcome.status,
            reason: outcome.failure.map(|(reason, _)| reason),
        })
    }

    /// As [`SharedParser::parse`], with each parse handed over as soon as it is found.
    pub(crate) fn parse_each(
        &self,
        sentence: Sentence,
        options: &ParseOptions,
        take: &mut dyn FnMut(Parse) -> Result<()>,
    ) -> Result<(Outcome, Expense)> {
        options.check(sentence.form())?;
        self.with_worker(|worker| worker.parse(sentence, options, take))
    }

    /// What `cs-weigh` finds for a sentence.
    ///
    /// # Errors
    /// As for [`SharedParser::parse`].
    pub fn weigh(&self, sentence: impl Into<Sentence>, options: &WeighOptions) -> Result<Weighing> {
        self.with_weigher(
            sentence.into(),
            options,
            |weigher, id| Ok(weigher.weigh(id)),
        )
    }

    /// A grammar with just the sentence's derivations, as from `cs-weigh --forest`.
    ///
    /// # Errors
    /// As for [`SharedParser::parse`], and if there is no derivation or a limit is reached.
    pub fn forest(&self, sentence: impl Into<Sentence>, options: &WeighOptions) -> Result<Grammar> {
        self.with_weigher(sentence.into(), options, |weigher, _| weigher.forest())
    }

    /// What `span-score` finds for a sentence.
    ///
    /// # Errors
    /// If the representation has no scorer, or the sentence is a lattice.
    pub fn score(&self, sentence: impl Into<Sentence>) -> Result<ScoredSentence> {
        self.opened()
            .intake
            .score(&sentence.into())
            .map(ScoredSentence)
    }

    /// Does `work` for each input on so many threads, and gives the results in the inputs' order.
    /// The threads run only a bounded way ahead. They stop after an error, and when the iterator is
    /// dropped.
    pub fn map<Input: Send + 'static, Output: Send + 'static>(
        &self,
        inputs: impl IntoIterator<Item = Input, IntoIter: Send + 'static>,
        threads: usize,
        work: impl Fn(&Self, Input) -> Result<Output> + Send + Sync + 'static,
    ) -> impl Iterator<Item = Result<Output>> + Send + 'static {
        let parser = self.clone();
        map_in_order(threads, inputs.into_iter(), move |input| {
            work(&parser, input)
        })
    }

    /// Warns, once, of what sums with these options do not mean.
    pub(crate) fn warn_of_sums(&self, options: &WeighOptions) {
        let warn = |message| {
            self.opened()
                .intake
                .maker
                .warnings
                .warn_once(message, message)
        };
        let is_prefix = options.sum == Sum::Prefixes;
        if self.representation().rules.weights() == WeightKind::None
            && (is_prefix || options.entropy || options.posteriors)
        {
            warn(
                "the grammar has no weights, so each rule counts as 1/e; for probabilities, \
                 give mcfg-normalise --weights count, or run mcfg-train",
            );
        }
        if is_prefix && self.representation().scorer.is_some() {
            warn("prefixes get this parser's grammar alone, without its scorer");
        }
    }

    fn with_weigher<T>(
        &self,
        sentence: Sentence,
        options: &WeighOptions,
        work: impl FnOnce(Weigher, String) -> Result<T>,
    ) -> Result<T> {
        options.check(sentence.form())?;
        self.warn_of_sums(options);
        let id = sentence.id.clone();
        // A scorer's costs hold for one sentence, and not for the longer ones that begin with it.
        let lattice = match options.sum {
            Sum::Prefixes => self.opened().intake.unscored(sentence),
            _ => self
                .opened()
                .intake
                .lattice(sentence, &Deadline::new(None, Some(options.cancel.clone()))),
        };
        self.with_worker(|worker| work(Weigher::new(&mut worker.searcher, &lattice, options), id))
    }

    /// Lends an idle worker, or a new one if all are busy.
    fn with_worker<T>(&self, work: impl FnOnce(&mut Worker) -> T) -> T {
        self.0.with_dependent(|opened, idle| {
            let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
            let worker = idle().pop();
            let mut worker = worker.unwrap_or_else(|| Worker::new(opened));
            let result = work(&mut worker);
            idle().push(worker);
            result
        })
    }

    fn opened(&self) -> &Opened {
        self.0.borrow_owner()
    }
}
