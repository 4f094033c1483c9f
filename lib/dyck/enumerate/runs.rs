//! The original parser's enumeration: A* over the runs of a finite or a push-down automaton, with an
//! optional beam (thesis, algorithm 2).
//!
//! For a finite automaton, the heuristic is the cost of the cheapest way to accept (definition 68).
//! For a push-down automaton, it is the greatest such cost among the ways that remove a given symbol
//! of the stack (definition 70), with the other instructions ignored.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rustc_hash::FxHashMap;

use super::driver::{EnumerationOptions, Stop, Words, exceeds};
use crate::cost::Cost;
use crate::dyck::candidate::Candidate;
use crate::dyck::fragment::{
    Automaton, AutomatonKind, Direction, Fragments, Graph, HarmfulLoops, Instruction, NodeId, State,
};
use crate::limits::{Limit, Meter};
use crate::repr::{BracketPair, FragmentId};

/// The units of work for a run that is kept.
const UNITS_PER_RUN: usize = 4;

/// Dijkstra's algorithm against the arcs, which goes only as far as it is asked to.
#[derive(Default)]
struct Distances {
    known: FxHashMap<State, Cost>,
    agenda: BinaryHeap<Reverse<(Cost, State)>>,
    offers: FxHashMap<State, Cost>,
}

impl Distances {
    fn new(goals: impl IntoIterator<Item = (State, Cost)>) -> Self {
        let entry = |(state, cost)| Reverse((cost, state));
        Self {
            agenda: goals.into_iter().map(entry).collect(),
            ..Self::default()
        }
    }

    fn of(&mut self, wanted: State, backward: &Graph, meter: &mut Meter) -> Result<Cost, Limit> {
        while !self.known.contains_key(&wanted)
            && let Some(Reverse((cost, state))) = self.agenda.pop()
        {
            if self.known.contains_key(&state) {
                continue;
            }
            self.known.insert(state, cost);
            for hop in backward.hops(state) {
                let best = self.offers.entry(hop.next).or_insert(Cost::INFINITE);
                meter.look_up(2);
                if cost + hop.cost < *best {
                    *best = cost + hop.cost;
                    self.agenda.push(Reverse((*best, hop.next)));
                    meter.spend(2);
                }
            }
            meter.check()?;
        }
        Ok(self.known.get(&wanted).copied().unwrap_or(Cost::INFINITE))
    }
}

/// A stack, as its top and the index of the rest. The one at index 0 is empty.
#[derive(Clone, Copy, Default)]
struct Stack {
    top: BracketPair,
    rest: u32,
    height: u32,
}

/// A run from an initial state, as its last arc and the index of the run before that.
#[derive(Clone, Copy)]
struct Run<'a> {
    last: Option<(usize, FragmentId, &'a [String])>,
    state: State,
    stack: u32,
    cost: Cost,
    /// Whether it has ended, and paid its final node's cost.
    has_accepted: bool,
}

pub(super) struct Runs<'a> {
    forward: Graph<'a>,
    backward: Graph<'a>,
    to_accept: Distances,
    to_remove: FxHashMap<BracketPair, Distances>,
    harmful: HarmfulLoops,
    runs: Vec<Run<'a>>,
    stacks: Vec<Stack>,
    /// Each run that is waiting, after its estimate.
    agenda: BTreeSet<(Cost, usize)>,
    options: EnumerationOptions,
    hidden: Cost,
    /// The least estimate at which a run went round a harmful loop, and that loop's fragments.
    trap: Option<(Cost, Vec<FragmentId>)>,
    current: usize,
}

impl<'a> Runs<'a> {
    pub(super) fn new(
        product: &'a Automaton,
        fragments: &'a Fragments,
        options: EnumerationOptions,
    ) -> Self {
        let forward = Graph::new(product, fragments, Direction::Forward);
        let backward = Graph::new(product, fragments, Direction::Backward);
        let initial = |(state, cost)| Run {
            last: None,
            state,
            stack: 0,
            cost,
            has_accepted: false,
        };
        let origins = Direction::Forward.origins(product, fragments);
        let runs = Vec::from_iter(origins.into_iter().map(initial));
        Self {
            to_accept: Distances::new(Direction::Backward.origins(product, fragments)),
            to_remove: FxHashMap::default(),
            harmful: HarmfulLoops::find(product, fragments),
            stacks: vec![Stack::default()],
            agenda: (0..runs.len()).map(|index| (Cost::ZERO, index)).collect(),
            hidden: Cost::INFINITE,
            trap: None,
            current: 0,
            forward,
            backward,
            runs,
            options,
        }
    }

    fn expand(&mut self, index: usize, meter: &mut Meter) -> Result<(), Limit> {
        let run = self.runs[index];
        let (automaton, fragments) = (self.forward.automaton, self.forward.fragments);
        if run.stack == 0 && fragments.ends().any(|(_, last)| last == run.state.control) {
            let finals = automaton.finals.iter();
            for &(_, cost) in finals.filter(|(node, _)| *node == run.state.node) {
                let mut accepted = run;
                accepted.cost += cost;
                accepted.has_accepted = true;
                self.queue(accepted, accepted.cost, meter);
            }
        }
        for hop in Vec::from_iter(self.forward.hops(run.state)) {
            meter.look_up(1);
            let Some(stack) = self.after(run.stack, hop.fragment) else {
                continue;
            };
            let last = Some((index, hop.fragment, hop.tokens));
            let next = Run {
                last,
                state: hop.next,
                stack,
                cost: run.cost + hop.cost,
                has_accepted: false,
            };
            let estimate = next.cost + self.heuristic(&next, meter)?;
            if !estimate.is_finite() {
                continue;
            }
            let Some(cycle) = self.harmful_loop(&next, meter) else {
                self.queue(next, estimate, meter);
                continue;
            };
            if self.trap.as_ref().is_none_or(|trap| estimate < trap.0) {
                self.trap = Some((estimate, cycle));
            }
        }
        Ok(())
    }

