//! Lazy k-best (Huang and Chiang 2005, algorithm 3) over the triples of a reduct grammar, whose best
//! costs are known. Back links are worked out only for the triples that some word needs.
//!
//! Cycles do no harm: a triple's next derivation waits only for the successors of parts of its last
//! one, and those parts came earlier.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::reduct::{Production, Reduct, Symbol, SymbolId, Triple};
use super::roles::Role;
use super::{Stop, Words};
use crate::cost::Cost;
use crate::dyck::candidate::Candidate;
use crate::dyck::fragment::NodeId;
use crate::id::id;
use crate::limits::{Limit, Meter};
use crate::repr::FragmentId;

/// The best cost of each triple.
pub(super) trait Inside {
    fn cost(&self, triple: Triple) -> Cost;

    /// At least those nodes where `left` can end, in a pair between two nodes.
    fn cuts(&self, left: SymbolId, from: NodeId, to: NodeId) -> impl Iterator<Item = NodeId>;

    /// The least cost of a triple that the beam dropped.
    fn hidden(&self) -> Cost;
}

id!(
    /// A triple that has been asked for, or the goal.
    ListId
);

/// The most back links that there is room for in the vectors kept between two products: 32 MiB.
const MOST_SPARE: usize = 1 << 20;

const GOAL: ListId = ListId(0);
/// No child, or one that has not been looked up.
const NO_LIST: ListId = ListId(u32::MAX);

/// A derivation of a triple, as its top edge and the rank of each child's derivation.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Backlink {
    cost: Cost,
    /// Among the triple's productions, the arcs, the nodes to cut at, or the ways to accept.
    edge: u32,
    /// The sum of the charges of its components.
    balance: u32,
    children: [ListId; 2],
    ranks: [u32; 2],
}

/// The cheapest is the greatest, as the heap wants it.
impl Ord for Backlink {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        // Costs are not negative, so their bits have their order.
        other.cost.0.to_bits().cmp(&self.cost.0.to_bits())
    }
}

impl PartialOrd for Backlink {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Default)]
struct List<'b> {
    /// `None` for the goal.
    triple: Option<Triple>,
    /// A nonterminal's productions. Other symbols have none.
    productions: &'b [Production],
    found: Vec<Backlink>,
    waiting: BinaryHeap<Backlink>,
    /// Whether the last one found has yet to offer its successors.
    owes_successors: bool,
}

impl List<'_> {
    /// Whether it is known if there is a derivation of this rank.
    #[inline]
    fn has_decided(&self, rank: u32) -> bool {
        (rank as usize) < self.found.len() || (!self.owes_successors && self.waiting.is_empty())
    }
}

pub(super) struct BestWords<'b, I> {
    reduct: &'b Reduct<'b>,
    inside: &'b I,
    lists: Vec<List<'b>>,
    ids: FxHashMap<Triple, ListId>,
    /// Each start symbol's triple up to each final node, with that node's cost.
    accepting: Vec<(Triple, Cost)>,
    /// The lists whose next derivation is wanted, the most urgent last.
    wanted: Vec<ListId>,
    spare: &'b mut SpareVectors,
}

impl<'b, I: Inside> BestWords<'b, I> {
    pub(super) fn new(reduct: &'b Reduct, inside: &'b I, spare: &'b mut SpareVectors) -> Self {
        let ends = itertools::iproduct!(&reduct.product.finals, reduct.starts());
        let accepting =
            Vec::from_iter(ends.map(|(&(node, cost), start)| ((start, NodeId(0), node), cost)));
        let costs = accepting
            .iter()
            .map(|&(triple, cost)| inside.cost(triple) + cost);
        let goal = spare.list(costs.enumerate());
        Self {
            reduct,
            inside,
            lists: vec![goal],
            ids: FxHashMap::default(),
            accepting,
            wanted: Vec::new(),
            spare,
        }
    }

    /// The best word of a triple whose cost is finite.
    pub(super) fn best_of(
        &mut self,
        triple: Triple,
        meter: &mut Meter,
    ) -> Result<Candidate, Limit> {
        let id = self.open(triple, meter);
        if self.lists[id.index()].found.is_empty() {
            self.extend(id, meter)?;
        }
        Ok(self.spell_part(id, 0))
    }

