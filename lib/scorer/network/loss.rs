//! The loss of a batch, and its gradient back to the states of the tokens.
//!
//! Whether a span has any label is a yes-or-no question with a logistic loss, and so is each label
//! of a span that has some. A span without a label whose interest is below [`IGNORED_BELOW`] costs
//! nothing, which spares most spans the backward pass altogether. Tags, morphology, edge labels and
//! roles add their cross-entropy. A [`Critic`] adds a loss over whole trees.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::encoder::Batch;
use super::matrix::Matrix;
use super::shape::{Affine, Network};
use super::spans::{Borders, Candidate, Extent, SPANS_AT_ONCE, SpanSlope};
use super::vector::{exp, lanes, lanes_mut, load, sigmoid, surprisal};
use crate::scorer::annotation::Annotations;

const IGNORED_BELOW: f32 = -6.0;
/// How much each question about a token counts beside those about spans.
pub(super) const TOKEN_WEIGHT: f32 = 0.5;
/// The critic sees the right entries, and the others below this surprisal.
pub(super) const RIVAL_LIMIT: f32 = 5.0;
/// For each token, it sees at most so many spans that have no label.
pub(super) const RIVALS_PER_TOKEN: usize = 4;

/// The right answers for a token.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(in crate::scorer) struct Classes {
    pub(in crate::scorer) tag: u32,
    pub(in crate::scorer) morphology: u32,
    pub(in crate::scorer) edge: u32,
    pub(in crate::scorer) role: u32,
}

/// A component of a phrase of the right tree.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::scorer) struct Component {
    pub(in crate::scorer) extent: Extent,
    pub(in crate::scorer) label: u32,
    pub(in crate::scorer) edge: u32,
}

/// The right answers for a batch.
pub(in crate::scorer) struct Gold<'g> {
    pub(in crate::scorer) classes: Vec<Classes>,
    /// Sorted.
    pub(in crate::scorer) components: Vec<Component>,
    pub(in crate::scorer) annotations: &'g Annotations,
}

impl Gold<'_> {
    fn over(&self, extent: Extent) -> &[Component] {
        let rest = &self.components[self.components.partition_point(|each| each.extent < extent)..];
        &rest[..rest.iter().take_while(|each| each.extent == extent).count()]
    }
}

/// A label over a span, or a tag over a token.
pub(in crate::scorer) struct Entry {
    /// Counted from the start of its sentence.
    pub(in crate::scorer) extent: Extent,
    /// Which output it is.
    pub(in crate::scorer) class: usize,
    pub(in crate::scorer) surprisal: f32,
    /// How often the right tree has it.
    pub(in crate::scorer) uses: usize,
    /// The derivative of the critic's loss by the surprisal.
    pub(in crate::scorer) slope: f32,
    /// Its row among the logits.
    pub(in crate::scorer) row: usize,
}

/// The likely and the right entries of one sentence.
pub(in crate::scorer) struct Entries {
    pub(in crate::scorer) length: usize,
    pub(in crate::scorer) spans: Vec<Entry>,
    pub(in crate::scorer) tags: Vec<Entry>,
}

/// A loss that depends on all entries of a sentence together.
pub(in crate::scorer) trait Critic: Sync {
    /// Sets the slopes, which are 0 until then.
    fn set_slopes(&self, entries: &mut Entries);
}

pub(super) struct Loss<'p> {
    pub(super) network: Network<'p>,
    /// The network's weights, as floats.
    pub(super) weights: &'p [f32],
    pub(super) gradient: &'p mut [f32],
    pub(super) batch: &'p Batch,
    pub(super) gold: &'p Gold<'p>,
    /// Without the critic's.
    pub(super) total: f64,
}

/// The spans that are asked for their labels.
struct Asked {
    /// Sorted.
    spans: Vec<Candidate>,
    hidden: Matrix,
    logits: Matrix,
}

