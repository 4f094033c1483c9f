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

/// A test of a line, and the notation that it points to.
type Pattern = (fn(Scanner) -> bool, Notation);

const DECLARATIONS: [Pattern; 4] = [
    (rustomata::recognises_declaration, Notation::Rustomata),
    (nltk::recognises_header, Notation::Nltk),
    (prolog::recognises, Notation::Minimalist),
    (pmcfg::recognises_rule, Notation::Pmcfg),
];

/// The stricter patterns come first.
const RULES: [Pattern; 9] = [
    (rcg::recognises, Notation::Rcg),
    (guillaumin::recognises, Notation::Guillaumin),
    (rustomata::recognises_rule, Notation::Rustomata),
    (discodop::recognises, Notation::DiscoDop),
    (minimalist::recognises, Notation::Minimalist),
    (nltk::recognises_features, Notation::Nltk),
    (clauses::recognises, Notation::Clauses),
    (nltk::recognises, Notation::Nltk),
    (bitpar::recognises, Notation::Bitpar),
];

fn first_match(patterns: &[Pattern], line: Scanner) -> Option<Notation> {
    Some(patterns.iter().find(|(fits, _)| fits(line))?.1)
}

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
        if let Some(notation) = statements().find_map(|line| first_match(&DECLARATIONS, line)) {
            return Ok(notation);
        }
        let voters = statements().take(VOTERS);
        let votes = Vec::from_iter(voters.filter_map(|line| first_match(&RULES, line)));
        let support = |&notation: &Self| votes.iter().filter(|&&vote| vote == notation).count();
        let winner = votes.iter().copied().unique();
        let winner = winner.min_by_key(|notation| Reverse(support(notation)));
        match winner.ok_or_else(|| unknown(first))? {
            // `A --> "word"` and `S --> A B` fit both, and a single line may settle it.
            Self::Guillaumin | Self::Nltk if first.rest().contains("-->") || first.is_at("(*") => {
                match votes.contains(&Self::Nltk) && !statements().any(guillaumin::is_evident) {
                    true => Ok(Self::Nltk),
                    false => Ok(Self::Guillaumin),
                }
            }
            winner => Ok(winner),
        }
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
