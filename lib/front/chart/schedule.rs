//! What the kernel does for the spans of one length, as flat lists.
//!
//! Only what the sentence can use is listed (thesis 4.2). A pair joins the lists at the first
//! length that its halves can reach together, and a chain once something can reach its source.
//! The lists only grow, and neighbours in them need about as many cuts. So the kernel's loops are
//! long and regular, and the processor seldom guesses a branch wrong.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::cells::Cells;
use super::lanes::Lane;
use super::links::LaneLinks;
use super::phases::{Phase, phases};
use super::plan::FillPlan;
use super::problem::{Problem, Seed};
use crate::cost::Cost;
use crate::front::span::Position;
use crate::id::id;
use crate::limits::Limit;
use crate::repr::{Join, RowId};

id!(
    /// A row's place in the kernel's scratch table. Rows get their slots in the order in which the
    /// lists reach them, so the lists go through the table nearly in order.
    Slot
);

#[derive(Clone, Copy)]
pub(super) struct ScheduledLink<L> {
    pub(super) target: Slot,
    pub(super) cost: L,
}

/// The links from the pairs that have a certain half which is always one token long, and so have
/// only one cut.
#[derive(Default)]
pub(super) struct TokenLinks<L> {
    /// Where that half's cells begin.
    pub(super) first: u32,
    /// Each link after where the cells of its pair's other half begin.
    pub(super) links: Vec<(u32, ScheduledLink<L>)>,
}

/// Which half of a pair is always one token long.
#[derive(Clone, Copy)]
pub(super) enum TokenSide {
    Left,
    Right,
    /// Such a pair is listed under its left half, and matters only at length 2.
    Both,
}

/// A pair with any number of cuts, and its first link.
#[derive(Clone, Copy)]
pub(super) struct ScheduledPair<L> {
    pub(super) halves: [RowId; 2],
    /// Where the cells of each half begin.
    pub(super) firsts: [u32; 2],
    pub(super) link: ScheduledLink<L>,
    /// Where its minimum is kept for its further links. All that have none share place 0.
    pub(super) place: u32,
}

/// A link from a pair beyond its first.
#[derive(Clone, Copy)]
pub(super) struct FurtherLink<L> {
    pub(super) place: u32,
    pub(super) link: ScheduledLink<L>,
}

/// Neighbours among the scheduled pairs whose halves have the same least lengths.
pub(super) struct Run {
    pub(super) shortest: [usize; 2],
    pub(super) pairs: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Chain<L> {
    pub(super) source: Slot,
    pub(super) link: ScheduledLink<L>,
}

/// Keeps its memory from one sentence to the next.
#[derive(Default)]
pub(super) struct Schedule<L> {
    pub(super) plan: FillPlan,
    /// For each preterminal of one token, by its slot, the links of each [`TokenSide`].
    pub(super) token_links: Vec<[TokenLinks<L>; 3]>,
    pub(super) pairs: Vec<ScheduledPair<L>>,
    pub(super) runs: Vec<Run>,
    pub(super) further_links: Vec<FurtherLink<L>>,
    /// The places for minima that are in use.
    pub(super) place_count: u32,
    /// The chains of each [`Phase`]. Where their order matters, they are sorted by source.
    pub(super) chains: [Vec<Chain<L>>; 6],
    /// The row in each slot: all that the lists can reach.
    pub(super) rows: Vec<RowId>,
    /// Those of them that have cells.
    pub(super) found: Vec<(Slot, RowId)>,
    /// The others.
    unfound: Vec<(Slot, RowId)>,
    /// The slot of each row, or `UNREACHED`.
    slots: Vec<Slot>,
    /// For each length, the pairs that join the lists then.
    due: Vec<Vec<Join>>,
    /// The pairs of which only one half has been found, each with the next that waits for the same.
    waiting: Vec<(Join, Option<u32>)>,
    /// For each row, the first of the pairs that wait for it.
    first_waiting: Vec<Option<u32>>,
    /// The rows that some link leads to.
    linked: FixedBitSet,
    /// The rows that can be longer than one token.
    long: FixedBitSet,
    links: LaneLinks<L>,
    /// The phase of each chain.
    phases: Vec<Phase>,
}

const UNREACHED: Slot = Slot(u32::MAX);

impl<L: Lane> Schedule<L> {
    pub(super) fn new(plan: FillPlan) -> Self {
        let mut linked = FixedBitSet::with_capacity(plan.row_count());
        linked.extend(plan.links.elements().iter().map(|link| link.target.index()));
        Self {
            slots: vec![UNREACHED; plan.row_count()],
            first_waiting: vec![None; plan.row_count()],
            linked,
            phases: phases(&plan),
            plan,
            ..Self::default()
        }
    }

