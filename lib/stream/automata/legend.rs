//! The names of a generator's fragments and states. A stream carries them, so that it can be shown
//! without its representation.

use std::io::{self, Write};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::dyck::Alphabet;
use crate::dyck::fragment::Fragments;
use crate::io::escape;
use crate::repr::{FragmentId, GeneratorState};
use crate::stream::lines::Fingerprint;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Legend {
    /// First, so that a reader that has the representation need not decode the rest.
    pub(super) representation: Fingerprint,
    states: IndexSet<String, FxBuildHasher>,
    /// Each initial state, and the final state that goes with it.
    pub(super) starts: Vec<(GeneratorState, GeneratorState)>,
    fragments: IndexMap<String, Entry, FxBuildHasher>,
}

/// A fragment's transition in the generator, and how many terminals it holds.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Entry {
    pub(super) source: GeneratorState,
    pub(super) target: GeneratorState,
    pub(super) terminals: usize,
}

impl Legend {
    pub(crate) fn new(fragments: &Fragments) -> Self {
        let (representation, generator) = (fragments.representation, fragments.generator);
        let alphabet = Alphabet::of(representation);
        let entry = |fragment| {
            let transition = fragments.transition(fragment);
            let entry = Entry {
                source: transition.source,
                target: transition.target,
                terminals: fragments.terminals(fragment).count(),
            };
            (alphabet.spell(generator.fragment(fragment)), entry)
        };
        Self {
            representation: Fingerprint::of(representation),
            states: GeneratorState::all(generator.state_count())
                .map(|state| representation.state_name(state))
                .collect(),
            starts: fragments.ends().collect(),
            fragments: FragmentId::all(fragments.count()).map(entry).collect(),
        }
    }

    /// Whether it names every state that it mentions.
    pub(super) fn is_whole(&self) -> bool {
        let entries = self.fragments.values();
        let ends = entries.map(|entry| (entry.source, entry.target));
        ends.chain(self.starts.iter().copied())
            .all(|(one, other)| one.max(other).index() < self.states.len())
    }

    /// How many terminals a fragment holds, if there is such a fragment.
    pub(super) fn terminals(&self, fragment: FragmentId) -> Option<usize> {
        Some(self.fragments.get_index(fragment.index())?.1.terminals)
    }

    pub(super) fn ends(&self, fragment: FragmentId) -> (GeneratorState, GeneratorState) {
        let entry = self.fragments[fragment.index()];
        (entry.source, entry.target)
    }

    pub(crate) fn fragment(&self, fragment: FragmentId) -> &str {
        self.fragments
            .get_index(fragment.index())
            .map_or("", |(spelling, _)| spelling)
    }

    pub(crate) fn state(&self, state: GeneratorState) -> &str {
        &self.states[state.index()]
    }

    pub(super) fn find(&self, spelling: &str) -> Option<(FragmentId, Entry)> {
        let (index, _, &entry) = self.fragments.get_full(spelling)?;
        Some((FragmentId::new(index), entry))
    }

    pub(super) fn learn_state(&mut self, name: &str) -> GeneratorState {
        GeneratorState::new(self.states.insert_full(name.into()).0)
    }

    /// Adds a fragment, or puts right what a filter could not tell about it.
    pub(super) fn learn_fragment(
        &mut self,
        spelling: &str,
        ends: [Option<&str>; 2],
        terminals: usize,
    ) {
        if ends[0].is_some() || !self.fragments.contains_key(spelling) {
            let [source, target] = ends.map(|name| self.learn_state(name.unwrap_or("?")));
            let entry = Entry {
                source,
                target,
                terminals,
            };
            self.fragments.insert(spelling.into(), entry);
        }
    }

    /// OpenFst's symbol table, which numbers the fragments from 1.
    pub(crate) fn write_symbols(&self, output: &mut dyn Write) -> io::Result<()> {
        writeln!(output, "<eps>\t0")?;
        for (label, spelling) in (1..).zip(self.fragments.keys()) {
            writeln!(output, "{}\t{label}", escape(&spelling.replace(' ', "_")))?;
        }
        Ok(())
    }

    /// The push-down generator's instruction for a fragment (thesis, definition 54).
    pub(super) fn instruction(&self, fragment: FragmentId) -> String {
        let mut brackets = self.fragment(fragment).split(' ');
        let popped = brackets.next().and_then(|first| first.strip_prefix(']'));
        let pushed = brackets.next_back().and_then(|last| last.strip_prefix('['));
        match (popped, pushed) {
            (None, None) => "keep".into(),
            (None, Some(pushed)) => format!("push {pushed}"),
            (Some(popped), None) => format!("pop {popped}"),
            (Some(popped), Some(pushed)) => format!("replace {popped} {pushed}"),
        }
    }
}
