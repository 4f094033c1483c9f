//! The canonical grammar as JSON lines: a header, then one rule a line.
//!
//! ```text
//! {"format":"mdyck-grammar","version":1,"weights":"probability","start":["S"],"rules":2}
//! {"lhs":"S","rhs":["A"],"components":[[[0,0],"b",[0,1]]],"weight":1.0,"number":1}
//! {"lhs":"A","rhs":[],"components":[["a"],[]],"weight":0.5,"number":2}
//! ```

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};

use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::number::parse_weight;
use super::scanner::{Scanner, lines};
use crate::grammar::draft::{Composition, Draft, Mention, Naming, Place, WrittenWeight};
use crate::grammar::{Grammar, Rule, Symbol, Weight, WeightKind, Weights};
use crate::io::Fault;

const FORMAT: &str = "mdyck-grammar";
const VERSION: u64 = 1;

/// What the header holds in every version.
#[derive(Deserialize)]
struct Signature {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Header<Meaning> {
    format: String,
    version: u64,
    weights: Option<Meaning>,
    #[serde(default)]
    start: Vec<String>,
    /// How many rules follow at least, so that a cut is noticed.
    #[serde(default)]
    rules: usize,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    signatures: bool,
}

/// A rule. `Number` is its weight, parsed or not.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Record<'a, Number> {
    #[serde(borrow)]
    lhs: Cow<'a, str>,
    #[serde(default)]
    rhs: Vec<Cow<'a, str>>,
    #[serde(borrow)]
    components: Vec<Vec<Piece<'a>>>,
    weight: Option<Number>,
    number: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    original: Option<Cow<'a, str>>,
    /// `null` differs from no label at all.
    #[serde(default, deserialize_with = "present")]
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<Option<Cow<'a, str>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    clause: Option<Cow<'a, str>>,
}

fn present<'de, Value: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Value>, D::Error> {
    Value::deserialize(deserializer).map(Some)
}

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Piece<'a> {
    Terminal(Cow<'a, str>),
    Variable(usize, usize),
}

// A derived reader would buffer each piece, and could not say what is wrong with one.
impl<'de: 'a, 'a> Deserialize<'de> for Piece<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(PieceVisitor)
    }
}

struct PieceVisitor;

impl<'de> Visitor<'de> for PieceVisitor {
    type Value = Piece<'de>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a terminal \"word\" or a variable [child, component]")
    }

    fn visit_borrowed_str<E>(self, word: &'de str) -> Result<Self::Value, E> {
        Ok(Piece::Terminal(word.into()))
    }

    fn visit_str<E>(self, word: &str) -> Result<Self::Value, E> {
        Ok(Piece::Terminal(word.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut numbers: A) -> Result<Self::Value, A::Error> {
        match (numbers.next_element()?, numbers.next_element()?) {
            (Some(child), Some(component)) => Ok(Piece::Variable(child, component)),
            _ => Err(de::Error::custom("a variable is [child, component]")),
        }
    }
}

pub(super) fn read(draft: &mut Draft) -> Result<(), Fault> {
    let mut lines = lines(draft.document);
    let Some(first) = lines.next() else {
        return Ok(());
    };
    let promised = read_header(first, draft)?;
    for line in lines {
        read_rule(line, draft)?;
    }
    if draft.rules.len() < promised {
        return Err(first.place().fault(format_args!(
            "the grammar is cut off: the header counts {promised} rules, but {} follow; \
             write it anew, or if rules were removed on purpose, remove \"rules\" from the header",
            draft.rules.len()
        )));
    }
    Ok(())
}

fn parse<'a, Value: Deserialize<'a>>(line: Scanner<'a>, what: &str) -> Result<Value, Fault> {
    serde_json::from_str(line.rest()).map_err(|error| {
        let mut place = line.place();
        place.offset += error.column().saturating_sub(1);
        if error.is_eof()
            || error.is_syntax()
                && error.column() >= line.rest().len()
                && !line.rest().ends_with('}')
        {
            return place.fault(format_args!(
                "this line is cut off; write the grammar anew, with each JSON object on one line"
            ));
        }
        let message = error.to_string();
        let cause = message.rsplit_once(" at line").map_or("", |split| split.0);
        place.fault(format_args!("this is not {what}: {cause}"))
    })
}

/// Returns how many rules it promises.
fn read_header<'a>(line: Scanner<'a>, draft: &mut Draft<'a>) -> Result<usize, Fault> {
    let what = r#"a header such as {"format":"mdyck-grammar","version":1,"start":["S"]}"#;
    let Signature { format, version } = parse(line, what)?;
    if format != FORMAT {
        return Err(line.expected(what));
    }
    if version != VERSION {
        return Err(line.place().fault(format_args!(
            "this grammar has format version {version}, but this program reads version {VERSION}; \
             run this release's mcfg-normalise on the original grammar"
        )));
    }
    let header: Header<Weights> = parse(line, "a valid header")?;
    for name in &header.start {
        let start = draft.mention(name, line.place())?;
        draft.starts.push(start);
    }
    draft.weights = header.weights;
    draft.signatures = header.signatures;
    Ok(header.rules)
}

