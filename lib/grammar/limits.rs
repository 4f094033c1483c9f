//! The largest grammars that are taken.

/// The most components of a nonterminal.
pub(crate) const FAN_OUT: usize = 256;

/// The most children of a rule.
pub(crate) const RANK: usize = 1_000;

/// The most terminals, variables and children of a rule, together.
pub(super) const RULE_SIZE: usize = 10_000;

/// The most bytes in a nonterminal or a terminal.
pub(crate) const SYMBOL_BYTES: usize = 4_096;

/// The greatest cost of a rule. Sums of such costs stay finite.
pub(super) const COST: f64 = 1e15;

/// The most features of a Minimalist item.
pub(super) const FEATURES: usize = 100;

/// The most movers of a Minimalist expression.
pub(super) const MOVERS: usize = 32;

/// The most rules that the operations on a Minimalist lexicon may give, used or not.
pub(super) const COMPILED_RULES: usize = 500_000;

/// The most pairs of Minimalist categories that are tried as operands.
pub(super) const ATTEMPTS: usize = 20_000_000;

/// The most bytes that the rules which normalisation rewrites may take as clauses, in a grammar
/// that was read from `input_bytes`.
pub(super) fn growth(input_bytes: usize) -> usize {
    (32 << 20) + 10 * input_bytes
}

/// The most symbols that rules which share their sequences may have once those are spelled out,
/// in a grammar that was read from `input_bytes`.
pub(super) fn expansion(input_bytes: usize) -> usize {
    5_000_000 + input_bytes
}
