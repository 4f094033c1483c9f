//! From a sentence to its record of span costs.

use anyhow::Result;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::description::Description;
use super::features::{FeatureId, Keys};
use super::memo::Memo;
use super::network::{Batch, Machine, Matrix, Narrow, Network, Places, SPANS_AT_ONCE, surprisal};
use super::prepare::links;
use crate::automaton::{Sentence, SpanCost, SpanRecord, Token};
use crate::cost::Cost;
use crate::limits::LONGEST_SENTENCE;
use crate::repr::{Representation, ScorerTables, Table};

/// However unsure the network is, a record has at most so many spans for each token.
const SPANS_PER_TOKEN: usize = 16;
/// Costs are whole multiples of one over this, which keeps records short.
const STEPS_PER_NAT: f64 = 100.0;

/// A trained parser's scorer. Threads can share one.
pub(crate) struct Scorer {
    description: Description,
    places: Places,
    features: FxHashMap<u32, FeatureId>,
    weights: Table<f32>,
    narrow: Vec<Narrow>,
    /// For each preterminal, the treebank's tag that its chain ends in.
    plain_tags: Vec<String>,
    memo: Memo,
    machine: Machine,
}

impl Scorer {
    /// Fails where [`Scorer::of`] would, without preparing the weights.
    pub(crate) fn check(representation: &Representation) -> Result<()> {
        let mut tables = representation.scorer.iter();
        tables.try_for_each(|tables| Description::of(tables).map(drop))
    }

    /// The scorer of a trained parser, or `None` for a plain representation.
    pub(crate) fn of(representation: &Representation) -> Result<Option<Self>> {
        representation.scorer.as_ref().map(Self::new).transpose()
    }

    pub(super) fn new(tables: &ScorerTables) -> Result<Self> {
        let description = Description::of(tables)?;
        let plain_tags = description.tags.iter().filter_map(|tag| links(tag).last());
        let places = Places::new(description.shape);
        let ids = FeatureId::all(tables.features.len());
        Ok(Self {
            narrow: places.narrow(&tables.weights),
            places,
            plain_tags: plain_tags.collect(),
            description,
            features: tables.features.iter().copied().zip(ids).collect(),
            weights: tables.weights.clone(),
            memo: Memo::new(),
            machine: Machine::new(1),
        })
    }

