//! CYK over an n-centred automaton (the CYK slides), with a beam per span (2019 paper, item 6).
//!
//! A span first gets its terminals, and the pairs of shorter spans. Its nonterminals are then
//! settled best first, which closes it under bracketing and under pairs with an empty span. The beam
//! ends that early.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::best::Inside;
use super::reduct::{Production, Reduct, Symbol, SymbolId, Triple, step_up};
use crate::cost::Cost;
use crate::dyck::fragment::NodeId;
use crate::limits::{LARGEST_CHART, Limit, Meter};

pub(super) struct Chart<'c> {
    reduct: &'c Reduct<'c>,
    /// A cost for each symbol of each span, with the spans by their ends.
    costs: &'c mut [Cost],
    hidden: Cost,
}

/// A triple that is the left of some pair.
struct Left {
    symbol: SymbolId,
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

/// What filling needs besides the chart.
struct Filler<'f, 'c> {
    chart: &'f mut Chart<'c>,
    beam: usize,
    /// For each node, the triples that begin there and are not empty.
    lefts: Vec<Vec<Left>>,
    /// Whether any triple is empty.
    has_empty: bool,
    /// For each nonterminal of the current span, the least cost so far.
    offers: Vec<Cost>,
    agenda: BinaryHeap<Reverse<Offer>>,
    /// An offer must be below this to get into the current span's beam.
    ceiling: Cost,
    /// The terminals and the pairs that are the left of some pair.
    prefixes: Vec<SymbolId>,
    /// The productions whose body is a terminal or a pair, after that body.
    bracketings: Vec<(SymbolId, Production)>,
    /// The symbols of the current span whose costs have yet to be passed on.
    changed: Vec<SymbolId>,
    look_ups: usize,
}

fn span_index(from: NodeId, to: NodeId) -> usize {
    to.index() * (to.index() + 1) / 2 + from.index()
}

impl<'c> Chart<'c> {
    /// `memory` may hold anything.
    pub(super) fn fill(
        reduct: &'c Reduct,
        beam: usize,
        memory: &'c mut Vec<Cost>,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let nodes = NodeId::all(reduct.product.node_count);
        let size =
            span_index(NodeId(0), NodeId::new(nodes.len())).saturating_mul(reduct.symbol_count());
        if size > LARGEST_CHART / size_of::<Cost>() {
            return Err(Limit::Memory);
        }
        memory.reserve_exact(size.saturating_sub(memory.len()));
        memory.resize(size.max(memory.len()), Cost::INFINITE);
        let mut chart = Self {
            reduct,
            costs: memory,
            hidden: Cost::INFINITE,
        };
        let bodies = SymbolId::all(reduct.symbol_count()).skip(reduct.nonterminal_count);
        let with_body = |body| {
            reduct
                .with_body(body)
                .iter()
                .map(move |&production| (body, production))
        };
        let mut filler = Filler {
            chart: &mut chart,
            beam,
            lefts: nodes.clone().map(|_| Vec::new()).collect(),
            has_empty: false,
            offers: vec![Cost::INFINITE; reduct.nonterminal_count],
            agenda: BinaryHeap::new(),
            ceiling: Cost::INFINITE,
            bracketings: bodies.clone().flat_map(with_body).collect(),
            prefixes: bodies
                .filter(|&symbol| !reduct.with_left(symbol).is_empty())
                .collect(),
            changed: Vec::new(),
            look_ups: 0,
        };
        for to in nodes {
            for from in NodeId::all(to.index() + 1).rev() {
                filler.fill_span(from, to);
                meter.look_up(std::mem::take(&mut filler.look_ups));
                meter.check()?;
            }
        }
        Ok(chart)
    }

    #[inline]
    fn offset(&self, from: NodeId, to: NodeId) -> usize {
        span_index(from, to) * self.reduct.symbol_count()
    }

