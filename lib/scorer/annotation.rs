//! Edge labels and morphology, which are chosen for a given label or tag: their *owner*.
//!
//! An owner can have only the values that it had in training. Among those, the probability of a
//! value is proportional to its count times the exponential of its logit.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::warnings::Warnings;

/// Any further values count as none.
const MOST_VALUES: usize = 1024;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Annotations {
    /// Owned by labels.
    pub(super) phrase_edges: Annotation,
    /// These two are owned by tags.
    pub(super) morphology: Annotation,
    pub(super) token_edges: Annotation,
}

impl Annotations {
    pub(super) fn warn_if_full(&self, warnings: &Warnings) {
        for (annotation, name) in [
            (&self.phrase_edges, "edge labels of phrases"),
            (&self.token_edges, "edge labels of tokens"),
            (&self.morphology, "morphologies"),
        ] {
            if annotation.has_overflowed {
                warnings.warn(format_args!(
                    "there is room for {} {name}; any that occur only later count as none",
                    MOST_VALUES - 1
                ));
            }
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Annotation {
    /// What the outputs stand for. The empty string is none.
    values: IndexSet<String>,
    /// For each owner, its values with their counts.
    counts: Vec<Vec<(u32, u32)>>,
    /// Whether a value has had to count as none.
    #[serde(skip)]
    has_overflowed: bool,
}

impl Annotation {
    /// Counts a value, and gives its index.
    pub(super) fn add(&mut self, owner: u32, value: &str) -> u32 {
        let index = self.values.get_index_of(value).unwrap_or_else(|| {
            // One place is kept for none.
            let others = self.len() - usize::from(self.values.contains(""));
            let fits = value.is_empty() || others < MOST_VALUES - 1;
            self.has_overflowed |= !fits;
            let value = if fits { value } else { "" };
            self.values.insert_full(value.to_owned()).0
        }) as u32;
        let owners = self.counts.len().max(owner as usize + 1);
        self.counts.resize_with(owners, Vec::new);
        let counts = &mut self.counts[owner as usize];
        match counts.iter_mut().find(|(value, _)| *value == index) {
            Some((_, count)) => *count = count.saturating_add(1),
            None => counts.push((index, 1)),
        }
        index
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether the treebank has it at all.
    pub(super) fn is_present(&self) -> bool {
        self.values.iter().any(|value| !value.is_empty())
    }

    /// Whether it needs no more than so many outputs.
    pub(super) fn fits(&self, outputs: usize) -> bool {
        let mut counts = self.counts.iter().flatten();
        self.len() <= outputs && counts.all(|&(value, _)| (value as usize) < self.len())
    }

    /// An owner's values, each with its log-odds.
    pub(super) fn choices(
        &self,
        owner: usize,
        logits: &[f32],
    ) -> impl Iterator<Item = (usize, f32)> {
        let counts = self.counts.get(owner).into_iter().flatten();
        counts.map(|&(value, count)| (value as usize, logits[value as usize] + (count as f32).ln()))
    }

    pub(super) fn choose(&self, owner: usize, logits: &[f32]) -> &str {
        let best = self
            .choices(owner, logits)
            .max_by(|one, other| one.1.total_cmp(&other.1));
        best.map_or("", |(value, _)| &self.values[value])
    }

    /// `weight` times the surprisal of one of an owner's values. Adds its gradient to `slopes`.
    pub(super) fn learn(
        &self,
        owner: u32,
        answer: u32,
        logits: &[f32],
        weight: f32,
        slopes: &mut [f32],
    ) -> f64 {
        let mut choices = SmallVec::<[_; 64]>::from_iter(self.choices(owner as usize, logits));
        let greatest = choices
            .iter()
            .fold(f32::MIN, |most, choice| most.max(choice.1));
        let (mut total, mut right) = (0.0, 1.0);
        for (value, odds) in &mut choices {
            *odds = (*odds - greatest).max(-30.0).exp();
            total += *odds;
            if *value == answer as usize {
                right = *odds;
            }
        }
        for (value, odds) in choices {
            slopes[value] += weight * odds / total;
        }
        slopes[answer as usize] -= weight;
        f64::from(weight * (total / right).ln())
    }
}
