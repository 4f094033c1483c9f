//! Closes one span of the CYK chart under bracketing and under pairs with an empty span, as far as
//! its beam goes (2019 paper, item 6).
//!
//! The beam holds the best nonterminals by cost and then by id, so settling them best first finds
//! it. It is faster to settle them a [bucket](Buckets) at a time. One may then be settled again at
//! a lower cost, but a production costs more than its body, so the costs are final once their
//! bucket is done. Only the bucket in which the beam fills up has to be ranked.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::best::Inside;
use super::binarised::SymbolId;
use super::buckets::{BUCKETS, Buckets};
use super::cell_costs::CellCosts;
use super::chart::Chart;
use super::offers::Offers;
use super::reduct::{Reduct, Triple};
use crate::cost::Cost;
use crate::dyck::fragment::NodeId;
use crate::sift::sift;

/// A cost and then a nonterminal, in one number that compares without a branch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank(u128);

impl Rank {
    #[inline]
    fn new(symbol: SymbolId, cost: Cost) -> Self {
        Self(u128::from(cost.0.to_bits()) << 64 | u128::from(symbol.0))
    }

    #[inline]
    fn parts(self) -> (SymbolId, Cost) {
        let cost = Cost(f64::from_bits((self.0 >> 64) as u64));
        (SymbolId(self.0 as u32), cost)
    }
}

/// A span that is being closed. The chart has all spans within it.
pub(super) struct OpenSpan<'s, 'c> {
    pub(super) from: NodeId,
    pub(super) to: NodeId,
    /// Its terminals and the pairs of shorter spans, and in the end all its symbols.
    pub(super) entries: &'s mut Vec<(SymbolId, Cost)>,
    /// Room for its costs, which is left empty.
    pub(super) costs: &'s mut CellCosts,
    pub(super) chart: &'s mut Chart<'c>,
}

pub(super) struct Closure<'c> {
    reduct: &'c Reduct<'c>,
    beam: usize,
    has_empty: bool,
    offers: CellCosts,
    buckets: Buckets,
    /// How far the costs lay apart in the latest beam that was full. It only affects the speed.
    spread: Cost,
    /// Room for the nonterminals that have been settled in buckets.
    settled: Vec<Rank>,
}

impl<'c> Closure<'c> {
    pub(super) fn new(reduct: &'c Reduct, beam: usize) -> Self {
        Self {
            reduct,
            beam,
            has_empty: reduct.has_empty(),
            offers: CellCosts::new(reduct.nonterminal_count),
            buckets: Buckets::default(),
            spread: Cost::INFINITE,
            settled: vec![Rank(0); reduct.nonterminal_count + 1],
        }
    }

    /// Gives the number of pairs with an empty span that it has tried.
    pub(super) fn close(&mut self, mut span: OpenSpan) -> usize {
        // Such pairs must not be made of nonterminals that the beam drops later.
        if !self.has_empty && self.settle_by_buckets(&mut span) {
            return 0;
        }
        self.settle_best_first(&mut span)
    }

