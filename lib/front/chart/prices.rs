//! Span costs as lanes. Whatever reaches a nonterminal's row by a link pays that row's *price* for
//! the span, so the chart's bounds stay consistent with the costs of the search's edges.

use std::ops::Range;

use super::cells::WIDEST_STRIPE;
use super::lanes::Lane;
use super::problem::{Problem, Seed};
use super::schedule::Slot;
use crate::cost::Cost;
use crate::front::span::{Position, Span};
use crate::grammar::NonterminalId;
use crate::repr::RowId;

/// The price of each plain row over the spans of one stripe.
#[derive(Default)]
pub(super) struct RowPrices<L> {
    /// A stripe of the greatest width for each row. Empty if the input has no span costs.
    lanes: Vec<L>,
    default: L,
    /// The prices that are not the default, by length and then by start.
    listed: Vec<Seed<L>>,
    /// Those of `listed` that are in `lanes` now.
    shown: Range<usize>,
}

impl<L: Lane> RowPrices<L> {
    const WIDTH: usize = WIDEST_STRIPE * L::COUNT;

    pub(super) fn reset(&mut self, problem: Problem, row_count: usize, unit: Cost) {
        self.lanes.clear();
        self.listed.clear();
        self.shown = 0..0;
        let Some(costs) = &problem.leaves.span_costs else {
            return;
        };
        let rows =
            |nonterminal: NonterminalId| problem.representation.steps.rows(nonterminal.into());
        let lane = |cost: Cost| L::below(Cost(cost.0 * problem.inflation.continuous), unit);
        self.default = if costs.forbid() {
            L::INFINITE
        } else {
            lane(costs.default)
        };
        self.lanes.resize(row_count * Self::WIDTH, L::default());
        let nonterminals = NonterminalId::all(problem.representation.rules.nonterminal_count());
        for row in nonterminals.flat_map(rows) {
            self.lanes[row.index() * Self::WIDTH..][..Self::WIDTH].fill(self.default);
        }
        self.listed.extend(costs.listed().map(|(key, cost)| Seed {
            row: rows(key.nonterminal)[key.component],
            span: Span::new(key.start as Position, key.end as Position),
            cost: lane(cost),
        }));
        self.listed
            .sort_unstable_by_key(|price| (price.length(), price.span.start));
    }

    /// Moves on to the next stripe. Stripes must come by length, and then by start.
    pub(super) fn advance(&mut self, length: usize, starts: &Range<usize>) {
        let place = |price: &Seed<L>| {
            price.row.index() * Self::WIDTH + usize::from(price.span.start) % Self::WIDTH
        };
        for price in &self.listed[self.shown.clone()] {
            self.lanes[place(price)] = self.default;
        }
        self.shown.start = self.shown.end;
        while let Some(price) = self.listed.get(self.shown.end)
            && price.length() == length
            && starts.contains(&price.span.start.into())
        {
            self.lanes[place(price)] = price.cost;
            self.shown.end += 1;
        }
    }

    /// `rows` has the row in each slot.
    #[inline(always)]
    pub(super) fn table<'p>(&'p self, rows: &'p [RowId]) -> PriceTable<'p, L> {
        PriceTable {
            lanes: &self.lanes,
            rows: if self.lanes.is_empty() { &[] } else { rows },
        }
    }
}

/// The prices of the current stripe.
#[derive(Clone, Copy)]
pub(super) struct PriceTable<'p, L> {
    lanes: &'p [L],
    rows: &'p [RowId],
}

impl<'p, L: Lane> PriceTable<'p, L> {
    pub(super) const NONE: Self = Self {
        lanes: &[],
        rows: &[],
    };

    #[inline(always)]
    pub(super) fn is_empty(self) -> bool {
        self.rows.is_empty()
    }

    /// `None` if the input has no span costs.
    #[inline(always)]
    pub(super) fn of(self, slot: Slot) -> Option<&'p [L]> {
        let width = RowPrices::<L>::WIDTH;
        let first = self.rows.get(slot.index())?.index() * width;
        Some(&self.lanes[first..first + width])
    }
}
