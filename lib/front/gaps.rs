//! The empty arcs of a lattice. A run of them is a *gap*, which belongs to the token after it or
//! to the end of the input. So a derivation and its path are put together in one way only.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::span::{Position, Span};
use crate::automaton::{ArcId, Label, Lattice};
use crate::cost::Cost;
use crate::limits::{Limit, Meter};

/// An empty arc, as the state that it enters lists it.
#[derive(Clone, Copy)]
pub(crate) struct EmptyArc {
    pub(crate) start: Position,
    pub(crate) cost: Cost,
    pub(crate) arc: ArcId,
}

/// Both tables are by state, and have no lists at all if the lattice has no empty arc.
#[derive(Default)]
pub(crate) struct Gaps {
    /// The empty arcs into each state.
    arcs: Vec<Vec<EmptyArc>>,
    /// The start and the least cost of each gap into each state, in the order of the starts.
    cheapest: Vec<Vec<(Position, Cost)>>,
}

impl Gaps {
    /// `cost` gives the cost that an empty arc is to have.
    pub(crate) fn new(
        lattice: &Lattice,
        cost: impl Fn(ArcId) -> Cost,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let mut gaps = Self::default();
        let arcs = ArcId::all(lattice.arcs().len()).zip(lattice.arcs());
        for (id, arc) in arcs.filter(|(_, arc)| arc.label == Label::Empty) {
            if lattice.limit.is_some() {
                return Err(Limit::Length);
            }
            gaps.arcs.resize(lattice.state_count(), Vec::new());
            gaps.arcs[arc.target.index()].push(EmptyArc {
                start: arc.source.0 as Position,
                cost: cost(id),
                arc: id,
            });
        }
        for end in 0..gaps.arcs.len() {
            let cheapest = gaps.find_cheapest(end as Position, meter);
            meter.spend(cheapest.len());
            meter.check()?;
            gaps.cheapest.push(cheapest);
        }
        Ok(gaps)
    }

    /// Whether the lattice has an empty arc.
    pub(crate) fn exist(&self) -> bool {
        !self.arcs.is_empty()
    }

    pub(crate) fn arcs_into(&self, end: Position) -> &[EmptyArc] {
        self.arcs.get(usize::from(end)).map_or(&[], Vec::as_slice)
    }

    /// The start and the least cost of each gap that ends here, the gap of no arcs included.
    pub(crate) fn ending(&self, end: Position) -> impl Iterator<Item = (Position, Cost)> {
        let listed = self.cheapest.get(usize::from(end)).into_iter().flatten();
        listed
            .copied()
            .chain((!self.exist()).then_some((end, Cost::ZERO)))
    }

    /// The least cost of a gap over the span.
    pub(crate) fn least(&self, span: Span) -> Cost {
        let no_arcs = [(span.end, Cost::ZERO)];
        let gaps = self.cheapest.get(usize::from(span.end));
        let gaps = gaps.map_or(&no_arcs[..], Vec::as_slice);
        let found = gaps.binary_search_by_key(&span.start, |&(start, _)| start);
        found.map_or(Cost::INFINITE, |place| gaps[place].1)
    }

    /// Dijkstra's algorithm, backwards along the empty arcs.
    fn find_cheapest(&self, end: Position, meter: &mut Meter) -> Vec<(Position, Cost)> {
        let mut costs = FxHashMap::default();
        let mut agenda = BinaryHeap::from([Reverse((Cost::ZERO, end))]);
        while let Some(Reverse((cost, start))) = agenda.pop() {
            meter.look_up(1);
            costs.entry(start).or_insert_with(|| {
                let arcs = self.arcs_into(start).iter();
                agenda.extend(arcs.map(|arc| Reverse((cost + arc.cost, arc.start))));
                cost
            });
        }
        costs.into_iter().sorted_unstable().collect()
    }
}
