//! Compiles a Minimalist lexicon into an MCFG with the same derivation trees.
//!
//! The operations look only at the features of an expression, and the shortest move constraint
//! leaves finitely many combinations of those. Each combination is a *category*, and becomes a
//! nonterminal whose components are the expression's strings. Each item, and each way to apply an
//! operation to categories, becomes one rule.
//!
//! `operations` defines what can be done, `closure` does it until nothing is new, `outlook` keeps
//! that from building what no sentence holds, and `rules` writes the result into a draft.

mod closure;
mod lexicon;
mod operations;
mod outlook;
mod rules;
mod unused;

use itertools::Itertools;

use super::draft::Draft;
use crate::io::Fault;
use closure::Closure;
use lexicon::FeatureName;
pub(super) use lexicon::{Feature, Lexicon, Side, label};

/// Adds the rules and the start symbols of `lexicon` to an empty `draft`. Start categories that
/// the user has `named` go before those of the file.
pub(super) fn compile<'a>(
    lexicon: &Lexicon<'a>,
    named: &[String],
    draft: &mut Draft<'a>,
) -> Result<(), Fault> {
    if lexicon.items.is_empty() {
        return draft.require_rules();
    }
    draft.warnings.extend(lexicon.repetition_warning());
    let starts = start_categories(lexicon, named, draft)?;
    let closure = Closure::of(lexicon, &starts)?;
    if closure.sentences.is_empty() {
        return Err(unused::empty_language(lexicon, &starts));
    }
    let warnings = &mut draft.warnings;
    warnings.extend(unused::item_warning(lexicon, &starts, &closure));
    warnings.extend(unused::adjunction_warning(lexicon, &closure));
    rules::write(lexicon, &closure, draft)
}

fn start_categories(
    lexicon: &Lexicon,
    named: &[String],
    draft: &mut Draft,
) -> Result<Vec<FeatureName>, Fault> {
    let categories = lexicon.items.iter();
    let categories = categories.map(|item| lexicon.category(item.features));
    let categories = categories.unique().collect_vec();
    let find = |name: &str| {
        let mut categories = categories.iter().copied();
        categories.find(|&category| lexicon.name(category) == name)
    };
    let missing = |name: &str| format!("no item has the start category {name}");
    if !named.is_empty() {
        let start = |name: &String| find(name).ok_or_else(|| draft.fault(missing(name)));
        return named.iter().unique().map(start).collect();
    }
    if !lexicon.starts.is_empty() {
        let declared = lexicon.starts.iter();
        return declared
            .map(|(name, place)| find(name).ok_or_else(|| place.fault(missing(name))))
            .collect();
    }
    let remedy = "declare it with `%start c` or `startCategory(c).`, or name it with --start";
    let Some(guess) = find("c").or_else(|| find("C")) else {
        return Err(draft.fault(format_args!("the start category is missing; {remedy}")));
    };
    let name = lexicon.name(guess);
    let warning = format!("no start category is named, so {name} is taken; {remedy}");
    draft.warnings.push(warning);
    Ok(vec![guess])
}
