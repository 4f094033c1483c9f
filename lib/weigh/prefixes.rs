//! The sums over all sentences that begin with each prefix of the input, and the measures that
//! psycholinguists take from them: surprisal (Hale 2001) and entropy reduction (Hale 2006).

use std::f64::consts::LN_2;
use std::fmt::Display;
use std::io::{self, Write};

use itertools::Itertools;

use super::record::{Fields, Number, Status, Weight};
use super::total::Total;
use crate::automaton::{Acceptor, Lattice, StateId, Token, TokenArc};
use crate::cost::Cost;
use crate::derivation::JsonLine;
use crate::engine::{BestCosts, Graph, Inside, Instance, Node, Pricing};
use crate::front::Leaves;
use crate::grammar::TerminalId;
use crate::limits::{Limit, Meter};
use crate::repr::{Representation, Rules};

/// For each length from 0, the sum over all sentences that begin with that many of the tokens.
pub(super) struct Prefixes(Vec<Total>);

impl Prefixes {
    /// With a margin, each sum is over the derivations near its own best.
    pub(super) fn new(
        sentence: &Lattice,
        representation: &Representation,
        with_entropy: bool,
        margin: Option<Cost>,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let lattice = automaton_of_prefixes(sentence.acceptor(), &representation.rules);
        let leaves = Leaves::new(&lattice, representation, meter)?;
        let instance = Instance {
            of_prefixes: true,
            ..Instance::new(representation, &lattice, &leaves)
        };
        let goals = (0..sentence.acceptor().state_count).map(Node::prefix);
        let sums: Result<Vec<_>, _> = match margin {
            None => {
                let mut inside = Inside::new(Graph::new(instance), Node::prefix(0), meter)?;
                goals.map(|goal| inside.weight(goal, meter)).collect()
            }
            Some(margin) => {
                let mut best = BestCosts::new(instance, meter)?;
                let sum = |goal| {
                    let near = best.within(goal, margin, Pricing::Given, meter)?;
                    Inside::new(near, goal, meter)?.weight(goal, meter)
                };
                goals.map(sum).collect()
            }
        };
        let total = |sum| Total::of(sum, with_entropy);
        Ok(Self(sums?.into_iter().map(total).collect()))
    }

    fn weights(&self) -> impl Iterator<Item = Weight> {
        self.0[1..].iter().map(|prefix| Weight(prefix.cost))
    }

    fn surprisals(&self) -> impl Iterator<Item = Number> {
        let pairs = self.0.windows(2);
        pairs.map(|pair| Number::bits((pair[1].cost - pair[0].cost).0 / LN_2))
    }

    /// From before the first token on; none unless they were asked for.
    fn entropies(&self) -> impl Iterator<Item = Number> {
        self.0.iter().filter_map(|prefix| prefix.entropy)
    }

    /// A token that leaves more uncertainty than it found reduces none.
    fn reductions(&self) -> impl Iterator<Item = Number> {
        let pairs = self.entropies().tuple_windows();
        pairs.map(|(before, after)| Number::bits((before.0 - after.0).clamp(0.0, f64::MAX)))
    }

    pub(super) fn status(&self) -> Status {
        match self.0.last().map(|whole| whole.status()) {
            Some(Status::None) => Status::None,
            _ if self.0.iter().any(|prefix| prefix.is_critical) => Status::Critical,
            _ => self.0[0].status(),
        }
    }
}

impl Fields for Prefixes {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status> {
        write_list("prefix", self.weights(), json)?;
        write_list("surprisal", self.surprisals(), json)?;
        json.number("total", Weight(self.0[0].cost))?;
        if let Some(entropy) = self.0[0].entropy {
            json.number("total_entropy", entropy)?;
            write_list("entropy", self.entropies().skip(1), json)?;
            write_list("reduction", self.reductions(), json)?;
        }
        Ok(self.status())
    }
}

fn write_list(
    name: &str,
    numbers: impl Iterator<Item: Display>,
    json: &mut JsonLine,
) -> io::Result<()> {
    json.number(name, format_args!("[{}]", numbers.format(",")))
}

/// The first line of the table that [`write_rows`] continues.
pub(crate) fn table_header(with_entropy: bool) -> String {
    let entropy = if with_entropy {
        "entropy\treduction\t"
    } else {
        ""
    };
    format!("id\tposition\ttoken\tprefix\tsurprisal\t{entropy}status\n")
}

/// A line of tab-separated values for each token. What is `null` in a record is `NA` here.
pub(super) fn write_rows(
    (id, sentence): (&str, &Lattice),
    prefixes: Option<&Prefixes>,
    with_entropy: bool,
    status: Status,
    output: &mut Vec<u8>,
) -> io::Result<()> {
    fn cells(numbers: impl Iterator<Item: Display>) -> Vec<String> {
        let cells = numbers.map(|number| number.to_string());
        cells.map(|cell| cell.replace("null", "NA")).collect()
    }
    let mut columns = prefixes.map_or_else(Default::default, |prefixes| {
        vec![
            cells(prefixes.weights()),
            cells(prefixes.surprisals()),
            cells(prefixes.entropies().skip(1)),
            cells(prefixes.reductions()),
        ]
    });
    columns.resize(if with_entropy { 4 } else { 2 }, Vec::new());
    let positions = (sentence.acceptor().arcs).chunk_by(|one, other| one.source == other.source);
    for (position, arcs) in positions.enumerate() {
        let word = |arc: &'_ TokenArc| match &arc.token {
            Some(token) => token.word().unwrap_or(Token::WILDCARD).to_owned(),
            None => "<eps>".to_owned(),
        };
        let token = arcs.iter().map(word).unique().join("|");
        write!(
            output,
            "{}\t{}\t{}",
            quoted(id),
            position + 1,
            quoted(&token)
        )?;
        for column in &columns {
            write!(output, "\t{}", column.get(position).map_or("NA", |it| it))?;
        }
        writeln!(output, "\t{}", status.name())?;
    }
    Ok(())
}

/// As in a CSV file, if the text has a character that readers of tables take for syntax.
fn quoted(text: &str) -> String {
    match text.contains(['"', '\'', '#', '\t', '\n', '\r', ' ']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text.to_owned(),
    }
}

/// All prefixes of a sentence at once: each state but the first gets a final copy with the same
/// arcs into it. The last copy then reads any words for ever, which the engine takes to hold for all.
fn automaton_of_prefixes(sentence: &Acceptor, rules: &Rules) -> Lattice {
    let length = sentence.state_count - 1;
    let copy = |state: StateId| StateId::new(length + state.index());
    let last = StateId::new(2 * length);
    let into_copies = sentence.arcs.iter().map(|arc| TokenArc {
        target: copy(arc.target),
        ..arc.clone()
    });
    // A grammar may have a word that is spelled like the wildcard, and then hides it.
    let words = TerminalId::all(rules.word_count());
    let any_word = match rules.find_word(Token::WILDCARD) {
        Some(_) => (words.map(|word| Token::Word(rules.spelling(word).into()))).collect(),
        None => vec![Token::Any],
    };
    let loops = any_word.into_iter().map(|token| TokenArc {
        source: last,
        target: last,
        token: Some(token),
        cost: Cost::ZERO,
    });
    let arcs = sentence.arcs.iter().cloned().chain(into_copies);
    let finals = (length.min(1)..=length).map(|state| (copy(StateId::new(state)), Cost::ZERO));
    let acceptor = Acceptor {
        state_count: 2 * length + 1,
        arcs: arcs.chain(loops).collect(),
        finals: finals.collect(),
    };
    Lattice::of_prefixes(acceptor, rules)
}
