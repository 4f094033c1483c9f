//! Draws derivations by their probability given the input: from the goal down, each item picks an
//! edge by that edge's share of its weight.

use fastrand::Rng;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::Graph;
use super::inside::Inside;
use super::instance::Instance;
use super::node::Node;
use super::real::Probability;
use super::semiring::Semiring;
use crate::front::{Derivation, Via, extract};
use crate::limits::{Limit, Meter};

/// Beyond this many, the edges that earlier draws have listed are forgotten.
const MOST_EDGES_KEPT: usize = 1 << 20;

/// An edge, with the sum of its share and those of the edges before it.
type Lot = (f64, Via, SmallVec<[Node; 2]>);

/// Why nothing can be drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum NoSample {
    /// There is no derivation.
    Empty,
    /// The weights have no finite sum.
    Divergent,
    Limited(Limit),
}

impl From<Limit> for NoSample {
    fn from(limit: Limit) -> Self {
        Self::Limited(limit)
    }
}

pub(crate) struct Sampler<'i> {
    inside: Inside<'i, Probability>,
    lots: FxHashMap<Node, Vec<Lot>>,
    lot_count: usize,
    is_critical: bool,
}

impl<'i> Sampler<'i> {
    pub(crate) fn new(instance: Instance<'i>, meter: &mut Meter) -> Result<Self, NoSample> {
        let mut inside = Inside::<Probability>::new(Graph::new(instance), Node::GOAL, meter)?;
        match inside.weight(Node::GOAL, meter)? {
            total if total.is_zero() => Err(NoSample::Empty),
            total if total.is_infinite() => Err(NoSample::Divergent),
            _ => Ok(Self {
                is_critical: inside.is_critical(meter)?,
                inside,
                lots: FxHashMap::default(),
                lot_count: 0,
            }),
        }
    }

    /// Whether the weights are so near to diverging that rounding may have moved their shares.
    pub(crate) fn is_critical(&self) -> bool {
        self.is_critical
    }

    /// A derivation may be of any size, so each draw is metered. After an error, none may follow.
    pub(crate) fn draw(&mut self, rng: &mut Rng, meter: &mut Meter) -> Result<Derivation, Limit> {
        if self.lot_count > MOST_EDGES_KEPT {
            self.lots.clear();
            self.lot_count = 0;
        }
        let Instance {
            representation,
            lattice,
            leaves,
            ..
        } = *self.inside.graph().instance();
        extract(representation, lattice, leaves, Node::GOAL, |item| {
            meter.spend(2);
            meter.check()?;
            if !self.lots.contains_key(&item) {
                self.list(item, meter)?;
            }
            let lots = &self.lots[&item];
            let drawn = rng.f64();
            // Rounding may leave the last sum short of 1.
            let place = lots[..lots.len() - 1].partition_point(|lot| lot.0 <= drawn);
            Ok((lots[place].1, lots[place].2.clone()))
        })
    }

    fn list(&mut self, item: Node, meter: &mut Meter) -> Result<(), Limit> {
        let total = self.inside.weight(item, meter)?;
        let mut sum = 0.0;
        let alternatives = self.inside.alternatives(item, meter)?;
        self.lot_count += alternatives.len();
        let lots = alternatives.into_iter().map(|edge| {
            sum += edge.weight.over(&total).to_f64();
            (sum, edge.via, edge.children)
        });
        self.lots.insert(item, lots.collect());
        Ok(())
    }
}
