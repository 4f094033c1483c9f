//! The context-free grammar whose derivations over a product's nodes are its Dyck words.
//!
//! A Dyck word between two states is a component's, so the nonterminals are the components of the
//! grammar's nonterminals, and each component of a rule is a production (2019 paper, definition 8).
//! Its body has the tied fragments as terminals, and leaves out the free ones. Bodies are binarised
//! from the left, and share their prefixes. A *pair* concatenates two Dyck words, and a production
//! puts brackets around one.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::roles::{Role, Roles};
use crate::cost::Cost;
use crate::dyck::fragment::{Automaton, Component, Fragments, NodeId, NodeSets};
use crate::id::id;
use crate::limits::{Limit, Meter};
use crate::repr::{FragmentId, GeneratorState, Lists};

id!(
    /// The nonterminals come first, then the terminals, and then the pairs.
    SymbolId
);

/// A symbol between two nodes, as in the triple construction of Bar-Hillel, Perles and Shamir.
pub(super) type Triple = (SymbolId, NodeId, NodeId);

pub(super) enum Symbol {
    Nonterminal,
    Terminal(FragmentId),
    Pair(SymbolId, SymbolId),
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Production {
    /// The cost of its free fragments.
    pub(super) cost: Cost,
    /// The left-hand side where productions are listed by body, and the other way round.
    pub(super) other: SymbolId,
    /// Its place in [`Fragments::components`].
    pub(super) component: u32,
}

impl Production {
    /// The body of a production that has none.
    pub(super) const EMPTY: SymbolId = SymbolId(u32::MAX);

    /// The cost of applying it to a body.
    #[inline]
    pub(super) fn after(self, body: Cost) -> Cost {
        step_up(body + self.cost)
    }
}

/// The next greater cost. This keeps every cycle from being free, so that no triple's best derivation
/// contains the triple itself.
#[inline]
fn step_up(cost: Cost) -> Cost {
    Cost(f64::from_bits(cost.0.to_bits() + 1))
}

pub(super) struct Reduct<'a> {
    pub(super) product: &'a Automaton,
    pub(super) fragments: &'a Fragments<'a>,
    pub(super) roles: Roles<'a>,
    pub(super) nonterminal_count: usize,
    /// Sorted.
    terminals: Vec<FragmentId>,
    /// Sorted.
    pub(super) pairs: Vec<[SymbolId; 2]>,
    /// For each symbol, the first pair that has it or a later one on the left.
    first_pairs: Vec<u32>,
    pub(super) by_right: Lists<SymbolId>,
    pub(super) by_lhs: Lists<Production>,
    /// Only the cheapest for each left-hand side, by cost. The last list is for the empty body.
    by_body: Lists<Production>,
    /// For each generator state, the nodes at which the product has it.
    states: NodeSets,
}

/// The nonterminal for the component that a state lies before or after.
fn nonterminal(state: GeneratorState) -> SymbolId {
    SymbolId(state.0 / 2)
}

/// A production whose body is being binarised.
struct Binarising {
    lhs: SymbolId,
    production: Production,
    /// Where its other symbols lie among those of all bodies.
    rest: Range<usize>,
}

