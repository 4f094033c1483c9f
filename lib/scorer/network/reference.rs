//! The loss as it is defined, one sentence at a time and in double precision.

use super::backward::Exercise;
use super::loss::{RIVAL_LIMIT, TOKEN_WEIGHT};
use super::shape::{Affine, LENGTHS, Lstm, Places};
use super::{Critic, Entries, Extent};
use crate::scorer::annotation::Annotation;

type Vector = Vec<f64>;

/// A critic whose loss for an entry is [`Self::loss`].
pub(super) struct Squares;

impl Squares {
    fn factor(class: usize, uses: usize) -> f64 {
        0.1 * uses as f64 - 0.02 * (class % 3) as f64
    }

    fn loss(class: usize, uses: usize, surprisal: f64) -> f64 {
        // A rival comes in at the limit, where this and its slope are 0.
        let lead = f64::from(RIVAL_LIMIT) - surprisal;
        let counts = lead > 0.0 || uses > 0;
        f64::from(counts) * Self::factor(class, uses) * lead * lead
    }
}

impl Critic for Squares {
    fn set_slopes(&self, entries: &mut Entries) {
        for entry in entries.spans.iter_mut().chain(&mut entries.tags) {
            let lead = RIVAL_LIMIT - entry.surprisal;
            let counts = f32::from(lead > 0.0 || entry.uses > 0);
            entry.slope = -2.0 * counts * Self::factor(entry.class, entry.uses) as f32 * lead;
        }
    }
}

pub(super) struct Reference<'r> {
    pub(super) places: &'r Places,
    /// The weights, and then the embeddings.
    pub(super) parameters: &'r [f64],
    /// Its sentences are so short that no span is too unlikely to count, and none is thinned out.
    pub(super) exercise: &'r Exercise<'r>,
}

