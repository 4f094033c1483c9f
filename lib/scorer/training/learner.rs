//! The weights while they are being learned, and one step of learning.

use fastrand::Rng;
use itertools::izip;

use crate::scorer::features::FeatureId;
use crate::scorer::model::Model;
use crate::scorer::network::{
    Adam, Embeddings, Exercise, Machine, Moments, Network, Places, Precision, append_bytes,
};

const RATE: f32 = 0.003;
const EMBEDDING_RATE: f32 = 0.006;
const WEIGHT_DECAY: f32 = 0.08;
/// A gradient that is longer than this, for each token of its batch, is shortened to it.
const LONGEST_GRADIENT: f32 = 3.0;
/// The first embeddings lie within ± this.
const INITIAL_EMBEDDING: f32 = 0.1;
/// How many weights are one thread's job.
const CHUNK: usize = 1 << 16;

pub(super) struct Learner {
    places: Places,
    /// All that a checkpoint must keep: the weights, the running means of their gradients, and
    /// those of the squares. Each third has the weights that have places, and then the embeddings.
    state: Vec<f32>,
    /// As the forward pass wants them.
    packed: Vec<f32>,
    /// Zero between steps.
    gradient: Vec<f32>,
    machine: Machine,
}

/// Where one step stands in the whole training.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// Counted from 1.
    pub(super) step: usize,
    /// The share of the full learning rate.
    pub(super) speed: f32,
    /// The size of an average batch.
    pub(super) tokens: f32,
}

impl Learner {
    /// `keys` are those of the features. The outputs of a `base` are the first ones of `places`.
    pub(super) fn new(
        places: Places,
        keys: &[u32],
        base: Option<&Model>,
        rng: &mut Rng,
        machine: Machine,
    ) -> Self {
        let mut state = places.initial_weights(rng);
        let count = places.size() + keys.len() * places.shape.embedding;
        match base {
            Some(base) => inherit(base, &places, keys, &mut state),
            None => state.resize_with(count, || (2.0 * rng.f32() - 1.0) * INITIAL_EMBEDDING),
        }
        state.resize(3 * count, 0.0);
        let mut learner = Self {
            packed: vec![0.0; places.packed_size()],
            gradient: vec![0.0; places.size()],
            places,
            state,
            machine,
        };
        learner.pack();
        learner
    }

    pub(super) fn state(&self) -> &[f32] {
        &self.state
    }

    /// `state` is as long as this learner's own.
    pub(super) fn restore(&mut self, state: &[f32]) {
        self.state.copy_from_slice(state);
        self.pack();
    }

    /// The weights as a parser's file has them.
    pub(super) fn weights(&self) -> Vec<f32> {
        let mut words = self.packed.clone();
        let embeddings = &self.state[self.places.size()..self.state.len() / 3];
        append_bytes(embeddings, self.places.shape.embedding, &mut words);
        words
    }

    /// Learns from a batch, and gives its loss.
    pub(super) fn step(&mut self, exercise: &Exercise, pace: Pace) -> f64 {
        let (size, width, machine) = (
            self.places.size(),
            self.places.shape.embedding,
            self.machine,
        );
        let third = self.state.len() / 3;
        let (weights, moments) = self.state.split_at_mut(third);
        let (means, squares) = moments.split_at_mut(third);
        let [
            (weights, embeddings),
            (means, embedding_means),
            (squares, embedding_squares),
        ] = [weights, means, squares].map(|third| third.split_at_mut(size));
        let network = Network {
            places: &self.places,
            packed: &self.packed,
            embeddings: Embeddings {
                words: embeddings,
                width,
                precision: Precision::Floats,
            },
            machine,
        };
        let lesson = network.learn(exercise, weights, &mut self.gradient);

        let energies = machine.map(self.gradient.chunks(CHUNK), |part| {
            Adam::energy(part, machine.level)
        });
        let length = energies.into_iter().sum::<f32>().sqrt();
        let scale = 1.0 / pace.tokens.max(length / LONGEST_GRADIENT);
        let update_weights = || {
            let adam = Adam::new(pace.step, pace.speed * RATE, WEIGHT_DECAY, scale);
            let parts = izip!(
                self.gradient.chunks_mut(CHUNK),
                weights.chunks_mut(CHUNK),
                means.chunks_mut(CHUNK),
                squares.chunks_mut(CHUNK),
            );
            machine.each(parts, |(gradient, weights, means, squares)| {
                adam.update(
                    Moments {
                        weights,
                        means,
                        squares,
                    },
                    gradient,
                    machine.level,
                );
                gradient.fill(0.0);
            });
        };
        // Only the embeddings that were used are touched.
        let update_embeddings = || {
            let adam = Adam::new(pace.step, pace.speed * EMBEDDING_RATE, WEIGHT_DECAY, scale);
            for (feature, gradient) in lesson.features.iter().zip(lesson.embeddings.rows()) {
                let start = feature.index() * width;
                let moments = Moments {
                    weights: &mut embeddings[start..][..width],
                    means: &mut embedding_means[start..][..width],
                    squares: &mut embedding_squares[start..][..width],
                };
                adam.update(moments, gradient, machine.level);
            }
        };
        machine.both(update_embeddings, update_weights);
        self.pack();
        lesson.loss
    }

    fn pack(&mut self) {
        let weights = &self.state[..self.places.size()];
        self.places.pack(weights, &mut self.packed, self.machine);
    }
}

/// Puts what `base` has learned into `weights`, and appends the embeddings. New ones are zero.
fn inherit(base: &Model, places: &Places, keys: &[u32], weights: &mut Vec<f32>) {
    let (network, known) = (base.network(), &base.description);
    network.bequeath(places, weights);
    let labels = (0..known.labels.len()).filter(|&label| known.labels[label].is_some());
    network.bequeath_outputs(base.places.labels, labels, places.labels, weights);
    let annotations = &known.annotations;
    network.bequeath_outputs(
        base.places.edges,
        0..annotations.phrase_edges.len(),
        places.edges,
        weights,
    );
    let counts = [
        known.tags.len(),
        annotations.morphology.len(),
        annotations.token_edges.len(),
    ];
    for (map, count, heir) in izip!(base.places.classes, counts, places.classes) {
        network.bequeath_outputs(map, 0..count, heir, weights);
    }
    for key in keys {
        weights.extend(match base.keys.binary_search(key) {
            Ok(feature) => network.embeddings.get(FeatureId::new(feature)),
            Err(_) => vec![0.0; places.shape.embedding],
        });
    }
}
