//! The index of the table: where each node's weights lie.
//!
//! It is a hash table of its own, since a look-up must read just one place in memory, and that
//! place must be known beforehand: see [`Slots::fetch`].

use std::hint::black_box;
use std::ops::Range;

use super::edge::Edge;
use super::node::{Kind, Node};
use super::system::Unknown;
use crate::front::Position;
use crate::limits::Limit;

/// Where a node's weights lie. The lanes before and after these weigh zero.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) offset: u32,
    pub(super) first: Position,
    pub(super) len: Position,
}

impl Slot {
    /// The length that marks a node whose weights are not yet known.
    const OPEN: Position = Position::MAX;

    /// The length that marks an entry without a node.
    const VACANT: Position = Position::MAX - 1;

    pub(super) fn open(unknown: Unknown) -> Self {
        Self {
            offset: unknown.0,
            first: 0,
            len: Self::OPEN,
        }
    }

    #[inline(always)]
    pub(super) fn unknown(self) -> Option<Unknown> {
        (self.len == Self::OPEN).then_some(Unknown(self.offset))
    }

    /// The places of its weights in the table.
    pub(super) fn places(self) -> Range<usize> {
        self.offset as usize..self.offset as usize + usize::from(self.len)
    }

    /// The place of one lane's weight, unless that is zero for certain.
    pub(super) fn place(self, lane: Position) -> Option<usize> {
        let within = lane.checked_sub(self.first).filter(|&at| at < self.len)?;
        Some(self.offset as usize + usize::from(within))
    }
}

type Entry = (u64, Slot);

const VACANT: Entry = (
    0,
    Slot {
        offset: 0,
        first: 0,
        len: Slot::VACANT,
    },
);

/// The nodes of one kind, with linear probing.
#[derive(Default)]
struct Entries {
    /// None, or a power of two of which at most half are taken.
    entries: Vec<Entry>,
    taken: usize,
}

impl Entries {
    /// Where the search for a key begins.
    #[inline(always)]
    fn home(&self, key: u64) -> usize {
        let mixed = u128::from(key) * 0x9e37_79b9_7f4a_7c15;
        let hash = (mixed >> 64) as u64 ^ (mixed as u64 >> 32);
        hash as usize & self.entries.len().wrapping_sub(1)
    }

    /// The place that has the key, or would get it.
    #[inline(always)]
    fn place(&self, key: u64) -> Option<usize> {
        let mut place = self.home(key);
        loop {
            let (other, slot) = self.entries.get(place)?;
            if *other == key || slot.len == Slot::VACANT {
                return Some(place);
            }
            place = (place + 1) & (self.entries.len() - 1);
        }
    }

    #[inline]
    fn insert(&mut self, entry: Entry) {
        if let Some(place) = self.place(entry.0) {
            self.taken += usize::from(self.entries[place].1.len == Slot::VACANT);
            self.entries[place] = entry;
        }
    }

    fn iter(&self) -> impl Iterator<Item = Entry> {
        let entries = self.entries.iter().copied();
        entries.filter(|(_, slot)| slot.len != Slot::VACANT)
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Limit> {
        let mut grown = Self::default();
        let len = (2 * self.entries.len()).max(4);
        (grown.entries.try_reserve_exact(len)).map_err(|_| Limit::Memory)?;
        grown.entries.resize(len, VACANT);
        self.iter().for_each(|entry| grown.insert(entry));
        *self = grown;
        Ok(())
    }
}

/// By kind.
#[derive(Default)]
pub(super) struct Slots(Vec<Entries>);

impl Slots {
    #[inline(always)]
    pub(super) fn get(&self, Node { kind, key }: Node) -> Option<Slot> {
        let entries = self.0.get(kind.index())?;
        let (_, slot) = entries.entries[entries.place(key)?];
        (slot.len != Slot::VACANT).then_some(slot)
    }

    #[inline]
    pub(super) fn set(&mut self, Node { kind, key }: Node, slot: Slot) -> Result<(), Limit> {
        if self.0.len() <= kind.index() {
            self.0.resize_with(kind.index() + 1, Entries::default);
        }
        let entries = &mut self.0[kind.index()];
        if 2 * entries.taken >= entries.entries.len() {
            entries.grow()?;
        }
        entries.insert((key, slot));
        Ok(())
    }

    /// Brings the slots of the edges' children into the cache. Waiting for memory is most of the
    /// engine's time, and in a loop that does nothing else many reads wait together.
    #[inline]
    pub(super) fn fetch(&self, edges: &[Edge]) {
        let children = edges.iter().flat_map(Edge::children);
        let read = children.filter_map(|child| {
            let entries = self.0.get(child.node.kind.index())?;
            entries.entries.get(entries.home(child.node.key))
        });
        black_box(read.fold(0, |all, entry| all ^ entry.0));
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Node, Slot)> {
        self.0.iter().enumerate().flat_map(|(index, entries)| {
            let kind = Kind::at(index);
            (entries.iter()).map(move |(key, slot)| (Node { kind, key }, slot))
        })
    }
}
