//! What the stage tools share: reading automata, and the lines of `--stats`.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use serde::Serialize;

use super::flags::stages::StreamFlags;
use crate::automaton::Subject;
use crate::dyck::fragment::{Automaton, AutomatonKind};
use crate::io::inputs;
use crate::stream::{AutomatonReader, Legend};

/// The automata that a stage takes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Takes {
    Filters,
    Products,
}

impl StreamFlags {
    pub(super) fn each_automaton(
        &self,
        legend: &Legend,
        takes: Takes,
        mut answer: impl FnMut(Automaton) -> Result<()>,
    ) -> Result<()> {
        for input in inputs(&self.files) {
            let input = input?;
            let mistake = input.fault(match takes {
                Takes::Filters => "expected filters, but got products (the output of intersect); they go to enumerate-dyck",
                Takes::Products => "expected products, but got filters (the output of filter-fsa); run intersect on them first",
            });
            let mut reader = AutomatonReader::open(input, &self.encoding.decoding(), Some(legend))?;
            while let Some(automaton) = reader.read()? {
                if (automaton.kind == AutomatonKind::Filter) != (takes == Takes::Filters) {
                    bail!(mistake);
                }
                answer(automaton)?;
            }
        }
        Ok(())
    }
}

/// A line of `--stats`. Each tool fills in what it knows.
#[derive(Default, Serialize)]
pub(super) struct Measures {
    pub(super) id: String,
    pub(super) tokens: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) status: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) nodes: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) arcs: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) candidates: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) accepted: Option<u64>,
    pub(super) seconds: f64,
}

impl Measures {
    pub(super) fn of_subject(subject: &Subject, time: Duration) -> Self {
        Self {
            id: subject.id.clone(),
            tokens: subject.tokens.len(),
            seconds: time.as_secs_f64(),
            ..Self::default()
        }
    }

    /// The sizes of an automaton, and the time since work on it began.
    pub(super) fn of(automaton: &Automaton, started: Instant) -> Self {
        let measures = Self::of_subject(&automaton.subject, started.elapsed());
        Self {
            nodes: Some(automaton.node_count),
            arcs: Some(automaton.arc_count()),
            ..measures
        }
    }
}
