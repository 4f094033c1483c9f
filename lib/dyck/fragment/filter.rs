//! The filter automaton, which accepts the words over fragments that the homomorphism maps to the
//! input (thesis, definition 42), and its restriction to useful rules (definition 62; 2019 paper,
//! item 1).
//!
//! A fragment with terminals gets one arc for each path of the lattice that spells them. Empty arcs
//! count towards the token after them, or towards the end.

use clap::{Args, ValueEnum};
use fixedbitset::FixedBitSet;

use super::index::Fragments;
use super::model::{Automaton, AutomatonKind, LARGEST_AUTOMATON, Loop, Move, NodeId, Subject};
use super::node_sets::NodeSets;
use crate::automaton::{ArcId, Label, Lattice, StateId};
use crate::cost::Cost;
use crate::grammar::TerminalId;
use crate::repr::{FragmentId, Lists};

/// The most steps along the lattice's arcs that making one filter may take.
const MOST_STEPS: usize = 5 * LARGEST_AUTOMATON;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum FilterKind {
    /// Only the rules that some derivation over the sentence's tokens can use
    #[default]
    Useful,
    /// Every fragment that fits the sentence
    Plain,
}

#[derive(Args, Clone, Copy, Debug)]
pub(crate) struct FilterFlag {
    /// Which fragments the filter automaton gets
    #[arg(long, value_enum, value_name = "KIND", default_value_t)]
    pub(crate) filter: FilterKind,
}

impl FilterKind {
    pub(crate) fn build(self, id: String, lattice: &Lattice, fragments: &Fragments) -> Automaton {
        let subject = Subject::new(id, lattice.acceptor());
        let node_count = lattice.state_count();
        let mut filter = Automaton::empty(subject, AutomatonKind::Filter, node_count);
        filter.obstacle = lattice.obstacle();
        let mut paths = Paths::new(lattice, fragments);
        let fits = !lattice.is_oversized()
            && node_count <= LARGEST_AUTOMATON
            && NodeSets::fit(fragments.silent.len(), node_count);
        if !fits || paths.add_to(&mut filter).is_none() {
            return Automaton::too_large(filter.subject, filter.kind);
        }
        let mut silent = fragments.silent.clone();
        if self == Self::Useful {
            let mut available = FixedBitSet::with_capacity(fragments.count());
            available.extend(
                silent
                    .iter()
                    .chain(filter.moves.iter().map(|arc| &arc.fragment))
                    .map(|fragment| fragment.index()),
            );
            let useful = fragments.useful_rules(|fragment| available[fragment.index()]);
            let is_useful = |fragment| useful[fragments.rule(fragment).index()];
            silent.retain(|&fragment| is_useful(fragment));
            filter.moves.retain(|arc| is_useful(arc.fragment));
        }
        filter.presence = NodeSets::full(silent.len(), node_count);
        filter.loops = silent
            .into_iter()
            .map(|fragment| Loop {
                fragment,
                cost: Cost::ZERO,
            })
            .collect();
        filter.moves.sort_unstable();
        filter.is_saturated = true;
        filter
    }
}

/// Some empty arcs, and then an arc with a token.
#[derive(Clone, Copy)]
struct Stride {
    terminal: TerminalId,
    arc: ArcId,
    to: StateId,
    cost: Cost,
}

/// Follows the paths of a lattice. Its methods give `None` when there are too many.
struct Paths<'p> {
    lattice: &'p Lattice,
    fragments: &'p Fragments<'p>,
    outgoing: Lists<ArcId>,
    /// For each state, by terminal.
    strides: Vec<Vec<Stride>>,
    steps_left: usize,
    has_empty_cycle: bool,
}

impl<'p> Paths<'p> {
    fn new(lattice: &'p Lattice, fragments: &'p Fragments) -> Self {
        let sources = lattice.arcs().iter().map(|arc| arc.source.index());
        let outgoing = Lists::grouped(
            lattice.state_count(),
            sources.zip(ArcId::all(lattice.arcs().len())),
        );
        Self {
            lattice,
            fragments,
            outgoing,
            strides: Vec::new(),
            steps_left: MOST_STEPS,
            has_empty_cycle: false,
        }
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(steps)?;
        Some(())
    }

