//! Tells a notation from the content of a file.
//!
//! Some declarations belong to one notation alone. Failing those, the first lines vote, so that
//! a syntax error among them is reported by the right reader.

use std::cmp::Reverse;

use itertools::Itertools;

use super::scanner::{COMMENTS, Scanner, lines};
use super::{
    Notation, bitpar, clauses, dictionary, discodop, guillaumin, lexicon, minimalist, nltk, pmcfg,
    prolog, rcg, rustomata,
};
use crate::io::{Document, Fault};

/// How many lines vote.
const VOTERS: usize = 200;

/// Whether a line looks like one of some notation.
type Pattern = fn(Scanner) -> bool;

impl Notation {
    pub(in crate::grammar) fn of(document: &Document) -> Result<Self, Fault> {
        let statements = || lines(document).filter(|line| !line.is_over(&COMMENTS));
        let Some(first) = statements().next() else {
            // Any reader finds that there is no rule.
            return Ok(Self::Clauses);
        };
        if first.rest() == "{" || first.is_at("{") && first.rest().contains("\":") {
            return Ok(Self::Canonical);
        }
        if let Some(notation) = statements().find_map(Self::declared_by) {
            return Ok(notation);
        }
        let votes = statements().take(VOTERS).filter_map(Self::suggested_by);
        let votes = votes.collect_vec();
        let support = |&notation: &Self| votes.iter().filter(|&&vote| vote == notation).count();
        let winner = votes.iter().copied().unique();
        let winner = winner.min_by_key(|notation| Reverse(support(notation)));
        match winner.ok_or_else(|| unknown(first))? {
            // `A --> "word"` and `S --> A B` fit both, and a single line may settle it.
            Self::Guillaumin | Self::Nltk if first.rest().contains("-->") || first.is_at("(*") => {
                let is_plain =
                    votes.contains(&Self::Nltk) && !statements().any(guillaumin::is_evident);
                Ok(if is_plain {
                    Self::Nltk
                } else {
                    Self::Guillaumin
                })
            }
            winner => Ok(winner),
        }
    }

    fn declared_by(line: Scanner) -> Option<Self> {
        if rustomata::recognises_declaration(line) {
            Some(Self::Rustomata)
        } else if nltk::recognises_header(line) {
            Some(Self::Nltk)
        } else if prolog::recognises(line) {
            Some(Self::Minimalist)
        } else {
            pmcfg::recognises_rule(line).then_some(Self::Pmcfg)
        }
    }

    /// The stricter patterns come first.
    fn suggested_by(line: Scanner) -> Option<Self> {
        let patterns: [(Pattern, Self); 9] = [
            (rcg::recognises, Self::Rcg),
            (guillaumin::recognises, Self::Guillaumin),
            (rustomata::recognises_rule, Self::Rustomata),
            (discodop::recognises, Self::DiscoDop),
            (minimalist::recognises, Self::Minimalist),
            (nltk::recognises_features, Self::Nltk),
            (clauses::recognises, Self::Clauses),
            (nltk::recognises, Self::Nltk),
            (bitpar::recognises, Self::Bitpar),
        ];
        let mut matches = patterns.into_iter().filter(|(fits, _)| fits(line));
        matches.next().map(|(_, notation)| notation)
    }
}

fn unknown(first: Scanner) -> Fault {
    first.place().fault(if lexicon::recognises(first) {
        "this looks like a lexicon; name the file of rules, and this one with --lexicon"
    } else if dictionary::recognises(first) {
        "this looks like a .dict file; name the file of rules, and this one with --dict"
    } else {
        "this is no grammar in any notation that is known here; \
         a rule looks like S(x y) -> A(x) B(y), and --from names a notation"
    })
}
