//! The context-free approximation (2019 paper, definition 8), in the form that the chart fills.
//!
//! It is a grammar over *rows*. A *plain* row is a component of a category, or the beginning of
//! one. A *pair* is two plain rows side by side. Every rule is a *link*, which gives a plain row
//! what another row derives, at a cost; a link from a plain row is a *chain*. Where one half of a
//! pair can be empty, the other half has chains for that, so that a pair's cuts never fall at the
//! ends of its span. The cheapest derivation of a span from a row is a lower bound on what that
//! component can cost there in the grammar itself.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use super::binarise::Binarised;
use super::file::stored;
use super::rows::{EMPTY, Link, LinkId, RowId, Rows};
use super::table::{Lists, Table, is_cost};
use crate::cost::Cost;

/// A pair, with its links.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Join {
    pub(crate) halves: [RowId; 2],
    /// Where its links begin and end.
    pub(crate) links: [u32; 2],
}

stored! {
    /// The plain rows come first, with a chain's source before its target except within a cycle.
    pub(crate) struct Approximation {
        /// The pairs in their order, listed under their rarer halves. The format keeps the lists,
        /// though the chart makes its own.
        joins: Lists<Join>,
        /// For each row, the links from it.
        links: Lists<Link>,
        /// For each row, those that are made from it.
        users: Lists<RowId>,
        /// The rows that derive the empty string, in ascending order.
        nullable: Table<RowId>,
        /// What the empty string costs each row.
        empty_costs: Table<Cost>,
        /// Has one element: the scale of the grammar's costs.
        typical_cost: Table<Cost>,
    }
}

impl Approximation {
    /// The row that derives the empty string and nothing else.
    pub(crate) const EMPTY: RowId = EMPTY;

    /// Builds the tables, and renumbers `rows` to match them.
    pub(super) fn new(rows: &mut Rows, binarised: &Binarised) -> Self {
        let empty_costs = empty_costs(rows);
        fold_empty_halves(rows, &empty_costs);
        let plain = sources_first(rows);
        let pairs = by_rarer_half(rows, &plain);
        let mut order = plain.clone();
        order.extend(pairs.iter().map(|&(_, pair)| pair));
        rows.renumber(&inverse(&order, order.len()));

        let links = links_by_source(rows);
        let joins = (plain.len()..).zip(pairs).filter_map(|(pair, (owner, _))| {
            let Range { start, end } = links.range(pair);
            let (halves, links) = (rows.pairs[pair]?, [start as u32, end as u32]);
            Some((owner.index(), Join { halves, links }))
        });
        let uses = rows.links.iter();
        let uses = uses.map(|(source, link)| (source.index(), link.target));
        let empty_costs: Table<_> = order.iter().map(|row| empty_costs[row.index()]).collect();
        Self {
            joins: Lists::grouped(plain.len(), joins),
            links,
            users: Lists::grouped(order.len(), uses.chain(halves(rows))),
            nullable: RowId::all(order.len())
                .filter(|row| empty_costs[row.index()].is_finite())
                .collect(),
            empty_costs,
            typical_cost: vec![binarised.typical_cost()].into(),
        }
    }

    /// Whether the loaded tables name only rows and links that exist, at costs of at least 0.
    pub(super) fn is_sound(&self) -> bool {
        let (rows, plain, joins) = (self.row_count(), self.plain_count(), self.joins.elements());
        let is_join = |(pair, join): (usize, &Join)| {
            let [start, end] = join.links.map(|link| link as usize);
            join.halves.iter().all(|half| half.index() < plain)
                && self.links.range(pair) == (start..end)
        };
        // What the empty string costs can grow exponentially with the grammar, and links pay it.
        let is_link =
            |link: &Link| link.target.index() < plain && (0.0..=f64::MAX).contains(&link.cost.0);
        let nullable = RowId::all(rows).filter(|&row| self.empty_cost(row).is_finite());
        plain > 0
            && plain + joins.len() == rows
            && [self.users.len(), self.empty_costs.len()] == [rows; 2]
            && (plain..).zip(joins).all(is_join)
            && self.links.elements().iter().all(is_link)
            && self.users.elements().iter().all(|user| user.index() < rows)
            && self.empty_costs.iter().all(|cost| cost.0 >= 0.0)
            && nullable.eq(self.nullable.iter().copied())
            && matches!(self.typical_cost[..], [only] if is_cost(only) && only > Cost::ZERO)
    }

    pub(crate) fn row_count(&self) -> usize {
        self.links.len()
    }

    #[inline]
    pub(crate) fn plain_count(&self) -> usize {
        self.joins.len()
    }

    /// The left and the right half of a row that is a pair.
    #[inline]
    pub(crate) fn pair(&self, row: RowId) -> Option<[RowId; 2]> {
        let pair = row.index().checked_sub(self.plain_count())?;
        Some(self.joins.elements()[pair].halves)
    }

    /// The two rows that a row joins. A plain row is joined with the empty row.
    #[inline]
    pub(crate) fn halves(&self, row: RowId) -> [RowId; 2] {
        self.pair(row).unwrap_or([row, Self::EMPTY])
    }

    /// The links, by source.
    #[inline]
    pub(crate) fn links(&self) -> &Lists<Link> {
        &self.links
    }

