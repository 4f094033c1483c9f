//! The vector kernel: CYK over the approximation, with start positions as lanes.
//!
//! The spans of one length are filled together, a *stripe* of neighbouring starts at a time:
//!
//! 1. Each pair takes the minimum over its cuts, and passes it along its links into a small scratch
//!    table that has one stripe for each plain row. Pairs themselves are never stored.
//! 2. The chains are followed within that table until nothing changes.
//! 3. The rows that got something are copied into the chart.
//!
//! Only what the sentence can use is visited (thesis 4.2): a pair is first looked at once its
//! rarer half has been found, and only at the cuts that both halves' lengths allow.
//!
//! All that handles vectors must be inlined into [`Kernel::fill`], to be compiled for each
//! instruction set.

use std::array;
use std::ops::Range;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::cells::{Cells, WIDEST_STRIPE};
use super::lanes::{Lane, lesser};
use super::prices::Prices;
use super::problem::{LaneLink, LaneLinks, Problem, Seed};
use crate::front::span::{Position, Span};
use crate::limits::{Limit, Meter};
use crate::repr::{Approximation, Join, RowId};

/// How many min-adds of vectors count as one look-up of a [`Meter`].
const VECTORS_PER_LOOKUP: usize = 16;

/// The memory of one vector.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
struct Block([u8; 32]);

/// The kernel's working memory.
#[derive(Default)]
pub(super) struct Kernel<L> {
    links: LaneLinks<L>,
    prices: Prices<L>,
    /// The pairs whose rarer halves have been found.
    joins: Vec<Join>,
    /// For each cut, where the two halves' cells lie within their rows.
    shifts: Vec<[u32; 2]>,
    /// One stripe for each plain row. Between two stripes, every lane is impossible.
    scratch: Vec<Block>,
    /// A bit for each plain row: whether it is in use in `scratch`.
    touched: Vec<u64>,
    /// A bit for each plain row: whether it has chains.
    chained: Vec<u64>,
    /// A bit for each plain row: whether its chains have yet to be followed.
    pending: Vec<u64>,
}

impl<L: Lane> Kernel<L> {
    /// Fills the cells of all spans that are not empty. Gives the number of min-adds, lane by lane.
    pub(super) fn fill(
        &mut self,
        problem: Problem,
        cells: &mut Cells<L>,
        meter: &mut Meter,
    ) -> Result<u64, Limit> {
        self.prepare(problem.approximation());
        self.links.update(problem, cells.unit);
        let mut seeds = problem.seeds(cells.unit, meter)?;
        self.prices.reset(problem, cells.unit);
        seeds.sort_unstable_by_key(Seed::length);
        let outcome = dispatch!(problem.level, simd => self.fill_lengths(simd, problem.approximation(), &seeds, cells, meter));
        outcome.inspect_err(|_| self.scratch.clear())
    }

