//! What the innermost brackets of a tree mean, where treebanks depart from the Penn Treebank's
//! `(tag word)`: lemmas, words in brackets of their own, traces without a tag, and the ids and
//! remarks of CorpusSearch.

use std::borrow::Cow;

use itertools::Itertools;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::census::Census;
use super::parse::{Bracketing, Element};
use crate::treebank::tree::{TRACE, category};

/// The label of the bracket that holds a tree's id in CorpusSearch.
const ID: &str = "ID";
/// The labels of its brackets that hold no text, whatever is in them.
const METADATA: [&str; 3] = [ID, "METADATA", "VERSION"];
/// The tags of its remarks and line breaks. As the label of a phrase, `CODE` marks a heading.
const REMARKS: [&str; 3] = ["CODE", "COMMENT", "LB"];
/// What stands between the stars of a trace such as `*T*-1`, in any case.
const TRACE_NAMES: [&str; 14] = [
    "T", "ICH", "EXP", "RNR", "PPA", "U", "?", "NOT", "PRO", "CON", "ARB", "OP", "CL", "0",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Leaves {
    /// (tag word), as in the Penn Treebank
    Plain,
    /// (tag word lemma), as in CESS and AnCora
    Spaced,
    /// (tag word-lemma), as in IcePaHC
    Hyphenated,
    /// (tag (word)), as in the Indonesian treebank
    Wrapped,
}

/// The conventions of a file, as far as its trees have shown them.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    leaves: Leaves,
    /// `None` if the user has named the form of the leaves.
    census: Option<Census>,
    is_corpus_search: bool,
}

pub(super) enum Leaf<'a> {
    /// An absent lemma is empty.
    Word {
        word: Cow<'a, str>,
        lemma: &'a str,
    },
    Trace(Cow<'a, str>),
    NoText,
}

impl Dialect {
    pub(super) fn new(leaves: Option<Leaves>) -> Self {
        Self {
            leaves: leaves.unwrap_or(Leaves::Plain),
            census: leaves.is_none().then(Census::default),
            is_corpus_search: false,
        }
    }

