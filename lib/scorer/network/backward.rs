//! One batch forwards through the encoder with dropout, and its gradient backwards.

use fastrand::Rng;

use super::encoder::Batch;
use super::loss::{Critic, Gold, Loss};
use super::lstm::Trace;
use super::matrix::Matrix;
use super::shape::{Network, Shape};
use super::vector::{add_row, scale_row};
use crate::scorer::features::FeatureId;

/// The share that is dropped of the input and of each layer's output, and of what is fed back.
const DROPOUT: f32 = 0.35;
const FEEDBACK_DROPOUT: f32 = 0.25;

/// Factors with a row for each sentence, which so drops the same units throughout (Gal and
/// Ghahramani 2016).
pub(in crate::scorer) struct Dropout {
    /// On the input of each layer, and on the output of the last.
    pub(super) between: Vec<Matrix>,
    /// On what each direction of each layer feeds back.
    pub(super) within: Vec<[Matrix; 2]>,
}

impl Dropout {
    pub(in crate::scorer) fn draw(shape: Shape, batch: &Batch, rng: &mut Rng) -> Self {
        let mut mask = |columns, share: f32| {
            let mut mask = Matrix::zeros(batch.sentences.len(), columns);
            mask.values
                .fill_with(|| f32::from(rng.f32() >= share) / (1.0 - share));
            mask
        };
        let mut between = vec![mask(2 * shape.embedding, DROPOUT)];
        let mut within = Vec::new();
        for _ in 0..shape.layers {
            within.push([(); 2].map(|()| mask(shape.hidden, FEEDBACK_DROPOUT)));
            between.push(mask(2 * shape.hidden, DROPOUT));
        }
        Self { between, within }
    }

    fn apply(&self, depth: usize, values: &mut Matrix, batch: &Batch) {
        for (rows, factors) in batch.sentences.iter().zip(self.between[depth].rows()) {
            rows.clone()
                .for_each(|row| scale_row(&mut values[row], factors));
        }
    }
}

/// A batch with all that its loss depends on, but for the weights.
pub(in crate::scorer) struct Exercise<'e> {
    pub(in crate::scorer) batch: Batch,
    pub(in crate::scorer) gold: Gold<'e>,
    pub(in crate::scorer) dropout: Dropout,
    pub(in crate::scorer) critic: Option<&'e dyn Critic>,
}

/// What an exercise gives, beside the gradient of the weights.
pub(in crate::scorer) struct Lesson {
    pub(in crate::scorer) loss: f64,
    /// The features that occur, in their order, and the gradient of their embeddings.
    pub(in crate::scorer) features: Vec<FeatureId>,
    pub(in crate::scorer) embeddings: Matrix,
}

impl Network<'_> {
    /// Adds the gradient of the loss to `gradient`. `weights` are this network's, as floats.
    pub(in crate::scorer) fn learn(
        self,
        exercise: &Exercise,
        weights: &[f32],
        gradient: &mut [f32],
    ) -> Lesson {
        let Exercise { batch, dropout, .. } = exercise;
        let mut states = self.embed(batch);
        dropout.apply(0, &mut states, batch);
        let mut layers = Vec::new();
        for (layer, masks) in dropout.within.iter().enumerate() {
            let (mut output, traces) = self.read(layer, &states, batch.readings(Some(masks)));
            dropout.apply(layer + 1, &mut output, batch);
            layers.push((std::mem::replace(&mut states, output), traces));
        }
        let mut loss = Loss {
            network: self,
            weights,
            gradient,
            batch,
            gold: &exercise.gold,
            total: 0.0,
        };
        let mut slope = loss.of(&states, exercise.critic);
        let loss = loss.total;
        for (layer, read) in layers.into_iter().enumerate().rev() {
            dropout.apply(layer + 1, &mut slope, batch);
            slope = self.pass_back_layer(layer, read, &slope, exercise, weights, gradient);
        }
        dropout.apply(0, &mut slope, batch);
        let (features, embeddings) = by_feature(&slope, batch);
        Lesson {
            loss,
            features,
            embeddings,
        }
    }

    /// The gradient of a layer's input, from that of its output.
    fn pass_back_layer(
        &self,
        layer: usize,
        (input, traces): (Matrix, Vec<Trace>),
        slope: &Matrix,
        exercise: &Exercise,
        weights: &[f32],
        gradient: &mut [f32],
    ) -> Matrix {
        let lstms = self.places.layers[layer];
        let ranges = lstms.map(|lstm| lstm.input.place().start..lstm.recurrent.place().end);
        let gradients = gradient
            .get_disjoint_mut(ranges)
            .expect("each part has its own place");
        let readings = exercise
            .batch
            .readings(Some(&exercise.dropout.within[layer]));
        let directions = itertools::izip!(lstms, readings, traces, gradients);
        let machine = self.machine.half();
        let mut passed = self
            .machine
            .map(directions, |(lstm, reading, trace, gradient)| {
                let (gates, before) = lstm.backward(trace, slope, reading, weights, machine);
                let (of_input, of_recurrent) = gradient.split_at_mut(lstm.input.place().len());
                lstm.input.learn(&input, &gates, of_input, machine);
                lstm.recurrent.learn(&before, &gates, of_recurrent, machine);
                let mut passed = Matrix::zeros(input.height(), input.columns);
                lstm.input.pass_back(&gates, weights, &mut passed, machine);
                passed
            });
        let mut sum = passed.swap_remove(0);
        add_row(&mut sum.values, &passed[0].values);
        sum
    }
}

/// The features of a batch and the gradient of their embeddings, from that of the input.
fn by_feature(slope: &Matrix, batch: &Batch) -> (Vec<FeatureId>, Matrix) {
    let width = slope.columns / 2;
    let mut uses = batch.features.clone();
    uses.sort_unstable();
    let groups = uses.chunk_by(|one, other| one.0.id == other.0.id);
    let features = Vec::from_iter(groups.clone().map(|uses| uses[0].0.id));
    let mut embeddings = Matrix::zeros(features.len(), width);
    for (index, uses) in groups.enumerate() {
        for &(feature, row) in uses {
            add_row(
                &mut embeddings[index],
                &slope[row][feature.half() * width..],
            );
        }
    }
    (features, embeddings)
}
