//! Flat arrays that are the same whether they were just built or lie in a mapped file.

use std::ops::{Deref, Range};
use std::sync::Arc;

use bytemuck::Pod;

use crate::cost::Cost;
use crate::io::Bytes;

/// Whether a loaded cost is one that a rule can have, with room for rounding.
#[inline]
pub(super) fn is_cost(cost: Cost) -> bool {
    (0.0..=1e16).contains(&cost.0)
}

/// An immutable array that keeps its storage alive.
#[derive(Clone)]
pub(crate) struct Table<T: 'static> {
    /// Borrowed from `_storage`, and never handed out for longer than `self` lives.
    elements: &'static [T],
    _storage: Arc<dyn Send + Sync>,
}

#[expect(unsafe_code, reason = "a table borrows from the storage that it holds")]
impl<T: Pod> Table<T> {
    /// The table in a part of a file, or `None` if that part is missing or misaligned.
    pub(super) fn within(file: &Arc<Bytes>, range: Range<usize>) -> Option<Self> {
        let elements = bytemuck::try_cast_slice(file.get(range)?).ok()?;
        // SAFETY: the elements are a part of `file`.
        Some(unsafe { Self::borrowing(elements, file.clone()) })
    }

    /// # Safety
    /// `elements` must lie in memory that `storage` owns, and neither moves nor changes.
    unsafe fn borrowing(elements: &[T], storage: Arc<dyn Send + Sync>) -> Self {
        Self {
            // SAFETY: the storage lives as long as the table, to which `deref` ties every borrow.
            elements: unsafe { &*std::ptr::from_ref(elements) },
            _storage: storage,
        }
    }
}

impl<T> Deref for Table<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        self.elements
    }
}

impl<T: Pod + Send + Sync> From<Vec<T>> for Table<T> {
    #[expect(unsafe_code, reason = "a table borrows from the storage that it holds")]
    fn from(elements: Vec<T>) -> Self {
        let storage = Arc::new(elements);
        // SAFETY: the elements are those of `storage`, which nobody can change once it is shared.
        unsafe { Self::borrowing(&storage, storage.clone()) }
    }
}

impl<T: Pod + Send + Sync> FromIterator<T> for Table<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        Vec::from_iter(elements).into()
    }
}

/// A list of lists, laid end to end.
pub(crate) struct Lists<T: 'static> {
    /// Where each list begins in `elements`, and where the last one ends.
    pub(super) offsets: Table<u32>,
    pub(super) elements: Table<T>,
}

impl<T: Pod + Send + Sync> Lists<T> {
    /// `count` lists, each with the elements that have its index as their key, in their order.
    pub(crate) fn grouped(count: usize, keyed: impl IntoIterator<Item = (usize, T)>) -> Self {
        let keyed = Vec::from_iter(keyed);
        let mut offsets = vec![0u32; count + 2];
        for &(list, _) in &keyed {
            offsets[list + 2] += 1;
        }
        for list in 2..offsets.len() {
            offsets[list] += offsets[list - 1];
        }
        let mut elements = vec![T::zeroed(); keyed.len()];
        for (list, element) in keyed {
            elements[offsets[list + 1] as usize] = element;
            offsets[list + 1] += 1;
        }
        offsets.pop();
        Self {
            offsets: offsets.into(),
            elements: elements.into(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Where a list lies among the elements of all lists.
    #[inline]
    pub(crate) fn range(&self, list: usize) -> Range<usize> {
        self.offsets[list] as usize..self.offsets[list + 1] as usize
    }

    #[inline]
    pub(crate) fn get(&self, list: usize) -> &[T] {
        &self.elements[self.range(list)]
    }

    /// The elements of some neighbouring lists, or `None` if there are not so many lists.
    #[inline]
    pub(super) fn joined(&self, lists: Range<usize>) -> Option<&[T]> {
        let (start, end) = (self.offsets.get(lists.start)?, self.offsets.get(lists.end)?);
        self.elements.get(*start as usize..*end as usize)
    }

    /// The elements of all lists.
    #[inline]
    pub(crate) fn elements(&self) -> &[T] {
        &self.elements
    }
}

impl<T: Pod + Send + Sync> Default for Lists<T> {
    fn default() -> Self {
        Self::grouped(0, [])
    }
}

impl<T: Pod + Send + Sync, L: IntoIterator<Item = T>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut offsets = vec![0];
        let mut elements = Vec::new();
        for list in lists {
            elements.extend(list);
            offsets.push(elements.len() as u32);
        }
        Self {
            offsets: offsets.into(),
            elements: elements.into(),
        }
    }
}

/// A list of strings, laid end to end.
pub(crate) struct Strings(pub(super) Lists<u8>);

impl Strings {
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &str {
        // The loader has refused anything but UTF-8.
        str::from_utf8(self.0.get(index)).unwrap_or_default()
    }
}

impl<S: AsRef<str>> FromIterator<S> for Strings {
    fn from_iter<I: IntoIterator<Item = S>>(strings: I) -> Self {
        let bytes = |string: S| string.as_ref().as_bytes().to_vec();
        Self(strings.into_iter().map(bytes).collect())
    }
}