    fn open(&mut self, triple @ (symbol, from, to): Triple, meter: &mut Meter) -> ListId {
        if let Some(&id) = self.ids.get(&triple) {
            return id;
        }
        let (reduct, inside) = (self.reduct, self.inside);
        let is_nonterminal = symbol.index() < reduct.nonterminal_count;
        let productions = if is_nonterminal {
            reduct.by_lhs.get(symbol.index())
        } else {
            &[]
        };
        let spare = &mut *self.spare;
        let list = match reduct.symbol(symbol) {
            Symbol::Nonterminal => spare.list(productions.iter().enumerate().filter_map(
                |(edge, production)| {
                    let body = match production.other {
                        Production::EMPTY => (from == to).then_some(Cost::ZERO)?,
                        body => inside.cost((body, from, to)),
                    };
                    body.is_finite().then(|| (edge, production.after(body)))
                },
            )),
            Symbol::Terminal(fragment) => {
                let arcs = &reduct.roles.arcs;
                let edges = reduct
                    .arcs_between(from, to)
                    .filter(|&edge| arcs[edge].fragment == fragment);
                spare.list(edges.map(|edge| (edge, arcs[edge].cost)))
            }
            Symbol::Pair(left, right) => spare.list(inside.cuts(left, from, to).map(|cut| {
                let cost = inside.cost((left, from, cut)) + inside.cost((right, cut, to));
                (cut.index(), cost)
            })),
        };
        meter.spend(4 + list.waiting.len());
        let id = ListId::new(self.lists.len());
        self.lists.push(List {
            triple: Some(triple),
            productions,
            ..list
        });
        self.ids.insert(triple, id);
        id
    }

    /// Finds a list's next derivation, if it has one.
    fn extend(&mut self, id: ListId, meter: &mut Meter) -> Result<(), Limit> {
        self.wanted.push(id);
        while let Some(&id) = self.wanted.last() {
            meter.check()?;
            match self
                .offer_successors(id)
                .and_then(|()| self.take_best(id, meter))
            {
                Ok(()) => _ = self.wanted.pop(),
                Err(child) => self.wanted.push(child),
            }
        }
        Ok(())
    }

    /// Fails with a child whose next derivation must be found first.
    fn offer_successors(&mut self, id: ListId) -> Result<(), ListId> {
        let list = &self.lists[id.index()];
        let Some(&last) = list.found.last().filter(|_| list.owes_successors) else {
            return Ok(());
        };
        let ([left, right], ranks) = (last.children, last.ranks);
        // The left child moves on only while the right one is at its best, so each comes once.
        let moves_left = left != NO_LIST && ranks[1] == 0;
        if moves_left && !self.lists[left.index()].has_decided(ranks[0] + 1) {
            return Err(left);
        }
        if right != NO_LIST && !self.lists[right.index()].has_decided(ranks[1] + 1) {
            return Err(right);
        }
        if moves_left {
            self.offer_successor::<0>(id, last);
        }
        if right != NO_LIST {
            self.offer_successor::<1>(id, last);
        }
        self.lists[id.index()].owes_successors = false;
        Ok(())
    }

    /// Queues the derivation in which one child has the next rank, if the child has that many.
    #[inline(always)]
    fn offer_successor<const SIDE: usize>(&mut self, id: ListId, mut link: Backlink) {
        let found = &self.lists[link.children[SIDE].index()].found;
        let [old, new, ..] = &found[link.ranks[SIDE] as usize..] else {
            return;
        };
        link.ranks[SIDE] += 1;
        link.balance = link
            .balance
            .wrapping_sub(old.balance)
            .wrapping_add(new.balance);
        link.cost = if let Some(other) = self.child(&link, 1 - SIDE) {
            new.cost + other.cost
        } else if let Some(production) = self.production(id, link.edge) {
            production.after(new.cost)
        } else {
            new.cost + self.accepting[link.edge as usize].1
        };
        self.lists[id.index()].waiting.push(link);
    }

    /// Fails with a child whose first derivation must be found first.
    fn take_best(&mut self, id: ListId, meter: &mut Meter) -> Result<(), ListId> {
        let Some(&(mut best)) = self.lists[id.index()].waiting.peek() else {
            return Ok(());
        };
        if best.children[0] == NO_LIST {
            best = self.with_children(id, best, meter)?;
        }
        let list = &mut self.lists[id.index()];
        list.found.push(best);
        list.waiting.pop();
        list.owes_successors = true;
        meter.spend(2);
        Ok(())
    }

    /// Completes the first derivation along an edge. Fails like [`Self::take_best`].
    #[inline(never)]
    fn with_children(
        &mut self,
        id: ListId,
        mut link: Backlink,
        meter: &mut Meter,
    ) -> Result<Backlink, ListId> {
        if let Some(production) = self.production(id, link.edge) {
            link.balance = self.reduct.fragments.components()[production.component as usize].charge;
        }
        for (side, triple) in self
            .children(id, link.edge)
            .into_iter()
            .flatten()
            .enumerate()
        {
            link.children[side] = self.open(triple, meter);
            let first = self.child(&link, side).ok_or(link.children[side])?;
            link.balance = link.balance.wrapping_add(first.balance);
        }
        Ok(link)
    }

    #[inline]
    fn child(&self, derivation: &Backlink, side: usize) -> Option<&Backlink> {
        self.lists
            .get(derivation.children[side].index())?
            .found
            .get(derivation.ranks[side] as usize)
    }

    #[inline]
    fn production(&self, id: ListId, edge: u32) -> Option<Production> {
        self.lists[id.index()]
            .productions
            .get(edge as usize)
            .copied()
    }

