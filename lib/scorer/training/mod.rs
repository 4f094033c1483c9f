//! Trains a scorer, an epoch at a time, and keeps the weights that parse the held-out trees best.
//!
//! All that is random in an epoch follows from the seed and the epoch's number. So a run that is
//! resumed from a checkpoint ends in the same file as one that was never interrupted.

mod batches;
mod corpus;
mod judge;
mod learner;

use std::io::Write;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use self::batches::Syllabus;
pub(crate) use self::corpus::Corpus;
use self::corpus::Mark;
use self::learner::{Learner, Pace};
use super::description::{Description, History, Label, Prices, VERSION};
use super::network::{LANES, Machine, Plan, Shape};
use super::score::Scorer;
use crate::grammar::Grammar;
use crate::repr::{Representation, ScorerTables};
use crate::treebank::Tree;

const PRICES: Prices = Prices {
    least_interest: -5.0,
    limit: 7.0,
    default: 7.0,
};
/// The weight of each component of a discontinuous phrase.
const COMPONENT_WEIGHT: f32 = 0.4;
/// The size of a feature's embedding and of a span's hidden layer, but for a small network.
const EMBEDDING_UNITS: usize = 96;
const SPAN_UNITS: usize = 256;
/// Beside the embeddings. Training takes some 30 bytes for each.
const MOST_WEIGHTS: usize = 50_000_000;
/// By default, a training sees about so many tokens in all, in batches of so many.
const TRAINING_TOKENS: usize = 4_000_000;
const BATCH_TOKENS: usize = 320;
/// The share of the steps over which the learning rate rises at first, and falls at last.
const WARM_UP: f32 = 0.02;
const COOL_DOWN: f32 = 0.7;

/// Epochs that differ by no more F1 than this are tied, and the later one wins. A few hundred trees
/// cannot tell them apart, and on others the later one, with its lower learning rate, does better.
const TIE: f64 = 1.0;

/// What the user may choose. What is left open depends on the size of the treebank.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// The units in one direction of an LSTM layer, a multiple of 16.
    pub(crate) hidden: Option<usize>,
    pub(crate) layers: usize,
    pub(crate) epochs: Option<usize>,
    pub(crate) seed: u64,
}

/// How an epoch went.
pub(crate) struct Epoch {
    /// For each token.
    pub(crate) loss: f64,
    /// On the held-out trees, if there are any.
    pub(crate) f1: Option<f64>,
}

pub(crate) struct Training {
    representation: Representation,
    description: Description,
    syllabus: Syllabus,
    held_out: Vec<Tree>,
    learner: Learner,
    /// The scorer's weights after the best epoch so far.
    best: Vec<f32>,
    /// The steps of an epoch.
    steps: usize,
    pool: rayon_core::ThreadPool,
    machine: Machine,
}

impl Training {
    pub(crate) fn new(corpus: Corpus, settings: Settings, threads: usize) -> Result<Self> {
        let Corpus {
            grammar,
            inventory,
            examples,
            held_out,
        } = corpus;
        let representation = Representation::new(&grammar);
        let syllabus = Syllabus::new(examples, &inventory);
        let tokens = syllabus.token_count();
        let hidden = settings.hidden.unwrap_or(default_hidden(tokens));
        let shape = Shape {
            embedding: hidden.min(EMBEDDING_UNITS),
            hidden,
            layers: settings.layers,
            span: (2 * hidden).min(SPAN_UNITS),
            labels: inventory.labels.0.len().next_multiple_of(LANES),
            classes: syllabus.classes.map(|count| count.next_multiple_of(LANES)),
        };
        let plan = Plan::new(shape);
        ensure!(
            plan.size() <= MOST_WEIGHTS,
            "the network would have {} weights, and the limit is {MOST_WEIGHTS}; lower --hidden or --layers",
            plan.size()
        );
        let epochs = settings.epochs.unwrap_or(default_epochs(tokens));
        let description = Description {
            version: VERSION,
            shape,
            labels: inventory
                .labels
                .0
                .into_keys()
                .map(|mark| label(mark, &grammar))
                .collect(),
            tags: inventory.classes[0].0.keys().cloned().collect(),
            prices: PRICES,
            history: History {
                trees: syllabus.examples.len(),
                held_out: held_out.len(),
                epochs,
                seed: settings.seed,
                fingerprint: syllabus.fingerprint(representation.fingerprint()),
                epochs_done: 0,
                best_epoch: 0,
                f1: None,
                peak: 0.0,
            },
        };
        let pool = rayon_core::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build();
        let pool = pool.context("cannot start the threads; try fewer with -j")?;
        let machine = Machine::new(threads);
        let rng = &mut generator(settings.seed, 0);
        let learner = pool.install(|| Learner::new(plan, syllabus.keys.len(), rng, machine));
        Ok(Self {
            representation,
            description,
            syllabus,
            held_out,
            best: learner.weights().concat(),
            learner,
            steps: tokens.div_ceil(batch_tokens(tokens)),
            pool,
            machine,
        })
    }

    pub(crate) fn history(&self) -> &History {
        &self.description.history
    }

