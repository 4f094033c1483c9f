//! The parts of a representation, as text or as JSON lines. What a representation adds for given
//! tags is not the user's, and is left out.

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::Result;
use indexmap::IndexMap;
use itertools::Itertools;
use serde::Serialize;
use serde_json::Value;

use crate::cost::Cost;
use crate::derivation::Decimal;
use crate::dyck::fragment::Fragments;
use crate::grammar::{NonterminalId, WeightKind};
use crate::io::escape;
use crate::repr::{Bracket, BracketPair, CellId, Meaning, VERSION};
use crate::scorer::Scorer;
use crate::stream::Legend;

pub(super) struct Rows<'r> {
    pub(super) is_json: bool,
    pub(super) output: &'r mut dyn Write,
}

impl Rows<'_> {
    fn write(&mut self, json: &impl Serialize, text: impl FnOnce() -> String) -> Result<()> {
        let row = match self.is_json {
            true => serde_json::to_string(json)?,
            false => text(),
        };
        Ok(writeln!(self.output, "{row}")?)
    }
}

#[derive(Serialize)]
struct Summary<'s> {
    version: u32,
    representation: String,
    weights: WeightKind,
    starts: Vec<&'s str>,
    terminals: usize,
    nonterminals: usize,
    /// How many nonterminals have each fan-out.
    fan_outs: BTreeMap<usize, usize>,
    rules: usize,
    rank: usize,
    bracket_pairs: usize,
    cells: usize,
    states: usize,
    transitions: usize,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    scorer: IndexMap<String, Value>,
}

/// A fact about a scorer as a field of JSON, with a number as a number.
fn field((name, value): &(&str, String)) -> (String, Value) {
    let name = name.trim_start_matches("scorer ").replace([' ', '-'], "_");
    let number = value.parse().map(Value::Number);
    let value = number.unwrap_or_else(|_| value.as_str().into());
    (name.to_lowercase(), value)
}

pub(super) fn summary(fragments: &Fragments, rows: &mut Rows) -> Result<()> {
    let representation = fragments.representation;
    let (rules, generator) = (fragments.rules, fragments.generator);
    let fan_outs =
        NonterminalId::all(rules.nonterminal_count()).map(|nonterminal| rules.fan_out(nonterminal));
    let facts = Scorer::of(representation)?.map_or_else(Vec::new, |scorer| scorer.facts());
    let ranks = rules.iter().map(|rule| rule.children().len());
    let summary = Summary {
        version: VERSION,
        representation: format!("{:08x}", representation.fingerprint()),
        weights: rules.weights(),
        starts: rules.starts().iter().map(|&it| rules.name(it)).collect(),
        terminals: rules.word_count(),
        nonterminals: rules.nonterminal_count(),
        fan_outs: fan_outs.counts().into_iter().collect(),
        rules: rules.own_count(),
        rank: ranks.max().unwrap_or(0),
        bracket_pairs: own_cells(fragments).flatten().count(),
        cells: own_cells(fragments).count(),
        states: generator.state_count(),
        transitions: fragments.own().len(),
        scorer: facts.iter().map(field).collect(),
    };
    let starts = summary.starts.iter().map(|start| escape(start)).join(" ");
    let fan_outs = summary.fan_outs.iter();
    let fan_outs = fan_outs.map(|(fan_out, count)| format!("{count} of fan-out {fan_out}"));
    let lines = [
        format!("version\t{VERSION}"),
        format!("representation\t{}", summary.representation),
        format!("weights\t{}", summary.weights),
        format!("starts\t{starts}"),
        format!("terminals\t{}", summary.terminals),
        format!(
            "nonterminals\t{}: {}",
            summary.nonterminals,
            fan_outs.format(", ")
        ),
        format!("rules\t{}, of rank up to {}", summary.rules, summary.rank),
        format!(
            "brackets\t{} pairs in {} cells",
            summary.bracket_pairs, summary.cells
        ),
        format!(
            "generator\t{} states, {} transitions",
            summary.states, summary.transitions
        ),
    ];
    let facts = facts.iter().map(|(name, value)| format!("{name}\t{value}"));
    rows.write(&summary, || lines.into_iter().chain(facts).join("\n"))
}

#[derive(Serialize)]
struct TransitionRow<'r> {
    source: &'r str,
    target: &'r str,
    fragment: &'r str,
    cost: Cost,
}

pub(super) fn generator(fragments: &Fragments, rows: &mut Rows) -> Result<()> {
    let legend = Legend::new(fragments);
    fragments.own().try_for_each(|id| {
        let transition = fragments.transition(id);
        let row = TransitionRow {
            source: legend.state(transition.source),
            target: legend.state(transition.target),
            fragment: legend.fragment(id),
            cost: transition.cost,
        };
        rows.write(&row, || {
            let (source, target) = (escape(row.source), escape(row.target));
            format!(
                "{source}\t{target}\t{}\t{}",
                row.fragment,
                Decimal(row.cost.0)
            )
        })
    })
}

#[derive(Serialize)]
struct CellRow {
    /// Its pairs of brackets.
    cell: Vec<[String; 2]>,
}

pub(super) fn partition(fragments: &Fragments, rows: &mut Rows) -> Result<()> {
    own_cells(fragments).try_for_each(|pairs| {
        let spell = |bracket| fragments.representation.spell(bracket);
        let cell = pairs.map(|pair| brackets(pair).map(spell)).collect();
        let row = CellRow { cell };
        rows.write(&row, || row.cell.iter().flatten().join(" "))
    })
}

#[derive(Serialize)]
struct ImageRow<'r> {
    bracket: String,
    terminal: Option<&'r str>,
    cost: Cost,
}

/// Thesis, definition 41.
pub(super) fn homomorphism(fragments: &Fragments, rows: &mut Rows) -> Result<()> {
    let representation = fragments.representation;
    let (rules, generator) = (fragments.rules, fragments.generator);
    for bracket in own_cells(fragments).flatten().flat_map(brackets) {
        let (terminal, cost) = match generator.meaning(bracket.pair()) {
            Meaning::Terminal(it) if bracket.is_opening() => (Some(rules.spelling(it)), Cost::ZERO),
            Meaning::Component(rule, _) => (None, rules.get(rule).share()),
            Meaning::Terminal(_) | Meaning::Variable(..) => (None, Cost::ZERO),
        };
        let row = ImageRow {
            bracket: representation.spell(bracket),
            terminal,
            cost,
        };
        rows.write(&row, || {
            let terminal = escape(terminal.unwrap_or(""));
            format!("{}\t{terminal}\t{}", row.bracket, Decimal(cost.0))
        })?;
    }
    Ok(())
}

fn brackets(pair: BracketPair) -> [Bracket; 2] {
    [Bracket::opening(pair), Bracket::closing(pair)]
}

fn own_cells(fragments: &Fragments) -> impl Iterator<Item = impl Iterator<Item = BracketPair>> {
    let (rules, generator) = (fragments.rules, fragments.generator);
    let is_own = move |pair| match generator.meaning(pair) {
        Meaning::Terminal(terminal) => terminal.index() < rules.word_count(),
        Meaning::Component(rule, _) | Meaning::Variable(rule, _) => {
            rule.index() < rules.own_count()
        }
    };
    CellId::all(generator.cell_count())
        .filter(move |&cell| generator.cell(cell).all(is_own))
        .map(|cell| generator.cell(cell))
}
