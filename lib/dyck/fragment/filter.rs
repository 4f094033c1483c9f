//! The filter automaton, which accepts the words over fragments that the homomorphism maps to the
//! input (thesis, definition 42), and its restriction to useful rules (definition 62; 2019 paper,
//! item 1).
//!
//! A fragment with terminals gets one arc for each path of the lattice that spells them, with the
//! gap before each token.

use fixedbitset::FixedBitSet;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::index::Fragments;
use super::model::{Automaton, AutomatonKind, LARGEST_AUTOMATON, Loop, Move};
use super::node_sets::{NodeId, NodeSets};
use crate::automaton::{ArcId, Label, Lattice, StateId, Subject};
use crate::cost::Cost;
use crate::front::{Gaps, Position};
use crate::grammar::TerminalId;
use crate::limits::{Deadline, Limit, Meter};
use crate::repr::FragmentId;

/// The most steps along the lattice's arcs that making one filter may take.
const MOST_STEPS: u64 = 5 * LARGEST_AUTOMATON as u64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum FilterKind {
    /// Only the rules that some derivation over the sentence's tokens can use
    #[default]
    Useful,
    /// Every fragment that fits the sentence
    Plain,
}

impl FilterKind {
    pub(crate) fn build(self, id: String, lattice: &Lattice, fragments: &Fragments) -> Automaton {
        let subject = Subject::new(id, lattice.acceptor());
        let node_count = lattice.state_count();
        let mut filter = Automaton::empty(subject, AutomatonKind::Filter, node_count);
        filter.obstacle = lattice.obstacle();
        if lattice.acceptor().least_final_cost() < Cost::ZERO {
            filter.incomplete = Some("the stages cannot carry a path whose cost is negative; use cs-parse's exact search".into());
            return filter;
        }
        let fits = !lattice.is_oversized()
            && node_count <= LARGEST_AUTOMATON
            && NodeSets::fit(fragments.silent.len(), node_count);
        match fits.then(|| filter.follow(lattice, fragments)) {
            Some(Ok(())) => {}
            Some(Err(limit @ Limit::Length)) => {
                filter.incomplete = Some(limit.to_string());
                return filter;
            }
            _ => return Automaton::too_large(filter.subject, filter.kind),
        }
        let useful = match self {
            Self::Useful => {
                let mut spelled = FixedBitSet::with_capacity(fragments.count());
                spelled.extend(filter.moves.iter().map(|arc| arc.fragment.index()));
                let all = fragments.by_terminal.elements().iter().copied();
                fragments.useful_rules(all.filter(|fragment| !spelled[fragment.index()]))
            }
            Self::Plain => vec![true; fragments.rules.len()],
        };
        let is_useful = |fragment| useful[fragments.rule(fragment).index()];
        filter.moves.retain(|arc| is_useful(arc.fragment));
        filter.loops.reserve(fragments.silent.len());
        for &fragment in fragments.silent.iter().filter(|&&it| is_useful(it)) {
            let cost = Cost::ZERO;
            filter.loops.push(Loop { fragment, cost });
        }
        filter.presence = NodeSets::full(filter.loops.len(), node_count);
        filter.moves.sort_unstable();
        filter.is_saturated = true;
        filter
    }
}

/// A gap, and then an arc with a token.
struct Stride {
    /// Where it begins, and what it reads.
    key: (StateId, TerminalId),
    arc: ArcId,
    to: StateId,
    cost: Cost,
}

impl Automaton {
    /// Gives a filter its final nodes and its moves.
    fn follow(&mut self, lattice: &Lattice, fragments: &Fragments) -> Result<(), Limit> {
        let meter = &mut Meter::new(MOST_STEPS, Deadline::NONE);
        let gaps = Gaps::new(lattice, |arc| lattice.arcs()[arc.index()].cost, meter)?;
        let mut strides = Vec::new();
        for (arc, token) in ArcId::all(lattice.arcs().len()).zip(lattice.arcs()) {
            let Label::Terminal(terminal) = token.label else {
                continue;
            };
            self.each_gap(token.source, &gaps, meter, |from, gap| {
                strides.push(Stride {
                    key: (from, terminal),
                    arc,
                    to: token.target,
                    cost: gap + token.cost,
                })
            })?;
        }
        let mut finals = Vec::new();
        for &(state, cost) in lattice.finals() {
            let accept = |from: StateId, gap| finals.push((NodeId(from.0), gap + cost));
            self.each_gap(state, &gaps, meter, accept)?;
        }
        if finals.len() > LARGEST_AUTOMATON {
            return Err(Limit::Memory);
        }
        finals.sort_by_key(|&(node, _)| node);
        self.finals = finals;
        strides.sort_unstable_by_key(|stride| stride.key);
        for alike in strides.chunk_by(|one, other| one.key == other.key) {
            let (from, terminal) = alike[0].key;
            for &fragment in fragments.by_terminal.get(terminal.index()) {
                self.add_moves((from, fragment), &strides, lattice, fragments, meter)?;
            }
        }
        Ok(())
    }

    /// Gives the start and the cost of each gap that ends at `end` and has no state twice.
    fn each_gap(
        &mut self,
        end: StateId,
        gaps: &Gaps,
        meter: &mut Meter,
        mut take: impl FnMut(StateId, Cost),
    ) -> Result<(), Limit> {
        take(end, Cost::ZERO);
        let mut path = vec![(end, Cost::ZERO, gaps.arcs_into(end.0 as Position).iter())];
        while let Some((_, cost, rest)) = path.last_mut() {
            let Some(arc) = rest.next() else {
                path.pop();
                continue;
            };
            let (start, cost) = (StateId(arc.start.into()), arc.cost + *cost);
            meter.spend(1 + path.len() / 64);
            meter.check()?;
            if path.iter().any(|&(state, ..)| state == start) {
                self.incomplete =
                    Some("the filter does not go round the lattice's cycles of empty arcs".into());
            } else {
                take(start, cost);
                path.push((start, cost, gaps.arcs_into(arc.start).iter()));
            }
        }
        Ok(())
    }

    /// Adds a move for each path from a state that spells a fragment's terminals.
    fn add_moves(
        &mut self,
        (from, fragment): (StateId, FragmentId),
        strides: &[Stride],
        lattice: &Lattice,
        fragments: &Fragments,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        // A path is its end, its cost, its last arc and the index of the path before that arc.
        let mut paths = vec![(from, Cost::ZERO, ArcId(0), 0)];
        let mut longest = 0..1;
        for terminal in fragments.terminals(fragment) {
            for index in longest.clone() {
                let (end, cost, ..) = paths[index];
                let first = strides.partition_point(|stride| stride.key < (end, terminal));
                let rest = strides[first..].iter();
                for next in rest.take_while(|next| next.key == (end, terminal)) {
                    paths.push((next.to, cost + next.cost, next.arc, index));
                    meter.spend(1);
                }
                meter.check()?;
            }
            longest = longest.end..paths.len();
            if longest.is_empty() {
                break;
            }
        }
        for mut index in longest {
            let (to, cost, ..) = paths[index];
            let mut tokens = Vec::with_capacity(1);
            while index != 0 {
                let (.., arc, before) = paths[index];
                tokens.push(lattice.word(arc, fragments.rules).to_owned());
                index = before;
            }
            tokens.reverse();
            meter.spend(tokens.iter().map(|token| 4 + token.len() / 16).sum());
            meter.check()?;
            self.moves.push(Move {
                from: NodeId(from.0),
                to: NodeId(to.0),
                fragment,
                cost,
                tokens,
            });
        }
        Ok(())
    }
}
