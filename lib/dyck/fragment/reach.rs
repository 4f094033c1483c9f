//! Which states of a product can be reached from its initial states or, backwards, from its final
//! ones.

use super::graph::{Direction, Graph, State};
use super::index::Fragments;
use super::model::Automaton;
use super::node_sets::NodeSets;

/// For each generator state, the nodes at which it can be reached.
pub(super) fn reachable(
    automaton: &Automaton,
    fragments: &Fragments,
    direction: Direction,
) -> NodeSets {
    let reach = Reach {
        automaton,
        fragments,
        direction,
    };
    reach.at_once().unwrap_or_else(|| reach.state_by_state())
}

struct Reach<'s> {
    automaton: &'s Automaton,
    fragments: &'s Fragments<'s>,
    direction: Direction,
}

impl Reach<'_> {
    fn nowhere(&self) -> NodeSets {
        NodeSets::new(
            self.fragments.generator.state_count(),
            self.automaton.node_count,
        )
    }

    fn origins(&self) -> impl Iterator<Item = State> {
        let origins = self.direction.origins(self.automaton, self.fragments);
        origins.into_iter().map(|(state, _)| state)
    }

    fn state_by_state(&self) -> NodeSets {
        let graph = Graph::new(self.automaton, self.fragments, self.direction);
        let mut reached = self.nowhere();
        let mut is_new = |state: &State| reached.insert(state.control.index(), state.node);
        let mut agenda = Vec::from_iter(self.origins().filter(&mut is_new));
        while let Some(state) = agenda.pop() {
            agenda.extend(graph.hops(state).map(|hop| hop.next).filter(&mut is_new));
        }
        reached
    }

    /// Guesses that every move can be reached, follows the loops at all nodes at once, and drops
    /// the moves that prove out of reach. If all moves lead to higher nodes, a guess that bears
    /// itself out is right. `None` if that is not so, if some node lacks a loop, or if it takes more
    /// than a few rounds.
    fn at_once(&self) -> Option<NodeSets> {
        const ROUNDS: usize = 6;
        let Automaton {
            moves,
            presence,
            node_count,
            ..
        } = self.automaton;
        if moves.iter().any(|arc| arc.from >= arc.to) || !presence.are_full(*node_count) {
            return None;
        }
        let mut guess = Vec::from_iter(
            moves
                .iter()
                .map(|arc| self.direction.ends(arc, self.fragments)),
        );
        for _ in 0..ROUNDS {
            let entered = guess.iter().map(|&(_, far)| far);
            let reached = self.along_loops(self.origins().chain(entered));
            let guessed = guess.len();
            guess.retain(|(near, _)| reached.contains(near.control.index(), near.node));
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
        let mut is_present = vec![false; self.fragments.count()];
        for arcs in &self.automaton.loops {
            is_present[arcs.fragment.index()] = true;
        }
        // A loop stays at its node, so the nodes can be taken a word at a time.
        for word in 0..reached.width() {
            let mut nodes = Vec::from_iter(reached.column(word));
            self.fragments
                .flow(self.direction)
                .spread(&mut nodes, &is_present);
            reached.set_column(word, nodes);
        }
        reached
    }
}