    /// Gives up, with the span unchanged, if nonterminals are settled again too often. That could
    /// take quadratic time.
    #[inline(never)]
    fn settle_by_buckets(&mut self, span: &mut OpenSpan) -> bool {
        let (reduct, buckets) = (self.reduct, &mut self.buckets);
        let ends = (span.from, span.to);
        let mut offers = Offers::new(reduct, ends, span.entries, self.beam, &mut self.offers);
        let costs = offers.first().map(|(_, cost)| cost);
        let least = costs.fold(Cost::INFINITE, Cost::min);
        buckets.reset(least, self.spread);
        offers
            .first()
            .for_each(|(symbol, cost)| buckets.push(symbol, cost));
        let (mut count, mut tried) = (0, 0);
        let most_tried = 2 * reduct.by_body.elements().len();
        for bucket in 0..BUCKETS {
            let mut place = 0;
            while let Some(&(body, cost)) = buckets.get(bucket).get(place) {
                place += 1;
                if cost == offers.best(body) {
                    let bracketings = reduct.by_body.get(body.index());
                    offers.bracket(bracketings, cost, |lhs, offer| buckets.push(lhs, offer));
                    tried += bracketings.len();
                }
                if tried > most_tried {
                    offers.withdraw(buckets.symbols());
                    return false;
                }
            }
            let offered = buckets.get(bucket).iter();
            let finals = offered
                .map(|&(symbol, cost)| (Rank::new(symbol, cost), cost == offers.best(symbol)));
            let finals = sift(&mut self.settled[count..], finals);
            let room = self.beam - count;
            count += finals.len().min(room);
            if finals.len() > room {
                let (_, hidden) = finals.select_nth_unstable(room).1.parts();
                span.chart.hide(hidden);
                self.spread = hidden - least;
                break;
            }
        }
        offers.withdraw(buckets.symbols());
        span.entries
            .extend(self.settled[..count].iter().map(|rank| rank.parts()));
        true
    }

    /// Gives the number of pairs with an empty span that it has tried.
    fn settle_best_first(&mut self, span: &mut OpenSpan) -> usize {
        let reduct = self.reduct;
        let ends = (span.from, span.to);
        let mut offers = Offers::new(reduct, ends, span.entries, self.beam, &mut self.offers);
        let rank = |(symbol, cost)| Reverse(Rank::new(symbol, cost));
        let mut agenda = BinaryHeap::from_iter(offers.first().map(rank));
        let mut changed = Vec::from_iter(span.entries.iter().map(|&(symbol, _)| symbol).sorted());
        span.costs.lower(span.entries.drain(..));
        let (mut room, mut look_ups) = (self.beam, 0);
        loop {
            while let Some(body) = changed.pop() {
                let queue = |lhs, offer| agenda.push(rank((lhs, offer)));
                offers.bracket(reduct.with_body(body), span.costs.get(body), queue);
                if self.has_empty {
                    look_ups += span.pair_with_empty(body, reduct, &mut changed);
                }
            }
            let mut best = std::iter::from_fn(|| agenda.pop()).map(|Reverse(rank)| rank.parts());
            let Some((symbol, cost)) = best.find(|&(symbol, cost)| cost == offers.best(symbol))
            else {
                break;
            };
            if room == 0 {
                span.chart.hide(cost);
                break;
            }
            room -= 1;
            span.costs.lower([(symbol, cost)]);
            changed.push(symbol);
        }
        offers.withdraw(SymbolId::all(reduct.nonterminal_count));
        span.costs.drain_into(span.entries);
        look_ups
    }
}

impl OpenSpan<'_, '_> {
    /// Pairs a symbol with the empty spans at both ends. Gives the number of pairs that it has tried.
    fn pair_with_empty(
        &mut self,
        half: SymbolId,
        reduct: &Reduct,
        changed: &mut Vec<SymbolId>,
    ) -> usize {
        let (from, to) = (self.from, self.to);
        let (as_left, as_right) = (reduct.with_left(half), reduct.with_right(half));
        let count = as_left.len() + as_right.len();
        let as_left = as_left.map(|place| (SymbolId::new(reduct.first_pair() + place), to));
        for (pair, cut) in as_left.chain(as_right.iter().map(|&pair| (pair, from))) {
            let [left, right] = reduct.pairs[pair.index() - reduct.first_pair()];
            let cost = self.cost((left, from, cut)) + self.cost((right, cut, to));
            if cost < self.costs.get(pair) {
                self.costs.lower([(pair, cost)]);
                changed.push(pair);
            }
        }
        count
    }

    fn cost(&self, triple @ (symbol, from, to): Triple) -> Cost {
        match (from, to) == (self.from, self.to) {
            true => self.costs.get(symbol),
            false => self.chart.cost(triple),
        }
    }
}
