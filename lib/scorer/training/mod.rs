//! Trains a scorer, an epoch at a time, and keeps the weights that parse the held-out trees best.
//!
//! All that is random in an epoch follows from the seed and the epoch's number. So a run that is
//! resumed from a checkpoint ends in the same file as one that was never interrupted.

mod batches;
mod corpus;
mod judge;
mod learner;
mod options;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use self::batches::Syllabus;
use self::corpus::{Corpus, Mark};
use self::learner::{Learner, Pace};
pub use self::options::TrainingOptions;
use super::description::{Description, History, Label, Listing, VERSION};
use super::network::{LANES, Machine, Places, Shape};
use super::score::Scorer;
use crate::grammar::Grammar;
use crate::limits::Deadline;
use crate::repr::{Representation, ScorerTables, Table};
use crate::treebank::{HeadRules, Tree, Treebank};

const LISTING: Listing = Listing {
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

/// How an epoch went.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Epoch {
    /// Counted from 1.
    pub number: usize,
    /// For each token.
    pub loss: f64,
    /// On the held-out trees, if there are any.
    pub f1: Option<f64>,
}

/// The making of a trained parser, as in `span-train`.
///
/// ```
/// use mdyck::trees::Treebank;
/// use mdyck::{Parser, Training, TrainingOptions, Tree};
///
/// let tree: Tree = "(S (VP (V 0=wakes) (P 2=up)) (N 1=Ann))".parse()?;
/// let mut options = TrainingOptions::default();
/// options.hidden = Some(16);
/// options.epochs = Some(200);
/// let mut training = Training::new(Treebank::from_trees([tree.clone()]), options)?;
/// while let Some(epoch) = training.epoch()? {
///     println!("epoch {}: loss {:.3}", epoch.number, epoch.loss);
/// }
/// let representation = training.finish()?;
///
/// let mut parser = Parser::new(&representation);
/// assert_eq!(parser.parse("wakes Ann up").next().unwrap()?.tree(), tree.to_string());
/// # Ok::<(), anyhow::Error>(())
/// ```
pub struct Training {
    representation: Representation,
    description: Description,
    syllabus: Syllabus,
    held_out: Vec<Tree>,
    learner: Learner,
    /// The scorer's weights after the best epoch so far.
    best: Table<f32>,
    /// The steps of an epoch.
    steps: usize,
    pool: rayon_core::ThreadPool,
    machine: Machine,
    deadline: Deadline,
}

