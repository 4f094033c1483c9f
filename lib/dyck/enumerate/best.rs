//! Lazy k-best (Huang and Chiang 2005, algorithm 3) over the triples of a reduct grammar, whose best
//! costs are known. Back links are worked out only for the triples that some word needs.
//!
//! Cycles do no harm: a triple's next derivation waits only for the successors of parts of its last
//! one, and those parts came earlier.

use rustc_hash::FxHashMap;

use super::binarised::{EMPTY, SymbolId};
use super::driver::{Stop, Words};
use super::list::{Found, List, ListId, NO_PART, Part, SpareLists, Strand, StrandId, Waiting};
use super::reduct::{Production, Reduct, Symbol, Triple, step_up};
use crate::cost::Cost;
use crate::dyck::candidate::Candidate;
use crate::dyck::fragment::NodeId;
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

const GOAL: ListId = ListId(0);

/// The list whose next derivation must be found first.
struct Blocked(ListId);

pub(super) struct BestWords<'b, I> {
    reduct: &'b Reduct<'b>,
    inside: &'b I,
    lists: Vec<List>,
    strands: Vec<Strand>,
    ids: FxHashMap<Triple, ListId>,
    /// Each start symbol's triple up to each final node, with that node's cost.
    accepting: Vec<(Triple, Cost)>,
    /// The lists that are blocked, each by the one after it.
    blocked: Vec<ListId>,
    spare: &'b mut SpareLists,
}

impl<'b, I: Inside> BestWords<'b, I> {
    pub(super) fn new(reduct: &'b Reduct, inside: &'b I, spare: &'b mut SpareLists) -> Self {
        let ends = itertools::iproduct!(&reduct.product.finals, reduct.starts());
        let (mut accepting, mut costs) = (Vec::new(), Vec::new());
        for (&(node, cost), start) in ends {
            let triple = (start, NodeId(0), node);
            accepting.push((triple, cost));
            costs.push(inside.cost(triple) + cost);
        }
        let mut words = Self {
            reduct,
            inside,
            lists: Vec::new(),
            strands: Vec::new(),
            ids: FxHashMap::default(),
            accepting,
            blocked: Vec::new(),
            spare,
        };
        words.add_list(None, costs.into_iter().enumerate());
        words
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
        Ok(self.spell_part((id, 0)))
    }

    fn open(&mut self, triple @ (symbol, from, to): Triple, meter: &mut Meter) -> ListId {
        if let Some(&id) = self.ids.get(&triple) {
            return id;
        }
        let (reduct, inside) = (self.reduct, self.inside);
        let id = match reduct.symbol(symbol) {
            Symbol::Nonterminal => {
                let productions = reduct.by_lhs.get(symbol.index()).iter().enumerate();
                let edges = productions.filter_map(|(edge, production)| {
                    let body = match production.body {
                        EMPTY => (from == to).then_some(Cost::ZERO)?,
                        body => inside.cost((body, from, to)),
                    };
                    body.is_finite()
                        .then(|| (edge, step_up(body + production.cost)))
                });
                self.add_list(Some(triple), edges)
            }
            Symbol::Terminal(fragment) => {
                let arcs = &reduct.roles.arcs;
                let edges = reduct
                    .arcs_between(from, to)
                    .filter(|&edge| arcs[edge].fragment == fragment);
                self.add_list(Some(triple), edges.map(|edge| (edge, arcs[edge].cost)))
            }
            Symbol::Pair(left, right) => {
                let edges = inside.cuts(left, from, to).map(|cut| {
                    let cost = inside.cost((left, from, cut)) + inside.cost((right, cut, to));
                    (cut.index(), cost)
                });
                self.add_list(Some(triple), edges)
            }
        };
        meter.spend(4 + self.lists[id.index()].waiting.len());
        self.ids.insert(triple, id);
        id
    }

    /// Adds a list in which the best derivation along each edge is waiting, from the edges' costs.
    fn add_list(
        &mut self,
        triple: Option<Triple>,
        edges: impl Iterator<Item = (usize, Cost)>,
    ) -> ListId {
        let spare = self.spare.take();
        let mut waiting = spare.waiting.into_vec();
        for (edge, cost) in edges.filter(|(_, cost)| cost.is_finite()) {
            waiting.push(Waiting::new(cost, 0, StrandId::new(self.strands.len())));
            self.strands.push(Strand {
                edge: edge as u32,
                left: NO_PART,
                last: NO_PART,
                cost: Cost::ZERO,
                balance: 0,
            });
        }
        self.lists.push(List {
            triple,
            is_nonterminal: triple
                .is_some_and(|(symbol, ..)| symbol.index() < self.reduct.nonterminal_count),
            waiting: waiting.into(),
            ..spare
        });
        ListId::new(self.lists.len() - 1)
    }

