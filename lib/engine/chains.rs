//! Many short lists in one allocation.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::limits::Meter;

/// A list of values for each key. Each value is linked to the one that was added before it.
pub(super) struct Chains<Key, Value> {
    last: FxHashMap<Key, u32>,
    links: Vec<(Value, Option<u32>)>,
}

impl<Key: Hash + Eq, Value> Chains<Key, Value> {
    const VALUE_BYTES: usize = size_of::<(Value, Option<u32>)>();
    /// With room for the table to grow.
    const KEY_BYTES: usize = 3 * size_of::<(Key, u32)>();

    pub(super) fn new() -> Self {
        Self {
            last: FxHashMap::default(),
            links: Vec::new(),
        }
    }

    /// Makes room for so many more keys, with a value each.
    pub(super) fn reserve(&mut self, count: usize) {
        self.last.reserve(count);
        self.links.reserve(count);
    }

    /// Says whether the key is new.
    #[inline]
    pub(super) fn push(&mut self, key: Key, value: Value, meter: &mut Meter) -> bool {
        let before = self.last.insert(key, self.links.len() as u32);
        self.links.push((value, before));
        meter.keep(Self::VALUE_BYTES + before.map_or(Self::KEY_BYTES, |_| 0));
        before.is_none()
    }

    pub(super) fn remove(&mut self, key: &Key) {
        self.last.remove(key);
    }

    /// The link of a key's last value.
    #[inline]
    pub(super) fn last(&self, key: &Key) -> Option<u32> {
        self.last.get(key).copied()
    }

    /// A value, and the link of the one before it.
    #[inline]
    pub(super) fn link(&self, link: u32) -> &(Value, Option<u32>) {
        &self.links[link as usize]
    }

    /// The last value first.
    #[inline]
    pub(super) fn get(&self, key: &Key) -> impl Iterator<Item = &Value> + use<'_, Key, Value> {
        let link = |link| self.link(link);
        let links = std::iter::successors(self.last(key).map(link), move |it| it.1.map(link));
        links.map(|(value, _)| value)
    }
}