    /// Trains for one more epoch.
    pub(crate) fn epoch(&mut self) -> Result<Epoch> {
        let Self {
            syllabus,
            learner,
            description,
            steps,
            ..
        } = self;
        let History {
            seed,
            epochs,
            epochs_done,
            ..
        } = description.history;
        let tokens = syllabus.token_count();
        let loss = self.pool.install(|| {
            let rng = &mut generator(seed, epochs_done + 1);
            let mut loss = 0.0;
            for (group, step) in syllabus
                .groups(*steps, rng)
                .into_iter()
                .zip(epochs_done * *steps + 1..)
            {
                let share = (step as f32 - 0.5) / (epochs * *steps) as f32;
                let pace = Pace {
                    step,
                    speed: (share / WARM_UP).min((1.0 - share) / COOL_DOWN).min(1.0),
                    tokens: tokens as f32 / *steps as f32,
                };
                let (batch, gold) = syllabus.batch(group, rng);
                loss += learner.step(&batch, &gold, pace, rng);
            }
            loss / tokens as f64
        });
        ensure!(
            loss.is_finite(),
            "the training has diverged; try another --seed"
        );
        let f1 = self.judge();
        let history = &mut self.description.history;
        history.epochs_done += 1;
        history.peak = history.peak.max(f1.unwrap_or_default());
        if f1.is_none_or(|f1| f1 >= history.peak - TIE) {
            (history.f1, history.best_epoch) = (f1, history.epochs_done);
            self.best = self.learner.weights().concat();
        }
        Ok(Epoch { loss, f1 })
    }

    /// Goes on from a checkpoint of the same training.
    pub(crate) fn resume(&mut self, checkpoint: &Representation) -> Result<()> {
        const NO_CHECKPOINT: &str = "this is no checkpoint of span-train; name another file";
        let tables = checkpoint.scorer.as_ref().context(NO_CHECKPOINT)?;
        let found = Description::of(tables)?;
        let (best, state) = tables
            .weights
            .split_at(found.weight_count(tables.features.len()));
        ensure!(!state.is_empty(), NO_CHECKPOINT);
        let identity = |description: &Description| {
            let History {
                fingerprint,
                seed,
                epochs,
                ..
            } = description.history;
            (description.shape, fingerprint, seed, epochs)
        };
        ensure!(
            identity(&found) == identity(&self.description)
                && (best.len(), state.len()) == (self.best.len(), self.learner.state().len()),
            "this checkpoint is of other trees or settings; give the same again, or remove it to start anew"
        );
        self.best.copy_from_slice(best);
        self.pool.install(|| self.learner.restore(state));
        self.description.history = found.history;
        Ok(())
    }

    /// Writes the parser of the best epoch so far, with all that is needed to resume.
    pub(crate) fn write_checkpoint(&mut self, output: &mut dyn Write) -> Result<()> {
        self.write_with([&self.best, self.learner.state()].concat(), output)
    }

    /// Writes the parser of the best epoch.
    pub(crate) fn finish(mut self, output: &mut dyn Write) -> Result<()> {
        let weights = std::mem::take(&mut self.best);
        self.write_with(weights, output)
    }

    fn write_with(&mut self, weights: Vec<f32>, output: &mut dyn Write) -> Result<()> {
        self.representation.scorer = Some(ScorerTables {
            description: serde_json::to_vec(&self.description)?.into(),
            features: self.syllabus.keys.clone().into(),
            weights: weights.into(),
        });
        self.representation.write(output)?;
        self.representation.scorer = None;
        Ok(())
    }

    /// The F1 of the present weights on the held-out trees.
    fn judge(&self) -> Option<f64> {
        let [packed, embeddings] = self.learner.weights();
        let scorer = Scorer::new(
            self.description.clone(),
            &self.syllabus.keys,
            packed,
            embeddings,
        );
        let f1 = || judge::f1(&self.held_out, &scorer, &self.representation, self.machine);
        (!self.held_out.is_empty()).then(|| self.pool.install(f1))
    }
}

fn default_hidden(tokens: usize) -> usize {
    match tokens {
        ..10_000 => 64,
        10_000..50_000 => 128,
        _ => 160,
    }
}

fn default_epochs(tokens: usize) -> usize {
    (TRAINING_TOKENS / tokens).clamp(12, 60)
}

/// A small treebank gets small batches, so that an epoch still has some steps.
fn batch_tokens(tokens: usize) -> usize {
    (tokens / 100).clamp(48, BATCH_TOKENS)
}

fn label(mark: Mark, grammar: &Grammar) -> Option<Label> {
    let Mark::Component(name, component) = mark else {
        return None;
    };
    let mut nonterminals = grammar.nonterminals.iter();
    let has_gap = nonterminals.any(|each| each.fan_out > 1 && each.name == name);
    let weight = if has_gap { COMPONENT_WEIGHT } else { 1.0 };
    Some(Label {
        name,
        component,
        weight,
    })
}

/// Epoch 0 is the drawing of the first weights.
fn generator(seed: u64, epoch: usize) -> Rng {
    Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(!(epoch as u64)).u64(..))
}
