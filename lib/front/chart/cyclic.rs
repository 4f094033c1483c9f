//! Bounds for an automaton with cycles, whose spans have no lengths to be ordered by: Hulden's
//! weighted agenda (2019 paper, algorithm 3), keeping only the best cost of each row and span.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cells::Cells;
use super::problem::Problem;
use crate::cost::Cost;
use crate::front::span::{Position, Span};
use crate::limits::{Limit, Meter};
use crate::repr::{Approximation, LinkId, RowId};

struct Agenda<'a> {
    approximation: &'a Approximation,
    problem: Problem<'a>,
    cells: &'a mut Cells<f64>,
    /// The cells that have yet to be passed on.
    pending: BinaryHeap<Reverse<(Cost, RowId, Span)>>,
    meter: &'a mut Meter,
}

pub(super) fn fill(
    problem: Problem,
    cells: &mut Cells<f64>,
    meter: &mut Meter,
) -> Result<(), Limit> {
    let seeds = problem.seeds(cells.unit, meter)?;
    let approximation = problem.approximation();
    let mut agenda = Agenda {
        approximation,
        problem,
        cells,
        pending: BinaryHeap::new(),
        meter,
    };
    for seed in seeds {
        agenda.offer(seed.row, seed.span, seed.cost)?;
    }
    for (row, cost) in problem.nullable() {
        for state in agenda.states() {
            agenda.offer(row, Span::new(state, state), cost.0)?;
        }
    }
    while let Some(Reverse((Cost(cost), row, span))) = agenda.pending.pop() {
        if cost == agenda.cost(row, span) {
            agenda.follow_links(row, span, cost)?;
            agenda.join(row, span, cost)?;
        }
    }
    Ok(())
}

impl Agenda<'_> {
    fn states(&self) -> std::ops::Range<Position> {
        0..self.cells.offsets.len() as Position
    }

    fn cost(&self, row: RowId, span: Span) -> f64 {
        self.cells.get(self.cells.extents[row.index()], span)
    }

    fn offer(&mut self, row: RowId, span: Span, cost: f64) -> Result<(), Limit> {
        if cost < self.cost(row, span) {
            self.cells.allocate(row)?;
            let cell = self.cells.index(self.cells.extents[row.index()], span);
            self.cells.values[cell] = cost;
            self.pending.push(Reverse((Cost(cost), row, span)));
            self.meter.spend(1);
        }
        Ok(())
    }

    fn follow_links(&mut self, source: RowId, span: Span, cost: f64) -> Result<(), Limit> {
        let links = self.approximation.links().range(source.index());
        self.meter.look_up(1 + links.len());
        for link in links.map(LinkId::new) {
            let target = self.approximation.link(link).target;
            self.offer(target, span, cost + self.problem.cost(link).0)?;
        }
        self.meter.check()
    }

    /// Puts a row beside all that can stand before or after it.
    fn join(&mut self, row: RowId, span: Span, cost: f64) -> Result<(), Limit> {
        for &pair in self.approximation.users(row) {
            let Some([left, right]) = self.approximation.pair(pair) else {
                continue;
            };
            for state in self.states() {
                if left == row {
                    let after = self.cost(right, Span::new(span.end, state));
                    self.follow_links(pair, Span::new(span.start, state), cost + after)?;
                }
                if right == row {
                    let before = self.cost(left, Span::new(state, span.start));
                    self.follow_links(pair, Span::new(state, span.end), before + cost)?;
                }
            }
        }
        Ok(())
    }
}
