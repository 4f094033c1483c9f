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

    /// The last value first.
    #[inline]
    pub(super) fn get(&self, key: &Key) -> impl Iterator<Item = &Value> + use<'_, Key, Value> {
        let link = |place: u32| &self.links[place as usize];
        let last = self.last.get(key).copied().map(link);
        std::iter::successors(last, move |(_, before)| before.map(link)).map(|(value, _)| value)
    }
}