    #[inline]
    pub(crate) fn link(&self, link: LinkId) -> &Link {
        &self.links.elements()[link.index()]
    }

    /// What each link costs under the stored split.
    pub(crate) fn link_costs(&self) -> Vec<Cost> {
        self.links.elements().iter().map(|link| link.cost).collect()
    }

    /// Every link, between its source and its target.
    pub(crate) fn all_links(&self) -> impl Iterator<Item = (RowId, LinkId, RowId)> {
        RowId::all(self.row_count()).flat_map(move |source| {
            let links = self.links.range(source.index()).map(LinkId::new);
            links.map(move |link| (source, link, self.link(link).target))
        })
    }

    /// The plain rows that some link leads to. The others are preterminals, or the empty row.
    pub(crate) fn linked_rows(&self) -> FixedBitSet {
        let mut linked = FixedBitSet::with_capacity(self.plain_count());
        linked.extend(self.links.elements().iter().map(|link| link.target.index()));
        linked
    }

    /// The pairs that have this row as a half, and the rows that have a link from it.
    #[inline]
    pub(crate) fn users(&self, row: RowId) -> &[RowId] {
        self.users.get(row.index())
    }

    #[inline]
    pub(crate) fn empty_cost(&self, row: RowId) -> Cost {
        self.empty_costs[row.index()]
    }

    /// The rows that derive the empty string, and at what cost.
    pub(crate) fn nullable(&self) -> impl Iterator<Item = (RowId, Cost)> {
        self.nullable.iter().map(|&row| (row, self.empty_cost(row)))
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

fn links_by_source(rows: &Rows) -> Lists<Link> {
    let links = rows.links.iter();
    let links = links.map(|&(source, link)| (source.index(), link));
    Lists::grouped(rows.pairs.len(), links)
}

/// What the empty string costs each row, by Knuth's algorithm from the empty row.
fn empty_costs(rows: &Rows) -> Vec<Cost> {
    let pairs = Lists::grouped(rows.pairs.len(), halves(rows));
    let links = links_by_source(rows);
    let mut costs = vec![Cost::INFINITE; rows.pairs.len()];
    let mut agenda = BinaryHeap::from([Reverse((Cost::ZERO, EMPTY))]);
    while let Some(Reverse((cost, row))) = agenda.pop() {
        if cost >= costs[row.index()] {
            continue;
        }
        costs[row.index()] = cost;
        for &pair in pairs.get(row.index()) {
            let halves = rows.pairs[pair.index()].iter().flatten();
            let cost = halves.map(|half| costs[half.index()]).sum();
            agenda.push(Reverse((cost, pair)));
        }
        for link in links.get(row.index()) {
            agenda.push(Reverse((cost + link.cost, link.target)));
        }
    }
    costs
}

/// Adds the chains for pairs with a half that can be empty, and drops the links that add nothing
/// to a span with tokens in it.
fn fold_empty_halves(rows: &mut Rows, empty_costs: &[Cost]) {
    for (pair, link) in rows.links.clone() {
        let Some([left, right]) = rows.pairs[pair.index()] else {
            continue;
        };
        for (source, other) in [(left, right), (right, left)] {
            let mut chain = link;
            chain.cost += empty_costs[other.index()];
            if chain.cost.is_finite() {
                rows.links.push((source, chain));
            }
        }
    }
    rows.links
        .retain(|&(source, link)| source != EMPTY && source != link.target);
}

/// The plain rows in the postorder of a search along the chains, from targets to sources. The
/// empty row has no chains, and so stays the first.
fn sources_first(rows: &Rows) -> Vec<RowId> {
    let is_plain = |row: RowId| rows.pairs[row.index()].is_none();
    let mut sources = DiGraph::<(), ()>::new();
    rows.pairs.iter().for_each(|_| _ = sources.add_node(()));
    let chains = rows.links.iter().filter(|&&(source, _)| is_plain(source));
    sources.extend_with_edges(chains.map(|(source, chain)| (chain.target.0, source.0)));
    let mut search = DfsPostOrder::empty(&sources);
    let mut order = Vec::new();
    for root in RowId::all(rows.pairs.len()).filter(|&row| is_plain(row)) {
        search.move_to(NodeIndex::new(root.index()));
        order.extend(
            std::iter::from_fn(|| search.next(&sources)).map(|node| RowId::new(node.index())),
        );
    }
    order
}

/// Each pair, after the place in `plain` of its *rarer half*: the one that is in fewer pairs.
/// Sorted.
fn by_rarer_half(rows: &Rows, plain: &[RowId]) -> Vec<(RowId, RowId)> {
    let uses = Lists::grouped(rows.pairs.len(), halves(rows));
    let places = inverse(plain, rows.pairs.len());
    let owned = RowId::all(rows.pairs.len()).filter_map(|row| {
        let halves = rows.pairs[row.index()]?.into_iter();
        let rarer = halves.min_by_key(|half| uses.get(half.index()).len())?;
        Some((places[rarer.index()], row))
    });
    owned.sorted_unstable().collect()
}

/// The place in `order` of each of `count` rows.
fn inverse(order: &[RowId], count: usize) -> Vec<RowId> {
    let mut places = vec![RowId(0); count];
    for (place, row) in RowId::all(order.len()).zip(order) {
        places[row.index()] = place;
    }
    places
}
