//! The weights while they are being learned, and one step of learning.

use fastrand::Rng;
use itertools::izip;

use crate::scorer::network::{
    Adam, Batch, Gold, Machine, Moments, Network, Places, embedding_place,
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
    /// those of the squares. Each third has the network's own, row by row, and then the
    /// embeddings.
    state: Vec<f32>,
    /// The network's own weights, as the forward pass wants it.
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
    pub(super) fn new(places: Places, features: usize, rng: &mut Rng, machine: Machine) -> Self {
        let mut state = places.initial_weights(rng);
        let count = places.size() + features * places.shape.embedding;
        state.resize_with(count, || (2.0 * rng.f32() - 1.0) * INITIAL_EMBEDDING);
        state.resize(3 * count, 0.0);
        let mut learner = Self {
            packed: vec![0.0; places.size()],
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

    /// The weights as a scorer has them: the packed ones, and the embeddings.
    pub(super) fn weights(&self) -> Vec<f32> {
        let embeddings = &self.state[self.places.size()..self.state.len() / 3];
        [&self.packed, embeddings].concat()
    }

    /// Learns from a batch, and gives its loss.
    pub(super) fn step(&mut self, batch: &Batch, gold: &Gold, pace: Pace, rng: &mut Rng) -> f64 {
        let (size, level) = (self.places.size(), self.machine.level);
        let third = self.state.len() / 3;
        let (weights, moments) = self.state.split_at_mut(third);
        let (means, squares) = moments.split_at_mut(third);
        let network = Network {
            places: &self.places,
            packed: &self.packed,
            narrow: &[],
            embeddings: &weights[size..],
            machine: self.machine,
        };
        let lesson = network.learn(batch, gold, rng, &weights[..size], &mut self.gradient);

        let energies = self.machine.map(self.gradient.chunks(CHUNK), |part| {
            Adam::energy(part, level)
        });
        let length = energies.into_iter().sum::<f32>().sqrt();
        let scale = 1.0 / pace.tokens.max(length / LONGEST_GRADIENT);
        let adam = Adam::new(pace.step, pace.speed * RATE, WEIGHT_DECAY, scale);
        let parts = izip!(
            self.gradient.chunks_mut(CHUNK),
            weights.chunks_mut(CHUNK),
            means.chunks_mut(CHUNK),
            squares.chunks_mut(CHUNK),
        );
        self.machine
            .each(parts, |(gradient, weights, means, squares)| {
                adam.update(
                    Moments {
                        weights,
                        means,
                        squares,
                    },
                    gradient,
                    level,
                );
                gradient.fill(0.0);
            });

        // Only the embeddings that were used are touched.
        let adam = Adam::new(pace.step, pace.speed * EMBEDDING_RATE, 0.0, scale);
        for (&feature, gradient) in lesson.features.iter().zip(lesson.embeddings.rows()) {
            let place = embedding_place(feature, self.places.shape.embedding);
            let moments = Moments {
                weights: &mut weights[size..][place.clone()],
                means: &mut means[size..][place.clone()],
                squares: &mut squares[size..][place],
            };
            adam.update(moments, gradient, level);
        }
        self.pack();
        lesson.loss
    }

    fn pack(&mut self) {
        let weights = &self.state[..self.places.size()];
        self.places.pack(weights, &mut self.packed, self.machine);
    }
}
