//! The part of the approximation that one sentence can use (thesis 4.2), as flat lists for the
//! kernel to run down.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::lanes::Lane;
use crate::cost::Cost;
use crate::id::id;
use crate::repr::{self, Approximation, RowId};

id!(
    /// A row's place in one sentence's chart. Rows that the sentence cannot use share slot 0,
    /// which is impossible everywhere.
    Slot
);

/// The rows that can be built from a sentence's preterminals.
#[derive(Default)]
pub(super) struct Live {
    /// For each row of the approximation.
    slots: Vec<Slot>,
    /// For each slot after the first. In ascending order.
    rows: Vec<RowId>,
}

impl Live {
    pub(super) fn new(
        approximation: &Approximation,
        preterminals: impl Iterator<Item = RowId>,
    ) -> Self {
        let mut live = FixedBitSet::with_capacity(approximation.row_count());
        let given = preterminals.chain(approximation.nullable().map(|(row, _)| row));
        let mut pending: Vec<_> = given.filter(|row| !live.put(row.index())).collect();
        while let Some(row) = pending.pop() {
            for &user in approximation.users(row) {
                let is_built =
                    |[left, right]: [RowId; 2]| live[left.index()] && live[right.index()];
                if !live[user.index()] && approximation.pair(user).is_none_or(is_built) {
                    live.insert(user.index());
                    pending.push(user);
                }
            }
        }
        let rows: Vec<_> = live.ones().map(RowId::new).collect();
        let mut slots = vec![Slot(0); approximation.row_count()];
        for (slot, row) in (1..).zip(&rows) {
            slots[row.index()] = Slot(slot);
        }
        Self { slots, rows }
    }

    #[inline]
    pub(super) fn slot(&self, row: RowId) -> Slot {
        self.slots[row.index()]
    }

    pub(super) fn slot_count(&self) -> usize {
        self.rows.len() + 1
    }

    /// The slots of the live ones among some rows.
    fn slots_of(&self, rows: Range<RowId>) -> Range<Slot> {
        let slot = |bound| Slot::new(self.rows.partition_point(|&row| row < bound) + 1);
        slot(rows.start)..slot(rows.end)
    }
}

/// Factors by which to overstate costs. Anything above 1 gives up exactness for speed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Inflation {
    pub(crate) continuous: f64,
    pub(crate) discontinuous: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub(super) target: Slot,
    pub(super) left: Slot,
    pub(super) right: Slot,
}

#[derive(Clone, Copy)]
pub(super) struct Chain<L> {
    pub(super) source: Slot,
    pub(super) cost: L,
}

/// A row and some of its chains.
#[derive(Clone)]
pub(super) struct Target {
    pub(super) slot: Slot,
    pub(super) chains: Range<u32>,
}

/// Targets that are updated in order: once, or until nothing changes.
pub(super) struct Stage {
    pub(super) targets: Range<usize>,
    pub(super) cyclic: bool,
}

pub(super) struct Plan<L> {
    pub(super) pairs: Vec<Pair>,
    /// The slots that are halves of pairs.
    pub(super) halves: Vec<Slot>,
    /// The runs of slots that are no pairs, and so must be cleared.
    pub(super) blanks: Vec<Range<usize>>,
    pub(super) stages: Vec<Stage>,
    pub(super) targets: Vec<Target>,
    pub(super) chains: Vec<Chain<L>>,
}

impl<L: Lane> Plan<L> {
    pub(super) fn new(
        approximation: &Approximation,
        live: &Live,
        unit: Cost,
        inflation: Inflation,
    ) -> Self {
        let mut plan = Self::of_pairs(approximation, live);
        let mut add_stage = |slots: Range<Slot>, sources: &dyn Fn(Slot) -> bool, cyclic| {
            let first_target = plan.targets.len();
            for slot in slots.start.0..slots.end.0 {
                let first = plan.chains.len() as u32;
                for chain in approximation.chains(live.rows[slot as usize - 1]) {
                    let source = live.slot(chain.source);
                    if source != Slot(0) && sources(source) {
                        let cost = L::below(Cost(chain.cost.0 * inflation.of(chain)), unit);
                        plan.chains.push(Chain { source, cost });
                    }
                }
                let chains = first..plan.chains.len() as u32;
                if !chains.is_empty() {
                    plan.targets.push(Target {
                        slot: Slot(slot),
                        chains,
                    });
                }
            }
            plan.stages.push(Stage {
                targets: first_target..plan.targets.len(),
                cyclic,
            });
        };
        let mut next = Slot(1);
        let cycles = approximation.cycles().map(|rows| live.slots_of(rows));
        for cycle in cycles.filter(|cycle| !cycle.is_empty()) {
            add_stage(next..cycle.end, &|source| source < cycle.start, false);
            add_stage(cycle.clone(), &|source| source >= cycle.start, true);
            next = cycle.end;
        }
        add_stage(next..Slot::new(live.slot_count()), &|_| true, false);
        plan
    }

    fn of_pairs(approximation: &Approximation, live: &Live) -> Self {
        let (mut pairs, mut blanks) = (Vec::with_capacity(live.rows.len()), Vec::new());
        let mut halves = FixedBitSet::with_capacity(live.slot_count());
        let mut first_blank = 0;
        for (target, &row) in (1..).map(Slot).zip(&live.rows) {
            let Some([left, right]) = approximation.pair(row) else {
                continue;
            };
            let (left, right) = (live.slot(left), live.slot(right));
            pairs.push(Pair {
                target,
                left,
                right,
            });
            halves.extend([left.index(), right.index()]);
            if first_blank < target.index() {
                blanks.push(first_blank..target.index());
            }
            first_blank = target.index() + 1;
        }
        // One more slot pads each plane, since a vector may be read from the very end of a row.
        blanks.push(first_blank..live.slot_count() + 1);
        let halves = halves.ones().map(Slot::new).collect();
        Self {
            pairs,
            halves,
            blanks,
            stages: Vec::new(),
            targets: Vec::new(),
            chains: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn chains_of(&self, target: &Target) -> &[Chain<L>] {
        &self.chains[target.chains.start as usize..target.chains.end as usize]
    }
}

impl Inflation {
    pub(crate) const NONE: Self = Self {
        continuous: 1.0,
        discontinuous: 1.0,
    };

    fn of(self, chain: &repr::Chain) -> f64 {
        if chain.is_discontinuous() {
            self.discontinuous
        } else {
            self.continuous
        }
    }
}
