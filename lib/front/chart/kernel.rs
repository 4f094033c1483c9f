//! The vector kernel: CYK over the approximation, with start positions as lanes.
//!
//! The spans of one length are filled together, a *stripe* of neighbouring starts at a time, by the
//! lists of a [`Schedule`]:
//!
//! 1. Each pair takes the minimum over its cuts, and passes it along its links into a small scratch
//!    table that has one stripe for each plain row. Pairs are not kept in the chart.
//! 2. The chains are followed within that table until nothing changes.
//! 3. The table is copied into the chart.
//!
//! All that handles vectors must be inlined into [`Kernel::fill`], to be compiled for each
//! instruction set.

use std::ops::Range;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::ahead::Ahead;
use super::cells::{Cells, RowExtent, WIDEST_STRIPE};
use super::lanes::{Lane, differ, lesser, load, store};
use super::prices::{PriceTable, Prices};
use super::problem::{LaneLink, Problem, Seed};
use super::schedule::{Schedule, SourcedLink};
use crate::front::span::{Position, Span};
use crate::limits::{Limit, Meter};
use crate::repr::Approximation;

/// How many min-adds of vectors count as one look-up of a [`Meter`].
const VECTORS_PER_LOOKUP: usize = 16;

/// So many early cuts are tried for all lengths of a round, while their cells are in the cache.
const CUTS_AT_ONCE: usize = 64;

/// The memory of one vector.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
struct Block([u8; 32]);

/// The kernel's working memory.
#[derive(Default)]
pub(super) struct Kernel<L> {
    schedule: Schedule<L>,
    prices: Prices<L>,
    ahead: Ahead<L>,
    /// For each cut, where the two halves' cells lie within their rows.
    shifts: Vec<[u32; 2]>,
    /// One stripe for each plain row. Between two stripes, every lane is impossible.
    scratch: Vec<Block>,
    /// One stripe for each of the schedule's places for minima.
    minima: Vec<Block>,
}

impl<L: Lane> Kernel<L> {
    /// Fills the cells of all spans that are not empty. Gives the number of min-adds, lane by lane.
    pub(super) fn fill(
        &mut self,
        problem: Problem,
        cells: &mut Cells<L>,
        meter: &mut Meter,
    ) -> Result<u64, Limit> {
        let approximation = problem.approximation();
        if self.scratch.is_empty() {
            self.scratch = vec![Block::zeroed(); approximation.plain_count() * WIDEST_STRIPE];
            cast_slice_mut(&mut self.scratch).fill(L::INFINITE);
        }
        let mut seeds = problem.seeds(cells.unit, meter)?;
        seeds.sort_unstable_by_key(|seed| (seed.length(), seed.span.start));
        self.schedule.reset(problem, &seeds, cells);
        self.prices.reset(problem, cells.unit);
        let outcome = dispatch!(problem.level, simd => self.fill_lengths(simd, approximation, &seeds, cells, meter));
        outcome.inspect_err(|_| self.scratch.clear())
    }

    #[inline(always)]
    fn fill_lengths<S: Simd>(
        &mut self,
        simd: S,
        approximation: &Approximation,
        mut seeds: &[Seed<L>],
        cells: &mut Cells<L>,
        meter: &mut Meter,
    ) -> Result<u64, Limit> {
        let states = cells.offsets.len();
        let mut vectors = 0;
        for length in 1..states {
            meter.check_time()?;
            let shifts = |cut| cells.shifts(Span::new(0, length as Position), cut);
            self.shifts.clear();
            self.shifts.extend((0..length as Position).map(shifts));
            let count = seeds.partition_point(|seed| seed.length() == length);
            self.schedule
                .extend(length, &seeds[..count], approximation, cells);
            self.ahead.advance(length, self.schedule.pairs.len(), cells);
            for first in (0..states - length).step_by(WIDEST_STRIPE * L::COUNT) {
                let starts = first..(states - length).min(first + WIDEST_STRIPE * L::COUNT);
                let is_here = |seed: &Seed<L>| {
                    seed.length() == length && usize::from(seed.span.start) < starts.end
                };
                let here;
                (here, seeds) = seeds.split_at(seeds.partition_point(is_here));
                self.prices.advance(length, &starts);
                let work = (&mut *self, approximation, here, &mut *cells);
                let count = match starts.len().div_ceil(L::COUNT) {
                    1 => Stripe::<S, L, 1>::new(simd, length, starts).fill(work)?,
                    2 => Stripe::<S, L, 2>::new(simd, length, starts).fill(work)?,
                    3 => Stripe::<S, L, 3>::new(simd, length, starts).fill(work)?,
                    _ => Stripe::<S, L, WIDEST_STRIPE>::new(simd, length, starts).fill(work)?,
                };
                vectors += count;
                meter.look_up(1 + count / VECTORS_PER_LOOKUP);
                meter.check()?;
            }
        }
        Ok((vectors * L::COUNT) as u64)
    }
}