    pub(super) fn reset(&mut self, problem: Problem, seeds: &[Seed<L>], unit: Cost) {
        self.long.clone_from(&self.linked);
        let long_seeds = seeds.iter().filter(|seed| seed.length() > 1);
        self.long.extend(long_seeds.map(|seed| seed.row.index()));
        self.links.update(problem, &self.plan, unit);
        self.token_links.clear();
        self.pairs.clear();
        self.runs.clear();
        self.further_links.clear();
        self.place_count = 1;
        self.chains.iter_mut().for_each(Vec::clear);
        for row in self.rows.drain(..) {
            self.slots[row.index()] = UNREACHED;
        }
        self.found.clear();
        self.unfound.clear();
        for (join, _) in self.waiting.drain(..) {
            for half in join.halves {
                self.first_waiting[half.index()] = None;
            }
        }
        self.due.iter_mut().for_each(Vec::clear);
        self.due
            .resize(self.due.len().max(problem.leaves.state_count), Vec::new());
    }

    /// The slot of a row that the lists reach.
    pub(super) fn slot(&self, row: RowId) -> Slot {
        self.slots[row.index()]
    }

    /// Extends the lists for the spans of `length` tokens, whose preterminals are `seeds`.
    pub(super) fn extend(&mut self, length: usize, seeds: &[Seed<L>], cells: &Cells<L>) {
        let first_slot = self.rows.len();
        seeds.iter().for_each(|seed| _ = self.reach(seed.row));
        if length == 1 {
            self.token_links
                .resize_with(self.rows.len(), Default::default);
        }
        let first_pair = self.pairs.len();
        let mut due = std::mem::take(&mut self.due[length]);
        for join in due.drain(..) {
            self.add_pair(join, cells);
        }
        self.due[length] = due;
        self.add_runs(first_pair, length, cells);
        self.add_chains(first_slot);
        let slots = (first_slot..self.rows.len()).map(Slot::new);
        self.unfound
            .extend(slots.map(|slot| (slot, self.rows[slot.index()])));
    }

    /// Moves the unfound rows that now have a span to the found ones.
    #[inline(always)]
    pub(super) fn sort_out(&mut self, mut has_span: impl FnMut(Slot) -> bool) {
        // Writing each row to both lists spares a branch that could not be predicted.
        let mut found = self.found.len();
        let mut unfound = 0;
        self.found
            .resize(found + self.unfound.len(), Default::default());
        for index in 0..self.unfound.len() {
            let entry = self.unfound[index];
            let is_found = has_span(entry.0);
            self.found[found] = entry;
            self.unfound[unfound] = entry;
            found += usize::from(is_found);
            unfound += usize::from(!is_found);
        }
        self.found.truncate(found);
        self.unfound.truncate(unfound);
    }

