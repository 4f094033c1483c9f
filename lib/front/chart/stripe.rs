//! Fills the spans of one length whose starts are the lanes of a few vectors.
//!
//! 1. Each pair takes the minimum over its cuts, and passes it along its links into a small scratch
//!    table that has one stripe for each row. Pairs are not kept in the chart.
//! 2. The chains are followed within that table until nothing changes.
//! 3. The table is copied into the chart.
//!
//! All that handles vectors must be inlined into a call of [`Stripe::in_own_function`], to be compiled for
//! each instruction set. The loops give their numbers of min-adds of a stripe.

use std::ops::Range;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use itertools::iproduct;

use super::ahead::FIRST_ROUND;
use super::cells::{Cells, RowExtent, WIDEST_STRIPE};
use super::kernel::Kernel;
use super::lanes::{Costs, Lane, Vector, lesser};
use super::phases::Phase;
use super::problem::{Problem, Seed};
use super::schedule::{ScheduledPair, TokenLinks, TokenSide};
use super::scratch::{Block, Scratch};
use crate::cost::Cost;
use crate::front::span::Position;
use crate::limits::{Limit, Meter};

/// So many early cuts are tried for all lengths of a round, while their cells are in the cache.
const CUTS_AT_ONCE: usize = 64;

/// So many pairs of a run go through its cuts together.
const PAIRS_AT_ONCE: usize = 4;

/// How many min-adds of vectors count as one look-up of a [`Meter`].
const VECTORS_PER_LOOKUP: usize = 16;

/// A stripe of `N` whole vectors.
type Full<S, L, const N: usize> = Stripe<S, <L as Lane>::Vector<S>, N>;

impl<L: Lane> Kernel<L> {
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
        self.scratch.prices.reset(problem, row_count, unit);
        let outcome =
            dispatch!(problem.level, simd => self.fill_lengths(simd, &seeds, cells, meter));
        cells.share(&self.schedule.plan.sharers);
        outcome.inspect_err(|_| self.scratch.blocks.clear())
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
                self.scratch.prices.advance(length, &starts);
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
}

/// The spans of one length that start within `N` vectors of each other.
struct Stripe<S, V, const N: usize> {
    simd: S,
    length: usize,
    starts: Range<usize>,
    /// Impossible in the lanes past the sentence's end, which read from other spans' cells.
    floor: Costs<S, V, N>,
}

impl<S: Simd, L: Lane, V: Vector<S, Element = L>, const N: usize> Stripe<S, V, N> {
    const WIDTH: usize = Costs::<S, V, N>::WIDTH;

    #[inline(always)]
    fn new(simd: S, length: usize, starts: Range<usize>) -> Self {
        let mut lanes = [Block::zeroed(); N];
        cast_slice_mut(&mut lanes)[starts.len()..].fill(L::INFINITE);
        let floor = Costs::load(simd, cast_slice(&lanes), 0);
        Self {
            simd,
            length,
            starts,
            floor,
        }
    }

    /// Gives the number of min-adds, lane by lane.
    #[inline(always)]
    fn fill(
        self,
        (kernel, seeds, cells): (&mut Kernel<L>, &[Seed<L>], &mut Cells<L>),
    ) -> Result<usize, Limit> {
        let scratch: &mut [L] = cast_slice_mut(&mut kernel.scratch.blocks);
        for seed in seeds {
            let first = kernel.schedule.slot(seed.row).index() * Self::WIDTH;
            let cell = &mut scratch[first + usize::from(seed.span.start) - self.starts.start];
            *cell = lesser(*cell, seed.cost);
        }
        let mut count = self.in_own_function(
            #[inline(always)]
            || self.join_tokens(kernel, cells),
        );
        count += match self.length < FIRST_ROUND {
            true => self.in_own_function(
                #[inline(always)]
                || self.join_runs(kernel, cells),
            ),
            false => self.in_own_function(
                #[inline(always)]
                || self.join_ahead(kernel, cells) + self.join_pairs(kernel, cells),
            ),
        };
        count += self.in_own_function(
            #[inline(always)]
            || self.follow_links(kernel),
        );
        self.in_own_function(
            #[inline(always)]
            || self.copy_out(kernel, cells),
        )?;
        Ok(count * Self::WIDTH)
    }

    /// Runs some loops as a function of their own, in which they have all the registers.
    #[inline(never)]
    fn in_own_function<R>(&self, work: impl FnOnce() -> R) -> R {
        self.simd.vectorize(work)
    }

    #[inline(always)]
    fn load(&self, lanes: &[L], first: usize) -> Costs<S, V, N> {
        Costs::load(self.simd, lanes, first)
    }

