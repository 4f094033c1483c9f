//! The loss of a batch, and its gradient by backpropagation.
//!
//! Whether a span has any label, and whether it has each one, are yes-or-no questions with a
//! logistic loss, so training needs no parsing. A span without a label whose interest is below
//! [`IGNORED_BELOW`] costs nothing, which spares most spans the backward pass. The questions about
//! a token add their cross-entropy.

use fastrand::Rng;
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::lstm::Trace;
use super::matrix::Matrix;
use super::shape::{Affine, QUESTIONS};
use super::spans::{Borders, Candidate, Extent, SPANS_AT_ONCE, SpanSlope};
use super::vector::{add_row, exp, lanes, lanes_mut, load, sigmoid, surprisal};
use super::{Batch, Network};
use crate::scorer::features::FeatureId;

const IGNORED_BELOW: f32 = -5.0;
/// How much the tag counts beside the spans, and how much each hint.
const TAG_WEIGHT: f32 = 0.5;
const HINT_WEIGHT: f32 = 0.5;
/// The share of the input and of each layer's output that is dropped.
const INPUT_DROPOUT: f32 = 0.3;
const STATE_DROPOUT: f32 = 0.3;

/// The right answers for a batch.
#[derive(Default)]
pub(in crate::scorer) struct Gold {
    /// For each token.
    pub(in crate::scorer) classes: Vec<[u32; QUESTIONS]>,
    /// Each span with each of its labels, sorted and distinct.
    pub(in crate::scorer) labels: Vec<(Extent, u32)>,
}

impl Gold {
    /// The labels from those of `extent` on.
    fn labels_from(&self, extent: Extent) -> &[(Extent, u32)] {
        &self.labels[self.labels.partition_point(|label| label.0 < extent)..]
    }
}

/// What a batch gives, beside the gradient of the weights.
pub(in crate::scorer) struct Lesson {
    pub(in crate::scorer) loss: f64,
    /// The features that occur, in their order, and the gradient of their embeddings.
    pub(in crate::scorer) features: Vec<FeatureId>,
    pub(in crate::scorer) embeddings: Matrix,
}

/// The backward pass over one batch.
struct Pass<'p> {
    network: Network<'p>,
    /// The network's weights, row by row.
    weights: &'p [f32],
    gradient: &'p mut [f32],
    batch: &'p Batch,
    gold: &'p Gold,
    loss: f64,
}

impl Network<'_> {
    /// Adds the gradient of a batch's loss to `gradient`. `weights` are this network's, row by row.
    pub(in crate::scorer) fn learn(
        self,
        batch: &Batch,
        gold: &Gold,
        rng: &mut Rng,
        weights: &[f32],
        gradient: &mut [f32],
    ) -> Lesson {
        let mut states = self.embed(batch);
        let input_mask = drop_out(&mut states, INPUT_DROPOUT, batch, rng);
        let mut layers = Vec::new();
        for layer in 0..self.plan.layers.len() {
            let (mut output, traces) = self.read(layer, &states, batch);
            let mask = drop_out(&mut output, STATE_DROPOUT, batch, rng);
            layers.push((std::mem::replace(&mut states, output), traces, mask));
        }
        let mut pass = Pass {
            network: self,
            weights,
            gradient,
            batch,
            gold,
            loss: 0.0,
        };
        let mut slope = pass.spans(&states);
        add_row(&mut slope.values, &pass.tokens(&states).values);
        for (layer, (input, traces, mask)) in layers.into_iter().enumerate().rev() {
            slope.scale(&mask);
            slope = pass.layer(layer, &input, traces, &slope);
        }
        slope.scale(&input_mask);
        pass.embeddings(&slope)
    }
}

