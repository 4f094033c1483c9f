//! Harmful loops (article, definition 5.8): cycles that read no token and cost nothing. A best-first
//! enumeration that reaches one has endlessly many words of one weight, and never gets past them.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::graph::State;
use super::index::{Direction, Fragments};
use super::model::{Automaton, Move};
use crate::automaton::on_cycles;
use crate::cost::Cost;
use crate::repr::FragmentId;

/// The most rules that a message names.
const MOST_NAMED: usize = 5;

/// The arcs that lie on harmful loops.
pub(crate) struct HarmfulLoops(FxHashSet<(State, FragmentId)>);

impl HarmfulLoops {
    pub(crate) fn find(product: &Automaton, fragments: &Fragments) -> Self {
        // A loop of the product is one of the generator too, which rules out most arcs cheaply.
        let loops =
            (0..product.loops.len()).filter(|&index| product.loops[index].cost == Cost::ZERO);
        let is_free = |arc: &&Move| arc.cost == Cost::ZERO && arc.tokens.is_empty();
        let moves = product.moves.iter().filter(is_free);
        let mut free = Vec::from_iter(loops.clone().map(|index| product.loops[index].fragment));
        free.extend(moves.clone().map(|arc| arc.fragment));
        // Unless a script has lowered a cost, a free cycle here is among the generator's own.
        let was_free = |&fragment: &FragmentId| fragments.transition(fragment).cost == Cost::ZERO;
        if free.iter().all(was_free) {
            let cyclic = fragments.on_free_cycles();
            free.retain(|fragment| cyclic[fragment.index()]);
        }
        let suspects = FxHashSet::from_iter(on_cycles(free, |&it| fragments.controls(it)));
        let loops = loops.filter(|&index| suspects.contains(&product.loops[index].fragment));
        let moves = moves.filter(|arc| suspects.contains(&arc.fragment));
        let arcs = moves
            .cloned()
            .chain(loops.flat_map(|index| product.unrolled(index)));
        let arcs = arcs.map(|arc| {
            let (source, target) = Direction::Forward.ends(&arc, fragments);
            ((source, arc.fragment), target)
        });
        let cyclic = on_cycles(arcs.collect(), |&((source, _), target)| (source, target));
        Self(cyclic.into_iter().map(|(arc, _)| arc).collect())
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
