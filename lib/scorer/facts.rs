//! What a scorer can tell of itself.

use indexmap::IndexSet;
use itertools::Itertools;

use super::description::Description;
use super::model::Model;
use super::prepare::{PART_MARK, ROOT_MARK, plain_tag};
use crate::automaton::links;

impl Model {
    /// What `cs-inspect` says of it, as names and values.
    pub(super) fn facts(&self) -> Vec<(&'static str, String)> {
        let Description {
            shape,
            history,
            labels,
            tags,
            ..
        } = &self.description;
        let weights = self.places.size() + self.keys.len() * shape.embedding;
        let mut facts = vec![
            ("scorer layers", shape.layers.to_string()),
            ("scorer hidden units", shape.hidden.to_string()),
            ("scorer features", self.keys.len().to_string()),
            ("scorer weights", weights.to_string()),
            ("scorer labels", labels.iter().flatten().count().to_string()),
            ("scorer tags", tags.len().to_string()),
            ("treebank tags", self.known_tags().sorted().join(" ")),
            (
                "treebank phrase labels",
                self.phrase_labels().iter().sorted().join(" "),
            ),
            ("training trees", history.trees.to_string()),
            ("held-out trees", history.held_out.to_string()),
            (
                "epoch",
                format!("{} of {}", history.best_epoch, history.epochs),
            ),
        ];
        facts.extend(history.f1.map(|f1| ("held-out F1", format!("{f1:.2}"))));
        facts
    }

    /// The treebank's tags, as they first occurred.
    pub(super) fn known_tags(&self) -> impl Iterator<Item = String> {
        self.description
            .tags
            .iter()
            .map(|tag| plain_tag(tag))
            .filter(|tag| !tag.ends_with('>'))
            .unique()
    }

    fn phrase_labels(&self) -> IndexSet<String> {
        let Description { labels, tags, .. } = &self.description;
        let shown = labels
            .iter()
            .flatten()
            .filter(|label| !label.name.contains(PART_MARK));
        let chains = shown.map(|label| label.chain().trim_end_matches(ROOT_MARK));
        let above_tags = tags.iter().filter_map(|tag| Some(tag.rsplit_once('+')?.0));
        chains.chain(above_tags).flat_map(links).collect()
    }
}
