//! Works down from the start categories to bound which movers can still land.
//!
//! A mover must be checked by a licensor above it. Without this bound, a lexicon with n licensees
//! could make the closure build 2ⁿ categories of which no sentence holds any.

use super::lexicon::{FeatureName, Lexicon, ListId, Role};
use super::operations::Category;
use crate::grammar::limits;

/// An upper bound on the licensors between an expression and the root of a sentence.
#[derive(Clone, Copy, Default, PartialEq)]
struct Outlook {
    /// Their names, as a set in which several names may share a bit.
    names: u128,
    /// How many there are. Counting stops just past the limit on movers.
    count: usize,
}

fn bit(name: FeatureName) -> u128 {
    1 << (name.0 % u128::BITS)
}

impl Outlook {
    fn below(self, licensor: FeatureName) -> Self {
        Self {
            names: self.names | bit(licensor),
            count: (self.count + 1).min(limits::MOVERS + 1),
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            names: self.names | other.names,
            count: self.count.max(other.count),
        }
    }
}

/// For each list of features, the outlook of a head that has it. `None` if no sentence has one.
pub(super) struct Outlooks(Vec<Option<Outlook>>);

impl Outlooks {
    pub(super) fn of(lexicon: &Lexicon, starts: &[FeatureName]) -> Self {
        let of_categories = of_categories(lexicon, starts);
        let mut outlooks: Vec<Option<Outlook>> = Vec::new();
        for list in lexicon.lists() {
            let first = lexicon.first(list);
            let of_rest = lexicon.rest(list).and_then(|rest| outlooks[rest.index()]);
            outlooks.push(match first.role {
                Role::Category => of_categories[first.name.index()],
                Role::Licensor => of_rest.map(|outlook| outlook.below(first.name)),
                Role::Selector(_) | Role::Licensee => of_rest,
            });
        }
        Self(outlooks)
    }

    /// `false` only for a category that is in no sentence.
    pub(super) fn admit(&self, category: &Category, lexicon: &Lexicon) -> bool {
        let Some(outlook) = self.0[category.features.index()] else {
            return false;
        };
        let mut licensees = category.movers.iter().flat_map(|&it| lexicon.features(it));
        category.movers.len() <= outlook.count
            && licensees.all(|licensee| outlook.names & bit(licensee.name) != 0)
    }
}

/// The outlook of a whole phrase, by the name of its category.
fn of_categories(lexicon: &Lexicon, starts: &[FeatureName]) -> Vec<Option<Outlook>> {
    // For each category, those of its complements, specifiers and modifiers, each with the list
    // of features that the head has left once it has taken one.
    let mut dependents: Vec<Vec<(FeatureName, ListId)>> = vec![Vec::new(); lexicon.name_count()];
    for list in lexicon.lists() {
        let first = lexicon.first(list);
        if let (Role::Selector(_), Some(rest)) = (first.role, lexicon.rest(list)) {
            dependents[lexicon.category(rest).index()].push((first.name, rest));
        }
    }
    for adjunction in lexicon.adjunctions.keys() {
        let modifier = lexicon.category(adjunction.modifier);
        dependents[lexicon.category(adjunction.host).index()].push((modifier, adjunction.host));
    }

    let mut outlooks: Vec<Option<Outlook>> = vec![None; lexicon.name_count()];
    let mut agenda = Vec::from_iter(starts.iter().map(|&start| (start, Outlook::default())));
    while let Some((category, found)) = agenda.pop() {
        let known = &mut outlooks[category.index()];
        let outlook = known.unwrap_or_default().or(found);
        if known.replace(outlook) == Some(outlook) {
            continue;
        }
        for &(dependent, left) in &dependents[category.index()] {
            let licensors = lexicon
                .features(left)
                .filter(|it| it.role == Role::Licensor);
            let below = licensors.fold(outlook, |outlook, it| outlook.below(it.name));
            agenda.push((dependent, below));
        }
    }
    outlooks
}
