//! The sizes of a network, and where each of its parts lies in the one array of its weights.
//!
//! The weights come in two orders with the same places. Training changes them row by row, and the
//! forward pass reads them [packed](Packed), as the file has them.

use std::ops::Range;

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use super::matrix::{Machine, Matrix, Packed, View};
use super::narrow::Narrow;
use super::vector::{LANES, add_row};

/// The most units in one direction of an LSTM layer, and in any other layer.
pub(in crate::scorer) const MOST_UNITS: usize = 2048;
pub(in crate::scorer) const MOST_LAYERS: usize = 8;
/// The most outputs for labels, and for the classes of a token.
const MOST_OUTPUTS: usize = 1 << 24;

/// How many lengths of spans are told apart.
pub(super) const LENGTHS: usize = 32;

/// A token is asked for its tag, and for hints that only help the training.
pub(in crate::scorer) const QUESTIONS: usize = 3;

/// The sizes of a network. All but `layers` are multiples of 16.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::scorer) struct Shape {
    /// Of a feature's embedding. A token has two of them side by side.
    pub(in crate::scorer) embedding: usize,
    /// Of one direction of an LSTM layer.
    pub(in crate::scorer) hidden: usize,
    pub(in crate::scorer) layers: usize,
    /// Of a span's hidden layer.
    pub(in crate::scorer) span: usize,
    pub(in crate::scorer) labels: usize,
    /// How many answers each question about a token has.
    pub(in crate::scorer) classes: [usize; QUESTIONS],
}

impl Shape {
    pub(in crate::scorer) fn is_sound(&self) -> bool {
        let fits = |size: usize, most| (1..=most).contains(&size) && size.is_multiple_of(LANES);
        let units = [self.embedding, self.hidden, self.span];
        let mut outputs = self.classes.into_iter().chain([self.labels]);
        (1..=MOST_LAYERS).contains(&self.layers)
            && units.into_iter().all(|size| fits(size, MOST_UNITS))
            && outputs.all(|size| fits(size, MOST_OUTPUTS))
    }
}

/// The place of an affine map: a row of weights for each input, and a row of biases.
#[derive(Clone, Copy)]
pub(super) struct Affine {
    /// Its number among all maps.
    pub(super) index: usize,
    start: usize,
    pub(super) inputs: usize,
    pub(super) outputs: usize,
}

impl Affine {
    pub(super) fn place(self) -> Range<usize> {
        self.start..self.biases().end
    }

    fn weights(self) -> Range<usize> {
        self.start..self.start + self.inputs * self.outputs
    }

    fn biases(self) -> Range<usize> {
        self.weights().end..self.weights().end + self.outputs
    }

    /// The map from the gradient of the output to that of the input, as a matrix.
    pub(super) fn backward(self, weights: &[f32]) -> View<'_> {
        View::new(&weights[self.weights()], self.outputs).transposed()
    }

    /// Adds to `gradient`, which is this map's part of the whole, what follows from `slope`, the
    /// gradient of the output for `input`.
    pub(super) fn learn(
        self,
        input: &Matrix,
        slope: &Matrix,
        gradient: &mut [f32],
        machine: Machine,
    ) {
        let (weights, biases) = gradient.split_at_mut(self.inputs * self.outputs);
        let inputs = input.view().transposed();
        inputs.add_product(slope.view(), weights, machine);
        slope.rows().for_each(|row| add_row(biases, row));
    }

    /// The gradient of the input, from that of the output.
    pub(super) fn pass_back(self, slope: &Matrix, weights: &[f32], machine: Machine) -> Matrix {
        let mut passed = Matrix::zeros(slope.height(), self.inputs);
        let backward = self.backward(weights);
        slope
            .view()
            .add_product(backward, &mut passed.values, machine);
        passed
    }
}

/// One direction of an LSTM layer. The outputs of both maps are the input gates, the forget gates,
/// the output gates and the candidates.
#[derive(Clone, Copy)]
pub(super) struct Lstm {
    pub(super) input: Affine,
    pub(super) recurrent: Affine,
}

/// The places of all weights but the embeddings.
#[derive(Clone)]
pub(in crate::scorer) struct Places {
    pub(in crate::scorer) shape: Shape,
    /// Each layer reads forwards and backwards.
    pub(super) layers: Vec<[Lstm; 2]>,
    /// From a token's state to what it adds to a span that it begins, precedes, ends and follows.
    pub(super) borders: Affine,
    /// From a span's hidden layer to the logits of the labels.
    pub(super) labels: Affine,
    /// From a token's state to the logits of its classes.
    pub(super) classes: Affine,
    /// For each length, what it adds to a span's hidden layer.
    pub(super) lengths: Range<usize>,
    /// The weights from a span's hidden layer to its interest, and then 16 of which the first is
    /// the bias.
    pub(super) interest: Range<usize>,
}

