//! A queue that is only roughly best first, and much faster than a heap.

use super::binarised::SymbolId;
use crate::cost::Cost;

pub(super) const BUCKETS: usize = 16;

/// Offers of a cost to a symbol. Each bucket has those in a range of costs, in the order in which
/// they came. The last range has no end.
#[derive(Default)]
pub(super) struct Buckets {
    buckets: [Vec<(SymbolId, Cost)>; BUCKETS],
    least: Cost,
    buckets_per_cost: f64,
}

impl Buckets {
    /// Empties it for offers from `least` on. Half the buckets are for those within `spread`.
    pub(super) fn reset(&mut self, least: Cost, spread: Cost) {
        self.buckets.iter_mut().for_each(Vec::clear);
        self.least = least;
        self.buckets_per_cost = (BUCKETS / 2) as f64 / spread.0.max(f64::EPSILON);
    }

    #[inline(always)]
    pub(super) fn push(&mut self, symbol: SymbolId, cost: Cost) {
        /// Adding this rounds to a whole number, and leaves it in the low bits.
        const ROUNDER: f64 = (1u64 << 52) as f64;
        let place = Cost((cost - self.least).0 * self.buckets_per_cost);
        let place = place.min(Cost((BUCKETS - 1) as f64)).0;
        self.buckets[(place + ROUNDER).to_bits() as usize % BUCKETS].push((symbol, cost));
    }

    #[inline]
    pub(super) fn get(&self, bucket: usize) -> &[(SymbolId, Cost)] {
        &self.buckets[bucket]
    }

    pub(super) fn symbols(&self) -> impl Iterator<Item = SymbolId> {
        self.buckets.iter().flatten().map(|&(symbol, _)| symbol)
    }
}