    /// Learns from a tree, whose leaves may have been counted in a preview. Returns what the user
    /// should be told of a guess or a doubt.
    pub(super) fn learn(&mut self, tree: &Bracketing, is_counted: bool) -> Option<&'static str> {
        let marks_file = |element: &Element| {
            let is_mark = METADATA.contains(&element.text) || element.text == REMARKS[0];
            element.parent == 0 && !element.is_token && is_mark
        };
        self.is_corpus_search |=
            tree.elements[0].text.is_empty() && tree.elements.iter().any(marks_file);
        let plain = Self {
            leaves: Leaves::Plain,
            ..*self
        };
        let holds_text = |index| {
            !matches!(
                plain.leaf(tree, index),
                Ok(Some(Leaf::NoText | Leaf::Trace(_)))
            ) && !plain.is_within_metadata(tree, index)
        };
        let census = self.census.as_mut()?;
        if !is_counted && !census.is_complete() {
            census.add(tree, holds_text);
        }
        let (leaves, message) = census.verdict(self.is_corpus_search);
        self.leaves = leaves;
        message
    }

    /// Metadata is never nested deeply, so a few ancestors tell.
    fn is_within_metadata(self, tree: &Bracketing, index: usize) -> bool {
        let ancestors =
            std::iter::successors(Some(index), |&below| Some(tree.elements[below].parent));
        self.is_corpus_search
            && ancestors
                .take(4)
                .any(|above| METADATA.contains(&tree.label(above)))
    }

    /// The id that CorpusSearch gives a tree.
    pub(super) fn id(self, tree: &Bracketing) -> Result<Option<String>, String> {
        let is_id = |element: &Element| {
            self.is_corpus_search && element.is_token && tree.label(element.parent) == ID
        };
        let parts = tree.elements.iter().filter(|element| is_id(element));
        if !parts.clone().map(|part| part.parent).all_equal() {
            return Err(
                "it has two ids; does one tree lack a bracket, and the next have one too many?"
                    .into(),
            );
        }
        let id = parts.map(|part| part.text).join(" ");
        Ok((!id.is_empty()).then_some(id))
    }

    /// What the element at `index` is, with all that is in it, unless it is a phrase.
    pub(super) fn leaf<'a>(
        self,
        tree: &Bracketing<'a>,
        index: usize,
    ) -> Result<Option<Leaf<'a>>, String> {
        let Element {
            text,
            is_token,
            tokens,
            brackets,
            ..
        } = tree.elements[index];
        let below = &tree.elements[index + 1..];
        let leaves = self.leaves;
        let is_remark = METADATA.contains(&text) || (REMARKS.contains(&text) && brackets == 0);
        let (word, lemma) = match (tokens, brackets) {
            _ if is_token => (text.into(), ""),
            _ if self.is_corpus_search && is_remark && index > 0 => return Ok(Some(Leaf::NoText)),
            (0, 1) if leaves == Leaves::Wrapped && below[0].brackets == 0 => {
                let mut words = below[..=below[0].tokens].iter().map(|part| part.text);
                (words.join(" ").into(), "")
            }
            (1, 0) => (below[0].text.into(), ""),
            (2, 0) if leaves == Leaves::Spaced => (below[0].text.into(), below[1].text),
            (1.., _) if leaves == Leaves::Spaced => {
                return Err(format!(
                    "its {text} holds neither phrases alone, nor a word and a lemma"
                ));
            }
            (1.., 1..) if self.is_corpus_search => {
                return Err(format!(
                    "its {} holds text beside its brackets",
                    tree.label(index)
                ));
            }
            // Floresta writes punctuation as (,).
            (0, 0) if index > 0 && !text.contains(char::is_alphanumeric) => (Cow::from(text), ""),
            _ => return Ok(None),
        };
        let tag = if is_token { "" } else { text };
        if self.is_trace(tag, &word) {
            return Ok(Some(Leaf::Trace(word)));
        }
        Ok(Some(match word {
            Cow::Borrowed(both) if leaves == Leaves::Hyphenated && lemma.is_empty() => {
                let (word, lemma) = split_lemma(both).unwrap_or((both, ""));
                Leaf::Word {
                    word: word.into(),
                    lemma,
                }
            }
            word => Leaf::Word { word, lemma },
        }))
    }

    /// A bare `*` or `0` is a trace only where traces have no tag, and not as a mark or a number.
    fn is_trace(self, tag: &str, word: &str) -> bool {
        let is_number = |text: &str| text.parse::<u32>().is_ok();
        let name = word.strip_prefix('*').and_then(|rest| rest.split_once('*'));
        let is_named = name.is_some_and(|(name, rest)| {
            TRACE_NAMES
                .iter()
                .any(|known| known.eq_ignore_ascii_case(name))
                && (rest.is_empty() || rest.starts_with(['-', '=']))
        });
        let is_empty_np = word == "*" && category(tag) == "NP";
        if tag == TRACE || is_named || is_empty_np || word.strip_prefix("*-").is_some_and(is_number)
        {
            return true;
        }
        (self.is_corpus_search || self.leaves == Leaves::Wrapped)
            && tag.contains(char::is_alphabetic)
            && !["NUM", "CD", "SYM", "PUNC"]
                .iter()
                .any(|start| tag.starts_with(start))
            && (word == "0" || word.starts_with('*'))
    }
}

/// Splits `word-lemma`. A word with hyphens has as many in its lemma, so the middle one separates.
pub(super) fn split_lemma(text: &str) -> Option<(&str, &str)> {
    let (middle, _) = text.match_indices('-').nth(text.matches('-').count() / 2)?;
    Some((&text[..middle], &text[middle + 1..]))
        .filter(|(word, lemma)| !word.is_empty() && !lemma.is_empty())
}
