//! Automata as JSON lines: one that opens an automaton, one for each arc, and one that ends it.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Write;

use anyhow::Result;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::legend::Legend;
use crate::automaton::Subject;
use crate::cost::Cost;
use crate::dyck::fragment::{
    Automaton, AutomatonKind, LARGEST_AUTOMATON, Loop, Move, NodeId, NodeSets, StackNode,
};
use crate::io::{Fault, Line, Text};
use crate::stream::lines::{Header, Lines, check_tags, checked, is_end, parse, write_line};

const FORMAT: &str = "mdyck-automaton";

#[derive(Serialize, Deserialize)]
struct HeaderLine {
    #[serde(flatten)]
    header: Header,
    /// Each initial state of the generator, and the final state that goes with it.
    #[serde(default)]
    starts: Vec<[String; 2]>,
}

#[derive(Serialize, Deserialize)]
struct OpeningLine {
    id: String,
    kind: AutomatonKind,
    tokens: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tags: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    obstacle: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    incomplete: Option<String>,
    nodes: usize,
    finals: Vec<Final>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    stacks: Vec<StackNode>,
}

#[derive(Serialize, Deserialize)]
struct Final {
    node: NodeId,
    cost: Cost,
}

#[derive(Serialize, Deserialize)]
struct ArcLine<'l> {
    from: NodeId,
    to: NodeId,
    #[serde(borrow)]
    fragment: Cow<'l, str>,
    cost: Cost,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tokens: Vec<String>,
    /// `source`, `target` and `instruction` follow from the fragment. They are there for people.
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<Cow<'l, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    target: Option<Cow<'l, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    instruction: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct EndLine<'l> {
    id: Cow<'l, str>,
    end: bool,
}

pub(super) fn write_header(legend: &Legend, output: &mut dyn Write) -> Result<()> {
    let names = |&(first, last): &_| [first, last].map(|state| legend.state(state).to_owned());
    let starts = legend.starts.iter().map(names).collect();
    let header = Header::new(FORMAT, legend.representation.clone());
    write_line(output, &HeaderLine { header, starts })
}

pub(super) fn write(automaton: &Automaton, legend: &Legend, output: &mut dyn Write) -> Result<()> {
    let (Subject { id, tokens, tags }, kind) = (automaton.subject.clone(), automaton.kind);
    let opening = OpeningLine {
        id,
        kind,
        tokens,
        tags,
        obstacle: automaton.obstacle.clone(),
        incomplete: automaton.incomplete.clone(),
        nodes: automaton.node_count,
        finals: automaton
            .finals
            .iter()
            .map(|&(node, cost)| Final { node, cost })
            .collect(),
        stacks: automaton.stacks.clone(),
    };
    write_line(output, &opening)?;
    for arc in automaton.arcs() {
        let (source, target) = legend.ends(arc.fragment);
        let name = |state| (kind != AutomatonKind::Filter).then(|| legend.state(state).into());
        let line = ArcLine {
            from: arc.from,
            to: arc.to,
            fragment: legend.fragment(arc.fragment).into(),
            cost: arc.cost,
            tokens: arc.tokens,
            source: name(source),
            target: name(target),
            instruction: (kind == AutomatonKind::PushDown)
                .then(|| legend.instruction(arc.fragment)),
        };
        write_line(output, &line)?;
    }
    let id = opening.id.into();
    write_line(output, &EndLine { id, end: true })
}

pub(super) struct Reader(Lines);

impl Reader {
    pub(super) fn open(
        text: Text,
        known: Option<&Legend>,
    ) -> Result<(Self, Cow<'_, Legend>), Fault> {
        let lines = Lines::open(text, FORMAT, known.map(|legend| &legend.representation))?;
        if let Some(legend) = known {
            return Ok((Self(lines), Cow::Borrowed(legend)));
        }
        let mut legend = Legend::default();
        legend.representation = lines.fingerprint.clone();
        for [first, last] in parse::<HeaderLine>(&lines.header)?.starts {
            let states = (legend.learn_state(&first), legend.learn_state(&last));
            legend.starts.push(states);
        }
        Ok((Self(lines), Cow::Owned(legend)))
    }

    /// An owned legend learns the fragments as they come.
    pub(super) fn read(&mut self, legend: &mut Cow<Legend>) -> Result<Option<Automaton>, Fault> {
        let Some(line) = self.0.next()? else {
            return Ok(None);
        };
        let mut gatherer = LoopGatherer {
            automaton: opened(&line)?,
            loops: BTreeMap::new(),
        };
        loop {
            let id = &gatherer.automaton.subject.id;
            let line = self.0.next()?.ok_or_else(|| self.0.cut_off(id))?;
            if !is_end(&line) {
                gatherer
                    .add(arc(&line, legend)?)
                    .map_err(|cause| line.fault(cause))?;
            } else if parse::<EndLine>(&line)?.id == *id {
                return Ok(Some(gatherer.finish()));
            } else {
                return Err(line.fault(format!(
                    "expected the end of the automaton for sentence {id}"
                )));
            }
        }
    }
}