impl<'a> Reduct<'a> {
    pub(super) fn new(
        product: &'a Automaton,
        fragments: &'a Fragments,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let state_count = fragments.generator.state_count();
        let roles = Roles::new(product, fragments)?;
        meter.spend(roles.arcs.len());
        let mut terminals = Vec::from_iter(roles.arcs.iter().map(|arc| arc.fragment));
        terminals.sort_unstable();
        terminals.dedup();
        let nonterminal_count = state_count / 2;
        let (mut productions, symbols) = productions(fragments, &roles, &terminals);
        let pairs = binarise(
            &mut productions,
            &symbols,
            nonterminal_count + terminals.len(),
        );
        let symbol_count = nonterminal_count + terminals.len() + pairs.len();
        let mut first_pairs = Vec::with_capacity(symbol_count + 1);
        (0..)
            .zip(&pairs)
            .for_each(|(index, [left, _])| first_pairs.resize(left.index() + 1, index));
        first_pairs.resize(symbol_count + 1, pairs.len() as u32);
        let pair_ids = (symbol_count - pairs.len()..).map(SymbolId::new);
        let by_body = |&Binarising {
                           lhs, production, ..
                       }: &Binarising| {
            (
                production.other.index().min(symbol_count),
                Production {
                    other: lhs,
                    ..production
                },
            )
        };
        Ok(Self {
            by_right: Lists::grouped(
                symbol_count,
                pairs.iter().map(|[_, right]| right.index()).zip(pair_ids),
            ),
            by_lhs: Lists::grouped(
                nonterminal_count,
                productions
                    .iter()
                    .map(|each| (each.lhs.index(), each.production)),
            ),
            by_body: cheapest(
                &Lists::grouped(symbol_count + 1, productions.iter().map(by_body)),
                nonterminal_count,
            ),
            states: states(product, fragments),
            product,
            fragments,
            roles,
            nonterminal_count,
            terminals,
            pairs,
            first_pairs,
        })
    }

    pub(super) fn symbol_count(&self) -> usize {
        self.first_pair() + self.pairs.len()
    }

    /// The index of the first symbol that is a pair.
    #[inline]
    pub(super) fn first_pair(&self) -> usize {
        self.nonterminal_count + self.terminals.len()
    }

    #[inline]
    pub(super) fn symbol(&self, id: SymbolId) -> Symbol {
        match (
            id.index().checked_sub(self.first_pair()),
            id.index().checked_sub(self.nonterminal_count),
        ) {
            (Some(pair), _) => Symbol::Pair(self.pairs[pair][0], self.pairs[pair][1]),
            (None, Some(terminal)) => Symbol::Terminal(self.terminals[terminal]),
            (None, None) => Symbol::Nonterminal,
        }
    }

    pub(super) fn terminal(&self, fragment: FragmentId) -> SymbolId {
        SymbolId::new(
            self.nonterminal_count + self.terminals.partition_point(|&other| other < fragment),
        )
    }

    pub(super) fn starts(&self) -> impl Iterator<Item = SymbolId> + Clone {
        self.fragments.ends().map(|(first, _)| nonterminal(first))
    }

    /// The places in `pairs` of those with this symbol on the left.
    #[inline]
    pub(super) fn with_left(&self, left: SymbolId) -> Range<usize> {
        self.first_pairs[left.index()] as usize..self.first_pairs[left.index() + 1] as usize
    }

    /// The cheapest productions with this body, which may be [`Production::EMPTY`].
    #[inline]
    pub(super) fn with_body(&self, body: SymbolId) -> &[Production] {
        self.by_body.get(body.index().min(self.symbol_count()))
    }

    /// The places in the tied arcs of those between two nodes.
    pub(super) fn arcs_between(&self, from: NodeId, to: NodeId) -> Range<usize> {
        let arcs = &self.roles.arcs;
        arcs.partition_point(|arc| (arc.from, arc.to) < (from, to))
            ..arcs.partition_point(|arc| (arc.from, arc.to) <= (from, to))
    }

    /// Whether the product has the states before and after a nonterminal's triple.
    #[inline]
    pub(super) fn has_states(&self, (symbol, from, to): Triple) -> bool {
        self.states.contains(2 * symbol.index(), from)
            && self.states.contains(2 * symbol.index() + 1, to)
    }

    /// Whether the nodes are positions that no arc goes back along, which makes the product an
    /// n-centred automaton as in the CYK slides.
    pub(super) fn is_centred(&self) -> bool {
        self.product.stacks.is_empty() && self.roles.arcs.iter().all(|arc| arc.from <= arc.to)
    }
}

