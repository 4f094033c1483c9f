//! What an input's span costs, and the remarks that came with them, say of a derivation's nodes.

use std::ops::Range;

use smallvec::SmallVec;

use super::rule_tree::RuleTree;
use crate::automaton::{ArcId, ByTag, ComponentSpan, Lattice};
use crate::repr::Rules;

/// A node that a tree may have, and how probable it is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeProbability {
    /// As trees show it.
    pub label: String,
    /// The tokens of each component that is not empty.
    pub spans: Vec<Range<usize>>,
    /// Among posteriors, how often it is expected in a derivation. In a parse, the chance that it
    /// is right.
    pub probability: f64,
}

/// On one node of a derivation.
#[derive(Clone, Default)]
pub(crate) struct Note {
    /// One for each component that is not empty, with the chance that it is right.
    components: SmallVec<[(Range<usize>, f64); 1]>,
    /// As a record has it, with a link for each phrase of a unary chain.
    pub(super) edge: String,
    pub(super) morphology: String,
}

impl Note {
    /// A note for each node, or none if the input has no span costs. `path` has an arc for each token.
    pub(crate) fn all(
        tree: &RuleTree,
        path: &[ArcId],
        lattice: &Lattice,
        rules: &Rules,
    ) -> Vec<Self> {
        let Some(costs) = lattice.span_costs() else {
            return Vec::new();
        };
        let remarks = &lattice.remarks;
        let mut notes = vec![Self::default(); tree.0.len()];
        for (node, component, span) in tree.components(rules) {
            let (note, rule) = (&mut notes[node], rules.get(tree.0[node]));
            let key = ComponentSpan {
                nonterminal: rule.lhs(),
                component,
                start: span.start as u32,
                end: span.end as u32,
            };
            // A given tag has its cost on its arc.
            let (cost, remark) = match rule.pays_for_spans() {
                true => (
                    costs.of(key.nonterminal, component, key.start, key.end),
                    remarks.spans.get(&key),
                ),
                false => (lattice.arcs()[path[span.start].index()].cost, None),
            };
            let probability = remark.and_then(|remark| remark.probability);
            let probability = probability.unwrap_or((-cost.0).exp());
            // The surest component decides the edge label.
            if let Some(edge) = remark.and_then(|remark| remark.edge.as_ref())
                && (note.edge.is_empty() || note.chances().all(|other| other < probability))
            {
                note.edge.clone_from(edge);
            }
            if rule.children().is_empty() && rule.terminal_count() == 1 {
                let tags = [Some(rules.original(rule.lhs())), rules.label(rule.lhs())];
                let of_tag = |tokens: &[ByTag]| {
                    let values = tokens.get(span.start)?;
                    tags.iter().find_map(|&tag| values.get(tag?)).cloned()
                };
                if let Some(edge) = of_tag(&remarks.edges) {
                    note.edge = edge;
                }
                note.morphology = of_tag(&remarks.morphology).unwrap_or_default();
            }
            note.components.push((span, probability));
        }
        notes
    }

    /// A node is as sure as its least sure component. `None` if it covers no token.
    pub(super) fn labelled(&self, label: &str) -> Option<NodeProbability> {
        Some(NodeProbability {
            label: label.to_owned(),
            spans: self.components.iter().map(|it| it.0.clone()).collect(),
            probability: self.chances().reduce(f64::min)?,
        })
    }

    fn chances(&self) -> impl Iterator<Item = f64> {
        self.components.iter().map(|&(_, chance)| chance)
    }
}
