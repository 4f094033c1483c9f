//! The record of `--input spans`: a sentence with costs on its tags and on its spans, as one JSON
//! line. `man/trained.md` describes its fields.

use std::fmt;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::acceptor::Token;
use super::remarks::ByTag;
use crate::cost::Cost;
use crate::io::{Fault, Line};
use crate::warnings::Warnings;

/// The greatest cost in a record. Any sum of such costs is finite, even in single precision.
const GREATEST_COST: Cost = Cost(1e30);

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(expecting = "an object such as {\"tokens\":[\"a\",\"b\"]}")]
pub(crate) struct SpanRecord {
    #[serde(
        default,
        deserialize_with = "string_or_number",
        skip_serializing_if = "Option::is_none"
    )]
    pub(crate) id: Option<String>,
    pub(crate) tokens: Vec<String>,
    /// For each token, the preterminals that it may have. They take the place of the lexicon.
    #[serde(
        default,
        deserialize_with = "distinct_tags::<_, Cost, _>",
        skip_serializing_if = "Option::is_none"
    )]
    pub(crate) tags: Option<Vec<IndexMap<String, Cost>>>,
    /// For each token, its edge label under each tag. Those of a unary chain that ends in it are joined by `+`.
    #[serde(default, deserialize_with = "distinct_tags::<_, String, _>")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) edges: Option<Vec<ByTag>>,
    /// For each token, likewise.
    #[serde(default, deserialize_with = "distinct_tags::<_, String, _>")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) morphology: Option<Vec<ByTag>>,
    #[serde(default)]
    pub(crate) spans: Vec<SpanCost>,
    /// The cost of whatever is not listed. It is infinite if that is forbidden.
    #[serde(default, with = "cost_or_forbidden")]
    pub(crate) default: Cost,
}

/// What it costs that a component covers the tokens from `start` up to, but without, `end`.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(expecting = "an object with label, start, end and cost")]
pub(crate) struct SpanCost {
    /// A nonterminal's name in the user's grammar, or else its label in trees.
    pub(crate) label: String,
    #[serde(default)]
    pub(crate) component: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) cost: Cost,
    /// The edge label of the phrase. Those of a unary chain are joined by `+`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) edge: Option<String>,
    /// The chance that this component is right.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) probability: Option<f64>,
}

impl SpanRecord {
    /// Reads `text`, which is the end of `line`. With `tagged`, the tokens are `word/TAG`.
    pub(super) fn read(
        line: &Line,
        text: &str,
        tagged: bool,
        warnings: &Warnings,
    ) -> Result<Self, Fault> {
        if !text.trim_start().starts_with('{') {
            return Err(line.fault(
                r#"with --input spans, a line is a JSON object such as {"tokens":["a","b"]}"#,
            ));
        }
        let ignore = |field: serde_ignored::Path| {
            let Line { file, number, .. } = line;
            warnings.warn_once(
                "unknown field",
                format_args!(
                    "{file}:{number}: the field {field} is unknown, and such fields are ignored"
                ),
            );
        };
        let mut json = serde_json::Deserializer::from_str(text);
        let record = serde_ignored::deserialize(&mut json, ignore);
        let record = record.and_then(|record| json.end().map(|()| record));
        let mut record: Self = record.map_err(|error| broken(line, text, &error))?;
        record.normalise();
        if tagged {
            record
                .take_tags_from_tokens()
                .map_err(|cause| line.fault(cause))?;
        }
        record.check().map_err(|cause| line.fault(cause))?;
        Ok(record)
    }

    /// A line is in NFC when it is read, but for what JSON's escapes spell.
    fn normalise(&mut self) {
        let labels = self.spans.iter_mut().map(|span| &mut span.label);
        for text in self
            .tokens
            .iter_mut()
            .chain(labels)
            .filter(|text| !is_nfc(text))
        {
            *text = text.nfc().collect();
        }
    }

    fn take_tags_from_tokens(&mut self) -> Result<(), String> {
        if self.tags.is_some() {
            return Err("the record has tags of its own; leave out --tags".into());
        }
        let tags = self.tags.insert(Vec::new());
        for token in &mut self.tokens {
            let Some(Token::Tagged { word, tag }) = Token::tagged(token) else {
                return Err(format!(
                    "{token:?} is not word/TAG; add what it lacks, or leave out --tags"
                ));
            };
            *token = word;
            tags.push([(tag, Cost::ZERO)].into());
        }
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        let length = self.tokens.len();
        if let Some(position) = self.tokens.iter().position(String::is_empty) {
            return Err(format!("tokens[{position}] is empty; leave it out"));
        }
        if self.default.is_finite() {
            check_cost(self.default).map_err(|cause| format!("default: {cause}"))?;
        }
        for (field, count) in [
            ("tags", self.tags.as_ref().map(Vec::len)),
            ("edges", self.edges.as_ref().map(Vec::len)),
            ("morphology", self.morphology.as_ref().map(Vec::len)),
        ] {
            if let Some(count) = count.filter(|&count| count != length) {
                return Err(format!(
                    "there are {length} tokens, but {field} for {count}"
                ));
            }
        }
        for (position, tags) in self.tags.iter().flatten().enumerate() {
            if tags.is_empty() {
                return Err(format!(
                    "tags[{position}] is empty; give each token at least one tag"
                ));
            }
            for (tag, &cost) in tags {
                check_cost(cost).map_err(|cause| format!("tags[{position}], {tag:?}: {cause}"))?;
            }
        }
        let mut seen = FxHashMap::default();
        for (index, span) in self.spans.iter().enumerate() {
            let SpanCost {
                label,
                component,
                start,
                end,
                cost,
                ..
            } = span;
            let fault = |cause| format!("spans[{index}], {label:?} from {start} to {end}: {cause}");
            check_cost(*cost).map_err(fault)?;
            if span
                .probability
                .is_some_and(|it| !(0.0..=1.0).contains(&it))
            {
                return Err(fault("a probability lies between 0 and 1".into()));
            }
            if start > end {
                return Err(fault("it ends before it starts".into()));
            }
            if *end as usize > length {
                return Err(fault(format!(
                    "it lies outside the sentence, whose positions go from 0 to {length}"
                )));
            }
            if let Some((earlier, other)) =
                seen.insert((label, component, start, end), (index, span))
            {
                let differences = [
                    (other.cost != *cost, "cost"),
                    (other.edge != span.edge, "edge"),
                    (other.probability != span.probability, "probability"),
                ];
                if let Some((_, field)) = differences.into_iter().find(|&(differs, _)| differs) {
                    return Err(fault(format!("spans[{earlier}] gives it another {field}")));
                }
            }
        }
        Ok(())
    }
}

