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

/// Sentences that go through the network together. Each token is one row of every matrix.
#[derive(Default)]
pub(super) struct Batch {
    /// The rows of each sentence. The longest comes first, and none is empty.
    sentences: Vec<Range<usize>>,
    /// Each with its token's row.
    features: Vec<(Feature, usize)>,
}

impl Batch {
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
    /// The state of each token.
    pub(super) fn encode(&self, batch: &Batch) -> Matrix {
        let layers = 0..self.plan.layers.len();
        layers.fold(self.embed(batch), |input, layer| {
            self.read(layer, &input, batch).0
        })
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
        for &(feature, row) in &batch.features {
            let embedding = &self.embeddings[embedding_place(feature.id, width)];
            add_row(&mut input[row][feature.half() * width..], embedding);
        }
        input
    }

    /// The output of one layer, and how each direction came to its half of it.
    fn read(&self, layer: usize, input: &Matrix, batch: &Batch) -> (Matrix, Vec<Trace>) {
        let directions = self.plan.layers[layer].into_iter().zip(batch.readings());
        let traces = self.machine.map(directions, |(lstm, reading)| {
            lstm.forward(input, reading, self)
        });
        let units = self.plan.shape.hidden;
        let mut output = Matrix::zeros(input.height(), 2 * units);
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
