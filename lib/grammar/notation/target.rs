//! Writes a canonical grammar in a notation that can hold it.

use std::io::{self, Write};

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::{canonical, clauses, discodop, pmcfg, rustomata};
use crate::grammar::Grammar;

/// A notation that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Target {
    /// JSON lines, for cs-extract
    #[strum(to_string = "canonical", serialize = "jsonl", serialize = "json")]
    Canonical,
    /// Clause notation
    #[strum(to_string = "clauses", serialize = "clause")]
    Clauses,
    /// The MCFG form of rustomata
    Rustomata,
    /// The rules of disco-dop, then an empty line and the lexicon
    #[strum(to_string = "disco-dop", serialize = "discodop")]
    DiscoDop,
    /// The PMCFG exchange format
    Pmcfg,
}

impl Target {
    /// Why this notation cannot hold `grammar`, with the remedy.
    pub(crate) fn objection(self, grammar: &Grammar) -> Option<String> {
        let (name, reason) = match self {
            Self::DiscoDop => {
                let reason = spaced_name(grammar).or_else(|| discodop::objection(grammar));
                ("disco-dop's notation", reason?)
            }
            Self::Pmcfg => ("the PMCFG format", spaced_name(grammar)?),
            Self::Canonical | Self::Clauses | Self::Rustomata => return None,
        };
        Some(format!(
            "{name} cannot hold this grammar: {reason}; --to clauses can hold every grammar"
        ))
    }

    /// What this notation, or its own reader, changes about `grammar`.
    pub(crate) fn warning(self, grammar: &Grammar) -> Option<String> {
        match self {
            Self::DiscoDop => discodop::warning(grammar),
            Self::Rustomata => rustomata::warning(grammar),
            Self::Canonical | Self::Clauses | Self::Pmcfg => None,
        }
    }

    /// Writes a grammar to which there is no [`Self::objection`].
    pub(crate) fn write(self, grammar: &Grammar, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Canonical => canonical::write(grammar, out),
            Self::Clauses => clauses::write(grammar, out),
            Self::Rustomata => rustomata::write(grammar, out),
            Self::Pmcfg => pmcfg::write(grammar, out),
            Self::DiscoDop => {
                discodop::write_rules(grammar, out)?;
                writeln!(out)?;
                discodop::write_lexicon(grammar, out)
            }
        }
    }

    /// Writes disco-dop's notation as disco-dop itself wants it, with the lexicon apart.
    pub(crate) fn write_apart(
        grammar: &Grammar,
        rules: &mut dyn Write,
        lexicon: &mut dyn Write,
    ) -> io::Result<()> {
        discodop::write_rules(grammar, rules)?;
        discodop::write_lexicon(grammar, lexicon)
    }
}

/// The objection of a notation that has no quotes for nonterminals.
fn spaced_name(grammar: &Grammar) -> Option<String> {
    let is_space = |any: char| any.is_whitespace() || any.is_control();
    let name = grammar.names().find(|name| name.contains(is_space))?;
    Some(format!(
        "the name {name:?} holds white space or a control character"
    ))
}