impl Pass<'_> {
    /// The gradient of a map's input.
    fn through(&mut self, map: Affine, input: &Matrix, slope: &Matrix) -> Matrix {
        let machine = self.network.machine;
        map.learn(input, slope, &mut self.gradient[map.place()], machine);
        map.pass_back(slope, self.weights, machine)
    }

    /// The gradient of the states, from the questions about spans.
    fn spans(&mut self, states: &Matrix) -> Matrix {
        let Self {
            network,
            batch,
            gold,
            ..
        } = *self;
        let borders = network.borders(states, batch);
        let candidates = network.machine.map(&batch.sentences, |rows| {
            let mut ahead = gold
                .labels_from(Extent {
                    first: rows.start,
                    last: rows.start,
                })
                .iter()
                .peekable();
            network.candidates(&borders, rows.clone(), |candidate| {
                let labels =
                    std::iter::from_fn(|| ahead.next_if(|label| label.0 == candidate.extent));
                labels.count() > 0 || candidate.interest > IGNORED_BELOW
            })
        });
        let mut slopes = Borders::zeros(batch.height(), network.plan.shape.span);
        for candidates in candidates.concat().chunks(SPANS_AT_ONCE) {
            self.candidates(candidates, &borders, &mut slopes);
        }
        self.through(
            network.plan.borders,
            states,
            &slopes.parted(&batch.sentences),
        )
    }

    fn candidates(&mut self, candidates: &[Candidate], borders: &Borders, slopes: &mut Borders) {
        let Self { network, gold, .. } = *self;
        let hidden = network.hidden(borders, candidates);
        let mut logits = network.label_logits(&hidden);
        let mut interest_slopes = Vec::with_capacity(candidates.len());
        for (row, &Candidate { extent, interest }) in candidates.iter().enumerate() {
            let labels = gold
                .labels_from(extent)
                .iter()
                .take_while(|label| label.0 == extent);
            let labels = labels.map(|label| label.1 as usize);
            let logits = &mut logits[row];
            // The cost of a yes is that of a no, less the logit.
            let mut loss = -labels.clone().map(|label| logits[label]).sum::<f32>();
            loss += dispatch!(network.machine.level, simd => refuse_all(simd, logits));
            labels.clone().for_each(|label| logits[label] -= 1.0);
            let truth = f32::from(labels.count() > 0);
            loss += surprisal(-interest) - truth * interest;
            interest_slopes.push((-surprisal(interest)).exp() - truth);
            self.loss += f64::from(loss);
        }
        let hidden_slopes = self.through(network.plan.labels, &hidden, &logits);
        for (row, candidate) in candidates.iter().enumerate() {
            let span = SpanSlope {
                extent: candidate.extent,
                hidden: &hidden[row],
                hidden_slope: &hidden_slopes[row],
                interest_slope: interest_slopes[row],
            };
            network.pass_back_span(span, slopes, self.gradient);
        }
    }

    /// The gradient of the states, from the questions about tokens.
    fn tokens(&mut self, states: &Matrix) -> Matrix {
        let Network {
            plan,
            packed,
            machine,
            ..
        } = self.network;
        let mut logits = plan.classes.packed(packed).apply(states, machine);
        for (row, answers) in self.gold.classes.iter().enumerate() {
            let mut start = 0;
            for (question, (&count, &answer)) in plan.shape.classes.iter().zip(answers).enumerate()
            {
                let weight = if question == 0 {
                    TAG_WEIGHT
                } else {
                    HINT_WEIGHT
                };
                let logits = &mut logits[row][start..start + count];
                let loss =
                    dispatch!(machine.level, simd => choose(simd, logits, answer as usize, weight));
                self.loss += f64::from(loss);
                start += count;
            }
        }
        self.through(plan.classes, states, &logits)
    }

    /// The gradient of a layer's input, from that of its output.
    fn layer(
        &mut self,
        layer: usize,
        input: &Matrix,
        traces: Vec<Trace>,
        slope: &Matrix,
    ) -> Matrix {
        let (network, weights) = (self.network, self.weights);
        let lstms = network.plan.layers[layer];
        let places = lstms.map(|lstm| lstm.input.place().start..lstm.recurrent.place().end);
        let gradients = self
            .gradient
            .get_disjoint_mut(places)
            .expect("each part has its own place");
        let directions = itertools::izip!(lstms, self.batch.readings(), traces, gradients);
        let machine = network.machine.half();
        let mut passed = network
            .machine
            .map(directions, |(lstm, reading, trace, gradient)| {
                let (gates, before) = lstm.backward(trace, slope, reading, weights, machine);
                let (of_input, of_recurrent) = gradient.split_at_mut(lstm.input.place().len());
                lstm.input.learn(input, &gates, of_input, machine);
                lstm.recurrent.learn(&before, &gates, of_recurrent, machine);
                lstm.input.pass_back(&gates, weights, machine)
            });
        let mut sum = passed.swap_remove(0);
        add_row(&mut sum.values, &passed[0].values);
        sum
    }

    fn embeddings(self, slope: &Matrix) -> Lesson {
        let width = self.network.plan.shape.embedding;
        let mut uses = self.batch.features.clone();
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
        Lesson {
            loss: self.loss,
            features,
            embeddings,
        }
    }
}

/// Drops the same units throughout a sentence (Gal and Ghahramani 2016), and gives the factors.
fn drop_out(values: &mut Matrix, rate: f32, batch: &Batch, rng: &mut Rng) -> Matrix {
    let mut mask = Matrix::zeros(values.height(), values.columns);
    let mut factors = vec![0.0; values.columns];
    for rows in &batch.sentences {
        factors.fill_with(|| f32::from(rng.f32() >= rate) / (1.0 - rate));
        rows.clone()
            .for_each(|row| mask[row].copy_from_slice(&factors));
    }
    values.scale(&mask);
    mask
}

/// The logistic loss if every answer is no. The logits become its gradient.
#[inline(always)]
fn refuse_all<S: Simd>(simd: S, logits: &mut [f32]) -> f32 {
    // −ln σ(−x) is max(x, 0) − ln σ(|x|), and a product of the latter takes one logarithm.
    let mut excess = f32x16::splat(simd, 0.0);
    let mut product = f32x16::splat(simd, 1.0);
    for lanes in lanes_mut(logits) {
        let logits = load(simd, lanes);
        let yes = sigmoid(logits);
        excess += logits.max(0.0);
        product *= yes.max(-yes + 1.0);
        yes.store_array(lanes);
    }
    excess.reduce_sum() - product.reduce_product().max(f32::MIN_POSITIVE).ln()
}

/// The weighted cross-entropy of a softmax. The logits become its gradient.
#[inline(always)]
fn choose<S: Simd>(simd: S, logits: &mut [f32], answer: usize, weight: f32) -> f32 {
    let right = logits[answer];
    let mut greatest = f32x16::splat(simd, right);
    for lanes in lanes(logits) {
        greatest = greatest.max(load(simd, lanes));
    }
    let greatest = greatest.reduce_max();
    let mut sum = f32x16::splat(simd, 0.0);
    for lanes in lanes_mut(logits) {
        let odds = exp(load(simd, lanes) - greatest);
        sum += odds;
        odds.store_array(lanes);
    }
    let sum = sum.reduce_sum();
    for lanes in lanes_mut(logits) {
        (load(simd, lanes) * (weight / sum)).store_array(lanes);
    }
    logits[answer] -= weight;
    weight * (sum.ln() + greatest - right)
}
