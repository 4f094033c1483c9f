//! Which states of a product can be reached from its initial states or, backwards, from its final
//! ones.

use super::graph::{Graph, State};
use super::index::{Direction, Fragments};
use super::model::Automaton;
use super::node_sets::NodeSets;

/// For each generator state, the nodes at which it can be reached.
pub(super) fn reachable(
    automaton: &Automaton,
    fragments: &Fragments,
    direction: Direction,
) -> NodeSets {
    let mut origins = NodeSets::new(fragments.generator.state_count(), automaton.node_count);
    let states = direction.origins(automaton, fragments);
    let mut agenda = Vec::from_iter(states.iter().map(|&(state, _)| state));
    agenda.retain(|state| origins.insert(state.control.index(), state.node));
    if let Some(reached) = at_once(automaton, fragments, direction, &origins) {
        return reached;
    }
    let graph = Graph::new(automaton, fragments, direction);
    let mut reached = origins;
    let mut is_new = |state: &State| reached.insert(state.control.index(), state.node);
    while let Some(state) = agenda.pop() {
        agenda.extend(graph.hops(state).map(|hop| hop.next).filter(&mut is_new));
    }
    reached
}

/// Guesses that every move can be reached, follows the loops at all nodes at once, and drops the
/// moves that prove out of reach. If all moves lead to higher nodes, a guess that bears itself out
/// is right. `None` if that is not so, if some node lacks a loop, or if it takes more than a few
/// rounds.
fn at_once(
    automaton: &Automaton,
    fragments: &Fragments,
    direction: Direction,
    origins: &NodeSets,
) -> Option<NodeSets> {
    const ROUNDS: usize = 6;
    let moves = automaton.moves.iter();
    if moves.clone().any(|arc| arc.from >= arc.to)
        || !automaton.presence.are_full(automaton.node_count)
    {
        return None;
    }
    let mut guess = Vec::from_iter(moves.map(|arc| direction.ends(arc, fragments)));
    let mut is_present = vec![false; fragments.count()];
    for arcs in &automaton.loops {
        is_present[arcs.fragment.index()] = true;
    }
    for _ in 0..ROUNDS {
        let mut reached = origins.clone();
        for (_, far) in &guess {
            reached.insert(far.control.index(), far.node);
        }
        // A loop stays at its node, so the nodes can be taken a word at a time.
        for word in 0..reached.width {
            let mut nodes = Vec::from_iter(reached.column(word));
            fragments.flow(direction).spread(&mut nodes, &is_present);
            reached.set_column(word, nodes);
        }
        let guessed = guess.len();
        guess.retain(|(near, _)| reached.contains(near.control.index(), near.node));
        if guess.len() == guessed {
            return Some(reached);
        }
    }
    None
}
