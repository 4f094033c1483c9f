//! An automaton with its states spelled out, for Graphviz and for OpenFst.

use std::collections::BTreeMap;
use std::io::{self, Write};

use anyhow::{Result, ensure};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::legend::Legend;
use crate::cost::Cost;
use crate::dyck::fragment::{Automaton, AutomatonKind, NodeId, NodeSets};
use crate::io::escape;
use crate::repr::{FragmentId, GeneratorState};

/// The most arcs in a drawing, which is held in memory.
const MOST_ARCS: usize = 8_000_000;

/// The most arcs between two states that share one arrow.
const LABELS_PER_ARROW: usize = 16;

/// A filter's states have no generator state.
type State = (NodeId, Option<GeneratorState>);

pub(crate) struct Drawing<'d> {
    automaton: &'d Automaton,
    legend: &'d Legend,
    /// The initial states come first. The fields below hold indices into this.
    states: IndexSet<State>,
    initial_count: usize,
    finals: BTreeMap<usize, Cost>,
    /// By source and target.
    arcs: Vec<(usize, usize, FragmentId, Cost)>,
}

impl<'d> Drawing<'d> {
    pub(crate) fn new(automaton: &'d Automaton, legend: &'d Legend) -> Result<Self> {
        let (id, arc_count) = (escape(&automaton.subject.id), automaton.arc_count());
        ensure!(
            arc_count <= MOST_ARCS,
            "automaton {id} has {arc_count} arcs, but a drawing takes at most {MOST_ARCS}; use --format text or jsonl"
        );
        let control = |state| (automaton.kind != AutomatonKind::Filter).then_some(state);
        let initial = legend.starts.iter().map(|&(first, _)| control(first));
        let mut states = IndexSet::from_iter(initial.map(|first| (NodeId(0), first)));
        let initial_count = states.len();
        let mut index = |node, state| states.insert_full((node, control(state))).0;
        let arcs = automaton.arcs().map(|arc| {
            let (source, target) = legend.ends(arc.fragment);
            let (source, target) = (index(arc.from, source), index(arc.to, target));
            (source, target, arc.fragment, arc.cost)
        });
        let arcs = arcs.sorted_unstable().collect();
        let mut finals = BTreeMap::new();
        for (&(node, cost), &(_, last)) in itertools::iproduct!(&automaton.finals, &legend.starts) {
            let least = finals.entry(index(node, last)).or_insert(cost);
            *least = cost.min(*least);
        }
        Ok(Self {
            automaton,
            legend,
            states,
            initial_count,
            finals,
            arcs,
        })
    }

    /// How many states a drawing would have. It lists no loop's arcs, of which there can be billions.
    pub(crate) fn state_count(automaton: &Automaton, legend: &Legend) -> usize {
        let control = |state| (automaton.kind != AutomatonKind::Filter).then_some(state);
        let mut with_loops: FxHashMap<_, NodeSets> = FxHashMap::default();
        for (index, arcs) in automaton.loops.iter().enumerate() {
            for end in <[_; 2]>::from(legend.ends(arcs.fragment)) {
                let new = || NodeSets::new(1, automaton.node_count);
                let nodes = with_loops.entry(control(end)).or_insert_with(new);
                nodes.unite(0, automaton.presence.words(index));
            }
        }
        let initial = legend.starts.iter().map(|&(first, _)| (NodeId(0), first));
        let finals = itertools::iproduct!(&automaton.finals, &legend.starts);
        let with_moves = automaton.moves.iter().flat_map(|arc| {
            let (source, target) = legend.ends(arc.fragment);
            [(arc.from, source), (arc.to, target)]
        });
        let has_loop = |(node, state): &State| {
            with_loops
                .get(state)
                .is_some_and(|it| it.contains(0, *node))
        };
        let others = initial
            .chain(finals.map(|(&(node, _), &(_, last))| (node, last)))
            .chain(with_moves)
            .map(|(node, state)| (node, control(state)))
            .filter(|state| !has_loop(state));
        let looping: usize = with_loops.values().map(NodeSets::member_count).sum();
        looping + FxHashSet::from_iter(others).len()
    }

    pub(crate) fn write_dot(&self, output: &mut dyn Write) -> io::Result<()> {
        let id = quoted([self.automaton.subject.id.clone()]);
        writeln!(output, "digraph {id} {{")?;
        writeln!(output, "  rankdir=LR;\n  node [shape=box, style=rounded];")?;
        for (index, &state) in self.states.iter().enumerate() {
            let cost = self.finals.get(&index);
            let label = self.name(state).chain(cost.and_then(|&cost| shown(cost)));
            let border = cost.map_or("", |_| ", peripheries=2");
            writeln!(output, "  {index} [label={}{border}];", quoted(label))?;
        }
        writeln!(output, "  start [shape=point];")?;
        (0..self.initial_count).try_for_each(|index| writeln!(output, "  start -> {index};"))?;
        let parallel = self.arcs.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        for arcs in parallel.flat_map(|arcs| arcs.chunks(LABELS_PER_ARROW)) {
            let (source, target, ..) = arcs[0];
            let label = |&(_, _, fragment, cost): &_| self.label(fragment, cost);
            let labels = quoted(arcs.iter().map(label));
            writeln!(output, "  {source} -> {target} [label={labels}];")?;
        }
        writeln!(output, "}}")
    }

    /// Writes a transducer whose labels are the fragments' numbers, from 1. Its initial state is
    /// that of its first line; where there are several, a new one leads to them.
    pub(crate) fn write_att(&self, output: &mut dyn Write) -> io::Result<()> {
        if self.initial_count != 1 || self.arcs.first().is_none_or(|&(source, ..)| source != 0) {
            (0..self.initial_count).try_for_each(|index| {
                writeln!(output, "{}\t{index}\t0\t0\t0", self.states.len())
            })?;
        }
        for &(source, target, fragment, Cost(cost)) in &self.arcs {
            let label = fragment.0 + 1;
            writeln!(output, "{source}\t{target}\t{label}\t{label}\t{cost}")?;
        }
        self.finals
            .iter()
            .try_for_each(|(index, Cost(cost))| writeln!(output, "{index}\t{cost}"))
    }

    /// The lines of a state's label.
    fn name(&self, (node, control): State) -> impl Iterator<Item = String> {
        let position = (self.automaton.node_count > 1 || control.is_none())
            .then(|| self.automaton.position(node).0.to_string());
        let state = control.map(|state| self.legend.state(state).to_owned());
        let state = state.into_iter().chain(position).join(" @ ");
        let stack = self.automaton.stacks.get(node.index());
        let stack = stack.map(|node| node.stack.clone());
        std::iter::once(state).chain(stack.filter(|stack| !stack.is_empty()))
    }

    fn label(&self, fragment: FragmentId, cost: Cost) -> String {
        let instruction = (self.automaton.kind == AutomatonKind::PushDown)
            .then(|| format!("({})", self.legend.instruction(fragment)));
        std::iter::once(self.legend.fragment(fragment).to_owned())
            .chain(instruction)
            .chain(shown(cost))
            .join(" ")
    }
}

fn shown(cost: Cost) -> Option<String> {
    (cost != Cost::ZERO).then(|| format!("/ {:.3}", cost.0))
}

/// Lines as a string of the dot language, in which nothing has a special meaning.
fn quoted(lines: impl IntoIterator<Item = String>) -> String {
    let plain = |line: String| {
        escape(&line)
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    };
    format!("\"{}\"", lines.into_iter().map(plain).join("\\n"))
}
