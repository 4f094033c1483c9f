//! Harmful loops (article, definition 5.8): cycles that read no token and cost nothing. A best-first
//! enumeration that reaches one has endlessly many words of one weight, and never gets past them.

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::State;
use super::index::Fragments;
use super::model::{Automaton, Move};
use crate::cost::Cost;
use crate::repr::FragmentId;

/// The most rules that a message names.
const MOST_NAMED: usize = 5;

/// The arcs that lie on harmful loops.
pub(crate) struct HarmfulLoops(FxHashSet<(State, FragmentId)>);

impl HarmfulLoops {
    pub(crate) fn find(product: &Automaton, fragments: &Fragments) -> Self {
        let loops =
            (0..product.loops.len()).filter(|&index| product.loops[index].cost == Cost::ZERO);
        let moves = product
            .moves
            .iter()
            .filter(|arc| arc.cost == Cost::ZERO && arc.tokens.is_empty());
        let ends = |Move {
                        from, to, fragment, ..
                    }| {
            let transition = fragments.transition(fragment);
            (
                State {
                    node: from,
                    control: transition.source,
                },
                State {
                    node: to,
                    control: transition.target,
                },
                fragment,
            )
        };
        let free = moves
            .cloned()
            .chain(loops.flat_map(|index| product.unrolled(index)))
            .map(ends)
            .collect_vec();
        let graph = DiGraphMap::<_, ()>::from_edges(
            free.iter().map(|&(source, target, _)| (source, target)),
        );
        let classes = kosaraju_scc(&graph).into_iter().enumerate();
        let classes = FxHashMap::from_iter(
            classes.flat_map(|(class, states)| states.into_iter().map(move |state| (state, class))),
        );
        let cyclic = free
            .into_iter()
            .filter(|(source, target, _)| classes[source] == classes[target]);
        Self(
            cyclic
                .map(|(source, _, fragment)| (source, fragment))
                .collect(),
        )
    }

    pub(crate) fn has_arc(&self, source: State, fragment: FragmentId) -> bool {
        self.0.contains(&(source, fragment))
    }

    /// The fragments that the arcs read, some of them many times.
    pub(crate) fn fragments(&self) -> impl Iterator<Item = FragmentId> {
        self.0.iter().map(|&(_, fragment)| fragment)
    }

    /// Names the user's rules that the fragments of a harmful loop belong to.
    pub(crate) fn describe(
        cycle: impl Iterator<Item = FragmentId>,
        fragments: &Fragments,
    ) -> String {
        let rules = cycle.map(|fragment| fragments.rules.get(fragments.rule(fragment)));
        let rules = rules
            .filter_map(|rule| Some((rule.number()?, rule.clause())))
            .sorted()
            .dedup()
            .collect_vec();
        let named = rules
            .iter()
            .take(MOST_NAMED)
            .map(|(number, clause)| format!("rule {number}, {clause}"));
        let more = (rules.len() > MOST_NAMED).then(|| format!("{} more", rules.len() - MOST_NAMED));
        format!(
            "a harmful loop reads no token and costs nothing: {}",
            named.chain(more).join("; ")
        )
    }
}
