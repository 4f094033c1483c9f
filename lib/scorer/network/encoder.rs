//! From the features of tokens to their states.

use std::ops::Range;

use fearless_simd::dispatch;

use super::lstm::{Reading, Trace};
use super::matrix::Matrix;
use super::shape::Network;
use crate::limits::{Deadline, Limit};
use crate::scorer::features::Feature;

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

    /// Forwards and backwards, with any factors on the states that they feed back.
    pub(super) fn readings<'b>(&'b self, masks: Option<&'b [Matrix; 2]>) -> [Reading<'b>; 2] {
        [false, true].map(|is_backward| Reading {
            sentences: &self.sentences,
            is_backward,
            mask: masks.map(|masks| &masks[usize::from(is_backward)]),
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
    pub(in crate::scorer) fn encode(
        &self,
        openings: &[Opening],
        batch: &Batch,
        deadline: &Deadline,
    ) -> Result<Matrix, Limit> {
        let readings = batch.readings(None);
        let (mut states, _) = self.recur(0, readings, |half| {
            let rows = Vec::from_iter(openings.iter().map(|opening| opening[half]));
            Matrix {
                columns: 4 * self.places.shape.hidden,
                values: rows.concat(),
            }
        });
        for layer in 1..self.places.layers.len() {
            deadline.check()?;
            (states, _) = self.read(layer, &states, readings);
        }
        Ok(states)
    }

    pub(super) fn embed(&self, batch: &Batch) -> Matrix {
        let width = self.places.shape.embedding;
        let mut input = Matrix::zeros(batch.height(), 2 * width);
        let features = batch.features.iter().map(|(feature, _)| feature.id);
        self.embeddings.touch(features);
        dispatch!(self.machine.level, _simd => for &(feature, row) in &batch.features {
            self.embeddings.add(feature.id, &mut input[row][feature.half() * width..]);
        });
        input
    }

    /// The output of one layer, and how each direction came to its half of it.
    pub(super) fn read(
        &self,
        layer: usize,
        input: &Matrix,
        readings: [Reading; 2],
    ) -> (Matrix, Vec<Trace>) {
        self.recur(layer, readings, |half| {
            self.places.layers[layer][half].project(input, self)
        })
    }

    /// Like [`Self::read`], from what the input adds to the gates of each direction.
    fn recur(
        &self,
        layer: usize,
        readings: [Reading; 2],
        project: impl Fn(usize) -> Matrix + Sync,
    ) -> (Matrix, Vec<Trace>) {
        let traces = self.machine.map(0..2, |half| {
            self.places.layers[layer][half].forward(project(half), readings[half], self)
        });
        let halves = traces[0].states.rows().zip(traces[1].states.rows());
        let output = Matrix {
            columns: 2 * self.places.shape.hidden,
            values: Vec::from_iter(halves.flat_map(<[_; 2]>::from)).concat(),
        };
        (output, traces)
    }
}
