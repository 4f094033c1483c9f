//! The context-free approximation (2019 paper, definition 8), in the form that the chart fills.
//!
//! It is a grammar over *rows*. A row is a component of a category, or a *pair*: two rows side by
//! side. Every other rule is a *chain*, which gives a row what another derives, at a cost. Where
//! one half of a pair can be empty, the other half is a chain too, so that a pair's cuts never
//! fall at the ends of its span. The cheapest derivation of a span from a row is a lower bound on
//! what that component can cost there in the grammar itself.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use itertools::Itertools;

use super::binarise::Binarised;
use super::file::stored;
use super::order;
use super::rows::{Link, Rows};
use super::table::{Lists, Table};
use crate::cost::Cost;
use crate::id::id;

id!(
    /// A nonterminal of the approximation.
    RowId
);

const NO_PAIR: [RowId; 2] = [RowId(u32::MAX); 2];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Chain {
    pub(crate) cost: Cost,
    pub(crate) source: RowId,
    discontinuous: u32,
}

impl Chain {
    /// Whether its cost is a share of a rule's that has several components.
    pub(crate) fn is_discontinuous(&self) -> bool {
        self.discontinuous != 0
    }
}

stored! {
    /// Rows are numbered so that a chain's source comes before its target, except within a cycle.
    pub(crate) struct Approximation {
        pairs: Table<[RowId; 2]>,
        /// By target.
        chains: Lists<Chain>,
        /// For each row, those that are made from it.
        users: Lists<RowId>,
        /// The rows that derive the empty string.
        nullable: Table<RowId>,
        /// What it costs each of those.
        empty_costs: Table<Cost>,
        /// Where each strongly connected set of several rows begins and ends.
        cycles: Table<[RowId; 2]>,
        /// One element.
        typical_cost: Table<Cost>,
    }
}

impl Approximation {
    /// Also puts `rows` in their final order.
    pub(super) fn new(rows: &mut Rows, binarised: &Binarised) -> Self {
        let empty_costs = cheapest(rows, [(rows.empty, Cost::ZERO)], |link| link.cost);
        let preterminals = binarised
            .words
            .iter()
            .map(|word| rows.of_categories[word.lhs.index()][0]);
        let tokens = preterminals
            .map(|row| (row, Cost(1.0)))
            .chain([(rows.empty, Cost::ZERO)]);
        let shortest = cheapest(rows, tokens, |_| Cost::ZERO);
        fold_empty_halves(rows, &empty_costs);
        let order = order::for_the_chart(rows, &shortest);
        rows.renumber(&order.renumbered);

        let nullable = std::iter::zip(order.renumbered, empty_costs);
        let nullable = nullable
            .filter(|(_, cost)| cost.is_finite())
            .sorted()
            .collect_vec();
        let chains = rows.links.iter().map(
            |&Link {
                 target,
                 source,
                 cost,
                 discontinuous,
             }| {
                (
                    target.index(),
                    Chain {
                        cost,
                        source,
                        discontinuous: discontinuous.into(),
                    },
                )
            },
        );
        let plain_links = rows
            .links
            .iter()
            .filter(|link| rows.pairs[link.target.index()].is_none());
        let uses = plain_links.map(|link| (link.source.index(), link.target));
        Self {
            pairs: rows
                .pairs
                .iter()
                .map(|pair| pair.unwrap_or(NO_PAIR))
                .collect(),
            chains: Lists::grouped(rows.pairs.len(), chains),
            users: Lists::grouped(rows.pairs.len(), uses.chain(halves(rows))),
            nullable: nullable.iter().map(|&(row, _)| row).collect(),
            empty_costs: nullable.iter().map(|&(_, cost)| cost).collect(),
            cycles: order.cycles.into(),
            typical_cost: vec![typical_cost(binarised)].into(),
        }
    }

    pub(crate) fn row_count(&self) -> usize {
        self.pairs.len()
    }