    /// Finds a list's next derivation, if it has one.
    fn extend(&mut self, mut id: ListId, meter: &mut Meter) -> Result<(), Limit> {
        loop {
            meter.check()?;
            id = match self.try_to_extend(id, meter) {
                Ok(()) => match self.blocked.pop() {
                    Some(parent) => parent,
                    None => return Ok(()),
                },
                Err(Blocked(child)) => {
                    self.blocked.push(id);
                    child
                }
            };
        }
    }

    #[inline(always)]
    fn try_to_extend(&mut self, id: ListId, meter: &mut Meter) -> Result<(), Blocked> {
        if let Some(owing) = self.lists[id.index()].owing {
            let next = self.move_on(id, owing)?;
            let list = &mut self.lists[id.index()];
            match next {
                Some(next) if list.waiting.is_empty() => {
                    list.found
                        .push(next.found(self.strands[owing.index()].last.1));
                    meter.spend(2);
                    return Ok(());
                }
                Some(next) => list.waiting.push(next),
                None => {}
            }
            list.owing = None;
        }
        self.take_best(id, meter)
    }

    /// Gives a strand's next derivation, if it has one, and branches off if its left half can move on.
    #[inline(always)]
    fn move_on(&mut self, id: ListId, owing: StrandId) -> Result<Option<Waiting>, Blocked> {
        let Strand { left, last, .. } = self.strands[owing.index()];
        // The left half moves on only while the right one is at its best, so each comes once.
        let next_left = match last.1 == 0 && left != NO_PART {
            true => self.after(left)?,
            false => None,
        };
        let next = self.after(last)?;
        if let Some(next_left) = next_left {
            self.branch_off(id, owing, next_left);
        }
        let Some((cost, balance)) = next else {
            return Ok(None);
        };
        let strand = &mut self.strands[owing.index()];
        strand.last.1 += 1;
        let cost = match self.lists[id.index()].is_nonterminal {
            true => step_up(strand.cost + cost),
            false => strand.cost + cost,
        };
        let balance = strand.balance.wrapping_add(balance);
        Ok(Some(Waiting::new(cost, balance, owing)))
    }

    #[inline(always)]
    fn take_best(&mut self, id: ListId, meter: &mut Meter) -> Result<(), Blocked> {
        let Some(&best) = self.lists[id.index()].waiting.peek() else {
            return Ok(());
        };
        let strand = best.strand();
        let mut found = best.found(self.strands[strand.index()].last.1);
        if self.strands[strand.index()].last == NO_PART {
            found.balance = self.find_children(id, strand, meter)?;
        }
        let has_children = self.strands[strand.index()].last != NO_PART;
        let list = &mut self.lists[id.index()];
        list.found.push(found);
        list.waiting.pop();
        list.owing = has_children.then_some(strand);
        meter.spend(2);
        Ok(())
    }

    /// The cost and the balance of a list's next derivation after this one, if it has another.
    #[inline(always)]
    fn after(&self, (id, rank): Part) -> Result<Option<(Cost, u32)>, Blocked> {
        let list = &self.lists[id.index()];
        match list.found.get(rank as usize + 1) {
            None if list.owing.is_some() || !list.waiting.is_empty() => Err(Blocked(id)),
            next => Ok(next.map(|next| (next.cost, next.balance))),
        }
    }

    /// Begins the strand that is like a pair's `old` one, but with the next left half.
    #[inline(never)]
    fn branch_off(&mut self, id: ListId, old: StrandId, (cost, balance): (Cost, u32)) {
        let mut strand = Strand {
            cost,
            balance,
            ..self.strands[old.index()]
        };
        strand.left.1 += 1;
        let right = self.found(strand.last);
        let new = StrandId::new(self.strands.len());
        let first = Waiting::new(cost + right.cost, balance.wrapping_add(right.balance), new);
        self.lists[id.index()].waiting.push(first);
        self.strands.push(strand);
    }

