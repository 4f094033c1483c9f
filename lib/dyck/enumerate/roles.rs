//! Sorts a product's fragments into those that can be read anywhere, and those that are tied to
//! their arcs.
//!
//! As the stages make it, a product has each fragment without terminals wherever a run could use
//! it, at one cost. Such a *free* fragment need not be looked up in the automaton, which is what
//! makes the enumerators fast. In an edited product, fewer are free.

use std::borrow::Cow;

use crate::cost::Cost;
use crate::dyck::fragment::{Automaton, Fragments, LARGEST_AUTOMATON, Move, NodeSets};
use crate::limits::Limit;
use crate::repr::FragmentId;

pub(super) struct Roles<'a> {
    costs: Vec<Cost>,
    is_tied: Vec<bool>,
    /// The arcs of the tied fragments, by their ends and then by fragment.
    pub(super) arcs: Vec<Cow<'a, Move>>,
}

impl<'a> Roles<'a> {
    pub(super) fn new(product: &'a Automaton, fragments: &Fragments) -> Result<Self, Limit> {
        if !NodeSets::fit(fragments.generator.state_count(), product.node_count) {
            return Err(Limit::Memory);
        }
        let mut costs = vec![Cost::INFINITE; fragments.count()];
        let mut is_tied = vec![false; fragments.count()];
        for arc in &product.moves {
            is_tied[arc.fragment.index()] = true;
        }
        for arcs in &product.loops {
            let cost = &mut costs[arcs.fragment.index()];
            if std::mem::replace(cost, arcs.cost).is_finite() {
                is_tied[arcs.fragment.index()] = true;
            }
        }
        if !product.is_saturated && !product.loops.is_empty() {
            tie_unsaturated(product, fragments, &mut is_tied);
        }
        let mut tied = Vec::new();
        for (index, arcs) in product.loops.iter().enumerate() {
            if is_tied[arcs.fragment.index()] {
                costs[arcs.fragment.index()] = Cost::INFINITE;
                tied.push(index);
            }
        }
        let unrolled = tied.into_iter().flat_map(|index| product.unrolled(index));
        let moves = product.moves.iter().map(Cow::Borrowed);
        let most = product.moves.len() + LARGEST_AUTOMATON;
        let mut arcs = Vec::from_iter(moves.chain(unrolled.map(Cow::Owned)).take(most));
        if arcs.len() == most {
            return Err(Limit::Memory);
        }
        arcs.sort();
        for arc in &arcs {
            costs[arc.fragment.index()] = Cost::ZERO;
        }
        Ok(Self {
            costs,
            is_tied,
            arcs,
        })
    }

    #[inline]
    pub(super) fn is_tied(&self, fragment: FragmentId) -> bool {
        self.is_tied[fragment.index()]
    }

    /// What reading the fragment costs, apart from the cost of a tied one's arc. It is infinite if
    /// the product lacks the fragment.
    #[inline]
    pub(super) fn cost(&self, fragment: FragmentId) -> Cost {
        self.costs[fragment.index()]
    }
}

/// Puts every loop at every node, trims, and ties the loops that have gained a node. With the others
/// left everywhere, there is then no accepting run that the product lacks.
fn tie_unsaturated(product: &Automaton, fragments: &Fragments, is_tied: &mut [bool]) {
    let presence = NodeSets::full(product.loops.len(), product.node_count);
    let saturated = Automaton {
        presence,
        ..product.clone()
    }
    .trimmed(fragments);
    let mut kept = saturated.loops.iter().enumerate().peekable();
    for (index, arcs) in product.loops.iter().enumerate() {
        let Some((place, _)) = kept.next_if(|&(_, other)| other == arcs) else {
            continue;
        };
        let possible = saturated.presence.words(place).iter();
        let mut words = possible.zip(product.presence.words(index));
        if words.any(|(possible, present)| possible & !present != 0) {
            is_tied[arcs.fragment.index()] = true;
        }
    }
}