    /// The pairs that have one cut. Those whose token is in none of the lanes are passed over.
    #[inline(always)]
    fn join_tokens(&self, kernel: &mut Kernel<L>, cells: &Cells<L>) -> usize {
        let schedule = &kernel.schedule;
        let mut table = kernel.scratch.table(self.simd, &schedule.rows);
        let values = &cells.values[self.starts.start..];
        let mut count = 0;
        for side in [TokenSide::Left, TokenSide::Right, TokenSide::Both] {
            let shifts = &kernel.shifts;
            let [token_shift, other_shift] = match (side, self.length) {
                (_, 1) | (TokenSide::Both, 3..) => continue,
                (TokenSide::Right, length) => [shifts[length - 1][1], shifts[length - 1][0]],
                (TokenSide::Left | TokenSide::Both, _) => shifts[1],
            };
            let others = &values[other_shift as usize..];
            for lists in &schedule.token_links {
                let TokenLinks { first, links } = &lists[side as usize];
                let token = self.trim(self.load(values, (first + token_shift) as usize));
                if token.differ(Costs::impossible(self.simd)) {
                    table.relax_each(
                        links,
                        #[inline(always)]
                        |_, (first, link)| (link, token.plus(self.load(others, first as usize))),
                    );
                    count += 2 * links.len();
                }
            }
        }
        count
    }

    /// The other pairs, over short spans. All pairs of a run try the same cuts, which costs less
    /// than working out for each of them which cuts it can have.
    #[inline(always)]
    fn join_runs(&self, kernel: &mut Kernel<L>, cells: &Cells<L>) -> usize {
        let schedule = &kernel.schedule;
        let mut table = kernel.scratch.table(self.simd, &schedule.rows);
        let minima = cast_slice_mut(&mut kernel.minima);
        let mut count = schedule.pairs.len();
        for run in &schedule.runs {
            let shifts = &kernel.shifts[run.shortest[0]..=self.length - run.shortest[1]];
            let cutting = Cutting::new(&cells.values[self.starts.start..], shifts, Self::WIDTH);
            let (several, rest) = schedule.pairs[run.pairs.clone()].as_chunks::<PAIRS_AT_ONCE>();
            for pairs in several {
                self.join_several(pairs, &cutting, minima, &mut table);
            }
            for pair in rest {
                self.join_several(std::array::from_ref(pair), &cutting, minima, &mut table);
            }
            count += shifts.len() * run.pairs.len();
        }
        count
    }

    #[inline(always)]
    fn join_several<const K: usize>(
        &self,
        pairs: &[ScheduledPair<L>; K],
        cutting: &Cutting<L>,
        minima: &mut [L],
        table: &mut Scratch<S, V, N>,
    ) {
        let mut least = [Costs::impossible(self.simd); K];
        let mut firsts = [[0; 2]; K];
        for index in 0..K {
            firsts[index] = pairs[index].firsts;
        }
        self.try_cuts(&mut least, cutting, firsts, 0..cutting.shifts.len());
        for index in 0..K {
            least[index].store(minima, pairs[index].place as usize * Self::WIDTH);
            table.relax(pairs[index].link, least[index]);
        }
    }

    /// The other pairs, over long spans.
    #[inline(always)]
    fn join_pairs(&self, kernel: &mut Kernel<L>, cells: &Cells<L>) -> usize {
        let schedule = &kernel.schedule;
        let mut table = kernel.scratch.table(self.simd, &schedule.rows);
        let minima = cast_slice_mut(&mut kernel.minima);
        let extents = &cells.extents[..];
        let cutting = Cutting::new(
            &cells.values[self.starts.start..],
            &kernel.shifts,
            Self::WIDTH,
        );
        let ahead = &mut kernel.ahead;
        let mut count = schedule.pairs.len();
        for (index, pair) in schedule.pairs.iter().enumerate() {
            let halves = [
                extents[pair.halves[0].index()],
                extents[pair.halves[1].index()],
            ];
            let mut cuts = cuts_of(halves, self.length);
            let mut least = [Costs::impossible(self.simd)];
            if index < ahead.pair_count {
                let early = ahead.early_cuts(self.length);
                least = [self.load(ahead.minima(index, self.length), self.starts.start)];
                count += self.try_cuts(
                    &mut least,
                    &cutting,
                    [pair.firsts],
                    within(&cuts, 0..early.start),
                );
                cuts = within(&cuts, early.end..self.length);
            }
            count += self.try_cuts(&mut least, &cutting, [pair.firsts], cuts);
            least[0].store(minima, pair.place as usize * Self::WIDTH);
            table.relax(pair.link, least[0]);
        }
        count
    }

