//! From a sentence to its record of span costs.

use anyhow::Result;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::annotation::Annotation;
use super::description::{Description, Label};
use super::features::{FeatureId, Keys};
use super::grammar::GLUE;
use super::memo::Memo;
use super::model::Model;
use super::network::{Affine, Batch, Candidate, Matrix, SPANS_AT_ONCE, surprisal};
use super::plain::Casing;
use super::prepare::{PART_MARK, plain_tag};
use crate::automaton::{SpanCost, SpanRecord, Token};
use crate::cost::Cost;
use crate::limits::{Deadline, LONGEST_SENTENCE, Limit};
use crate::repr::{Representation, Rules, ScorerTables};
use crate::warnings::Warnings;

/// However unsure the network is, a record has at most so many spans for each token.
const SPANS_PER_TOKEN: usize = 16;
/// Costs and probabilities are whole multiples of one over these, which keeps records short.
const STEPS_PER_NAT: f64 = 100.0;
const STEPS_TO_CERTAINTY: f64 = 1000.0;
/// How many known tags the warning about an unknown one names.
const TAGS_NAMED: usize = 12;

/// A trained parser's scorer. Threads can share one.
pub(crate) struct Scorer {
    model: Model,
    features: FxHashMap<u32, FeatureId>,
    /// For each preterminal, the treebank's tag that its chain ends in.
    plain_tags: Vec<String>,
    /// The start symbol that has the glue below it.
    root: String,
    memo: Memo,
}

impl Scorer {
    /// Fails where [`Scorer::of`] would, without preparing the weights.
    pub(crate) fn check(representation: &Representation) -> Result<()> {
        let mut tables = representation.scorer.iter();
        tables.try_for_each(|tables| Description::of(tables).map(drop))
    }

    /// The scorer of a trained parser, or `None` for a plain representation.
    pub(crate) fn of(representation: &Representation) -> Result<Option<Self>> {
        let new = |tables| Self::new(tables, &representation.rules);
        representation.scorer.as_ref().map(new).transpose()
    }

    pub(super) fn new(tables: &ScorerTables, rules: &Rules) -> Result<Self> {
        let model = Model::of(tables)?;
        let plain_tags = model.description.tags.iter().map(|tag| plain_tag(tag));
        let ids = FeatureId::all(model.keys.len());
        let root = rules
            .starts()
            .first()
            .map_or("", |&root| rules.original(root));
        Ok(Self {
            plain_tags: plain_tags.collect(),
            features: model.keys.iter().copied().zip(ids).collect(),
            root: root.to_owned(),
            model,
            memo: Memo::new(),
        })
    }

    /// What `cs-inspect` says of it, as names and values.
    pub(crate) fn facts(&self) -> Vec<(&'static str, String)> {
        self.model.facts()
    }

    /// The record, without an id, for a sentence. The wildcard is scored as an unknown word, and
    /// a tag that the parser lacks is left to the network.
    pub(crate) fn score_sentence(
        &self,
        tokens: &[Token],
        deadline: &Deadline,
        warnings: &Warnings,
    ) -> Result<SpanRecord, Limit> {
        let tokens = tokens.iter().map(|token| {
            let tag = token.tag().filter(|tag| self.accepts(tag, warnings));
            (token.word().unwrap_or(Token::WILDCARD), tag)
        });
        self.score(&Vec::from_iter(tokens), deadline)
    }

    /// Whether it knows a tag. If not, it warns.
    fn accepts(&self, tag: &str, warnings: &Warnings) -> bool {
        let is_known = self.preterminals(Some(tag)).next().is_some();
        if !is_known {
            let some = self.model.known_tags().take(TAGS_NAMED).join(" ");
            let message = format!(
                "the parser has no tag {tag:?}, so the network tags such tokens itself; it has tags such as {some} (cs-inspect lists all)"
            );
            warnings.warn_unless_repeated(&message);
        }
        is_known
    }

    /// The preterminals that agree with a given tag.
    fn preterminals(&self, given: Option<&str>) -> impl Iterator<Item = usize> + Clone {
        let tags = &self.model.description.tags;
        let agrees = move |&tag: &usize| {
            given.is_none_or(|given| given == self.plain_tags[tag] || given == tags[tag])
        };
        (0..tags.len()).filter(agrees)
    }

