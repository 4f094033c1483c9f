//! What bracketing has offered the nonterminals over one span of the CYK chart.

use super::binarised::{EMPTY, SymbolId};
use super::cell_costs::CellCosts;
use super::reduct::{Bracketing, Reduct};
use super::states::Between;
use crate::cost::Cost;
use crate::dyck::fragment::NodeId;
use crate::sift::retain;

/// Its user must [withdraw](Self::withdraw) all of them in the end.
pub(super) struct Offers<'o> {
    /// For each nonterminal, the least cost so far.
    costs: &'o mut [Cost],
    /// The nonterminals that have had an offer from the start.
    first: &'o [SymbolId],
    /// A later offer must be below this to get into the beam.
    ceiling: Cost,
    states: Between<'o>,
}

impl<'o> Offers<'o> {
    /// Puts the `bodies` over a span in brackets, and over an empty span the empty body too.
    pub(super) fn new(
        reduct: &'o Reduct,
        (from, to): (NodeId, NodeId),
        bodies: &[(SymbolId, Cost)],
        beam: usize,
        room: &'o mut CellCosts,
    ) -> Self {
        bracket_all(reduct, bodies, room);
        if from == to {
            bracket_all(reduct, &[(EMPTY, Cost::ZERO)], room);
        }
        let (costs, symbols) = room.lend();
        let states = reduct.states.between(from, to);
        let first = retain(symbols, |lhs| {
            let is_admitted = states.admits(lhs);
            let cost = &mut costs[lhs.index()];
            *cost = [Cost::INFINITE, *cost][usize::from(is_admitted)];
            is_admitted
        });
        let cost = |symbol: &SymbolId| costs[symbol.index()];
        let ceiling = match first.len() > beam {
            true => cost(first.select_nth_unstable_by_key(beam, cost).1),
            false => Cost::INFINITE,
        };
        Self {
            costs,
            first,
            ceiling,
            states,
        }
    }

    /// The offers that it began with, as they are now.
    pub(super) fn first(&self) -> impl Iterator<Item = (SymbolId, Cost)> {
        self.first.iter().map(|&symbol| (symbol, self.best(symbol)))
    }

    #[inline]
    pub(super) fn best(&self, symbol: SymbolId) -> Cost {
        self.costs[symbol.index()]
    }

    /// Puts one more body in brackets, and queues the offers that are better than those so far.
    #[inline(always)]
    pub(super) fn bracket(
        &mut self,
        bracketings: &[Bracketing],
        body: Cost,
        mut queue: impl FnMut(SymbolId, Cost),
    ) {
        for bracketing in bracketings {
            let (lhs, offer) = (bracketing.lhs, bracketing.after(body));
            let best = &mut self.costs[lhs.index()];
            if offer < self.ceiling.min(*best) && self.states.admits(lhs) {
                *best = offer;
                queue(lhs, offer);
            }
        }
    }

    /// `symbols` must have all nonterminals that have had an offer.
    pub(super) fn withdraw(self, symbols: impl Iterator<Item = SymbolId>) {
        symbols.for_each(|symbol| self.costs[symbol.index()] = Cost::INFINITE);
    }
}

#[inline(never)]
fn bracket_all(reduct: &Reduct, bodies: &[(SymbolId, Cost)], offers: &mut CellCosts) {
    for &(body, cost) in bodies {
        let bracketings = reduct.with_body(body).iter();
        offers.lower(bracketings.map(|it| (it.lhs, it.after(cost))));
    }
}
