//! The input as the inside computation sees it: the weight of each preterminal between two states,
//! and the empty arcs.
//!
//! A run of empty arcs belongs to the token after it, or to the end of the input. So a derivation
//! together with a path is put together in one way only, and is counted once.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::semiring::Semiring;
use crate::automaton::{Label, Lattice};
use crate::cost::Cost;
use crate::front::{Position, Span};
use crate::grammar::TerminalId;
use crate::limits::{LONGEST_SENTENCE, Limit, Meter};
use crate::repr::{CategoryId, Representation};

/// Where a preterminal's token stands. The order of the fields is that of the look-ups.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Leaf {
    category: CategoryId,
    end: Position,
    start: Position,
}

pub(super) struct Paths<S> {
    /// Summed over arcs and lexical rules.
    leaves: BTreeMap<Leaf, S>,
    /// For each state, the empty arcs into it, each with its source.
    skips: Vec<Vec<(Position, S)>>,
    /// For each state, those from which empty arcs lead to it, itself included. In order.
    gap_starts: Vec<Vec<Position>>,
    /// For each state, one that reads the same strings with the same weights on the way back to
    /// itself. Items need be worked out for that one only.
    twins: Vec<Position>,
}

impl<S: Semiring> Paths<S> {
    pub(super) fn of_lattice(
        lattice: &Lattice,
        representation: &Representation,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let mut paths = Self::of_arcs(lattice, representation, meter)?;
        paths.find_gaps(meter)?;
        Ok(paths)
    }

    /// The paths of all prefixes of a sentence at once, and for each length from 0 the span of all
    /// strings that begin with that prefix.
    ///
    /// Each state gets a copy, which has the same arcs into it and then reads any words for ever.
    pub(super) fn of_prefixes(
        sentence: &Lattice,
        representation: &Representation,
        meter: &mut Meter,
    ) -> Result<(Self, Vec<Span>), Limit> {
        let mut paths = Self::of_arcs(sentence, representation, meter)?;
        let count = paths.state_count() as Position;
        let copies = paths.leaves.iter().map(|(&leaf, weight)| {
            (
                Leaf {
                    end: count + leaf.end,
                    ..leaf
                },
                weight.clone(),
            )
        });
        paths.leaves.extend(copies.collect_vec());
        paths.skips.extend_from_within(..);
        paths.twins.resize(paths.skips.len(), count);

        let mut any_word = BTreeMap::new();
        for word in TerminalId::all(representation.rules.word_count()) {
            for (category, cost) in preterminals(word, representation) {
                any_word
                    .entry(category)
                    .or_insert(S::ZERO)
                    .add(&S::of(cost));
            }
        }
        for state in count..2 * count {
            meter.spend(any_word.len());
            meter.check()?;
            let looping = |(&category, weight): (_, &S)| {
                (
                    Leaf {
                        category,
                        start: state,
                        end: state,
                    },
                    weight.clone(),
                )
            };
            paths.leaves.extend(any_word.iter().map(looping));
        }
        paths.find_gaps(meter)?;
        let longer = (1..count).map(|length| Span::new(0, count + length));
        Ok((
            paths,
            [Span::new(count, count)]
                .into_iter()
                .chain(longer)
                .collect(),
        ))
    }

    fn of_arcs(
        lattice: &Lattice,
        representation: &Representation,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let count = lattice.state_count();
        if count > LONGEST_SENTENCE + 1 {
            return Err(Limit::Length);
        }
        if lattice.is_oversized() {
            return Err(Limit::Memory);
        }
        let mut paths = Self {
            leaves: BTreeMap::new(),
            skips: vec![Vec::new(); count],
            gap_starts: Vec::new(),
            twins: if lattice.is_acyclic() {
                vec![0; count]
            } else {
                (0..count as Position).collect()
            },
        };
        for arc in lattice.arcs() {
            let (start, end) = (arc.source.0 as Position, arc.target.0 as Position);
            match arc.label {
                Label::Terminal(terminal) => {
                    for (category, cost) in preterminals(terminal, representation) {
                        meter.spend(1);
                        paths
                            .leaves
                            .entry(Leaf {
                                category,
                                end,
                                start,
                            })
                            .or_insert(S::ZERO)
                            .add(&S::of(arc.cost + cost));
                    }
                    meter.check()?;
                }
                Label::Empty => paths.skips[usize::from(end)].push((start, S::of(arc.cost))),
                Label::Unknown => {}
            }
        }
        Ok(paths)
    }

    fn find_gaps(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        let mut reached = FixedBitSet::with_capacity(self.state_count());
        for end in 0..self.state_count() {
            reached.clear();
            reached.insert(end);
            let mut pending = vec![end];
            while let Some(state) = pending.pop() {
                let sources = self.skips[state]
                    .iter()
                    .map(|&(source, _)| usize::from(source));
                pending.extend(sources.filter(|&source| !reached.put(source)));
                meter.look_up(1 + self.skips[state].len());
            }
            meter.check()?;
            self.gap_starts
                .push(reached.ones().map(|start| start as Position).collect());
        }
        Ok(())
    }

    pub(super) fn state_count(&self) -> usize {
        self.skips.len()
    }

    /// The span that stands for this one in an item.
    #[inline]
    pub(super) fn shared(&self, span: Span) -> Span {
        if span.start != span.end {
            return span;
        }
        let twin = self.twins[usize::from(span.start)];
        Span::new(twin, twin)
    }

    /// Every preterminal with every span that it can have.
    pub(super) fn preterminal_spans(&self) -> impl Iterator<Item = (CategoryId, Span)> {
        self.leaves.keys().flat_map(|leaf| {
            self.gap_starts(leaf.start)
                .iter()
                .map(|&start| (leaf.category, Span::new(start, leaf.end)))
        })
    }

    /// The category's tokens that end the span: the gap before each, and its weight.
    pub(super) fn leaves(
        &self,
        category: CategoryId,
        span: Span,
    ) -> impl Iterator<Item = (Span, &S)> {
        let leaf = |start| Leaf {
            category,
            end: span.end,
            start,
        };
        let leaves = self.leaves.range(leaf(0)..=leaf(Position::MAX));
        leaves
            .map(move |(leaf, weight)| (Span::new(span.start, leaf.start), weight))
            .filter(|&(gap, _)| self.is_gap(gap))
    }

    /// The empty arcs that end the span: the gap before each, and its weight.
    pub(super) fn skips(&self, span: Span) -> impl Iterator<Item = (Span, &S)> {
        let skips = self.skips[usize::from(span.end)].iter();
        skips
            .map(move |(source, weight)| (Span::new(span.start, *source), weight))
            .filter(|&(gap, _)| self.is_gap(gap))
    }

    pub(super) fn gap_starts(&self, end: Position) -> &[Position] {
        &self.gap_starts[usize::from(end)]
    }

    fn is_gap(&self, span: Span) -> bool {
        self.gap_starts(span.end).binary_search(&span.start).is_ok()
    }
}

/// The categories that can read a terminal, and at what cost.
fn preterminals(
    terminal: TerminalId,
    representation: &Representation,
) -> impl Iterator<Item = (CategoryId, Cost)> {
    let entries = representation.steps.entries(terminal).iter();
    entries.map(|entry| {
        (
            entry.category,
            entry
                .rule()
                .map_or(Cost::ZERO, |rule| representation.rules.get(rule).cost()),
        )
    })
}