    /// The fewest and then the cheapest triples of nonterminals that lead from the first node to the
    /// last, with `None` for each step that none of them takes.
    pub(super) fn cover(&self) -> Vec<Option<Triple>> {
        // For each node: the steps left over, the triples, their cost, and the last of them.
        let mut best = vec![((0, 0, Cost::ZERO), None)];
        for to in NodeId::all(self.reduct.product.node_count).skip(1) {
            let ((gaps, count, cost), _) = best[to.index() - 1];
            let triples = itertools::iproduct!(
                SymbolId::all(self.reduct.nonterminal_count),
                NodeId::all(to.index()),
                [to]
            );
            let covers = triples
                .filter(|&triple| self.cost(triple).is_finite())
                .map(|triple| {
                    let ((gaps, count, cost), _) = best[triple.1.index()];
                    ((gaps, count + 1, cost + self.cost(triple)), Some(triple))
                });
            best.push(covers.fold(((gaps + 1, count, cost), None), Ord::min));
        }
        let (mut pieces, mut end) = (Vec::new(), best.len() - 1);
        while end > 0 {
            pieces.push(best[end].1);
            end = best[end]
                .1
                .map_or(end - 1, |(_, from, _): Triple| from.index());
        }
        pieces.reverse();
        pieces
    }
}

impl Inside for Chart<'_> {
    #[inline]
    fn cost(&self, (symbol, from, to): Triple) -> Cost {
        self.costs[self.offset(from, to) + symbol.index()]
    }

    fn cuts(&self, _: SymbolId, from: NodeId, to: NodeId) -> impl Iterator<Item = NodeId> {
        (from.0..=to.0).map(NodeId)
    }

    fn hidden(&self) -> Cost {
        self.hidden
    }
}

impl Filler<'_, '_> {
    fn fill_span(&mut self, from: NodeId, to: NodeId) {
        let (reduct, offset) = (self.chart.reduct, self.chart.offset(from, to));
        self.chart.costs[offset..][..reduct.symbol_count()].fill(Cost::INFINITE);
        self.look_ups += reduct.symbol_count();
        for arc in &reduct.roles.arcs[reduct.arcs_between(from, to)] {
            let cost = &mut self.chart.costs[offset + reduct.terminal(arc.fragment).index()];
            *cost = arc.cost.min(*cost);
        }
        self.concatenate(from, to);
        self.bracket(from, to);
        self.begin_agenda(from, to);
        self.settle(from, to);
        let costs = &self.chart.costs[offset..];
        let prefixes = self.prefixes.iter().map(|&symbol| Left {
            symbol,
            to,
            cost: costs[symbol.index()],
        });
        self.lefts[from.index()].extend(prefixes.filter(|left| left.cost.is_finite() && from < to));
    }

    /// The pairs of two shorter spans.
    fn concatenate(&mut self, from: NodeId, to: NodeId) {
        let (reduct, offset) = (self.chart.reduct, self.chart.offset(from, to));
        let symbol_count = reduct.symbol_count();
        // The spans that end here too and begin later come next.
        let (here, later) = self.chart.costs[offset..].split_at_mut(symbol_count);
        let here = &mut here[reduct.first_pair()..];
        for left in &self.lefts[from.index()] {
            let rights =
                &later[(left.to.index() - from.index() - 1) * symbol_count..][..symbol_count];
            let pairs = reduct.with_left(left.symbol);
            self.look_ups += pairs.len();
            for (best, [_, right]) in here[pairs.clone()].iter_mut().zip(&reduct.pairs[pairs]) {
                *best = (left.cost + rights[right.index()]).min(*best);
            }
        }
    }

    /// Offers what the terminals and the pairs give.
    fn bracket(&mut self, from: NodeId, to: NodeId) {
        let (reduct, offset) = (self.chart.reduct, self.chart.offset(from, to));
        self.offers.fill(Cost::INFINITE);
        self.has_empty |= from == to
            && !(reduct.with_body(Production::EMPTY).is_empty()
                && reduct.arcs_between(from, to).is_empty());
        let costs = &self.chart.costs[offset..][..reduct.symbol_count()];
        // Most bodies are impossible, but telling which would take longer than trying them all.
        for &(body, production) in &self.bracketings {
            let offer = &mut self.offers[production.other.index()];
            *offer = (*offer).min(costs[body.index()] + production.cost);
        }
        // Stepping up once, afterwards, keeps that loop free of branches.
        for offer in &mut self.offers {
            *offer = Cost::INFINITE.min(step_up(*offer));
        }
        if from == to {
            for production in reduct.with_body(Production::EMPTY) {
                let offer = &mut self.offers[production.other.index()];
                *offer = (*offer).min(production.after(Cost::ZERO));
            }
        }
        if self.has_empty {
            let bodies = SymbolId::all(costs.len()).skip(reduct.nonterminal_count);
            self.changed
                .extend(bodies.filter(|body| costs[body.index()].is_finite()));
        }
    }

