//! The sizes of a network, and where each of its parts lies among its weights.
//!
//! The weights come in two forms. Training changes them as floats, row by row, and the forward
//! pass reads them *packed*, as the file has them: each map is [`Narrow`] there.

use std::ops::Range;

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use super::embeddings::Embeddings;
use super::machine::Machine;
use super::matrix::Matrix;
use super::narrow::Narrow;
use super::vector::{LANES, add_row};

/// The most units in one direction of an LSTM layer, and in any other layer.
pub(in crate::scorer) const MOST_UNITS: usize = 2048;
pub(in crate::scorer) const MOST_LAYERS: usize = 8;
/// The most answers to one question.
const MOST_OUTPUTS: usize = 1 << 24;

/// How many lengths of spans are told apart.
pub(super) const LENGTHS: usize = 32;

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
    /// The outputs for a phrase's edge label.
    #[serde(default)]
    pub(in crate::scorer) edges: usize,
    /// The outputs for a token's tag, morphology and edge label.
    pub(in crate::scorer) classes: [usize; 3],
    /// The outputs for a token's role in its parent, which only helps the training.
    #[serde(default)]
    pub(in crate::scorer) roles: usize,
}

impl Shape {
    pub(in crate::scorer) fn is_sound(&self) -> bool {
        let fits =
            |size: usize, least, most| (least..=most).contains(&size) && size.is_multiple_of(LANES);
        let units = [self.embedding, self.hidden, self.span];
        let mut outputs = self.classes.into_iter().chain([self.edges, self.roles]);
        (1..=MOST_LAYERS).contains(&self.layers)
            && units.into_iter().all(|size| fits(size, 1, MOST_UNITS))
            && fits(self.labels, 1, MOST_OUTPUTS)
            && outputs.all(|size| fits(size, 0, MOST_OUTPUTS))
    }
}

/// The place of an affine map: a row of weights for each input, and a row of biases.
#[derive(Clone, Copy)]
pub(in crate::scorer) struct Affine {
    start: usize,
    packed_start: usize,
    pub(super) inputs: usize,
    pub(super) outputs: usize,
}

impl Affine {
    pub(super) fn place(self) -> Range<usize> {
        self.start..self.biases().end
    }

    fn packed_place(self) -> Range<usize> {
        self.packed_start..self.packed_start + Narrow::size(self.inputs, self.outputs)
    }

    pub(super) fn weights(self) -> Range<usize> {
        self.start..self.start + self.inputs * self.outputs
    }

    pub(super) fn biases(self) -> Range<usize> {
        self.weights().end..self.weights().end + self.outputs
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
        let input = Matrix::transposing(&input.values, self.inputs, machine.level);
        let inputs = input.columns;
        let words = &mut vec![0.0; Narrow::size(inputs, self.outputs)];
        Narrow::pack(&slope.values, &vec![0.0; self.outputs], words, machine);
        Narrow { words, inputs }.add(&input.values, weights, machine);
        slope.rows().for_each(|row| add_row(biases, row));
    }

    /// Adds to `sum` the gradient of the input, from that of the output.
    pub(super) fn pass_back(
        self,
        slope: &Matrix,
        weights: &[f32],
        sum: &mut Matrix,
        machine: Machine,
    ) {
        let inputs = self.outputs;
        let words = &Narrow::transposing(&weights[self.weights()], inputs, machine);
        Narrow { words, inputs }.add(&slope.values, &mut sum.values, machine);
    }
}

/// One direction of an LSTM layer. The outputs of both maps are the input gates, the forget gates,
/// the output gates and the candidates.
#[derive(Clone, Copy)]
pub(super) struct Lstm {
    pub(super) input: Affine,
    pub(super) recurrent: Affine,
}

/// The places of all weights but the embeddings: the maps, and then the *span tables*.
#[derive(Clone)]
pub(in crate::scorer) struct Places {
    pub(in crate::scorer) shape: Shape,
    /// Each layer reads forwards and backwards.
    pub(super) layers: Vec<[Lstm; 2]>,
    /// From a token's state to what it adds to a span that it begins, precedes, ends and follows.
    pub(super) borders: Affine,
    /// These two go from a span's hidden layer to logits.
    pub(in crate::scorer) labels: Affine,
    pub(in crate::scorer) edges: Affine,
    /// These go from a token's state to logits.
    pub(in crate::scorer) classes: [Affine; 3],
    pub(super) roles: Affine,
}

impl Places {
    pub(in crate::scorer) fn new(shape: Shape) -> Self {
        let (mut start, mut packed_start) = (0, 0);
        let mut affine = |inputs, outputs| {
            let map = Affine {
                start,
                packed_start,
                inputs,
                outputs,
            };
            (start, packed_start) = (map.place().end, map.packed_place().end);
            map
        };
        let state = 2 * shape.hidden;
        let mut lstm = |inputs| Lstm {
            input: affine(inputs, 4 * shape.hidden),
            recurrent: affine(shape.hidden, 4 * shape.hidden),
        };
        let inputs = std::iter::once(2 * shape.embedding).chain(std::iter::repeat(state));
        let layers = inputs.map(|inputs| [lstm(inputs), lstm(inputs)]);
        Self {
            shape,
            layers: layers.take(shape.layers).collect(),
            borders: affine(state, 4 * shape.span),
            labels: affine(shape.span, shape.labels),
            edges: affine(shape.span, shape.edges),
            classes: shape.classes.map(|outputs| affine(state, outputs)),
            roles: affine(state, shape.roles),
        }
    }

