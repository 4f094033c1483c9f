//! Seeded span costs for a random grammar, and the best derivations under them by brute force.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use fastrand::Rng;
use indexmap::IndexSet;
use itertools::Itertools;
use serde_json::json;

use super::random_grammar::{Piece, RandomGrammar};

/// A nonterminal, with the tokens that each component covers. A deleted one covers none.
type Goal = (usize, Vec<Option<Range<usize>>>);

/// For each goal, all ways to reach it: a cost, and the goals of the children.
type Ways = Vec<Vec<(f64, Vec<usize>)>>;

/// What follows from the sum over all derivations.
pub struct Sums {
    pub cost: f64,
    /// In bits.
    pub entropy: f64,
    /// By label, and the spans of the components that cover a token.
    pub posteriors: BTreeMap<(String, Vec<[usize; 2]>), f64>,
}

/// A sentence with span costs.
pub struct RandomSpans<'g> {
    grammar: &'g RandomGrammar,
    letters: Vec<char>,
    /// Infinite if what is not listed is forbidden.
    default: f64,
    /// By nonterminal, component and span.
    listed: HashMap<(usize, usize, Range<usize>), f64>,
}

impl<'g> RandomSpans<'g> {
    pub fn new(grammar: &'g RandomGrammar, sentence: &str) -> Self {
        Self::listing(grammar, sentence, |rng, _, _| rng.bool())
    }

    /// Lists about this share of all spans, and forbids the others.
    pub fn forbidding(grammar: &'g RandomGrammar, sentence: &str, share: f64) -> Self {
        Self::forbidding_by(grammar, sentence, |_, _| share)
    }

    /// The same, with a share for each nonterminal and length of a span.
    pub fn forbidding_by(
        grammar: &'g RandomGrammar,
        sentence: &str,
        share: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let is_listed = |rng: &mut Rng, lhs, length| rng.f64() < share(lhs, length);
        Self {
            default: f64::INFINITY,
            ..Self::listing(grammar, sentence, is_listed)
        }
    }

    fn listing(
        grammar: &'g RandomGrammar,
        sentence: &str,
        is_listed: impl Fn(&mut Rng, usize, usize) -> bool,
    ) -> Self {
        let letters = sentence.replace(' ', "").chars().collect_vec();
        let mut rng = Rng::with_seed(grammar.seed * 31 + letters.len() as u64);
        let cost = |rng: &mut Rng| f64::from(rng.u16(..3000).saturating_sub(500)) / 1000.0;
        let mut listed = HashMap::new();
        for (nonterminal, &fan_out) in grammar.fan_outs.iter().enumerate() {
            let spans = (0..=letters.len()).array_combinations_with_replacement();
            for (component, [start, end]) in (0..fan_out).cartesian_product(spans) {
                if is_listed(&mut rng, nonterminal, end - start) {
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
        let default = match self.default.is_finite() {
            true => json!(self.default),
            false => json!("forbidden"),
        };
        json!({"tokens": self.letters, "spans": spans.collect_vec(), "default": default})
            .to_string()
    }

    /// Goal 0 is the sentence.
    pub fn forest(&self) -> Ways {
        self.ways_and_goals().0
    }

    /// `None` if there is no derivation, or the sums do not settle within some hundred rounds.
    pub fn sums(&self) -> Option<Sums> {
        let (ways, goals) = self.ways_and_goals();
        let weight = |(cost, children): &(f64, Vec<usize>), inside: &[f64]| {
            children
                .iter()
                .fold((-cost).exp(), |product, &child| product * inside[child])
        };
        let inside = least_fixpoint(ways.len(), |inside| {
            let sum = |ways: &Vec<_>| ways.iter().map(|way| weight(way, inside)).sum();
            ways.iter().map(sum).collect()
        })?;
        let total = Some(inside[0]).filter(|&total| total > 0.0)?;
        // Each way of a goal that has a derivation, with its share of that goal's weight.
        let all = ways
            .iter()
            .enumerate()
            .filter(|&(goal, _)| inside[goal] > 0.0);
        let all = all.flat_map(|(goal, ways)| ways.iter().map(move |way| (goal, way)));
        let shares = all
            .map(|(goal, way)| (goal, way, weight(way, &inside) / inside[goal]))
            .collect_vec();
        let expected = least_fixpoint(ways.len(), |expected| {
            let mut next = vec![0.0; ways.len()];
            next[0] = 1.0;
            for &(goal, (_, children), share) in &shares {
                children
                    .iter()
                    .for_each(|&child| next[child] += expected[goal] * share);
            }
            next
        })?;
        let paid = shares
            .iter()
            .map(|&(goal, way, share)| expected[goal] * share * way.0);
        let mut posteriors = BTreeMap::new();
        for ((lhs, spans), &count) in goals.iter().zip(&expected[1..]).filter(|it| *it.1 > 0.0) {
            let spans = spans.iter().flatten().filter(|span| !span.is_empty());
            let phrase = (
                format!("N{lhs}"),
                spans.map(|it| [it.start, it.end]).collect(),
            );
            *posteriors.entry(phrase).or_default() += count;
        }
        Some(Sums {
            cost: -total.ln(),
            entropy: (paid.sum::<f64>() + total.ln()) / std::f64::consts::LN_2,
            posteriors,
        })
    }

    /// The goals are those after goal 0.
    fn ways_and_goals(&self) -> (Ways, IndexSet<Goal>) {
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
            for rule in self
                .grammar
                .rules
                .iter()
                .filter(|rule| rule.lhs == lhs && own.is_finite())
            {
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
        (ways, goals)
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
                .filter(|&cut| {
                    let key = (children[child].0, component, span.start..cut);
                    cut == span.start || self.default.is_finite() || self.listed.contains_key(&key)
                })
                .flat_map(|cut| {
                    let mut children = children.clone();
                    children[child].1[component] = Some(span.start..cut);
                    self.shares(&pieces[1..], cut..span.end, children)
                })
                .collect(),
        }
    }
}

/// Applies `next` from all zeros on, until the values no longer change.
fn least_fixpoint(count: usize, next: impl Fn(&[f64]) -> Vec<f64>) -> Option<Vec<f64>> {
    let mut values = vec![0.0; count];
    for _ in 0..300 {
        let new = next(&values);
        let is_same = |(old, new): (&f64, &f64)| new.is_finite() && new - old <= 1e-14 * new;
        if values.iter().zip(&new).all(is_same) {
            return Some(new);
        }
        values = new;
    }
    None
}
