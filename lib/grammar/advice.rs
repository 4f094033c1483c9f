//! Warnings where a grammar is read as documented, but hardly as its author expects.

use super::Weights;
use super::draft::{Draft, DraftRule, counted};

/// Warns of rules without a weight that compete with others, in a grammar that has weights. In a
/// grammar that `is_compiled`, only the rules without children are the author's.
pub(super) fn warn_of_missing_weights(draft: &mut Draft, meaning: Weights, is_compiled: bool) {
    // A probability of 0 only switches a rule off.
    let mut weights = draft.rules.iter().filter_map(|rule| rule.weight);
    if weights.all(|weight| weight.value == 0.0) {
        return;
    }
    let default = match meaning {
        Weights::None => return,
        Weights::Probability => "probability 1, the best there is",
        Weights::Count => "the count 1",
        Weights::Cost => "cost 0, the best there is",
    };
    let mut rule_counts = vec![0; draft.names.len()];
    for rule in &draft.rules {
        rule_counts[rule.lhs.name.index()] += 1;
    }
    let is_missing = |rule: &&DraftRule| {
        rule.weight.is_none()
            && rule_counts[rule.lhs.name.index()] > 1
            && (rule.rhs.is_empty() || !is_compiled)
    };
    let mut missing = draft.rules.iter().filter(is_missing);
    if let Some(first) = missing.next() {
        let cause = format!(
            "a rule of {} has no weight, though others have, so it gets {default}; \
             give it one",
            draft.name(first.lhs.name),
        );
        let count = 1 + missing.count();
        let warning = first.lhs.place.first_of(count, "such rule", cause);
        draft.warnings.push(warning);
    }
}

/// Warns of the terminals under which other parsers look up a word that they do not know.
pub(super) fn warn_of_unknown_word_classes(draft: &mut Draft) {
    let is_class = |word: &&String| {
        let stem = word.split('-').next().unwrap_or_default();
        ["_UNK", "UNK", "_UNK_", "_RARE_", "<UNK>", "<unk>"].contains(&stem)
    };
    let classes = || draft.terminals.iter().filter(is_class);
    if let Some(shortest) = classes().min_by_key(|word| word.len())
        && !draft.signatures
    {
        draft.warnings.push(format!(
            "{} for unknown words, such as {shortest}, will not be used for them; \
             put {shortest} in their place in the sentences, or give cs-parse --tags",
            counted(classes().count(), "entry")
        ));
    }
}