    /// The first stripe of a round tries the early cuts of all its lengths, for all starts. It
    /// takes a few cuts at a time through all the starts, and so reads their cells in order.
    #[inline(always)]
    fn join_ahead(&self, kernel: &mut Kernel<L>, cells: &Cells<L>) -> usize {
        let ahead = &mut kernel.ahead;
        if ahead.round.start != self.length || self.starts.start > 0 {
            return 0;
        }
        let shifts = std::mem::take(&mut ahead.shifts);
        let cutting = Cutting::new(&cells.values, &shifts, Self::WIDTH);
        let starts = (0..cells.offsets.len() - self.length).step_by(Self::WIDTH);
        let mut count = 0;
        for (index, pair) in kernel.schedule.pairs.iter().enumerate() {
            let halves = pair.halves.map(|half| cells.extents[half.index()]);
            let lowest = cuts_of(halves, ahead.round.start).start;
            let highest = cuts_of(halves, ahead.round.end - 1).end.max(lowest);
            for (first, start) in
                iproduct!((lowest..=highest).step_by(CUTS_AT_ONCE), starts.clone())
            {
                let firsts = [pair.firsts.map(|first| first + start as u32)];
                for (earlier_lengths, length) in ahead.round.clone().enumerate() {
                    let cuts = within(&cuts_of(halves, length), ahead.early_cuts(length));
                    let cuts = within(&cuts, first..first + CUTS_AT_ONCE);
                    let minima = ahead.minima(index, length);
                    let mut least = match first == lowest {
                        true => [Costs::impossible(self.simd)],
                        false => [self.load(minima, start)],
                    };
                    let offset = earlier_lengths * self.length;
                    let cuts = offset + cuts.start..offset + cuts.end;
                    count += self.try_cuts(&mut least, &cutting, firsts, cuts);
                    least[0].store(minima, start);
                }
            }
        }
        ahead.shifts = shifts;
        count
    }

    /// Lowers each of `least` to what two rows cost together at some cuts. `firsts` says where the
    /// rows begin. Counts the cuts.
    #[inline(always)]
    fn try_cuts<const K: usize>(
        &self,
        least: &mut [Costs<S, V, N>; K],
        cutting: &Cutting<L>,
        firsts: [[u32; 2]; K],
        cuts: Range<usize>,
    ) -> usize {
        let mut rows = [[cutting.values; 2]; K];
        for index in 0..K {
            for half in 0..2 {
                let first = firsts[index][half] as usize;
                rows[index][half] = &cutting.values[first..first + cutting.reach];
            }
        }
        let shifts = &cutting.shifts[cuts];
        let lanes = |shift: u32| shift as usize..shift as usize + Self::WIDTH;
        for &[left_shift, right_shift] in shifts {
            for index in 0..K {
                let [left, right] = rows[index];
                // SAFETY: both rows are `reach` long, which is a stripe past the greatest shift.
                #[expect(unsafe_code, reason = "checks would be a third of the innermost loop")]
                let (left, right) = unsafe {
                    (
                        left.get_unchecked(lanes(left_shift)),
                        right.get_unchecked(lanes(right_shift)),
                    )
                };
                least[index] = least[index].min(self.load(left, 0).plus(self.load(right, 0)));
            }
        }
        shifts.len()
    }

    /// Follows the pairs' further links, and then the chains, over cycles until nothing changes.
    #[inline(always)]
    fn follow_links(&self, kernel: &mut Kernel<L>) -> usize {
        let schedule = &kernel.schedule;
        let mut table = kernel.scratch.table(self.simd, &schedule.rows);
        let minima = cast_slice(&kernel.minima);
        for each in &schedule.further_links {
            table.relax(
                each.link,
                self.load(minima, each.place as usize * Self::WIDTH),
            );
        }
        let chains = |phase: Phase| &schedule.chains[phase as usize][..];
        let mut count = schedule.further_links.len();
        count += table.follow(chains(Phase::First)) + table.follow(chains(Phase::Before));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            count += table.follow(chains(Phase::Forward));
            for chain in chains(Phase::Backward) {
                let earlier = self.trim(table.get(chain.link.target));
                count += table.follow(std::slice::from_ref(chain));
                has_changed |= earlier.differ(self.trim(table.get(chain.link.target)));
            }
        }
        count + table.follow(chains(Phase::After)) + table.follow(chains(Phase::Last))
    }

    #[inline(always)]
    fn copy_out(&self, kernel: &mut Kernel<L>, cells: &mut Cells<L>) -> Result<(), Limit> {
        let schedule = &mut kernel.schedule;
        let mut table = kernel.scratch.table::<S, V, N>(self.simd, &[]);
        let impossible = Costs::impossible(self.simd);
        let first_new = schedule.found.len();
        schedule.sort_out(
            #[inline(always)]
            |slot| {
                let costs = table.get(slot).max(self.floor);
                table.set(slot, costs);
                costs.differ(impossible)
            },
        );
        schedule.find(first_new, self.length, cells)?;
        let values = &mut cells.values[cells.offsets[self.length] as usize + self.starts.start..];
        let extents = &mut cells.extents[..];
        for &(slot, row) in &schedule.found {
            let costs = self.trim(table.get(slot));
            table.set(slot, impossible);
            let extent = &mut extents[row.index()];
            extent.lengthen_if(costs.differ(impossible), self.length as Position);
            // Lanes past the end fall on longer spans, which are filled later.
            costs.store(values, extent.first as usize);
        }
        Ok(())
    }

    /// A stripe of the scratch table as the chart stores it.
    #[inline(always)]
    fn trim(&self, sums: Costs<S, V, N>) -> Costs<S, V, N> {
        sums.max(self.floor).settle()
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