impl Reference<'_> {
    pub(super) fn loss(&self) -> f64 {
        let sentences = self.exercise.batch.sentences.iter().enumerate();
        let of_sentence = |(sentence, rows): (usize, &std::ops::Range<usize>)| {
            let states = self.states(sentence);
            let of_tokens = rows
                .clone()
                .zip(&states)
                .map(|(row, state)| self.token(row, state));
            of_tokens.sum::<f64>() + self.spans(&states, rows.start)
        };
        sentences.map(of_sentence).sum()
    }

    fn apply(&self, map: Affine, input: &[f64]) -> Vector {
        let rows = self.parameters[map.weights()].chunks(map.outputs);
        let add_row = |total: Vector, (row, factor): (&[f64], &f64)| {
            total
                .iter()
                .zip(row)
                .map(|(total, weight)| total + weight * factor)
                .collect()
        };
        rows.zip(input)
            .fold(self.parameters[map.biases()].to_vec(), add_row)
    }

    fn states(&self, sentence: usize) -> Vec<Vector> {
        let Exercise { batch, dropout, .. } = self.exercise;
        let width = self.places.shape.embedding;
        let embed = |row: usize| {
            let mut input = vec![0.0; 2 * width];
            for (feature, _) in batch.features.iter().filter(|feature| feature.1 == row) {
                let embedding = &self.parameters[self.places.size() + feature.id.index() * width..];
                for unit in 0..width {
                    input[feature.half() * width + unit] += embedding[unit];
                }
            }
            masked(&input, &dropout.between[0][sentence])
        };
        let mut states = Vec::from_iter(batch.sentences[sentence].clone().map(embed));
        for (layer, lstms) in self.places.layers.iter().enumerate() {
            let masks = &dropout.within[layer];
            let forward = self.read(lstms[0], states.iter(), &masks[0][sentence]);
            let backward = self.read(lstms[1], states.iter().rev(), &masks[1][sentence]);
            let both = forward.into_iter().zip(backward.into_iter().rev());
            let mask = &dropout.between[layer + 1][sentence];
            states = both
                .map(|(one, other)| masked(&[one, other].concat(), mask))
                .collect();
        }
        states
    }

    fn read<'i>(
        &self,
        lstm: Lstm,
        inputs: impl Iterator<Item = &'i Vector>,
        mask: &[f32],
    ) -> Vec<Vector> {
        let units = mask.len();
        let (mut cell, mut state) = (vec![0.0; units], vec![0.0; units]);
        let step = |input: &Vector| {
            let gates = [
                self.apply(lstm.input, input),
                self.apply(lstm.recurrent, &masked(&state, mask)),
            ];
            for unit in 0..units {
                let gate =
                    |which: usize| gates[0][which * units + unit] + gates[1][which * units + unit];
                cell[unit] = sigmoid(gate(0)) * gate(3).tanh() + sigmoid(gate(1)) * cell[unit];
                state[unit] = sigmoid(gate(2)) * cell[unit].tanh();
            }
            state.clone()
        };
        inputs.map(step).collect()
    }

    fn token(&self, row: usize, state: &[f64]) -> f64 {
        let Exercise { gold, critic, .. } = self.exercise;
        let right = gold.classes[row];
        let [tags, morphology, edges] = self.places.classes.map(|map| self.apply(map, state));
        let local = surprisal_among(&tags, right.tag as usize)
            + surprisal_among(&self.apply(self.places.roles, state), right.role as usize)
            + surprisal_of_value(
                &gold.annotations.morphology,
                right.tag,
                right.morphology,
                &morphology,
            )
            + surprisal_of_value(&gold.annotations.token_edges, right.tag, right.edge, &edges);
        let of_tag = |tag| {
            Squares::loss(
                tag,
                usize::from(tag == right.tag as usize),
                surprisal_among(&tags, tag),
            )
        };
        f64::from(TOKEN_WEIGHT) * local + critic.map_or(0.0, |_| (0..tags.len()).map(of_tag).sum())
    }

    fn spans(&self, states: &[Vector], offset: usize) -> f64 {
        let width = self.places.shape.span;
        let parts = Vec::from_iter(
            states
                .iter()
                .map(|state| self.apply(self.places.borders, state)),
        );
        let tables = &self.parameters[self.places.span_tables()];
        let mut total = 0.0;
        for (first, last) in
            itertools::iproduct!(0..states.len(), 0..states.len()).filter(|span| span.0 <= span.1)
        {
            let unit = |unit: usize| {
                let tokens = [first, first.wrapping_sub(1), last, last + 1]
                    .into_iter()
                    .enumerate();
                let terms =
                    tokens.filter_map(|(part, token)| Some(parts.get(token)?[part * width + unit]));
                (terms.sum::<f64>() + tables[(last - first) * width + unit]).max(0.0)
            };
            let hidden = Vec::from_iter((0..width).map(unit));
            let weights = &tables[LENGTHS * width..];
            let products = hidden
                .iter()
                .zip(weights)
                .map(|(unit, weight)| unit * weight);
            let extent = Extent { first, last }.shifted(offset);
            total += self.span(extent, &hidden, products.sum::<f64>() + weights[width]);
        }
        total
    }

    fn span(&self, extent: Extent, hidden: &[f64], interest: f64) -> f64 {
        let Exercise { gold, critic, .. } = self.exercise;
        let right = Vec::from_iter(gold.components.iter().filter(|each| each.extent == extent));
        let answer = |logit: f64, is_yes: bool| -sigmoid(if is_yes { logit } else { -logit }).ln();
        let mut total = answer(interest, !right.is_empty());
        for (label, &logit) in self.apply(self.places.labels, hidden).iter().enumerate() {
            let uses = right
                .iter()
                .filter(|each| each.label as usize == label)
                .count();
            total += f64::from(!right.is_empty()) * answer(logit, uses > 0);
            let surprisal = answer(interest, true) + answer(logit, true);
            total += critic.map_or(0.0, |_| Squares::loss(label, uses, surprisal));
        }
        let (edges, logits) = (
            &gold.annotations.phrase_edges,
            self.apply(self.places.edges, hidden),
        );
        let of_edges = right
            .iter()
            .map(|each| surprisal_of_value(edges, each.label, each.edge, &logits));
        total + of_edges.sum::<f64>()
    }
}

fn sigmoid(logit: f64) -> f64 {
    1.0 / (1.0 + (-logit).exp())
}

fn masked(values: &[f64], mask: &[f32]) -> Vector {
    values
        .iter()
        .zip(mask)
        .map(|(value, &factor)| value * f64::from(factor))
        .collect()
}

fn surprisal_among(logits: &[f64], class: usize) -> f64 {
    logits.iter().map(|logit| logit.exp()).sum::<f64>().ln() - logits[class]
}

fn surprisal_of_value(annotation: &Annotation, owner: u32, value: u32, logits: &[f64]) -> f64 {
    let mut weighted = vec![f64::NEG_INFINITY; logits.len()];
    for (value, prior) in annotation.choices(owner as usize, &vec![0.0; logits.len()]) {
        weighted[value] = logits[value] + f64::from(prior);
    }
    surprisal_among(&weighted, value as usize)
}
