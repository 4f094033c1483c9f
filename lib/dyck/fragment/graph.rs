//! An automaton over fragments, seen as its product with the finite generator: states, and the arcs
//! between them.

use super::index::Fragments;
use super::model::{Automaton, Move};
use super::node_sets::NodeId;
use crate::cost::Cost;
use crate::repr::{FragmentId, GeneratorState, Lists};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct State {
    pub(crate) node: NodeId,
    pub(crate) control: GeneratorState,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// An arc, as seen from one of its ends.
#[derive(Clone, Copy)]
pub(crate) struct Hop<'a> {
    /// Its other end.
    pub(crate) next: State,
    pub(crate) fragment: FragmentId,
    pub(crate) cost: Cost,
    pub(crate) tokens: &'a [String],
}

pub(crate) struct Graph<'a> {
    pub(crate) automaton: &'a Automaton,
    pub(crate) fragments: &'a Fragments<'a>,
    direction: Direction,
    /// For each generator state, the index and the other end of each loop that begins there.
    loops: Lists<[u32; 2]>,
    /// For each generator state, the node and the index of each move that begins there, by node.
    moves: Lists<[u32; 2]>,
}

impl Direction {
    pub(super) fn orient<T>(self, source: T, target: T) -> (T, T) {
        match self {
            Self::Forward => (source, target),
            Self::Backward => (target, source),
        }
    }

    /// The initial states or, going backwards, the final ones with their costs.
    pub(super) fn origins(
        self,
        automaton: &Automaton,
        fragments: &Fragments,
    ) -> Vec<(State, Cost)> {
        let initial = [(NodeId(0), Cost::ZERO)];
        let (nodes, _) = self.orient(&initial[..], &automaton.finals);
        let controls = fragments
            .ends()
            .map(|(first, last)| self.orient(first, last).0);
        let origin = |(&(node, cost), control)| (State { node, control }, cost);
        itertools::iproduct!(nodes, controls).map(origin).collect()
    }

    /// The state that a move leaves, and the one that it enters.
    pub(super) fn ends(self, arc: &Move, fragments: &Fragments) -> (State, State) {
        let transition = fragments.transition(arc.fragment);
        let state = |node, control| State { node, control };
        self.orient(
            state(arc.from, transition.source),
            state(arc.to, transition.target),
        )
    }
}

impl<'a> Graph<'a> {
    pub(crate) fn new(
        automaton: &'a Automaton,
        fragments: &'a Fragments,
        direction: Direction,
    ) -> Self {
        let controls = |fragment| {
            let transition = fragments.transition(fragment);
            direction.orient(transition.source, transition.target)
        };
        let loops = (0..).zip(&automaton.loops).map(|(index, arcs)| {
            let (near, far) = controls(arcs.fragment);
            (near.index(), [index, far.0])
        });
        let mut moves = Vec::from_iter((0..).zip(&automaton.moves).map(|(index, arc)| {
            (
                controls(arc.fragment).0.index(),
                [direction.orient(arc.from, arc.to).0.0, index],
            )
        }));
        moves.sort_unstable();
        let count = fragments.generator.state_count();
        Self {
            automaton,
            fragments,
            direction,
            loops: Lists::grouped(count, loops),
            moves: Lists::grouped(count, moves),
        }
    }

    /// The [`Direction::origins`] of its automaton.
    pub(crate) fn origins(&self) -> Vec<(State, Cost)> {
        self.direction.origins(self.automaton, self.fragments)
    }

    /// The states of [`Graph::origins`].
    pub(super) fn first_states(&self) -> impl Iterator<Item = State> {
        self.origins().into_iter().map(|(state, _)| state)
    }

    pub(crate) fn hops(&self, state: State) -> impl Iterator<Item = Hop<'a>> {
        let loops = self.loops.get(state.control.index()).iter();
        let present = loops.filter(move |&&[index, _]| {
            self.automaton.presence.contains(index as usize, state.node)
        });
        let loops = present.map(move |&[index, far]| {
            let arcs = self.automaton.loops[index as usize];
            let next = State {
                node: state.node,
                control: GeneratorState(far),
            };
            Hop {
                next,
                fragment: arcs.fragment,
                cost: arcs.cost,
                tokens: &[],
            }
        });
        loops.chain(self.moves_at(state))
    }

    fn moves_at(&self, state: State) -> impl Iterator<Item = Hop<'a>> {
        let moves = self.moves.get(state.control.index());
        let rest = &moves[moves.partition_point(|&[node, _]| node < state.node.0)..];
        rest.iter()
            .take_while(move |&&[node, _]| node == state.node.0)
            .map(|&[_, index]| self.hop(index))
    }

    fn hop(&self, index: u32) -> Hop<'a> {
        let arc = &self.automaton.moves[index as usize];
        let (_, next) = self.direction.ends(arc, self.fragments);
        Hop {
            next,
            fragment: arc.fragment,
            cost: arc.cost,
            tokens: &arc.tokens,
        }
    }
}
