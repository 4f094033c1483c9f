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
use super::reduct::{Item, Production, Reduct, Symbol, SymbolId};
use crate::cost::Cost;
use crate::dyck::fragment::NodeId;
use crate::limits::{Limit, Meter};

/// The units of work for an item that is kept in all three tables.
const UNITS_PER_ITEM: usize = 3;

/// For a symbol and one end, the other end and the cost of each item.
type Neighbours = FxHashMap<(SymbolId, NodeId), Vec<(NodeId, Cost)>>;

/// The items that have been drawn.
#[derive(Default)]
pub(super) struct Items {
    costs: FxHashMap<Item, Cost>,
    by_start: Neighbours,
    by_end: Neighbours,
    hidden: Cost,
}

#[derive(Default)]
struct Agenda {
    queue: BinaryHeap<Reverse<(Cost, Item)>>,
    offers: FxHashMap<Item, Cost>,
}

impl Agenda {
    fn offer(&mut self, item: Item, cost: Cost, meter: &mut Meter) {
        let best = self.offers.entry(item).or_insert(Cost::INFINITE);
        meter.look_up(4);
        if cost < *best {
            *best = cost;
            self.queue.push(Reverse((cost, item)));
            meter.spend(1);
        }
    }

    fn bracket(&mut self, reduct: &Reduct, (body, from, to): Item, cost: Cost, meter: &mut Meter) {
        for production in reduct
            .with_body(body)
            .iter()
            .filter(|production| reduct.has_states((production.other, from, to)))
        {
            self.offer((production.other, from, to), production.after(cost), meter);
        }
    }
}

impl Items {
    pub(super) fn find(reduct: &Reduct, beam: usize, meter: &mut Meter) -> Result<Self, Limit> {
        let product = reduct.product;
        let (mut items, mut agenda) = (
            Self {
                hidden: Cost::INFINITE,
                ..Self::default()
            },
            Agenda::default(),
        );
        for arc in &reduct.split.arcs {
            agenda.offer(
                (reduct.terminal(arc.fragment), arc.from, arc.to),
                arc.cost,
                meter,
            );
        }
        for node in NodeId::all(product.node_count) {
            agenda.bracket(reduct, (Production::EMPTY, node, node), Cost::ZERO, meter);
            meter.check()?;
        }
        let mut counts = FxHashMap::<_, usize>::default();
        while let Some(Reverse((cost, item @ (symbol, from, to)))) = agenda.queue.pop() {
            meter.check()?;
            if cost > agenda.offers[&item] {
                continue;
            }
            if let Symbol::Nonterminal = reduct.symbol(symbol) {
                let count = counts
                    .entry((product.position(from), product.position(to)))
                    .or_default();
                if *count == beam {
                    items.hidden = cost.min(items.hidden);
                    continue;
                }
                *count += 1;
            }
            meter.spend(UNITS_PER_ITEM);
            items.costs.insert(item, cost);
            items
                .by_start
                .entry((symbol, from))
                .or_default()
                .push((to, cost));
            items
                .by_end
                .entry((symbol, to))
                .or_default()
                .push((from, cost));
            agenda.bracket(reduct, item, cost, meter);
            items.concatenate(reduct, item, cost, &mut agenda, meter);
        }
        Ok(items)
    }

    fn concatenate(
        &self,
        reduct: &Reduct,
        (symbol, from, to): Item,
        cost: Cost,
        agenda: &mut Agenda,
        meter: &mut Meter,
    ) {
        let first_pair = reduct.first_pair();
        let (as_left, as_right) = (
            reduct.with_left(symbol),
            reduct.by_right.get(symbol.index()),
        );
        meter.look_up(as_left.len() + as_right.len());
        for pair in as_left {
            for &(end, right) in self
                .by_start
                .get(&(reduct.pairs[pair][1], to))
                .into_iter()
                .flatten()
            {
                agenda.offer(
                    (SymbolId::new(first_pair + pair), from, end),
                    cost + right,
                    meter,
                );
            }
        }
        for &pair in as_right {
            for &(start, left) in self
                .by_end
                .get(&(reduct.pairs[pair.index() - first_pair][0], from))
                .into_iter()
                .flatten()
            {
                agenda.offer((pair, start, to), left + cost, meter);
            }
        }
    }
}

impl Inside for Items {
    fn cost(&self, item: Item) -> Cost {
        self.costs.get(&item).copied().unwrap_or(Cost::INFINITE)
    }

    fn cuts(&self, left: SymbolId, from: NodeId, _: NodeId) -> impl Iterator<Item = NodeId> {
        self.by_start
            .get(&(left, from))
            .into_iter()
            .flatten()
            .map(|&(cut, _)| cut)
    }

    fn hidden(&self) -> Cost {
        self.hidden
    }
}
