//! Trains a scorer, an epoch at a time, and keeps the weights that parse the held-out trees best.
//!
//! All that is random in an epoch follows from the seed and the epoch's number. So a run that is
//! resumed from a checkpoint ends in the same file as one that was never interrupted.

mod batches;
mod corpus;
mod design;
mod forest;
mod grafts;
mod judge;
mod learner;
mod options;
mod vocabulary;

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;

use self::batches::{Syllabus, token_count};
use self::corpus::{Corpus, Inventory};
use self::forest::TreeLoss;
use self::grafts::Scions;
use self::judge::Verdict;
use self::learner::{Learner, Pace};
pub use self::options::TrainingOptions;
use self::vocabulary::Vocabulary;
use super::description::{Description, History, USUAL_TRUST, VERSION};
use super::grammar::{small_grammar, whole_grammar};
use super::network::{Critic, Dropout, Exercise, Machine, Places};
use super::score::Scorer;
use crate::grammar::Grammar;
use crate::limits::{Deadline, Limit};
use crate::repr::{Representation, ScorerTables, Table};
use crate::treebank::{HeadRules, Tree, Treebank};

/// The share of the steps over which the learning rate rises at first, and falls at last.
const WARM_UP: f32 = 0.02;
const COOL_DOWN: f32 = 0.7;
/// The share of the full learning rate at which a base goes on.
const BASE_SPEED: f32 = 0.3;
/// The share of the epochs that a new network learns before it gets the loss over whole trees.
const LOCAL_EPOCHS: f32 = 0.15;

/// Epochs are tied if their F1 differs by no more than this over the root of the number of
/// held-out trees, which is about what chance makes. The later one, with its lower learning rate, wins.
const TIE: f64 = 25.0;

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
    /// That of the best epoch so far.
    description: Description,
    syllabus: Syllabus,
    held_out: Vec<Tree>,
    learner: Learner,
    /// The scorer's weights after the best epoch so far.
    best: Table<f32>,
    has_base: bool,
    pool: rayon_core::ThreadPool,
    machine: Machine,
    deadline: Deadline,
}

