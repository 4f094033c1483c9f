//! The costs over the span that CYK is working on.

use std::mem::replace;

use super::binarised::SymbolId;
use crate::cost::Cost;
use crate::sift::sift;

/// The cost of each symbol, and a list of the few whose cost is finite.
pub(super) struct CellCosts {
    costs: Vec<Cost>,
    /// The list is the first `count` of these.
    symbols: Vec<SymbolId>,
    count: usize,
}

impl CellCosts {
    pub(super) fn new(symbol_count: usize) -> Self {
        Self {
            costs: vec![Cost::INFINITE; symbol_count],
            symbols: vec![SymbolId(0); symbol_count + 1],
            count: 0,
        }
    }

    #[inline]
    pub(super) fn get(&self, symbol: SymbolId) -> Cost {
        self.costs[symbol.index()]
    }

    /// Gives each symbol the cost that it is offered, if that is less. It must be finite.
    #[inline(always)]
    pub(super) fn lower(&mut self, offers: impl IntoIterator<Item = (SymbolId, Cost)>) {
        let costs = &mut self.costs[..];
        let news = offers.into_iter().map(|(symbol, offer)| {
            let cost = &mut costs[symbol.index()];
            (symbol, !replace(cost, offer.min(*cost)).is_finite())
        });
        self.count += sift(&mut self.symbols[self.count..], news).len();
    }

    /// Gives all costs and the list, and forgets the list. The borrower makes the costs infinite.
    pub(super) fn lend(&mut self) -> (&mut [Cost], &mut [SymbolId]) {
        let count = std::mem::take(&mut self.count);
        (&mut self.costs, &mut self.symbols[..count])
    }

    /// Moves the finite costs to `entries`, which it empties first.
    pub(super) fn drain_into(&mut self, entries: &mut Vec<(SymbolId, Cost)>) {
        let (costs, symbols) = self.lend();
        let take = |&it: &SymbolId| (it, replace(&mut costs[it.index()], Cost::INFINITE));
        entries.clear();
        entries.extend(symbols.iter().map(take));
    }
}
