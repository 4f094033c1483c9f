//! Looks tokens up among a grammar's terminals.

use std::cell::OnceCell;
use std::iter::once;

use itertools::Either;

use super::acceptor::{Acceptor, Token, TokenArc};
use super::unspaced::characters;
use crate::grammar::TerminalId;
use crate::repr::Rules;
use crate::treebank::{bracket_spellings, signatures};

/// What an arc of a lattice reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    Empty,
    Terminal(TerminalId),
    /// A token that the grammar lacks. No derivation crosses it.
    Unknown,
}

pub(super) struct Lexicon<'r> {
    rules: &'r Rules,
    /// Whether the wildcard stands for the signatures of unknown words too.
    includes_signatures: bool,
    /// The terminals that the wildcard stands for.
    any: OnceCell<Vec<TerminalId>>,
}

impl<'r> Lexicon<'r> {
    pub(super) fn new(rules: &'r Rules, includes_signatures: bool) -> Self {
        Self {
            rules,
            includes_signatures,
            any: OnceCell::new(),
        }
    }

    /// What a token reads: one label, or all words for the wildcard, unless that is a word itself.
    pub(super) fn labels(
        &self,
        token: Option<&Token>,
        is_first: bool,
    ) -> impl Iterator<Item = Label> + use<'_> {
        let rules = self.rules;
        let terminal = match token {
            None => return Either::Left(once(Label::Empty)),
            Some(Token::Word(word)) => self.word(word, is_first),
            Some(Token::Residue(letter)) => self
                .in_either_case(letter)
                .or_else(|| self.word(letter, is_first)),
            // A grammar over tags may have them as plain terminals.
            Some(Token::Tagged { tag, .. }) => {
                let find = |tag: &str| rules.find_tag(tag).or_else(|| rules.find_word(tag));
                find(tag).or_else(|| bracket_spellings(tag).iter().find_map(|tag| find(tag)))
            }
            Some(Token::Any) => match rules.find_word(Token::WILDCARD) {
                None => return Either::Right(self.any().iter().copied().map(Label::Terminal)),
                word => word,
            },
        };
        Either::Left(once(terminal.map_or(Label::Unknown, Label::Terminal)))
    }

    fn word(&self, word: &str, is_first: bool) -> Option<TerminalId> {
        let rules = self.rules;
        if let Some(known) = rules.find_word(word) {
            return Some(known);
        }
        let spellings = bracket_spellings(word);
        let respelled = spellings.iter().find_map(|word| rules.find_word(word));
        if respelled.is_some() || !rules.has_signatures() {
            return respelled;
        }
        let plain = spellings.first().map_or(word, String::as_str);
        signatures(plain, usize::from(!is_first)).find_map(|class| rules.find_word(&class))
    }

    fn in_either_case(&self, letter: &str) -> Option<TerminalId> {
        let find = |spelling: &str| self.rules.find_word(spelling);
        find(letter)
            .or_else(|| find(&letter.to_lowercase()))
            .or_else(|| find(&letter.to_uppercase()))
    }

    fn any(&self) -> &[TerminalId] {
        let takes_all = self.includes_signatures || !self.rules.has_signatures();
        // A signature holds a space, which no word does.
        let is_word =
            |&terminal: &TerminalId| takes_all || !self.rules.spelling(terminal).contains(' ');
        self.any.get_or_init(|| {
            TerminalId::all(self.rules.word_count())
                .filter(is_word)
                .collect()
        })
    }

    /// Whether some word is the first on one path and not on another, and it matters which.
    pub(super) fn needs_early_states_apart(&self, acceptor: &Acceptor) -> bool {
        let is_plain = |arc: &TokenArc| arc.token.is_some() && arc.target.0 > 0;
        if !self.rules.has_signatures() || acceptor.arcs.iter().all(is_plain) {
            return false;
        }
        let (early, late) = (acceptor.early_states(), acceptor.late_states());
        acceptor.arcs.iter().any(|arc| {
            early[arc.source.index()] && late[arc.source.index()]
                && matches!(&arc.token, Some(Token::Word(word)) if self.word(word, true) != self.word(word, false))
        })
    }

    /// Whether an arc's token looks like a whole sentence that was written without spaces.
    pub(super) fn is_unspaced(&self, arc: &TokenArc) -> bool {
        matches!(&arc.token, Some(Token::Word(word)) if characters(word).count() > 1
            && characters(word).all(|character| self.in_either_case(character).is_some()))
    }
}

/// Tokens that together stand for all words. The wildcard does, unless it is a word itself.
pub(crate) fn any_word(rules: &Rules) -> Vec<Token> {
    let word = |terminal| Token::Word(rules.spelling(terminal).to_owned());
    match rules.find_word(Token::WILDCARD) {
        Some(_) => TerminalId::all(rules.word_count()).map(word).collect(),
        None => vec![Token::Any],
    }
}
