//! Items, as keys of fixed size.

use bytemuck::cast;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::front::Span;
use crate::limits::Meter;
use crate::repr::CategoryId;

/// How many spans an item holds in itself.
const INLINE: usize = 3;

/// Stands for the category of a gap.
const GAP: CategoryId = CategoryId(u32::MAX);

/// A category with a span for each component, or a *gap*: a run of empty arcs over one span.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Item {
    category: CategoryId,
    /// With more than [`INLINE`] spans, the last of these is the index of a tail.
    spans: [u32; INLINE],
}

impl Item {
    pub(super) fn gap(span: Span) -> Self {
        Self {
            category: GAP,
            spans: [cast(span), 0, 0],
        }
    }

    /// `None` for a gap.
    pub(super) fn category(self) -> Option<CategoryId> {
        (self.category != GAP).then_some(self.category)
    }

    pub(super) fn first_span(self) -> Span {
        cast(self.spans[0])
    }
}

/// Holds the spans that do not fit into their items.
#[derive(Default)]
pub(super) struct Tails(IndexSet<Box<[Span]>, FxBuildHasher>);

impl Tails {
    #[inline]
    pub(super) fn item(&mut self, category: CategoryId, spans: &[Span], meter: &mut Meter) -> Item {
        let mut packed = std::array::from_fn(|place| spans.get(place).copied().map_or(0, cast));
        if spans.len() > INLINE {
            let tail = &spans[INLINE - 1..];
            packed[INLINE - 1] = self.0.get_index_of(tail).unwrap_or_else(|| {
                meter.spend(2 + tail.len() / 8);
                self.0.insert_full(tail.into()).0
            }) as u32;
        }
        Item {
            category,
            spans: packed,
        }
    }

    pub(super) fn spans(&self, item: Item, fan_out: usize) -> SmallVec<[Span; 8]> {
        let inline: [Span; INLINE] = cast(item.spans);
        match inline.get(..fan_out) {
            Some(spans) => spans.into(),
            None => inline[..INLINE - 1]
                .iter()
                .chain(&self.0[item.spans[INLINE - 1] as usize])
                .copied()
                .collect(),
        }
    }
}