impl fmt::Display for SpanRecord {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

fn check_cost(cost: Cost) -> Result<(), String> {
    match cost {
        _ if cost < Cost::ZERO => Err(format!(
            "the cost {:?} is negative; costs are at least 0, as -ln of a probability is",
            cost.0
        )),
        _ if cost > GREATEST_COST => Err(format!(
            "the cost {:e} is past the limit of {:e}",
            cost.0, GREATEST_COST.0
        )),
        _ => Ok(()),
    }
}

mod cost_or_forbidden {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};
    use serde_json::Value;

    use crate::cost::Cost;

    const FORBIDDEN: &str = "forbidden";

    pub(super) fn serialize<S: Serializer>(cost: &Cost, serializer: S) -> Result<S::Ok, S::Error> {
        match cost.is_finite() {
            true => serializer.serialize_f64(cost.0),
            false => serializer.serialize_str(FORBIDDEN),
        }
    }

    pub(super) fn deserialize<'d, D: Deserializer<'d>>(deserializer: D) -> Result<Cost, D::Error> {
        let value = Value::deserialize(deserializer)?;
        let forbidden = (value == FORBIDDEN).then_some(Cost::INFINITE);
        let cost = value.as_f64().map(Cost).or(forbidden);
        cost.ok_or_else(|| Error::custom("default is a cost or \"forbidden\""))
    }
}

fn string_or_number<'d, D: Deserializer<'d>>(deserializer: D) -> Result<Option<String>, D::Error> {
    match Value::deserialize(deserializer)? {
        Value::Null => Ok(None),
        Value::Number(number) => Ok(Some(number.to_string())),
        Value::String(id) if !id.is_empty() => Ok(Some(id)),
        _ => Err(serde::de::Error::custom(
            "an id is a number, or a string that is not empty",
        )),
    }
}

/// Reads an object for each token, with its tags in NFC. Refuses a tag that stands twice, of which
/// a plain map would silently keep the last.
fn distinct_tags<'d, D, V, Map>(deserializer: D) -> Result<Option<Vec<Map>>, D::Error>
where
    D: Deserializer<'d>,
    V: Deserialize<'d> + Clone + PartialEq,
    Map: FromIterator<(String, V)>,
{
    struct Tags<V>(IndexMap<String, V>);

    impl<'d, V: Deserialize<'d> + Clone + PartialEq> Deserialize<'d> for Tags<V> {
        fn deserialize<D: Deserializer<'d>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_map(Self(IndexMap::new()))
        }
    }

    impl<'d, V: Deserialize<'d> + Clone + PartialEq> Visitor<'d> for Tags<V> {
        type Value = Self;

        fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
            formatter.write_str(
                r#"a token's tags with their costs, such as {"N":0.1}, or in edges and morphology with a string each"#,
            )
        }

        fn visit_map<A: MapAccess<'d>>(mut self, mut entries: A) -> Result<Self, A::Error> {
            while let Some((tag, value)) = entries.next_entry::<String, V>()? {
                let tag = if is_nfc(&tag) {
                    tag
                } else {
                    tag.nfc().collect()
                };
                if self
                    .0
                    .insert(tag, value.clone())
                    .is_some_and(|other| other != value)
                {
                    return Err(serde::de::Error::custom(
                        "a token has one tag with two costs or two values",
                    ));
                }
            }
            Ok(self)
        }
    }

    let tokens = Option::<Vec<Tags<V>>>::deserialize(deserializer)?;
    let collected = |tags: Tags<V>| tags.0.into_iter().collect();
    Ok(tokens.map(|tokens| tokens.into_iter().map(collected).collect()))
}

/// Words the JSON parser's complaint, whose own line and column would mislead.
fn broken(line: &Line, text: &str, error: &serde_json::Error) -> Fault {
    let mut place = error.column().saturating_sub(1).min(text.len());
    while !text.is_char_boundary(place) {
        place -= 1;
    }
    let rest = &text[place..];
    let message = error.to_string();
    let (message, _) = message.rsplit_once(" at line ").unwrap_or((&message, ""));
    let is_no_number = |name: &&str| rest.starts_with(name);
    line.fault_at(
        line.text.len() - rest.len(),
        match ["NaN", "Infinity"].into_iter().find(is_no_number) {
            Some(name) => format!("{name} is no cost; write a finite number of at least 0"),
            None if error.is_eof() => "the record is cut off; it must stand on one line".into(),
            None => format!("not a record of span costs: {message}"),
        },
    )
}
