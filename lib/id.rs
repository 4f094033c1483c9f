//! Typed 32-bit indices.

/// Declares an index type that can be stored in a mapped file.
macro_rules! id {
    ($(#[$meta:meta])* $name:ident) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(bytemuck::Pod, bytemuck::Zeroable, serde::Serialize, serde::Deserialize)]
        #[repr(transparent)]
        #[serde(transparent)]
        pub(crate) struct $name(pub(crate) u32);

        #[allow(dead_code, reason = "not every id needs every method")]
        impl $name {
            /// The id of the element at `index`. The stated limits keep every table below 2³².
            #[inline]
            pub(crate) fn new(index: usize) -> Self {
                debug_assert!(u32::try_from(index).is_ok());
                Self(index as u32)
            }

            #[inline]
            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }

            /// The ids of a table with `count` elements.
            pub(crate) fn all(
                count: usize,
            ) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                (0..count).map(Self::new)
            }
        }
    };
}

pub(crate) use id;