    /// The span tables among the floats. They have a row for what each length adds to a span's
    /// hidden layer, a row from that layer to its interest, and 16 numbers of which the first is
    /// the bias of the interest.
    pub(super) fn span_tables(&self) -> Range<usize> {
        let start = self.roles.place().end;
        start..start + (LENGTHS + 1) * self.shape.span + LANES
    }

    /// The number of weights, a multiple of 16.
    pub(in crate::scorer) fn size(&self) -> usize {
        self.span_tables().end
    }

    /// The words of the packed weights.
    pub(in crate::scorer) fn packed_size(&self) -> usize {
        self.roles.packed_place().end + self.span_tables().len()
    }

    /// The maps up to a span's hidden layer.
    fn inner_maps(&self) -> impl Iterator<Item = Affine> {
        let lstms = self.layers.iter().flatten();
        let encoder = lstms.flat_map(|lstm| [lstm.input, lstm.recurrent]);
        encoder.chain([self.borders])
    }

    /// All maps, in the order of their places.
    pub(super) fn maps(&self) -> impl Iterator<Item = Affine> {
        let of_spans = self.inner_maps().chain([self.labels, self.edges]);
        of_spans.chain(self.classes).chain([self.roles])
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
        let interest = &mut weights[self.span_tables()][LENGTHS * span..];
        scatter(&mut interest[..span], span);
        interest[span] = -2.0;
        weights[self.labels.biases()].fill(-5.0);
        weights
    }

    pub(in crate::scorer) fn pack(
        &self,
        weights: &[f32],
        mut packed: &mut [f32],
        machine: Machine,
    ) {
        let take = |map: Affine| Some((map, packed.split_off_mut(..map.packed_place().len())?));
        machine.each(self.maps().map_while(take), |(map, words)| {
            let (weights, biases) = (&weights[map.weights()], &weights[map.biases()]);
            Narrow::pack(weights, biases, words, machine.half());
        });
        packed.copy_from_slice(&weights[self.span_tables()]);
    }

    /// Packs the weights of format version 1. They have the places of the floats, but each map
    /// has its outputs by sixteens: their weights for each input, and then their biases.
    pub(in crate::scorer) fn pack_version_1(&self, weights: &[f32]) -> Vec<f32> {
        let mut packed = vec![0.0; self.roles.packed_place().end];
        for map in self.maps() {
            let panels =
                packed[map.packed_place()].chunks_exact_mut(Narrow::size(map.inputs, LANES));
            for (words, panel) in panels.zip(weights[map.place()].chunks((map.inputs + 1) * LANES))
            {
                let (weights, biases) = panel.split_at(map.inputs * LANES);
                Narrow::pack(weights, biases, words, Machine::new(1));
            }
        }
        packed.extend(&weights[self.span_tables()]);
        packed
    }
}

/// A network with its weights, ready for the forward pass.
#[derive(Clone, Copy)]
pub(in crate::scorer) struct Network<'w> {
    pub(in crate::scorer) places: &'w Places,
    pub(in crate::scorer) packed: &'w [f32],
    pub(in crate::scorer) embeddings: Embeddings<'w>,
    pub(in crate::scorer) machine: Machine,
}

impl Network<'_> {
    pub(in crate::scorer) fn apply(&self, map: Affine, input: &Matrix) -> Matrix {
        self.narrow(map).apply(input, self.machine)
    }

    pub(super) fn narrow(&self, map: Affine) -> Narrow<'_> {
        Narrow {
            words: &self.packed[map.packed_place()],
            inputs: map.inputs,
        }
    }

    #[inline(always)]
    pub(super) fn span_tables(&self) -> &[f32] {
        &self.packed[self.places.roles.packed_place().end..self.places.packed_size()]
    }

    /// Copies the inner maps and the span tables to the `weights` of a network with the same units.
    pub(in crate::scorer) fn bequeath(&self, heir: &Places, weights: &mut [f32]) {
        for (own, theirs) in self.places.inner_maps().zip(heir.inner_maps()) {
            self.bequeath_outputs(own, 0..own.outputs, theirs, weights);
        }
        weights[heir.span_tables()].copy_from_slice(self.span_tables());
    }

    /// Makes some `outputs` of a map the first ones of `heir`.
    pub(in crate::scorer) fn bequeath_outputs(
        &self,
        map: Affine,
        outputs: impl Iterator<Item = usize>,
        heir: Affine,
        weights: &mut [f32],
    ) {
        for (column, output) in outputs.enumerate() {
            let cells = weights[heir.place()][column..]
                .iter_mut()
                .step_by(heir.outputs);
            for (cell, weight) in cells.zip(self.narrow(map).column(output)) {
                *cell = weight;
            }
        }
    }
}
