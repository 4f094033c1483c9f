//! The vector kernel's working memory. The kernel is CYK over the approximation, with start
//! positions as lanes: it fills the spans of one length together, by the lists of a [`Schedule`],
//! and a [`stripe`](super::stripe) of neighbouring starts at a time.

use super::ahead::Ahead;
use super::cells::{Cells, WIDEST_STRIPE};
use super::lanes::Lane;
use super::plan::FillPlan;
use super::problem::Seed;
use super::schedule::Schedule;
use super::scratch::{Block, ScratchMemory};
use crate::front::span::{Position, Span};

#[derive(Default)]
pub(super) struct Kernel<L> {
    pub(super) schedule: Schedule<L>,
    pub(super) ahead: Ahead<L>,
    /// For each cut, where the two halves' cells lie within their rows.
    pub(super) shifts: Vec<[u32; 2]>,
    pub(super) scratch: ScratchMemory<L>,
    /// One stripe for each of the schedule's places for minima.
    pub(super) minima: Vec<Block>,
}

impl<L: Lane> Kernel<L> {
    pub(super) fn new(plan: FillPlan) -> Self {
        Self {
            schedule: Schedule::new(plan),
            ..Self::default()
        }
    }

    /// Gets ready for the spans of `length` tokens, whose preterminals are `seeds`.
    pub(super) fn begin_length(&mut self, length: usize, seeds: &[Seed<L>], cells: &Cells<L>) {
        let shifts = |cut| cells.shifts(Span::new(0, length as Position), cut);
        self.shifts.clear();
        self.shifts.extend((0..length as Position).map(shifts));
        self.schedule.extend(length, seeds, cells);
        self.ahead.advance(length, self.schedule.pairs.len(), cells);
        for (blocks, stripes) in [
            (&mut self.scratch.blocks, self.schedule.rows.len()),
            (&mut self.minima, self.schedule.place_count as usize),
        ] {
            let count = blocks.len().max(stripes * WIDEST_STRIPE);
            blocks.resize(count, Block::impossible::<L>());
        }
    }
}
