//! What the kernel does for the spans of one length, as flat lists.
//!
//! Only what the sentence can use is listed (thesis 4.2). A pair joins the lists at the first
//! length that its halves can reach together, and a chain once something can reach its source.
//! The lists only grow, and neighbours in them need about as many cuts. So the kernel's loops are
//! long and regular, and the processor seldom guesses a branch wrong.

use fixedbitset::FixedBitSet;

use super::cells::Cells;
use super::lanes::Lane;
use super::problem::{LaneLink, LaneLinks, Problem, Seed};
use crate::front::span::Position;
use crate::limits::Limit;
use crate::repr::{Approximation, Join, RowId};

/// A link from a pair that has only one cut, because one of its halves is always one token long.
#[derive(Clone, Copy)]
pub(super) struct OneCutLink<L> {
    /// Where the cells of each half begin.
    pub(super) halves: [u32; 2],
    pub(super) link: LaneLink<L>,
}

/// A pair with any number of cuts, and its first link.
#[derive(Clone, Copy)]
pub(super) struct ScheduledPair<L> {
    pub(super) halves: [RowId; 2],
    pub(super) link: LaneLink<L>,
    /// Where its minimum is kept for its further links. All that have none share place 0.
    pub(super) place: u32,
}

/// When a chain is followed. The two phases in the middle are repeated until nothing changes.
#[derive(Clone, Copy)]
enum Phase {
    /// No cycle leads to its source.
    Before,
    /// It lies on a cycle or between two, and leads to a later row.
    Forward,
    /// It leads to an earlier row, and so closes a cycle.
    Backward,
    /// It leads to no cycle.
    After,
}

/// A link, with the index of its source: a plain row, or a place for a pair's minimum.
#[derive(Clone, Copy)]
pub(super) struct SourcedLink<L> {
    pub(super) source: u32,
    pub(super) link: LaneLink<L>,
}

/// Keeps its memory from one sentence to the next.
#[derive(Default)]
pub(super) struct Schedule<L> {
    /// The links from pairs whose left half is one token, from those whose right half is, and at
    /// length 2 only, from those of two tokens.
    pub(super) one_cut_links: [Vec<OneCutLink<L>>; 3],
    pub(super) pairs: Vec<ScheduledPair<L>>,
    /// The links from those pairs beyond each one's first. Their sources are places for minima.
    pub(super) further_links: Vec<SourcedLink<L>>,
    /// The places for minima that are in use.
    pub(super) place_count: u32,
    /// The chains of each [`Phase`], by source.
    pub(super) chains: [Vec<SourcedLink<L>>; 4],
    /// The rows that the lists can reach, but that have no cells yet.
    pub(super) unfound: Vec<RowId>,
    /// The rows that the lists can reach, found or not.
    reached: FixedBitSet,
    /// For each length, the pairs that join the lists then.
    due: Vec<Vec<Join>>,
    /// The pairs of which only one half has been found, each with the next that waits for the same.
    waiting: Vec<(Join, Option<u32>)>,
    /// For each plain row, the first of the pairs that wait for it.
    first_waiting: Vec<Option<u32>>,
    /// The rows that some link leads to.
    linked: FixedBitSet,
    /// The rows that can be longer than one token.
    long: FixedBitSet,
    links: LaneLinks<L>,
    /// The phase of each chain.
    phases: Vec<Phase>,
}

impl<L: Lane> Schedule<L> {
    pub(super) fn reset(&mut self, problem: Problem, seeds: &[Seed<L>], cells: &Cells<L>) {
        let approximation = problem.approximation();
        if self.linked.is_empty() {
            self.linked.grow(approximation.plain_count());
            self.reached.grow(approximation.plain_count());
            let links = approximation.links().elements().iter();
            self.linked.extend(links.map(|link| link.target.index()));
            self.first_waiting = vec![None; approximation.plain_count()];
            self.phases = phases(approximation);
        }
        self.long.clone_from(&self.linked);
        let long_seeds = seeds.iter().filter(|seed| seed.length() > 1);
        self.long.extend(long_seeds.map(|seed| seed.row.index()));
        self.links.update(problem, cells.unit);
        self.one_cut_links.iter_mut().for_each(Vec::clear);
        self.pairs.clear();
        self.further_links.clear();
        self.place_count = 1;
        self.chains.iter_mut().for_each(Vec::clear);
        self.unfound.clear();
        for (join, _) in self.waiting.drain(..) {
            for half in join.halves {
                self.first_waiting[half.index()] = None;
            }
        }
        self.reached.clear();
        self.due.iter_mut().for_each(Vec::clear);
        self.due
            .resize(self.due.len().max(problem.leaves.state_count), Vec::new());
    }

