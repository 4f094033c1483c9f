//! How often each node of a tree is expected in a derivation of the input.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::automaton::StateId;
use crate::derivation::NodeProbability;
use crate::engine::{Inside, Probability};
use crate::front::{Position, Span};
use crate::limits::{Limit, Meter};

/// A label as trees show it, and the spans of the components that are not empty.
type Phrase<'r> = (&'r str, SmallVec<[Span; 4]>);

/// What a phrase takes in the table, in the sorted list and in the record, in units of work.
const PHRASE_WORK: usize = 5;

/// From left to right, and the larger first. `None` if an expectation is infinite.
pub(super) fn posteriors(
    inside: &mut Inside<Probability>,
    meter: &mut Meter,
) -> Result<Option<Vec<NodeProbability>>, Limit> {
    let rules = &inside.graph().instance().representation.rules;
    let lattice = inside.graph().instance().lattice;
    let given = |state: Position| lattice.given_state(StateId(state.into())).0 as Position;
    // There a span from a state to itself may hold tokens.
    let has_loops = !lattice.is_acyclic();
    let Some(expectations) = inside.expectations(meter)? else {
        return Ok(None);
    };
    let mut phrases = FxHashMap::<Phrase, f64>::default();
    expectations.each_item(|nonterminal, spans, expectation| {
        let spans = spans
            .iter()
            .filter(|span| has_loops || span.start != span.end);
        let spans = spans.map(|span| Span::new(given(span.start), given(span.end)));
        for label in rules
            .label(nonterminal)
            .iter()
            .flat_map(|it| it.split('\t'))
        {
            let phrase = (label, spans.clone().collect());
            *phrases.entry(phrase).or_insert_with(|| {
                meter.spend(PHRASE_WORK);
                meter.keep(label.len());
                0.0
            }) += expectation;
        }
        meter.check()
    })?;
    let place = |spans: &[Span]| {
        let start = spans.iter().map(|span| span.start).min();
        (start, Reverse(spans.iter().map(|span| span.end).max()))
    };
    let mut phrases = phrases.into_iter().collect_vec();
    phrases.sort_unstable_by(|((label, spans), _), ((other_label, other_spans), _)| {
        (place(spans), spans, label).cmp(&(place(other_spans), other_spans, other_label))
    });
    let range = |span: &Span| span.start.into()..span.end.into();
    let node = |((label, spans), probability): (Phrase, f64)| NodeProbability {
        label: label.to_owned(),
        spans: spans.iter().map(range).collect(),
        probability,
    };
    Ok(Some(phrases.into_iter().map(node).collect()))
}
