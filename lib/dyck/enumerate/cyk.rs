//! CYK over an n-centred automaton (the CYK slides), with a beam per span (2019 paper, item 6).
//!
//! A span first gets its terminals, and the pairs of shorter spans. Its nonterminals are then
//! settled best first, which closes it under bracketing and under pairs with an empty span. The beam
//! ends that early.
//!
//! A span has few of the symbols, so each step visits only those that it has.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::chart::{Chart, Memory, SpanCosts};
use super::reduct::{Production, Reduct, Symbol, SymbolId, Triple};
use crate::cost::Cost;
use crate::dyck::fragment::NodeId;
use crate::limits::{Limit, Meter};

/// A triple that is the left of some pair.
struct Left {
    /// The places of those pairs.
    pairs: Range<u32>,
    to: NodeId,
    cost: Cost,
}

/// A cost and then a nonterminal, in one number that compares without a branch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer(u128);

impl Offer {
    #[inline]
    fn new(cost: Cost, symbol: SymbolId) -> Self {
        Self(u128::from(cost.0.to_bits()) << 64 | u128::from(symbol.0))
    }

    #[inline]
    fn parts(self) -> (Cost, SymbolId) {
        (
            Cost(f64::from_bits((self.0 >> 64) as u64)),
            SymbolId(self.0 as u32),
        )
    }
}

/// The offers of one span, best first. Those from shorter spans come at once and are sorted.
#[derive(Default)]
struct Agenda {
    /// The best last.
    sorted: Vec<Offer>,
    later: BinaryHeap<Reverse<Offer>>,
}

impl Agenda {
    #[inline]
    fn pop(&mut self) -> Option<Offer> {
        match (self.sorted.last(), self.later.peek()) {
            (Some(early), Some(Reverse(late))) if early < late => self.sorted.pop(),
            (_, None) => self.sorted.pop(),
            _ => self.later.pop().map(|Reverse(offer)| offer),
        }
    }
}

struct Filler<'c> {
    reduct: &'c Reduct<'c>,
    chart: Chart<'c>,
    beam: usize,
    /// The span that is being filled, and its costs.
    from: NodeId,
    to: NodeId,
    costs: SpanCosts,
    /// For each node, the triples that begin there and are not empty.
    lefts: Vec<Vec<Left>>,
    /// For each node, whether each nonterminal and terminal leads from there to the current end,
    /// and if so at what cost.
    has_right: Vec<bool>,
    rights: Vec<Cost>,
    /// Room for the place of a left half and of a pair whose right half follows it.
    matches: Vec<[u32; 2]>,
    /// Whether any triple is empty.
    has_empty: bool,
    /// For each nonterminal, the least cost so far over the current span.
    offers: Vec<Cost>,
    /// Room for the nonterminals that have an offer.
    offered: Vec<SymbolId>,
    agenda: Agenda,
    /// An offer must be below this to get into the current span's beam.
    ceiling: Cost,
    /// The symbols of the current span whose costs have yet to be passed on.
    changed: Vec<SymbolId>,
    look_ups: usize,
}

pub(super) fn fill<'c>(
    reduct: &'c Reduct,
    beam: usize,
    memory: &'c mut Memory,
    meter: &mut Meter,
) -> Result<Chart<'c>, Limit> {
    let nodes = NodeId::all(reduct.product.node_count);
    let mut filler = Filler {
        reduct,
        chart: Chart::new(reduct, memory)?,
        beam,
        from: NodeId(0),
        to: NodeId(0),
        costs: SpanCosts::new(reduct.symbol_count()),
        lefts: nodes.clone().map(|_| Vec::new()).collect(),
        has_right: vec![false; nodes.len() * reduct.first_pair()],
        rights: vec![Cost::INFINITE; nodes.len() * reduct.first_pair()],
        matches: vec![Default::default(); reduct.pairs.len()],
        has_empty: false,
        offers: vec![Cost::INFINITE; reduct.nonterminal_count],
        offered: vec![SymbolId(0); reduct.nonterminal_count + 1],
        agenda: Agenda::default(),
        ceiling: Cost::INFINITE,
        changed: Vec::new(),
        look_ups: 0,
    };
    for to in nodes {
        for from in NodeId::all(to.index() + 1).rev() {
            (filler.from, filler.to) = (from, to);
            filler.concatenate();
            filler.bracket();
            filler.settle();
            filler.store();
            meter.look_up(reduct.symbol_count() + std::mem::take(&mut filler.look_ups));
            meter.check()?;
        }
    }
    Ok(filler.chart)
}

