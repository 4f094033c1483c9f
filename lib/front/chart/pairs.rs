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

/// Up to this many cuts are read without asking which of them the other halves can have.
const FEW_CUTS: usize = 24;

id!(
    /// Where a pair's bound lies among those of its [`PairSet`]. Equal pairs have one place.
    PairPlace
);

/// Neighbours in a [`PairSet`] that have the same half on one side.
struct Group {
    common: RowId,
    is_right: bool,
    size: u32,
}

pub(crate) struct PairSet {
    groups: Vec<Group>,
    /// Group by group, the other half of each pair.
    others: Vec<RowId>,
}

impl PairSet {
    /// Also gives the place of each of the `sources`. One that is a plain row counts as a pair
    /// with the empty row.
    pub(crate) fn new(
        sources: impl Iterator<Item = RowId>,
        approximation: &Approximation,
        linked: &FixedBitSet,
    ) -> (Self, Vec<PairPlace>) {
        let pairs = sources.map(|row| approximation.halves(row)).collect_vec();
        let mut uses = FxHashMap::<_, u32>::default();
        for halves in &pairs {
            (0..2).for_each(|side| *uses.entry((halves[side], side)).or_default() += 1);
        }
        let key = |halves: &[RowId; 2]| {
            let merit = |side: usize| (!linked[halves[side].index()], uses[&(halves[side], side)]);
            let side = usize::from(merit(1) >= merit(0));
            (halves[side], side == 1, halves[1 - side])
        };
        let keys = pairs.iter().map(key).zip(0..).sorted_unstable();
        let mut set = Self {
            groups: Vec::new(),
            others: Vec::new(),
        };
        let mut places = vec![PairPlace::default(); pairs.len()];
        let mut last = None;
        for (key @ (common, is_right, other), index) in keys {
            if last.replace(key) != Some(key) {
                match set.groups.last_mut() {
                    Some(group) if (group.common, group.is_right) == (common, is_right) => {
                        group.size += 1
                    }
                    _ => set.groups.push(Group {
                        common,
                        is_right,
                        size: 1,
                    }),
                }
                set.others.push(other);
            }
            places[index] = PairPlace::new(set.others.len() - 1);
        }
        (set, places)
    }

    /// Replaces `bounds` with the bound at each place. Counts the look-ups.
    pub(super) fn bound<L: Lane>(
        &self,
        cells: &Cells<L>,
        span: Span,
        bounds: &mut Vec<Cost>,
    ) -> usize {
        bounds.clear();
        bounds.resize(self.others.len(), Cost::INFINITE);
        let extent = |row: &RowId| cells.extents[row.index()];
        let all = cells.cuts([RowExtent::EVERYWHERE; 2], span);
        let shifts: SmallVec<[_; 64]> = all.clone().map(|cut| cells.shifts(span, cut)).collect();
        // For each possible cut, the common half's bound and where the other half's cell lies.
        let mut possible: SmallVec<[_; 64]> = smallvec![(L::INFINITE.widen(), 0); shifts.len()];
        let (shifts, possible) = (&shifts[..], &mut possible[..]);
        let mut count = self.groups.len() + bounds.len() / 8;
        let mut end = 0;
        for group in &self.groups {
            let members = end..end + group.size as usize;
            end = members.end;
            let others = &self.others[members.clone()];
            let side = usize::from(group.is_right);
            let common = extent(&group.common);
            let cuts_with = |other| match group.is_right {
                false => cells.cuts([common, other], span),
                true => cells.cuts([other, common], span),
            };
            let mut cuts = cuts_with(RowExtent::EVERYWHERE);
            if cuts.len() > FEW_CUTS {
                cuts = cuts_with(RowExtent::hull(others.iter().map(extent)));
            }
            let row = &cells.values[common.first as usize..];
            let mut found = 0;
            // Writing each cut and counting the possible ones spares a branch that could not be
            // predicted.
            for shifts in &shifts[usize::from(cuts.start - all.start)..][..cuts.len()] {
                let value = row[shifts[side] as usize];
                possible[found] = (value.widen(), shifts[1 - side]);
                found += usize::from(value < L::INFINITE);
            }
            count += (cuts.len() + found * others.len()) / 2;
            if found == 0 {
                continue;
            }
            let (fours, rest) = others.as_chunks::<4>();
            let (of_fours, of_rest) = bounds[members].as_chunks_mut::<4>();
            for (bounds, others) in of_fours.iter_mut().zip(fours) {
                *bounds = least_sums(cells, others, &possible[..found]);
            }
            for (bound, &other) in of_rest.iter_mut().zip(rest) {
                [*bound] = least_sums(cells, &[other], &possible[..found]);
            }
        }
        count
    }
}

/// For each row, the least sum of a bound and its cell at that bound's shift.
#[inline(always)]
fn least_sums<L: Lane, const N: usize>(
    cells: &Cells<L>,
    rows: &[RowId; N],
    cuts: &[(L::Sum, u32)],
) -> [Cost; N] {
    let mut firsts = [0; N];
    for (first, row) in firsts.iter_mut().zip(rows) {
        *first = cells.extents[row.index()].first;
    }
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