/// The spans of one length that start within `N` vectors of each other.
struct Stripe<S: Simd, L: Lane, const N: usize> {
    simd: S,
    length: usize,
    starts: Range<usize>,
    /// Impossible in the lanes past the sentence's end, which read from other spans' cells.
    floor: [L::Vector<S>; N],
}

impl<S: Simd, L: Lane, const N: usize> Stripe<S, L, N> {
    #[inline(always)]
    fn new(simd: S, length: usize, starts: Range<usize>) -> Self {
        let mut lanes = [Block::zeroed(); N];
        cast_slice_mut(&mut lanes)[starts.len()..].fill(L::INFINITE);
        let floor = load::<S, L, N>(simd, cast_slice(&lanes));
        Self {
            simd,
            length,
            starts,
            floor,
        }
    }

    /// The cells of a stripe that begins at `first`.
    #[inline(always)]
    fn lanes(first: u32) -> Range<usize> {
        first as usize..first as usize + N * L::COUNT
    }

    /// Gives the number of vector min-adds.
    #[inline(always)]
    fn fill(
        self,
        (kernel, approximation, seeds, cells): (
            &mut Kernel<L>,
            &Approximation,
            &[Seed<L>],
            &mut Cells<L>,
        ),
    ) -> Result<usize, Limit> {
        let scratch: &mut [[Block; N]] = kernel.scratch.as_chunks_mut().0;
        for seed in seeds {
            let lanes: &mut [L] = cast_slice_mut(&mut scratch[seed.row.index()]);
            let cell = &mut lanes[usize::from(seed.span.start) - self.starts.start];
            *cell = lesser(*cell, seed.cost);
        }
        let count = self.join_ahead(kernel, cells)
            + self.join_tokens(kernel, cells)
            + self.join_pairs(kernel, cells)
            + self.follow_chains(kernel);
        self.copy_out(kernel, approximation, cells)?;
        Ok(count * N)
    }

    /// The pairs that have one cut. Gives the number of min-adds of a stripe, as the next two do.
    #[inline(always)]
    fn join_tokens(&self, kernel: &mut Kernel<L>, cells: &Cells<L>) -> usize {
        let scratch = kernel.scratch.as_chunks_mut().0;
        let prices = kernel.prices.table();
        let mut count = 0;
        for (links, cut) in kernel
            .schedule
            .one_cut_links
            .iter()
            .zip([1, self.length - 1, 1])
        {
            let Some(shifts) = kernel.shifts.get(cut) else {
                continue;
            };
            let lefts = &cells.values[self.starts.start + shifts[0] as usize..];
            let rights = &cells.values[self.starts.start + shifts[1] as usize..];
            for each in links {
                let mut sum = load::<S, L, N>(self.simd, &lefts[Self::lanes(each.halves[0])]);
                let right = load::<S, L, N>(self.simd, &rights[Self::lanes(each.halves[1])]);
                for vector in 0..N {
                    sum[vector] = L::add(sum[vector], right[vector]);
                }
                self.relax(scratch, prices, each.link, sum);
            }
            count += 2 * links.len();
        }
        count
    }

    #[inline(always)]
    fn join_pairs(&self, kernel: &mut Kernel<L>, cells: &Cells<L>) -> usize {
        let schedule = &kernel.schedule;
        let blocks = schedule.place_count as usize * WIDEST_STRIPE;
        kernel
            .minima
            .resize(kernel.minima.len().max(blocks), Block::zeroed());
        let minima: &mut [[Block; N]] = kernel.minima.as_chunks_mut().0;
        let scratch = kernel.scratch.as_chunks_mut().0;
        let prices = kernel.prices.table();
        let extents = &cells.extents[..];
        let cutting = Cutting::new(
            &cells.values[self.starts.start..],
            &kernel.shifts,
            N * L::COUNT,
        );
        let ahead = &mut kernel.ahead;
        let mut count = schedule.pairs.len() + schedule.further_links.len();
        for (index, pair) in schedule.pairs.iter().enumerate() {
            let halves = [
                extents[pair.halves[0].index()],
                extents[pair.halves[1].index()],
            ];
            let mut cuts = cuts_of(halves, self.length);
            let mut least = [L::Vector::splat(self.simd, L::INFINITE); N];
            if index < ahead.pair_count {
                let early = ahead.early_cuts(self.length);
                least = load::<S, L, N>(
                    self.simd,
                    ahead.minima(index, self.length, self.starts.start),
                );
                count += self.try_cuts(&mut least, &cutting, halves, within(&cuts, 0..early.start));
                cuts = within(&cuts, early.end..self.length);
            }
            count += self.try_cuts(&mut least, &cutting, halves, cuts);
            store::<S, L, N>(least, cast_slice_mut(&mut minima[pair.place as usize]));
            self.relax(scratch, prices, pair.link, least);
        }
        for each in &schedule.further_links {
            let sum = load::<S, L, N>(self.simd, cast_slice(&minima[each.source as usize]));
            self.relax(scratch, prices, each.link, sum);
        }
        count
    }

