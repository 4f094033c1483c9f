//! The sum of the derivations' weights, their entropy, and how far either can be trusted.

use super::finding::Finding;
use super::posteriors::posteriors;
use super::weighing::{Value, WeighOptions, Weighing};
use crate::cost::Cost;
use crate::derivation::NodeProbability;
use crate::engine::{Graph, Inside, Moments, Node, Probability};
use crate::limits::{Limit, Meter};

/// Fewer bits than this are what rounding leaves of zero.
const LEAST_BITS: f64 = 1e-10;

#[derive(Clone, Copy)]
pub(super) struct Total {
    pub(super) cost: Cost,
    /// In bits, if it was asked for.
    pub(super) entropy: Option<f64>,
    pub(super) is_critical: bool,
}

impl Total {
    pub(super) fn of(moments: Moments, with_entropy: bool) -> Self {
        let has_infinite_entropy = with_entropy
            && Finding::of(moments.cost()) == Finding::Exact
            && moments.entropy().is_infinite();
        let is_critical = moments.is_critical() || has_infinite_entropy;
        let entropy = match Finding::of(moments.cost()) {
            Finding::Exact if !is_critical => bits(moments.entropy().max(0.0)),
            _ => f64::NAN,
        };
        Self {
            cost: moments.cost(),
            entropy: with_entropy.then_some(entropy),
            is_critical,
        }
    }

    /// Sums over a hypergraph, with the posteriors if they are wanted and finite.
    pub(super) fn new(
        graph: Graph,
        options: &WeighOptions,
        meter: &mut Meter,
    ) -> Result<(Self, Option<Vec<NodeProbability>>), Limit> {
        let with_entropy = options.entropy;
        let needs_moments = with_entropy || !graph.instance().leaves.acyclic;
        if needs_moments && !options.posteriors {
            let moments = Inside::new(graph, Node::GOAL, meter)?.weight(Node::GOAL, meter)?;
            return Ok((Self::of(moments, with_entropy), None));
        }
        let mut inside = Inside::<Probability>::new(graph, Node::GOAL, meter)?;
        let mut total = match needs_moments {
            true => Self::of(inside.moments(meter)?, with_entropy),
            false => Self {
                cost: inside.weight(Node::GOAL, meter)?.cost(),
                entropy: None,
                is_critical: inside.is_critical(meter)?,
            },
        };
        if !options.posteriors || Finding::of(total.cost) != Finding::Exact {
            return Ok((total, None));
        }
        let nodes = posteriors(&mut inside, meter)?;
        total.is_critical |= nodes.is_none();
        Ok((total, nodes))
    }

    pub(super) fn finding(self) -> Finding {
        match self.is_critical {
            true => Finding::Critical,
            false => Finding::of(self.cost),
        }
    }

    pub(super) fn enter(self, weighing: &mut Weighing) {
        weighing.value = Some(Value::Weight { cost: self.cost.0 });
        weighing.entropy = self.entropy;
    }
}

/// A difference of two logarithms.
pub(super) fn bits(bits: f64) -> f64 {
    if bits.abs() < LEAST_BITS { 0.0 } else { bits }
}
