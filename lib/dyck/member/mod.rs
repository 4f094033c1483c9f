//! Membership in a multiple Dyck language (thesis, definition 29), by each test of the papers.

mod is_member;
#[cfg(test)]
mod tests;
mod tree_stack;
mod verdict;

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use self::is_member::Test;
pub(crate) use self::verdict::Verdict;
use self::verdict::partners;
use super::alphabet::Alphabet;
use super::cow::CowDerivation;
use crate::repr::{Bracket, Representation};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Membership {
    /// Read a component-wise derivation off the word and check it, in linear time
    #[default]
    ComponentWise,
    /// Run the nondeterministic tree-stack automaton
    TreeStack,
    /// Run the deterministic one, for the sorted language
    Sorted,
    /// Try every way to cancel cells: isMember
    IsMember,
    /// The same for words that have each cell at most once in a layer: isMember'
    IsMemberSimple,
}

/// A membership test, with what it needs to know.
#[derive(Clone, Copy)]
pub(crate) struct Tester<'t> {
    pub(crate) test: Membership,
    pub(crate) alphabet: &'t Alphabet,
    /// Without one, the tree-stack automaton stands in for the component-wise test.
    pub(crate) representation: Option<&'t Representation>,
}

impl Tester<'_> {
    pub(crate) fn judge(self, word: &[Bracket]) -> Verdict {
        let alphabet = self.alphabet;
        let partners = match partners(word, alphabet) {
            Ok(partners) => partners,
            Err(mismatch) => return Verdict::Rejected(format!("not a Dyck word: {mismatch}")),
        };
        match (self.test, self.representation) {
            (Membership::ComponentWise, Some(representation)) => {
                component_wise(word, representation)
            }
            (Membership::ComponentWise | Membership::TreeStack, _) => {
                tree_stack::run(word, &partners, alphabet)
            }
            (Membership::Sorted, _) => tree_stack::run_sorted(word, alphabet),
            (Membership::IsMember, _) => Test::new(word, partners, alphabet, false).verdict(),
            (Membership::IsMemberSimple, _) => Test::new(word, partners, alphabet, true).verdict(),
        }
    }
}

/// The 2019 paper's algorithms 1 and 4.
fn component_wise(word: &[Bracket], representation: &Representation) -> Verdict {
    let cow = match CowDerivation::of_sentence(word, representation) {
        Ok(cow) => cow,
        Err(place) => {
            let reason = format!("not a word of the generator, from bracket {} on", place + 1);
            return Verdict::Rejected(reason);
        }
    };
    let Some((rule, rival)) = cow.clashes().next() else {
        return Verdict::Member;
    };
    let rules = &representation.rules;
    let name = rules.name(rules.get(rule).lhs());
    let [rule, rival] = [rule.0 + 1, rival.0 + 1];
    Verdict::Rejected(format!(
        "the components of one {name} come from rules {rule} and {rival}"
    ))
}
