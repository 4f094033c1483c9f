//! The grammars of disco-dop: a left-hand side, its children, a yield function and a weight.
//! A digit of the yield function takes the next component of that child.
//!
//! ```text
//! S    VP_2    NP    010    3/7
//! ```
//!
//! Words are in a lexicon, which may also follow the rules after an empty line.

use std::io::{self, Write};

use indexmap::IndexMap;
use itertools::Itertools;

use super::lexicon;
use super::number::looks_like_weight;
use super::scanner::{Scanner, all_lines};
use crate::grammar::draft::{Composition, Draft};
use crate::grammar::marks::Marks;
use crate::grammar::start::TREEBANK_ROOTS;
use crate::grammar::{Grammar, NonterminalId, Rule, Symbol, TerminalId, WeightKind};
use crate::io::Fault;

/// How far the probabilities of a nonterminal may be from summing to 1 through rounding.
const ROUNDING: f64 = 1e-9;

pub(super) fn recognises(line: Scanner) -> bool {
    let is_function = |field: &str| field.bytes().all(|it| it.is_ascii_digit() || it == b',');
    let mut fields = line.rest().split_whitespace().rev();
    fields.next().is_some_and(looks_like_weight)
        && fields.next().is_some_and(is_function)
        && fields.nth(1).is_some()
}

pub(super) fn read(draft: &mut Draft) -> Result<(), Fault> {
    let mut lines = all_lines(draft.document);
    let mut follows_gap = false;
    while let Some(line) = lines.next() {
        if follows_gap && !recognises(line) && lexicon::recognises(line) {
            let entries = lines.filter(|line| !line.is_done());
            return lexicon::read([line].into_iter().chain(entries), draft);
        }
        follows_gap = line.is_done();
        if !line.is_done() {
            read_rule(line, draft)?;
        }
    }
    Ok(())
}

fn read_rule<'a>(mut line: Scanner<'a>, draft: &mut Draft<'a>) -> Result<(), Fault> {
    let fields = line.rest().split_whitespace().count();
    if fields < 4 {
        return Err(line.place().fault(
            "this rule has too few fields; it needs a left-hand side, its children, \
             a yield function such as 01,0 and a weight",
        ));
    }
    let lhs = line.nonterminal(&[], draft)?;
    let children = (3..fields).map(|_| line.nonterminal(&[], draft));
    let children = children.map_ok(|child| child.with_fan_out(0));
    let mut rhs: Vec<_> = children.try_collect()?;
    let mut composition = Composition::begun();
    let start = line;
    let mut place = line.place();
    for byte in line.word().bytes() {
        match byte {
            b',' => composition.begin_component(),
            b'0'..=b'9' => composition.push_next(&mut rhs, usize::from(byte - b'0'), place)?,
            _ => return Err(start.expected("a yield function such as 01,0")),
        }
        place.offset += 1;
    }
    let weight = line.field_weight()?;
    draft.add_rule(lhs, rhs, composition, Some(weight));
    Ok(())
}

/// What keeps `grammar` from being written in this notation.
pub(super) fn objection(grammar: &Grammar) -> Option<String> {
    if grammar.weights != WeightKind::Probability {
        return Some("its weights are not probabilities".into());
    }
    if grammar.signatures {
        return Some("it looks up unknown words by their signatures".into());
    }
    let [start] = grammar.starts[..] else {
        return Some("it has several start symbols".into());
    };
    let mut totals = vec![0.0; grammar.nonterminals.len()];
    for rule in &grammar.rules {
        if let Some(flaw) = flaw(rule) {
            return Some(format!("the rule {} {flaw}", grammar.clause(rule)));
        }
        totals[rule.lhs.index()] += rule.weight.0;
    }
    if grammar.rules.iter().all(|rule| rule.rhs.is_empty()) {
        return Some("it has only lexical rules".into());
    }
    let start_is_evident = TREEBANK_ROOTS.contains(&grammar.name(start))
        && grammar.rules.iter().all(|rule| !rule.rhs.contains(&start));
    NonterminalId::all(totals.len()).find_map(|id| {
        let name = grammar.name(id);
        let total = totals[id.index()];
        if id != start && is_root(name) && !start_is_evident {
            Some(format!("{name} would be taken for its start symbol"))
        } else {
            ((total - 1.0).abs() > ROUNDING).then(|| {
                format!("the probabilities of {name} sum to {total}, and would be scaled to 1")
            })
        }
    })
}

fn is_root(name: &str) -> bool {
    let label = Marks::DiscoDop.label(name, 1);
    label.is_some_and(|label| TREEBANK_ROOTS.contains(&label))
}

fn flaw(rule: &Rule) -> Option<&'static str> {
    if rule.word().is_some() {
        return None;
    }
    if rule.rhs.len() > 2 {
        return Some("has more than two children");
    }
    if rule.components.iter().any(Vec::is_empty) {
        return Some("has an empty component");
    }
    let mut taken = [0; 2];
    rule.components.iter().flatten().find_map(|symbol| {
        let Symbol::Variable(variable) = symbol else {
            return Some("has a terminal beside other symbols");
        };
        let taken = &mut taken[usize::from(variable.child)];
        *taken += 1;
        (*taken != variable.component + 1).then_some("takes a child's components out of order")
    })
}

/// What trees will show otherwise once `grammar` is read back, since only names hold labels.
pub(super) fn warning(grammar: &Grammar) -> Option<String> {
    let mut nonterminals = grammar.nonterminals.iter();
    let changed = nonterminals
        .find(|it| Marks::DiscoDop.label(&it.name, it.fan_out) != it.label.as_deref())?;
    Some(format!(
        "disco-dop's notation tells labels from names, so trees will show {} differently",
        changed.name
    ))
}

/// Writes the rules that are not lexical, those of the start symbol first.
pub(super) fn write_rules(grammar: &Grammar, out: &mut dyn Write) -> io::Result<()> {
    let digits = |symbols: &Vec<Symbol>| {
        let children = symbols.iter().filter_map(|symbol| match symbol {
            Symbol::Variable(variable) => Some(variable.child),
            Symbol::Terminal(_) => None,
        });
        children.format("").to_string()
    };
    let rules = grammar.rules.iter().filter(|rule| !rule.rhs.is_empty());
    for rule in rules.sorted_by_key(|rule| !grammar.starts.contains(&rule.lhs)) {
        let children = rule.rhs.iter().map(|&id| grammar.name(id)).format("\t");
        let function = rule.components.iter().map(digits).format(",");
        let lhs = grammar.name(rule.lhs);
        writeln!(out, "{lhs}\t{children}\t{function}\t{}", rule.weight)?;
    }
    Ok(())
}

pub(super) fn write_lexicon(grammar: &Grammar, out: &mut dyn Write) -> io::Result<()> {
    let mut entries: IndexMap<TerminalId, Vec<&Rule>> = IndexMap::new();
    for rule in &grammar.rules {
        if let Some(word) = rule.word() {
            entries.entry(word).or_default().push(rule);
        }
    }
    for (word, rules) in entries {
        write!(out, "{}", grammar.terminal(word))?;
        for rule in rules {
            write!(out, "\t{} {}", grammar.name(rule.lhs), rule.weight)?;
        }
        writeln!(out)?;
    }
    Ok(())
}