impl Training {
    /// Reads the trees, of which it keeps only a compact form, and draws the first weights.
    ///
    /// # Errors
    /// If an option or a tree is bad, or no tree is left to train on.
    pub fn new(treebank: Treebank, options: TrainingOptions) -> Result<Self> {
        options.check()?;
        let Corpus {
            grammar,
            inventory,
            examples,
            held_out,
        } = Corpus::read(treebank, options.head_rules, options.hold_out)?;
        let seed = options.seed.unwrap_or(1);
        let representation = Representation::new(&grammar);
        let syllabus = Syllabus::new(examples, &inventory);
        let tokens = syllabus.token_count();
        let hidden = options.hidden.unwrap_or(default_hidden(tokens));
        let shape = Shape {
            embedding: hidden.min(EMBEDDING_UNITS),
            hidden,
            layers: options.layers.unwrap_or(2),
            span: (2 * hidden).min(SPAN_UNITS),
            labels: inventory.labels.0.len().next_multiple_of(LANES),
            classes: syllabus.classes.map(|count| count.next_multiple_of(LANES)),
        };
        let places = Places::new(shape);
        ensure!(
            places.size() <= MOST_WEIGHTS,
            "the network would have {} weights, and the limit is {MOST_WEIGHTS}; lower --hidden or --layers",
            places.size()
        );
        let epochs = options.epochs.unwrap_or(default_epochs(tokens));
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
            listing: LISTING,
            history: History {
                trees: syllabus.examples.len(),
                held_out: held_out.len(),
                epochs,
                seed,
                fingerprint: syllabus.fingerprint(representation.fingerprint()),
                epochs_done: 0,
                best_epoch: 0,
                f1: None,
                peak: 0.0,
            },
        };
        let pool = rayon_core::ThreadPoolBuilder::new()
            .num_threads(options.threads.map_or(0, usize::from))
            .build();
        let pool = pool.context("cannot start the threads; try fewer with -j")?;
        let machine = Machine::new(pool.current_num_threads());
        let rng = &mut generator(seed, 0);
        let learner = pool.install(|| Learner::new(places, syllabus.keys.len(), rng, machine));
        Ok(Self {
            representation,
            description,
            syllabus,
            held_out,
            best: learner.weights().into(),
            learner,
            steps: tokens.div_ceil(batch_tokens(tokens)),
            pool,
            machine,
            deadline: Deadline::new(None, Some(options.cancel)),
        })
    }

    /// The grammar that goes with a scorer of one's own, as from `span-train --grammar-only`.
    ///
    /// # Errors
    /// If a tree is bad, or there is none.
    pub fn grammar(treebank: Treebank, head_rules: HeadRules) -> Result<Grammar> {
        Ok(Corpus::read(treebank, head_rules, Some(0))?.grammar)
    }

    /// How far it has come.
    pub fn history(&self) -> &History {
        &self.description.history
    }

    /// Trains for one more epoch, or gives `None` after the last.
    ///
    /// # Errors
    /// [`Limit::Cancelled`](crate::Limit::Cancelled), or if the training diverges.
    pub fn epoch(&mut self) -> Result<Option<Epoch>> {
        let History {
            seed,
            epochs,
            epochs_done,
            ..
        } = self.description.history;
        if epochs_done >= epochs {
            return Ok(None);
        }
        let (tokens, steps) = (self.syllabus.token_count(), self.steps);
        let loss = self.pool.install(|| {
            let rng = &mut generator(seed, epochs_done + 1);
            let mut loss = 0.0;
            let groups = self.syllabus.groups(steps, rng);
            for (group, step) in groups.into_iter().zip(epochs_done * steps + 1..) {
                self.deadline.check()?;
                let share = (step as f32 - 0.5) / (epochs * steps) as f32;
                let pace = Pace {
                    step,
                    speed: (share / WARM_UP).min((1.0 - share) / COOL_DOWN).min(1.0),
                    tokens: tokens as f32 / steps as f32,
                };
                let (batch, gold) = self.syllabus.batch(group, rng);
                loss += self.learner.step(&batch, &gold, pace, rng);
            }
            anyhow::Ok(loss / tokens as f64)
        })?;
        ensure!(
            loss.is_finite(),
            "the training has diverged; try another --seed"
        );
        let weights = Table::from(self.learner.weights());
        let f1 = self.judge(weights.clone())?;
        let history = &mut self.description.history;
        history.epochs_done += 1;
        history.peak = history.peak.max(f1.unwrap_or_default());
        if f1.is_none_or(|f1| f1 >= history.peak - TIE) {
            (history.f1, history.best_epoch) = (f1, history.epochs_done);
            self.best = weights;
        }
        let number = history.epochs_done;
        Ok(Some(Epoch { number, loss, f1 }))
    }

    /// Goes on from a [checkpoint](Self::checkpoint) of the same training.
    ///
    /// # Errors
    /// If it is none, or one of other trees or options.
    pub fn resume(&mut self, checkpoint: &Representation) -> Result<()> {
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
        self.best = best.to_vec().into();
        self.pool.install(|| self.learner.restore(state));
        self.description.history = found.history;
        Ok(())
    }

    /// The parser of the best epoch so far, with all that is needed to [resume](Self::resume).
    pub fn checkpoint(&mut self) -> &Representation {
        let weights = [&self.best, self.learner.state()].concat();
        self.representation.scorer = Some(self.tables(weights.into()));
        &self.representation
    }

    /// Trains for the epochs that are left, and gives the parser of the best one.
    ///
    /// # Errors
    /// Those of [`Training::epoch`].
    pub fn finish(mut self) -> Result<Representation> {
        while self.epoch()?.is_some() {}
        self.representation.scorer = Some(self.tables(self.best.clone()));
        Ok(self.representation)
    }

    fn tables(&self, weights: Table<f32>) -> ScorerTables {
        let description = serde_json::to_vec(&self.description).expect("its keys are strings");
        ScorerTables {
            description: description.into(),
            features: self.syllabus.keys.clone().into(),
            weights,
        }
    }

    /// The F1 of some weights on the held-out trees.
    fn judge(&self, weights: Table<f32>) -> Result<Option<f64>> {
        let scorer = Scorer::new(&self.tables(weights))?;
        let f1 = || {
            judge::f1(
                &self.held_out,
                &scorer,
                &self.representation,
                &self.deadline,
                self.machine,
            )
        };
        let f1 = (!self.held_out.is_empty()).then(|| self.pool.install(f1));
        self.deadline.check()?;
        Ok(f1)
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