    /// Completes the first strand along an edge, and gives the balance of its first derivation.
    #[inline(never)]
    fn find_children(
        &mut self,
        id: ListId,
        first: StrandId,
        meter: &mut Meter,
    ) -> Result<u32, Blocked> {
        let mut strand = self.strands[first.index()];
        let last = match self.lists[id.index()].triple {
            None => {
                let (start, cost) = self.accepting[strand.edge as usize];
                strand.cost = cost;
                start
            }
            Some((symbol, from, to)) => match self.reduct.symbol(symbol) {
                Symbol::Terminal(_) => return Ok(0),
                Symbol::Nonterminal => {
                    let production = self.reduct.by_lhs.get(symbol.index())[strand.edge as usize];
                    strand.cost = production.cost;
                    strand.balance = self.reduct.component(production).charge;
                    if production.body == EMPTY {
                        return Ok(strand.balance);
                    }
                    (production.body, from, to)
                }
                Symbol::Pair(left, right) => {
                    let cut = NodeId(strand.edge);
                    strand.left = self.best_part((left, from, cut), meter)?;
                    let left = self.found(strand.left);
                    (strand.cost, strand.balance) = (left.cost, left.balance);
                    (right, cut, to)
                }
            },
        };
        strand.last = self.best_part(last, meter)?;
        self.strands[first.index()] = strand;
        Ok(strand.balance.wrapping_add(self.found(strand.last).balance))
    }

    fn best_part(&mut self, triple: Triple, meter: &mut Meter) -> Result<Part, Blocked> {
        let id = self.open(triple, meter);
        match self.lists[id.index()].found.is_empty() {
            true => Err(Blocked(id)),
            false => Ok((id, 0)),
        }
    }

    #[inline]
    fn found(&self, (id, rank): Part) -> Found {
        self.lists[id.index()].found[rank as usize]
    }

    /// A derivation's edge, its left half and its last child.
    fn parts_of(&self, part: Part) -> (usize, Part, Part) {
        let found = self.found(part);
        let strand = &self.strands[found.strand.index()];
        let last = (strand.last.0, found.rank);
        (strand.edge as usize, strand.left, last)
    }

    /// Spells a derivation of a nonterminal.
    fn spell_part(&self, part: Part) -> Candidate {
        let (fragments, roles) = (self.reduct.fragments, &self.reduct.roles);
        let mut word = Candidate::default();
        let mut pending = vec![Piece::Part(part)];
        while let Some(piece) = pending.pop() {
            let (fragment, cost) = match piece {
                Piece::Free(fragment) => (fragment, roles.cost(fragment)),
                Piece::Part(part) => {
                    let (edge, _, body) = self.parts_of(part);
                    let list = &self.lists[part.0.index()];
                    if let Some((lhs, ..)) = list.triple.filter(|_| list.is_nonterminal) {
                        let production = self.reduct.by_lhs.get(lhs.index())[edge];
                        self.unfold(production, body, &mut pending);
                        continue;
                    }
                    let arc = &roles.arcs[edge];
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
    fn unfold(&self, production: Production, mut rest: Part, pending: &mut Vec<Piece>) {
        let mut peel = || match self.parts_of(rest) {
            (_, NO_PART, _) => Piece::Part(rest),
            (_, left, right) => {
                rest = left;
                Piece::Part(right)
            }
        };
        let fragments = self.reduct.component(production).fragments();
        for (place, fragment) in fragments.enumerate().rev() {
            pending.push(if self.reduct.roles.is_tied(fragment) {
                peel()
            } else {
                Piece::Free(fragment)
            });
            pending.extend((place > 0).then(&mut peel));
        }
    }

    fn current(&self) -> Part {
        (GOAL, self.lists[GOAL.index()].found.len() as u32 - 1)
    }
}

/// What has yet to be spelled.
enum Piece {
    Free(FragmentId),
    /// A derivation of a nonterminal or of a terminal.
    Part(Part),
}

impl<I> Drop for BestWords<'_, I> {
    fn drop(&mut self) {
        self.spare.take_back(std::mem::take(&mut self.lists));
    }
}

impl<I: Inside> Words for BestWords<'_, I> {
    fn advance(&mut self, meter: &mut Meter) -> Result<Option<Cost>, Stop> {
        let rank = self.lists[GOAL.index()].found.len();
        self.extend(GOAL, meter)?;
        let found = self.lists[GOAL.index()].found.get(rank);
        Ok(found.map(|derivation| derivation.cost))
    }

    fn may_be_consistent(&self) -> bool {
        self.found(self.current()).balance == 0
    }

    fn spell(&mut self) -> Candidate {
        let (edge, _, start) = self.parts_of(self.current());
        let mut word = self.spell_part(start);
        word.cost += self.accepting[edge].1;
        word
    }

    fn hidden(&self) -> Cost {
        self.inside.hidden()
    }
}
