//! CYK over an n-centred automaton (the CYK slides), with a beam per span (2019 paper, item 6).
//!
//! A span first gets its terminals, and the pairs of shorter spans. Its [`Closure`] adds the
//! nonterminals. A span has few of the symbols, so each step visits only those that it has.
//!
//! Spans are filled from the last start to the first. So when a span is done, all spans that can
//! follow it are known, and it becomes the left half of only those pairs that they may complete.

use fearless_simd::{Level, dispatch};

use super::binarised::SymbolId;
use super::cell_costs::CellCosts;
use super::chart::{Chart, Memory};
use super::closure::{Closure, OpenSpan};
use super::reduct::Reduct;
use crate::cost::Cost;
use crate::dyck::fragment::NodeId;
use crate::limits::{Limit, Meter};
use crate::sift::{retain, sift};

/// A pair that has its left half, at some cost, and waits for its right one.
#[derive(Clone, Copy, Default)]
struct Half {
    pair: SymbolId,
    right: SymbolId,
    cost: Cost,
}

struct Filler<'c> {
    reduct: &'c Reduct<'c>,
    chart: Chart<'c>,
    /// Room for the costs of a span while they are being lowered.
    costs: CellCosts,
    /// The symbols of the current span.
    entries: Vec<(SymbolId, Cost)>,
    /// For each node, whether each symbol leads from there to a later one.
    begins: Vec<Vec<bool>>,
    /// For each node, the halves that lead there from the current start.
    halves: Vec<Vec<Half>>,
    /// How many halves there would be if all were kept. Each counts as a look-up for every span.
    half_count: usize,
    /// Room for a half of each pair.
    room: Vec<Half>,
}

pub(super) fn fill<'c>(
    reduct: &'c Reduct,
    beam: usize,
    level: Level,
    memory: &'c mut Memory,
    meter: &mut Meter,
) -> Result<Chart<'c>, Limit> {
    let nodes = NodeId::all(reduct.product.node_count);
    let mut filler = Filler {
        reduct,
        chart: Chart::new(reduct, memory)?,
        costs: CellCosts::new(reduct.symbol_count()),
        entries: Vec::new(),
        begins: vec![vec![false; reduct.symbol_count()]; nodes.len()],
        halves: vec![Vec::new(); nodes.len()],
        half_count: 0,
        room: vec![Half::default(); reduct.pairs.len() + 1],
    };
    let mut closure = Closure::new(reduct, beam);
    // Counting a cell's bits is much faster with the instructions of `level`.
    for from in nodes.clone().rev() {
        filler.half_count = 0;
        for to in nodes.clone().skip(from.index()) {
            dispatch!(level, _ => filler.concatenate(from, to));
            let look_ups = closure.close(OpenSpan {
                from,
                to,
                entries: &mut filler.entries,
                costs: &mut filler.costs,
                chart: &mut filler.chart,
            });
            meter.look_up(reduct.symbol_count() + filler.half_count + look_ups);
            meter.check()?;
            dispatch!(level, _ => filler.chart.push(&filler.entries));
            if from < to {
                filler.offer_halves(from, to);
            }
        }
    }
    Ok(filler.chart)
}

impl Filler<'_> {
    /// Gives the span its terminals, and the pairs of two shorter spans.
    #[inline(always)]
    fn concatenate(&mut self, from: NodeId, to: NodeId) {
        let reduct = self.reduct;
        let arcs = reduct.roles.arcs[reduct.arcs_between(from, to)].iter();
        self.costs
            .lower(arcs.map(|arc| (reduct.terminal(arc.fragment), arc.cost)));
        for cut in (from.0 + 1..to.0).map(NodeId) {
            let rights = self.chart.cell(cut, to);
            let halves = self.halves[cut.index()].iter();
            let matches = halves.map(|&half| (half, rights.has(half.right)));
            let matches = sift(&mut self.room, matches).iter();
            self.costs
                .lower(matches.map(|half| (half.pair, half.cost + rights.cost_of(half.right))));
        }
        self.costs.drain_into(&mut self.entries);
    }

    /// Turns the span's entries into halves of the pairs over longer spans.
    #[inline(never)]
    fn offer_halves(&mut self, from: NodeId, to: NodeId) {
        let reduct = self.reduct;
        let begins = &mut self.begins[from.index()][..];
        let lefts = retain(&mut self.entries, |(symbol, _)| {
            begins[symbol.index()] = true;
            !reduct.with_left(symbol).is_empty()
        });
        let follows = &self.begins[to.index()][..];
        let (room, mut count) = (&mut self.room[..], 0);
        for &mut (left, cost) in lefts {
            let places = reduct.with_left(left);
            self.half_count += places.len();
            let pairs = ((reduct.first_pair() + places.start) as u32..).map(SymbolId);
            let halves = pairs
                .zip(&reduct.pairs[places])
                .map(|(pair, &[_, right])| (Half { pair, right, cost }, follows[right.index()]));
            count += sift(&mut room[count..], halves).len();
        }
        room[..count].clone_into(&mut self.halves[to.index()]);
    }
}
