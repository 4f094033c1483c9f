//! Span costs in terms of one grammar.

use rustc_hash::FxHashMap;

use crate::cost::Cost;
use crate::grammar::NonterminalId;

/// A component of a canonical nonterminal over the tokens from `start` up to `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ComponentSpan {
    pub(crate) nonterminal: NonterminalId,
    pub(crate) component: usize,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

/// What each component of each nonterminal costs over each span of one sentence.
#[derive(Clone, Debug)]
pub(crate) struct SpanCosts {
    /// The cost of whatever is not listed.
    pub(crate) default: Cost,
    pub(super) listed: FxHashMap<ComponentSpan, Cost>,
}

impl SpanCosts {
    /// Whether no derivation may use a span that is not listed.
    pub(crate) fn forbid(&self) -> bool {
        !self.default.is_finite()
    }

    /// An empty component costs nothing.
    #[inline]
    pub(crate) fn of(
        &self,
        nonterminal: NonterminalId,
        component: usize,
        start: u32,
        end: u32,
    ) -> Cost {
        if start == end {
            return Cost::ZERO;
        }
        let key = ComponentSpan {
            nonterminal,
            component,
            start,
            end,
        };
        self.listed.get(&key).copied().unwrap_or(self.default)
    }

    /// The costs that are not the default, in no order. None of their spans is empty.
    pub(crate) fn listed(&self) -> impl Iterator<Item = (ComponentSpan, Cost)> {
        self.listed.iter().map(|(&key, &cost)| (key, cost))
    }

    /// The same with every cost changed.
    pub(crate) fn map(&self, change: impl Fn(Cost) -> Cost) -> Self {
        Self {
            default: change(self.default),
            listed: self
                .listed()
                .map(|(key, cost)| (key, change(cost)))
                .collect(),
        }
    }
}