    /// Gives cells to the found rows from `first` on, whose first spans have `length` tokens.
    #[inline(never)]
    pub(super) fn find(
        &mut self,
        first: usize,
        length: usize,
        cells: &mut Cells<L>,
    ) -> Result<(), Limit> {
        for &(_, row) in &self.found[first..] {
            cells.allocate_up_to(row, length)?;
            cells.extents[row.index()].include(length as Position);
        }
        let extents = &cells.extents[..];
        let due = &mut self.due[..cells.offsets.len()];
        // A pair whose halves are both found is due at the least length that they have together.
        let mut make_due = |join: Join| {
            let [left, right] = join.halves.map(|half| extents[half.index()].shortest());
            if let Some(due) = due.get_mut(left + right) {
                due.push(join);
            }
        };
        for &(_, row) in &self.found[first..] {
            let mut next = self.first_waiting[row.index()].take();
            while let Some(index) = next {
                let join;
                (join, next) = self.waiting[index as usize];
                make_due(join);
            }
            for &join in self.plan.joins.get(row.index()) {
                let other = join.halves[usize::from(join.halves[0] == row)];
                if extents[other.index()].is_found() {
                    make_due(join);
                } else {
                    let next = self.first_waiting[other.index()].replace(self.waiting.len() as u32);
                    self.waiting.push((join, next));
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn add_pair(&mut self, join: Join, cells: &Cells<L>) {
        let firsts = join.halves.map(|half| cells.extents[half.index()].first);
        let mut links = join.links[0] as usize..join.links[1] as usize;
        let side = match join.halves.map(|half| self.long[half.index()]) {
            [false, true] => Some(TokenSide::Left),
            [true, false] => Some(TokenSide::Right),
            [false, false] => Some(TokenSide::Both),
            [true, true] => None,
        };
        if let Some(side) = side {
            let token = usize::from(matches!(side, TokenSide::Right));
            let slot = self.slot(join.halves[token]);
            for index in links {
                let link = self.link(index);
                let list = &mut self.token_links[slot.index()][side as usize];
                list.first = firsts[token];
                list.links.push((firsts[1 - token], link));
            }
        } else if let Some(index) = links.next() {
            let place = if links.is_empty() {
                0
            } else {
                self.place_count
            };
            self.place_count += u32::from(place > 0);
            let link = self.link(index);
            self.pairs.push(ScheduledPair {
                halves: join.halves,
                firsts,
                link,
                place,
            });
            for index in links {
                let link = self.link(index);
                self.further_links.push(FurtherLink { place, link });
            }
        }
    }

    /// Sorts the pairs from `first` on, whose halves have at least `length` tokens together, into runs.
    fn add_runs(&mut self, first: usize, length: usize, cells: &Cells<L>) {
        let left_length =
            |pair: &ScheduledPair<L>| cells.extents[pair.halves[0].index()].shortest();
        self.pairs[first..].sort_by_key(left_length);
        let mut end = first;
        for run in self.pairs[first..].chunk_by(|one, other| left_length(one) == left_length(other))
        {
            let left = left_length(&run[0]);
            end += run.len();
            self.runs.push(Run {
                shortest: [left, length - left],
                pairs: end - run.len()..end,
            });
        }
    }

    /// Lists the chains from the slots from `first` on, and from all that those chains reach.
    fn add_chains(&mut self, first: usize) {
        let counts = self.chains.each_ref().map(Vec::len);
        let mut source = Slot::new(first);
        while let Some(&row) = self.rows.get(source.index()) {
            for index in self.plan.links.range(row.index()) {
                let link = self.link(index);
                self.chains[self.phases[index] as usize].push(Chain { source, link });
            }
            source.0 += 1;
        }
        for phase in Phase::ORDERED {
            let chains = &mut self.chains[phase as usize];
            if chains.len() > counts[phase as usize] {
                chains.sort_by_key(|chain| self.rows[chain.source.index()]);
            }
        }
    }

    /// One of the plan's links, whose target is so reached.
    #[inline(always)]
    fn link(&mut self, index: usize) -> ScheduledLink<L> {
        let link = self.links.current[index];
        ScheduledLink {
            target: self.reach(link.target),
            cost: link.cost,
        }
    }

    #[inline(always)]
    fn reach(&mut self, row: RowId) -> Slot {
        // Adding the row and taking it back spares a branch that could not be predicted.
        let next = Slot::new(self.rows.len());
        let slot = self.slots[row.index()].min(next);
        self.slots[row.index()] = slot;
        self.rows.push(row);
        self.rows.truncate(next.index() + usize::from(slot == next));
        slot
    }
}