    /// Queues as many nonterminals as can matter.
    fn begin_agenda(&mut self, from: NodeId, to: NodeId) {
        let reduct = self.chart.reduct;
        let mut queue = std::mem::take(&mut self.agenda).into_vec();
        queue.resize(reduct.nonterminal_count, Reverse(Offer(0)));
        let mut count = 0;
        for (symbol, &cost) in SymbolId::all(self.offers.len()).zip(&self.offers) {
            queue[count] = Reverse(Offer::new(cost, symbol));
            count += usize::from(cost.is_finite());
        }
        queue.truncate(count);
        queue.retain(|Reverse(offer)| reduct.has_states((offer.parts().1, from, to)));
        self.ceiling = Cost::INFINITE;
        if queue.len() > self.beam {
            // One more than the beam holds tells what it hides.
            let (_, Reverse(last), _) =
                queue.select_nth_unstable_by_key(self.beam, |&Reverse(offer)| offer);
            (self.ceiling, _) = last.parts();
            queue.truncate(self.beam + 1);
        }
        self.agenda = queue.into();
    }

    fn settle(&mut self, from: NodeId, to: NodeId) {
        let offset = self.chart.offset(from, to);
        let mut room = self.beam;
        self.pass_on(from, to);
        while let Some(Reverse(offer)) = self.agenda.pop() {
            let (cost, symbol) = offer.parts();
            if self.chart.costs[offset + symbol.index()].is_finite() {
                continue;
            }
            if room == 0 {
                self.chart.hidden = cost.min(self.chart.hidden);
                return;
            }
            room -= 1;
            self.chart.costs[offset + symbol.index()] = cost;
            if from < to && !self.chart.reduct.with_left(symbol).is_empty() {
                self.lefts[from.index()].push(Left { symbol, to, cost });
            }
            self.changed.push(symbol);
            self.pass_on(from, to);
        }
    }

    /// Works out what the changed symbols give within their span.
    fn pass_on(&mut self, from: NodeId, to: NodeId) {
        let reduct = self.chart.reduct;
        while let Some(symbol) = self.changed.pop() {
            let cost = self.chart.cost((symbol, from, to));
            for production in reduct.with_body(symbol) {
                let (lhs, offer) = (production.other, production.after(cost));
                if offer.0 >= self.ceiling.0 {
                    break;
                }
                if offer.0 < self.offers[lhs.index()].0 && reduct.has_states((lhs, from, to)) {
                    self.offers[lhs.index()] = offer;
                    self.agenda.push(Reverse(Offer::new(offer, lhs)));
                }
            }
            if self.has_empty {
                let as_left = reduct
                    .with_left(symbol)
                    .map(|pair| SymbolId::new(reduct.first_pair() + pair));
                as_left.for_each(|pair| self.pair_up(pair, from, to, to));
                reduct
                    .by_right
                    .get(symbol.index())
                    .iter()
                    .for_each(|&pair| self.pair_up(pair, from, from, to));
            }
        }
    }

    fn pair_up(&mut self, pair: SymbolId, from: NodeId, cut: NodeId, to: NodeId) {
        let Symbol::Pair(left, right) = self.chart.reduct.symbol(pair) else {
            return;
        };
        let cost = self.chart.cost((left, from, cut)) + self.chart.cost((right, cut, to));
        let place = self.chart.offset(from, to) + pair.index();
        self.look_ups += 1;
        if cost < self.chart.costs[place] {
            self.chart.costs[place] = cost;
            self.changed.push(pair);
        }
    }
}
