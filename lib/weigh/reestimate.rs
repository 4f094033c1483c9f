//! Rounds of [training](super::training) over a corpus.

use std::io;

use anyhow::{Result, ensure};

use super::training::{Counts, Reestimator};
use crate::automaton::{Lattice, LatticeMaker, Sentence};
use crate::bad_option::BadOption;
use crate::grammar::Grammar;
use crate::limits::{Cancel, DEFAULT_BUDGET, Deadline, Limit};
use crate::pool::answer_in_order;
use crate::repr::Representation;
use crate::warnings::Warnings;

/// How [`Grammar::reestimate`] works. The defaults are those of `mcfg-train`, on one thread.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReestimateOptions {
    /// How often the weights are re-estimated.
    pub iterations: u32,
    /// The units of work for a sentence in each round. If they run out, it is left out from then on.
    pub budget: u64,
    /// The result is the same for any number.
    pub threads: usize,
    /// Lets another thread end the work.
    pub cancel: Cancel,
    /// Hears of the sentences that are left out, by their ids or else by their places from 1.
    pub warnings: Warnings,
}

impl Default for ReestimateOptions {
    fn default() -> Self {
        Self {
            iterations: 10,
            budget: DEFAULT_BUDGET,
            threads: 1,
            cancel: Cancel::new(),
            warnings: Warnings::default(),
        }
    }
}

/// How far [`Grammar::reestimate`] has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Headway {
    /// One more sentence has been weighed.
    Sentence,
    /// All have been.
    #[non_exhaustive]
    Round {
        /// How often the weights had been re-estimated before, from 0.
        number: u32,
        /// Of the sentences that are used.
        log_likelihood: f64,
        /// How many sentences are used.
        used: usize,
        /// How many were given with a frequency above 0.
        given: usize,
    },
}

/// A sentence to train on.
struct Example {
    id: String,
    frequency: f64,
    lattice: Lattice,
}

impl Grammar {
    /// This grammar with weights that suit the sentences, as from `mcfg-train`.
    ///
    /// ```
    /// use mdyck::{Grammar, ReestimateOptions};
    ///
    /// let grammar: Grammar = "S(\"a\")\nS(\"b\")".parse()?;
    /// let options = ReestimateOptions::default();
    /// let trained = grammar.reestimate(["a", "b", "a", "a"], &options, |_| ())?;
    /// assert_eq!(trained, "S(\"a\") [0.75]\nS(\"b\") [0.25]".parse()?);
    /// # anyhow::Ok(())
    /// ```
    ///
    /// # Errors
    /// If no sentence has a parse, an option is bad, or the work is cancelled.
    pub fn reestimate(
        &self,
        sentences: impl IntoIterator<Item = impl Into<Sentence>>,
        options: &ReestimateOptions,
        mut report: impl FnMut(Headway) + Send,
    ) -> Result<Self> {
        let (rounds, warnings) = (options.iterations, &options.warnings);
        BadOption::refuse((rounds == 0).then_some("--iterations is at least 1"))?;
        let representation = Representation::new(self);
        let maker = LatticeMaker::new(&representation.rules, warnings.clone());
        let example = |(sentence, place): (Sentence, usize)| Example {
            id: match sentence.id.as_str() {
                "" => place.to_string(),
                id => id.to_owned(),
            },
            frequency: sentence.frequency,
            lattice: maker.lattice(sentence),
        };
        let sentences = sentences.into_iter().map(Into::into).zip(1..);
        let mut examples =
            Vec::from_iter(sentences.filter(|it| it.0.frequency != 0.0).map(example));
        let is_odd = |example: &Example| !(0.0..=f64::MAX).contains(&example.frequency);
        let advice = "a frequency is finite and at least 0";
        BadOption::refuse(examples.iter().any(is_odd).then_some(advice))?;
        let given = examples.len();
        let deadline = Deadline::new(None, Some(options.cancel.clone()));
        let mut reestimator = Reestimator::new(&representation, options.budget, deadline);
        // Each pass gives the likelihood after one round, and the counts for the next.
        for number in 0..=rounds {
            let mut log_likelihood = 0.0;
            let mut totals = vec![0.0; reestimator.probabilities().len()];
            let mut usable = Vec::new();
            let expect = |index: usize, _: &mut dyn io::Write| {
                let counts = reestimator.expect(&examples[index].lattice, number < rounds);
                ensure!(!options.cancel.is_cancelled(), Limit::Cancelled);
                Ok(counts)
            };
            // The counts are added up in the order of the examples, so the threads change no digit.
            let add = |counts: Result<Counts, String>| {
                let Example { id, frequency, .. } = &examples[usable.len()];
                usable.push(counts.is_ok());
                report(Headway::Sentence);
                match counts {
                    Ok(counts) => {
                        log_likelihood -= frequency * counts.cost.0;
                        reestimator.add(&counts, *frequency, &mut totals);
                    }
                    Err(why) => warnings.warn(format_args!("sentence {id} is left out: {why}")),
                }
                Ok(())
            };
            let indices = (0..examples.len()).map(Ok);
            answer_in_order(options.threads, indices, &mut io::sink(), expect, add)?;
            let mut usable = usable.into_iter();
            examples.retain(|_| usable.next() == Some(true));
            let used = examples.len();
            ensure!(used > 0, "there is no sentence with a parse to train on");
            if number == 0 && used < given {
                let count = given - used;
                warnings.warn(format_args!("{count} of {given} sentences left out"));
            }
            report(Headway::Round {
                number,
                log_likelihood,
                used,
                given,
            });
            if number < rounds {
                reestimator.maximise(&totals);
            }
        }
        Ok(self.reweighted(reestimator.probabilities())?)
    }
}
