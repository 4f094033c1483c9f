//! The sums over all sentences that begin with each prefix of the input, and the measures that
//! psycholinguists take from them: surprisal (Hale 2001) and entropy reduction (Hale 2006).

use std::f64::consts::LN_2;

use itertools::Itertools;

use super::finding::Finding;
use super::total::{Total, bits};
use super::weighing::{Prefix, Weighing};
use crate::automaton::{Acceptor, Lattice, StateId, Token, TokenArc, any_word};
use crate::cost::Cost;
use crate::engine::{BestCosts, Graph, Inside, Instance, Node, Pricing};
use crate::front::Leaves;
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

    /// Fills in the numbers that [`unweighed`] left open.
    pub(super) fn enter(self, weighing: &mut Weighing) -> Finding {
        let Self(totals) = self;
        totals[0].enter(weighing);
        let prefixes = weighing.prefixes.iter_mut().flatten();
        for (prefix, (before, after)) in prefixes.zip(totals.iter().tuple_windows()) {
            prefix.cost = after.cost.0;
            prefix.surprisal = bits((after.cost - before.cost).0 / LN_2);
            if let Some((before, after)) = before.entropy.zip(after.entropy) {
                prefix.entropy = after;
                prefix.reduction = bits((before - after).clamp(0.0, f64::MAX));
            }
        }
        match totals.last().map(|whole| whole.finding()) {
            Some(Finding::None) => Finding::None,
            _ if totals.iter().any(|prefix| prefix.is_critical) => Finding::Critical,
            _ => totals[0].finding(),
        }
    }
}

/// The prefixes of a row of positions, with nothing known but their tokens.
pub(super) fn unweighed(sentence: &Acceptor) -> Vec<Prefix> {
    fn word(arc: &TokenArc) -> &str {
        let token = arc.token.as_ref();
        token.map_or("<eps>", |token| token.word().unwrap_or(Token::WILDCARD))
    }
    let prefix = |arcs: &[TokenArc]| Prefix {
        token: arcs.iter().map(word).unique().join("|"),
        cost: f64::NAN,
        surprisal: f64::NAN,
        entropy: f64::NAN,
        reduction: f64::NAN,
    };
    let positions = sentence
        .arcs
        .chunk_by(|one, next| one.source == next.source);
    positions.map(prefix).collect()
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
    let loops = any_word(rules).into_iter().map(|token| TokenArc {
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
