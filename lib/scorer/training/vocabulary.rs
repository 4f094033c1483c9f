//! Which features get an embedding.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::corpus::{Example, Inventory};
use crate::scorer::features::{FeatureId, Keys};
use crate::scorer::model::Model;
use crate::scorer::prepare::plain_tag;

pub(super) struct Vocabulary {
    /// The sorted keys of the features.
    pub(super) keys: Vec<u32>,
    pub(super) ids: FxHashMap<u32, FeatureId>,
    /// What each feature is [worth](Self::new).
    pub(super) worths: Vec<f32>,
    /// The keys of each word and of each preterminal of the inventory.
    pub(super) words: Vec<Keys>,
    pub(super) tags: Vec<u32>,
}

impl Vocabulary {
    /// Keeps the `room` features that are worth most. A piece of a spelling is worth the words
    /// that share it, less one, and any other feature the tokens that have it. A feature of the
    /// `base` is worth one more, and the length of its embedding breaks ties.
    pub(super) fn new(
        examples: &[Example],
        inventory: &Inventory,
        base: Option<&Model>,
        room: usize,
    ) -> Self {
        let words = Vec::from_iter(inventory.words.iter().map(|word| Keys::of(word)));
        let tags = Vec::from_iter(
            inventory
                .tags
                .iter()
                .map(|tag| Keys::of_tag(&plain_tag(tag))),
        );
        let mut worths = FxHashMap::<u32, f32>::default();
        let mut seen = FxHashSet::default();
        for example in examples {
            for (&word, classes) in example.words.iter().zip(&example.classes) {
                let Keys {
                    word,
                    pieces,
                    shapes,
                    marks,
                } = &words[word as usize];
                for &key in itertools::chain!([word, &tags[classes.tag as usize]], shapes, marks) {
                    *worths.entry(key).or_default() += 1.0;
                }
                for &key in if seen.insert(word) {
                    pieces.as_slice()
                } else {
                    &[]
                } {
                    *worths.entry(key).or_insert(-1.0) += 1.0;
                }
            }
        }
        if let Some(base) = base {
            for (&key, feature) in base.keys.iter().zip(FeatureId::all(base.keys.len())) {
                let embedding = base.network().embeddings.get(feature);
                let energy: f32 = embedding.iter().map(|value| value * value).sum();
                *worths.entry(key).or_default() += 1.0 + energy / (1.0 + energy);
            }
        }
        let worthy = worths.into_iter().filter(|&(_, worth)| worth > 0.0);
        let ranked =
            worthy.sorted_by(|one, other| other.1.total_cmp(&one.1).then(one.0.cmp(&other.0)));
        let (keys, worths): (Vec<_>, _) = ranked.take(room).sorted_by_key(|&(key, _)| key).unzip();
        Self {
            ids: keys
                .iter()
                .copied()
                .zip(FeatureId::all(keys.len()))
                .collect(),
            keys,
            worths,
            words,
            tags,
        }
    }
}
