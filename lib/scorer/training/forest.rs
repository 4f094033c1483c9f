//! The loss over whole trees: the right tree's cost, and ln of the total of all trees that can be
//! made of the likely and the right entries. Its slope by an entry's cost is how often the right
//! tree has the entry, less how often a tree is expected to.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::automaton::{ComponentSpan, LatticeMaker, SpanRecord};
use crate::cost::Cost;
use crate::engine::marginals;
use crate::grammar::NonterminalId;
use crate::limits::{Deadline, Meter};
use crate::repr::Representation;
use crate::scorer::description::{Description, Label};
use crate::scorer::network::{Critic, Entries, Entry};
use crate::warnings::Warnings;

/// How much it counts beside the losses of single spans.
const WEIGHT: f32 = 1.5;
/// A sentence whose forest takes more work for each token goes without this loss.
const BUDGET_PER_TOKEN: u64 = 2000;

pub(super) struct TreeLoss<'t> {
    /// Each with its nonterminal.
    labels: Vec<Option<(&'t Label, NonterminalId)>>,
    tags: &'t [String],
    representation: &'t Representation,
    maker: LatticeMaker,
}

impl<'t> TreeLoss<'t> {
    pub(super) fn new(description: &'t Description, representation: &'t Representation) -> Self {
        let rules = &representation.rules;
        let ids = NonterminalId::all(rules.nonterminal_count());
        let ids = FxHashMap::from_iter(ids.map(|id| (rules.name(id), id)));
        let with_id = |label: &'t Label| Some((label, *ids.get(label.name.as_str())?));
        let labels = description
            .labels
            .iter()
            .map(|label| with_id(label.as_ref()?));
        Self {
            labels: labels.collect(),
            tags: &description.tags,
            representation,
            maker: LatticeMaker::new(rules, Warnings::default()),
        }
    }

    /// `None` for an output that stands for no label: their number is rounded up to 16.
    fn label(&self, entry: &Entry) -> Option<(&Label, NonterminalId)> {
        *self.labels.get(entry.class)?
    }

    fn record(&self, entries: &Entries) -> SpanRecord {
        let mut tags = vec![IndexMap::new(); entries.length];
        for entry in &entries.tags {
            let cost = Cost(entry.surprisal.max(0.0).into());
            tags[entry.extent.first]
                .extend(self.tags.get(entry.class).map(|tag| (tag.clone(), cost)));
        }
        let span = |entry: &Entry| {
            let (label, _) = self.label(entry)?;
            Some(label.over(entry.extent, Cost((label.weight * entry.surprisal).into())))
        };
        SpanRecord {
            tokens: vec![String::new(); entries.length],
            tags: Some(tags),
            spans: entries.spans.iter().filter_map(span).collect(),
            default: Cost::INFINITE,
            ..SpanRecord::default()
        }
    }
}

impl Critic for TreeLoss<'_> {
    fn set_slopes(&self, entries: &mut Entries) {
        let lattice = self.maker.lattice(self.record(entries).into());
        let meter = &mut Meter::new(BUDGET_PER_TOKEN * entries.length as u64, Deadline::NONE);
        let Ok(Some(expected)) = marginals(self.representation, &lattice, meter) else {
            return;
        };
        for entry in &mut entries.spans {
            let Some((label, nonterminal)) = self.label(entry) else {
                continue;
            };
            let span = ComponentSpan {
                nonterminal,
                component: label.component as usize,
                start: entry.extent.first as u32,
                end: entry.extent.last as u32 + 1,
            };
            let uses = expected.spans.get(&span).map_or(0.0, |&uses| uses as f32);
            entry.slope = WEIGHT * label.weight * (entry.uses as f32 - uses);
        }
        // The lattice has an arc for each tag, in the order of the record.
        let tags = entries
            .tags
            .iter_mut()
            .filter(|entry| entry.class < self.tags.len());
        for (entry, &uses) in tags.zip(&expected.arcs) {
            entry.slope = WEIGHT * (entry.uses as f32 - uses as f32);
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use itertools::iproduct;

    use super::*;
    use crate::scorer::network::Extent;
    use crate::scorer::training::{Training, TrainingOptions};
    use crate::treebank::Treebank;

    #[test]
    fn its_slopes_agree_with_finite_differences() {
        const STEP: f32 = 0.01;
        let trees = "(S (VP (V 0=a) (P 2=b)) (N 1=c))\n(S (N 0=a) (VP (V 1=b) (N 2=c)))\n(S (VP (V 0=a) (N 1=b)) (P 2=c))";
        let training =
            Training::new(Treebank::from_text(trees), TrainingOptions::default()).unwrap();
        let critic = TreeLoss::new(&training.description, &training.representation);
        let rng = &mut Rng::with_seed(1);
        let mut entry = |(first, last, class)| Entry {
            extent: Extent { first, last },
            class,
            surprisal: 0.1 + 2.0 * rng.f32(),
            uses: rng.usize(..2),
            slope: 0.0,
            row: 0,
        };
        let spans = iproduct!(0..3, 0..3, 0..critic.labels.len()).filter(|span| span.0 <= span.1);
        let tags = iproduct!(0..3, 0..critic.tags.len()).map(|(token, tag)| (token, token, tag));
        let mut entries = Entries {
            length: 3,
            spans: spans.map(&mut entry).collect(),
            tags: tags.map(&mut entry).collect(),
        };
        critic.set_slopes(&mut entries);
        let loss = |entries: &Entries| {
            let record = critic.record(entries);
            let of_tags = record.tags.iter().flatten().flat_map(IndexMap::values);
            let costs = record.spans.iter().map(|span| &span.cost).chain(of_tags);
            let paid = entries.spans.iter().chain(&entries.tags).zip(costs);
            let right: f64 = paid.map(|(entry, cost)| entry.uses as f64 * cost.0).sum();
            let lattice = critic.maker.lattice(record.into());
            let total = marginals(
                critic.representation,
                &lattice,
                &mut Meter::new(1_000_000, Deadline::NONE),
            );
            f64::from(WEIGHT) * (right + total.unwrap().unwrap().log_total)
        };
        for index in 0..entries.spans.len() + entries.tags.len() {
            let mut derived = 0.0;
            let [ahead, behind, _] = [STEP, -2.0 * STEP, STEP].map(|step| {
                let entry = entries
                    .spans
                    .iter_mut()
                    .chain(&mut entries.tags)
                    .nth(index)
                    .unwrap();
                entry.surprisal += step;
                derived = f64::from(entry.slope);
                loss(&entries)
            });
            let measured = (ahead - behind) / f64::from(2.0 * STEP);
            assert!(
                (measured - derived).abs() < 1e-3,
                "{measured} against {derived}"
            );
        }
    }
}
