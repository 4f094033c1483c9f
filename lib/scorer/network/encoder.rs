//! From the features of tokens to their states.

use std::ops::Range;

use super::lstm::{Reading, Trace};
use super::matrix::Matrix;
use super::shape::Network;
use super::vector::{LANES, add_row};
use crate::scorer::features::{Feature, FeatureId};

/// What a token adds to the gates of the first layer, forwards and backwards.
pub(in crate::scorer) type Opening<'o> = [&'o [f32]; 2];

/// Sentences that go through the network together. Each token is one row of every matrix.
#[derive(Default)]
pub(in crate::scorer) struct Batch {
    /// The rows of each sentence. The longest comes first, and the LSTM needs each to have some.
    pub(super) sentences: Vec<Range<usize>>,
    /// Each with its token's row.
    pub(super) features: Vec<(Feature, usize)>,
}

impl Batch {
    /// One sentence, whose tokens have no features.
    pub(in crate::scorer) fn of_length(length: usize) -> Self {
        let mut batch = Self::default();
        batch.push((0..length).map(|_| []));
        batch
    }

    /// Adds a sentence no longer than those before, by the features of each token. Gives its rows.
    pub(in crate::scorer) fn push(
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

    pub(in crate::scorer) fn height(&self) -> usize {
        self.sentences.last().map_or(0, |rows| rows.end)
    }

    pub(super) fn readings(&self) -> [Reading<'_>; 2] {
        [false, true].map(|is_backward| Reading {
            sentences: &self.sentences,
            is_backward,
        })
    }
}

impl Network<'_> {
    /// The rows of each token's [`Opening`].
    pub(in crate::scorer) fn open(&self, batch: &Batch) -> [Matrix; 2] {
        let input = self.embed(batch);
        self.places.layers[0].map(|lstm| lstm.project(&input, self))
    }

    /// The state of each token. The batch needs no features.
    pub(in crate::scorer) fn encode(&self, openings: &[Opening], batch: &Batch) -> Matrix {
        let (first, _) = self.recur(0, batch, |half| {
            let rows = Vec::from_iter(openings.iter().map(|opening| opening[half]));
            Matrix {
                columns: 4 * self.places.shape.hidden,
                values: rows.concat(),
            }
        });
        let layers = 1..self.places.layers.len();
        layers.fold(first, |input, layer| self.read(layer, &input, batch).0)
    }

    pub(super) fn embed(&self, batch: &Batch) -> Matrix {
        let width = self.places.shape.embedding;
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
    pub(super) fn read(&self, layer: usize, input: &Matrix, batch: &Batch) -> (Matrix, Vec<Trace>) {
        self.recur(layer, batch, |half| {
            self.places.layers[layer][half].project(input, self)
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
            self.places.layers[layer][half].forward(project(half), reading, self)
        });
        let units = self.places.shape.hidden;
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
pub(in crate::scorer) fn embedding_place(feature: FeatureId, width: usize) -> Range<usize> {
    feature.index() * width..(feature.index() + 1) * width
}