    /// The left and the right half of a row that is a pair.
    #[inline]
    pub(crate) fn pair(&self, row: RowId) -> Option<[RowId; 2]> {
        Some(self.pairs[row.index()]).filter(|pair| pair[0] != NO_PAIR[0])
    }

    #[inline]
    pub(crate) fn chains(&self, target: RowId) -> &[Chain] {
        self.chains.get(target.index())
    }

    /// The pairs that have this row as a half, and the other rows that have a chain from it.
    #[inline]
    pub(crate) fn users(&self, row: RowId) -> &[RowId] {
        self.users.get(row.index())
    }

    /// The rows that derive the empty string, and at what cost.
    pub(crate) fn nullable(&self) -> impl Iterator<Item = (RowId, Cost)> {
        self.nullable
            .iter()
            .copied()
            .zip(self.empty_costs.iter().copied())
    }

    /// The runs of rows whose chains form cycles, in ascending order.
    pub(crate) fn cycles(&self) -> impl Iterator<Item = Range<RowId>> {
        self.cycles.iter().map(|&[first, end]| first..end)
    }

    /// The scale of the grammar's costs. Above zero.
    pub(crate) fn typical_cost(&self) -> Cost {
        self.typical_cost[0]
    }
}

/// Each half of each pair, with the pair.
fn halves(rows: &Rows) -> impl Iterator<Item = (usize, RowId)> {
    let pairs = RowId::all(rows.pairs.len()).zip(&rows.pairs);
    pairs.flat_map(|(row, pair)| pair.iter().flatten().map(move |half| (half.index(), row)))
}

/// The least cost of each row, given what some cost to begin with (Knuth's algorithm).
fn cheapest(
    rows: &Rows,
    given: impl IntoIterator<Item = (RowId, Cost)>,
    link_cost: impl Fn(&Link) -> Cost,
) -> Vec<Cost> {
    let count = rows.pairs.len();
    let pairs = Lists::grouped(count, halves(rows));
    let links = Lists::grouped(
        count,
        rows.links
            .iter()
            .map(|link| link.source.index())
            .zip(0u32..),
    );
    let mut costs = vec![Cost::INFINITE; count];
    let mut agenda: BinaryHeap<_> = given
        .into_iter()
        .map(|(row, cost)| Reverse((cost, row)))
        .collect();
    while let Some(Reverse((cost, row))) = agenda.pop() {
        if costs[row.index()].is_finite() || !cost.is_finite() {
            continue;
        }
        costs[row.index()] = cost;
        for &pair in pairs.get(row.index()) {
            let halves = rows.pairs[pair.index()].iter().flatten();
            agenda.push(Reverse((
                halves.map(|half| costs[half.index()]).sum(),
                pair,
            )));
        }
        for link in links
            .get(row.index())
            .iter()
            .map(|&link| &rows.links[link as usize])
        {
            agenda.push(Reverse((cost + link_cost(link), link.target)));
        }
    }
    costs
}

/// Makes a chain of each pair that has a half which can be empty, and drops the links that add
/// nothing to a span with tokens in it.
fn fold_empty_halves(rows: &mut Rows, empty_costs: &[Cost]) {
    for (target, pair) in RowId::all(rows.pairs.len()).zip(&rows.pairs) {
        let Some([left, right]) = *pair else { continue };
        for (source, other) in [(left, right), (right, left)] {
            let cost = empty_costs[other.index()];
            if cost.is_finite() {
                rows.links.push(Link {
                    target,
                    source,
                    cost,
                    discontinuous: false,
                });
            }
        }
    }
    rows.links
        .retain(|link| link.source != rows.empty && link.source != link.target);
}

/// The median cost of the steps that have one.
fn typical_cost(binarised: &Binarised) -> Cost {
    let costs = binarised
        .productions
        .iter()
        .map(|production| production.cost);
    let costs = costs
        .filter(|&cost| cost > Cost::ZERO)
        .sorted_unstable()
        .collect_vec();
    costs.get(costs.len() / 2).copied().unwrap_or(Cost(1.0))
}