    /// What `cs-inspect` says of it, as names and values.
    pub(crate) fn facts(&self) -> Vec<(&'static str, String)> {
        let Description {
            shape,
            history,
            labels,
            tags,
            ..
        } = &self.description;
        let weights = self.description.weight_count(self.features.len());
        let mut facts = vec![
            ("scorer layers", shape.layers.to_string()),
            ("scorer hidden units", shape.hidden.to_string()),
            ("scorer features", self.features.len().to_string()),
            ("scorer weights", weights.to_string()),
            ("scorer labels", labels.iter().flatten().count().to_string()),
            ("scorer tags", tags.len().to_string()),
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

    /// The record for a sentence that was read from a line, and so is one path. The wildcard is
    /// scored as an unknown word.
    pub(crate) fn score_sentence(&self, sentence: &Sentence) -> SpanRecord {
        let tokens = sentence.acceptor.arcs.iter().flat_map(|arc| &arc.token);
        let tokens = tokens.map(|token| (token.word().unwrap_or(Token::WILDCARD), token.tag()));
        SpanRecord {
            id: Some(sentence.id.clone()),
            ..self.score(&Vec::from_iter(tokens))
        }
    }

    /// The record, without an id, for some words. A word may come with its tag.
    pub(crate) fn score(&self, tokens: &[(&str, Option<&str>)]) -> SpanRecord {
        let mut record = SpanRecord {
            tokens: tokens.iter().map(|&(word, _)| word.to_owned()).collect(),
            default: rounded(self.description.listing.default),
            ..SpanRecord::default()
        };
        if !(1..=LONGEST_SENTENCE).contains(&tokens.len()) {
            return record;
        }
        let batch = Batch::of_length(tokens.len());
        let states = self.states(&record.tokens, &batch);
        let logits = self.network().tag_logits(&states);
        let tags = logits
            .rows()
            .zip(tokens)
            .map(|(logits, &(_, tag))| self.tags(logits, tag));
        record.tags = Some(tags.collect());
        record.spans = self.spans(&states, &batch);
        record
    }

    /// The state of each word of the batch's one sentence.
    fn states(&self, words: &[String], batch: &Batch) -> Matrix {
        let known = Vec::from_iter(words.iter().map(|word| self.memo.get(word)));
        let features = |word| Keys::of(word).features(|key| self.features.get(&key).copied());
        let new = known.iter().positions(Option::is_none);
        let mut spelled = Batch::default();
        spelled.push(new.map(|place| features(&words[place])));
        let [forward, backward] = self.network().open(&spelled);
        let mut row = 0;
        let opening = |(word, known): (&String, Option<_>)| {
            known.unwrap_or_else(|| {
                let opening = [&forward[row], &backward[row]];
                row += 1;
                self.memo.offer(word, opening);
                opening
            })
        };
        let openings = Vec::from_iter(words.iter().zip(known).map(opening));
        self.network().encode(&openings, batch)
    }

    fn network(&self) -> Network<'_> {
        let (packed, embeddings) = self.weights.split_at(self.places.size());
        Network {
            places: &self.places,
            packed,
            narrow: &self.narrow,
            embeddings,
            machine: self.machine,
        }
    }

    /// The likely preterminals of a token, among those that agree with its `given` tag.
    fn tags(&self, logits: &[f32], given: Option<&str>) -> IndexMap<String, Cost> {
        let Description { tags, listing, .. } = &self.description;
        let agrees = |&tag: &usize| {
            given.is_none_or(|given| given == self.plain_tags[tag] || given == tags[tag])
        };
        let allowed = (0..tags.len()).filter(agrees);
        let Some(best) = allowed
            .clone()
            .max_by(|&one, &other| logits[one].total_cmp(&logits[other]))
        else {
            // The parser will say that the grammar has no such tag.
            return given
                .map(|tag| (tag.to_owned(), Cost::ZERO))
                .into_iter()
                .collect();
        };
        let lag = |tag: usize| logits[best] - logits[tag];
        let likely = allowed.filter(|&tag| tag == best || lag(tag) < listing.limit);
        let least = likely
            .clone()
            .map(|tag| (-lag(tag)).exp())
            .sum::<f32>()
            .ln();
        let entry = |tag: usize| (tags[tag].clone(), rounded(least + lag(tag)));
        likely.map(entry).collect()
    }

    fn spans(&self, states: &Matrix, batch: &Batch) -> Vec<SpanCost> {
        let Description {
            labels, listing, ..
        } = &self.description;
        let network = self.network();
        let borders = network.borders(states, batch);
        let mut candidates = network.candidates(&borders, 0..batch.height(), |candidate| {
            candidate.interest > listing.least_interest
        });
        let most = SPANS_PER_TOKEN * batch.height();
        if candidates.len() > most {
            candidates.sort_by(|one, other| other.interest.total_cmp(&one.interest));
            candidates.truncate(most);
            candidates.sort_by_key(|candidate| candidate.extent);
        }
        let mut spans = Vec::new();
        for candidates in candidates.chunks(SPANS_AT_ONCE) {
            let logits = network.label_logits(&network.hidden(&borders, candidates));
            for (candidate, logits) in candidates.iter().zip(logits.rows()) {
                let base = surprisal(candidate.interest);
                // A logit's surprisal is above its negative, and hardly so where that matters.
                let listed = labels
                    .iter()
                    .zip(logits)
                    .filter(|&(_, logit)| base - logit < listing.limit);
                let listed = listed.filter_map(|(label, logit)| Some((label.as_ref()?, logit)));
                spans.extend(listed.map(|(label, &logit)| SpanCost {
                    label: label.name.clone(),
                    component: label.component,
                    start: candidate.extent.first as u32,
                    end: candidate.extent.last as u32 + 1,
                    cost: rounded(label.weight * (base + surprisal(logit))),
                    ..SpanCost::default()
                }));
            }
        }
        spans
    }
}

/// Whatever the weights in a file were, this is a number of at least 0.
fn rounded(cost: f32) -> Cost {
    let steps = (f64::from(cost) * STEPS_PER_NAT).round() as u32;
    Cost(f64::from(steps) / STEPS_PER_NAT)
}
