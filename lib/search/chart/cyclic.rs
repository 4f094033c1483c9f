//! Bounds for an automaton with cycles, whose spans have no lengths to be ordered by: Hulden's
//! weighted agenda (2019 paper, algorithm 3), keeping only the best cost of each row and span.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::kernel::{Plane, Seed};
use super::plan::{Plan, Slot};
use crate::cost::Cost;
use crate::search::leaves::{Position, Span};
use crate::search::limits::{Limit, Meter};

/// Cells laid out as `[end][slot][start]`, and those that have yet to be passed on.
struct Agenda<'a> {
    cells: &'a mut [f64],
    planes: &'a [Plane],
    pending: BinaryHeap<Reverse<(Cost, Slot, Span)>>,
    meter: &'a mut Meter,
}

impl Agenda<'_> {
    fn cell(&mut self, slot: Slot, span: Span) -> &mut f64 {
        &mut self.cells[self.planes[usize::from(span.end)].row(slot) + usize::from(span.start)]
    }

    fn offer(&mut self, slot: Slot, span: Span, cost: f64) {
        self.meter.look_up(1);
        if cost < *self.cell(slot, span) {
            *self.cell(slot, span) = cost;
            self.pending.push(Reverse((Cost(cost), slot, span)));
            self.meter.spend(1);
        }
    }
}

pub(super) fn fill(
    plan: &Plan<f64>,
    planes: &[Plane],
    seeds: &[Seed<f64>],
    slot_count: usize,
    cells: &mut [f64],
    meter: &mut Meter,
) -> Result<(), Limit> {
    let mut chains_from = vec![Vec::new(); slot_count];
    for target in &plan.targets {
        for chain in plan.chains_of(target) {
            chains_from[chain.source.index()].push((target.slot, chain.cost));
        }
    }
    let (mut as_left, mut as_right) = (vec![Vec::new(); slot_count], vec![Vec::new(); slot_count]);
    for pair in &plan.pairs {
        as_left[pair.left.index()].push(pair);
        as_right[pair.right.index()].push(pair);
    }
    cells.fill(f64::INFINITY);
    let mut agenda = Agenda {
        cells,
        planes,
        pending: BinaryHeap::new(),
        meter,
    };
    seeds
        .iter()
        .for_each(|seed| agenda.offer(seed.slot, seed.span, seed.cost));
    while let Some(Reverse((Cost(cost), slot, span))) = agenda.pending.pop() {
        agenda.meter.check()?;
        if cost > *agenda.cell(slot, span) {
            continue;
        }
        for &(target, chain_cost) in &chains_from[slot.index()] {
            agenda.offer(target, span, cost + chain_cost);
        }
        for state in 0..planes.len() as Position {
            for pair in &as_left[slot.index()] {
                let right = *agenda.cell(pair.right, Span::new(span.end, state));
                agenda.offer(pair.target, Span::new(span.start, state), cost + right);
            }
            for pair in &as_right[slot.index()] {
                let left = *agenda.cell(pair.left, Span::new(state, span.start));
                agenda.offer(pair.target, Span::new(state, span.end), left + cost);
            }
        }
    }
    Ok(())
}
