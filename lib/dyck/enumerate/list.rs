//! The derivations of one triple in the lazy k-best: those that have been found, and those that wait.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::reduct::Triple;
use crate::cost::Cost;
use crate::id::id;

id!(
    /// A triple that has been asked for, or the goal.
    ListId
);

id!(
    /// A [`Strand`].
    StrandId
);

/// The most derivations that there is room for in the vectors kept between two products: 24 MiB.
const MOST_SPARE: usize = 1 << 20;

/// A list, and the rank of one of its derivations.
pub(super) type Part = (ListId, u32);

/// No child, or one that has not been looked up.
pub(super) const NO_PART: Part = (ListId(u32::MAX), 0);

/// The derivations along one edge that differ only in their last child. One of them waits at a time.
#[derive(Clone, Copy)]
pub(super) struct Strand {
    /// Among the triple's productions, the arcs, the nodes to cut at, or the ways to accept.
    pub(super) edge: u32,
    /// The left half, if the triple is a pair's.
    pub(super) left: Part,
    /// The last child of the latest derivation that has waited.
    pub(super) last: Part,
    /// What the edge and the left half add to the cost and the balance of the last child.
    pub(super) cost: Cost,
    pub(super) balance: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Found {
    pub(super) cost: Cost,
    /// The sum of the charges of its components.
    pub(super) balance: u32,
    pub(super) strand: StrandId,
    /// The rank of its last child.
    pub(super) rank: u32,
}

/// A strand's next derivation. As two words, it stays in registers on its way through a heap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Waiting {
    cost: Cost,
    balance_and_strand: u64,
}

impl Waiting {
    #[inline]
    pub(super) fn new(cost: Cost, balance: u32, strand: StrandId) -> Self {
        Self {
            cost,
            balance_and_strand: u64::from(balance) << 32 | u64::from(strand.0),
        }
    }

    #[inline]
    pub(super) fn strand(self) -> StrandId {
        StrandId(self.balance_and_strand as u32)
    }

    /// The same derivation, whose last child has this rank.
    #[inline]
    pub(super) fn found(self, rank: u32) -> Found {
        Found {
            cost: self.cost,
            balance: (self.balance_and_strand >> 32) as u32,
            strand: self.strand(),
            rank,
        }
    }
}

/// The cheapest is the greatest, as the heap wants it.
impl Ord for Waiting {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        // Costs are not negative, so their bits have their order.
        other.cost.0.to_bits().cmp(&self.cost.0.to_bits())
    }
}

impl PartialOrd for Waiting {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Default)]
pub(super) struct List {
    /// `None` for the goal.
    pub(super) triple: Option<Triple>,
    /// Whether the triple is a nonterminal's, so that its edges are productions.
    pub(super) is_nonterminal: bool,
    pub(super) found: Vec<Found>,
    pub(super) waiting: BinaryHeap<Waiting>,
    /// The strand of the last one found, if that has yet to offer its successors.
    pub(super) owing: Option<StrandId>,
}

/// Emptied lists. Growing new ones for each product would take a tenth of the time.
#[derive(Default)]
pub(super) struct SpareLists(Vec<List>);

impl SpareLists {
    pub(super) fn take(&mut self) -> List {
        self.0.pop().unwrap_or_default()
    }

    pub(super) fn take_back(&mut self, lists: Vec<List>) {
        // The first lists are the longest, and are the first to be taken again.
        for mut list in lists.into_iter().rev() {
            list.found.clear();
            list.waiting.clear();
            list.owing = None;
            self.0.push(list);
        }
        let room = |list: &List| list.found.capacity() + list.waiting.capacity();
        if self.0.iter().map(room).sum::<usize>() > MOST_SPARE {
            self.0 = Vec::new();
        }
    }
}
