//! How much the cheap derivations of the approximation use each link, over one input.
//!
//! A *flow* starts at the whole input. Each cell of the chart shares its flow among the
//! ways to make it, giving less to the costlier ones, and passes it on to their cells. That is a
//! rough outside pass, which visits only the few cells that get a noticeable flow.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use crate::cost::Cost;
use crate::front::{Chart, PairPlace, PairSet, Position, Span, Whole};
use crate::limits::{Limit, Meter};
use crate::repr::{Approximation, LinkId, RowId};

/// A cell with less flow than this keeps it.
const LEAST_FLOW: f64 = 1e-3;

/// A way to make a cell is left out if its share of the flow is sure to be less than this.
const LEAST_SHARE: f64 = 3e-4;

/// A chain that closes a cycle passes on only this part of its flow, which so dies out.
const KEPT_IN_CYCLE: f64 = 0.9;

/// The links to one row.
#[derive(Default)]
struct Incoming {
    /// Each link to the row, with its source.
    links: Vec<(RowId, LinkId)>,
    /// Their sources, once the row has had any flow.
    sources: Option<PairSet>,
    /// The links whose sources the latest chart has, with each source's place in `sources`.
    found: Vec<(PairPlace, (RowId, LinkId))>,
}

/// In the order in which cells are made: by length, and then with a chain's source first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cell {
    length: Position,
    row: RowId,
    start: Position,
}

impl Cell {
    fn new(row: RowId, span: Span) -> Self {
        Self {
            length: span.end - span.start,
            row,
            start: span.start,
        }
    }

    fn span(self) -> Span {
        Span::new(self.start, self.start + self.length)
    }
}

pub(super) struct Usage<'r> {
    approximation: &'r Approximation,
    /// For each plain row.
    incoming: Vec<Incoming>,
    linked: FixedBitSet,
    /// The flow is shared in proportion to `exp(−sharpness × cost)`.
    sharpness: f64,
}

impl<'r> Usage<'r> {
    pub(super) fn new(approximation: &'r Approximation, sharpness: f64) -> Self {
        let mut incoming = Vec::new();
        incoming.resize_with(approximation.plain_count(), Incoming::default);
        for (source, link, target) in approximation.all_links() {
            incoming[target.index()].links.push((source, link));
        }
        Self {
            approximation,
            incoming,
            linked: approximation.linked_rows(),
            sharpness,
        }
    }

    /// Each cell over the whole input gets a flow of 1 if it is the cheapest, and else less.
    fn first_flows(&self, wholes: &[Whole]) -> BTreeMap<Cell, f64> {
        let totals = wholes.iter().map(|whole| whole.total);
        let least = totals.fold(Cost::INFINITE, Cost::min);
        let mut flows = BTreeMap::new();
        for whole in wholes {
            let flow: &mut f64 = flows.entry(Cell::new(whole.row, whole.span)).or_default();
            *flow = flow.max((self.sharpness * (least - whole.total).0).exp());
        }
        flows
    }

    /// The flow through each link, in a chart that was filled with these costs.
    pub(super) fn measure(
        &mut self,
        chart: &Chart,
        costs: &[Cost],
        wholes: impl Iterator<Item = Whole>,
        meter: &mut Meter,
    ) -> Result<Vec<f64>, Limit> {
        let approximation = self.approximation;
        let mut usage = vec![0.0; costs.len()];
        let mut flows = self.first_flows(&Vec::from_iter(wholes));
        let mut sums = Vec::new();
        let mut choices = Vec::new();
        while let Some((cell, flow)) = flows.pop_last() {
            if flow < LEAST_FLOW {
                continue;
            }
            let span = cell.span();
            let incoming = &mut self.incoming[cell.row.index()];
            let rows = incoming.links.iter().map(|&(source, _)| source);
            let new = || PairSet::new(rows, approximation, &self.linked);
            let sources = incoming.sources.get_or_insert_with(new);
            if chart.select(sources) {
                let each = sources.places().zip(incoming.links.iter().copied());
                incoming.found = each
                    .filter(|&(place, _)| place != PairPlace::UNFOUND)
                    .collect();
            }
            let mut look_ups = incoming.found.len() + chart.bound_pairs(sources, span, &mut sums);
            let bound = |&(place, (_, link)): &(PairPlace, (_, LinkId))| {
                sums[place.index()] + costs[link.index()]
            };
            let least = incoming
                .found
                .iter()
                .map(bound)
                .fold(Cost::INFINITE, Cost::min);
            let limit = least + Cost((flow / LEAST_SHARE).ln() / self.sharpness);
            choices.clear();
            for &(_, (source, link)) in incoming.found.iter().filter(|each| bound(each) < limit) {
                let halves = approximation.halves(source);
                let choose = |cut, sum: Cost| {
                    let cost = sum + costs[link.index()];
                    if cost < limit {
                        let weight = (self.sharpness * (least - cost).0).exp();
                        choices.push((link, halves, cut, weight));
                    }
                };
                look_ups += chart.bound_cuts(halves, span, choose);
            }
            let total: f64 = choices.iter().map(|&(.., weight)| weight).sum();
            for &(link, halves, cut, weight) in &choices {
                let share = flow * weight / total;
                usage[link.index()] += share;
                let spans = [Span::new(span.start, cut), Span::new(cut, span.end)];
                for (half, span) in halves.into_iter().zip(spans) {
                    if self.linked[half.index()] {
                        let part = Cell::new(half, span);
                        let kept = if part < cell { 1.0 } else { KEPT_IN_CYCLE };
                        *flows.entry(part).or_default() += kept * share;
                    }
                }
            }
            meter.look_up(look_ups);
            meter.spend(1 + choices.len());
            meter.check()?;
        }
        Ok(usage)
    }
}
