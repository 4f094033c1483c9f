//! The nodes of the hypergraph, as keys of fixed size.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::front::{Position, Span};
use crate::limits::Meter;
use crate::repr::CategoryId;

pub(crate) type Spans = SmallVec<[Span; 8]>;

/// What a node derives: a category, or one of two things that the input adds to the grammar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Kind(u32);

impl Kind {
    /// A whole input.
    pub(super) const GOAL: Self = Self(0);
    /// A run of empty arcs, over one span.
    pub(super) const GAP: Self = Self(1);

    #[inline]
    pub(super) fn of(category: CategoryId) -> Self {
        Self(category.0 + 2)
    }

    #[inline]
    pub(crate) fn category(self) -> Option<CategoryId> {
        self.0.checked_sub(2).map(CategoryId)
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(super) fn at(index: usize) -> Self {
        Self(index as u32)
    }
}

/// An item, which is a kind with a span for each component; or a bundle of items, by its first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(C, packed(4))]
pub(crate) struct Node {
    pub(crate) kind: Kind,
    /// The spans, as [`Keys`] packs them. For a goal, which one it is.
    pub(super) key: u64,
}

impl Node {
    /// The whole input, in any of its final states.
    pub(crate) const GOAL: Self = Self {
        kind: Kind::GOAL,
        key: 0,
    };

    /// In an automaton of prefixes, all strings that begin with the prefix of this length.
    pub(crate) fn prefix(length: usize) -> Self {
        Self {
            kind: Kind::GOAL,
            key: length as u64 + 1,
        }
    }

    pub(super) fn prefix_length(self) -> Option<usize> {
        (self.key as usize).checked_sub(1)
    }
}

/// Packs spans into keys.
#[derive(Clone)]
pub(super) struct Keys {
    /// How many bits hold a position.
    bits: usize,
    /// The lists of spans that do not fit. Their key is their place here.
    long: IndexSet<Box<[Span]>, FxBuildHasher>,
}

impl Keys {
    pub(super) fn new(state_count: usize) -> Self {
        Self {
            bits: state_count.next_power_of_two().ilog2().max(1) as usize,
            long: IndexSet::default(),
        }
    }

    #[inline]
    fn fits(&self, fan_out: usize) -> bool {
        2 * self.bits * fan_out <= u64::BITS as usize
    }

    #[inline(always)]
    pub(super) fn pack(
        &mut self,
        spans: impl ExactSizeIterator<Item = Span>,
        meter: &mut Meter,
    ) -> u64 {
        if !self.fits(spans.len()) {
            return self.intern(&spans.collect(), meter);
        }
        spans.fold(0, |key, span| {
            (key << self.bits | u64::from(span.start)) << self.bits | u64::from(span.end)
        })
    }

    fn intern(&mut self, spans: &Spans, meter: &mut Meter) -> u64 {
        meter.look_up(1 + spans.len() / 4);
        let known = self.long.get_index_of(&spans[..]);
        known.unwrap_or_else(|| {
            meter.spend(2 + spans.len() / 8);
            self.long.insert_full(spans[..].into()).0
        }) as u64
    }

    #[inline]
    pub(super) fn unpack(&self, key: u64, fan_out: usize) -> Spans {
        if !self.fits(fan_out) {
            return self.long[key as usize][..].into();
        }
        let position =
            |place: usize| (key >> (place * self.bits) & ((1 << self.bits) - 1)) as Position;
        let span = |place: usize| Span::new(position(2 * place + 1), position(2 * place));
        let mut spans = Spans::new();
        // Collecting would take several times as long.
        (0..fan_out).rev().for_each(|place| spans.push(span(place)));
        spans
    }
}
