//! Hulden's agenda with weights (2019 paper, algorithm 3), and its beam (item 6). It works on any
//! automaton.
//!
//! Dyck words between two states are drawn best first. Each is put between matching brackets, and
//! concatenated with the neighbours that were drawn before it. Only the first word between two
//! states is combined like that. The others are left to the back links, as in the CYK slides, so
//! that the agenda ends and each word comes once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::best::Inside;
use super::binarised::{EMPTY, SymbolId};
use super::reduct::{Reduct, Symbol, Triple};
use crate::cost::Cost;
use crate::dyck::fragment::NodeId;
use crate::limits::{Limit, Meter};

/// The units of work for a triple that is kept in all three tables.
const UNITS_PER_TRIPLE: usize = 3;

/// The units of work for a list of neighbours, with its place in a table.
const UNITS_PER_LIST: usize = 4;

/// For a symbol and one end, the other end and the cost of each triple.
#[derive(Default)]
struct Neighbours(FxHashMap<(SymbolId, NodeId), Vec<(NodeId, Cost)>>);

impl Neighbours {
    fn add(&mut self, symbol: SymbolId, end: NodeId, other: (NodeId, Cost), meter: &mut Meter) {
        let list = self.0.entry((symbol, end)).or_default();
        meter.spend(if list.is_empty() { UNITS_PER_LIST } else { 0 });
        list.push(other);
    }

    fn get(&self, symbol: SymbolId, end: NodeId) -> &[(NodeId, Cost)] {
        self.0.get(&(symbol, end)).map_or(&[], Vec::as_slice)
    }
}

/// The triples that have been drawn.
#[derive(Default)]
pub(super) struct Drawn {
    costs: FxHashMap<Triple, Cost>,
    by_start: Neighbours,
    by_end: Neighbours,
    hidden: Cost,
}

#[derive(Default)]
struct Agenda {
    queue: BinaryHeap<Reverse<(Cost, Triple)>>,
    offers: FxHashMap<Triple, Cost>,
}

impl Agenda {
    fn offer(&mut self, triple: Triple, cost: Cost, meter: &mut Meter) {
        let best = self.offers.entry(triple).or_insert(Cost::INFINITE);
        meter.look_up(4);
        if cost < *best {
            *best = cost;
            self.queue.push(Reverse((cost, triple)));
            meter.spend(1);
        }
    }

    fn bracket(
        &mut self,
        reduct: &Reduct,
        (body, from, to): Triple,
        cost: Cost,
        meter: &mut Meter,
    ) {
        let states = reduct.states.between(from, to);
        for production in reduct
            .with_body(body)
            .iter()
            .filter(|production| states.admits(production.lhs))
        {
            self.offer((production.lhs, from, to), production.after(cost), meter);
        }
    }
}

impl Drawn {
    pub(super) fn find(reduct: &Reduct, beam: usize, meter: &mut Meter) -> Result<Self, Limit> {
        let product = reduct.product;
        let mut triples = Self {
            hidden: Cost::INFINITE,
            ..Self::default()
        };
        let mut agenda = Agenda::default();
        for arc in &reduct.roles.arcs {
            let terminal = reduct.terminal(arc.fragment);
            agenda.offer((terminal, arc.from, arc.to), arc.cost, meter);
        }
        for node in NodeId::all(product.node_count) {
            agenda.bracket(reduct, (EMPTY, node, node), Cost::ZERO, meter);
            meter.check()?;
        }
        let mut counts = FxHashMap::<_, usize>::default();
        while let Some(Reverse((cost, triple @ (symbol, from, to)))) = agenda.queue.pop() {
            meter.check()?;
            if cost > agenda.offers[&triple] {
                continue;
            }
            if let Symbol::Nonterminal = reduct.symbol(symbol) {
                let count = counts
                    .entry((product.position(from), product.position(to)))
                    .or_default();
                if *count == beam {
                    triples.hidden = cost.min(triples.hidden);
                    continue;
                }
                *count += 1;
            }
            meter.spend(UNITS_PER_TRIPLE);
            triples.costs.insert(triple, cost);
            triples.by_start.add(symbol, from, (to, cost), meter);
            triples.by_end.add(symbol, to, (from, cost), meter);
            agenda.bracket(reduct, triple, cost, meter);
            triples.concatenate(reduct, triple, cost, &mut agenda, meter);
        }
        Ok(triples)
    }

    fn concatenate(
        &self,
        reduct: &Reduct,
        (symbol, from, to): Triple,
        cost: Cost,
        agenda: &mut Agenda,
        meter: &mut Meter,
    ) {
        let first_pair = reduct.first_pair();
        let as_left = reduct.with_left(symbol);
        let as_right = reduct.with_right(symbol);
        meter.look_up(as_left.len() + as_right.len());
        for index in as_left {
            let pair = SymbolId::new(first_pair + index);
            for &(end, right) in self.by_start.get(reduct.pairs[index][1], to) {
                agenda.offer((pair, from, end), cost + right, meter);
            }
        }
        for &pair in as_right {
            let [left, _] = reduct.pairs[pair.index() - first_pair];
            for &(start, left) in self.by_end.get(left, from) {
                agenda.offer((pair, start, to), left + cost, meter);
            }
        }
    }
}

impl Inside for Drawn {
    fn cost(&self, triple: Triple) -> Cost {
        self.costs.get(&triple).copied().unwrap_or(Cost::INFINITE)
    }

    fn cuts(&self, left: SymbolId, from: NodeId, _: NodeId) -> impl Iterator<Item = NodeId> {
        self.by_start.get(left, from).iter().map(|&(cut, _)| cut)
    }

    fn hidden(&self) -> Cost {
        self.hidden
    }
}