    /// The record, without an id, for some words. A word may come with a known tag.
    pub(super) fn score(
        &self,
        tokens: &[(&str, Option<&str>)],
        deadline: &Deadline,
    ) -> Result<SpanRecord, Limit> {
        let Description {
            listing,
            annotations,
            ..
        } = &self.model.description;
        let mut record = SpanRecord {
            tokens: tokens.iter().map(|&(word, _)| word.to_owned()).collect(),
            default: listing.default.map_or(Cost::INFINITE, rounded),
            ..SpanRecord::default()
        };
        if !(1..=LONGEST_SENTENCE).contains(&tokens.len()) {
            return Ok(record);
        }
        let network = self.model.network();
        let batch = Batch::of_length(tokens.len());
        let states = self.states(tokens, &batch, deadline)?;
        record.spans = self.spans(&states, &batch, deadline)?;
        if listing.default.is_none() {
            self.add_glue(&mut record);
        }
        let [tag_map, morphology_map, edge_map] = network.places.classes;
        let logits = network.apply(tag_map, &states);
        let tags = logits
            .rows()
            .zip(tokens)
            .map(|(logits, &(_, tag))| self.tags(logits, tag));
        let tags = Vec::from_iter(tags);
        let names = &self.model.description.tags;
        let named = |costs: &Vec<(usize, Cost)>| {
            let entries = costs.iter().map(|&(tag, cost)| (names[tag].clone(), cost));
            entries.collect()
        };
        record.tags = Some(tags.iter().map(named).collect());
        let annotate = |annotation: &Annotation, map: Affine| {
            let logits = network.apply(map, &states);
            let of_token = |(costs, logits): (&Vec<(usize, Cost)>, _)| {
                let values = costs
                    .iter()
                    .map(|&(tag, _)| (tag, annotation.choose(tag, logits)));
                let given = values.filter(|(_, value)| !value.is_empty());
                given
                    .map(|(tag, value)| (names[tag].clone(), value.to_owned()))
                    .collect()
            };
            tags.iter().zip(logits.rows()).map(of_token).collect()
        };
        let (morphology, edges) = (&annotations.morphology, &annotations.token_edges);
        record.morphology = morphology
            .is_present()
            .then(|| annotate(morphology, morphology_map));
        record.edges = edges.is_present().then(|| annotate(edges, edge_map));
        Ok(record)
    }

    /// The state of each token of the batch's one sentence.
    fn states(
        &self,
        tokens: &[(&str, Option<&str>)],
        batch: &Batch,
        deadline: &Deadline,
    ) -> Result<Matrix, Limit> {
        let network = self.model.network();
        let casing = self.model.casing_of(tokens.iter().map(|token| token.0));
        // The memo has words as they usually come.
        let memo =
            |tag: Option<&str>| (casing == Casing::Telling && tag.is_none()).then_some(&self.memo);
        let known = Vec::from_iter(tokens.iter().map(|&(word, tag)| memo(tag)?.get(word)));
        let features = |(word, tag): (&str, Option<&str>)| {
            let preterminal = tag.and_then(|_| self.preterminals(tag).next());
            let tag = preterminal.map(|tag| Keys::of_tag(&self.plain_tags[tag]));
            let keys = self.model.keys_of(word);
            keys.features(casing, tag, |key| self.features.get(&key).copied())
        };
        let new = known.iter().positions(Option::is_none);
        let mut spelled = Batch::default();
        spelled.push(new.map(|place| features(tokens[place])));
        let [forward, backward] = network.open(&spelled);
        let mut row = 0;
        let opening = |(&(word, tag), known): (_, Option<_>)| {
            known.unwrap_or_else(|| {
                let opening = [&forward[row], &backward[row]];
                row += 1;
                memo(tag).inspect(|memo| memo.offer(word, opening));
                opening
            })
        };
        let openings = Vec::from_iter(tokens.iter().zip(known).map(opening));
        deadline.check()?;
        network.encode(&openings, batch, deadline)
    }

    /// A token's likely preterminals, among those that agree with its `given` tag.
    fn tags(&self, logits: &[f32], given: Option<&str>) -> Vec<(usize, Cost)> {
        let listing = &self.model.description.listing;
        let allowed = self.preterminals(given);
        let best = allowed
            .clone()
            .max_by(|&one, &other| logits[one].total_cmp(&logits[other]));
        let best = best.expect("a given tag is a known one");
        let lag = |tag: usize| logits[best] - logits[tag];
        let likely = allowed.filter(|&tag| tag == best || lag(tag) < listing.limit);
        let least = likely
            .clone()
            .map(|tag| (-lag(tag)).exp())
            .sum::<f32>()
            .ln();
        likely.map(|tag| (tag, rounded(least + lag(tag)))).collect()
    }