impl Filler<'_> {
    /// Gives the span its terminals, and the pairs of two shorter spans.
    #[inline(never)]
    fn concatenate(&mut self) {
        let reduct = self.reduct;
        for arc in &reduct.roles.arcs[reduct.arcs_between(self.from, self.to)] {
            self.costs.lower(reduct.terminal(arc.fragment), arc.cost);
        }
        let (width, lefts) = (reduct.first_pair(), &self.lefts[self.from.index()]);
        let (costs, rights) = (&mut self.costs, &self.rights);
        let mut join = |matches: &[[u32; 2]]| {
            costs.lower_all(matches.iter().map(|&[left, pair]| {
                let (left, [_, right]) = (&lefts[left as usize], reduct.pairs[pair as usize]);
                let cost = left.cost + rights[left.to.index() * width + right.index()];
                (SymbolId(width as u32 + pair), cost)
            }))
        };
        let (matches, mut count, mut look_ups) = (&mut self.matches[..], 0, 0);
        for (index, left) in (0..).zip(lefts) {
            let has_right = &self.has_right[left.to.index() * width..][..width];
            let pairs = &reduct.pairs[left.pairs.start as usize..left.pairs.end as usize];
            look_ups += pairs.len();
            if count + pairs.len() > matches.len() {
                join(&matches[..std::mem::take(&mut count)]);
            }
            // Most right halves are missing. Writing each pair and counting the others spares a
            // branch that could not be predicted.
            for (pair, [_, right]) in (left.pairs.start..).zip(pairs) {
                matches[count] = [index, pair];
                count += usize::from(has_right[right.index()]);
            }
        }
        join(&matches[..count]);
        self.look_ups += look_ups;
    }

    /// Queues what the terminals and the pairs give, as far as it can matter.
    #[inline(never)]
    fn bracket(&mut self) {
        let (reduct, from, to) = (self.reduct, self.from, self.to);
        self.offers.fill(Cost::INFINITE);
        let (offers, offered, mut count) = (&mut self.offers[..], &mut self.offered[..], 0);
        let mut offer = |body: SymbolId, cost: Cost| {
            for production in reduct.with_body(body) {
                let best = &mut offers[production.other.index()];
                offered[count] = production.other;
                count += usize::from(!best.is_finite());
                *best = production.after(cost).min(*best);
            }
        };
        self.costs.each(&mut offer);
        if from == to {
            offer(Production::EMPTY, Cost::ZERO);
            self.has_empty |= !reduct.with_body(Production::EMPTY).is_empty()
                || !reduct.arcs_between(from, to).is_empty();
        }
        if self.has_empty {
            self.costs.each(|body, _| self.changed.push(body));
        }
        let Agenda { sorted, later } = &mut self.agenda;
        later.clear();
        sorted.clear();
        let possible = offered[..count]
            .iter()
            .filter(|&&symbol| reduct.has_states((symbol, from, to)));
        sorted.extend(possible.map(|&symbol| Offer::new(offers[symbol.index()], symbol)));
        self.ceiling = Cost::INFINITE;
        if sorted.len() > self.beam {
            // One more than the beam holds tells what it hides.
            (self.ceiling, _) = sorted.select_nth_unstable(self.beam).1.parts();
            sorted.truncate(self.beam + 1);
        }
        sorted.sort_unstable_by_key(|&offer| Reverse(offer));
    }

    #[inline(never)]
    fn settle(&mut self) {
        let mut room = self.beam;
        self.pass_on();
        while let Some(offer) = self.agenda.pop() {
            let (cost, symbol) = offer.parts();
            if self.costs.get(symbol).is_finite() {
                continue;
            }
            if room == 0 {
                self.chart.hide(cost);
                return;
            }
            room -= 1;
            self.costs.lower(symbol, cost);
            if self.has_empty {
                self.changed.push(symbol);
                self.pass_on();
            } else {
                self.put_in_brackets(symbol, cost);
            }
        }
    }

    #[inline(always)]
    fn put_in_brackets(&mut self, body: SymbolId, cost: Cost) {
        let (ceiling, offers) = (self.ceiling, &mut self.offers[..]);
        for production in self.reduct.with_body(body) {
            let (lhs, offer) = (production.other, production.after(cost));
            if offer >= ceiling {
                break;
            }
            if offer < offers[lhs.index()] {
                if self.reduct.has_states((lhs, self.from, self.to)) {
                    offers[lhs.index()] = offer;
                    self.agenda.later.push(Reverse(Offer::new(offer, lhs)));
                } else {
                    // No later offer gets this far.
                    offers[lhs.index()] = Cost::ZERO;
                }
            }
        }
    }

    /// Works out what the changed symbols give within their span, beside empty spans too.
    fn pass_on(&mut self) {
        let reduct = self.reduct;
        while let Some(symbol) = self.changed.pop() {
            self.put_in_brackets(symbol, self.costs.get(symbol));
            for pair in reduct.with_left(symbol) {
                self.pair_up(SymbolId::new(reduct.first_pair() + pair), self.to);
            }
            for &pair in reduct.by_right.get(symbol.index()) {
                self.pair_up(pair, self.from);
            }
        }
    }

    fn pair_up(&mut self, pair: SymbolId, cut: NodeId) {
        let Symbol::Pair(left, right) = self.reduct.symbol(pair) else {
            return;
        };
        let cost = self.cost((left, self.from, cut)) + self.cost((right, cut, self.to));
        self.look_ups += 1;
        if cost < self.costs.get(pair) {
            self.costs.lower(pair, cost);
            self.changed.push(pair);
        }
    }

    fn cost(&self, triple @ (symbol, from, to): Triple) -> Cost {
        match (from, to) == (self.from, self.to) {
            true => self.costs.get(symbol),
            false => self.chart.get(triple),
        }
    }

    /// Keeps the span's costs for the longer spans and for the back links.
    #[inline(never)]
    fn store(&mut self) {
        let (reduct, from, to) = (self.reduct, self.from, self.to);
        let width = reduct.first_pair();
        let rights = &mut self.rights[from.index() * width..][..width];
        let has_right = &mut self.has_right[from.index() * width..][..width];
        has_right.fill(false);
        let lefts = &mut self.lefts[from.index()];
        self.chart.push(&mut self.costs, |symbol, cost| {
            if symbol.index() < width {
                (has_right[symbol.index()], rights[symbol.index()]) = (true, cost);
            }
            let pairs = reduct.with_left(symbol);
            let pairs = pairs.start as u32..pairs.end as u32;
            if from < to && !pairs.is_empty() {
                lefts.push(Left { pairs, to, cost });
            }
        });
    }
}
