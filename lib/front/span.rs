//! Places in the input.

use bytemuck::{Pod, Zeroable};

/// A state of the lattice, in the two bytes that its limit leaves it.
pub(crate) type Position = u16;

/// The part of the input between two states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Span {
    pub(crate) start: Position,
    pub(crate) end: Position,
}

impl Span {
    #[inline]
    pub(crate) fn new(start: Position, end: Position) -> Self {
        Self { start, end }
    }
}
