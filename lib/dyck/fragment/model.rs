//! What a filter and a product both are, and what travels between the first three stages.

use serde::{Deserialize, Serialize};

use super::node_sets::{NodeId, NodeSets};
use crate::automaton::Subject;
use crate::cost::Cost;
use crate::repr::FragmentId;

/// The most nodes of an automaton, and the most arcs that it stores one by one.
pub(crate) const LARGEST_AUTOMATON: usize = 4_000_000;

/// A filter, or the generator that a product was made with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum AutomatonKind {
    Filter,
    #[default]
    Finite,
    PushDown,
    /// The push-down generator's approximation of this depth.
    Depth(u8),
}

/// Arcs that read one fragment without terminals, and stay at their node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Loop {
    pub(crate) fragment: FragmentId,
    pub(crate) cost: Cost,
}

/// An arc that is stored on its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Move {
    pub(crate) from: NodeId,
    pub(crate) to: NodeId,
    pub(crate) fragment: FragmentId,
    pub(crate) cost: Cost,
    /// What the fragment's terminals read, as the user spelled it.
    pub(crate) tokens: Vec<String>,
}

/// What a node of a depth-d approximation stands for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StackNode {
    pub(crate) position: NodeId,
    /// The open brackets, innermost last.
    pub(crate) stack: String,
}

/// A filter or a product. Runs begin at node 0. Costs are finite, and at least 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Automaton {
    pub(crate) subject: Subject,
    pub(crate) kind: AutomatonKind,
    /// Why it accepts nothing, if unknown tokens are the cause.
    pub(crate) obstacle: Option<String>,
    /// The limit that has left out some or all of its runs.
    pub(crate) incomplete: Option<String>,
    /// At least 1.
    pub(crate) node_count: usize,
    /// One for each node of a depth-d approximation, which has no loops. Otherwise none.
    pub(crate) stacks: Vec<StackNode>,
    pub(crate) finals: Vec<(NodeId, Cost)>,
    /// In the order of their fragments.
    pub(crate) loops: Vec<Loop>,
    /// The nodes that have each loop.
    pub(crate) presence: NodeSets,
    /// Sorted.
    pub(crate) moves: Vec<Move>,
    /// Whether it is known that putting every loop at every node would add no accepting run.
    #[serde(skip)]
    pub(crate) is_saturated: bool,
}

impl Automaton {
    /// An automaton without arcs or final nodes.
    pub(crate) fn empty(subject: Subject, kind: AutomatonKind, node_count: usize) -> Self {
        Self {
            subject,
            kind,
            obstacle: None,
            incomplete: None,
            node_count,
            stacks: Vec::new(),
            finals: Vec::new(),
            loops: Vec::new(),
            presence: NodeSets::new(0, node_count),
            moves: Vec::new(),
            is_saturated: false,
        }
    }

    /// What stands for an automaton that would be too large.
    pub(super) fn too_large(subject: Subject, kind: AutomatonKind) -> Self {
        let limit = "size limit: the automaton would have too many arcs or states";
        Self {
            incomplete: Some(limit.into()),
            ..Self::empty(subject, kind, 1)
        }
    }

    /// The position in the input that a node belongs to.
    pub(crate) fn position(&self, node: NodeId) -> NodeId {
        self.stacks
            .get(node.index())
            .map_or(node, |node| node.position)
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.moves.len() + self.presence.member_count()
    }

    /// Every arc on its own: the moves, and then each loop at each of its nodes.
    pub(crate) fn arcs(&self) -> impl Iterator<Item = Move> {
        let loops = (0..self.loops.len()).flat_map(|index| self.unrolled(index));
        self.moves.iter().cloned().chain(loops)
    }

    /// The arcs of one loop.
    pub(crate) fn unrolled(&self, index: usize) -> impl Iterator<Item = Move> {
        let Loop { fragment, cost } = self.loops[index];
        let arc = move |node| Move {
            from: node,
            to: node,
            fragment,
            cost,
            tokens: Vec::new(),
        };
        self.presence.members(index).map(arc)
    }

    pub(crate) fn has_same_arcs(&self, other: &Self) -> bool {
        (&self.finals, &self.moves, &self.loops, &self.presence)
            == (&other.finals, &other.moves, &other.loops, &other.presence)
    }
}
