//! The vector kernel: CYK over the approximation, with start positions as lanes.
//!
//! The spans of one length are filled together, a [`Stripe`] of neighbouring starts at a time, by
//! the lists of a [`Schedule`].

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::ahead::Ahead;
use super::cells::{Cells, WIDEST_STRIPE};
use super::lanes::Lane;
use super::plan::FillPlan;
use super::prices::RowPrices;
use super::problem::{Problem, Seed};
use super::schedule::Schedule;
use super::scratch::Block;
use super::stripe::Stripe;
use crate::cost::Cost;
use crate::front::span::{Position, Span};
use crate::limits::{Limit, Meter};

/// How many min-adds of vectors count as one look-up of a [`Meter`].
const VECTORS_PER_LOOKUP: usize = 16;

/// A stripe of `N` whole vectors.
type Full<S, L, const N: usize> = Stripe<S, <L as Lane>::Vector<S>, N>;

/// The kernel's working memory.
pub(super) struct Kernel<L> {
    pub(super) schedule: Schedule<L>,
    pub(super) prices: RowPrices<L>,
    pub(super) ahead: Ahead<L>,
    /// For each cut, where the two halves' cells lie within their rows.
    pub(super) shifts: Vec<[u32; 2]>,
    /// One stripe for each of the schedule's slots. Between two stripes, every lane is impossible.
    pub(super) scratch: Vec<Block>,
    /// One stripe for each of the schedule's places for minima.
    pub(super) minima: Vec<Block>,
}

impl<L: Lane> Kernel<L> {
    pub(super) fn new(plan: FillPlan) -> Self {
        Self {
            schedule: Schedule::new(plan),
            prices: RowPrices::default(),
            ahead: Ahead::default(),
            shifts: Vec::new(),
            scratch: Vec::new(),
            minima: Vec::new(),
        }
    }

    /// Fills the cells of all spans that are not empty. Gives the number of min-adds, lane by lane.
    pub(super) fn fill(
        &mut self,
        problem: Problem,
        unit: Cost,
        cells: &mut Cells<L>,
        meter: &mut Meter,
    ) -> Result<u64, Limit> {
        let row_count = self.schedule.plan.row_count();
        cells.reset(row_count, problem.leaves.state_count, true, unit)?;
        let mut seeds = problem.seeds(unit, meter)?;
        seeds.sort_unstable_by_key(|seed| (seed.length(), seed.span.start));
        self.schedule.reset(problem, &seeds, unit);
        self.prices.reset(problem, row_count, unit);
        let outcome =
            dispatch!(problem.level, simd => self.fill_lengths(simd, &seeds, cells, meter));
        cells.share(&self.schedule.plan.sharers);
        outcome.inspect_err(|_| self.scratch.clear())
    }

    #[inline(always)]
    fn fill_lengths<S: Simd>(
        &mut self,
        simd: S,
        mut seeds: &[Seed<L>],
        cells: &mut Cells<L>,
        meter: &mut Meter,
    ) -> Result<u64, Limit> {
        let states = cells.offsets.len();
        let mut min_adds = 0;
        for length in 1..states {
            meter.deadline.check()?;
            let count = seeds.partition_point(|seed| seed.length() == length);
            self.begin_length(length, &seeds[..count], cells);
            for first in (0..states - length).step_by(WIDEST_STRIPE * L::COUNT) {
                let starts = first..(states - length).min(first + WIDEST_STRIPE * L::COUNT);
                let is_here = |seed: &Seed<L>| {
                    seed.length() == length && usize::from(seed.span.start) < starts.end
                };
                let here;
                (here, seeds) = seeds.split_at(seeds.partition_point(is_here));
                self.prices.advance(length, &starts);
                let work = (&mut *self, here, &mut *cells);
                let count = match starts.len().div_ceil(L::COUNT / 2) {
                    1 => Stripe::<S, L::HalfVector<S>, 1>::new(simd, length, starts).fill(work)?,
                    2 => Full::<S, L, 1>::new(simd, length, starts).fill(work)?,
                    3 | 4 => Full::<S, L, 2>::new(simd, length, starts).fill(work)?,
                    5 | 6 => Full::<S, L, 3>::new(simd, length, starts).fill(work)?,
                    _ => Full::<S, L, WIDEST_STRIPE>::new(simd, length, starts).fill(work)?,
                };
                min_adds += count as u64;
                meter.look_up(1 + count / (L::COUNT * VECTORS_PER_LOOKUP));
                meter.check()?;
            }
        }
        Ok(min_adds)
    }

    /// Gets ready for the spans of `length` tokens, whose preterminals are `seeds`.
    fn begin_length(&mut self, length: usize, seeds: &[Seed<L>], cells: &Cells<L>) {
        let shifts = |cut| cells.shifts(Span::new(0, length as Position), cut);
        self.shifts.clear();
        self.shifts.extend((0..length as Position).map(shifts));
        self.schedule.extend(length, seeds, cells);
        self.ahead.advance(length, self.schedule.pairs.len(), cells);
        for (blocks, stripes) in [
            (&mut self.scratch, self.schedule.rows.len()),
            (&mut self.minima, self.schedule.place_count as usize),
        ] {
            blocks.resize(
                blocks.len().max(stripes * WIDEST_STRIPE),
                Block::impossible::<L>(),
            );
        }
    }
}