    fn prepare(&mut self, approximation: &Approximation) {
        self.joins.clear();
        if !self.scratch.is_empty() {
            return;
        }
        let rows = approximation.plain_count();
        self.scratch = vec![Block::zeroed(); rows * WIDEST_STRIPE];
        cast_slice_mut(&mut self.scratch).fill(L::INFINITE);
        [self.touched, self.chained, self.pending] = array::from_fn(|_| vec![0; rows.div_ceil(64)]);
        for row in RowId::all(rows) {
            mark(
                &mut self.chained,
                row,
                !approximation.links().range(row.index()).is_empty(),
            );
        }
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
            let now;
            (now, seeds) = seeds.split_at(seeds.partition_point(|seed| seed.length() == length));
            for first in (0..states - length).step_by(WIDEST_STRIPE * L::COUNT) {
                let starts = first..(states - length).min(first + WIDEST_STRIPE * L::COUNT);
                self.prices.advance(length, &starts);
                let count = if starts.len() > L::COUNT {
                    Stripe::<S, L, WIDEST_STRIPE>::new(simd, length, starts).fill(
                        self,
                        approximation,
                        now,
                        cells,
                    )?
                } else {
                    Stripe::<S, L, 1>::new(simd, length, starts).fill(
                        self,
                        approximation,
                        now,
                        cells,
                    )?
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
    /// The vector min-adds so far, divided by `N`.
    count: usize,
}

impl<S: Simd, L: Lane, const N: usize> Stripe<S, L, N> {
    #[inline(always)]
    fn new(simd: S, length: usize, starts: Range<usize>) -> Self {
        let mut lanes = [Block::zeroed(); N];
        cast_slice_mut(&mut lanes)[starts.len()..].fill(L::INFINITE);
        Self {
            simd,
            length,
            starts,
            floor: load::<S, L, N>(simd, cast_slice(&lanes)),
            count: 0,
        }
    }

    /// Gives the number of vector min-adds.
    #[inline(always)]
    fn fill(
        mut self,
        kernel: &mut Kernel<L>,
        approximation: &Approximation,
        seeds: &[Seed<L>],
        cells: &mut Cells<L>,
    ) -> Result<usize, Limit> {
        let scratch: &mut [[Block; N]] = cast_slice_mut(&mut kernel.scratch);
        for seed in seeds
            .iter()
            .filter(|seed| self.starts.contains(&seed.span.start.into()))
        {
            let lanes: &mut [L] = cast_slice_mut(&mut scratch[seed.row.index()]);
            let cell = &mut lanes[usize::from(seed.span.start) - self.starts.start];
            *cell = lesser(*cell, seed.cost);
            mark(&mut kernel.touched, seed.row, true);
        }
        self.join_pairs(kernel, cells);
        self.follow_chains(kernel, approximation);
        self.copy_out(kernel, approximation, cells)?;
        Ok(self.count * N)
    }

    #[inline(always)]
    fn join_pairs(&mut self, kernel: &mut Kernel<L>, cells: &Cells<L>) {
        let (scratch, touched) = (cast_slice_mut(&mut kernel.scratch), &mut kernel.touched[..]);
        let (links, shifts) = (kernel.links.all(), &kernel.shifts[..]);
        let (extents, values) = (&cells.extents[..], &cells.values[self.starts.start..]);
        let reach = shifts
            .as_flattened()
            .iter()
            .max()
            .map_or(0, |&shift| shift as usize)
            + N * L::COUNT;
        let mut count = 0;
        for join in &kernel.joins {
            let [left, right] = join.halves.map(|half| extents[half.index()]);
            let cuts = left.cuts(right, self.length as Position);
            if cuts.is_empty() {
                continue;
            }
            let shifts = &shifts[cuts.start.into()..cuts.end.into()];
            let [left, right] = [left, right]
                .map(|extent| &values[extent.first as usize..extent.first as usize + reach]);
            let mut least = [L::Vector::splat(self.simd, L::INFINITE); N];
            for &[left_shift, right_shift] in shifts {
                // SAFETY: both rows are `reach` long, which is a stripe past the greatest shift.
                #[expect(unsafe_code, reason = "checks would be a third of the innermost loop")]
                let (left, right) = unsafe {
                    let lanes = |shift: u32| shift as usize..shift as usize + N * L::COUNT;
                    (
                        left.get_unchecked(lanes(left_shift)),
                        right.get_unchecked(lanes(right_shift)),
                    )
                };
                let (left, right) = (
                    load::<S, L, N>(self.simd, left),
                    load::<S, L, N>(self.simd, right),
                );
                for vector in 0..N {
                    least[vector] = least[vector].min(L::add(left[vector], right[vector]));
                }
            }
            let least = self.settled(least);
            let links = &links[join.links[0] as usize..join.links[1] as usize];
            for &link in links {
                self.relax(scratch, &kernel.prices, link, least);
                mark(touched, link.target, true);
            }
            count += shifts.len() + links.len();
        }
        self.count += count;
    }

    /// Sweeps over the rows in their order, which leaves something pending only behind a cycle.
    #[inline(always)]
    fn follow_chains(&mut self, kernel: &mut Kernel<L>, approximation: &Approximation) {
        let Kernel {
            links,
            scratch,
            touched,
            chained,
            pending,
            prices,
            ..
        } = kernel;
        let scratch: &mut [[Block; N]] = cast_slice_mut(scratch);
        let links = links.all();
        let pending = &mut pending[..];
        pending.copy_from_slice(touched);
        while pending.iter().any(|&bits| bits != 0) {
            for word in 0..pending.len() {
                let mut ahead = chained[word];
                while pending[word] & ahead != 0 {
                    let bit = (pending[word] & ahead).trailing_zeros();
                    touched[word] |= 1 << bit;
                    pending[word] &= !(1 << bit);
                    ahead &= !1 << bit;
                    let row = word * 64 + bit as usize;
                    let source =
                        self.settled(load::<S, L, N>(self.simd, cast_slice(&scratch[row])));
                    let chains = &links[approximation.links().range(row)];
                    for &link in chains {
                        mark(
                            pending,
                            link.target,
                            self.relax(scratch, prices, link, source),
                        );
                    }
                    self.count += chains.len();
                }
                touched[word] |= pending[word];
                pending[word] &= chained[word];
            }
        }
    }

    #[inline(always)]
    fn copy_out(
        &self,
        kernel: &mut Kernel<L>,
        approximation: &Approximation,
        cells: &mut Cells<L>,
    ) -> Result<(), Limit> {
        let scratch: &mut [[Block; N]] = cast_slice_mut(&mut kernel.scratch);
        let impossible = [L::Vector::splat(self.simd, L::INFINITE); N];
        let offset = cells.offsets[self.length] as usize + self.starts.start;
        for (word, bits) in kernel.touched.iter_mut().enumerate() {
            while *bits != 0 {
                let row = RowId::new(word * 64 + bits.trailing_zeros() as usize);
                *bits &= *bits - 1;
                let lanes = cast_slice_mut(&mut scratch[row.index()]);
                let costs = self.settled(load::<S, L, N>(self.simd, lanes));
                store::<S, L, N>(impossible, lanes);
                if !differ::<S, L, N>(costs, impossible) {
                    continue;
                }
                if !cells.extents[row.index()].is_found() {
                    cells.allocate(row)?;
                    kernel.joins.extend_from_slice(approximation.joins(row));
                }
                let extent = &mut cells.extents[row.index()];
                extent.include(self.length as Position);
                // Lanes past the end fall on longer spans, which are still impossible.
                store::<S, L, N>(costs, &mut cells.values[extent.first as usize + offset..]);
            }
        }
        Ok(())
    }

    /// Offers a settled stripe along a link, and says whether the target got cheaper anywhere.
    #[inline(always)]
    fn relax(
        &self,
        scratch: &mut [[Block; N]],
        prices: &Prices<L>,
        link: LaneLink<L>,
        source: [L::Vector<S>; N],
    ) -> bool {
        let lanes = cast_slice_mut(&mut scratch[link.target.index()]);
        let before = load::<S, L, N>(self.simd, lanes);
        let mut costs = [L::Vector::splat(self.simd, link.cost); N];
        if let Some(prices) = prices.of(link.target) {
            for (cost, price) in costs.iter_mut().zip(load::<S, L, N>(self.simd, prices)) {
                *cost = L::settle(self.simd, L::add(*cost, price));
            }
        }
        let mut after = before;
        for vector in 0..N {
            after[vector] = before[vector].min(L::add(source[vector], costs[vector]));
        }
        store::<S, L, N>(after, lanes);
        differ::<S, L, N>(before, after)
    }

    #[inline(always)]
    fn settled(&self, mut sums: [L::Vector<S>; N]) -> [L::Vector<S>; N] {
        for (sum, floor) in sums.iter_mut().zip(self.floor) {
            *sum = L::settle(self.simd, sum.max(floor));
        }
        sums
    }
}

#[inline(always)]
fn mark(bits: &mut [u64], row: RowId, condition: bool) {
    bits[row.index() / 64] |= u64::from(condition) << (row.index() % 64);
}

#[inline(always)]
fn load<S: Simd, L: Lane, const N: usize>(simd: S, lanes: &[L]) -> [L::Vector<S>; N] {
    let mut vectors = [L::Vector::splat(simd, L::INFINITE); N];
    for (vector, lanes) in vectors
        .iter_mut()
        .zip(lanes[..N * L::COUNT].chunks_exact(L::COUNT))
    {
        *vector = L::Vector::from_slice(simd, lanes);
    }
    vectors
}

#[inline(always)]
fn store<S: Simd, L: Lane, const N: usize>(vectors: [L::Vector<S>; N], lanes: &mut [L]) {
    for (vector, lanes) in vectors
        .iter()
        .zip(lanes[..N * L::COUNT].chunks_exact_mut(L::COUNT))
    {
        vector.store_slice(lanes);
    }
}

#[inline(always)]
fn differ<S: Simd, L: Lane, const N: usize>(
    these: [L::Vector<S>; N],
    those: [L::Vector<S>; N],
) -> bool {
    let mut same = these[0].simd_eq(those[0]);
    for vector in 1..N {
        same &= these[vector].simd_eq(those[vector]);
    }
    same.any_false()
}
