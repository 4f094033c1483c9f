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

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Absent,
    Free(Cost),
    Tied,
}

pub(super) struct Roles<'a> {
    roles: Vec<Role>,
    /// The arcs of the tied fragments, by their ends and then by fragment.
    pub(super) arcs: Vec<Cow<'a, Move>>,
}

impl<'a> Roles<'a> {
    pub(super) fn new(product: &'a Automaton, fragments: &Fragments) -> Result<Self, Limit> {
        if !NodeSets::fit(fragments.generator.state_count(), product.node_count) {
            return Err(Limit::Memory);
        }
        let mut roles = vec![Role::Absent; fragments.count()];
        product
            .moves
            .iter()
            .for_each(|arc| roles[arc.fragment.index()] = Role::Tied);
        for arcs in &product.loops {
            let role = &mut roles[arcs.fragment.index()];
            *role = if *role == Role::Absent {
                Role::Free(arcs.cost)
            } else {
                Role::Tied
            };
        }
        if !product.is_saturated && !product.loops.is_empty() {
            tie_unsaturated(product, fragments, &mut roles);
        }
        let tied = (0..product.loops.len())
            .filter(|&index| roles[product.loops[index].fragment.index()] == Role::Tied);
        let unrolled = tied
            .flat_map(|index| product.unrolled(index))
            .map(Cow::Owned);
        let most = product.moves.len() + LARGEST_AUTOMATON;
        let mut arcs = Vec::from_iter(
            product
                .moves
                .iter()
                .map(Cow::Borrowed)
                .chain(unrolled)
                .take(most),
        );
        if arcs.len() == most {
            return Err(Limit::Memory);
        }
        arcs.sort();
        Ok(Self { roles, arcs })
    }

    #[inline]
    pub(super) fn of(&self, fragment: FragmentId) -> Role {
        self.roles[fragment.index()]
    }

    /// What reading the fragment costs, apart from the cost of a tied one's arc.
    pub(super) fn cost(&self, fragment: FragmentId) -> Cost {
        match self.of(fragment) {
            Role::Absent => Cost::INFINITE,
            Role::Free(cost) => cost,
            Role::Tied => Cost::ZERO,
        }
    }
}

/// Puts every loop at every node, trims, and ties the loops that have gained a node. With the others
/// left everywhere, there is then no accepting run that the product lacks.
fn tie_unsaturated(product: &Automaton, fragments: &Fragments, roles: &mut [Role]) {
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
        let mut words = saturated
            .presence
            .words(place)
            .iter()
            .zip(product.presence.words(index));
        if words.any(|(possible, present)| possible & !present != 0) {
            roles[arcs.fragment.index()] = Role::Tied;
        }
    }
}
