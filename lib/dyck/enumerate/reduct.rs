//! The context-free grammar whose derivations over a product's nodes are its Dyck words.
//!
//! A Dyck word between two states is a component's, so the nonterminals are the components of the
//! grammar's nonterminals, and each component of a rule is a production (2019 paper, definition 8).
//! Its body has the tied fragments as terminals, and leaves out the free ones. Bodies are binarised
//! from the left, and share their prefixes. A *pair* concatenates two Dyck words, and a production
//! puts brackets around one.

use std::cell::OnceCell;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use itertools::Itertools;

use super::binarised::{BinarisedBodies, EMPTY, SymbolId, nonterminal};
use super::roles::Roles;
use super::states::States;
use crate::cost::Cost;
use crate::dyck::fragment::{Automaton, Component, Fragments, NodeId};
use crate::limits::{Limit, Meter};
use crate::repr::{FragmentId, Lists};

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
    pub(super) body: SymbolId,
    /// Its place in [`Fragments::components`].
    component: u32,
}

/// A production as it is applied bottom up.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub(super) struct Bracketing {
    cost: Cost,
    pub(super) lhs: SymbolId,
}

impl Bracketing {
    /// The cost of applying it to a body.
    #[inline]
    pub(super) fn after(self, body: Cost) -> Cost {
        step_up(body + self.cost)
    }
}

/// The next greater cost. This keeps every cycle from being free, so that no triple's best derivation
/// contains the triple itself.
#[inline]
pub(super) fn step_up(cost: Cost) -> Cost {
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
    by_right: OnceCell<Lists<SymbolId>>,
    pub(super) by_lhs: Lists<Production>,
    /// Only the cheapest for each left-hand side. The last list is for the empty body.
    pub(super) by_body: Lists<Bracketing>,
    pub(super) states: States,
}

