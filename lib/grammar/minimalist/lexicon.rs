//! A Minimalist lexicon: its items, their features, and what may adjoin to what.

use std::iter;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::grammar::draft::{Place, WrittenWeight};
use crate::grammar::limits;
use crate::id::id;
use crate::io::Fault;

id!(
    /// The name of a feature: the `wh` of `+wh`.
    FeatureName
);
id!(
    /// A list of at least one feature. Equal lists have the same id, which is greater than that
    /// of the list without its first feature.
    ListId
);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::grammar) enum Side {
    Left,
    Right,
}

/// What a selector does with the head of the phrase that it selects.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Selection {
    /// `=x` leaves it in place.
    Plain,
    /// `=>x` and `x<=` move it to this side of their own head.
    HeadMovement(Side),
    /// `<==x` and `x==>` send their own head to this side of it.
    AffixHopping(Side),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// `x`
    Category,
    Selector(Selection),
    /// `+x`
    Licensor,
    /// `-x`
    Licensee,
}

/// What stands before and after the name of a feature. A role's first spelling is the one shown.
const SPELLINGS: [(&str, &str, Role); 13] = {
    use {Role::*, Selection::*, Side::*};
    [
        ("", "", Category),
        ("=", "", Selector(Plain)),
        ("=>", "", Selector(HeadMovement(Left))),
        ("", "<=", Selector(HeadMovement(Right))),
        ("<=", "", Selector(HeadMovement(Right))),
        ("<==", "", Selector(AffixHopping(Left))),
        ("", "<==", Selector(AffixHopping(Left))),
        ("", "==>", Selector(AffixHopping(Right))),
        ("==>", "", Selector(AffixHopping(Right))),
        ("+", "", Licensor),
        ("-", "", Licensee),
        ("−", "", Licensee),
        ("–", "", Licensee),
    ]
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::grammar) struct Feature {
    pub(super) role: Role,
    pub(super) name: FeatureName,
}

impl Feature {
    /// Whether `character` can be part of what stands around a name.
    pub(in crate::grammar) fn is_sign(character: char) -> bool {
        "=<>+-−–".contains(character)
    }

    pub(in crate::grammar) fn is_category(self) -> bool {
        self.role == Role::Category
    }
}

pub(super) struct LexicalItem<'a> {
    /// Its words, with one space between them.
    pub(super) words: String,
    /// Selectors and licensors, then a category, then licensees.
    pub(super) features: ListId,
    pub(super) weight: Option<WrittenWeight<'a>>,
    pub(super) place: Place<'a>,
}

/// A phrase with just the features `modifier` may adjoin to one whose features begin with `host`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Adjunction {
    pub(super) modifier: ListId,
    pub(super) host: ListId,
    /// Where the modifier goes.
    pub(super) side: Side,
}

#[derive(Default)]
pub(in crate::grammar) struct Lexicon<'a> {
    names: IndexSet<String, FxBuildHasher>,
    /// The first feature of each list, and the rest.
    lists: IndexSet<(Feature, Option<ListId>), FxBuildHasher>,
    /// All distinct.
    pub(super) items: Vec<LexicalItem<'a>>,
    item_indices: FxHashMap<(String, ListId), usize>,
    /// Where an item was given again.
    repetitions: Vec<Place<'a>>,
    pub(super) adjunctions: IndexMap<Adjunction, Place<'a>, FxBuildHasher>,
    /// The start categories that the file declares.
    pub(in crate::grammar) starts: IndexMap<String, Place<'a>>,
}

impl<'a> Lexicon<'a> {
    /// The feature that is spelled as `name` with signs `before` and `after` it.
    pub(in crate::grammar) fn feature(
        &mut self,
        [before, name, after]: [&str; 3],
        place: Place,
    ) -> Result<Feature, Fault> {
        let mut spellings = SPELLINGS.iter();
        match spellings.find(|spelling| (spelling.0, spelling.1) == (before, after)) {
            Some(&(_, _, role)) if !name.is_empty() => {
                let name = FeatureName::new(self.names.insert_full(name.to_owned()).0);
                Ok(Feature { role, name })
            }
            _ => Err(place.fault(
                "expected a feature: x, =x, +x or -x; =>x or x<= for head movement; \
                 <==x or x==> for affix hopping",
            )),
        }
    }

