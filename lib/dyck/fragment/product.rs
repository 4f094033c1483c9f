//! The weighted product of a filter and a generator (thesis, definitions 46 and 66), trimmed.
//!
//! The push-down generator has the finite one's transitions, and its instructions can be read off
//! their fragments. So the two products differ only in their kind.

use super::index::{Direction, Fragments};
use super::model::{Automaton, AutomatonKind, Loop};
use super::node_sets::{NodeId, NodeSets};
use super::pushdown::approximate;
use super::reach::reachable;
use crate::automaton::Subject;
use crate::cost::Cost;

impl Automaton {
    /// The generator alone, to be shown: one node, with a loop for each of the user's fragments.
    pub(crate) fn generator(fragments: &Fragments) -> Self {
        let subject = Subject {
            id: "generator".into(),
            ..Subject::default()
        };
        let weighted = |fragment| Loop {
            fragment,
            cost: fragments.transition(fragment).cost,
        };
        Self {
            finals: vec![(NodeId(0), Cost::ZERO)],
            loops: fragments.own().map(weighted).collect(),
            presence: NodeSets::full(fragments.own().len(), 1),
            ..Self::empty(subject, AutomatonKind::Finite, 1)
        }
    }

    /// The trimmed product of this filter and the generator of the given kind.
    pub(crate) fn intersect(self, kind: AutomatonKind, fragments: &Fragments) -> Self {
        let finite = self.weighted(fragments).trimmed(fragments);
        match kind {
            AutomatonKind::Depth(depth) => {
                approximate(&finite, depth, fragments).trimmed(fragments)
            }
            _ => Self { kind, ..finite },
        }
    }

    /// The product of this filter and the finite generator, with every arc kept. Each gets its
    /// fragment's share of its rule's cost (article, definition 5.17).
    pub(crate) fn weighted(mut self, fragments: &Fragments) -> Self {
        for arcs in &mut self.loops {
            arcs.cost += fragments.transition(arcs.fragment).cost;
        }
        for arc in &mut self.moves {
            arc.cost += fragments.transition(arc.fragment).cost;
        }
        self.kind = AutomatonKind::Finite;
        self
    }

    /// Keeps the arcs that lie on accepting runs.
    pub(crate) fn trimmed(mut self, fragments: &Fragments) -> Self {
        if !NodeSets::fit(fragments.generator.state_count(), self.node_count) {
            return Self::too_large(self.subject, self.kind);
        }
        let forward = reachable(&self, fragments, Direction::Forward);
        let backward = reachable(&self, fragments, Direction::Backward);
        self.moves.retain(|arc| {
            let (source, target) = fragments.controls(arc.fragment);
            forward.contains(source.index(), arc.from) && backward.contains(target.index(), arc.to)
        });
        self.presence.narrow(&mut self.loops, |arcs, word| {
            let (source, target) = fragments.controls(arcs.fragment);
            forward.word(source.index(), word) & backward.word(target.index(), word)
        });
        self.finals.retain(|&(node, _)| {
            let mut ends = fragments.ends();
            ends.any(|(_, last)| forward.contains(last.index(), node))
        });
        self
    }
}
