//! Seeded span costs for a random grammar, and the best derivations under them by brute force.

use std::collections::HashMap;
use std::ops::Range;

use fastrand::Rng;
use indexmap::IndexSet;
use itertools::Itertools;
use serde_json::json;

use super::random_grammar::{Piece, RandomGrammar};

/// A nonterminal, with the tokens that each component covers. A deleted one covers none.
type Goal = (usize, Vec<Option<Range<usize>>>);

/// A sentence with span costs.
pub struct RandomSpans<'g> {
    grammar: &'g RandomGrammar,
    letters: Vec<char>,
    default: f64,
    /// By nonterminal, component and span.
    listed: HashMap<(usize, usize, Range<usize>), f64>,
}

impl<'g> RandomSpans<'g> {
    pub fn new(grammar: &'g RandomGrammar, sentence: &str) -> Self {
        let letters = sentence.replace(' ', "").chars().collect_vec();
        let mut rng = Rng::with_seed(grammar.seed * 31 + letters.len() as u64);
        let cost = |rng: &mut Rng| f64::from(rng.u16(..3000).saturating_sub(500)) / 1000.0;
        let mut listed = HashMap::new();
        for (nonterminal, &fan_out) in grammar.fan_outs.iter().enumerate() {
            let spans = (0..=letters.len()).array_combinations_with_replacement();
            for (component, [start, end]) in (0..fan_out).cartesian_product(spans) {
                if rng.bool() {
                    listed.insert((nonterminal, component, start..end), cost(&mut rng));
                }
            }
        }
        Self {
            grammar,
            letters,
            default: cost(&mut rng),
            listed,
        }
    }

    /// The line for `--input spans`.
    pub fn record(&self) -> String {
        let spans = self.listed.iter().map(|((nonterminal, component, span), cost)| {
            json!({"label": format!("N{nonterminal}"), "component": component, "start": span.start, "end": span.end, "cost": cost})
        });
        json!({"tokens": self.letters, "spans": spans.collect_vec(), "default": self.default})
            .to_string()
    }

    /// For each goal, all ways to reach it: a cost, and the goals of the children. Goal 0 is the
    /// sentence.
    pub fn forest(&self) -> Vec<Vec<(f64, Vec<usize>)>> {
        let mut goals = IndexSet::<Goal>::new();
        let whole = |&start| {
            (
                0.0,
                vec![
                    goals
                        .insert_full((start, vec![Some(0..self.letters.len())]))
                        .0
                        + 1,
                ],
            )
        };
        let mut ways = vec![self.grammar.starts.iter().map(whole).collect_vec()];
        while let Some((lhs, spans)) = goals.get_index(ways.len() - 1).cloned() {
            let covering = spans
                .iter()
                .cloned()
                .enumerate()
                .filter_map(|(at, span)| Some((at, span?)));
            let price = |(at, span)| *self.listed.get(&(lhs, at, span)).unwrap_or(&self.default);
            let own: f64 = covering
                .clone()
                .filter(|(_, span)| !span.is_empty())
                .map(price)
                .sum();
            let mut found = Vec::new();
            for rule in self.grammar.rules.iter().filter(|rule| rule.lhs == lhs) {
                let free = |&child: &usize| (child, vec![None; self.grammar.fan_outs[child]]);
                let mut shares = vec![rule.rhs.iter().map(free).collect_vec()];
                for (at, span) in covering.clone() {
                    let share =
                        |children| self.shares(&rule.components[at], span.clone(), children);
                    shares = shares.into_iter().flat_map(share).collect();
                }
                for children in shares {
                    let children = children.into_iter().map(|it| goals.insert_full(it).0 + 1);
                    found.push((self.grammar.cost(rule) + own, children.collect()));
                }
            }
            ways.push(found);
        }
        ways
    }

    /// Every way to share a span out among the pieces of a component.
    fn shares(&self, pieces: &[Piece], span: Range<usize>, children: Vec<Goal>) -> Vec<Vec<Goal>> {
        match *pieces {
            [] => Vec::from_iter(span.is_empty().then_some(children)),
            [Piece::Terminal(letter), ..]
                if self.letters[span.clone()].first() == Some(&letter) =>
            {
                self.shares(&pieces[1..], span.start + 1..span.end, children)
            }
            [Piece::Terminal(_), ..] => Vec::new(),
            [Piece::Variable(child, component), ..] => (span.start..=span.end)
                .flat_map(|cut| {
                    let mut children = children.clone();
                    children[child].1[component] = Some(span.start..cut);
                    self.shares(&pieces[1..], cut..span.end, children)
                })
                .collect(),
        }
    }
}