impl Training {
    /// Reads the trees, of which it keeps only a compact form, and draws the first weights.
    ///
    /// # Errors
    /// If an option or a tree is bad, or no tree is left to train on.
    pub fn new(mut treebank: Treebank, options: TrainingOptions) -> Result<Self> {
        options.check()?;
        treebank
            .reading
            .cancel
            .get_or_insert(options.cancel.clone());
        let warnings = treebank.reading.warnings.clone();
        let base = options.base_model()?;
        let inventory = base
            .as_ref()
            .map(|base| Inventory::extending(&base.description));
        let head_rules = options.head_rules.clone();
        let Corpus {
            counts,
            inventory,
            examples,
            held_out,
        } = Corpus::read(
            treebank,
            head_rules,
            options.hold_out,
            inventory.unwrap_or_default(),
        )?;
        inventory.annotations.warn_if_full(&warnings);
        let base_rules = options.base.as_ref().map(|base| &*base.rules);
        let representation = Representation::new(&small_grammar(counts, base_rules)?);
        let tokens = token_count(&examples);
        let base_shape = base.as_ref().map(|base| base.description.shape);
        let mut description = design::description(&inventory, tokens, &options, base_shape)?;

        let mut grammar_file = Vec::new();
        representation.write(&mut grammar_file)?;
        let room = design::room_for_features(&description, grammar_file.len());
        let vocabulary = Vocabulary::new(&examples, &inventory, base.as_ref(), room);
        let syllabus = Syllabus {
            scions: Scions::of(&examples),
            examples,
            vocabulary,
        };
        let inherited = base.as_ref().map_or(&[][..], |base| &base.weights);
        let origin =
            representation.fingerprint() ^ crc32fast::hash(bytemuck::cast_slice(inherited));
        let seed = options.seed.unwrap_or(1);
        description.history = History {
            trees: syllabus.examples.len(),
            held_out: held_out.len(),
            epochs: options
                .epochs
                .unwrap_or(design::default_epochs(tokens, base.is_some())),
            seed,
            fingerprint: syllabus.fingerprint(origin),
            ..History::default()
        };

        let pool = rayon_core::ThreadPoolBuilder::new()
            .num_threads(options.threads.map_or(0, usize::from))
            .build();
        let pool = pool.context("cannot start the threads; try fewer with -j")?;
        let machine = Machine::new(pool.current_num_threads());
        let rng = &mut generator(seed, 0);
        let (places, keys) = (Places::new(description.shape), &syllabus.vocabulary.keys);
        let learner = pool.install(|| Learner::new(places, keys, base.as_ref(), rng, machine));
        Ok(Self {
            representation,
            description,
            syllabus,
            held_out,
            best: learner.weights().into(),
            learner,
            has_base: base.is_some(),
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
        let corpus = Corpus::read(treebank, head_rules, Some(0), Inventory::default())?;
        Ok(whole_grammar(corpus.counts)?)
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
        if self.history().epochs_done >= self.history().epochs {
            return Ok(None);
        }
        self.representation.scorer = None;
        let loss = self.learn()?;
        ensure!(
            loss.is_finite(),
            "the training has diverged; try another --seed"
        );
        let weights = Table::from(self.learner.weights());
        let verdict = self.judge(weights.clone())?;
        let f1 = (!self.held_out.is_empty()).then(|| verdict.matches.f1());
        let history = &mut self.description.history;
        history.epochs_done += 1;
        history.peak = history.peak.max(f1.unwrap_or_default());
        let tie = TIE / (self.held_out.len() as f64).sqrt();
        if f1.is_none_or(|f1| f1 >= history.peak - tie) {
            (history.f1, history.best_epoch) = (f1, history.epochs_done);
            self.description.trust = USUAL_TRUST * verdict.correction();
            self.best = weights;
        }
        let number = history.epochs_done;
        Ok(Some(Epoch { number, loss, f1 }))
    }

    /// Takes the steps of the next epoch, and gives their loss for each token.
    fn learn(&mut self) -> Result<f64, Limit> {
        let Description {
            shape,
            annotations,
            history,
            ..
        } = &self.description;
        let History {
            seed,
            epochs,
            epochs_done,
            ..
        } = *history;
        let tokens = token_count(&self.syllabus.examples);
        let steps = design::steps_per_epoch(tokens);
        let top_speed = if self.has_base { BASE_SPEED } else { 1.0 };
        let tree_loss = TreeLoss::new(&self.description, &self.representation);
        let is_ready = self.has_base || epochs_done as f32 >= LOCAL_EPOCHS * epochs as f32;
        let critic = is_ready.then_some(&tree_loss as &dyn Critic);
        self.pool.install(|| {
            let rng = &mut generator(seed, epochs_done + 1);
            let mut loss = 0.0;
            let groups = self.syllabus.groups(steps, rng);
            for (group, step) in groups.into_iter().zip(epochs_done * steps + 1..) {
                self.deadline.check()?;
                let share = (step as f32 - 0.5) / (epochs * steps) as f32;
                let pace = Pace {
                    step,
                    speed: top_speed * (share / WARM_UP).min((1.0 - share) / COOL_DOWN).min(1.0),
                    tokens: tokens as f32 / steps as f32,
                };
                let (batch, gold) = self.syllabus.batch(group, annotations, rng);
                let dropout = Dropout::draw(*shape, &batch, rng);
                let exercise = Exercise {
                    batch,
                    gold,
                    dropout,
                    critic,
                };
                loss += self.learner.step(&exercise, pace);
            }
            Ok(loss / tokens as f64)
        })
    }

    /// How some weights do on the held-out trees, with the usual trust.
    fn judge(&self, weights: Table<f32>) -> Result<Verdict> {
        let mut description = self.description.clone();
        description.trust = USUAL_TRUST;
        let scorer = Scorer::new(
            &self.tables(&description, weights),
            &self.representation.rules,
        )?;
        let verdict = || {
            Verdict::of(
                &self.held_out,
                &scorer,
                &self.representation,
                &self.deadline,
                self.machine,
            )
        };
        Ok(self.pool.install(verdict)?)
    }

    /// Goes on from a [checkpoint](Self::checkpoint) of the same training.
    ///
    /// # Errors
    /// If it is none, or one of other trees or options.
    pub fn resume(&mut self, checkpoint: &Representation) -> Result<()> {
        const NO_CHECKPOINT: &str = "this is no checkpoint of span-train; name another file";
        let tables = checkpoint.scorer.as_ref().context(NO_CHECKPOINT)?;
        let found = Description::of(tables)?;
        let (best, state) = tables.weights.split_at(found.size(tables.features.len()));
        ensure!(!state.is_empty(), NO_CHECKPOINT);
        ensure!(
            found.version == VERSION,
            "this checkpoint is of an earlier mdyck, whose training this one cannot finish; to go on from what it has learned, give it as --base and name another --checkpoint"
        );
        let (own, sizes) = (
            &self.description,
            (self.best.len(), self.learner.state().len()),
        );
        let options = |description: &Description| {
            let Description { shape, history, .. } = description;
            let (hidden, layers, epochs, seed) =
                (shape.hidden, shape.layers, history.epochs, history.seed);
            format!("--hidden {hidden} --layers {layers} --epochs {epochs} --seed {seed}")
        };
        let has_same_trees = (found.history.fingerprint, found.shape)
            == (own.history.fingerprint, own.shape)
            && (best.len(), state.len()) == sizes;
        if options(&found) != options(own) || !has_same_trees {
            bail!(
                "this checkpoint is of other trees or settings: it has {} trees, {} held out, and {}; give the same again, or remove it to start anew; to go on from what it has learned, give it as --base and name another --checkpoint",
                found.history.trees + found.history.held_out,
                found.history.held_out,
                options(&found)
            );
        }
        self.best = best.to_vec().into();
        self.pool.install(|| self.learner.restore(state));
        (self.description.history, self.description.trust) = (found.history, found.trust);
        Ok(())
    }

    /// The parser of the best epoch so far, with all that is needed to [resume](Self::resume).
    pub fn checkpoint(&mut self) -> &Representation {
        let weights = [&self.best, self.learner.state()].concat();
        self.representation.scorer = Some(self.tables(&self.description, weights.into()));
        &self.representation
    }

    /// Trains for the epochs that are left, and gives the parser of the best one.
    ///
    /// # Errors
    /// Those of [`Training::epoch`].
    pub fn finish(mut self) -> Result<Representation> {
        while self.epoch()?.is_some() {}
        self.representation.scorer = Some(self.tables(&self.description, self.best.clone()));
        Ok(self.representation)
    }

    fn tables(&self, description: &Description, weights: Table<f32>) -> ScorerTables {
        ScorerTables {
            description: description.to_json().into(),
            features: self.syllabus.vocabulary.keys.clone().into(),
            weights,
        }
    }
}

/// Epoch 0 is the drawing of the first weights.
fn generator(seed: u64, epoch: usize) -> Rng {
    Rng::with_seed(Rng::with_seed(seed).u64(..) ^ Rng::with_seed(!(epoch as u64)).u64(..))
}
