//! `cs-parse`: sentences to their k best derivations.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum, ValueHint};
use serde::Serialize;

use super::flags::stages::PublishedFlags;
use super::flags::{RecordFlags, SearchFlags, SentenceFlags};
use super::stage::Measures;
use crate::automaton::{Lattice, LatticeMaker, Sentence};
use crate::cli::{Misuse, OutputFlag, Pool, StatsFlag, ThreadsFlag};
use crate::derivation::{Derived, RecordOptions, Records, Status};
use crate::dyck::fragment::{Fragments, Subject};
use crate::dyck::{Ending, PublishedParser, Repairer, Report};
use crate::limits::Limit;
use crate::repr::Representation;
use crate::search::{Effort, Found, Searcher};

/// The greedy search finds derivations out of order, so up to this many are sorted at a time.
const APPROXIMATE_BATCH: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Method {
    /// The exact search
    Exact,
    /// The five stages in one process: list Dyck words, and test each
    Published,
}

/// The flags of `cs-parse`.
#[derive(Args)]
pub struct Job {
    /// The representation, from cs-extract
    #[arg(value_name = "REP", value_hint = ValueHint::FilePath)]
    representation: PathBuf,

    #[command(flatten)]
    records: RecordFlags,

    /// Give a repaired tree for each sentence without a derivation
    #[arg(long)]
    fallback: bool,

    #[command(flatten)]
    sentences: SentenceFlags,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    threads: ThreadsFlag,

    #[command(flatten)]
    stats: StatsFlag,

    #[command(flatten)]
    output: OutputFlag,

    /// Which parser to run
    #[arg(long, value_enum, default_value = "exact")]
    parser: Method,

    #[command(flatten, next_help_heading = "Options of the published parser")]
    published: PublishedFlags,
}

/// A line of `--stats`.
#[derive(Serialize)]
struct Summary {
    #[serde(flatten)]
    measures: Measures,
    #[serde(flatten)]
    effort: Option<Effort>,
}

/// What one thread keeps from sentence to sentence.
struct Worker<'r> {
    maker: &'r LatticeMaker<'r>,
    searcher: Searcher<'r>,
    published: Option<PublishedParser<'r>>,
    repairer: Option<Repairer<'r>>,
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        let is_published = self.parser == Method::Published;
        if !is_published && !self.published.are_defaults() {
            bail!(Misuse(
                "--beam, --candidates and the stages' other flags need --parser published".into()
            ));
        }
        if is_published && self.sentences.has_span_costs() {
            bail!(Misuse(
                "the published parser cannot carry span costs; leave out --parser published".into()
            ));
        }
        let representation = Representation::open(&self.representation)?;
        let fragments = (is_published || self.fallback).then(|| Fragments::new(&representation));
        let published_options = is_published
            .then(|| self.published.options(representation.rules.weights()))
            .transpose()?;
        let mut output = self.output.text()?;
        let mut stats = self.stats.open()?;
        let mut progress = self.sentences.progress();
        let maker = LatticeMaker::new(&representation.rules);
        let pool = Pool {
            threads: self.threads.count(),
            new_state: || Worker {
                maker: &maker,
                searcher: Searcher::new(&representation, self.search.options()),
                published: published_options
                    .zip(fragments.as_ref())
                    .map(|(options, fragments)| options.parser(fragments, self.search.options())),
                repairer: fragments
                    .as_ref()
                    .filter(|_| self.fallback)
                    .map(Repairer::new),
            },
            answer: |worker: &mut Worker, sentence, output: &mut dyn Write| {
                worker.answer(sentence, self.records.options(), output)
            },
            conclude: |summary: Summary| {
                summary
                    .measures
                    .status
                    .into_iter()
                    .for_each(|status| progress.count(status));
                stats.write(&summary)
            },
        };
        pool.run(self.sentences.read(), &mut output)?;
        progress.finish();
        output.finish()?;
        stats.finish()
    }
}

impl<'r> Worker<'r> {
    fn answer(
        &mut self,
        sentence: Sentence,
        options: RecordOptions,
        output: &mut dyn Write,
    ) -> Result<Summary> {
        let (representation, started) = (self.searcher.representation(), Instant::now());
        let id = sentence.id.clone();
        let lattice = self.maker.lattice(sentence);
        let records = Records::new(options, &representation.rules, &id, output);
        let mut measures = Measures {
            id: id.clone(),
            tokens: lattice.state_count() - 1,
            ..Measures::default()
        };
        let (status, effort) = if let Some(parser) = &mut self.published {
            let product = parser.product(id.clone(), &lattice);
            let mut report = Report::new(representation, records);
            let listing = parser.parse(&product, &mut report, self.repairer.is_some())?;
            (measures.arcs, measures.candidates) = (Some(product.arc_count()), Some(listing.count));
            (
                report.close(&product.subject, listing.ending, self.repairer.as_mut())?,
                None,
            )
        } else {
            let (status, effort) = self.search(&id, &lattice, records)?;
            (status, Some(effort))
        };
        (measures.status, measures.seconds) =
            (Some(status.name()), started.elapsed().as_secs_f64());
        Ok(Summary { measures, effort })
    }

    fn search<'o>(
        &mut self,
        id: &str,
        lattice: &Lattice,
        mut records: Records<'o>,
    ) -> Result<(Status, Effort)>
    where
        'r: 'o,
    {
        let representation = self.searcher.representation();
        let mut derivations = self.searcher.derivations(lattice);
        let mut limit = None;
        while records.wanted() > 0 && limit.is_none() {
            let batch;
            (batch, limit) = next_batch(&mut derivations, records.wanted());
            for found in &batch {
                records.derivation(&Derived {
                    tree: &found.derivation.tree,
                    words: &found.derivation.words(lattice, &representation.rules),
                    cost: found.derivation.cost,
                    status: found
                        .lower_bound
                        .map_or(Status::Exact, |_| Status::Approximate),
                    lower_bound: found.lower_bound,
                })?;
            }
            if batch.is_empty() {
                break;
            }
        }
        let ending = match limit {
            Some(limit) => Ending::Stopped(limit.to_string()),
            None if records.is_empty() => Ending::Exhausted(lattice.obstacle()),
            None => return Ok((records.status(), derivations.effort())),
        };
        let subject = Subject::new(id.into(), lattice.acceptor());
        let status =
            Report::new(representation, records).close(&subject, ending, self.repairer.as_mut())?;
        Ok((status, derivations.effort()))
    }
}

/// The next exact derivation or the next approximate ones, and the limit that ends them, if any.
fn next_batch(
    derivations: impl Iterator<Item = Result<Found, Limit>>,
    wanted: usize,
) -> (Vec<Found>, Option<Limit>) {
    let (mut batch, mut limit) = (Vec::new(), None);
    for outcome in derivations.take(wanted.min(APPROXIMATE_BATCH)) {
        match outcome {
            Ok(found) if found.lower_bound.is_none() => return (vec![found], None),
            Ok(found) => batch.push(found),
            Err(reached) => limit = Some(reached),
        }
    }
    batch.sort_by_key(|found| found.derivation.cost);
    (batch, limit)
}
