//! The loss of a batch, and its gradient by backpropagation.
//!
//! Whether a span has any label is a yes-or-no question with a logistic loss, and so is each label
//! of a span that has some. So training needs no parsing, and only about one span for each token
//! goes through the labels' product. A span without a label whose interest is below
//! [`IGNORED_BELOW`] costs nothing, which spares most spans the backward pass altogether. The
//! questions about a token add their cross-entropy.

use fastrand::Rng;
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::encoder::Batch;
use super::lstm::Trace;
use super::matrix::Matrix;
use super::shape::{Affine, Network, QUESTIONS};
use super::spans::{Borders, Candidate, Extent, SPANS_AT_ONCE, SpanSlope};
use super::vector::{add_row, exp, lanes, lanes_mut, load, sigmoid, surprisal};
use crate::scorer::features::FeatureId;

const IGNORED_BELOW: f32 = -6.0;
/// How much each question about a token counts beside those about spans.
const TOKEN_WEIGHT: f32 = 0.5;
/// The share of the input and of each layer's output that is dropped.
const DROPOUT: f32 = 0.3;

/// The right answers for a batch.
#[derive(Default)]
pub(in crate::scorer) struct Gold {
    /// For each token.
    pub(in crate::scorer) classes: Vec<[u32; QUESTIONS]>,
    /// Each span with each of its labels, sorted and distinct.
    pub(in crate::scorer) labels: Vec<(Extent, u32)>,
}

impl Gold {
    fn labels_of(&self, extent: Extent) -> impl Iterator<Item = usize> + Clone {
        let rest = &self.labels[self.labels.partition_point(|label| label.0 < extent)..];
        let own = rest.iter().take_while(move |label| label.0 == extent);
        own.map(|label| label.1 as usize)
    }

    fn has_label(&self, candidate: &Candidate) -> bool {
        self.labels_of(candidate.extent).next().is_some()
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
        let input_mask = drop_out(&mut states, batch, rng);
        let mut layers = Vec::new();
        for layer in 0..self.places.layers.len() {
            let (mut output, traces) = self.read(layer, &states, batch);
            let mask = drop_out(&mut output, batch, rng);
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
            network.candidates(&borders, rows.clone(), |candidate| {
                candidate.interest > IGNORED_BELOW || gold.has_label(candidate)
            })
        });
        let (labelled, bare): (Vec<_>, Vec<_>) = candidates
            .into_iter()
            .flatten()
            .partition(|span| gold.has_label(span));
        let mut slopes = Borders::zeros(batch.height(), network.places.shape.span);
        for (spans, has_labels) in [(labelled, true), (bare, false)] {
            for spans in spans.chunks(SPANS_AT_ONCE) {
                self.candidates(spans, has_labels, &borders, &mut slopes);
            }
        }
        self.through(
            network.places.borders,
            states,
            &slopes.parted(&batch.sentences),
        )
    }

    /// Adds to `slopes`, the gradient of the borders.
    fn candidates(
        &mut self,
        spans: &[Candidate],
        has_labels: bool,
        borders: &Borders,
        slopes: &mut Borders,
    ) {
        let hidden = self.network.hidden(borders, spans);
        let hidden_slopes = match has_labels {
            true => self.labels(spans, &hidden),
            false => Matrix::zeros(spans.len(), hidden.columns),
        };
        let sign = if has_labels { 1.0 } else { -1.0 };
        for (row, &Candidate { extent, interest }) in spans.iter().enumerate() {
            let loss = surprisal(sign * interest);
            self.loss += f64::from(loss);
            let span = SpanSlope {
                extent,
                hidden: &hidden[row],
                hidden_slope: &hidden_slopes[row],
                interest_slope: sign * (-loss).exp_m1(),
            };
            self.network.pass_back_span(span, slopes, self.gradient);
        }
    }

    /// The gradient of the hidden layers of some spans, from the questions about their labels.
    fn labels(&mut self, spans: &[Candidate], hidden: &Matrix) -> Matrix {
        let mut logits = self.network.label_logits(hidden);
        for (row, span) in spans.iter().enumerate() {
            let labels = self.gold.labels_of(span.extent);
            let logits = &mut logits[row];
            // The cost of a yes is that of a no, less the logit.
            let mut loss = -labels.clone().map(|label| logits[label]).sum::<f32>();
            loss += dispatch!(self.network.machine.level, simd => refuse_all(simd, logits));
            labels.for_each(|label| logits[label] -= 1.0);
            self.loss += f64::from(loss);
        }
        self.through(self.network.places.labels, hidden, &logits)
    }

    /// The gradient of the states, from the questions about tokens.
    fn tokens(&mut self, states: &Matrix) -> Matrix {
        let Network {
            places, machine, ..
        } = self.network;
        let mut logits = self.network.map(places.classes).apply(states, machine);
        for (row, answers) in self.gold.classes.iter().enumerate() {
            let mut start = 0;
            for (&count, &answer) in places.shape.classes.iter().zip(answers) {
                let logits = &mut logits[row][start..start + count];
                let loss = dispatch!(machine.level, simd => choose(simd, logits, answer as usize));
                self.loss += f64::from(loss);
                start += count;
            }
        }
        self.through(places.classes, states, &logits)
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
        let lstms = network.places.layers[layer];
        let ranges = lstms.map(|lstm| lstm.input.place().start..lstm.recurrent.place().end);
        let gradients = self
            .gradient
            .get_disjoint_mut(ranges)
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
        let width = self.network.places.shape.embedding;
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
fn drop_out(values: &mut Matrix, batch: &Batch, rng: &mut Rng) -> Matrix {
    let mut mask = Matrix::zeros(values.height(), values.columns);
    let mut factors = vec![0.0; values.columns];
    for rows in &batch.sentences {
        factors.fill_with(|| f32::from(rng.f32() >= DROPOUT) / (1.0 - DROPOUT));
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
fn choose<S: Simd>(simd: S, logits: &mut [f32], answer: usize) -> f32 {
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
        (load(simd, lanes) * (TOKEN_WEIGHT / sum)).store_array(lanes);
    }
    logits[answer] -= TOKEN_WEIGHT;
    TOKEN_WEIGHT * (sum.ln() + greatest - right)
}
