//! The sizes of a scorer and of its training, as they follow from the trees and the options.

use anyhow::{Result, ensure};

use super::corpus::Inventory;
use super::options::TrainingOptions;
use crate::scorer::description::{Description, History, Label, Listing, USUAL_TRUST, VERSION};
use crate::scorer::network::{LANES, Places, Precision, Shape};

const LISTING: Listing = Listing {
    least_interest: -7.0,
    limit: 7.0,
    default: None,
};
/// The weight of each component of a discontinuous phrase.
const COMPONENT_WEIGHT: f32 = 0.4;
/// The size of a feature's embedding and of a span's hidden layer, but for a small network.
const EMBEDDING_UNITS: usize = 96;
const SPAN_UNITS: usize = 192;
/// Beside the embeddings. Training takes some 25 bytes for each.
const MOST_WEIGHTS: usize = 50_000_000;
/// By default, a training sees about so many tokens in all, in batches of so many.
const TRAINING_TOKENS: usize = 9_600_000;
const BATCH_TOKENS: usize = 400;

/// The features get what the grammar and the network leave of so many bytes, less the header's.
const FILE_BYTES: usize = 7_990_000;
/// What a larger network takes beyond this makes the file larger instead.
const NETWORK_BYTES: usize = 4_500_000;
const FEWEST_FEATURES: usize = 4000;

/// All but the history, for a scorer that learns from so many tokens.
pub(super) fn description(
    inventory: &Inventory,
    tokens: usize,
    options: &TrainingOptions,
    base: Option<Shape>,
) -> Result<Description> {
    let hidden = options.hidden.unwrap_or(match tokens {
        ..3000 => 64,
        3000..50_000 => 128,
        _ => 160,
    });
    let outputs = |count: usize| count.next_multiple_of(LANES);
    let annotations = inventory.annotations.clone();
    let classes = [
        inventory.tags.len(),
        annotations.morphology.len(),
        annotations.token_edges.len(),
    ];
    let shape = Shape {
        embedding: base.map_or(hidden.min(EMBEDDING_UNITS), |base| base.embedding),
        hidden: base.map_or(hidden, |base| base.hidden),
        layers: base.map_or(options.layers.unwrap_or(2), |base| base.layers),
        span: base.map_or((2 * hidden).min(SPAN_UNITS), |base| base.span),
        labels: outputs(inventory.labels.len()),
        edges: outputs(annotations.phrase_edges.len()),
        classes: classes.map(outputs),
        roles: outputs(inventory.role_count()),
    };
    let size = Places::new(shape).size();
    ensure!(
        size <= MOST_WEIGHTS,
        "the network would have {size} weights, and the limit is {MOST_WEIGHTS}; lower --hidden or --layers"
    );
    let label = |(name, component): &(String, u32)| {
        let has_gap = inventory.labels.contains(&(name.clone(), 1));
        Some(Label {
            name: name.clone(),
            component: *component,
            weight: if has_gap { COMPONENT_WEIGHT } else { 1.0 },
        })
    };
    Ok(Description {
        version: VERSION,
        shape,
        labels: inventory.labels.iter().map(label).collect(),
        tags: inventory.tags.iter().cloned().collect(),
        annotations,
        trust: USUAL_TRUST,
        listing: LISTING,
        history: History::default(),
    })
}

/// How many features fit into the file, beside a grammar of so many bytes.
pub(super) fn room_for_features(description: &Description, grammar_bytes: usize) -> usize {
    let network_bytes = (4 * description.size(0)).min(NETWORK_BYTES);
    let taken = grammar_bytes + network_bytes + description.to_json().len();
    // A feature has its key and its embedding.
    let feature_bytes = 4 + 4 * Precision::Bytes.words(description.shape.embedding);
    (FILE_BYTES.saturating_sub(taken) / feature_bytes).max(FEWEST_FEATURES)
}

pub(super) fn default_epochs(tokens: usize, has_base: bool) -> usize {
    let most = if has_base { 20 } else { 80 };
    (TRAINING_TOKENS / tokens).clamp(16, most)
}

/// A small treebank gets small batches, so that an epoch still has some steps.
pub(super) fn steps_per_epoch(tokens: usize) -> usize {
    tokens.div_ceil((tokens / 100).clamp(48, BATCH_TOKENS))
}
