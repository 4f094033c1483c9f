//! Candidates: the bracket words that may be derivations.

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

/// The bracket word of a derivation: `tobrackets` (thesis, section 3.6).
pub(crate) fn to_brackets(tree: &RuleTree, representation: &Representation) -> Vec<Bracket> {
    let pair = |meaning| representation.generator.brackets(meaning);
    let (mut word, mut open) = (Vec::new(), Vec::new());
    tree.walk(&representation.rules, |visit| match visit {
        Visit::Enter {
            node,
            component,
            from,
        } => {
            if let Some((parent, variable)) = from {
                open.push(pair(Meaning::Variable(tree.0[parent], variable)));
                word.extend(open.last().copied().map(Bracket::opening));
            }
            open.push(pair(Meaning::Component(tree.0[node], component)));
            word.extend(open.last().copied().map(Bracket::opening));
        }
        Visit::Terminal { terminal, .. } => {
            let pair = pair(Meaning::Terminal(terminal));
            word.extend([Bracket::opening(pair), Bracket::closing(pair)]);
        }
        // Every component but the root's closes its variable too.
        Visit::Leave => {
            let closed = open.drain(open.len().saturating_sub(2)..);
            word.extend(closed.rev().map(Bracket::closing));
        }
    });
    word
}
