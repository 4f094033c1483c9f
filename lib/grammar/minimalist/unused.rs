//! Names the items and the rules of adjunction that no sentence can use. An item gets the reason,
//! where a single feature is to blame.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::Closure;
use super::lexicon::{Feature, FeatureName, LexicalItem, Lexicon, Role, Selection};
use super::operations::Operation;
use crate::grammar::draft::counted;
use crate::io::Fault;

/// How many items a message names.
const ITEMS_SHOWN: usize = 20;

/// The features that can be checked, with every selector as a plain one.
struct Partners(FxHashSet<Feature>);

fn plain(feature: Feature) -> Feature {
    match feature.role {
        Role::Selector(_) => selector(feature.name),
        _ => feature,
    }
}

fn selector(name: FeatureName) -> Feature {
    let role = Role::Selector(Selection::Plain);
    Feature { role, name }
}

impl Partners {
    fn of(lexicon: &Lexicon, starts: &[FeatureName]) -> Self {
        let items = lexicon.items.iter();
        let of_items = items.flat_map(|item| lexicon.features(item.features));
        let modifiers = lexicon.adjunctions.keys();
        let modifiers = modifiers.map(|it| lexicon.category(it.modifier));
        let wanted = modifiers.chain(starts.iter().copied()).map(selector);
        Self(of_items.map(plain).chain(wanted).collect())
    }

    /// What is wrong with the first feature of `item` that can never be checked.
    fn flaw(&self, item: &LexicalItem, lexicon: &Lexicon) -> Option<String> {
        let mut features = lexicon.features(item.features).enumerate();
        features.find_map(|(index, feature)| {
            let role = match feature.role {
                Role::Selector(selection) if selection != Selection::Plain && index > 0 => {
                    let selector = lexicon.spell(feature);
                    return Some(format!("{selector} works only as the first feature"));
                }
                Role::Selector(_) => Role::Category,
                Role::Category => Role::Selector(Selection::Plain),
                Role::Licensor => Role::Licensee,
                Role::Licensee => Role::Licensor,
            };
            let partner = Feature { role, ..feature };
            let is_missing = !self.0.contains(&partner);
            is_missing.then(|| format!("no item has {}", lexicon.spell(partner)))
        })
    }
}

/// Has a line for each of the first unused items, those with a flaw of their own first.
pub(super) fn item_warning(
    lexicon: &Lexicon,
    starts: &[FeatureName],
    closure: &Closure,
) -> Option<String> {
    let partners = Partners::of(lexicon, starts);
    let items = lexicon.items.iter().zip(&closure.of_items);
    let unused = items.filter(|(_, category)| !category.is_some_and(|it| closure.is_used(it)));
    let unused = unused.map(|(item, _)| (item, partners.flaw(item, lexicon)));
    let unused = unused.sorted_by_key(|(_, flaw)| flaw.is_none());
    let (count, total) = (unused.len(), lexicon.items.len());
    let lines = unused.take(ITEMS_SHOWN).map(|(item, flaw)| {
        let line = item.place.seen_from(item.place);
        let words = match item.words.as_str() {
            "" => "eps",
            words => words,
        };
        let features = lexicon.spell_list(item.features);
        let flaw = flaw.map(|flaw| format!(" ({flaw})")).unwrap_or_default();
        format!("{line}: {words} :: {features}{flaw}")
    });
    let more = (count > ITEMS_SHOWN).then(|| format!("and {} more", count - ITEMS_SHOWN));
    let (amount, lines) = (counted(count, "item"), lines.chain(more).join("\n  "));
    (count > 0).then(|| format!("no sentence can use {amount} of {total}:\n  {lines}"))
}

pub(super) fn adjunction_warning(lexicon: &Lexicon, closure: &Closure) -> Option<String> {
    // The features of the hosts, by the side and the features of the modifier.
    let mut hosts: FxHashMap<_, FxHashSet<_>> = FxHashMap::default();
    let used = closure.ids().filter(|&id| closure.is_used(id));
    for step in used.flat_map(|id| closure.steps(id)) {
        if let (Operation::Adjoin(side), [host, modifier]) =
            (step.operation, &closure.operands(step)[..])
        {
            let hosts = hosts.entry((side, modifier.features)).or_default();
            hosts.insert(host.features);
        }
    }
    let mut unused = lexicon.adjunctions.iter().filter(|(rule, _)| {
        let mut hosts = hosts.get(&(rule.side, rule.modifier)).into_iter().flatten();
        !hosts.any(|&host| lexicon.begins_with(host, rule.host))
    });
    let (_, place) = unused.next()?;
    let cause = "no sentence can use this adjunction";
    Some(place.first_of(1 + unused.count(), "such rule", cause))
}

/// The fault of a lexicon without a sentence, shown at the first item with a flaw.
pub(super) fn empty_language(lexicon: &Lexicon, starts: &[FeatureName]) -> Fault {
    let partners = Partners::of(lexicon, starts);
    let names = starts.iter().map(|&start| lexicon.name(start)).join(" or ");
    let cause = format!("the language is empty, since no derivation ends with just {names}");
    let mut items = lexicon.items.iter();
    match items.find_map(|item| Some((item.place, partners.flaw(item, lexicon)?))) {
        Some((place, flaw)) => place.fault(format_args!("{cause}; here, {flaw}")),
        None => Fault::new(
            &lexicon.items[0].place.document.file,
            format_args!(
                "{cause}; check that the selectors come to an end, that each licensor stands \
                 above its licensee, and that no two phrases wait for the same licensor"
            ),
        ),
    }
}
