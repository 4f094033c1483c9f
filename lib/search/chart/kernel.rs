//! The vector kernel: CYK over the approximation, with start positions as lanes.
//!
//! Cells are laid out as `[length][slot][start]`. All the spans of one length form a *plane*,
//! which needs only the planes before it. Each pair takes the minimum over its cuts; then each
//! row takes the minimum over its chains, in an order that puts sources first.
//!
//! Everything below [`fill`] must be inlined into it, to be compiled for each instruction set.

use std::array;
use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::lanes::Lane;
use super::plan::{Plan, Slot, Target};
use crate::search::leaves::{Position, Span};
use crate::search::limits::{Limit, Meter};

/// Where a plane begins, and how many cells each of its rows has.
#[derive(Clone, Copy, Default)]
pub(super) struct Plane {
    pub(super) offset: usize,
    pub(super) width: usize,
}

impl Plane {
    #[inline(always)]
    pub(super) fn row(self, slot: Slot) -> usize {
        self.offset + slot.index() * self.width
    }
}

/// The least and the greatest length that a row has somewhere in the sentence.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) shortest: Position,
    pub(super) longest: Position,
}

impl Extent {
    pub(super) const NOWHERE: Self = Self {
        shortest: Position::MAX,
        longest: 0,
    };

    #[inline(always)]
    pub(super) fn include(&mut self, length: Position) {
        self.shortest = self.shortest.min(length);
        self.longest = self.longest.max(length);
    }

    /// The lengths that `self` may have if `right` is to follow it, `length` in all.
    #[inline(always)]
    pub(super) fn cuts(self, right: Self, length: Position) -> RangeInclusive<i32> {
        let rest = |taken: Position| i32::from(length) - i32::from(taken);
        rest(right.longest).max(self.shortest.into())
            ..=rest(right.shortest).min(self.longest.into())
    }
}

/// What a preterminal costs over a span.
pub(super) struct Seed<L> {
    pub(super) slot: Slot,
    pub(super) span: Span,
    pub(super) cost: L,
}

pub(super) struct Kernel<'k, L> {
    pub(super) plan: &'k Plan<L>,
    /// For each length from 0, which has no cells.
    pub(super) planes: &'k [Plane],
    /// By length.
    pub(super) seeds: &'k [Seed<L>],
    /// For each slot. Kept up for the halves of pairs only.
    pub(super) extents: &'k mut [Extent],
}

/// Fills the cells, and gives the number of min-adds, counted lane by lane.
pub(super) fn fill<L: Lane>(
    level: Level,
    kernel: Kernel<L>,
    cells: &mut [L],
    meter: &Meter,
) -> Result<u64, Limit> {
    dispatch!(level, simd => fill_planes(simd, kernel, cells, meter))
}

#[inline(always)]
fn fill_planes<S: Simd, L: Lane>(
    simd: S,
    kernel: Kernel<L>,
    cells: &mut [L],
    meter: &Meter,
) -> Result<u64, Limit> {
    let Kernel {
        plan,
        planes,
        seeds,
        extents,
    } = kernel;
    let mut seeds = seeds.iter().peekable();
    let mut vectors = 0;
    for (length, plane) in planes.iter().enumerate().skip(1) {
        meter.check_time()?;
        let (shorter, cells) = cells.split_at_mut(plane.offset);
        let width = plane.width;
        for blank in &plan.blanks {
            cells[blank.start * width..blank.end * width].fill(L::INFINITE);
        }
        while let Some(seed) =
            seeds.next_if(|seed| usize::from(seed.span.end - seed.span.start) == length)
        {
            let cell = &mut cells[seed.slot.index() * width + usize::from(seed.span.start)];
            if seed.cost < *cell {
                *cell = seed.cost;
            }
        }
        let starts = planes.len() - length;
        for first in (0..width).step_by(2 * L::COUNT) {
            let (shorter, cells) = (
                shorter.get(first..).unwrap_or_default(),
                &mut cells[first..],
            );
            let stripe = Stripe {
                simd,
                plan,
                planes: &planes[..length],
                shorter,
                cells,
                width,
                starts: starts - first,
            };
            vectors += match width - first > L::COUNT {
                true => stripe.fill::<2>(extents),
                false => stripe.fill::<1>(extents),
            };
        }
        for &slot in &plan.halves {
            let mut least = L::Vector::splat(simd, L::INFINITE);
            for lanes in cells[slot.index() * width..][..width].chunks_exact(L::COUNT) {
                least = least.min(L::Vector::from_slice(simd, lanes));
            }
            let found = least
                .simd_eq(L::Vector::splat(simd, L::INFINITE))
                .any_false();
            let extent = &mut extents[slot.index()];
            let mut wider = *extent;
            wider.include(length as Position);
            *extent = std::hint::select_unpredictable(found, wider, *extent);
        }
    }
    Ok((vectors * L::COUNT) as u64)
}

