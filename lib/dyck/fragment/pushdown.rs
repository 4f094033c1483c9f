//! The push-down generator's instructions (thesis, definition 54), and its finite approximation
//! (definition 19).

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::graph::Graph;
use super::index::{Direction, Fragments};
use super::model::{Automaton, AutomatonKind, LARGEST_AUTOMATON, Move, StackNode};
use super::node_sets::NodeId;
use crate::repr::{Bracket, BracketPair};

/// Push, pop, replace or, with neither symbol, the identity. A symbol is a variable's brackets.
#[derive(Clone, Copy)]
pub(crate) struct Instruction {
    pub(crate) pop: Option<BracketPair>,
    pub(crate) push: Option<BracketPair>,
}

impl Instruction {
    pub(crate) fn of(fragment: &[Bracket]) -> Self {
        let (first, last) = (fragment.first().copied(), fragment.last().copied());
        Self {
            pop: first.filter(|first| !first.is_opening()).map(Bracket::pair),
            push: last.filter(|last| last.is_opening()).map(Bracket::pair),
        }
    }

    /// The top `depth` symbols afterwards. An empty stack may have forgotten any symbol.
    fn approximately(self, stack: &[BracketPair], depth: usize) -> Option<Vec<BracketPair>> {
        let mut stack = stack.to_vec();
        if let Some(wanted) = self.pop
            && stack.pop().is_some_and(|top| top != wanted)
        {
            return None;
        }
        stack.extend(self.push);
        stack.drain(..stack.len().saturating_sub(depth));
        Some(stack)
    }
}

/// The accessible part of a push-down product's approximation, from the finite product.
pub(super) fn approximate(finite: &Automaton, depth: u8, fragments: &Fragments) -> Automaton {
    let (subject, kind) = (finite.subject.clone(), AutomatonKind::Depth(depth));
    let graph = Graph::new(finite, fragments, Direction::Forward);
    let mut nodes = IndexSet::<_, FxBuildHasher>::from_iter([(NodeId(0), Vec::new())]);
    let origins = Direction::Forward.origins(finite, fragments);
    let mut agenda = Vec::from_iter(origins.iter().map(|it| (it.0, NodeId(0))));
    let mut seen = FxHashSet::from_iter(agenda.iter().copied());
    let (mut moves, mut stored_symbols) = (Vec::new(), 0);
    while let Some((state, from)) = agenda.pop() {
        for hop in graph.hops(state) {
            let instruction = Instruction::of(fragments.generator.fragment(hop.fragment));
            let Some(stack) = instruction.approximately(&nodes[from.index()].1, depth.into())
            else {
                continue;
            };
            let token_size = |token: &String| 2 + token.len() / 16;
            stored_symbols += stack.len() + hop.tokens.iter().map(token_size).sum::<usize>();
            let to = NodeId::new(nodes.insert_full((hop.next.node, stack)).0);
            agenda.extend(seen.insert((hop.next, to)).then_some((hop.next, to)));
            moves.push(Move {
                from,
                to,
                fragment: hop.fragment,
                cost: hop.cost,
                tokens: hop.tokens.to_vec(),
            });
            if moves.len().max(stored_symbols / 4) >= LARGEST_AUTOMATON {
                return Automaton::too_large(subject, kind);
            }
        }
    }
    moves.sort_unstable();
    let with_empty_stack = |&(position, cost)| {
        let index = nodes.get_index_of(&(position, Vec::new()))?;
        Some((NodeId::new(index), cost))
    };
    let name = |&pair: &BracketPair| fragments.representation.spell(Bracket::opening(pair));
    let describe = |(position, stack): &(_, Vec<_>)| StackNode {
        position: *position,
        stack: stack.iter().map(name).join(" "),
    };
    Automaton {
        obstacle: finite.obstacle.clone(),
        incomplete: finite.incomplete.clone(),
        stacks: nodes.iter().map(describe).collect(),
        finals: finite.finals.iter().filter_map(with_empty_stack).collect(),
        moves,
        ..Automaton::empty(subject, kind, nodes.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thesis_example_22_forgets_all_but_three_symbols() {
        let a = Instruction {
            pop: None,
            push: Some(BracketPair(0)),
        };
        let b = Instruction {
            pop: Some(BracketPair(0)),
            push: None,
        };
        for (n, k) in itertools::iproduct!(1..7, 1..7) {
            let mut word = std::iter::repeat_n(a, n).chain(std::iter::repeat_n(b, k));
            let stack = word.try_fold(Vec::new(), |stack, symbol| symbol.approximately(&stack, 3));
            assert_eq!(
                stack == Some(Vec::new()),
                n <= k || (n >= 3 && k >= 3),
                "a^{n} b^{k}"
            );
        }
    }
}
