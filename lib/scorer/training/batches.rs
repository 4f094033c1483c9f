//! Turns examples into batches. Sentences are varied as people vary them, and some of their
//! features are left out.

use std::borrow::Cow;
use std::cmp::Reverse;

use fastrand::Rng;

use super::corpus::Example;
use super::grafts::Scions;
use super::vocabulary::Vocabulary;
use crate::scorer::annotation::Annotations;
use crate::scorer::features::Feature;
use crate::scorer::network::{Batch, Component, Gold};
use crate::scorer::plain::Casing;

/// A word seen c times is hidden with the probability 1 / (1 + c) and this much more, so that
/// the network learns to do without it.
const WORD_DROPOUT: f32 = 0.1;
/// The probability that any other feature is hidden.
const SPELLING_DROPOUT: f32 = 0.2;
/// The probabilities that a sentence comes with its tags, that it comes without its capitals, and
/// that it comes without its final punctuation if it has such a form.
const TAGGED: f32 = 0.15;
const UNCASED: f32 = 0.1;
const UNSTOPPED: f32 = 0.5;
/// The probability that one of its phrases is replaced.
const GRAFTED: f32 = 0.5;
/// The sentences of a batch differ in length by about this share.
const LENGTH_SPREAD: f32 = 0.4;

/// The examples, ready to be drawn from.
pub(super) struct Syllabus {
    pub(super) examples: Vec<Example>,
    pub(super) scions: Scions,
    pub(super) vocabulary: Vocabulary,
}

pub(super) fn token_count(examples: &[Example]) -> usize {
    examples.iter().map(|example| example.words.len()).sum()
}

impl Syllabus {
    /// A checksum of the examples and the features, which goes on from `checksum`.
    pub(super) fn fingerprint(&self, checksum: u32) -> u32 {
        let mut hasher = crc32fast::Hasher::new_with_initial(checksum);
        hasher.update(bytemuck::cast_slice(&self.vocabulary.keys));
        for example in &self.examples {
            hasher.update(bytemuck::cast_slice(&example.words));
            hasher.update(bytemuck::cast_slice(&example.classes));
            for &Component {
                extent,
                label,
                edge,
            } in &example.components
            {
                let numbers = [extent.first as u32, extent.last as u32, label, edge];
                hasher.update(bytemuck::bytes_of(&numbers));
            }
        }
        hasher.finalize()
    }

    /// All examples, in at most `count` groups with about the same number of tokens.
    pub(super) fn groups(&self, count: usize, rng: &mut Rng) -> Vec<Vec<Cow<'_, Example>>> {
        let mut order = Vec::from_iter(self.examples.iter().map(|example| {
            let example = self.varied(example, rng);
            let blurred = example.words.len() as f32 * (1.0 + LENGTH_SPREAD * rng.f32());
            (blurred, example)
        }));
        order.sort_by(|one, other| one.0.total_cmp(&other.0));
        let total: usize = order.iter().map(|(_, example)| example.words.len()).sum();
        let mut groups = vec![Vec::new(); count];
        let mut tokens = 0;
        for (_, example) in order {
            let group = &mut groups[tokens * count / total];
            tokens += example.words.len();
            group.push(example);
        }
        groups.retain(|group| !group.is_empty());
        rng.shuffle(&mut groups);
        groups
    }

    fn varied<'e>(&self, example: &'e Example, rng: &mut Rng) -> Cow<'e, Example> {
        let unstopped = example
            .unstopped
            .as_deref()
            .filter(|_| rng.f32() < UNSTOPPED);
        let example = unstopped.unwrap_or(example);
        let is_grafted = rng.f32() < GRAFTED;
        let grafted = is_grafted.then(|| self.scions.graft(example, &self.examples, rng));
        grafted.flatten().map_or(Cow::Borrowed(example), Cow::Owned)
    }

    pub(super) fn batch<'a>(
        &self,
        mut group: Vec<Cow<Example>>,
        annotations: &'a Annotations,
        rng: &mut Rng,
    ) -> (Batch, Gold<'a>) {
        let Vocabulary {
            ids,
            worths,
            words,
            tags,
            ..
        } = &self.vocabulary;
        group.sort_by_key(|example| Reverse(example.words.len()));
        let mut batch = Batch::default();
        let (mut classes, mut components) = (Vec::new(), Vec::new());
        let dropout = |feature: &Feature| match feature.is_word {
            true => 1.0 / (1.0 + worths[feature.id.index()]) + WORD_DROPOUT,
            false => SPELLING_DROPOUT,
        };
        for example in group {
            let is_tagged = rng.f32() < TAGGED;
            let casing = if rng.f32() < UNCASED {
                Casing::Uniform
            } else {
                example.casing
            };
            let tokens = example
                .words
                .iter()
                .zip(&example.classes)
                .map(|(&word, classes)| {
                    let tag = is_tagged.then(|| tags[classes.tag as usize]);
                    let mut features =
                        words[word as usize].features(casing, tag, |key| ids.get(&key).copied());
                    features.retain(|feature| rng.f32() >= dropout(feature));
                    features
                });
            let offset = batch.push(tokens).start;
            classes.extend(&example.classes);
            components.extend(example.components.iter().map(|&component| Component {
                extent: component.extent.shifted(offset),
                ..component
            }));
        }
        (
            batch,
            Gold {
                classes,
                components,
                annotations,
            },
        )
    }
}