    fn spans(
        &self,
        states: &Matrix,
        batch: &Batch,
        deadline: &Deadline,
    ) -> Result<Vec<SpanCost>, Limit> {
        let Description {
            labels,
            listing,
            annotations,
            ..
        } = &self.model.description;
        let (network, length) = (self.model.network(), batch.height());
        deadline.check()?;
        let borders = network.borders(states, batch);
        let most = SPANS_PER_TOKEN * length;
        let mut candidates = Vec::new();
        for first in 0..length {
            deadline.check()?;
            let all = network.candidates(&borders, first, length);
            candidates.extend(all.filter(|candidate| candidate.interest > listing.least_interest));
            if candidates.len() > 2 * most || first + 1 == length {
                Candidate::thin_out(&mut candidates, most);
            }
        }
        let edges = &annotations.phrase_edges;
        let mut spans = Vec::with_capacity(5 * length);
        for candidates in candidates.chunks(SPANS_AT_ONCE) {
            deadline.check()?;
            let hidden = network.hidden(&borders, candidates);
            let logits = network.apply(network.places.labels, &hidden);
            let edge_logits = edges
                .is_present()
                .then(|| network.apply(network.places.edges, &hidden));
            for (row, candidate) in candidates.iter().enumerate() {
                let base = surprisal(candidate.interest);
                // For an unlikely label, minus its logit is nearly its surprisal, and takes no logarithm.
                let listed = logits[row]
                    .iter()
                    .positions(|logit| base - logit < listing.limit);
                for (index, label) in
                    listed.filter_map(|index| Some((index, labels.get(index)?.as_ref()?)))
                {
                    let edge = edge_logits
                        .as_ref()
                        .map(|logits| edges.choose(index, &logits[row]));
                    let surprisal = base + surprisal(logits[row][index]);
                    spans.push(SpanCost {
                        edge: edge.filter(|edge| !edge.is_empty()).map(str::to_owned),
                        probability: self.probability(label, surprisal),
                        ..label.over(candidate.extent, rounded(label.weight * surprisal))
                    });
                }
            }
        }
        Ok(spans)
    }

    /// The chance that a component is right, unless trees do not show it.
    fn probability(&self, label: &Label, surprisal: f32) -> Option<f64> {
        let doubt = f64::from(surprisal.exp_m1().powf(self.model.description.trust as f32));
        let steps = (STEPS_TO_CERTAINTY / (1.0 + doubt)).round() as u32;
        (!label.name.contains(PART_MARK)).then(|| f64::from(steps) / STEPS_TO_CERTAINTY)
    }

    /// Lists what lets the root be any row of the tags and of the continuous phrases.
    fn add_glue(&self, record: &mut SpanRecord) {
        let end = record.tokens.len() as u32;
        let cost = rounded(self.model.description.listing.limit);
        let entry = |label: &str, start| SpanCost {
            label: label.to_owned(),
            start,
            end,
            cost,
            ..SpanCost::default()
        };
        let is_root =
            |span: &SpanCost| (span.start, span.end) == (0, end) && span.label == self.root;
        if !record.spans.iter().any(is_root) {
            record.spans.push(entry(&self.root, 0));
        }
        record
            .spans
            .extend((0..end).map(|start| entry(GLUE, start)));
    }
}

/// Whatever the weights in a file were, this is a number of at least 0.
fn rounded(cost: f32) -> Cost {
    let steps = (f64::from(cost) * STEPS_PER_NAT).round() as u32;
    Cost(f64::from(steps) / STEPS_PER_NAT)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_deadline_stops_the_network() {
        let path = concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/tests/stored/parser-2/parser.bin"
        );
        let scorer = Scorer::of(&Representation::open(path).unwrap())
            .unwrap()
            .unwrap();
        let tokens = [("the", None), ("tap", None)];
        let past = Deadline::new(Some(Duration::ZERO), None);
        assert_eq!(scorer.score(&tokens, &past).err(), Some(Limit::Time));
        assert!(scorer.score(&tokens, Deadline::NONE).is_ok());
    }
}
