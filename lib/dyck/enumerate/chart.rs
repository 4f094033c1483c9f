//! The CYK chart. It keeps only the costs that are finite, and finds one by counting bits.

use super::best::Inside;
use super::binarised::SymbolId;
use super::reduct::{Reduct, Triple};
use crate::cost::Cost;
use crate::dyck::fragment::NodeId;
use crate::limits::{LARGEST_CHART, Limit};

const BITS: usize = u64::BITS as usize;

/// Which of 64 symbols a span has, and where the cost of the first of them lies.
#[derive(Clone, Copy, Default)]
struct Block {
    found: u64,
    first: usize,
}

impl Block {
    /// Where the cost of one of its symbols lies.
    #[inline]
    fn place(self, symbol: SymbolId) -> usize {
        self.first + (self.found & (bit(symbol) - 1)).count_ones() as usize
    }
}

/// A symbol's bit in its block.
#[inline]
fn bit(symbol: SymbolId) -> u64 {
    1 << (symbol.index() % BITS)
}

/// One span of the chart.
#[derive(Clone, Copy)]
pub(super) struct Cell<'c> {
    blocks: &'c [Block],
    costs: &'c [Cost],
}

impl Cell<'_> {
    #[inline]
    pub(super) fn has(self, symbol: SymbolId) -> bool {
        self.blocks[symbol.index() / BITS].found & bit(symbol) != 0
    }

    /// The cost of a symbol that it has.
    #[inline]
    pub(super) fn cost_of(self, symbol: SymbolId) -> Cost {
        self.costs[self.blocks[symbol.index() / BITS].place(symbol)]
    }
}

/// A chart's memory, which the next chart uses again.
#[derive(Default)]
pub(super) struct Memory {
    /// The same number for each span, in the order of [`Chart::push`].
    blocks: Vec<Block>,
    costs: Vec<Cost>,
}

pub(super) struct Chart<'c> {
    reduct: &'c Reduct<'c>,
    memory: &'c mut Memory,
    blocks_per_span: usize,
    hidden: Cost,
}

/// The number of spans between some nodes.
#[inline]
fn span_count(node_count: usize) -> usize {
    node_count * (node_count + 1) / 2
}

impl<'c> Chart<'c> {
    /// Fails if it would be too large should every span have every symbol.
    pub(super) fn new(reduct: &'c Reduct, memory: &'c mut Memory) -> Result<Self, Limit> {
        let spans = span_count(reduct.product.node_count);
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

    /// Adds the next span. They come from the last start to the first, and the shorter first among
    /// those with one start.
    #[inline(always)]
    pub(super) fn push(&mut self, entries: &[(SymbolId, Cost)]) {
        let Memory { blocks, costs } = self.memory;
        let start = blocks.len();
        blocks.resize(start + self.blocks_per_span, Block::default());
        let blocks = &mut blocks[start..];
        for &(symbol, _) in entries {
            blocks[symbol.index() / BITS].found |= bit(symbol);
        }
        let mut count = costs.len();
        for block in &mut *blocks {
            block.first = count;
            count += block.found.count_ones() as usize;
        }
        costs.resize(count, Cost::ZERO);
        let costs = &mut costs[..];
        for &(symbol, cost) in entries {
            costs[blocks[symbol.index() / BITS].place(symbol)] = cost;
        }
    }

    /// Notes the cost of a triple that the beam has dropped.
    pub(super) fn hide(&mut self, cost: Cost) {
        self.hidden = cost.min(self.hidden);
    }

    #[inline]
    pub(super) fn cell(&self, from: NodeId, to: NodeId) -> Cell<'_> {
        let later_nodes = self.reduct.product.node_count - 1 - from.index();
        let span = span_count(later_nodes) + to.index() - from.index();
        Cell {
            blocks: &self.memory.blocks[span * self.blocks_per_span..][..self.blocks_per_span],
            costs: &self.memory.costs,
        }
    }

    /// The fewest and then the cheapest triples of nonterminals that lead from the first node to the
    /// last, with `None` for each step that none of them takes.
    pub(super) fn cover(&self) -> Vec<Option<Triple>> {
        // For each node: the steps left over, the triples, their cost, and the last of them.
        let mut best = vec![((0, 0, Cost::ZERO), None)];
        for to in NodeId::all(self.reduct.product.node_count).skip(1) {
            let ((left_over, count, cost), _) = best[to.index() - 1];
            let mut least = ((left_over + 1, count, cost), None);
            let nonterminals = SymbolId::all(self.reduct.nonterminal_count);
            for (symbol, from) in itertools::iproduct!(nonterminals, NodeId::all(to.index())) {
                let ((left_over, count, before), _) = best[from.index()];
                let triple = (symbol, from, to);
                let cost = self.cost(triple);
                if cost.is_finite() {
                    least = least.min(((left_over, count + 1, before + cost), Some(triple)));
                }
            }
            best.push(least);
        }
        let (mut pieces, mut end) = (Vec::new(), best.len() - 1);
        while end > 0 {
            let (_, piece) = best[end];
            pieces.push(piece);
            end = piece.map_or(end - 1, |(_, from, _): Triple| from.index());
        }
        pieces.reverse();
        pieces
    }
}

impl Inside for Chart<'_> {
    #[inline]
    fn cost(&self, (symbol, from, to): Triple) -> Cost {
        let cell = self.cell(from, to);
        match cell.has(symbol) {
            true => cell.cost_of(symbol),
            false => Cost::INFINITE,
        }
    }

    fn cuts(&self, _: SymbolId, from: NodeId, to: NodeId) -> impl Iterator<Item = NodeId> {
        (from.0..=to.0).map(NodeId)
    }

    fn hidden(&self) -> Cost {
        self.hidden
    }
}
