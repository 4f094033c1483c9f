//! How much the cheap derivations of the approximation use each link, over one input.
//!
//! One unit of *flow* starts at the whole input. Each cell of the chart shares its flow among the
//! ways to make it, giving less to the costlier ones, and passes it on to their cells. That is a
//! rough outside pass, which visits only the few cells that get a noticeable flow.

use std::collections::BTreeMap;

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
struct Ways {
    sources: PairSet,
    links: Vec<Way>,
}

struct Way {
    link: LinkId,
    halves: [RowId; 2],
    place: PairPlace,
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

pub(super) struct Usage {
    /// For each plain row.
    ways: Vec<Ways>,
    /// A way's share is in proportion to `exp(−sharpness × cost)`.
    sharpness: f64,
}

impl Usage {
    pub(super) fn new(approximation: &Approximation, sharpness: f64) -> Self {
        let mut links = vec![Vec::new(); approximation.plain_count()];
        for (source, link, target) in approximation.all_links() {
            links[target.index()].push((source, link));
        }
        let linked = approximation.linked_rows();
        let ways = |links: Vec<(RowId, LinkId)>| {
            let sources = links.iter().map(|&(source, _)| source);
            let (sources, places) = PairSet::new(sources, approximation, &linked);
            let way = |((source, link), place)| Way {
                link,
                halves: approximation.halves(source),
                place,
            };
            let links = links.into_iter().zip(places).map(way).collect();
            Ways { sources, links }
        };
        Self {
            ways: links.into_iter().map(ways).collect(),
            sharpness,
        }
    }

    /// The flow through each link, in a chart that was filled with these costs.
    pub(super) fn measure(
        &self,
        chart: &Chart,
        costs: &[Cost],
        whole: Whole,
        meter: &mut Meter,
    ) -> Result<Vec<f64>, Limit> {
        let mut usage = vec![0.0; costs.len()];
        let mut flows = BTreeMap::from([(Cell::new(whole.row, whole.span), 1.0f64)]);
        let mut bounds = Vec::new();
        let mut choices = Vec::new();
        while let Some((cell, flow)) = flows.pop_last() {
            if flow < LEAST_FLOW {
                continue;
            }
            let span = cell.span();
            let ways = &self.ways[cell.row.index()];
            let mut look_ups = chart.bound_pairs(&ways.sources, span, &mut bounds);
            let bound = |way: &Way| bounds[way.place.index()] + costs[way.link.index()];
            let least = ways.links.iter().map(bound).fold(Cost::INFINITE, Cost::min);
            let limit = least + Cost((flow / LEAST_SHARE).ln() / self.sharpness);
            choices.clear();
            for way in ways.links.iter().filter(|way| bound(way) < limit) {
                look_ups += chart.bound_cuts(
                    way.halves.map(|half| chart.extent(half)),
                    span,
                    |cut, sum| {
                        let cost = sum + costs[way.link.index()];
                        if cost < limit {
                            choices.push((way, cut, (self.sharpness * (least - cost).0).exp()));
                        }
                    },
                );
            }
            let total: f64 = choices.iter().map(|&(_, _, weight)| weight).sum();
            for &(way, cut, weight) in &choices {
                let share = flow * weight / total;
                usage[way.link.index()] += share;
                let spans = [Span::new(span.start, cut), Span::new(cut, span.end)];
                for (half, span) in way.halves.into_iter().zip(spans) {
                    if !self.ways[half.index()].links.is_empty() {
                        let part = Cell::new(half, span);
                        let kept = if part < cell { 1.0 } else { KEPT_IN_CYCLE };
                        *flows.entry(part).or_default() += kept * share;
                    }
                }
            }
            meter.look_up(look_ups + ways.links.len());
            meter.spend(1 + choices.len());
            meter.check()?;
        }
        Ok(usage)
    }
}
