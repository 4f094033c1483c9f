//! Automata as JSON lines: one that opens an automaton, one for each arc, and one that ends it.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::legend::Legend;
use crate::automaton::Subject;
use crate::cost::Cost;
use crate::dyck::fragment::{
    Automaton, AutomatonKind, LARGEST_AUTOMATON, Loop, Move, NodeId, NodeSets, StackNode,
};
use crate::io::Fault;
use crate::stream::lines::{
    Header, Lines, check_tags, checked, is_end, parse, read_line, write_line,
};

pub(super) const FORMAT: &str = "mdyck-automaton";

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
struct EndLine {
    id: String,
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
    let finals = automaton.finals.iter();
    let opening = OpeningLine {
        id,
        kind,
        tokens,
        tags,
        obstacle: automaton.obstacle.clone(),
        incomplete: automaton.incomplete.clone(),
        nodes: automaton.node_count,
        finals: finals.map(|&(node, cost)| Final { node, cost }).collect(),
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
    let id = opening.id;
    write_line(output, &EndLine { id, end: true })
}

/// What the header tells of the generator.
pub(super) fn read_legend(lines: &Lines) -> Result<Legend, Fault> {
    let mut legend = Legend::default();
    legend.representation = lines.fingerprint.clone();
    for [first, last] in parse::<HeaderLine>(&lines.header)?.starts {
        let states = (legend.learn_state(&first), legend.learn_state(&last));
        legend.starts.push(states);
    }
    Ok(legend)
}

/// An owned legend learns the fragments as they come.
pub(super) fn read(
    lines: &mut Lines,
    legend: &mut Cow<Legend>,
) -> Result<Option<Automaton>, Fault> {
    let Some(line) = lines.next()? else {
        return Ok(None);
    };
    let mut automaton = read_line(&line, opened)?;
    let id = automaton.subject.id.clone();
    let mut loops = Loops::new();
    let last = loop {
        let line = lines.next()?.ok_or_else(|| lines.cut_off(&id))?;
        if is_end(&line) {
            break line;
        }
        read_line(&line, |fields| {
            add(arc(fields, legend)?, &mut automaton, &mut loops)
        })?;
    };
    if parse::<EndLine>(&last)?.id != id {
        let cause = format!("expected the end of the automaton for sentence {id}");
        return Err(last.fault(cause));
    }
    for (arcs, nodes) in loops {
        automaton.loops.push(arcs);
        automaton.presence.push(nodes.words(0).iter().copied());
    }
    automaton.moves.sort_unstable();
    Ok(Some(automaton))
}

fn opened(opening: OpeningLine) -> Result<Automaton> {
    let (id, tokens, tags) = (opening.id, opening.tokens, opening.tags);
    check_tags(&tokens, &tags)?;
    let (nodes, stacks) = (opening.nodes, opening.stacks.len());
    if !(1..=LARGEST_AUTOMATON).contains(&nodes) {
        bail!("an automaton has from 1 to {LARGEST_AUTOMATON} nodes");
    }
    if stacks != 0 && stacks != nodes {
        bail!("there are {nodes} nodes, but {stacks} stacks");
    }
    let mut automaton = Automaton {
        obstacle: opening.obstacle,
        incomplete: opening.incomplete,
        stacks: opening.stacks,
        ..Automaton::empty(Subject { id, tokens, tags }, opening.kind, nodes)
    };
    for Final { node, cost } in opening.finals {
        check_node(node, &automaton)?;
        automaton.finals.push((node, checked(cost)?));
    }
    Ok(automaton)
}

fn check_node(node: NodeId, automaton: &Automaton) -> Result<()> {
    let (node, last) = (node.index(), automaton.node_count - 1);
    ensure!(
        node <= last,
        "there is no node {node}; \"nodes\" allows 0 to {last}"
    );
    Ok(())
}

fn arc(arc: ArcLine, legend: &mut Cow<Legend>) -> Result<Move> {
    let spelling = arc.fragment.split_whitespace().join(" ");
    let (source, target) = (arc.source.as_deref(), arc.target.as_deref());
    let tokens = arc.tokens.len();
    if let Cow::Owned(legend) = legend {
        legend.learn_fragment(&spelling, [source, target], tokens);
    }
    let unknown = || format!("\"{spelling}\" is no fragment of the generator");
    let (fragment, entry) = legend.find(&spelling).with_context(unknown)?;
    let terminals = entry.terminals;
    if terminals != tokens {
        bail!("the fragment holds {terminals} terminals, but there are {tokens} tokens");
    }
    let is_its_instruction = |given| given == legend.instruction(fragment);
    ensure!(
        source.is_none_or(|given| given == legend.state(entry.source))
            && target.is_none_or(|given| given == legend.state(entry.target))
            && arc.instruction.is_none_or(is_its_instruction),
        "source, target and instruction follow from the fragment; leave them out, or put them right"
    );
    Ok(Move {
        from: arc.from,
        to: arc.to,
        fragment,
        cost: checked(arc.cost)?,
        tokens: arc.tokens,
    })
}

/// Arcs that are being gathered into loops again: each loop with the one set of its nodes.
type Loops = BTreeMap<Loop, NodeSets>;

fn add(arc: Move, automaton: &mut Automaton, loops: &mut Loops) -> Result<()> {
    check_node(arc.from.max(arc.to), automaton)?;
    let has_room = automaton.moves.len() + loops.len() < LARGEST_AUTOMATON
        && NodeSets::fit(loops.len() + 1, automaton.node_count);
    ensure!(has_room, "the automaton is larger than the limit");
    if arc.from == arc.to && arc.tokens.is_empty() && automaton.stacks.is_empty() {
        let Move { fragment, cost, .. } = arc;
        let nowhere = || NodeSets::new(1, automaton.node_count);
        let nodes = loops.entry(Loop { fragment, cost }).or_insert_with(nowhere);
        nodes.insert(0, arc.from);
    } else {
        automaton.moves.push(arc);
    }
    Ok(())
}
