//! The grammar that goes with a scorer, read off [prepared](super::prepare) trees.

use itertools::Itertools;

use super::prepare::{ROOT_MARK, links};
use crate::grammar::{Grammar, Nonterminal, NonterminalId, Origin, Rule, Symbol, Variable, Weight};
use crate::io::Fault;
use crate::treebank::{LexiconModel, ProductionCounts};

/// Each probability is raised to this power, since the scorer knows much of what the rules know.
const RULE_WEIGHT: f64 = 0.3;
/// The weight of each rule that glues pieces together.
const GLUE: Weight = Weight(0.01);

pub(super) fn grammar(counts: ProductionCounts) -> Result<Grammar, Fault> {
    let mut grammar = counts.into_grammar(LexiconModel::Smoothed)?;
    for rule in &mut grammar.rules {
        rule.weight.0 = rule.weight.0.powf(RULE_WEIGHT);
    }
    for label in grammar
        .nonterminals
        .iter_mut()
        .flat_map(|each| &mut each.label)
    {
        let chain = links(label).join("\t");
        *label = chain;
    }
    free_roots(&mut grammar);
    add_glue(&mut grammar);
    for (rule, number) in grammar.rules.iter_mut().zip(1..) {
        rule.origin.number = number;
    }
    Ok(grammar)
}

/// Where roots differ, induction puts one above them all. No tree has that node, and no scorer
/// would like it, so each root becomes a start symbol instead.
fn free_roots(grammar: &mut Grammar) {
    let is_root = |id: &NonterminalId| grammar.nonterminals[id.index()].name.ends_with(ROOT_MARK);
    let above = grammar
        .rules
        .extract_if(.., |rule| rule.rhs.iter().any(is_root));
    grammar.starts.extend(above.flat_map(|rule| rule.rhs));
}

/// Lets the root be any row of continuous phrases and tags, so that every sentence has a parse.
/// No scorer knows the two new nonterminals, and their spans cost the most that any does.
fn add_glue(grammar: &mut Grammar) {
    let start = grammar.starts[0];
    let is_piece =
        |id: &NonterminalId| grammar.nonterminal(*id).fan_out == 1 && !grammar.starts.contains(id);
    let parts = Vec::from_iter(NonterminalId::all(grammar.nonterminals.len()).filter(is_piece));
    // No prepared label begins with a plus sign.
    let [piece, pieces] = ["+piece", "+pieces"].map(|name| {
        grammar.nonterminals.push(Nonterminal {
            name: name.into(),
            fan_out: 1,
            original: name.into(),
            label: None,
        });
        NonterminalId::new(grammar.nonterminals.len() - 1)
    });
    let rows = [
        (start, vec![pieces]),
        (pieces, vec![piece]),
        (pieces, vec![piece, pieces]),
    ];
    let singles = parts.into_iter().map(|part| (piece, vec![part]));
    for (lhs, rhs) in rows.into_iter().chain(singles) {
        let variable = |child| {
            Symbol::Variable(Variable {
                child,
                component: 0,
            })
        };
        grammar.rules.push(Rule {
            lhs,
            components: vec![(0..rhs.len() as u16).map(variable).collect()],
            rhs,
            weight: GLUE,
            origin: Origin {
                number: 0,
                clause: None,
            },
        });
    }
}