    /// A lexicon is a set, so an item that it has already is only noted.
    pub(in crate::grammar) fn add_item(
        &mut self,
        words: &str,
        features: &[Feature],
        weight: Option<WrittenWeight<'a>>,
        place: Place<'a>,
    ) -> Result<(), Fault> {
        let features = self.list(features, place)?;
        let words = words.split_whitespace().join(" ");
        let known = self.item_indices.entry((words.clone(), features));
        let Some(earlier) = self.items.get(*known.or_insert(self.items.len())) else {
            self.items.push(LexicalItem {
                words,
                features,
                weight,
                place,
            });
            return Ok(());
        };
        if earlier.weight.map(|it| it.value) != weight.map(|it| it.value) {
            return Err(place.fault(format_args!(
                "this item has another weight already ({}); keep one of the two",
                earlier.place.seen_from(place)
            )));
        }
        self.repetitions.push(place);
        Ok(())
    }

    /// Adds `left >> right` if the modifier's `side` is the left, and else `left << right`.
    pub(in crate::grammar) fn add_adjunction(
        &mut self,
        left: &[Feature],
        side: Side,
        right: &[Feature],
        place: Place<'a>,
    ) -> Result<(), Fault> {
        let (modifier, host) = match side {
            Side::Left => (left, right),
            Side::Right => (right, left),
        };
        let adjunction = Adjunction {
            modifier: self.list(modifier, place)?,
            host: self.list(host, place)?,
            side,
        };
        if !(modifier[0].is_category() && host[0].is_category()) {
            let cause = "only whole phrases adjoin, so each side begins with a category";
            return Err(place.fault(cause));
        }
        self.adjunctions.entry(adjunction).or_insert(place);
        Ok(())
    }

    fn list(&mut self, features: &[Feature], place: Place) -> Result<ListId, Fault> {
        if features.len() > limits::FEATURES {
            return Err(place.fault(format_args!(
                "these are more features than the limit of {}",
                limits::FEATURES
            )));
        }
        let roles = features.iter().map(|feature| feature.role);
        let mut rest = roles.skip_while(|role| matches!(role, Role::Selector(_) | Role::Licensor));
        if rest.next() != Some(Role::Category) || !rest.all(|role| role == Role::Licensee) {
            return Err(place.fault(
                "these features can never all be checked; write the selectors and licensors \
                 first, then exactly one category, then the licensees, as in =n +f d -case",
            ));
        }
        let prepend = |rest, &first| Some(ListId::new(self.lists.insert_full((first, rest)).0));
        let list = features.iter().rfold(None, prepend);
        Ok(list.expect("there is a category"))
    }

    pub(super) fn repetition_warning(&self) -> Option<String> {
        let first = self.repetitions.first()?;
        let cause = "a lexicon is a set, so this is skipped";
        Some(first.first_of(self.repetitions.len(), "repeated item", cause))
    }

    pub(super) fn name(&self, name: FeatureName) -> &str {
        &self.names[name.index()]
    }

    pub(super) fn name_count(&self) -> usize {
        self.names.len()
    }

    pub(super) fn lists(&self) -> impl Iterator<Item = ListId> {
        ListId::all(self.lists.len())
    }

    pub(super) fn first(&self, list: ListId) -> Feature {
        self.lists[list.index()].0
    }

    pub(super) fn rest(&self, list: ListId) -> Option<ListId> {
        self.lists[list.index()].1
    }

    pub(super) fn features(&self, list: ListId) -> impl Iterator<Item = Feature> {
        iter::successors(Some(list), |&list| self.rest(list)).map(|list| self.first(list))
    }

    /// The category in a list that is not just licensees.
    pub(super) fn category(&self, list: ListId) -> FeatureName {
        let category = self.features(list).find(|feature| feature.is_category());
        category.expect("the list has a category").name
    }

    pub(super) fn begins_with(&self, list: ListId, prefix: ListId) -> bool {
        let mut features = self.features(list);
        self.features(prefix).all(|it| features.next() == Some(it))
    }

    pub(super) fn spell(&self, feature: Feature) -> String {
        let spelling = SPELLINGS.iter().find(|it| it.2 == feature.role);
        let (before, after, _) = spelling.expect("each role has a spelling");
        format!("{before}{}{after}", self.name(feature.name))
    }

    /// The features with spaces between them.
    pub(super) fn spell_list(&self, list: ListId) -> String {
        self.features(list).map(|it| self.spell(it)).join(" ")
    }
}

/// What a tree shows for an expression: `::=n.d.-wh` for an item, and `+k.t,-k.-wh` for a phrase
/// with a mover. `head` and each of `movers` have spaces between their features.
pub(in crate::grammar) fn label<'m>(
    is_lexical: bool,
    head: &'m str,
    movers: impl Iterator<Item = &'m str>,
) -> String {
    let chains = iter::once(head).chain(movers.sorted());
    let chains = chains.map(|chain| chain.split_whitespace().format("."));
    let mark = if is_lexical { "::" } else { "" };
    format!("{mark}{}", chains.format(","))
}