    /// At the first length of a round, tries the early cuts of all its lengths.
    #[inline(always)]
    fn join_ahead(&self, kernel: &mut Kernel<L>, cells: &Cells<L>) -> usize {
        let ahead = &mut kernel.ahead;
        if ahead.round.start != self.length {
            return 0;
        }
        let shifts = std::mem::take(&mut ahead.shifts);
        let cutting = Cutting::new(&cells.values[self.starts.start..], &shifts, N * L::COUNT);
        let mut count = 0;
        for (index, pair) in kernel.schedule.pairs.iter().enumerate() {
            let halves = pair.halves.map(|half| cells.extents[half.index()]);
            let lowest = cuts_of(halves, ahead.round.start).start;
            let highest = cuts_of(halves, ahead.round.end - 1).end.max(lowest);
            for first in (lowest..=highest).step_by(CUTS_AT_ONCE) {
                for (earlier_lengths, length) in ahead.round.clone().enumerate() {
                    let cuts = within(&cuts_of(halves, length), ahead.early_cuts(length));
                    let cuts = within(&cuts, first..first + CUTS_AT_ONCE);
                    let minima = ahead.minima(index, length, self.starts.start);
                    let mut least = match first == lowest {
                        true => [L::Vector::splat(self.simd, L::INFINITE); N],
                        false => load::<S, L, N>(self.simd, minima),
                    };
                    let offset = earlier_lengths * self.length;
                    count += self.try_cuts(
                        &mut least,
                        &cutting,
                        halves,
                        offset + cuts.start..offset + cuts.end,
                    );
                    store::<S, L, N>(least, minima);
                }
            }
        }
        ahead.shifts = shifts;
        count
    }

    /// Lowers `least` to what two rows cost together at some cuts. Counts the cuts.
    #[inline(always)]
    fn try_cuts(
        &self,
        least: &mut [L::Vector<S>; N],
        cutting: &Cutting<L>,
        [left, right]: [RowExtent; 2],
        cuts: Range<usize>,
    ) -> usize {
        let shifts = &cutting.shifts[cuts];
        let left = &cutting.values[left.first as usize..left.first as usize + cutting.reach];
        let right = &cutting.values[right.first as usize..right.first as usize + cutting.reach];
        for &[left_shift, right_shift] in shifts {
            // SAFETY: both rows are `reach` long, which is a stripe past the greatest shift.
            #[expect(unsafe_code, reason = "checks would be a third of the innermost loop")]
            let (left, right) = unsafe {
                (
                    left.get_unchecked(Self::lanes(left_shift)),
                    right.get_unchecked(Self::lanes(right_shift)),
                )
            };
            let left = load::<S, L, N>(self.simd, left);
            let right = load::<S, L, N>(self.simd, right);
            for vector in 0..N {
                least[vector] = least[vector].min(L::add(left[vector], right[vector]));
            }
        }
        shifts.len()
    }

    /// Sweeps over the chains in the order of their sources, and over cycles until nothing changes.
    #[inline(always)]
    fn follow_chains(&self, kernel: &mut Kernel<L>) -> usize {
        let scratch: &mut [[Block; N]] = kernel.scratch.as_chunks_mut().0;
        let prices = kernel.prices.table();
        let [before, forward, backward, after] = &kernel.schedule.chains;
        let mut count = before.len() + after.len();
        for &chain in before {
            self.follow(scratch, prices, chain);
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &chain in forward {
                self.follow(scratch, prices, chain);
            }
            for &chain in backward {
                let target = chain.link.target.index();
                let earlier = self.read(&scratch[target]);
                self.follow(scratch, prices, chain);
                has_changed |= differ::<S, L, N>(earlier, self.read(&scratch[target]));
            }
            count += forward.len() + backward.len();
        }
        for &chain in after {
            self.follow(scratch, prices, chain);
        }
        count
    }