impl<'a> Reduct<'a> {
    /// `usual` keeps the bodies for the products in which only fragments with terminals are tied.
    pub(super) fn new(
        product: &'a Automaton,
        fragments: &'a Fragments,
        usual: &OnceCell<BinarisedBodies>,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let state_count = fragments.generator.state_count();
        let roles = Roles::new(product, fragments)?;
        meter.spend(roles.arcs.len());
        let terminals = roles.arcs.iter().map(|arc| arc.fragment);
        let terminals = Vec::from_iter(terminals.sorted_unstable().dedup());
        let nonterminal_count = state_count / 2;
        // The readers of streams see to it that an arc has a token for each of its terminals.
        let has_terminals = |fragment| fragments.terminals(fragment).next().is_some();
        let bodies = match roles.arcs.iter().all(|arc| !arc.tokens.is_empty()) {
            true => usual.get_or_init(|| BinarisedBodies::new(fragments, has_terminals)),
            false => &BinarisedBodies::new(fragments, |fragment| roles.is_tied(fragment)),
        };
        let mut productions = productions(fragments, &roles, bodies);
        let used = productions.iter().map(|(_, production)| production.body);
        let (ids, pairs) = bodies.narrow(&terminals, used);
        for (_, Production { body, .. }) in &mut productions {
            *body = ids.get(body.index()).copied().unwrap_or(EMPTY);
        }
        let symbol_count = nonterminal_count + terminals.len() + pairs.len();
        let mut first_pairs = Vec::with_capacity(symbol_count + 1);
        (0..)
            .zip(&pairs)
            .for_each(|(index, [left, _])| first_pairs.resize(left.index() + 1, index));
        first_pairs.resize(symbol_count + 1, pairs.len() as u32);
        let by_lhs = Lists::grouped(nonterminal_count, productions);
        Ok(Self {
            by_right: OnceCell::new(),
            by_body: by_body(&by_lhs, symbol_count),
            by_lhs,
            states: States::of(product, fragments),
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
        if let Some(pair) = id.index().checked_sub(self.first_pair()) {
            return Symbol::Pair(self.pairs[pair][0], self.pairs[pair][1]);
        }
        match id.index().checked_sub(self.nonterminal_count) {
            Some(terminal) => Symbol::Terminal(self.terminals[terminal]),
            None => Symbol::Nonterminal,
        }
    }

    pub(super) fn terminal(&self, fragment: FragmentId) -> SymbolId {
        let place = self.terminals.partition_point(|&other| other < fragment);
        SymbolId::new(self.nonterminal_count + place)
    }

    pub(super) fn component(&self, production: Production) -> &Component {
        &self.fragments.components[production.component as usize]
    }

    pub(super) fn starts(&self) -> impl Iterator<Item = SymbolId> + Clone {
        self.fragments.ends().map(|(first, _)| nonterminal(first))
    }

    /// The places in `pairs` of those with this symbol on the left.
    #[inline]
    pub(super) fn with_left(&self, left: SymbolId) -> Range<usize> {
        self.first_pairs[left.index()] as usize..self.first_pairs[left.index() + 1] as usize
    }

    /// The pairs with this symbol on the right.
    pub(super) fn with_right(&self, right: SymbolId) -> &[SymbolId] {
        let by_right = self.by_right.get_or_init(|| {
            let rights = self.pairs.iter().map(|[_, right]| right.index());
            let pairs = (self.first_pair()..).map(SymbolId::new);
            Lists::grouped(self.symbol_count(), rights.zip(pairs))
        });
        by_right.get(right.index())
    }

    /// The cheapest productions with this body, which may be [`EMPTY`].
    #[inline]
    pub(super) fn with_body(&self, body: SymbolId) -> &[Bracketing] {
        self.by_body.get(body.index().min(self.by_body.len() - 1))
    }

    /// The places in the tied arcs of those between two nodes.
    pub(super) fn arcs_between(&self, from: NodeId, to: NodeId) -> Range<usize> {
        let arcs = &self.roles.arcs;
        arcs.partition_point(|arc| (arc.from, arc.to) < (from, to))
            ..arcs.partition_point(|arc| (arc.from, arc.to) <= (from, to))
    }

    /// Whether any triple may be empty.
    pub(super) fn has_empty(&self) -> bool {
        !self.with_body(EMPTY).is_empty() || self.roles.arcs.iter().any(|arc| arc.from == arc.to)
    }

    /// Whether the nodes are positions that no arc goes back along, which makes the product an
    /// n-centred automaton as in the CYK slides.
    pub(super) fn is_centred(&self) -> bool {
        self.product.stacks.is_empty() && self.roles.arcs.iter().all(|arc| arc.from <= arc.to)
    }
}

/// A production for each component that has all its fragments, with the index of its left-hand
/// side. Their bodies are those of `bodies`.
fn productions(
    fragments: &Fragments,
    roles: &Roles,
    bodies: &BinarisedBodies,
) -> Vec<(usize, Production)> {
    let mut productions = Vec::with_capacity(bodies.productions.len());
    let components = (0..).zip(&fragments.components);
    for ((index, component), &[lhs, body]) in components.zip(&bodies.productions) {
        let costs = component.fragments().map(|fragment| roles.cost(fragment));
        let production = Production {
            cost: costs.sum(),
            body,
            component: index,
        };
        if production.cost.is_finite() {
            productions.push((lhs.index(), production));
        }
    }
    productions
}

/// The productions by body, with only the cheapest for each left-hand side. Those without a body
/// come after the others.
fn by_body(by_lhs: &Lists<Production>, symbol_count: usize) -> Lists<Bracketing> {
    let mut kept: Vec<(usize, Bracketing)> = Vec::with_capacity(by_lhs.elements().len());
    let mut latest = vec![usize::MAX; symbol_count + 1];
    for lhs in SymbolId::all(by_lhs.len()) {
        for &Production { cost, body, .. } in by_lhs.get(lhs.index()) {
            let list = body.index().min(symbol_count);
            match kept.get_mut(latest[list]) {
                Some((_, rival)) if rival.lhs == lhs => rival.cost = cost.min(rival.cost),
                _ => {
                    latest[list] = kept.len();
                    kept.push((list, Bracketing { cost, lhs }));
                }
            }
        }
    }
    Lists::grouped(symbol_count + 1, kept)
}
