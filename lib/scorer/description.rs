//! What a trained parser's file says of its scorer, in JSON.
//!
//! The scorer's two other tables are the sorted keys of its features, and its weights: those that
//! have [`Places`], packed, and then the embeddings. A checkpoint has more weights after these.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::network::{Places, Shape};
use crate::repr::ScorerTables;

/// Covers the description, the features, the network and how logits become costs.
pub(super) const VERSION: u32 = 1;

const DAMAGED: &str =
    "the parser is damaged: its scorer's tables do not fit together; make it again with span-train";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Description {
    pub(super) version: u32,
    pub(super) shape: Shape,
    /// What the first outputs for a span stand for. `None` is a hint, which only helped the training.
    pub(super) labels: Vec<Option<Label>>,
    /// The names of the preterminals that the first outputs for a token stand for.
    pub(super) tags: Vec<String>,
    #[serde(rename = "prices")]
    pub(super) listing: Listing,
    pub(super) history: History,
}

/// A component of a nonterminal.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Label {
    pub(super) name: String,
    pub(super) component: u32,
    /// What its surprisal is multiplied by.
    pub(super) weight: f32,
}

/// How surprisals, in nats, become the costs of a record.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Listing {
    /// A span of less interest is not listed.
    pub(super) least_interest: f32,
    /// A label or a tag is listed only below this surprisal.
    pub(super) limit: f32,
    pub(super) default: f32,
}

/// How a scorer was trained.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct History {
    /// The trees that it learned from.
    pub trees: usize,
    /// The trees that chose its best epoch.
    pub held_out: usize,
    /// The epochs of the whole training.
    pub epochs: usize,
    pub(super) seed: u64,
    /// Tells these trees and settings from others.
    pub(super) fingerprint: u32,
    /// The epochs so far.
    pub epochs_done: usize,
    /// The epoch whose weights are kept, counted from 1.
    pub best_epoch: usize,
    /// Its F1 on the held-out trees, if there were any.
    pub f1: Option<f64>,
    /// The highest F1 of any epoch.
    #[serde(default)]
    pub(super) peak: f64,
}

impl Description {
    /// Reads the description, and checks that the other tables are as it says.
    pub(super) fn of(tables: &ScorerTables) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let Versioned { version } = serde_json::from_slice(&tables.description)
            .ok()
            .context(DAMAGED)?;
        ensure!(
            version == VERSION,
            "the parser's scorer has format version {version}, but this mdyck reads only version \
             {VERSION}; install a newer one, or make the file again with span-train"
        );
        let description: Self = serde_json::from_slice(&tables.description)
            .ok()
            .context(DAMAGED)?;
        ensure!(description.fits(tables), DAMAGED);
        Ok(description)
    }

    /// The number of weights of a scorer with so many features.
    pub(super) fn weight_count(&self, features: usize) -> usize {
        Places::new(self.shape).size() + features * self.shape.embedding
    }

    fn fits(&self, tables: &ScorerTables) -> bool {
        let Listing { limit, default, .. } = self.listing;
        let weights = self.labels.iter().flatten().map(|label| label.weight);
        let mut numbers = weights.chain([limit, default]);
        self.shape.is_sound()
            && self.labels.len() <= self.shape.labels
            && (1..=self.shape.classes[0]).contains(&self.tags.len())
            && numbers.all(|number| (0.0..=1000.0).contains(&number))
            && tables.features.is_sorted_by(|one, next| one < next)
            && tables.weights.len() >= self.weight_count(tables.features.len())
    }
}
