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

struct Agenda<'a> {
    reduct: &'a Reduct<'a>,
    meter: &'a mut Meter,
    queue: BinaryHeap<Reverse<(Cost, Triple)>>,
    offers: FxHashMap<Triple, Cost>,
}

impl Agenda<'_> {
    fn offer(&mut self, triple: Triple, cost: Cost) {
        let best = self.offers.entry(triple).or_insert(Cost::INFINITE);
        self.meter.look_up(4);
        if cost < *best {
            *best = cost;
            self.queue.push(Reverse((cost, triple)));
            self.meter.spend(1);
        }
    }

    fn bracket(&mut self, (body, from, to): Triple, cost: Cost) {
        let states = self.reduct.states.between(from, to);
        for production in self.reduct.with_body(body) {
            if states.admits(production.lhs) {
                self.offer((production.lhs, from, to), production.after(cost));
            }
        }
    }

    fn concatenate(&mut self, (symbol, from, to): Triple, cost: Cost, drawn: &Drawn) {
        let reduct = self.reduct;
        let (as_left, as_right) = (reduct.with_left(symbol), reduct.with_right(symbol));
        self.meter.look_up(as_left.len() + as_right.len());
        for index in as_left {
            let pair = SymbolId::new(reduct.first_pair() + index);
            for &(end, right) in drawn.by_start.get(reduct.pairs[index][1], to) {
                self.offer((pair, from, end), cost + right);
            }
        }
        for &pair in as_right {
            let [left, _] = reduct.pairs[pair.index() - reduct.first_pair()];
            for &(start, left) in drawn.by_end.get(left, from) {
                self.offer((pair, start, to), left + cost);
            }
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
        let mut agenda = Agenda {
            reduct,
            meter,
            queue: BinaryHeap::new(),
            offers: FxHashMap::default(),
        };
        for arc in &reduct.roles.arcs {
            agenda.offer((reduct.terminal(arc.fragment), arc.from, arc.to), arc.cost);
        }
        for node in NodeId::all(product.node_count) {
            agenda.bracket((EMPTY, node, node), Cost::ZERO);
            agenda.meter.check()?;
        }
        let mut counts = FxHashMap::<_, usize>::default();
        while let Some(Reverse((cost, triple @ (symbol, from, to)))) = agenda.queue.pop() {
            let meter = &mut *agenda.meter;
            meter.check()?;
            if cost > agenda.offers[&triple] {
                continue;
            }
            if let Symbol::Nonterminal = reduct.symbol(symbol) {
                let span = (product.position(from), product.position(to));
                let count = counts.entry(span).or_default();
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
            agenda.bracket(triple, cost);
            agenda.concatenate(triple, cost, &triples);
        }
        Ok(triples)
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
