//! The canonical grammar: a weighted MCFG (2019 paper, definitions 2 and 4) that is linear,
//! non-deleting and free of useless rules.

use serde::Serialize;

use crate::cost::Cost;
use crate::id::id;

id!(
    /// A nonterminal of the canonical grammar.
    NonterminalId
);
id!(
    /// A terminal of the canonical grammar.
    TerminalId
);
id!(
    /// A rule of the canonical grammar.
    RuleId
);

/// A weighted multiple context-free grammar, checked and normalised.
#[derive(Clone, Debug, PartialEq)]
pub struct Grammar {
    pub(crate) weights: WeightKind,
    /// At least one, all distinct and of fan-out 1.
    pub(crate) starts: Vec<NonterminalId>,
    pub(crate) nonterminals: Vec<Nonterminal>,
    /// All distinct.
    pub(crate) terminals: Vec<String>,
    pub(crate) rules: Vec<Rule>,
    /// Whether a token outside `terminals` is looked up by its signatures instead.
    pub(crate) signatures: bool,
}

impl Grammar {
    pub(crate) fn nonterminal(&self, id: NonterminalId) -> &Nonterminal {
        &self.nonterminals[id.index()]
    }

    pub(super) fn name(&self, id: NonterminalId) -> &str {
        &self.nonterminal(id).name
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.nonterminals.iter().map(|it| it.name.as_str())
    }

    pub(crate) fn terminal(&self, id: TerminalId) -> &str {
        &self.terminals[id.index()]
    }
}

/// What the weights of a canonical grammar mean. Counts have become probabilities by then.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum WeightKind {
    /// The Viterbi semiring: weights in (0, 1], multiplied; greater is better.
    Probability,
    /// The tropical semiring: weights of at least 0, added; less is better.
    Cost,
    /// Every rule weighs 1, and derivations are ranked by size (article, observation 5.13).
    None,
}

impl WeightKind {
    pub(crate) fn cost(self, weight: Weight) -> Cost {
        match self {
            Self::Probability => Cost::of_probability(weight.0),
            Self::Cost | Self::None => Cost(weight.0),
        }
    }
}

/// A rule's weight, to be read according to the grammar's [`WeightKind`]. Finite.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
#[serde(transparent)]
pub(crate) struct Weight(pub(crate) f64);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Nonterminal {
    /// Unique within the grammar.
    pub(crate) name: String,
    /// At least 1.
    pub(crate) fan_out: usize,
    /// The user's name for it, which differs from `name` where normalisation made variants.
    pub(crate) original: String,
    /// Its label in a tree: `original` without fan-out marks and refinements. `None` for a
    /// binarisation node, whose children take its place.
    pub(crate) label: Option<String>,
}

/// `lhs → [components](rhs)`. Each component of each child occurs exactly once.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule {
    pub(crate) lhs: NonterminalId,
    pub(crate) rhs: Vec<NonterminalId>,
    pub(crate) components: Vec<Vec<Symbol>>,
    pub(crate) weight: Weight,
    pub(crate) origin: Origin,
}

impl Rule {
    /// The terminal of a rule that derives one terminal and nothing else.
    pub(crate) fn word(&self) -> Option<TerminalId> {
        match self.components.first()?[..] {
            [Symbol::Terminal(word)] if self.components.len() == 1 => Some(word),
            _ => None,
        }
    }
}

/// One symbol of a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Symbol {
    Terminal(TerminalId),
    Variable(Variable),
}

impl Symbol {
    #[inline]
    pub(crate) fn variable(child: usize, component: usize) -> Self {
        let (child, component) = (child as u16, component as u16);
        Self::Variable(Variable { child, component })
    }
}

/// A component of a child, both counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Variable {
    pub(crate) child: u16,
    pub(crate) component: u16,
}

/// The user's rule that a canonical rule stands for. The two have the same children in the same
/// order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Origin {
    /// Its place among the user's rules, counted from 1.
    pub(crate) number: u32,
    /// The user's rule as a clause, if normalisation changed it.
    pub(crate) clause: Option<String>,
}
