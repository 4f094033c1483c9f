//! What a trained parser's file says of its scorer, in JSON.
//!
//! The scorer's two other tables are the sorted keys of its features, and its weights: those that
//! have [`Places`], packed, and then the embeddings as bytes. A checkpoint has more after these.
//! Version 1 has floats for both, and lacks the fields that have a default here.

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::annotation::Annotations;
use super::network::{Extent, Places, Precision, Shape};
use crate::automaton::SpanCost;
use crate::cost::Cost;
use crate::repr::ScorerTables;

/// Covers the description, the features, the network and how logits become costs.
pub(super) const VERSION: u32 = 2;
/// The [`Description::trust`] of a scorer that no held-out trees have given one.
pub(super) const USUAL_TRUST: f64 = 0.47;

const DAMAGED: &str =
    "the parser is damaged: its scorer's tables do not fit together; make it again with span-train";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Description {
    pub(super) version: u32,
    pub(super) shape: Shape,
    /// What the first outputs for a span stand for. `None` is one that only helped the training.
    pub(super) labels: Vec<Option<Label>>,
    /// The names of the preterminals that the first outputs for a token stand for.
    pub(super) tags: Vec<String>,
    #[serde(default)]
    pub(super) annotations: Annotations,
    /// What the logit of a component's probability is multiplied by, to give its chance of being right.
    #[serde(default = "usual_trust")]
    pub(super) trust: f64,
    #[serde(alias = "prices")]
    pub(super) listing: Listing,
    pub(super) history: History,
}

fn usual_trust() -> f64 {
    USUAL_TRUST
}

/// A component of a nonterminal.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Label {
    pub(super) name: String,
    pub(super) component: u32,
    /// What its surprisal is multiplied by.
    pub(super) weight: f32,
}

impl Label {
    /// Its name without the fan-out. A prepared label never ends like one.
    pub(super) fn chain(&self) -> &str {
        let parts = self.name.rsplit_once('_');
        let parts = parts.filter(|(_, end)| end.parse::<usize>().is_ok());
        parts.map_or(&self.name, |(chain, _)| chain)
    }

    pub(super) fn over(&self, extent: Extent, cost: Cost) -> SpanCost {
        SpanCost {
            label: self.name.clone(),
            component: self.component,
            start: extent.first as u32,
            end: extent.last as u32 + 1,
            cost,
            ..SpanCost::default()
        }
    }
}

/// How surprisals, in nats, become the costs of a record.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Listing {
    /// A span of less interest is not listed.
    pub(super) least_interest: f32,
    /// A label or a tag is listed only below this surprisal.
    pub(super) limit: f32,
    /// The cost of the spans that are not listed. `None` forbids them.
    pub(super) default: Option<f32>,
}

/// How a scorer was trained.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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
            (1..=VERSION).contains(&version),
            "the parser's scorer has format version {version}, but this mdyck reads only up to \
             version {VERSION}; install a newer one, or make the file again with span-train"
        );
        let description: Self = serde_json::from_slice(&tables.description)
            .ok()
            .context(DAMAGED)?;
        ensure!(description.fits(tables), DAMAGED);
        Ok(description)
    }

    pub(super) fn to_json(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("its keys are strings")
    }

    /// Where the embeddings begin among the weights, and what they are.
    pub(super) fn embeddings(&self, places: &Places) -> (usize, Precision) {
        match self.version {
            1 => (places.size(), Precision::Floats),
            _ => (places.packed_size(), Precision::Bytes),
        }
    }

    /// The words of the weights of a scorer with so many features.
    pub(super) fn size(&self, features: usize) -> usize {
        let (start, precision) = self.embeddings(&Places::new(self.shape));
        start + features * precision.words(self.shape.embedding)
    }

    fn fits(&self, tables: &ScorerTables) -> bool {
        let Self {
            shape, annotations, ..
        } = self;
        let Listing { limit, default, .. } = self.listing;
        let weights = self.labels.iter().flatten().map(|label| label.weight);
        let mut numbers = weights.chain([limit, self.trust as f32]).chain(default);
        shape.is_sound()
            && self.labels.len() <= shape.labels
            && (1..=shape.classes[0]).contains(&self.tags.len())
            && self.tags.iter().all_unique()
            && self
                .labels
                .iter()
                .flatten()
                .map(|label| (&label.name, label.component))
                .all_unique()
            && annotations.phrase_edges.fits(shape.edges)
            && annotations.morphology.fits(shape.classes[1])
            && annotations.token_edges.fits(shape.classes[2])
            && numbers.all(|number| (0.0..=1000.0).contains(&number))
            && tables.features.is_sorted_by(|one, next| one < next)
            && tables.weights.len() >= self.size(tables.features.len())
    }
}
