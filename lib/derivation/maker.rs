//! From one sentence's derivations to its parses.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::parse::{Derived, Parse, Setting};

pub(crate) struct ParseMaker {
    pub(crate) setting: Arc<Setting>,
    /// Those of the last parse. The next one mostly has the same.
    words: Arc<[String]>,
    /// A digest of 128 bits for each tree so far, unless a tree may come again.
    trees: Option<FxHashSet<[u64; 2]>>,
}

impl ParseMaker {
    /// Makes a parse of every derivation.
    pub(crate) fn new(setting: Setting) -> Self {
        Self {
            setting: setting.into(),
            words: Arc::default(),
            trees: None,
        }
    }

    /// For a list of the best. A trained parser's derivations are of no interest to its users, so
    /// there it makes a parse only of the first derivation of each tree.
    pub(crate) fn of_best(setting: Setting) -> Self {
        Self {
            trees: (setting.is_trained && !setting.raw_labels).then(FxHashSet::default),
            ..Self::new(setting)
        }
    }

    /// `None` if its tree is not to come again.
    pub(crate) fn make(&mut self, derived: Derived, words: &[impl AsRef<str>]) -> Option<Parse> {
        let words = words.iter().map(AsRef::as_ref);
        if !self.words.iter().eq(words.clone()) {
            self.words = words.map(str::to_owned).collect();
        }
        let parse = Parse::new(self.setting.clone(), derived, self.words.clone());
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        let digest = || [false, true].map(|half| hasher.hash_one((half, parse.tree())));
        let is_new = self
            .trees
            .as_mut()
            .is_none_or(|trees| trees.insert(digest()));
        is_new.then_some(parse)
    }
}
