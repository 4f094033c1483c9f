//! Turns examples into batches, with some of their features left out.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;

use super::corpus::{Example, Inventory};
use crate::scorer::features::{Feature, FeatureId, Keys};
use crate::scorer::network::{Batch, Extent, Gold, QUESTIONS};

/// A word seen c times is hidden with the probability 1 / (1 + c) and this much more, so that
/// the network learns to do without it.
const WORD_DROPOUT: f32 = 0.03;
/// The probability that a piece of a spelling is hidden.
const SPELLING_DROPOUT: f32 = 0.1;
/// A piece of a spelling gets an embedding if it is in so many different words.
const LEAST_WORDS: u32 = 2;
/// The rarer answers to a hint's question count as one.
const MOST_HINT_CLASSES: usize = 192;
/// The sentences of a batch differ in length by about this share.
const LENGTH_SPREAD: f32 = 0.4;

/// The examples, ready to be drawn from.
pub(super) struct Syllabus {
    pub(super) examples: Vec<Example>,
    /// The sorted keys of the features that get embeddings.
    pub(super) keys: Vec<u32>,
    /// For each word, its features, and the probability that the word itself is hidden.
    words: Vec<(Vec<Feature>, f32)>,
    /// How many answers each question about a token has.
    pub(super) classes: [usize; QUESTIONS],
}

impl Syllabus {
    pub(super) fn new(mut examples: Vec<Example>, inventory: &Inventory) -> Self {
        let spelled = Vec::from_iter(inventory.words.0.keys().map(|word| Keys::of(word)));
        let used = examples.iter().flat_map(|example| &example.words);
        let occurrences = used.clone().counts_by(|&word| spelled[word as usize].word);
        let mut spread = BTreeMap::<u32, u32>::new();
        for &key in used
            .unique()
            .flat_map(|&word| &spelled[word as usize].spelling)
        {
            *spread.entry(key).or_default() += 1;
        }
        spread.retain(|_, words| *words >= LEAST_WORDS);
        let keys = spread.keys().chain(occurrences.keys()).copied();
        let keys = Vec::from_iter(keys.sorted_unstable().dedup());
        let word = |spelled: &Keys| {
            let count = occurrences
                .get(&spelled.word)
                .map_or(0.0, |&count| count as f32);
            (
                spelled.features(|key| keys.binary_search(&key).ok().map(FeatureId::new)),
                1.0 / (1.0 + count) + WORD_DROPOUT,
            )
        };
        let words = spelled.iter().map(word).collect();
        let mut classes = inventory.classes.each_ref().map(|tally| tally.0.len());
        for hint in 1..QUESTIONS {
            let counts = &inventory.classes[hint].0;
            let mut ranks = vec![MOST_HINT_CLASSES as u32 - 1; counts.len()];
            let commonest = (0..counts.len()).sorted_by_key(|&class| Reverse(counts[class]));
            for (class, rank) in commonest.zip(0..MOST_HINT_CLASSES as u32) {
                ranks[class] = rank;
            }
            for answers in examples.iter_mut().flat_map(|example| &mut example.classes) {
                answers[hint] = ranks[answers[hint] as usize];
            }
            classes[hint] = classes[hint].min(MOST_HINT_CLASSES);
        }
        Self {
            examples,
            keys,
            words,
            classes,
        }
    }

    pub(super) fn token_count(&self) -> usize {
        self.examples
            .iter()
            .map(|example| example.words.len())
            .sum()
    }

    /// A checksum of the examples, which goes on from `checksum`.
    pub(super) fn fingerprint(&self, checksum: u32) -> u32 {
        let mut hasher = crc32fast::Hasher::new_with_initial(checksum);
        for Example {
            words,
            classes,
            labels,
        } in &self.examples
        {
            hasher.update(bytemuck::cast_slice(words));
            hasher.update(bytemuck::cast_slice(classes));
            for &(extent, label) in labels {
                hasher.update(bytemuck::bytes_of(&[
                    extent.first as u32,
                    extent.last as u32,
                    label,
                ]));
            }
        }
        hasher.finalize()
    }

    /// All examples, in at most `count` groups with about the same number of tokens.
    pub(super) fn groups(&self, count: usize, rng: &mut Rng) -> Vec<Vec<&Example>> {
        let blurred =
            |example: &Example| example.words.len() as f32 * (1.0 + LENGTH_SPREAD * rng.f32());
        let mut order = Vec::from_iter(self.examples.iter().map(blurred).zip(&self.examples));
        order.sort_by(|one, other| one.0.total_cmp(&other.0));
        let total = self.token_count();
        let mut groups = vec![Vec::new(); count];
        let mut tokens = 0;
        for (_, example) in order {
            groups[tokens * count / total].push(example);
            tokens += example.words.len();
        }
        groups.retain(|group| !group.is_empty());
        rng.shuffle(&mut groups);
        groups
    }

    pub(super) fn batch(&self, mut group: Vec<&Example>, rng: &mut Rng) -> (Batch, Gold) {
        group.sort_by_key(|example| Reverse(example.words.len()));
        let mut batch = Batch::default();
        let mut gold = Gold::default();
        for example in group {
            let tokens = example.words.iter().map(|&word| {
                let (features, word_dropout) = &self.words[word as usize];
                let dropout = |feature: &Feature| {
                    if feature.is_word {
                        *word_dropout
                    } else {
                        SPELLING_DROPOUT
                    }
                };
                Vec::from_iter(
                    features
                        .iter()
                        .copied()
                        .filter(|feature| rng.f32() >= dropout(feature)),
                )
            });
            let offset = batch.push(tokens).start;
            gold.classes.extend(&example.classes);
            gold.labels.extend(
                example
                    .labels
                    .iter()
                    .map(|&(Extent { first, last }, label)| {
                        (
                            Extent {
                                first: first + offset,
                                last: last + offset,
                            },
                            label,
                        )
                    }),
            );
        }
        (batch, gold)
    }
}
