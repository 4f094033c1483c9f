//! The [`Support`] of an acyclic input by length, so that one AND tests a cut in all lanes of a
//! bundle.

use super::instance::Instance;
use super::support::Support;
use crate::front::{Guide, Position, Span};
use crate::limits::{Limit, Meter};
use crate::repr::RowId;
use crate::sift::members;

/// A set of lanes. Beyond 64 they share bits, so that a set may seem larger than it is.
pub(super) type Mask = u64;

/// The lengths that a row derives lie in `shortest..end`, and their masks begin at `first`.
#[derive(Clone, Copy, Default)]
struct Lengths {
    first: u32,
    shortest: Position,
    end: Position,
}

pub(super) struct Masks {
    /// For each row.
    lengths: Vec<Lengths>,
    /// For each row and length, the starts of its spans.
    starts: Vec<Mask>,
}

impl Masks {
    pub(super) fn new(
        support: &Support,
        instance: &Instance,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let row_count = instance.representation.approximation.row_count();
        let state_count = instance.leaves.state_count;
        let mut lengths = vec![Lengths::default(); row_count];
        let mut starts = Vec::new();
        let mut by_length = vec![0; state_count];
        for row in RowId::all(row_count).filter(|&row| support.has(row)) {
            by_length.fill(0);
            for start in 0..state_count as Position {
                for end in support.ends_from(row, start) {
                    by_length[usize::from(end - start)] |= Mask::rotate_left(1, start.into());
                }
            }
            let is_some = |&mask: &Mask| mask != 0;
            let shortest = by_length.iter().position(is_some).unwrap_or(0);
            let end = by_length.iter().rposition(is_some).map_or(0, |it| it + 1);
            lengths[row.index()] = Lengths {
                first: starts.len() as u32,
                shortest: shortest as Position,
                end: end as Position,
            };
            starts.extend(&by_length[shortest..end]);
            meter.look_up(6 * state_count);
            meter.check()?;
        }
        Ok(Self { lengths, starts })
    }

    /// The first `count` lanes, of which there is at least one.
    #[inline]
    pub(super) fn first(count: Position) -> Mask {
        Mask::MAX >> Mask::BITS.saturating_sub(count.into())
    }

    /// The starts of the spans of one length that the row derives.
    #[inline]
    pub(super) fn starts(&self, row: RowId, length: Position) -> Mask {
        let lengths = self.lengths[row.index()];
        match (lengths.shortest..lengths.end).contains(&length) {
            true => self.at(lengths, length),
            false => 0,
        }
    }

    #[inline]
    fn at(&self, lengths: Lengths, length: Position) -> Mask {
        self.starts[lengths.first as usize + usize::from(length - lengths.shortest)]
    }
}

/// Follows the cuts that have support in some lane.
pub(super) struct MaskGuide<'g> {
    pub(super) masks: &'g Masks,
    pub(super) meter: &'g mut Meter,
}

impl Guide for MaskGuide<'_> {
    type State = Mask;

    #[inline]
    fn cuts(
        &mut self,
        _: usize,
        halves: [RowId; 2],
        span: Span,
        lanes: Mask,
        mut take: impl FnMut(Position, Mask),
    ) {
        // Where lanes share bits, a cut may lead nowhere, and nobody else would look at the meter.
        if self.meter.check().is_err() {
            return;
        }
        let [left, right] = halves.map(|row| self.masks.lengths[row.index()]);
        let whole = span.end - span.start;
        let shortest = left.shortest.max((whole + 1).saturating_sub(right.end));
        let end = left.end.min((whole + 1).saturating_sub(right.shortest));
        self.meter.look_up((shortest..end).len() / 8);
        let lanes_at = |length: Position| {
            let before = self.masks.at(left, length).rotate_right(span.start.into());
            let after = self.masks.at(right, whole - length);
            lanes & before & after.rotate_right((span.start + length).into())
        };
        // The cuts are gathered first, since a branch on each could not be predicted.
        for first in (shortest..end).step_by(u64::BITS as usize) {
            let lengths = (first..end).take(u64::BITS as usize);
            let bit = |length| u64::from(lanes_at(length) != 0) << (length - first);
            let cuts = lengths.fold(0, |cuts, length| cuts | bit(length));
            for length in members(0, cuts).map(|place| first + place as Position) {
                take(span.start + length, lanes_at(length));
            }
        }
    }
}