impl Loss<'_> {
    /// The gradient of the states.
    pub(super) fn of(&mut self, states: &Matrix, critic: Option<&dyn Critic>) -> Matrix {
        let Self { network, batch, .. } = *self;
        let (places, machine) = (network.places, network.machine);
        let borders = network.borders(states, batch);
        let rivals = critic.map_or(0, |_| RIVALS_PER_TOKEN);
        let divided = machine.map(&batch.sentences, |rows| self.spans(&borders, rows, rivals));
        let (spans, bare): (Vec<_>, Vec<_>) = divided.into_iter().unzip();
        let spans = spans.concat();
        let hidden = network.hidden(&borders, &spans);
        let logits = network.apply(places.labels, &hidden);
        let asked = Asked {
            spans,
            hidden,
            logits,
        };
        let tags = self.probabilities(places.classes[0], states);

        let criticised = critic.map_or_else(Vec::new, |critic| {
            machine.map(&batch.sentences, |rows| {
                let mut entries = self.entries(rows, &asked, &tags);
                critic.set_slopes(&mut entries);
                entries
            })
        });

        let mut slope = Matrix::zeros(states.height(), states.columns);
        let of_tags = criticised.iter().flat_map(|entries| &entries.tags);
        self.tokens(states, tags, of_tags, &mut slope);
        let mut border_slopes = Borders::zeros(states.height(), places.shape.span);
        let of_spans = criticised.iter().flat_map(|entries| &entries.spans);
        self.asked(asked, of_spans, &mut border_slopes);
        let no_slope = vec![0.0; places.shape.span];
        for spans in bare.concat().chunks(SPANS_AT_ONCE) {
            for (span, hidden) in spans.iter().zip(network.hidden(&borders, spans).rows()) {
                self.interest(span, 0.0, hidden, &no_slope, &mut border_slopes);
            }
        }
        let parts = border_slopes.parted(&batch.sentences);
        self.through(places.borders, states, &parts, &mut slope);
        slope
    }

    /// A sentence's spans that count: those that are asked for their labels, and the others.
    fn spans(
        &self,
        borders: &Borders,
        rows: &Range<usize>,
        rivals: usize,
    ) -> (Vec<Candidate>, Vec<Candidate>) {
        let (mut asked, mut likely, mut bare) = (Vec::new(), Vec::new(), Vec::new());
        for first in rows.clone() {
            for span in self.network.candidates(borders, first, rows.end) {
                if !self.gold.over(span.extent).is_empty() {
                    asked.push(span);
                } else if span.interest > -RIVAL_LIMIT {
                    likely.push(span);
                } else if span.interest > IGNORED_BELOW {
                    bare.push(span);
                }
            }
        }
        bare.extend(Candidate::thin_out(&mut likely, rivals * rows.len()));
        asked.extend(likely);
        asked.sort_by_key(|span| span.extent);
        (asked, bare)
    }

    fn entries(&self, rows: &Range<usize>, asked: &Asked, probabilities: &Matrix) -> Entries {
        let entry = |row, Extent { first, last }, class, surprisal, uses| Entry {
            extent: Extent {
                first: first - rows.start,
                last: last - rows.start,
            },
            class,
            surprisal,
            uses,
            slope: 0.0,
            row,
        };
        let (mut spans, mut tags) = (Vec::new(), Vec::new());
        let place = |row| asked.spans.partition_point(|span| span.extent.first < row);
        for row in place(rows.start)..place(rows.end) {
            let Candidate { extent, interest } = asked.spans[row];
            let (base, right) = (surprisal(interest), self.gold.over(extent));
            for (class, &logit) in asked.logits[row].iter().enumerate() {
                // Nested phrases with gaps may share a component.
                let uses = right
                    .iter()
                    .filter(|each| each.label as usize == class)
                    .count();
                if base - logit < RIVAL_LIMIT || uses > 0 {
                    spans.push(entry(row, extent, class, base + surprisal(logit), uses));
                }
            }
        }
        let least = (-RIVAL_LIMIT).exp();
        for row in rows.clone() {
            let extent = Extent {
                first: row,
                last: row,
            };
            for (class, &probability) in probabilities[row].iter().enumerate() {
                let uses = usize::from(self.gold.classes[row].tag as usize == class);
                if probability > least || uses > 0 {
                    tags.push(entry(row, extent, class, -probability.ln(), uses));
                }
            }
        }
        Entries {
            length: rows.len(),
            spans,
            tags,
        }
    }

    /// Learns a map's weights, and adds the gradient of its input to `sum`.
    fn through(&mut self, map: Affine, input: &Matrix, slope: &Matrix, sum: &mut Matrix) {
        let (machine, weights) = (self.network.machine, self.weights);
        let gradient = &mut self.gradient[map.place()];
        machine.both(
            || map.learn(input, slope, gradient, machine.half()),
            || map.pass_back(slope, weights, sum, machine.half()),
        );
    }

    /// Adds to `slopes`, the gradient of the borders.
    fn asked<'e>(
        &mut self,
        asked: Asked,
        entries: impl Iterator<Item = &'e Entry>,
        slopes: &mut Borders,
    ) {
        let Asked {
            spans,
            hidden,
            logits,
        } = asked;
        let Self { network, gold, .. } = *self;
        let mut label_slopes = Matrix::zeros(spans.len(), logits.columns);
        let edge_logits = network.apply(network.places.edges, &hidden);
        let mut edge_slopes = Matrix::zeros(spans.len(), edge_logits.columns);
        for (row, span) in spans.iter().enumerate() {
            let (right, slopes) = (gold.over(span.extent), &mut label_slopes[row]);
            if !right.is_empty() {
                slopes.copy_from_slice(&logits[row]);
                self.total +=
                    f64::from(dispatch!(network.machine.level, simd => refuse_all(simd, slopes)));
            }
            for same in right.chunk_by(|one, other| one.label == other.label) {
                let Component { label, edge, .. } = same[0];
                // The cost of a yes is that of a no, less the logit.
                self.total -= f64::from(logits[row][label as usize]);
                slopes[label as usize] -= 1.0;
                let edges = &gold.annotations.phrase_edges;
                self.total +=
                    edges.learn(label, edge, &edge_logits[row], 1.0, &mut edge_slopes[row]);
            }
        }
        // An entry's surprisal is that of its span's interest and that of its label.
        let mut emphases = vec![0.0; spans.len()];
        for &Entry {
            row, class, slope, ..
        } in entries
        {
            label_slopes[row][class] += slope * surprisal_slope(logits[row][class]);
            emphases[row] += slope;
        }
        let mut hidden_slopes = Matrix::zeros(spans.len(), hidden.columns);
        self.through(
            network.places.labels,
            &hidden,
            &label_slopes,
            &mut hidden_slopes,
        );
        self.through(
            network.places.edges,
            &hidden,
            &edge_slopes,
            &mut hidden_slopes,
        );
        for (row, span) in spans.iter().enumerate() {
            self.interest(
                span,
                emphases[row],
                &hidden[row],
                &hidden_slopes[row],
                slopes,
            );
        }
    }

    /// Adds to `slopes`, for one span. `emphasis` is the critic's slope for its interest's surprisal.
    fn interest(
        &mut self,
        span: &Candidate,
        emphasis: f32,
        hidden: &[f32],
        hidden_slope: &[f32],
        slopes: &mut Borders,
    ) {
        let Candidate { extent, interest } = *span;
        let sign = if self.gold.over(extent).is_empty() {
            -1.0
        } else {
            1.0
        };
        self.total += f64::from(surprisal(sign * interest));
        let interest_slope =
            sign * surprisal_slope(sign * interest) + emphasis * surprisal_slope(interest);
        let span = SpanSlope {
            extent,
            hidden,
            hidden_slope,
            interest_slope,
        };
        self.network.pass_back_span(span, slopes, self.gradient);
    }

    fn probabilities(&self, map: Affine, states: &Matrix) -> Matrix {
        let mut logits = self.network.apply(map, states);
        for row in 0..states.height() {
            dispatch!(self.network.machine.level, simd => softmax(simd, &mut logits[row]));
        }
        logits
    }

    /// Adds to `slope`, the gradient of the states. `tags` are their probabilities.
    fn tokens<'e>(
        &mut self,
        states: &Matrix,
        tags: Matrix,
        entries: impl Iterator<Item = &'e Entry>,
        slope: &mut Matrix,
    ) {
        let Self { network, gold, .. } = *self;
        let [tag_map, morphology_map, edge_map] = network.places.classes;
        let mut tag_slopes = self.cross_entropy(&tags, |classes| classes.tag);
        for entry in entries {
            add_surprisal_slope(
                &tags[entry.row],
                entry.class,
                entry.slope,
                &mut tag_slopes[entry.row],
            );
        }
        self.through(tag_map, states, &tag_slopes, slope);

        let roles = self.probabilities(network.places.roles, states);
        let role_slopes = self.cross_entropy(&roles, |classes| classes.role);
        self.through(network.places.roles, states, &role_slopes, slope);

        let answers: [fn(&Classes) -> u32; 2] =
            [|classes| classes.morphology, |classes| classes.edge];
        let annotations = [&gold.annotations.morphology, &gold.annotations.token_edges];
        for (map, annotation, answer) in
            itertools::izip!([morphology_map, edge_map], annotations, answers)
        {
            let logits = network.apply(map, states);
            let mut slopes = Matrix::zeros(states.height(), map.outputs);
            for (row, classes) in gold.classes.iter().enumerate() {
                let (logits, slopes) = (&logits[row], &mut slopes[row]);
                self.total +=
                    annotation.learn(classes.tag, answer(classes), logits, TOKEN_WEIGHT, slopes);
            }
            self.through(map, states, &slopes, slope);
        }
    }

    /// The gradient of the logits that gave each token's probabilities.
    fn cross_entropy(&mut self, probabilities: &Matrix, answer: fn(&Classes) -> u32) -> Matrix {
        let mut slopes = Matrix::zeros(probabilities.height(), probabilities.columns);
        for (row, classes) in self.gold.classes.iter().enumerate() {
            let answer = answer(classes) as usize;
            self.total -= f64::from(TOKEN_WEIGHT * probabilities[row][answer].ln());
            add_surprisal_slope(&probabilities[row], answer, TOKEN_WEIGHT, &mut slopes[row]);
        }
        slopes
    }
}

/// The derivative of [`surprisal`].
fn surprisal_slope(logit: f32) -> f32 {
    -1.0 / (1.0 + logit.min(30.0).exp())
}

/// Adds the gradient of `weight` times the surprisal of one class of a softmax, by its logits.
fn add_surprisal_slope(probabilities: &[f32], class: usize, weight: f32, slopes: &mut [f32]) {
    for (slope, probability) in slopes.iter_mut().zip(probabilities) {
        *slope += weight * probability;
    }
    slopes[class] -= weight;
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

/// The logits become probabilities, none of which is 0.
#[inline(always)]
fn softmax<S: Simd>(simd: S, logits: &mut [f32]) {
    let mut greatest = f32x16::splat(simd, f32::MIN);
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
    let factor = sum.reduce_sum().recip();
    for lanes in lanes_mut(logits) {
        (load(simd, lanes) * factor).store_array(lanes);
    }
}
