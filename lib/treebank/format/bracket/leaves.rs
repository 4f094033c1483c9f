//! What the innermost brackets of a tree mean, where treebanks depart from the Penn Treebank's
//! `(tag word)`: lemmas, words in brackets of their own, traces without a tag, and the ids and
//! remarks of CorpusSearch.

use std::borrow::Cow;

use itertools::Itertools;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::parse::{Bracketing, Element};
use crate::treebank::transform::category;
use crate::treebank::tree::{NO_PARSE, TRACE, is_virtual_root};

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
    /// `None` until a tree settles it.
    leaves: Option<Leaves>,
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
            leaves,
            is_corpus_search: false,
        }
    }

    /// Learns from the next tree. Returns what the user should be told of a guess or a doubt.
    pub(super) fn learn(&mut self, tree: &Bracketing) -> Option<&'static str> {
        let marks_file = |element: &Element| {
            let is_mark = METADATA.contains(&element.text) || element.text == REMARKS[0];
            element.parent == 0 && !element.is_token && is_mark
        };
        self.is_corpus_search |=
            is_virtual_root(tree.label(0)) && tree.elements.iter().any(marks_file);
        if self.leaves.is_some() || tree.label(0) == NO_PARSE {
            return None;
        }
        let (leaves, message) = self.guess(tree);
        self.leaves = leaves;
        message
    }

    fn guess(self, tree: &Bracketing) -> (Option<Leaves>, Option<&'static str>) {
        let elements = &tree.elements;
        let is_innermost =
            |&index: &usize| !elements[index].is_token && elements[index].brackets == 0;
        let holds_text = |&index: &usize| {
            !matches!(
                self.leaf(tree, index),
                Ok(Some(Leaf::NoText | Leaf::Trace(_)))
            ) && !self.is_within_metadata(tree, index)
        };
        let leaves = (1..elements.len())
            .filter(is_innermost)
            .filter(holds_text)
            .collect_vec();
        let with_tokens = |count| {
            leaves
                .iter()
                .copied()
                .filter(move |&leaf| elements[leaf].tokens == count)
        };
        let word = |leaf: usize, nth: usize| elements[leaf + 1 + nth].text;
        let is_mixed = |element: &Element| element.tokens > 0 && element.brackets > 0;
        if elements.iter().any(is_mixed) {
            return (Some(Leaves::Plain), None);
        }

        let is_only_child = |&leaf: &usize| elements[elements[leaf].parent].brackets == 1;
        let is_like_word = |leaf: usize| {
            let is_small = |letter: char| letter.is_alphabetic() && !letter.is_uppercase();
            elements[leaf].text.contains(is_small)
        };
        if leaves.iter().all(is_only_child)
            && with_tokens(0).any(is_like_word)
            && 2 * with_tokens(0).count() >= leaves.len()
        {
            return match (leaves.len(), with_tokens(0).count()) {
                (1, _) => (
                    None,
                    Some("it has no tokens; if its leaves are (tag (word)), use --leaves wrapped"),
                ),
                (_, 1) => (None, None),
                _ => (
                    Some(Leaves::Wrapped),
                    Some(
                        "leaves are read as (tag (word)); if they are empty phrases, use --leaves plain",
                    ),
                ),
            };
        }

        if !leaves.is_empty() && leaves.iter().all(|&leaf| elements[leaf].tokens > 1) {
            let are_pairs = with_tokens(2).count() == leaves.len();
            return match are_pairs
                && with_tokens(2).any(|leaf| is_lemma(word(leaf, 0), word(leaf, 1)))
            {
                true => (
                    Some(Leaves::Spaced),
                    Some(
                        "leaves are read as (tag word lemma); if they are two words, use --leaves plain",
                    ),
                ),
                false => (
                    None,
                    Some(
                        "no token has a tag; if its leaves are (tag word lemma), use --leaves spaced",
                    ),
                ),
            };
        }

        let words = with_tokens(1).count();
        let pairs = with_tokens(1)
            .filter_map(|leaf| split_lemma(word(leaf, 0)))
            .collect_vec();
        let has_lemmas = pairs.len() > 2 || pairs.iter().any(|(word, lemma)| is_lemma(word, lemma));
        if self.is_corpus_search && has_lemmas && 4 * pairs.len() >= 3 * words {
            let message = "leaves are read as (tag word-lemma); if the hyphen is part of the word, use --leaves plain";
            return (Some(Leaves::Hyphenated), Some(message));
        }
        let is_plain = words - pairs.len() > pairs.len().max(1);
        (is_plain.then_some(Leaves::Plain), None)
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
        let leaves = self.leaves.unwrap_or(Leaves::Plain);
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
        (self.is_corpus_search || self.leaves == Some(Leaves::Wrapped))
            && tag.contains(char::is_alphabetic)
            && !["NUM", "CD", "SYM", "PUNC"]
                .iter()
                .any(|start| tag.starts_with(start))
            && (word == "0" || word.starts_with('*'))
    }
}

/// Splits `word-lemma`. A word with hyphens has as many in its lemma, so the middle one separates.
fn split_lemma(text: &str) -> Option<(&str, &str)> {
    let (middle, _) = text.match_indices('-').nth(text.matches('-').count() / 2)?;
    Some((&text[..middle], &text[middle + 1..]))
        .filter(|(word, lemma)| !word.is_empty() && !lemma.is_empty())
}

/// Whether two words are too alike to be neighbours in a sentence.
fn is_lemma(word: &str, lemma: &str) -> bool {
    let [word, lemma] = [word, lemma].map(str::to_lowercase);
    let shared = word
        .chars()
        .zip(lemma.chars())
        .take_while(|(left, right)| left == right);
    // Formal languages repeat single letters.
    let is_letter = word.len() == 1 && word.contains(char::is_alphanumeric);
    shared.count() >= 3 || (word == lemma && !is_letter)
}
