//! `cs-parse`: sentences to their k best derivations.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};
use serde::Serialize;

use crate::automaton::{Lattice, Sentence, SentenceFlags};
use crate::cli::{OutputFlag, Pool, StatsFlag, ThreadsFlag};
use crate::derivation::{Derived, RecordFlags, Records, Status};
use crate::repr::Representation;
use crate::search::{Effort, Found, Limit, SearchFlags, Searcher};

/// The greedy search finds derivations out of order, so up to this many are sorted at a time.
const APPROXIMATE_BATCH: usize = 1000;

/// The flags of `cs-parse`.
#[derive(Args)]
pub struct Job {
    /// The representation, from cs-extract
    #[arg(value_name = "REP", value_hint = ValueHint::FilePath)]
    representation: PathBuf,

    #[command(flatten)]
    records: RecordFlags,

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
}

/// A line of `--stats`.
#[derive(Serialize)]
struct Summary {
    id: String,
    tokens: usize,
    status: &'static str,
    #[serde(flatten)]
    effort: Effort,
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        let representation = Representation::open(&self.representation)?;
        let (mut output, mut stats) = (self.output.text()?, self.stats.open()?);
        let mut progress = self.sentences.progress();
        let pool = Pool {
            threads: self.threads.count(),
            new_state: || Searcher::new(&representation, self.search),
            answer: |searcher: &mut Searcher, sentence, output: &mut dyn Write| {
                self.answer(searcher, sentence, output)
            },
            conclude: |summary: Summary| {
                progress.count(summary.status);
                stats.write(&summary)
            },
        };
        pool.run(self.sentences.read(), &mut output)?;
        progress.finish();
        output.finish()?;
        stats.finish()
    }

    fn answer(
        &self,
        searcher: &mut Searcher,
        sentence: Sentence,
        output: &mut dyn Write,
    ) -> Result<Summary> {
        let rules = &searcher.representation().rules;
        let lattice = Lattice::new(sentence.acceptor, rules);
        let mut records = Records::new(self.records, rules, &sentence.id, output);
        let mut derivations = searcher.derivations(&lattice);
        let mut limit = None;
        while records.wanted() > 0 && limit.is_none() {
            let batch;
            (batch, limit) = next_batch(&mut derivations, records.wanted());
            for Found {
                reading,
                lower_bound,
            } in &batch
            {
                records.derivation(&Derived {
                    tree: &reading.tree,
                    words: &reading.words(&lattice, rules),
                    cost: reading.cost,
                    status: lower_bound.map_or(Status::Exact, |_| Status::Approximate),
                    lower_bound: *lower_bound,
                })?;
            }
            if batch.is_empty() {
                break;
            }
        }
        let failure = match limit {
            Some(limit) => Some((Status::Unfinished, limit.to_string())),
            None if records.is_empty() => Some((
                Status::None,
                lattice.obstacle().unwrap_or_else(|| "no derivation".into()),
            )),
            None => None,
        };
        if let Some((status, reason)) = failure {
            records.failure(status, &reason, &lattice.acceptor().cheapest_tokens())?;
        }
        let status = records.status().name();
        Ok(Summary {
            id: sentence.id,
            tokens: lattice.state_count() - 1,
            status,
            effort: derivations.effort(),
        })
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
    batch.sort_by_key(|found| found.reading.cost);
    (batch, limit)
}
