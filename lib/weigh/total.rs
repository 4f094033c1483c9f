//! The sum of the derivations' weights, their entropy, and how far either can be trusted.

use std::io;

use super::record::{Fields, Number, Status, Weight};
use crate::cost::Cost;
use crate::derivation::JsonLine;
use crate::engine::{Graph, Inside, Moments, Node, Probability};
use crate::limits::{Limit, Meter};

#[derive(Clone, Copy)]
pub(super) struct Total {
    pub(super) cost: Cost,
    /// In bits, if it was asked for.
    pub(super) entropy: Option<Number>,
    pub(super) is_critical: bool,
}

impl Total {
    pub(super) fn of(moments: Moments, with_entropy: bool) -> Self {
        let has_infinite_entropy = with_entropy
            && Status::of(moments.cost()) == Status::Exact
            && moments.entropy().is_infinite();
        let is_critical = moments.is_critical() || has_infinite_entropy;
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
        graph: Graph,
        with_entropy: bool,
        then: Option<impl FnOnce(&mut Inside<Probability>, &mut Meter) -> Result<T, Limit>>,
        meter: &mut Meter,
    ) -> Result<(Self, Option<T>), Limit> {
        let needs_moments = with_entropy || !graph.instance().leaves.acyclic;
        if needs_moments && then.is_none() {
            let moments = Inside::new(graph, Node::GOAL, meter)?.weight(Node::GOAL, meter)?;
            return Ok((Self::of(moments, with_entropy), None));
        }
        let mut inside = Inside::<Probability>::new(graph, Node::GOAL, meter)?;
        let total = match needs_moments {
            true => Self::of(inside.moments(meter)?, with_entropy),
            false => Self {
                cost: inside.weight(Node::GOAL, meter)?.cost(),
                entropy: None,
                is_critical: inside.is_critical(meter)?,
            },
        };
        let then = then.filter(|_| Status::of(total.cost) == Status::Exact);
        Ok((
            total,
            then.map(|then| then(&mut inside, meter)).transpose()?,
        ))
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
