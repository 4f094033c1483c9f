//! The sum of the derivations' weights, their entropy, and how far either can be trusted.

use std::io;

use super::record::{Fields, Number, Status, Weight};
use crate::cost::Cost;
use crate::derivation::JsonLine;
use crate::engine::{Graph, Inside, Moments, Node, Probability, Semiring};
use crate::limits::{Limit, Meter};

/// Every weight is rounded, so a sum is off by some 1e-16 for each rule of an average derivation.
/// With more rules than this, that shows in the digits that are printed. At the edge of
/// divergence their number is infinite.
const LARGEST_MEAN_SIZE: f64 = 4e6;

/// If cycles magnify errors by less, there is no need to work the mean size out.
const HARMLESS_AMPLIFICATION: f64 = 1e5;

#[derive(Clone, Copy)]
pub(super) struct Total {
    pub(super) cost: Cost,
    /// In bits, if it was asked for.
    pub(super) entropy: Option<Number>,
    pub(super) is_critical: bool,
}

impl Total {
    pub(super) fn of(moments: Moments, with_entropy: bool) -> Self {
        let is_critical = !moments.is_zero() && moments.mean_size() > LARGEST_MEAN_SIZE;
        let entropy = match Status::of(moments.cost()) {
            Status::Exact if !is_critical => Number::bits(moments.entropy().max(0.0)),
            _ => Number::UNKNOWN,
        };
        Self {
            cost: moments.cost(),
            entropy: with_entropy.then_some(entropy),
            is_critical,
        }
    }

    /// Sums over a hypergraph. `then` gets the table of plain weights, unless it is `None`, or the
    /// sum is zero or infinite.
    pub(super) fn new<T>(
        mut graph: Graph,
        with_entropy: bool,
        then: Option<impl FnOnce(&mut Inside<Probability>, &mut Meter) -> Result<T, Limit>>,
        meter: &mut Meter,
    ) -> Result<(Self, Option<T>), Limit> {
        let mut needs_moments = with_entropy || !graph.instance().leaves.acyclic;
        let mut result = None;
        if then.is_some() || !needs_moments {
            let mut inside = Inside::<Probability>::new(graph, Node::GOAL, meter)?;
            let cost = inside.weight(Node::GOAL, meter)?.cost();
            if let Some(then) = then.filter(|_| Status::of(cost) == Status::Exact) {
                result = Some(then(&mut inside, meter)?);
            }
            needs_moments |= inside.amplification() > HARMLESS_AMPLIFICATION;
            if !needs_moments {
                let total = Self {
                    cost,
                    entropy: None,
                    is_critical: false,
                };
                return Ok((total, result));
            }
            graph = inside.into_graph();
        }
        let moments = Inside::new(graph, Node::GOAL, meter)?.weight(Node::GOAL, meter)?;
        Ok((Self::of(moments, with_entropy), result))
    }

    pub(super) fn status(self) -> Status {
        match self.is_critical {
            true => Status::Critical,
            false => Status::of(self.cost),
        }
    }
}

impl Fields for Total {
    fn write(&self, json: &mut JsonLine) -> io::Result<Status> {
        Weight(self.cost).write(json)?;
        if let Some(entropy) = self.entropy {
            json.number("entropy", entropy)?;
        }
        Ok(self.status())
    }
}
