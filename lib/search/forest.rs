//! What the search has built so far: items, their edges, and their derivations in order of cost.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::cost::Cost;
use crate::front::{Span, Via};
use crate::id::id;
use crate::repr::{CategoryId, StepId};

id!(
    /// An item of the forest.
    ItemId
);
id!(
    /// An edge of the forest.
    EdgeId
);

/// The most items, edges and spans whose memory is kept for the next input.
const MOST_KEPT: usize = 1 << 22;

/// What an item asks for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ItemKind {
    /// The whole input. It has no span.
    Goal,
    /// A run of empty arcs over one span.
    Gap,
    /// A category, with a span for each component.
    Category(CategoryId),
}

/// One way to make an item from one derivation of each child.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) owner: ItemId,
    pub(super) via: Via,
    /// The edge's own cost, without that of its children.
    pub(super) cost: Cost,
    pub(super) arity: u8,
    pub(super) children: [DerivationRef; 2],
}

impl Edge {
    #[inline]
    pub(super) fn children(&self) -> &[DerivationRef] {
        &self.children[..self.arity.into()]
    }
}

/// An item's derivation by its rank, counted from 0. It need not have been found yet.
#[derive(Clone, Copy, Default)]
pub(super) struct DerivationRef {
    pub(super) item: ItemId,
    pub(super) rank: u32,
}

/// Work that may lead to a derivation of an item. Of two that tie, the later kind here is done
/// first, being nearer to one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Task {
    /// List the steps that were too costly so far.
    MoreSteps,
    /// List the cuts of a step that were too costly so far.
    MoreCuts(StepId),
    /// List the cheapest cuts of a step.
    Cuts(StepId),
    /// Make an edge of a step, whose children's spans lie at this place among the cut spans.
    Cut(StepId, u32),
    Edge(EdgeId),
}

/// A task, and a lower bound on the cost of any derivation that it leads to. The greatest task is
/// the one with the least bound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct BoundedTask {
    pub(super) bound: Cost,
    pub(super) task: Task,
}

impl Ord for BoundedTask {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (Reverse(self.bound), self.task).cmp(&(Reverse(other.bound), other.task))
    }
}

impl PartialOrd for BoundedTask {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    /// What the heap calls. Ties are rare, and the rest needs no branch.
    #[inline]
    fn le(&self, other: &Self) -> bool {
        if self.bound == other.bound {
            self.task <= other.task
        } else {
            self.bound > other.bound
        }
    }
}

/// Why an item is being worked on.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    /// What the rest of a whole derivation costs at least, seen from the edge that asked.
    pub(super) context: Cost,
    /// The owner of that edge.
    pub(super) asker: ItemId,
}

/// The fields stay in this order, so that an item which is only looked at is one or two cache lines.
#[repr(C)]
pub(super) struct Item {
    pub(super) kind: ItemKind,
    pub(super) spans: SmallVec<[Span; 4]>,
    /// A lower bound on its next derivation, as of the last time that it was at rest; infinite if
    /// there is none.
    pub(super) bound: Cost,
    /// Its derivations so far, best first.
    pub(super) found: SmallVec<[(Cost, EdgeId); 1]>,
    /// `None` while it is at rest.
    pub(super) demand: Option<Demand>,
    /// Whether it has begun to list its edges.
    pub(super) is_open: bool,
    /// How many of its edges are waiting for a child, and so are not among its tasks.
    pub(super) waiting: u32,
    pub(super) tasks: BinaryHeap<BoundedTask>,
    /// The edges that wait for its next derivation.
    pub(super) waiters: SmallVec<[EdgeId; 4]>,
    /// The items that it has asked for since it was last at rest.
    pub(super) asked: SmallVec<[ItemId; 4]>,
}

impl Item {
    /// Raises the bound of an open item to that of its best task, if it rests with no edge waiting.
    #[inline]
    pub(super) fn tighten(&mut self) {
        if self.waiting == 0 && self.demand.is_none() {
            self.bound = self
                .tasks
                .peek()
                .map_or(Cost::INFINITE, |task| task.bound.max(self.bound));
        }
    }
}

/// Keeps its memory from one sentence to the next.
#[derive(Default)]
pub(super) struct Forest {
    pub(super) items: Vec<Item>,
    pub(super) edges: Vec<Edge>,
    /// For each [`Task::Cut`], the spans of its first child and then those of its second.
    pub(super) cut_spans: Vec<Span>,
    /// Each item with its hash, so that growing the table need not visit the items.
    index: HashTable<(u32, ItemId)>,
}

impl Forest {
    /// A large forest gives its memory back, which the engine may need next.
    pub(super) fn clear(&mut self) {
        if self.items.len() + self.edges.len() + self.cut_spans.len() > MOST_KEPT {
            *self = Self::default();
        }
        self.items.clear();
        self.edges.clear();
        self.cut_spans.clear();
        self.index = HashTable::new();
    }

    /// The item, which is made with the given `bound` if it is new.
    #[inline]
    pub(super) fn item(
        &mut self,
        kind: ItemKind,
        spans: &[Span],
        bound: impl FnOnce() -> Cost,
    ) -> ItemId {
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let hash = FxBuildHasher.hash_one((kind, spans)) as u32;
        let is_it = |&(other, id): &(u32, ItemId)| {
            other == hash && self[id].kind == kind && self[id].spans[..] == *spans
        };
        if let Some(&(_, known)) = self.index.find(spread(hash), is_it) {
            return known;
        }
        let id = ItemId::new(self.items.len());
        self.index
            .insert_unique(spread(hash), (hash, id), |&(hash, _)| spread(hash));
        self.items.push(Item {
            kind,
            spans: SmallVec::from_slice(spans),
            bound: bound(),
            demand: None,
            is_open: false,
            found: SmallVec::new(),
            tasks: BinaryHeap::new(),
            waiting: 0,
            waiters: SmallVec::new(),
            asked: SmallVec::new(),
        });
        id
    }

    #[inline]
    pub(super) fn add_edge(&mut self, edge: Edge) -> EdgeId {
        self.edges.push(edge);
        EdgeId::new(self.edges.len() - 1)
    }

    /// The edge's cost, with a lower bound for each child's derivation that is not yet found.
    #[inline]
    pub(super) fn estimate(&self, edge: &Edge) -> Cost {
        let child_cost = |derivation: &DerivationRef| {
            let child = &self[derivation.item];
            child
                .found
                .get(derivation.rank as usize)
                .map_or(child.bound, |&(cost, _)| cost)
        };
        edge.children()
            .iter()
            .map(child_cost)
            .fold(edge.cost, |sum, cost| sum + cost)
    }

    /// The edge at the top of a derivation that has been found.
    #[inline]
    pub(super) fn edge_of(&self, derivation: DerivationRef) -> (Via, SmallVec<[DerivationRef; 2]>) {
        let (_, edge) = self[derivation.item].found[derivation.rank as usize];
        let edge = &self.edges[edge.index()];
        (
            edge.via,
            SmallVec::from_buf_and_len(edge.children, edge.arity.into()),
        )
    }
}

impl std::ops::Index<ItemId> for Forest {
    type Output = Item;

    #[inline]
    fn index(&self, id: ItemId) -> &Item {
        &self.items[id.index()]
    }
}

impl std::ops::IndexMut<ItemId> for Forest {
    #[inline]
    fn index_mut(&mut self, id: ItemId) -> &mut Item {
        &mut self.items[id.index()]
    }
}