    fn queue(&mut self, run: Run<'a>, estimate: Cost, meter: &mut Meter) {
        self.agenda.insert((estimate, self.runs.len()));
        self.runs.push(run);
        meter.spend(UNITS_PER_RUN);
        if self.agenda.len() > self.options.beam
            && let Some((dropped, _)) = self.agenda.pop_last()
        {
            self.hidden = dropped.min(self.hidden);
        }
    }

    fn instruction(&self, fragment: FragmentId) -> Instruction {
        Instruction::of(self.forward.fragments.generator.fragment(fragment))
    }

    /// The stack after a fragment's instruction, if that applies.
    fn after(&mut self, mut stack: u32, fragment: FragmentId) -> Option<u32> {
        if self.forward.automaton.kind != AutomatonKind::PushDown {
            return Some(stack);
        }
        let instruction = self.instruction(fragment);
        if let Some(wanted) = instruction.pop {
            let Stack { top, rest, .. } = self.stacks[stack as usize];
            stack = (stack != 0 && top == wanted).then_some(rest)?;
        }
        if let Some(top) = instruction.push {
            self.stacks.push(Stack {
                top,
                rest: stack,
                height: self.stacks[stack as usize].height + 1,
            });
            stack = self.stacks.len() as u32 - 1;
        }
        Some(stack)
    }

    fn heuristic(&mut self, run: &Run, meter: &mut Meter) -> Result<Cost, Limit> {
        let mut greatest = self.to_accept.of(run.state, &self.backward, meter)?;
        let mut stack = self.stacks[run.stack as usize];
        while stack.height > 0 {
            if !self.to_remove.contains_key(&stack.top) {
                let distances = Distances::new(self.removals(stack.top, meter)?);
                self.to_remove.insert(stack.top, distances);
            }
            let distances = self.to_remove.entry(stack.top).or_default();
            greatest = greatest.max(distances.of(run.state, &self.backward, meter)?);
            stack = self.stacks[stack.rest as usize];
            meter.look_up(4);
        }
        Ok(greatest)
    }

    /// The source of each arc that removes a symbol, with the cost of accepting by way of it.
    fn removals(
        &mut self,
        symbol: BracketPair,
        meter: &mut Meter,
    ) -> Result<Vec<(State, Cost)>, Limit> {
        let (automaton, fragments) = (self.forward.automaton, self.forward.fragments);
        let control = fragments.state_before_closing(symbol);
        let mut goals = Vec::new();
        for (control, node) in itertools::iproduct!(control, NodeId::all(automaton.node_count)) {
            let state = State { node, control };
            for hop in self.forward.hops(state) {
                if self.instruction(hop.fragment).pop == Some(symbol) {
                    let rest = self.to_accept.of(hop.next, &self.backward, meter)?;
                    goals.push((state, hop.cost + rest));
                }
            }
            meter.spend(1);
        }
        Ok(goals)
    }

    /// The fragments of the harmful loop that a run has just gone round, if it has and could go on
    /// doing so.
    fn harmful_loop(&self, run: &Run, meter: &mut Meter) -> Option<Vec<FragmentId>> {
        let height = |run: &Run| self.stacks[run.stack as usize].height;
        let (mut cycle, mut later, mut lowest) = (Vec::new(), run, height(run));
        loop {
            let (before, fragment, _) = later.last?;
            let earlier = &self.runs[before];
            if !self.harmful.has_arc(earlier.state, fragment) {
                return None;
            }
            meter.look_up(4);
            cycle.push(fragment);
            lowest = lowest.min(height(earlier));
            let top = |run: &Run| self.stacks[run.stack as usize].top;
            // A state before a component does not look at the top of the stack.
            let is_alike = top(earlier) == top(run) || self.instruction(fragment).pop.is_none();
            if earlier.state == run.state && height(earlier) == lowest && is_alike {
                return Some(cycle);
            }
            later = earlier;
        }
    }
}

impl Words for Runs<'_> {
    fn advance(&mut self, meter: &mut Meter) -> Result<Option<Cost>, Stop> {
        loop {
            meter.check()?;
            let next = self.agenda.pop_first();
            let estimate = next.map_or(Cost::INFINITE, |(estimate, _)| estimate);
            match (&self.trap, next) {
                (Some((least, cycle)), _)
                    if exceeds(estimate, *least) && !exceeds(*least, self.options.threshold) =>
                {
                    let text =
                        HarmfulLoops::describe(cycle.iter().copied(), self.forward.fragments);
                    return Err(Stop::HarmfulLoop(text));
                }
                (None, None) => return Ok(None),
                (_, Some((_, index))) if !exceeds(estimate, self.options.threshold) => {
                    if self.runs[index].has_accepted {
                        self.current = index;
                        return Ok(Some(estimate));
                    }
                    self.expand(index, meter)?;
                }
                _ => return Err(Stop::Threshold),
            }
        }
    }

    fn spell(&mut self) -> Candidate {
        let run = &self.runs[self.current];
        let arcs = std::iter::successors(run.last, |&(before, ..)| self.runs[before].last);
        let generator = self.forward.fragments.generator;
        let mut word = Candidate {
            cost: run.cost,
            ..Candidate::default()
        };
        for (_, fragment, tokens) in Vec::from_iter(arcs).into_iter().rev() {
            word.brackets.extend(generator.fragment(fragment));
            word.tokens.extend_from_slice(tokens);
        }
        word
    }

    fn hidden(&self) -> Cost {
        self.hidden
    }
}