/// The spans of one length that start at `N` vectors' worth of neighbouring positions.
struct Stripe<'s, S, L> {
    simd: S,
    plan: &'s Plan<L>,
    /// Those before the stripe's own, so as many as its spans are long.
    planes: &'s [Plane],
    /// Their cells, from the stripe's first start position on.
    shorter: &'s [L],
    /// Those of its own plane, likewise.
    cells: &'s mut [L],
    width: usize,
    /// How many lanes lie within the sentence.
    starts: usize,
}

impl<S: Simd, L: Lane> Stripe<'_, S, L> {
    /// Gives the number of vector min-adds.
    #[inline(always)]
    fn fill<const N: usize>(mut self, extents: &[Extent]) -> usize {
        let mut count = self.join_pairs::<N>(extents);
        for stage in &self.plan.stages {
            let targets = &self.plan.targets[stage.targets.clone()];
            while self.follow_chains::<N>(targets, &mut count) && stage.cyclic {}
        }
        count * N
    }

    #[inline(always)]
    fn join_pairs<const N: usize>(&mut self, extents: &[Extent]) -> usize {
        let length = self.planes.len();
        // Lanes past the end of the sentence read from other rows, and must stay impossible.
        let floor: [L::Vector<S>; N] = array::from_fn(|vector| {
            let is_inside = |lane| vector * L::COUNT + lane < self.starts;
            L::Vector::from_fn(self.simd, |lane| {
                if is_inside(lane) {
                    L::zeroed()
                } else {
                    L::INFINITE
                }
            })
        });
        let mut count = 0;
        for pair in &self.plan.pairs {
            let cuts =
                extents[pair.left.index()].cuts(extents[pair.right.index()], length as Position);
            let mut least = [L::Vector::splat(self.simd, L::INFINITE); N];
            for cut in *cuts.start()..*cuts.end() + 1 {
                let cut = cut as usize;
                let left =
                    load::<S, L, N>(self.simd, self.shorter, self.planes[cut].row(pair.left));
                let right = load::<S, L, N>(
                    self.simd,
                    self.shorter,
                    self.planes[length - cut].row(pair.right) + cut,
                );
                for vector in 0..N {
                    least[vector] = least[vector].min(L::add(left[vector], right[vector]));
                }
                count += 1;
            }
            for vector in 0..N {
                least[vector] = least[vector].max(floor[vector]);
            }
            self.store(pair.target, least);
        }
        count
    }

    /// Says whether any cell got cheaper.
    #[inline(always)]
    fn follow_chains<const N: usize>(&mut self, targets: &[Target], count: &mut usize) -> bool {
        let mut changed = false;
        for target in targets {
            let before = load::<S, L, N>(self.simd, self.cells, target.slot.index() * self.width);
            let mut least = before;
            for chain in self.plan.chains_of(target) {
                let source =
                    load::<S, L, N>(self.simd, self.cells, chain.source.index() * self.width);
                let cost = L::Vector::splat(self.simd, chain.cost);
                for vector in 0..N {
                    least[vector] = least[vector].min(L::add(source[vector], cost));
                }
            }
            *count += target.chains.len();
            for vector in 0..N {
                changed |= least[vector].simd_eq(before[vector]).any_false();
            }
            self.store(target.slot, least);
        }
        changed
    }

    #[inline(always)]
    fn store<const N: usize>(&mut self, slot: Slot, sums: [L::Vector<S>; N]) {
        let cells = &mut self.cells[slot.index() * self.width..][..N * L::COUNT];
        for (lanes, sum) in cells.chunks_exact_mut(L::COUNT).zip(sums) {
            L::settle(self.simd, sum).store_slice(lanes);
        }
    }
}

#[inline(always)]
fn load<S: Simd, L: Lane, const N: usize>(simd: S, cells: &[L], first: usize) -> [L::Vector<S>; N] {
    let cells = &cells[first..first + N * L::COUNT];
    let mut vectors = [L::Vector::splat(simd, L::INFINITE); N];
    for (vector, lanes) in vectors.iter_mut().zip(cells.chunks_exact(L::COUNT)) {
        *vector = L::Vector::from_slice(simd, lanes);
    }
    vectors
}