/// A production for each component that has all its fragments, and the symbols of their bodies.
fn productions(
    fragments: &Fragments,
    roles: &Roles,
    terminals: &[FragmentId],
) -> (Vec<Binarising>, Vec<SymbolId>) {
    let first_terminal = fragments.generator.state_count() / 2;
    let (mut productions, mut symbols) = (Vec::new(), Vec::new());
    let is_whole = |(_, component): &(u32, &Component)| {
        component
            .fragments()
            .all(|fragment| roles.of(fragment) != Role::Absent)
    };
    for (index, component) in (0..).zip(fragments.components()).filter(is_whole) {
        let (start, mut cost) = (symbols.len(), Cost::ZERO);
        for fragment in component.fragments() {
            cost += roles.cost(fragment);
            if roles.of(fragment) == Role::Tied {
                symbols.push(SymbolId::new(
                    first_terminal + terminals.partition_point(|&other| other < fragment),
                ));
            }
            symbols.push(nonterminal(fragments.transition(fragment).target));
        }
        // The last fragment enters the state after the component itself.
        let lhs = symbols.pop().unwrap_or_default();
        let mut rest = start..symbols.len();
        let other = rest
            .next()
            .map_or(Production::EMPTY, |first| symbols[first]);
        productions.push(Binarising {
            lhs,
            production: Production {
                cost,
                other,
                component: index,
            },
            rest,
        });
    }
    (productions, symbols)
}

/// Takes one more symbol into each body at a time, and gives the pairs that this needs.
fn binarise(
    productions: &mut [Binarising],
    symbols: &[SymbolId],
    first_pair: usize,
) -> Vec<[SymbolId; 2]> {
    let mut pairs: Vec<[SymbolId; 2]> = Vec::new();
    let mut growing = Vec::from_iter((0..productions.len()).map(|index| (0u64, index)));
    while !growing.is_empty() {
        growing.retain_mut(|(key, index)| {
            let each = &mut productions[*index];
            let next = each.rest.next();
            next.map(|next| {
                *key = u64::from(each.production.other.0) << 32 | u64::from(symbols[next].0)
            })
            .is_some()
        });
        growing.sort_unstable_by_key(|&(key, _)| key);
        for &(key, index) in &growing {
            let pair = [SymbolId((key >> 32) as u32), SymbolId(key as u32)];
            pairs.extend((pairs.last() != Some(&pair)).then_some(pair));
            productions[index].production.other = SymbolId::new(first_pair + pairs.len() - 1);
        }
    }
    pairs
}

/// Keeps the cheapest production for each body and left-hand side, and sorts each body's by cost.
fn cheapest(by_body: &Lists<Production>, nonterminal_count: usize) -> Lists<Production> {
    let mut kept: Vec<(usize, Production)> = Vec::with_capacity(by_body.elements().len());
    let mut latest = vec![usize::MAX; nonterminal_count];
    for body in 0..by_body.len() {
        let first = kept.len();
        for &production in by_body.get(body) {
            let place = &mut latest[production.other.index()];
            match kept.get_mut(*place).filter(|(other, _)| *other == body) {
                Some((_, rival)) if production.cost < rival.cost => *rival = production,
                Some(_) => {}
                None => {
                    *place = kept.len();
                    kept.push((body, production));
                }
            }
        }
        kept[first..].sort_by_key(|(_, production)| production.cost);
    }
    Lists::grouped(by_body.len(), kept)
}

fn states(product: &Automaton, fragments: &Fragments) -> NodeSets {
    let mut states = NodeSets::new(fragments.generator.state_count(), product.node_count);
    for (index, arcs) in product.loops.iter().enumerate() {
        let transition = fragments.transition(arcs.fragment);
        for state in [transition.source, transition.target] {
            states.unite(state.index(), product.presence.words(index));
        }
    }
    for arc in &product.moves {
        let transition = fragments.transition(arc.fragment);
        states.insert(transition.source.index(), arc.from);
        states.insert(transition.target.index(), arc.to);
    }
    states
}