impl Places {
    pub(in crate::scorer) fn new(shape: Shape) -> Self {
        let (mut index, mut end) = (0, 0);
        let mut affine = |inputs, outputs| {
            let map = Affine {
                index,
                start: end,
                inputs,
                outputs,
            };
            (index, end) = (index + 1, map.place().end);
            map
        };
        let state = 2 * shape.hidden;
        let mut lstm = |inputs| Lstm {
            input: affine(inputs, 4 * shape.hidden),
            recurrent: affine(shape.hidden, 4 * shape.hidden),
        };
        let layers = (0..shape.layers)
            .map(|layer| {
                if layer == 0 {
                    2 * shape.embedding
                } else {
                    state
                }
            })
            .map(|inputs| [lstm(inputs), lstm(inputs)])
            .collect();
        let borders = affine(state, 4 * shape.span);
        let labels = affine(shape.span, shape.labels);
        let classes = affine(state, shape.classes.iter().sum());
        let lengths = end..end + LENGTHS * shape.span;
        let interest = lengths.end..lengths.end + shape.span + LANES;
        Self {
            shape,
            layers,
            borders,
            labels,
            classes,
            lengths,
            interest,
        }
    }

    /// The number of weights, a multiple of 16.
    pub(in crate::scorer) fn size(&self) -> usize {
        self.interest.end
    }

    /// All affine maps, in the order of their places.
    pub(super) fn maps(&self) -> impl Iterator<Item = Affine> {
        let lstms = self.layers.iter().flatten();
        let encoder = lstms.flat_map(|lstm| [lstm.input, lstm.recurrent]);
        encoder.chain([self.borders, self.labels, self.classes])
    }

    /// Weights to begin with. They find each label unlikely, and each span too.
    pub(in crate::scorer) fn initial_weights(&self, rng: &mut Rng) -> Vec<f32> {
        let mut weights = vec![0.0; self.size()];
        let mut scatter = |weights: &mut [f32], inputs: usize| {
            let bound = (inputs as f32).sqrt().recip();
            weights.fill_with(|| (2.0 * rng.f32() - 1.0) * bound);
        };
        for map in self.maps() {
            scatter(&mut weights[map.weights()], map.inputs);
        }
        let span = self.shape.span;
        scatter(&mut weights[self.interest.clone()][..span], span);
        weights[self.labels.biases()].fill(-5.0);
        weights[self.interest.start + span] = -2.0;
        weights
    }

    /// Each map in integers.
    pub(in crate::scorer) fn narrow(&self, packed: &[f32]) -> Vec<Narrow> {
        self.maps()
            .map(|map| Narrow::new(&packed[map.place()], map.inputs))
            .collect()
    }

    /// Writes `weights` in the order of the forward pass.
    pub(in crate::scorer) fn pack(&self, weights: &[f32], packed: &mut [f32], machine: Machine) {
        let (mut maps, tables) = packed.split_at_mut(self.lengths.start);
        tables.copy_from_slice(&weights[self.lengths.start..]);
        let parts = self
            .maps()
            .map_while(|map| Some((map, maps.split_off_mut(..map.place().len())?)));
        machine.each(parts, |(map, packed)| {
            View::new(&weights[map.place()], map.outputs).pack(packed);
        });
    }
}

/// A network with its weights, ready for the forward pass.
#[derive(Clone, Copy)]
pub(in crate::scorer) struct Network<'w> {
    pub(in crate::scorer) places: &'w Places,
    pub(in crate::scorer) packed: &'w [f32],
    /// Each map in integers, or none for training.
    pub(in crate::scorer) narrow: &'w [Narrow],
    /// A row for each feature.
    pub(in crate::scorer) embeddings: &'w [f32],
    pub(in crate::scorer) machine: Machine,
}

impl Network<'_> {
    pub(in crate::scorer) fn tag_logits(&self, states: &Matrix) -> Matrix {
        let classes = self.map(self.places.classes);
        classes
            .truncated(self.places.shape.classes[0])
            .apply(states, self.machine)
    }

    pub(super) fn map(&self, map: Affine) -> Packed<'_> {
        Packed {
            values: &self.packed[map.place()],
            inputs: map.inputs,
            narrow: self.narrow.get(map.index),
        }
    }
}