fn read_rule<'a>(line: Scanner<'a>, draft: &mut Draft<'a>) -> Result<(), Fault> {
    let record: Record<&RawValue> = parse(line, "a rule")?;
    let place = line.place();
    let lhs = draft.mention(&record.lhs, place)?;
    let rhs = record.rhs.iter().map(|name| draft.mention(name, place));
    let rhs = rhs.collect::<Result<_, _>>()?;
    let composition = compose(&record.components, place, draft)?;
    read_naming(&record, lhs, draft)?;
    if record.number == Some(0) {
        return Err(place.fault("this rule has the number 0; count rules from 1"));
    }
    let weight = record.weight.map(|raw| read_weight(raw.get(), line));
    let rule = draft.add_rule(lhs, rhs, composition, weight.transpose()?);
    rule.origin.number = record.number.unwrap_or(rule.origin.number);
    rule.origin.clause = record.clause.map(Cow::into_owned);
    Ok(())
}

pub(in crate::grammar) fn compose<'a>(
    components: &[Vec<Piece>],
    place: Place<'a>,
    draft: &mut Draft<'a>,
) -> Result<Composition<'a>, Fault> {
    let mut composition = Composition::default();
    for pieces in components {
        composition.begin_component();
        for piece in pieces {
            match piece {
                Piece::Terminal(word) => draft.push_words(&mut composition, word, place)?,
                &Piece::Variable(child, index) => composition.push_variable(child, index, place)?,
            }
        }
    }
    Ok(composition)
}

/// `text` is a part of `line`.
fn read_weight<'a>(text: &str, line: Scanner<'a>) -> Result<WrittenWeight<'a>, Fault> {
    let mut place = line.place();
    place.offset += text.as_ptr().addr() - line.rest().as_ptr().addr();
    let value = parse_weight(text, None).map_err(|cause| place.fault(cause))?;
    Ok(WrittenWeight { value, place })
}

fn read_naming<Number>(
    record: &Record<Number>,
    lhs: Mention,
    draft: &mut Draft,
) -> Result<(), Fault> {
    if record.original.is_none() && record.label.is_none() {
        return Ok(());
    }
    let original = record.original.as_deref().unwrap_or(&record.lhs);
    let label = record.label.as_ref();
    let label = label.map_or(Some(original), Option::as_deref);
    if original.is_empty() || label == Some("") {
        let cause = "a label or an original cannot be empty; \"label\":null hides a node";
        return Err(lhs.place.fault(cause));
    }
    let naming = Naming {
        original: original.to_owned(),
        label: label.map(str::to_owned),
    };
    if *draft.namings.entry(lhs.name).or_insert(naming.clone()) != naming {
        return Err(lhs.place.fault(format_args!(
            "an earlier rule gives {} another label or original; make them agree",
            record.lhs
        )));
    }
    Ok(())
}

pub(super) fn write(grammar: &Grammar, out: &mut dyn Write) -> io::Result<()> {
    let starts = grammar.starts.iter().map(|&it| grammar.nonterminal(it));
    let header: Header<WeightKind> = Header {
        format: FORMAT.to_owned(),
        version: VERSION,
        weights: Some(grammar.weights),
        start: starts.map(|start| start.name.clone()).collect(),
        rules: grammar.rules.len(),
        signatures: grammar.signatures,
    };
    writeln!(out, "{}", serde_json::to_string(&header)?)?;
    for rule in &grammar.rules {
        writeln!(out, "{}", serde_json::to_string(&record(grammar, rule))?)?;
    }
    Ok(())
}

/// Components with their terminals spelled out.
pub(in crate::grammar) fn pieces<'a>(
    components: &[Vec<Symbol>],
    terminals: &'a [String],
) -> Vec<Vec<Piece<'a>>> {
    let piece = |symbol: &Symbol| match *symbol {
        Symbol::Terminal(terminal) => Piece::Terminal(Cow::from(&terminals[terminal.index()])),
        Symbol::Variable(it) => Piece::Variable(it.child.into(), it.component.into()),
    };
    let component = |symbols: &Vec<Symbol>| symbols.iter().map(piece).collect();
    components.iter().map(component).collect()
}

fn record<'a>(grammar: &'a Grammar, rule: &'a Rule) -> Record<'a, Weight> {
    let lhs = grammar.nonterminal(rule.lhs);
    let label = lhs.label.as_deref();
    Record {
        lhs: Cow::from(&lhs.name),
        rhs: rule.rhs.iter().map(|&it| grammar.name(it).into()).collect(),
        components: pieces(&rule.components, &grammar.terminals),
        weight: Some(rule.weight),
        number: Some(rule.origin.number),
        original: (lhs.original != lhs.name).then(|| Cow::from(&lhs.original)),
        label: (label != Some(&lhs.original)).then(|| label.map(Cow::from)),
        clause: rule.origin.clause.as_deref().map(Cow::from),
    }
}
