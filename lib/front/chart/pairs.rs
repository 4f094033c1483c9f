//! Bounds for many pairs of rows over one span, each at its best cut.
//!
//! The pairs are grouped by a half that they have in common. Its cells are read once for the
//! group, and the other halves only at the cuts where it is possible. Where it is a preterminal
//! that the span does not have, that is nowhere.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::cells::{Cells, RowExtent};
use super::lanes::{Lane, lesser};
use crate::cost::Cost;
use crate::front::span::Span;
use crate::id::id;
use crate::repr::{Approximation, RowId};
use crate::sift::sift;

/// So many pairs of a group go through its cuts together.
const PAIRS_AT_ONCE: usize = 4;

id!(
    /// Where a pair's bound lies among those of its [`PairSet`]. Equal pairs have one place.
    PairPlace
);

impl PairPlace {
    /// The place of all pairs with a half that the input has nowhere. Its bound is infinite.
    pub(crate) const UNFOUND: Self = Self(0);
}

/// A pair, in the order that brings each group together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    common: RowId,
    /// Whether the common half is the right one.
    is_right: bool,
    other: RowId,
}

/// The pairs that one chart has with one half in common.
struct Group {
    /// The left halves and the right ones. Only the common half's extent has cells.
    halves: [RowExtent; 2],
    is_right: bool,
    size: u32,
}

/// Is made once for a grammar, and [selected](super::Chart::select) from for each chart.
pub(crate) struct PairSet {
    /// Sorted, each once.
    members: Vec<Member>,
    /// For each of the sources that the set was made from, its index in `members`.
    sources: Vec<u32>,
    /// The number of the chart that the fields below belong to.
    chart: u64,
    /// The place of each member.
    places: Vec<PairPlace>,
    groups: Vec<Group>,
    /// Group by group, where the cells of each pair's other half begin.
    others: Vec<u32>,
}

impl PairSet {
    /// A source that is a plain row counts as a pair with the empty row. `linked` has the rows that
    /// are no preterminals.
    pub(crate) fn new(
        sources: impl Iterator<Item = RowId>,
        approximation: &Approximation,
        linked: &FixedBitSet,
    ) -> Self {
        let pairs = sources.map(|row| approximation.halves(row)).collect_vec();
        let mut uses = FxHashMap::<_, u32>::default();
        for halves in &pairs {
            (0..2).for_each(|side| *uses.entry((halves[side], side)).or_default() += 1);
        }
        let member = |halves: &[RowId; 2]| {
            let merit = |side: usize| (!linked[halves[side].index()], uses[&(halves[side], side)]);
            let is_right = merit(1) >= merit(0);
            Member {
                common: halves[usize::from(is_right)],
                is_right,
                other: halves[usize::from(!is_right)],
            }
        };
        let mut members = Vec::new();
        let mut sources = vec![0; pairs.len()];
        for (member, source) in pairs.iter().map(member).zip(0..).sorted_unstable() {
            if members.last() != Some(&member) {
                members.push(member);
            }
            sources[source] = members.len() as u32 - 1;
        }
        Self {
            places: vec![PairPlace::UNFOUND; members.len()],
            members,
            sources,
            chart: 0,
            groups: Vec::new(),
            others: Vec::new(),
        }
    }

    /// Takes the number of a chart, and the extents of its rows.
    pub(super) fn select(&mut self, chart: u64, extents: &[RowExtent]) -> bool {
        if std::mem::replace(&mut self.chart, chart) == chart {
            return false;
        }
        self.groups.clear();
        self.others.resize(self.members.len(), 0);
        let mut places = self.places.iter_mut();
        let mut count = 0;
        let is_alike = |one: &Member, other: &Member| {
            (one.common, one.is_right) == (other.common, other.is_right)
        };
        for members in self.members.chunk_by(is_alike) {
            let Member {
                common, is_right, ..
            } = members[0];
            let common = extents[common.index()];
            let mut hull = RowExtent::NOWHERE;
            let first = count;
            // Writing each pair and counting the found ones spares a branch that could not be
            // predicted.
            for (member, place) in members.iter().zip(&mut places) {
                let other = extents[member.other.index()];
                let is_found = u32::from(common.is_found() & other.is_found());
                self.others[count as usize] = other.first;
                hull.widen(other);
                count += is_found;
                *place = PairPlace(count * is_found);
            }
            if count > first {
                let mut halves = [hull; 2];
                halves[usize::from(is_right)] = common;
                self.groups.push(Group {
                    halves,
                    is_right,
                    size: count - first,
                });
            }
        }
        self.others.truncate(count as usize);
        true
    }

    /// The place of each source, in the selected chart.
    #[inline]
    pub(crate) fn places(&self) -> impl ExactSizeIterator<Item = PairPlace> {
        self.sources
            .iter()
            .map(|&member| self.places[member as usize])
    }

    /// Replaces `bounds` with the bound at each place. Counts the look-ups.
    pub(super) fn bound<L: Lane>(
        &self,
        cells: &Cells<L>,
        span: Span,
        bounds: &mut Vec<Cost>,
    ) -> usize {
        bounds.clear();
        bounds.resize(1 + self.others.len(), Cost::INFINITE);
        let all = cells.cuts([RowExtent::EVERYWHERE; 2], span);
        let shifts: SmallVec<[_; 64]> = all.clone().map(|cut| cells.shifts(span, cut)).collect();
        // For each possible cut, the common half's bound and where the other half's cell lies.
        let mut room: SmallVec<[_; 64]> = smallvec![(L::INFINITE.widen(), 0); shifts.len()];
        let (shifts, room) = (&shifts[..], &mut room[..]);
        let mut count = self.groups.len();
        let mut end = 0;
        for group in &self.groups {
            let members = end..end + group.size as usize;
            end = members.end;
            let side = usize::from(group.is_right);
            let cuts = cells.cuts(group.halves, span);
            let common = &cells.values[group.halves[side].first as usize..];
            let shifts = shifts[usize::from(cuts.start - all.start)..][..cuts.len()].iter();
            let each = shifts.map(|shifts| {
                let value = common[shifts[side] as usize];
                ((value.widen(), shifts[1 - side]), value < L::INFINITE)
            });
            let possible = &*sift(room, each);
            count += cuts.len() + possible.len() * members.len();
            if possible.is_empty() {
                continue;
            }
            let (several, rest) = self.others[members.clone()].as_chunks::<PAIRS_AT_ONCE>();
            let (of_several, of_rest) = bounds[1..][members].as_chunks_mut();
            for (bounds, &others) in of_several.iter_mut().zip(several) {
                *bounds = least_sums(cells, others, possible);
            }
            for (bound, &other) in of_rest.iter_mut().zip(rest) {
                [*bound] = least_sums(cells, [other], possible);
            }
        }
        count / 2
    }
}

/// For each row, given by its first cell, the least sum of a bound and the cell at that bound's shift.
#[inline(always)]
fn least_sums<L: Lane, const N: usize>(
    cells: &Cells<L>,
    firsts: [u32; N],
    cuts: &[(L::Sum, u32)],
) -> [Cost; N] {
    let mut least = [L::INFINITE.widen(); N];
    for &(bound, shift) in cuts {
        for (least, first) in least.iter_mut().zip(firsts) {
            *least = lesser(
                *least,
                bound + cells.values[(first + shift) as usize].widen(),
            );
        }
    }
    let mut costs = [Cost::INFINITE; N];
    for (cost, least) in costs.iter_mut().zip(least) {
        *cost = L::cost(least, cells.unit);
    }
    costs
}
