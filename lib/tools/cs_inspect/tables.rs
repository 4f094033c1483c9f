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
        let row = if self.is_json {
            serde_json::to_string(json)?
        } else {
            text()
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
    (
        name.to_lowercase(),
        number.unwrap_or_else(|_| value.as_str().into()),
    )
}

pub(super) fn summary(fragments: &Fragments, rows: &mut Rows) -> Result<()> {
    let representation = fragments.representation;
    let (rules, generator) = (fragments.rules, fragments.generator);
    let fan_outs =
        NonterminalId::all(rules.nonterminal_count()).map(|nonterminal| rules.fan_out(nonterminal));
    let facts = Scorer::of(representation)?.map_or_else(Vec::new, |scorer| scorer.facts());
    let summary = Summary {
        version: VERSION,
        representation: format!("{:08x}", representation.fingerprint()),
        weights: rules.weights(),
        starts: rules
            .starts()
            .iter()
            .map(|&start| rules.name(start))
            .collect(),
        terminals: rules.word_count(),
        nonterminals: rules.nonterminal_count(),
        fan_outs: fan_outs.counts().into_iter().collect(),
        rules: rules.own_count(),
        rank: rules
            .iter()
            .map(|rule| rule.children().len())
            .max()
            .unwrap_or(0),
        bracket_pairs: own_cells(fragments).flatten().count(),
        cells: own_cells(fragments).count(),
        states: generator.state_count(),
        transitions: fragments.own().len(),
        scorer: facts.iter().map(field).collect(),
    };
    rows.write(&summary, || {
        let fan_outs = summary
            .fan_outs
            .iter()
            .map(|(fan_out, count)| format!("{count} of fan-out {fan_out}"));
        let lines = [
            ("version", summary.version.to_string()),
            ("representation", summary.representation.clone()),
            ("weights", format!("{:?}", summary.weights).to_lowercase()),
            (
                "starts",
                summary.starts.iter().map(|start| escape(start)).join(" "),
            ),
            ("terminals", summary.terminals.to_string()),
            (
                "nonterminals",
                format!("{}: {}", summary.nonterminals, fan_outs.format(", ")),
            ),
            (
                "rules",
                format!("{}, of rank up to {}", summary.rules, summary.rank),
            ),
            (
                "brackets",
                format!("{} pairs in {} cells", summary.bracket_pairs, summary.cells),
            ),
            (
                "generator",
                format!(
                    "{} states, {} transitions",
                    summary.states, summary.transitions
                ),
            ),
        ];
        lines
            .iter()
            .chain(&facts)
            .map(|(name, value)| format!("{name}\t{value}"))
            .join("\n")
    })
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
        let (source, target) = (
            legend.state(transition.source),
            legend.state(transition.target),
        );
        let (fragment, cost) = (legend.fragment(id), transition.cost);
        let text = || {
            format!(
                "{}\t{}\t{fragment}\t{}",
                escape(source),
                escape(target),
                Decimal(cost.0)
            )
        };
        rows.write(
            &TransitionRow {
                source,
                target,
                fragment,
                cost,
            },
            text,
        )
    })
}

#[derive(Serialize)]
struct CellRow {
    /// Its pairs of brackets.
    cell: Vec<[String; 2]>,
}

pub(super) fn partition(fragments: &Fragments, rows: &mut Rows) -> Result<()> {
    own_cells(fragments).try_for_each(|pairs| {
        let row = CellRow {
            cell: pairs
                .map(|pair| brackets(pair).map(|bracket| fragments.representation.spell(bracket)))
                .collect(),
        };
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
    own_cells(fragments)
        .flatten()
        .flat_map(brackets)
        .try_for_each(|bracket| {
            let (terminal, cost) = match generator.meaning(bracket.pair()) {
                Meaning::Terminal(terminal) => (
                    bracket.is_opening().then(|| rules.spelling(terminal)),
                    Cost::ZERO,
                ),
                Meaning::Component(rule, _) => (None, rules.get(rule).share()),
                Meaning::Variable(..) => (None, Cost::ZERO),
            };
            let row = ImageRow {
                bracket: representation.spell(bracket),
                terminal,
                cost,
            };
            rows.write(&row, || {
                format!(
                    "{}\t{}\t{}",
                    row.bracket,
                    escape(terminal.unwrap_or("")),
                    Decimal(cost.0)
                )
            })
        })
}

fn brackets(pair: BracketPair) -> [Bracket; 2] {
    [Bracket::opening(pair), Bracket::closing(pair)]
}

fn own_cells(fragments: &Fragments) -> impl Iterator<Item = impl Iterator<Item = BracketPair>> {
    let Fragments {
        rules, generator, ..
    } = *fragments;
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
