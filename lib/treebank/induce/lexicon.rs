//! The lexical rules, smoothed so that every word has a tag.
//!
//! The tags of a [signature](crate::treebank::signatures) are those of the words in its class,
//! each word counting once however frequent it is, since new words resemble rare ones. They are
//! interpolated with the tags of the next more general class, as in Brants's TnT (2000). A known
//! word's tags are interpolated with those of its signature.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::grammar::NonterminalId;
use crate::treebank::signature::{ANY_WORD, classes};

/// It keeps the order of first occurrence, so the same trees give the same file.
pub(super) type Map<Key, Value> = IndexMap<Key, Value, FxBuildHasher>;

// These were chosen on the last tenth of Alpino's training trees.
/// The fewest words for which a class gets a signature.
const CLASS_SIZE: f64 = 5.0;
/// As how many words the more general class counts within a class.
const CLASS_PRIOR: f64 = 5.0;
/// As how many occurrences its signature counts for a word.
const WORD_PRIOR: f64 = 1.0;
/// A tag that was not seen with a word is dropped below this share of its likeliest tag.
const CUTOFF: f64 = 0.005;

/// How the lexical rules of an induced grammar are weighed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum LexiconModel {
    /// Rare words may take the tags of similar words, and so may unknown words
    #[default]
    Smoothed,
    /// Relative frequencies; a sentence with an unknown word has no parse
    Plain,
}

#[derive(Default)]
pub(super) struct Lexicon {
    words: Map<String, Word>,
}

#[derive(Default)]
struct Word {
    tags: Tags,
    /// Its greatest position, which is 0 if it only ever starts a sentence.
    position: usize,
}

/// An amount for each tag.
#[derive(Clone, Default)]
pub(super) struct Tags(pub(super) Map<NonterminalId, f64>);

/// The words with one signature.
#[derive(Default)]
struct Class {
    tags: Tags,
    /// The index of the next more general class, which comes earlier.
    general: Option<usize>,
}

/// A word or a signature, and a count for each of its tags, which need not be whole.
type Entry = (String, Tags);

impl Lexicon {
    pub(super) fn add(&mut self, word: &str, position: usize, tag: NonterminalId) {
        let word = match self.words.get_index_of(word) {
            Some(index) => &mut self.words[index],
            None => self.words.entry(word.to_owned()).or_default(),
        };
        word.tags.add(tag, 1.0);
        word.position = word.position.max(position);
    }

    /// The counts of each tag's entries add up to the number of its occurrences.
    pub(super) fn into_entries(self, model: LexiconModel) -> Vec<Entry> {
        if model == LexiconModel::Plain {
            let words = self.words.into_iter();
            return words.map(|(text, word)| (text, word.tags)).collect();
        }
        let mut smoothed = self.smoothed();
        let wanted = Tags::sum(self.words.values().map(|word| &word.tags));
        let found = Tags::sum(smoothed.iter().map(|(_, tags)| tags));
        for (tag, count) in smoothed.iter_mut().flat_map(|(_, tags)| &mut tags.0) {
            *count *= wanted.0[tag] / found.0[tag];
        }
        smoothed
    }

    fn smoothed(&self) -> Vec<Entry> {
        let signatures = self.signatures();
        // How often each signature is expected: the words seen once stand in for the unseen.
        let mut occurrences = vec![1.0; signatures.len()];
        let mut entries = Vec::new();
        for (text, word) in &self.words {
            let found = classes(text, word.position)
                .iter()
                .find_map(|class| signatures.get_index_of(class));
            let signature = found.expect("every word is of the most general class");
            let count = word.tags.total();
            occurrences[signature] += f64::from(count == 1.0);
            let shares = word.tags.interpolated(&signatures[signature], WORD_PRIOR);
            entries.push((text.clone(), shares.scaled(count)));
        }
        for ((signature, shares), count) in signatures.into_iter().zip(occurrences) {
            entries.push((signature, shares.scaled(count)));
        }
        entries
    }

    /// The share of each tag, for each class that is large enough.
    fn signatures(&self) -> Map<String, Tags> {
        let classes = self.classes();
        let mut signatures: Map<String, Tags> = Map::default();
        for (name, class) in &classes {
            if class.tags.total().round() < CLASS_SIZE && name != ANY_WORD {
                continue;
            }
            let general = class
                .general
                .and_then(|index| signatures.get(classes.get_index(index)?.0));
            let shares = match general {
                Some(general) => class.tags.interpolated(general, CLASS_PRIOR).without_rare(),
                None => class.tags.clone().scaled(1.0 / class.tags.total()),
            };
            signatures.insert(name.clone(), shares);
        }
        signatures
    }

    fn classes(&self) -> Map<String, Class> {
        let mut all: Map<String, Class> = Map::default();
        for (text, word) in &self.words {
            let count = word.tags.total();
            let mut general = None;
            for name in classes(text, word.position).into_iter().rev() {
                let entry = all.entry(name);
                let index = entry.index();
                let class = entry.or_default();
                class.general = general.replace(index);
                for (&tag, amount) in &word.tags.0 {
                    class.tags.add(tag, amount / count);
                }
            }
        }
        all
    }
}

impl Tags {
    fn sum<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        let mut sum = Self::default();
        for (&tag, &amount) in parts.flat_map(|part| &part.0) {
            sum.add(tag, amount);
        }
        sum
    }

    fn add(&mut self, tag: NonterminalId, amount: f64) {
        *self.0.entry(tag).or_default() += amount;
    }

    fn total(&self) -> f64 {
        self.0.values().sum()
    }

    fn scaled(mut self, factor: f64) -> Self {
        self.0.values_mut().for_each(|amount| *amount *= factor);
        self
    }

    /// Shares from these counts and `weight` more, which are divided as `prior` says. A tag that
    /// only the prior has must reach the [`CUTOFF`].
    fn interpolated(&self, prior: &Self, weight: f64) -> Self {
        let mut mixed = self.clone();
        for (tag, amount) in &mut mixed.0 {
            *amount += weight * prior.0.get(tag).unwrap_or(&0.0);
        }
        let least = CUTOFF * mixed.greatest().max(weight * prior.greatest());
        for (&tag, share) in prior.0.iter().filter(|&(_, share)| weight * share >= least) {
            mixed.0.entry(tag).or_insert(weight * share);
        }
        mixed.scaled(1.0 / (self.total() + weight))
    }

    fn greatest(&self) -> f64 {
        self.0.values().copied().fold(0.0, f64::max)
    }

    fn without_rare(mut self) -> Self {
        let least = CUTOFF * self.greatest();
        self.0.retain(|_, amount| *amount >= least);
        self
    }
}
