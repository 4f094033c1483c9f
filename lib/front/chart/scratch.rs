//! The scratch table, in which the kernel gathers one stripe of each row before it is stored.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use fearless_simd::prelude::*;

use super::lanes::{Costs, Lane, Vector};
use super::prices::{PriceTable, RowPrices};
use super::schedule::{Chain, ScheduledLink, Slot};
use crate::repr::RowId;

/// The memory of one vector.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub(super) struct Block([u8; 32]);

impl Block {
    pub(super) fn impossible<L: Lane>() -> Self {
        let mut block = Self::zeroed();
        cast_slice_mut(&mut block.0).fill(L::INFINITE);
        block
    }
}

#[derive(Default)]
pub(super) struct ScratchMemory<L> {
    /// One stripe for each of the schedule's slots. Between two stripes, every lane is impossible.
    pub(super) blocks: Vec<Block>,
    pub(super) prices: RowPrices<L>,
}

impl<L: Lane> ScratchMemory<L> {
    /// `rows` has the row in each slot, or none if no link will be followed.
    #[inline(always)]
    pub(super) fn table<'t, S: Simd, V: Vector<S, Element = L>, const N: usize>(
        &'t mut self,
        simd: S,
        rows: &'t [RowId],
    ) -> Scratch<'t, S, V, N> {
        Scratch {
            simd,
            stripes: cast_slice_mut(&mut self.blocks).as_chunks_mut().0,
            prices: self.prices.table(rows),
        }
    }
}

/// The scratch table, with the prices of its rows. Its stripes are `N` vectors wide.
pub(super) struct Scratch<'t, S: Simd, V: Vector<S>, const N: usize> {
    simd: S,
    stripes: &'t mut [[V::Lanes; N]],
    prices: PriceTable<'t, V::Element>,
}

impl<S: Simd, V: Vector<S>, const N: usize> Scratch<'_, S, V, N> {
    #[inline(always)]
    pub(super) fn get(&self, slot: Slot) -> Costs<S, V, N> {
        Costs::load(self.simd, cast_slice(&self.stripes[slot.index()]), 0)
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: Slot, costs: Costs<S, V, N>) {
        costs.store(cast_slice_mut(&mut self.stripes[slot.index()]), 0);
    }

    /// Offers a stripe of sums along a link.
    #[inline(always)]
    pub(super) fn relax(&mut self, link: ScheduledLink<V::Element>, sums: Costs<S, V, N>) {
        let mut costs = Costs::splat(self.simd, link.cost);
        if let Some(prices) = self.prices.of(link.target) {
            costs = costs.plus(Costs::load(self.simd, prices, 0)).settle();
        }
        self.set(
            link.target,
            self.get(link.target).min(sums.settle().plus(costs)),
        );
    }

    /// Relaxes the link and the sums that `offer` makes of each entry.
    #[inline(always)]
    pub(super) fn relax_each<T: Copy>(
        &mut self,
        entries: &[T],
        offer: impl Fn(&Scratch<S, V, N>, T) -> (ScheduledLink<V::Element>, Costs<S, V, N>),
    ) {
        // The loop for inputs without span costs is the same, but need not ask for prices.
        if self.prices.is_empty() {
            let mut table = Scratch {
                simd: self.simd,
                stripes: &mut *self.stripes,
                prices: PriceTable::NONE,
            };
            for &entry in entries {
                let (link, sums) = offer(&table, entry);
                table.relax(link, sums);
            }
        } else {
            for &entry in entries {
                let (link, sums) = offer(self, entry);
                self.relax(link, sums);
            }
        }
    }

    /// Follows chains, and counts them.
    #[inline(always)]
    pub(super) fn follow(&mut self, chains: &[Chain<V::Element>]) -> usize {
        self.relax_each(
            chains,
            #[inline(always)]
            |table, chain| (chain.link, table.get(chain.source)),
        );
        chains.len()
    }
}
