//! An automaton over fragments, seen as its product with the finite generator: states, and the arcs
//! between them.

use super::index::{Direction, Fragments};
use super::model::{Automaton, Move};
use super::node_sets::NodeId;
use crate::cost::Cost;
use crate::repr::{FragmentId, GeneratorState, Lists};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct State {
    pub(crate) node: NodeId,
    pub(crate) control: GeneratorState,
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
    /// The initial states or, going backwards, the final ones with their costs.
    pub(crate) fn origins(
        self,
        automaton: &Automaton,
        fragments: &Fragments,
    ) -> Vec<(State, Cost)> {
        let initial = [(NodeId(0), Cost::ZERO)];
        let (nodes, _) = self.orient((&initial[..], &automaton.finals));
        let controls = fragments.ends().map(|ends| self.orient(ends).0);
        let origin = |(&(node, cost), control)| (State { node, control }, cost);
        itertools::iproduct!(nodes, controls).map(origin).collect()
    }

    /// The state that a move leaves, and the one that it enters.
    pub(super) fn ends(self, arc: &Move, fragments: &Fragments) -> (State, State) {
        let (source, target) = fragments.controls(arc.fragment);
        let state = |node, control| State { node, control };
        self.orient((state(arc.from, source), state(arc.to, target)))
    }
}

impl<'a> Graph<'a> {
    pub(crate) fn new(
        automaton: &'a Automaton,
        fragments: &'a Fragments,
        direction: Direction,
    ) -> Self {
        let loops = (0..).zip(&automaton.loops).map(|(index, arcs)| {
            let (near, far) = direction.orient(fragments.controls(arcs.fragment));
            (near.index(), [index, far.0])
        });
        let mut moves = Vec::from_iter((0..).zip(&automaton.moves).map(|(index, arc)| {
            let (near, _) = direction.ends(arc, fragments);
            (near.control.index(), [near.node.0, index])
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
        let moves = self.moves.get(state.control.index());
        let rest = &moves[moves.partition_point(|&[node, _]| node < state.node.0)..];
        let here = rest.iter().take_while(move |it| it[0] == state.node.0);
        loops.chain(here.map(|&[_, index]| {
            let arc = &self.automaton.moves[index as usize];
            Hop {
                next: self.direction.ends(arc, self.fragments).1,
                fragment: arc.fragment,
                cost: arc.cost,
                tokens: &arc.tokens,
            }
        }))
    }
}