fn opened(line: &Line) -> Result<Automaton, Fault> {
    let opening: OpeningLine = parse(line)?;
    let (id, tokens, tags) = (opening.id, opening.tokens, opening.tags);
    check_tags(&tokens, &tags).map_err(|cause| line.fault(cause))?;
    let (nodes, stacks) = (opening.nodes, opening.stacks.len());
    if !(1..=LARGEST_AUTOMATON).contains(&nodes) {
        return Err(line.fault(format!(
            "an automaton has from 1 to {LARGEST_AUTOMATON} nodes"
        )));
    }
    if stacks != 0 && stacks != nodes {
        return Err(line.fault(format!("there are {nodes} nodes, but {stacks} stacks")));
    }
    let mut automaton = Automaton {
        obstacle: opening.obstacle,
        incomplete: opening.incomplete,
        stacks: opening.stacks,
        ..Automaton::empty(Subject { id, tokens, tags }, opening.kind, nodes)
    };
    for Final { node, cost } in opening.finals {
        check_node(node, &automaton).map_err(|cause| line.fault(cause))?;
        automaton.finals.push((node, checked(cost, line)?));
    }
    Ok(automaton)
}

fn check_node(node: NodeId, automaton: &Automaton) -> Result<(), String> {
    let last = automaton.node_count - 1;
    (node.index() <= last)
        .then_some(())
        .ok_or_else(|| format!("there is no node {}; \"nodes\" allows 0 to {last}", node.0))
}

fn arc(line: &Line, legend: &mut Cow<Legend>) -> Result<Move, Fault> {
    let arc: ArcLine = parse(line)?;
    let spelling = arc.fragment.split_whitespace().join(" ");
    let ends = [arc.source.as_deref(), arc.target.as_deref()];
    let tokens = arc.tokens;
    if let Cow::Owned(legend) = legend {
        legend.learn_fragment(&spelling, ends, tokens.len());
    }
    let (fragment, entry) = legend
        .find(&spelling)
        .ok_or_else(|| line.fault(format!("\"{spelling}\" is no fragment of the generator")))?;
    if entry.terminals != tokens.len() {
        return Err(line.fault(format!(
            "the fragment holds {} terminals, but there are {} tokens",
            entry.terminals,
            tokens.len()
        )));
    }
    let own = [entry.source, entry.target].map(|state| legend.state(state));
    if ends
        .iter()
        .zip(own)
        .any(|(given, own)| given.is_some_and(|given| given != own))
        || arc
            .instruction
            .is_some_and(|given| given != legend.instruction(fragment))
    {
        let cause = "source, target and instruction follow from the fragment; leave them out, or put them right";
        return Err(line.fault(cause));
    }
    Ok(Move {
        from: arc.from,
        to: arc.to,
        fragment,
        cost: checked(arc.cost, line)?,
        tokens,
    })
}

/// An automaton whose arcs are being gathered into loops again.
struct LoopGatherer {
    automaton: Automaton,
    /// The place of each loop's set in the automaton's `presence`.
    loops: BTreeMap<Loop, usize>,
}

impl LoopGatherer {
    fn add(&mut self, arc: Move) -> Result<(), String> {
        let automaton = &mut self.automaton;
        check_node(arc.from.max(arc.to), automaton)?;
        if automaton.moves.len() + self.loops.len() >= LARGEST_AUTOMATON
            || !NodeSets::fit(self.loops.len() + 1, automaton.node_count)
        {
            return Err("the automaton is larger than the limit".into());
        }
        if arc.from != arc.to || !arc.tokens.is_empty() || !automaton.stacks.is_empty() {
            automaton.moves.push(arc);
            return Ok(());
        }
        let count = self.loops.len();
        let set = *self
            .loops
            .entry(Loop {
                fragment: arc.fragment,
                cost: arc.cost,
            })
            .or_insert_with(|| {
                automaton.presence.push_empty();
                count
            });
        automaton.presence.insert(set, arc.from);
        Ok(())
    }

    fn finish(mut self) -> Automaton {
        let mut presence = NodeSets::new(0, self.automaton.node_count);
        self.loops
            .values()
            .for_each(|&set| presence.push(self.automaton.presence.words(set).iter().copied()));
        self.automaton.moves.sort_unstable();
        Automaton {
            loops: self.loops.into_keys().collect(),
            presence,
            ..self.automaton
        }
    }
}
