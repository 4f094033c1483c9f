//! The tokens that stand for an input where no derivation chooses them.

use serde::{Deserialize, Serialize};

use super::acceptor::{Acceptor, Token};

/// The sentence that an automaton, a list of candidates or a record is about. For a lattice, its cheapest
/// path stands in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Subject {
    pub(crate) id: String,
    pub(crate) tokens: Vec<String>,
    /// Empty if no token has a tag. Otherwise, for each token its given tag or the empty string.
    pub(crate) tags: Vec<String>,
}

impl Subject {
    pub(crate) fn new(id: String, acceptor: &Acceptor) -> Self {
        let own = |(word, tag): (&str, Option<&str>)| (word.into(), tag.unwrap_or("").into());
        let (tokens, mut tags): (_, Vec<String>) =
            acceptor.cheapest_tokens().into_iter().map(own).unzip();
        if tags.iter().all(String::is_empty) {
            tags.clear();
        }
        Self { id, tokens, tags }
    }

    pub(crate) fn tagged_words(&self) -> Vec<(&str, Option<&str>)> {
        let tags = self
            .tags
            .iter()
            .map(|tag| (!tag.is_empty()).then_some(&**tag));
        let words = self.tokens.iter().map(String::as_str);
        words.zip(tags.chain(std::iter::repeat(None))).collect()
    }

    /// The tokens, as they would be read from a line.
    pub(crate) fn sentence(&self) -> Vec<Token> {
        let token = |(word, tag): (&str, Option<&str>)| match tag {
            Some(tag) => Token::Tagged {
                word: word.into(),
                tag: tag.into(),
            },
            None => Token::Word(word.into()),
        };
        self.tagged_words().into_iter().map(token).collect()
    }
}