    /// Gives the filter its final nodes and its moves.
    fn add_to(&mut self, filter: &mut Automaton) -> Option<()> {
        let states = StateId::all(self.lattice.state_count());
        let mut final_costs = vec![None; states.len()];
        self.lattice
            .finals()
            .iter()
            .for_each(|&(state, cost)| final_costs[state.index()] = Some(cost));
        for state in states.clone() {
            let gaps = self.gaps(state)?;
            let finals = gaps
                .iter()
                .filter_map(|&(end, cost)| Some(cost + final_costs[end.index()]?));
            filter
                .finals
                .extend(finals.map(|cost| (NodeId(state.0), cost)));
            self.add_strides(&gaps)?;
        }
        for state in states {
            let mut terminals = Vec::from_iter(
                self.strides[state.index()]
                    .iter()
                    .map(|stride| stride.terminal),
            );
            terminals.dedup();
            let fragments = self.fragments;
            for &fragment in terminals
                .into_iter()
                .flat_map(|terminal| fragments.beginning_with(terminal))
            {
                self.add_moves(state, fragment, &mut filter.moves)?;
            }
        }
        filter.incomplete = self
            .has_empty_cycle
            .then(|| "the filter does not go round the lattice's cycles of empty arcs".into());
        Some(())
    }

    /// The end and the cost of each path of empty arcs from `start` that has no state twice.
    fn gaps(&mut self, start: StateId) -> Option<Vec<(StateId, Cost)>> {
        let mut gaps = vec![(start, Cost::ZERO)];
        let mut path = vec![(start, Cost::ZERO, self.outgoing.range(start.index()))];
        while let Some((_, cost, rest)) = path.last_mut() {
            let Some(next) = rest.next() else {
                path.pop();
                continue;
            };
            let arc = self.lattice.arcs()[self.outgoing.elements()[next].index()];
            if arc.label != Label::Empty {
                continue;
            }
            let cost = *cost + arc.cost;
            self.spend(1 + path.len() / 64)?;
            if path.iter().any(|&(state, ..)| state == arc.target) {
                self.has_empty_cycle = true;
            } else {
                gaps.push((arc.target, cost));
                path.push((arc.target, cost, self.outgoing.range(arc.target.index())));
            }
        }
        Some(gaps)
    }

    /// Lists the strides of the next state, which has these gaps.
    fn add_strides(&mut self, gaps: &[(StateId, Cost)]) -> Option<()> {
        let mut strides = Vec::new();
        for &(end, cost) in gaps {
            self.spend(self.outgoing.get(end.index()).len())?;
            for &arc in self.outgoing.get(end.index()) {
                let found = self.lattice.arcs()[arc.index()];
                if let Label::Terminal(terminal) = found.label {
                    strides.push(Stride {
                        terminal,
                        arc,
                        to: found.target,
                        cost: cost + found.cost,
                    });
                }
            }
        }
        strides.sort_by_key(|stride| stride.terminal);
        self.strides.push(strides);
        Some(())
    }

    fn add_moves(
        &mut self,
        from: StateId,
        fragment: FragmentId,
        moves: &mut Vec<Move>,
    ) -> Option<()> {
        // Each path is its last stride, with the whole cost, and the index of the path before that.
        let mut paths = vec![(
            Stride {
                terminal: TerminalId(0),
                arc: ArcId(0),
                to: from,
                cost: Cost::ZERO,
            },
            0,
        )];
        let mut longest = 0..1;
        let fragments = self.fragments;
        for terminal in fragments.terminals(fragment) {
            for index in longest.clone() {
                let (Stride { to, cost, .. }, _) = paths[index];
                let strides = &self.strides[to.index()];
                let strides =
                    &strides[strides.partition_point(|stride| stride.terminal < terminal)..];
                let fitting =
                    &strides[..strides.partition_point(|stride| stride.terminal == terminal)];
                paths.extend(fitting.iter().map(|stride| {
                    (
                        Stride {
                            cost: cost + stride.cost,
                            ..*stride
                        },
                        index,
                    )
                }));
                self.spend(fitting.len())?;
            }
            longest = longest.end..paths.len();
            if longest.is_empty() {
                break;
            }
        }
        for index in longest {
            let backwards = std::iter::successors(Some(index), |&index| Some(paths[index].1));
            let word = |index: usize| {
                self.lattice
                    .word(paths[index].0.arc, fragments.rules)
                    .to_owned()
            };
            let mut tokens = Vec::from_iter(backwards.take_while(|&index| index != 0).map(word));
            tokens.reverse();
            self.spend(4 * tokens.len())?;
            let (Stride { to, cost, .. }, _) = paths[index];
            moves.push(Move {
                from: NodeId(from.0),
                to: NodeId(to.0),
                fragment,
                cost,
                tokens,
            });
        }
        Some(())
    }
}
