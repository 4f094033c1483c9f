//! What a record of span costs says beside its costs. It changes no rank, and only goes into the
//! parses.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::span_costs::ComponentSpan;

/// What holds of one token if it gets one of these tags.
pub(crate) type ByTag = BTreeMap<String, String>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    pub(crate) spans: FxHashMap<ComponentSpan, SpanRemark>,
    /// For each token, or else empty.
    pub(crate) edges: Vec<ByTag>,
    /// For each token, or else empty.
    pub(crate) morphology: Vec<ByTag>,
}

#[derive(Clone, Debug)]
pub(crate) struct SpanRemark {
    pub(crate) edge: Option<String>,
    pub(crate) probability: Option<f64>,
}

/// The labels that a record has joined for a unary chain, from the top.
pub(crate) fn links(chain: &str) -> impl DoubleEndedIterator<Item = String> {
    let unescape = |link: &str| {
        link.replace("%2B", "+")
            .replace("%5F", "_")
            .replace("%25", "%")
    };
    chain.split('+').map(unescape)
}
