//! Filtering without a branch for each item.
//!
//! In the loops over a grammar's symbols, whether an item passes a test cannot be predicted, and a
//! wrong guess costs more than the work. So each item is written, and only counted if it is wanted.

/// Moves the wanted items to the front of `room`, which must have a place for one more, and gives
/// them.
#[inline(always)]
pub(crate) fn sift<T>(room: &mut [T], items: impl Iterator<Item = (T, bool)>) -> &mut [T] {
    let mut count = 0;
    for (item, is_wanted) in items {
        room[count] = item;
        count += usize::from(is_wanted);
    }
    &mut room[..count]
}

/// Moves the wanted items to the front, and gives them.
#[inline(always)]
pub(crate) fn retain<T: Copy>(items: &mut [T], mut is_wanted: impl FnMut(T) -> bool) -> &mut [T] {
    let mut count = 0;
    for place in 0..items.len() {
        let item = items[place];
        items[count] = item;
        count += usize::from(is_wanted(item));
    }
    &mut items[..count]
}

/// The members of a set that lie in one of its words, given the index of that word.
#[inline]
pub(crate) fn members(word: usize, mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(word * u64::BITS as usize + lowest)
    })
}