    /// Extends the lists for the spans of `length` tokens, whose preterminals are `seeds`.
    pub(super) fn extend(
        &mut self,
        length: usize,
        seeds: &[Seed<L>],
        approximation: &Approximation,
        cells: &Cells<L>,
    ) {
        let mut followed = self.unfound.len();
        let chain_counts = self.chains.each_ref().map(Vec::len);
        seeds.iter().for_each(|seed| self.reach(seed.row));
        let mut due = std::mem::take(&mut self.due[length]);
        self.one_cut_links[2].clear();
        for join in due.drain(..) {
            self.add_pair(
                join,
                join.halves.map(|half| cells.extents[half.index()].first),
            );
        }
        self.due[length] = due;
        while let Some(&row) = self.unfound.get(followed) {
            followed += 1;
            for index in approximation.links().range(row.index()) {
                let link = self.links.all()[index];
                self.chains[self.phases[index] as usize].push(SourcedLink {
                    source: row.0,
                    link,
                });
                self.reach(link.target);
            }
        }
        for (chains, count) in self.chains.iter_mut().zip(chain_counts) {
            if chains.len() > count {
                chains.sort_by_key(|chain| chain.source);
            }
        }
    }

    /// Gives cells to a row that has its first span, of `length` tokens.
    pub(super) fn find(
        &mut self,
        row: RowId,
        length: usize,
        approximation: &Approximation,
        cells: &mut Cells<L>,
    ) -> Result<(), Limit> {
        cells.allocate_up_to(row, length)?;
        cells.extents[row.index()].include_if(true, length as Position);
        let mut next = self.first_waiting[row.index()].take();
        while let Some(index) = next {
            let join;
            (join, next) = self.waiting[index as usize];
            self.make_due(join, cells);
        }
        for &join in approximation.joins(row) {
            let other = join.halves[usize::from(join.halves[0] == row)];
            if cells.extents[other.index()].is_found() {
                self.make_due(join, cells);
            } else {
                let next = self.first_waiting[other.index()].replace(self.waiting.len() as u32);
                self.waiting.push((join, next));
            }
        }
        Ok(())
    }

    /// Notes a pair, whose halves are both found, at the least length that they have together.
    fn make_due(&mut self, join: Join, cells: &Cells<L>) {
        let [left, right] = join
            .halves
            .map(|half| cells.extents[half.index()].shortest());
        if left + right < cells.offsets.len() {
            self.due[left + right].push(join);
        }
    }

    fn add_pair(&mut self, join: Join, halves: [u32; 2]) {
        let is_one_token = |half: &RowId| !self.long.contains(half.index());
        let one_token = match join.halves.each_ref().map(is_one_token) {
            [true, false] => Some(0),
            [false, true] => Some(1),
            [true, true] => Some(2),
            [false, false] => None,
        };
        let [first, end] = join.links;
        let place = if one_token.is_none() && end > first + 1 {
            self.place_count
        } else {
            0
        };
        self.place_count += u32::from(place > 0);
        for index in first..end {
            let link = self.links.all()[index as usize];
            match one_token {
                Some(side) => self.one_cut_links[side].push(OneCutLink { halves, link }),
                None if index == first => self.pairs.push(ScheduledPair {
                    halves: join.halves,
                    link,
                    place,
                }),
                None => self.further_links.push(SourcedLink {
                    source: place,
                    link,
                }),
            }
            self.reach(link.target);
        }
    }

    #[inline]
    fn reach(&mut self, row: RowId) {
        if !self.reached.put(row.index()) {
            self.unfound.push(row);
        }
    }
}

/// The rows are ordered so that only a chain which closes a cycle leads to an earlier one. So one
/// sweep up finds the rows that come after such a chain, and one down those that come before one.
fn phases(approximation: &Approximation) -> Vec<Phase> {
    let rows = 0..approximation.plain_count();
    let chains = rows.clone().flat_map(|source| {
        let links = approximation.links().get(source).iter();
        links.map(move |link| (source, link.target.index()))
    });
    let mut after_cycle = FixedBitSet::with_capacity(rows.len());
    let mut before_cycle = after_cycle.clone();
    for (source, target) in chains.clone().filter(|(source, target)| target <= source) {
        after_cycle.insert(target);
        before_cycle.insert(source);
    }
    for (source, target) in chains.clone() {
        after_cycle.set(target, after_cycle[target] || after_cycle[source]);
    }
    for (source, target) in chains.clone().rev() {
        before_cycle.set(source, before_cycle[source] || before_cycle[target]);
    }
    let phase = |(source, target)| match () {
        () if target <= source => Phase::Backward,
        () if !after_cycle[source] => Phase::Before,
        () if before_cycle[target] => Phase::Forward,
        () => Phase::After,
    };
    chains.map(phase).collect()
}
