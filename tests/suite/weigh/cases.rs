//! Sentences of random grammars, with complete lists of their derivations and random span costs.

use std::collections::{BTreeMap, HashMap};

use fastrand::Rng;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::common::random_grammar::{Derivation, Piece, RandomGrammar};

/// A label, and the spans of the components that are neither empty nor deleted.
pub type Phrase = (String, Vec<[usize; 2]>);

/// A nonterminal, a component and its span.
type Bracket = (usize, usize, [usize; 2]);

pub struct Listed {
    /// The numbers of its rules, each before those of its children.
    pub rules: Vec<usize>,
    pub cost: f64,
    /// For each rule, its node.
    pub nodes: Vec<Phrase>,
}

pub struct Case {
    pub sentence: String,
    /// For `--input spans`.
    pub record: Value,
    /// All of them, and at least one.
    pub derivations: Vec<Listed>,
}

impl Case {
    /// The sentences whose derivations are all small enough to be listed, the ambiguous first.
    pub fn all(grammar: &RandomGrammar, with_span_costs: bool) -> Vec<Self> {
        let rng = &mut Rng::with_seed(grammar.seed);
        let mut sentences = BTreeMap::<_, Vec<_>>::new();
        for derivation in grammar.derivations(6, f64::INFINITY) {
            let list = sentences.entry(derivation.sentence.clone()).or_default();
            list.push(derivation);
        }
        let short = sentences
            .into_iter()
            .filter(|(it, all)| it.len() <= 9 && all.len() < 30);
        let candidates = short
            .sorted_by_key(|(_, all)| usize::MAX - all.len())
            .take(12);
        let complete =
            candidates.filter(|(it, all)| grammar.best_costs(it, all.len() + 1).len() == all.len());
        let case = |(sentence, all): (String, Vec<_>)| {
            let tokens = sentence.split_whitespace().collect_vec();
            let mut costs = HashMap::<Bracket, f64>::new();
            let default = if with_span_costs { rng.f64() } else { 0.0 };
            let mut derivations = Vec::new();
            for Derivation {
                rules, mut cost, ..
            } in all
            {
                let mut nodes = Vec::new();
                for (&number, spans) in rules.iter().zip(spans_of(grammar, &rules)) {
                    let lhs = grammar.rules[number - 1].lhs;
                    for (&component, &span) in &spans {
                        let drawn = 3.0 * rng.f64();
                        let own = if with_span_costs && rng.bool() {
                            drawn
                        } else {
                            default
                        };
                        cost += *costs.entry((lhs, component, span)).or_insert(own);
                    }
                    nodes.push((format!("N{lhs}"), spans.into_values().collect()));
                }
                derivations.push(Listed { rules, cost, nodes });
            }
            let listed = costs.iter().filter(|&(_, &cost)| cost != default);
            let spans = listed.map(|(&(lhs, component, [start, end]), cost)| {
                let label = format!("N{lhs}");
                json!({"label": label, "component": component, "start": start, "end": end, "cost": cost})
            });
            Self {
                record: json!({"tokens": tokens, "spans": spans.collect_vec(), "default": default}),
                sentence: sentence.clone(),
                derivations,
            }
        };
        complete.take(4).map(case).collect()
    }
}

/// The total weight of some derivations, and each one's share of it.
pub fn shares<'d>(derivations: &[&'d Listed]) -> (f64, Vec<(&'d Listed, f64)>) {
    let total: f64 = derivations.iter().map(|it| (-it.cost).exp()).sum();
    let share = |&it: &&'d Listed| (it, (-it.cost).exp() / total);
    (total, derivations.iter().map(share).collect())
}

/// For each node of a derivation, the span of each component that covers a token.
fn spans_of(grammar: &RandomGrammar, rules: &[usize]) -> Vec<BTreeMap<usize, [usize; 2]>> {
    // A token is the list of the nodes and components that cover it.
    type Token = Vec<(usize, usize)>;
    let mut stack: Vec<Vec<Vec<Token>>> = Vec::new();
    for (node, number) in rules.iter().enumerate().rev() {
        let rule = &grammar.rules[number - 1];
        let children = rule.rhs.iter().map(|_| stack.pop().unwrap()).collect_vec();
        let component = |(component, pieces): (usize, &Vec<Piece>)| {
            let tokens = pieces.iter().flat_map(|piece| match *piece {
                Piece::Terminal(_) => vec![Token::new()],
                Piece::Variable(child, component) => children[child][component].clone(),
            });
            tokens.update(|it| it.push((node, component))).collect()
        };
        stack.push(rule.components.iter().enumerate().map(component).collect());
    }
    let mut spans = vec![BTreeMap::new(); rules.len()];
    for (position, token) in stack[0][0].iter().enumerate() {
        for &(node, component) in token {
            spans[node].entry(component).or_insert([position; 2])[1] = position + 1;
        }
    }
    spans
}
