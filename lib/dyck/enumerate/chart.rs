//! The CYK chart. It keeps only the costs that are finite, and finds one by counting bits.

use super::best::Inside;
use super::reduct::{Reduct, SymbolId, Triple};
use crate::cost::Cost;
use crate::dyck::fragment::NodeId;
use crate::limits::{LARGEST_CHART, Limit};

const BITS: usize = u64::BITS as usize;

/// The cost of each symbol over one span.
pub(super) struct SpanCosts {
    costs: Vec<Cost>,
    /// A bit for each symbol whose cost is finite.
    found: Vec<u64>,
}

impl SpanCosts {
    pub(super) fn new(symbol_count: usize) -> Self {
        Self {
            costs: vec![Cost::INFINITE; symbol_count],
            found: vec![0; symbol_count.div_ceil(BITS)],
        }
    }

    #[inline]
    pub(super) fn get(&self, symbol: SymbolId) -> Cost {
        self.costs[symbol.index()]
    }

    /// Offers a symbol a finite cost.
    #[inline]
    pub(super) fn lower(&mut self, symbol: SymbolId, cost: Cost) {
        self.lower_all([(symbol, cost)]);
    }

    #[inline]
    pub(super) fn lower_all(&mut self, offers: impl IntoIterator<Item = (SymbolId, Cost)>) {
        let (costs, found) = (&mut self.costs[..], &mut self.found[..]);
        for (symbol, cost) in offers {
            costs[symbol.index()] = cost.min(costs[symbol.index()]);
            found[symbol.index() / BITS] |= 1 << (symbol.index() % BITS);
        }
    }

    /// Gives each symbol whose cost is finite, in order.
    #[inline]
    pub(super) fn each(&self, mut take: impl FnMut(SymbolId, Cost)) {
        for (block, &bits) in self.found.iter().enumerate() {
            members(block, bits).for_each(|symbol| take(symbol, self.get(symbol)));
        }
    }
}

#[inline]
fn members(block: usize, mut bits: u64) -> impl Iterator<Item = SymbolId> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(SymbolId::new(block * BITS + lowest))
    })
}

/// Which of 64 symbols a span has, and where the cost of the first of them lies.
struct Block {
    found: u64,
    first: usize,
}

/// A chart's memory, which the next chart uses again.
#[derive(Default)]
pub(super) struct Memory {
    /// The same number for each span, in the order of [`span_index`].
    blocks: Vec<Block>,
    costs: Vec<Cost>,
}

pub(super) struct Chart<'c> {
    reduct: &'c Reduct<'c>,
    memory: &'c mut Memory,
    blocks_per_span: usize,
    hidden: Cost,
}

/// Spans go by their ends, and the shorter first among those with one end.
#[inline]
fn span_index(from: NodeId, to: NodeId) -> usize {
    to.index() * (to.index() + 1) / 2 + to.index() - from.index()
}

impl<'c> Chart<'c> {
    /// Fails if it would be too large should every span have every symbol.
    pub(super) fn new(reduct: &'c Reduct, memory: &'c mut Memory) -> Result<Self, Limit> {
        let end = NodeId::new(reduct.product.node_count);
        let spans = span_index(end, end);
        if spans.saturating_mul(reduct.symbol_count()) > LARGEST_CHART / size_of::<Cost>() {
            return Err(Limit::Memory);
        }
        let blocks_per_span = reduct.symbol_count().div_ceil(BITS);
        memory.costs.clear();
        memory.blocks.clear();
        memory.blocks.reserve_exact(spans * blocks_per_span);
        Ok(Self {
            reduct,
            memory,
            blocks_per_span,
            hidden: Cost::INFINITE,
        })
    }

    /// Moves the costs of the next span into the chart, and shows each to `watch`.
    #[inline]
    pub(super) fn push(&mut self, span: &mut SpanCosts, mut watch: impl FnMut(SymbolId, Cost)) {
        let Memory { blocks, costs } = self.memory;
        for (block, found) in span.found.iter_mut().map(std::mem::take).enumerate() {
            blocks.push(Block {
                found,
                first: costs.len(),
            });
            for symbol in members(block, found) {
                let cost = std::mem::replace(&mut span.costs[symbol.index()], Cost::INFINITE);
                costs.push(cost);
                watch(symbol, cost);
            }
        }
    }

    /// Notes the cost of a triple that the beam has dropped.
    pub(super) fn hide(&mut self, cost: Cost) {
        self.hidden = cost.min(self.hidden);
    }

    #[inline]
    pub(super) fn get(&self, (symbol, from, to): Triple) -> Cost {
        let block = span_index(from, to) * self.blocks_per_span + symbol.index() / BITS;
        let Block { found, first } = self.memory.blocks[block];
        let bit = 1 << (symbol.index() % BITS);
        if found & bit == 0 {
            return Cost::INFINITE;
        }
        self.memory.costs[first + (found & (bit - 1)).count_ones() as usize]
    }

    /// The fewest and then the cheapest triples of nonterminals that lead from the first node to the
    /// last, with `None` for each step that none of them takes.
    pub(super) fn cover(&self) -> Vec<Option<Triple>> {
        // For each node: the steps left over, the triples, their cost, and the last of them.
        let mut best = vec![((0, 0, Cost::ZERO), None)];
        for to in NodeId::all(self.reduct.product.node_count).skip(1) {
            let ((left_over, count, cost), _) = best[to.index() - 1];
            let triples = itertools::iproduct!(
                SymbolId::all(self.reduct.nonterminal_count),
                NodeId::all(to.index()),
                [to]
            );
            let covers = triples
                .filter(|&triple| self.cost(triple).is_finite())
                .map(|triple| {
                    let ((left_over, count, cost), _) = best[triple.1.index()];
                    (
                        (left_over, count + 1, cost + self.cost(triple)),
                        Some(triple),
                    )
                });
            best.push(covers.fold(((left_over + 1, count, cost), None), Ord::min));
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
    fn cost(&self, triple: Triple) -> Cost {
        self.get(triple)
    }

    fn cuts(&self, _: SymbolId, from: NodeId, to: NodeId) -> impl Iterator<Item = NodeId> {
        (from.0..=to.0).map(NodeId)
    }

    fn hidden(&self) -> Cost {
        self.hidden
    }
}
