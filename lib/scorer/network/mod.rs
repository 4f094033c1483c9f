//! The network that says how likely each label is for each span, and each tag for each token.
//!
//! A token is the embedding of its word beside the sum of those of its spelling. Bidirectional LSTM
//! layers turn the tokens into states, and a span is judged by the states on both sides of its two
//! borders (Cross and Huang 2016; Stern et al. 2017).

mod adam;
mod loss;
mod lstm;
mod matrix;
mod narrow;
mod shape;
mod spans;
#[cfg(test)]
mod tests;
mod vector;

use std::ops::Range;

pub(super) use self::adam::{Adam, Moments};
pub(super) use self::loss::Gold;
use self::lstm::{Reading, Trace};
use self::matrix::Packed;
pub(super) use self::matrix::{Machine, Matrix};
pub(super) use self::narrow::Narrow;
use self::shape::Affine;
pub(crate) use self::shape::{MOST_LAYERS, MOST_UNITS};
pub(super) use self::shape::{Plan, QUESTIONS, Shape};
use self::spans::Borders;
pub(super) use self::spans::{Extent, SPANS_AT_ONCE};
pub(crate) use self::vector::LANES;
use self::vector::add_row;
pub(super) use self::vector::surprisal;
use super::features::{Feature, FeatureId};

/// A network with its weights, ready for the forward pass.
#[derive(Clone, Copy)]
pub(super) struct Network<'w> {
    pub(super) plan: &'w Plan,
    pub(super) packed: &'w [f32],
    /// The plan's maps in integers, or none for training.
    pub(super) narrow: &'w [Narrow],
    /// A row for each feature.
    pub(super) embeddings: &'w [f32],
    pub(super) machine: Machine,
}

/// What a token adds to the gates of the first layer, forwards and backwards.
pub(super) type Opening<'o> = [&'o [f32]; 2];

/// Sentences that go through the network together. Each token is one row of every matrix.
#[derive(Default)]
pub(super) struct Batch {
    /// The rows of each sentence. The longest comes first, and the LSTM needs each to have some.
    sentences: Vec<Range<usize>>,
    /// Each with its token's row.
    features: Vec<(Feature, usize)>,
}

impl Batch {
    /// One sentence, whose tokens have no features.
    pub(super) fn of_length(length: usize) -> Self {
        let mut batch = Self::default();
        batch.push((0..length).map(|_| []));
        batch
    }

    /// Adds a sentence no longer than those before, by the features of each token. Gives its rows.
    pub(super) fn push(
        &mut self,
        tokens: impl Iterator<Item = impl IntoIterator<Item = Feature>>,
    ) -> Range<usize> {
        let mut rows = self.height()..self.height();
        for features in tokens {
            self.features
                .extend(features.into_iter().map(|feature| (feature, rows.end)));
            rows.end += 1;
        }
        self.sentences.push(rows.clone());
        rows
    }

    pub(super) fn height(&self) -> usize {
        self.sentences.last().map_or(0, |rows| rows.end)
    }

    fn readings(&self) -> [Reading<'_>; 2] {
        [false, true].map(|is_backward| Reading {
            sentences: &self.sentences,
            is_backward,
        })
    }
}

impl Network<'_> {
    /// The rows of each token's [`Opening`].
    pub(super) fn open(&self, batch: &Batch) -> [Matrix; 2] {
        let input = self.embed(batch);
        self.plan.layers[0].map(|lstm| lstm.project(&input, self))
    }

    /// The state of each token. The batch needs no features.
    pub(super) fn encode(&self, openings: &[Opening], batch: &Batch) -> Matrix {
        let (first, _) = self.recur(0, batch, |half| {
            let rows = Vec::from_iter(openings.iter().map(|opening| opening[half]));
            Matrix {
                columns: 4 * self.plan.shape.hidden,
                values: rows.concat(),
            }
        });
        let layers = 1..self.plan.layers.len();
        layers.fold(first, |input, layer| self.read(layer, &input, batch).0)
    }

    pub(super) fn borders(&self, states: &Matrix, batch: &Batch) -> Borders {
        let parts = self.map(self.plan.borders).apply(states, self.machine);
        Borders::joining(&parts, &batch.sentences)
    }

    pub(super) fn tag_logits(&self, states: &Matrix) -> Matrix {
        let classes = self.map(self.plan.classes);
        classes
            .truncated(self.plan.shape.classes[0])
            .apply(states, self.machine)
    }

    fn map(&self, map: Affine) -> Packed<'_> {
        Packed {
            values: &self.packed[map.place()],
            inputs: map.inputs,
            narrow: self.narrow.get(map.index),
        }
    }

    fn embed(&self, batch: &Batch) -> Matrix {
        let width = self.plan.shape.embedding;
        let mut input = Matrix::zeros(batch.height(), 2 * width);
        let embedding = |feature: Feature| &self.embeddings[embedding_place(feature.id, width)];
        // Few of them are in the cache. Touching them first lets many of the misses overlap.
        let lines = batch
            .features
            .iter()
            .flat_map(|&(feature, _)| embedding(feature).iter().step_by(LANES));
        std::hint::black_box(lines.fold(0, |bits, value| bits | value.to_bits()));
        for &(feature, row) in &batch.features {
            add_row(
                &mut input[row][feature.half() * width..],
                embedding(feature),
            );
        }
        input
    }

    /// The output of one layer, and how each direction came to its half of it.
    fn read(&self, layer: usize, input: &Matrix, batch: &Batch) -> (Matrix, Vec<Trace>) {
        self.recur(layer, batch, |half| {
            self.plan.layers[layer][half].project(input, self)
        })
    }

    /// Like [`Self::read`], from what the input adds to the gates of each direction.
    fn recur(
        &self,
        layer: usize,
        batch: &Batch,
        project: impl Fn(usize) -> Matrix + Sync,
    ) -> (Matrix, Vec<Trace>) {
        let directions = batch.readings().into_iter().enumerate();
        let traces = self.machine.map(directions, |(half, reading)| {
            self.plan.layers[layer][half].forward(project(half), reading, self)
        });
        let units = self.plan.shape.hidden;
        let mut output = Matrix::zeros(batch.height(), 2 * units);
        for (half, trace) in traces.iter().enumerate() {
            for (row, state) in trace.states.rows().enumerate() {
                output[row][half * units..][..units].copy_from_slice(state);
            }
        }
        (output, traces)
    }
}

/// Where a feature's embedding lies among all of them.
pub(super) fn embedding_place(feature: FeatureId, width: usize) -> Range<usize> {
    feature.index() * width..(feature.index() + 1) * width
}
