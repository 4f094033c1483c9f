//! An automaton over fragments, seen as its product with the finite generator: states, and the arcs
//! between them.

use std::collections::VecDeque;

use super::index::Fragments;
use super::model::Automaton;
use super::node_sets::{NodeId, NodeSets};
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
    fn orient<T>(self, source: T, target: T) -> (T, T) {
        match self {
            Self::Forward => (source, target),
            Self::Backward => (target, source),
        }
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

    /// The initial states or, going backwards, the final ones with their costs.
    pub(crate) fn origins(&self) -> Vec<(State, Cost)> {
        let initial = [(NodeId(0), Cost::ZERO)];
        let (nodes, _) = self.direction.orient(&initial[..], &self.automaton.finals);
        let controls = self
            .fragments
            .ends()
            .map(|(first, last)| self.direction.orient(first, last).0);
        let origin = |(&(node, cost), control)| (State { node, control }, cost);
        itertools::iproduct!(nodes, controls).map(origin).collect()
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
        let transition = self.fragments.transition(arc.fragment);
        let (_, node) = self.direction.orient(arc.from, arc.to);
        let (_, control) = self.direction.orient(transition.source, transition.target);
        let next = State { node, control };
        Hop {
            next,
            fragment: arc.fragment,
            cost: arc.cost,
            tokens: &arc.tokens,
        }
    }

    /// For each generator state, the nodes at which it can be reached from the origins.
    pub(crate) fn reachable(&self) -> NodeSets {
        self.reachable_at_once()
            .unwrap_or_else(|| self.reachable_state_by_state())
    }

    fn nowhere(&self) -> NodeSets {
        NodeSets::new(
            self.fragments.generator.state_count(),
            self.automaton.node_count,
        )
    }

    fn reachable_state_by_state(&self) -> NodeSets {
        let mut reached = self.nowhere();
        let mut is_new = |state: &State| reached.insert(state.control.index(), state.node);
        let mut agenda = Vec::from_iter(self.first_states().filter(&mut is_new));
        while let Some(state) = agenda.pop() {
            agenda.extend(self.hops(state).map(|hop| hop.next).filter(&mut is_new));
        }
        reached
    }

    /// Guesses that every move can be reached, follows the loops at all nodes at once, and drops
    /// the moves that prove out of reach. If all moves lead to higher nodes, a guess that bears
    /// itself out is right. `None` if that is not so, or takes more than a few rounds.
    fn reachable_at_once(&self) -> Option<NodeSets> {
        const ROUNDS: usize = 6;
        if self.automaton.moves.iter().any(|arc| arc.from >= arc.to) {
            return None;
        }
        let near = |control| {
            self.moves
                .get(control)
                .iter()
                .map(move |&[node, index]| (control, NodeId(node), index))
        };
        let mut guess = Vec::from_iter((0..self.moves.len()).flat_map(near));
        for _ in 0..ROUNDS {
            let entered = guess.iter().map(|&(.., index)| self.hop(index).next);
            let reached = self.along_loops(self.first_states().chain(entered));
            let guessed = guess.len();
            guess.retain(|&(control, node, _)| reached.contains(control, node));
            if guess.len() == guessed {
                return Some(reached);
            }
        }
        None
    }

    fn along_loops(&self, seeds: impl Iterator<Item = State>) -> NodeSets {
        let mut reached = self.nowhere();
        for State { node, control } in seeds {
            reached.insert(control.index(), node);
        }
        // A loop stays at its node, so the nodes can be taken a word at a time.
        let presence = &self.automaton.presence;
        let controls = 0..self.loops.len();
        for word in 0..reached.width() {
            let mut nodes =
                Vec::from_iter(controls.clone().map(|control| reached.words(control)[word]));
            let mut is_waiting = Vec::from_iter(nodes.iter().map(|&nodes| nodes != 0));
            let mut agenda =
                VecDeque::from_iter(controls.clone().filter(|&control| is_waiting[control]));
            while let Some(control) = agenda.pop_front() {
                is_waiting[control] = false;
                let here = nodes[control];
                for &[index, far] in self.loops.get(control) {
                    let far = far as usize;
                    let new = here & presence.word(index as usize, word) & !nodes[far];
                    nodes[far] |= new;
                    if (new != 0) & !is_waiting[far] {
                        is_waiting[far] = true;
                        agenda.push_back(far);
                    }
                }
            }
            reached.set_column(word, nodes);
        }
        reached
    }
}
