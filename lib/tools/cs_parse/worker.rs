//! Answers one sentence after another, with the parser that the flags have chosen.

use std::io::Write;
use std::time::Instant;

use anyhow::Result;
use fastrand::Rng;
use serde::Serialize;

use super::Job;
use crate::automaton::{Lattice, Sentence};
use crate::derivation::{Derived, Records, Status};
use crate::dyck::fragment::Subject;
use crate::dyck::{Ending, PublishedParser, Repairer, Report};
use crate::engine::{Instance, NoSample, Sampler};
use crate::front::{Derivation, Leaves};
use crate::intake::Intake;
use crate::search::{Claim, Effort, Searcher, continued, explain};
use crate::tools::stage::Measures;

/// A line of `--stats`.
#[derive(Serialize)]
pub(super) struct Summary {
    #[serde(flatten)]
    pub(super) measures: Measures,
    #[serde(flatten)]
    effort: Option<Effort>,
}

/// What one thread keeps from sentence to sentence.
pub(super) struct Worker<'r> {
    pub(super) job: &'r Job,
    pub(super) intake: &'r Intake<'r>,
    pub(super) searcher: Searcher<'r>,
    pub(super) published: Option<PublishedParser<'r>>,
    pub(super) repairer: Option<Repairer<'r>>,
}

impl Worker<'_> {
    pub(super) fn answer(
        &mut self,
        mut sentence: Sentence,
        output: &mut dyn Write,
    ) -> Result<Summary> {
        let started = Instant::now();
        let representation = self.searcher.representation();
        let id = sentence.id.clone();
        // Where there is no derivation, the record speaks of the input as it was given.
        let prefix = self
            .job
            .prefix
            .then(|| Lattice::new(sentence.acceptor.clone(), &representation.rules));
        if self.job.prefix {
            sentence.acceptor = continued(sentence.acceptor, &representation.rules);
        }
        let lattice = self.intake.lattice(sentence);
        let given = prefix.as_ref().unwrap_or(&lattice);
        let mut options = self.job.records.options();
        options.k = self.job.sample.map_or(options.k, usize::from);
        let mut records = Records::new(options, &representation.rules, &id, output);
        let mut summary = Summary {
            measures: Measures::default(),
            effort: None,
        };
        let status = if let Some(parser) = &mut self.published {
            let product = parser.product(id.clone(), &lattice);
            let mut report = Report::new(representation, records);
            let listing = parser.parse(&product, &mut report, self.repairer.is_some())?;
            summary.measures.arcs = Some(product.arc_count());
            summary.measures.candidates = Some(listing.count);
            report.close(&product.subject, listing.ending, self.repairer.as_mut())?
        } else {
            let stop = match self.job.sample {
                Some(_) => self.sample(&id, &lattice, &mut records)?,
                None => self.search(&lattice, &mut records, &mut summary)?,
            };
            let ending = match stop {
                Some(reason) => Some(Ending::Stopped(reason)),
                None => records
                    .is_empty()
                    .then(|| Ending::Exhausted(self.why_none(given))),
            };
            match ending {
                Some(ending) => {
                    let subject = Subject::new(id.clone(), given.acceptor());
                    Report::new(representation, records).close(
                        &subject,
                        ending,
                        self.repairer.as_mut(),
                    )?
                }
                None => records.status(),
            }
        };
        summary.measures.id = id;
        summary.measures.tokens = given.state_count() - 1;
        summary.measures.status = Some(status.name());
        summary.measures.seconds = started.elapsed().as_secs_f64();
        Ok(summary)
    }

    /// Writes the best derivations. Says why their list stops short, if it does.
    fn search(
        &mut self,
        lattice: &Lattice,
        records: &mut Records,
        summary: &mut Summary,
    ) -> Result<Option<String>> {
        let rules = &self.searcher.representation().rules;
        let wanted = records.wanted();
        let deadline = self.searcher.options.deadline();
        let mut sorted = self.searcher.derivations(lattice, &deadline).sorted(wanted);
        let mut limit = None;
        for outcome in sorted.by_ref().take(wanted) {
            match outcome {
                Ok(found) => records.derivation(&Derived {
                    lower_bound: found.claim.lower_bound(),
                    ..derived(
                        &found.derivation,
                        &found.derivation.words(lattice, rules),
                        found.claim == Claim::Exact,
                    )
                })?,
                Err(reached) => limit = Some(reached.to_string()),
            }
        }
        summary.effort = Some(sorted.derivations.effort());
        Ok(limit)
    }

    /// Writes derivations that are drawn at random. Says why their list stops short, if it does.
    fn sample(&self, id: &str, lattice: &Lattice, records: &mut Records) -> Result<Option<String>> {
        if lattice.obstacle().is_some() {
            return Ok(None);
        }
        let representation = self.searcher.representation();
        let options = &self.searcher.options;
        let mut meter = options.meter();
        let leaves = match Leaves::new(lattice, representation, &mut meter) {
            Ok(leaves) => leaves,
            Err(limit) => return Ok(Some(limit.to_string())),
        };
        let instance = Instance {
            level: options.level(),
            ..Instance::new(representation, lattice, &leaves)
        };
        let mut sampler = match Sampler::new(instance, &mut meter) {
            Ok(sampler) => sampler,
            Err(NoSample::Empty) => return Ok(None),
            Err(NoSample::Divergent) => {
                return Ok(Some(
                    "the weights of the derivations have no finite sum, so none can be drawn"
                        .into(),
                ));
            }
            Err(NoSample::Limited(limit)) => return Ok(Some(limit.to_string())),
        };
        let mut rng = Rng::with_seed(
            Rng::with_seed(self.job.seed).u64(..) ^ u64::from(crc32fast::hash(id.as_bytes())),
        );
        while records.wanted() > 0 {
            meter.renew();
            match sampler.draw(&mut rng, &mut meter) {
                Ok(derivation) => {
                    let words = derivation.words(lattice, &representation.rules);
                    // At the edge of divergence, rounding can move the distribution far.
                    records.derivation(&derived(&derivation, &words, !sampler.is_critical()))?;
                }
                Err(limit) => return Ok(Some(limit.to_string())),
            }
        }
        Ok(None)
    }

    fn why_none(&mut self, sentence: &Lattice) -> Option<String> {
        let obstacle = sentence.obstacle();
        if !self.job.explain {
            return obstacle;
        }
        let cause = obstacle.unwrap_or_else(|| "no derivation".into());
        let deadline = self.searcher.options.deadline();
        Some(
            match explain(sentence.acceptor(), &mut self.searcher, &deadline) {
                Ok(explanation) => format!("{cause}: {explanation}"),
                Err(limit) => format!("{cause}; finding out why met the {limit}"),
            },
        )
    }
}

fn derived<'d>(derivation: &'d Derivation, words: &'d [&'d str], is_exact: bool) -> Derived<'d> {
    Derived {
        tree: &derivation.tree,
        words,
        cost: derivation.cost,
        status: if is_exact {
            Status::Exact
        } else {
            Status::Approximate
        },
        lower_bound: None,
    }
}
