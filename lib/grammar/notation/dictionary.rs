//! The `.dict` file that Guillaumin's compiler writes beside an MCFG. It says which Minimalist
//! category each nonterminal stands for.
//!
//! ```text
//! t9 : (:: =N D -case)
//! t136 : (: +case T;: -case)
//! ```

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::scanner::{Scanner, lines};
use crate::grammar::draft::{Draft, DraftRule, NameId, Naming, counted};
use crate::grammar::minimalist::label;
use crate::io::{Document, Fault};

pub(super) fn recognises(line: Scanner) -> bool {
    entry(line).is_ok()
}

/// A nonterminal and its label.
fn entry<'a>(mut line: Scanner<'a>) -> Result<(&'a str, String), Fault> {
    let start = line;
    let name = line.take_until(|next| next == ':');
    let is_entry = line.eat(":") && line.eat("(") && line.eat(":");
    let is_lexical = line.eat(":");
    match line.rest().strip_suffix(')') {
        Some(chains) if is_entry && !chains.trim().is_empty() => {
            let mut chains = chains
                .split(';')
                .map(|it| it.trim().trim_start_matches([':', ' ']));
            let head = chains.next().unwrap_or_default();
            Ok((name, label(is_lexical, head, chains)))
        }
        _ => Err(start.expected("an entry such as `t9 : (:: =N D -case)`")),
    }
}

/// `name` without what CCPC's intersection appends for each component: `_0-2` or `_eps`.
fn without_spans(mut name: &str) -> &str {
    let is_number = |text: &str| text.parse::<usize>().is_ok();
    while let Some((stem, span)) = name.rsplit_once('_')
        && (span == "eps"
            || span
                .split_once('-')
                .is_some_and(|it| is_number(it.0) && is_number(it.1)))
    {
        name = stem;
    }
    name
}

/// Labels the nonterminals of `draft`, and hides those that the compiler added.
pub(super) fn read(dictionary: &Document, draft: &mut Draft) -> Result<(), Fault> {
    let mut labels = FxHashMap::default();
    for line in lines(dictionary) {
        let (name, label) = entry(line)?;
        if labels.insert(name, label).is_some() {
            let cause = format!("{name} has an entry already; keep one of the two");
            return Err(line.place().fault(cause));
        }
    }
    let mut roots = Vec::new();
    let mut unlisted = Vec::new();
    for id in NameId::all(draft.names.len()) {
        let name = without_spans(draft.name(id));
        let served = name.split_once("_tmp").map(|it| it.0);
        let served = served.or(name.strip_suffix('r'));
        let label = labels.get(name).cloned();
        if label.is_some() || name == "E" || served.is_some_and(|it| labels.contains_key(it)) {
            draft.relabel(id, label);
        } else if name == "S" {
            roots.push(id);
        } else {
            unlisted.push(id);
        }
    }
    if !draft.namings.values().any(|naming| naming.label.is_some()) {
        let cause = "this names no nonterminal of the grammar; give the .dict file made with it";
        return Err(Fault::new(&dictionary.file, cause));
    }
    if let Some(&first) = unlisted.first() {
        draft.warnings.push(format!(
            "{} has no entry for {}, such as {}; was it made with this grammar?",
            dictionary.file,
            counted(unlisted.len(), "nonterminal"),
            draft.name(first)
        ));
    }
    roots
        .into_iter()
        .try_for_each(|root| merge_root(root, draft))
}

/// The compiler's `S` only joins the strings of a sentence's top node. A root cannot be hidden, so
/// it takes that node's label, and the node is hidden instead.
fn merge_root(root: NameId, draft: &mut Draft) -> Result<(), Fault> {
    let label_of = |rule: &DraftRule| match rule.rhs[..] {
        [child] if rule.lhs.name == root => draft.namings.get(&child.name)?.label.clone(),
        _ => None,
    };
    let tops = draft.rules.iter().enumerate();
    let tops = tops.filter_map(|(index, rule)| Some((index, label_of(rule)?)));
    let derived = tops.filter(|(_, label)| !label.starts_with("::"));
    let Ok((index, label)) = derived.exactly_one() else {
        return Ok(());
    };
    let mut top = draft.rules[index].rhs[0];
    let original = draft.name(top.name).to_owned();
    let children = draft.rules.iter().flat_map(|rule| &rule.rhs);
    if children.filter(|child| child.name == top.name).count() > 1 {
        // It also stands further down, where it must show. A twin takes its place at the top.
        let twin = draft.coin(original.clone(), top.place)?;
        let rules = draft.rules.iter().filter(|rule| rule.lhs.name == top.name);
        let mut copies = rules.cloned().collect_vec();
        copies.iter_mut().for_each(|copy| copy.lhs = twin);
        draft.rules.extend(copies);
        top.name = twin.name;
        draft.rules[index].rhs[0] = top;
    }
    let hidden = Naming {
        original,
        label: None,
    };
    draft.namings.insert(top.name, hidden);
    draft.relabel(root, Some(label));
    Ok(())
}