    fn children(&self, id: ListId, edge: u32) -> [Option<Triple>; 2] {
        let Some((symbol, from, to)) = self.lists[id.index()].triple else {
            return [Some(self.accepting[edge as usize].0), None];
        };
        if let Symbol::Pair(left, right) = self.reduct.symbol(symbol) {
            return [
                Some((left, from, NodeId(edge))),
                Some((right, NodeId(edge), to)),
            ];
        }
        let body = self.production(id, edge).map(|production| production.other);
        [
            body.filter(|&body| body != Production::EMPTY)
                .map(|body| (body, from, to)),
            None,
        ]
    }

    /// Spells a derivation of a nonterminal.
    fn spell_part(&self, id: ListId, rank: u32) -> Candidate {
        let Reduct {
            fragments, roles, ..
        } = self.reduct;
        let mut word = Candidate::default();
        let mut pending = vec![Piece::Part(id, rank)];
        while let Some(piece) = pending.pop() {
            let (fragment, cost) = match piece {
                Piece::Free(fragment) => (fragment, roles.cost(fragment)),
                Piece::Part(id, rank) => {
                    let derivation = &self.lists[id.index()].found[rank as usize];
                    if let Some(production) = self.production(id, derivation.edge) {
                        self.unfold(production, derivation, &mut pending);
                        continue;
                    }
                    let arc = &roles.arcs[derivation.edge as usize];
                    word.tokens.extend_from_slice(&arc.tokens);
                    (arc.fragment, arc.cost)
                }
            };
            word.brackets.extend(fragments.generator.fragment(fragment));
            word.cost += cost;
        }
        word
    }

    /// Adds the fragments of a production and the parts between them, from the last to the first.
    fn unfold(&self, production: Production, derivation: &Backlink, pending: &mut Vec<Piece>) {
        let mut rest = (derivation.children[0], derivation.ranks[0]);
        let mut peel = || {
            let last = &self.lists[rest.0.index()].found[rest.1 as usize];
            if last.children[1] == NO_LIST {
                return Piece::Part(rest.0, rest.1);
            }
            rest = (last.children[0], last.ranks[0]);
            Piece::Part(last.children[1], last.ranks[1])
        };
        let component = &self.reduct.fragments.components()[production.component as usize];
        for (place, fragment) in component.fragments().enumerate().rev() {
            let is_tied = self.reduct.roles.of(fragment) == Role::Tied;
            pending.push(if is_tied {
                peel()
            } else {
                Piece::Free(fragment)
            });
            pending.extend((place > 0).then(&mut peel));
        }
    }

    fn current(&self) -> &Backlink {
        let found = &self.lists[GOAL.index()].found;
        &found[found.len() - 1]
    }
}

/// What has yet to be spelled.
enum Piece {
    Free(FragmentId),
    /// A derivation of a nonterminal or of a terminal.
    Part(ListId, u32),
}

/// The emptied vectors of earlier lists. Growing new ones for each product would take a tenth of
/// the time.
#[derive(Default)]
pub(super) struct SpareVectors(Vec<[Vec<Backlink>; 2]>);

impl SpareVectors {
    /// A list in which the best derivation along each edge is waiting, from the edges' costs.
    fn list<'b>(&mut self, edges: impl Iterator<Item = (usize, Cost)>) -> List<'b> {
        let first = |(edge, cost)| Backlink {
            cost,
            edge: edge as u32,
            balance: 0,
            children: [NO_LIST; 2],
            ranks: [0; 2],
        };
        let [found, mut waiting] = self.0.pop().unwrap_or_default();
        waiting.extend(edges.filter(|(_, cost)| cost.is_finite()).map(first));
        List {
            found,
            waiting: waiting.into(),
            ..List::default()
        }
    }
}

impl<I> Drop for BestWords<'_, I> {
    fn drop(&mut self) {
        // The first lists are the longest, and their vectors go to the first lists again.
        for mut list in self.lists.drain(..).rev() {
            list.found.clear();
            list.waiting.clear();
            self.spare.0.push([list.found, list.waiting.into_vec()]);
        }
        if self
            .spare
            .0
            .iter()
            .flatten()
            .map(Vec::capacity)
            .sum::<usize>()
            > MOST_SPARE
        {
            self.spare.0 = Vec::new();
        }
    }
}

impl<I: Inside> Words for BestWords<'_, I> {
    fn advance(&mut self, meter: &mut Meter) -> Result<Option<Cost>, Stop> {
        let rank = self.lists[GOAL.index()].found.len();
        self.extend(GOAL, meter)?;
        match self.lists[GOAL.index()].found.get(rank) {
            None if self.hidden().is_finite() => Err(Stop::Beam),
            found => Ok(found.map(|derivation| derivation.cost)),
        }
    }

    fn may_be_consistent(&self) -> bool {
        self.current().balance == 0
    }

    fn spell(&self) -> Candidate {
        let current = self.current();
        let mut word = self.spell_part(current.children[0], current.ranks[0]);
        word.cost += self.accepting[current.edge as usize].1;
        word
    }

    fn hidden(&self) -> Cost {
        self.inside.hidden()
    }
}