    #[inline(always)]
    fn copy_out(
        &self,
        kernel: &mut Kernel<L>,
        approximation: &Approximation,
        cells: &mut Cells<L>,
    ) -> Result<(), Limit> {
        let scratch: &mut [[Block; N]] = kernel.scratch.as_chunks_mut().0;
        let impossible = [L::Vector::splat(self.simd, L::INFINITE); N];
        let schedule = &mut kernel.schedule;
        let mut unfound = 0;
        for index in 0..schedule.unfound.len() {
            let row = schedule.unfound[index];
            if differ::<S, L, N>(self.read(&scratch[row.index()]), impossible) {
                schedule.find(row, self.length, approximation, cells)?;
            } else {
                store::<S, L, N>(impossible, cast_slice_mut(&mut scratch[row.index()]));
                schedule.unfound[unfound] = row;
                unfound += 1;
            }
        }
        schedule.unfound.truncate(unfound);
        let values = &mut cells.values[cells.offsets[self.length] as usize + self.starts.start..];
        let extents = &mut cells.extents[..];
        for &row in &cells.found {
            let costs = self.read(&scratch[row.index()]);
            store::<S, L, N>(impossible, cast_slice_mut(&mut scratch[row.index()]));
            let extent = &mut extents[row.index()];
            extent.include_if(
                differ::<S, L, N>(costs, impossible),
                self.length as Position,
            );
            // Lanes past the end fall on longer spans, which are filled later.
            store::<S, L, N>(costs, &mut values[Self::lanes(extent.first)]);
        }
        Ok(())
    }

    #[inline(always)]
    fn follow(&self, scratch: &mut [[Block; N]], prices: PriceTable<L>, chain: SourcedLink<L>) {
        let source = load::<S, L, N>(self.simd, cast_slice(&scratch[chain.source as usize]));
        self.relax(scratch, prices, chain.link, source);
    }

    /// Offers a stripe of sums along a link.
    #[inline(always)]
    fn relax(
        &self,
        scratch: &mut [[Block; N]],
        prices: PriceTable<L>,
        link: LaneLink<L>,
        sums: [L::Vector<S>; N],
    ) {
        let mut costs = [L::Vector::splat(self.simd, link.cost); N];
        if let Some(prices) = prices.of(link.target) {
            for (cost, price) in costs.iter_mut().zip(load::<S, L, N>(self.simd, prices)) {
                *cost = L::settle(self.simd, L::add(*cost, price));
            }
        }
        let lanes = cast_slice_mut(&mut scratch[link.target.index()]);
        let mut least = load::<S, L, N>(self.simd, lanes);
        for vector in 0..N {
            least[vector] =
                least[vector].min(L::add(L::settle(self.simd, sums[vector]), costs[vector]));
        }
        store::<S, L, N>(least, lanes);
    }

    /// A stripe of the scratch table as the chart stores it.
    #[inline(always)]
    fn read(&self, stripe: &[Block; N]) -> [L::Vector<S>; N] {
        let mut sums = load::<S, L, N>(self.simd, cast_slice(stripe));
        for (sum, floor) in sums.iter_mut().zip(self.floor) {
            *sum = L::settle(self.simd, sum.max(floor));
        }
        sums
    }
}

/// The chart from a stripe's first start on, and where each cut's halves lie within their rows.
struct Cutting<'c, L> {
    values: &'c [L],
    shifts: &'c [[u32; 2]],
    /// How far into a row the stripe can read.
    reach: usize,
}

impl<'c, L> Cutting<'c, L> {
    #[inline(always)]
    fn new(values: &'c [L], shifts: &'c [[u32; 2]], lanes: usize) -> Self {
        let greatest = shifts.as_flattened().iter().copied().max().unwrap_or(0);
        Self {
            values,
            shifts,
            reach: greatest as usize + lanes,
        }
    }
}

#[inline(always)]
fn cuts_of([left, right]: [RowExtent; 2], length: usize) -> Range<usize> {
    let cuts = left.cuts(right, length as Position);
    cuts.start.into()..cuts.end.into()
}

/// The part of `cuts` that lies within `bounds`.
#[inline(always)]
fn within(cuts: &Range<usize>, bounds: Range<usize>) -> Range<usize> {
    let end = cuts.end.min(bounds.end);
    cuts.start.max(bounds.start).min(end)..end
}
