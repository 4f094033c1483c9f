//! The bodies of the [reduct grammar](super::reduct), binarised.
//!
//! They depend only on which fragments are tied. In the products that the stages make, those are
//! the ones with terminals, so one binarisation serves all sentences.

use std::ops::Range;

use crate::dyck::fragment::Fragments;
use crate::id::id;
use crate::repr::{FragmentId, GeneratorState};

id!(
    /// The nonterminals come first, then the terminals, and then the pairs.
    SymbolId
);

/// The body of a production that has none.
pub(super) const EMPTY: SymbolId = SymbolId(u32::MAX);

/// The nonterminal for the component that a state lies before or after.
pub(super) fn nonterminal(state: GeneratorState) -> SymbolId {
    SymbolId(state.0 / 2)
}

/// Its symbols are the nonterminals, then a terminal for each fragment, and then the pairs.
pub(super) struct BinarisedBodies {
    /// The left-hand side and the body of each of [`Fragments::components`].
    pub(super) productions: Vec<[SymbolId; 2]>,
    pub(super) first_terminal: usize,
    pub(super) first_pair: usize,
    /// Sorted.
    pub(super) pairs: Vec<[SymbolId; 2]>,
}

impl BinarisedBodies {
    pub(super) fn new(fragments: &Fragments, is_tied: impl Fn(FragmentId) -> bool) -> Self {
        let first_terminal = fragments.generator.state_count() / 2;
        let (mut productions, mut symbols, mut rests) = (Vec::new(), Vec::new(), Vec::new());
        for component in &fragments.components {
            let start = symbols.len();
            for fragment in component.fragments() {
                if is_tied(fragment) {
                    symbols.push(SymbolId::new(first_terminal + fragment.index()));
                }
                symbols.push(nonterminal(fragments.transition(fragment).target));
            }
            // The last fragment enters the state after the component itself.
            let lhs = symbols.pop().unwrap_or_default();
            let mut rest = start..symbols.len();
            let body = rest.next().map_or(EMPTY, |first| symbols[first]);
            productions.push([lhs, body]);
            rests.push(rest);
        }
        let mut bodies = Self {
            productions,
            first_terminal,
            first_pair: first_terminal + fragments.count(),
            pairs: Vec::new(),
        };
        bodies.binarise(&symbols, rests);
        bodies
    }

    /// Takes one more symbol into each body at a time, from its `rests` of the `symbols`.
    fn binarise(&mut self, symbols: &[SymbolId], mut rests: Vec<Range<usize>>) {
        let mut growing = Vec::from_iter(0..rests.len());
        while !growing.is_empty() {
            let next_pair = |index: usize| {
                let [_, body] = self.productions[index];
                Some(([body, symbols[rests[index].next()?]], index))
            };
            let mut next = Vec::from_iter(growing.drain(..).filter_map(next_pair));
            next.sort_unstable();
            for (pair, index) in next {
                self.pairs
                    .extend((self.pairs.last() != Some(&pair)).then_some(pair));
                self.productions[index][1] = SymbolId::new(self.first_pair + self.pairs.len() - 1);
                growing.push(index);
            }
        }
    }

    /// Numbers anew, in their order, the nonterminals, the `terminals`, and the pairs that the `used`
    /// bodies consist of. Gives the new id of each such symbol, and those pairs.
    pub(super) fn narrow(
        &self,
        terminals: &[FragmentId],
        used: impl Iterator<Item = SymbolId>,
    ) -> (Vec<SymbolId>, Vec<[SymbolId; 2]>) {
        let symbol_count = self.first_pair + self.pairs.len();
        let mut is_used = vec![false; symbol_count + 1];
        used.for_each(|body| is_used[body.index().min(symbol_count)] = true);
        for (place, [left, _]) in self.pairs.iter().enumerate().rev() {
            is_used[left.index()] |= is_used[self.first_pair + place];
        }
        let mut ids = vec![SymbolId(0); symbol_count];
        let terminals = terminals
            .iter()
            .map(|terminal| self.first_terminal + terminal.index());
        let mut first_pair = 0;
        for symbol in (0..self.first_terminal).chain(terminals) {
            ids[symbol] = SymbolId::new(first_pair);
            first_pair += 1;
        }
        let mut pairs = Vec::with_capacity(self.pairs.len());
        for (symbol, pair) in (self.first_pair..).zip(&self.pairs) {
            if is_used[symbol] {
                ids[symbol] = SymbolId::new(first_pair + pairs.len());
                pairs.push(pair.map(|half| ids[half.index()]));
            }
        }
        (ids, pairs)
    }
}
