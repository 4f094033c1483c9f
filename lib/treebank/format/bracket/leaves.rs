//! What the innermost brackets of a tree mean, where treebanks depart from the Penn Treebank's
//! `(tag word)`: lemmas, words in brackets of their own, traces without a tag, and the ids and
//! remarks of CorpusSearch.

use std::borrow::Cow;

use itertools::Itertools;

use super::census::{Census, LeafForm, split_lemma};
use super::parse::{Bracketing, Element};
use crate::treebank::builder::TreeBuilder;
use crate::treebank::format::escape::Escapes;
use crate::treebank::tree::{Constituent, TRACE, category};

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

/// The conventions of a file, as far as its trees have shown them.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    leaves: LeafForm,
    /// `None` if the user has named the form of the leaves.
    census: Option<Census>,
    is_corpus_search: bool,
}

enum Leaf<'a> {
    /// A word and its lemma, which is empty if absent.
    Word(Cow<'a, str>, &'a str),
    Trace(Cow<'a, str>),
    NoText,
}

impl Dialect {
    pub(super) fn new(leaves: Option<LeafForm>) -> Self {
        Self {
            leaves: leaves.unwrap_or(LeafForm::Plain),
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
            leaves: LeafForm::Plain,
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

    /// The nodes of a tree whose words stand in the order of the sentence.
    pub(super) fn nodes(self, tree: &Bracketing) -> Result<TreeBuilder, String> {
        let mut count = 0;
        tree.build(|builder, index, mut parent| {
            let mut node = tree.node(index);
            let word = match self.leaf(tree, index)? {
                None => return Ok(Some(builder.add(parent, node))),
                Some(Leaf::NoText) => return Ok(None),
                Some(Leaf::Word(word, "")) => word,
                Some(Leaf::Word(word, lemma)) => {
                    node.lemma = Escapes::PENN.unescape(lemma);
                    word
                }
                Some(Leaf::Trace(word)) => {
                    if !["", TRACE].contains(&node.label.as_str()) {
                        parent = Some(builder.add(parent, node));
                    }
                    node = Constituent::phrase(TRACE);
                    word
                }
            };
            node.token = Constituent::token(count, Escapes::PENN.unescape(&word)).token;
            count += 1;
            builder.add(parent, node);
            Ok(None)
        })
    }

    /// What the element at `index` is, with all that is in it, unless it is a phrase.
    fn leaf<'a>(self, tree: &Bracketing<'a>, index: usize) -> Result<Option<Leaf<'a>>, String> {
        let element = &tree.elements[index];
        let (text, brackets) = (element.text, element.brackets);
        let below = &tree.elements[index + 1..];
        let leaves = self.leaves;
        let is_remark = METADATA.contains(&text) || (REMARKS.contains(&text) && brackets == 0);
        let (word, lemma) = match (element.tokens, brackets) {
            _ if element.is_token => (text.into(), ""),
            _ if self.is_corpus_search && is_remark && index > 0 => return Ok(Some(Leaf::NoText)),
            (0, 1) if leaves == LeafForm::Wrapped && below[0].brackets == 0 => {
                let mut words = below[..=below[0].tokens].iter().map(|part| part.text);
                (words.join(" ").into(), "")
            }
            (1, 0) => (below[0].text.into(), ""),
            (2, 0) if leaves == LeafForm::Spaced => (below[0].text.into(), below[1].text),
            (1.., _) if leaves == LeafForm::Spaced => {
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
        let tag = if element.is_token { "" } else { text };
        if self.is_trace(tag, &word) {
            return Ok(Some(Leaf::Trace(word)));
        }
        Ok(Some(match word {
            Cow::Borrowed(both) if leaves == LeafForm::Hyphenated && lemma.is_empty() => {
                let (word, lemma) = split_lemma(both).unwrap_or((both, ""));
                Leaf::Word(word.into(), lemma)
            }
            word => Leaf::Word(word, lemma),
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
        (self.is_corpus_search || self.leaves == LeafForm::Wrapped)
            && tag.contains(char::is_alphabetic)
            && !["NUM", "CD", "SYM", "PUNC"]
                .iter()
                .any(|start| tag.starts_with(start))
            && (word == "0" || word.starts_with('*'))
    }
}
