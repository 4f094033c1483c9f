//! Candidates, and what is known when there are no more.

use crate::cost::Cost;
use crate::derivation::{RuleTree, Visit};
use crate::repr::{Bracket, Meaning, Representation};

/// A word of a product.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Candidate {
    pub(crate) brackets: Vec<Bracket>,
    /// What its terminals read, as the user spelled it.
    pub(crate) tokens: Vec<String>,
    pub(crate) cost: Cost,
    /// `None` if no better word was passed over. Otherwise a lower bound on the best word's cost.
    pub(crate) lower_bound: Option<Cost>,
}

/// Why a sentence has no more candidates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ending {
    /// Every word has been listed. If unknown tokens left none, they are named.
    Exhausted(Option<String>),
    /// There may be more, for the given reason.
    Stopped(String),
}

/// The bracket word of a derivation: `tobrackets` (thesis, section 3.6).
pub(crate) fn to_brackets(tree: &RuleTree, representation: &Representation) -> Vec<Bracket> {
    let pair = |meaning| representation.generator.pair(meaning);
    let (mut word, mut open) = (Vec::new(), Vec::new());
    tree.walk(&representation.rules, |visit| match visit {
        Visit::Enter {
            node,
            component,
            from,
        } => {
            let variable =
                from.map(|(parent, variable)| pair(Meaning::Variable(tree.0[parent], variable)));
            let pairs = [
                variable,
                Some(pair(Meaning::Component(tree.0[node], component))),
            ];
            word.extend(pairs.into_iter().flatten().map(Bracket::opening));
            open.push(pairs);
        }
        Visit::Terminal { terminal, .. } => {
            word.extend(
                [Bracket::opening, Bracket::closing]
                    .map(|side| side(pair(Meaning::Terminal(terminal)))),
            );
        }
        Visit::Leave => word.extend(
            open.pop()
                .into_iter()
                .flatten()
                .flatten()
                .rev()
                .map(Bracket::closing),
        ),
    });
    word
}
