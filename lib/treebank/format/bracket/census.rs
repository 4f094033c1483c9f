//! Tells the form of a file's leaves from how often each shape occurs in its first trees.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::parse::Bracketing;

/// How many leaves settle the matter.
const SAMPLE_SIZE: usize = 200;

const WRAPPED: &str =
    "leaves are read as (tag (word)); if they are empty phrases, use --leaves plain";
const PERHAPS_WRAPPED: &str =
    "it has no tokens; if its leaves are (tag (word)), use --leaves wrapped";
const HYPHENATED: &str =
    "leaves are read as (tag word-lemma); if the hyphen is part of the word, use --leaves plain";
const PERHAPS_HYPHENATED: &str =
    "its words have hyphens; if its leaves are (tag word-lemma), use --leaves hyphenated";
const SPACED: &str =
    "leaves are read as (tag word lemma); if they are two words, use --leaves plain";
const PERHAPS_SPACED: &str =
    "its tokens have no tags; if its leaves are (tag word lemma), use --leaves spaced";

/// What the innermost brackets of a tree in Penn brackets hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum LeafForm {
    /// (tag word), as in the Penn Treebank
    Plain,
    /// (tag word lemma), as in CESS and AnCora
    Spaced,
    /// (tag word-lemma), as in IcePaHC
    Hyphenated,
    /// (tag (word)), as in the Indonesian treebank
    Wrapped,
}

/// Counts of *leaves*: innermost brackets that hold text.
#[derive(Clone, Copy, Default)]
pub(super) struct Census {
    leaves: usize,
    /// Brackets that hold both tokens and brackets, which only plain leaves allow.
    mixed: usize,
    only_children: usize,
    /// Leaves without tokens, and those of them whose label has a small letter.
    empty: usize,
    empty_like_words: usize,
    /// Leaves with one token.
    single: usize,
    hyphenated: Pairs,
    spaced: Pairs,
}

/// How many leaves have two parts, and in how many those look like a word and its lemma.
#[derive(Clone, Copy, Default)]
struct Pairs {
    count: usize,
    alike: usize,
}

impl Census {
    pub(super) fn is_complete(self) -> bool {
        self.leaves >= SAMPLE_SIZE
    }

    /// `holds_text` tells the brackets of words from those of traces and remarks.
    pub(super) fn add(&mut self, tree: &Bracketing, holds_text: impl Fn(usize) -> bool) {
        let is_small = |letter: char| letter.is_alphabetic() && !letter.is_uppercase();
        for (index, element) in tree.elements.iter().enumerate() {
            self.mixed += usize::from(element.tokens > 0 && element.brackets > 0);
            if index == 0 || element.is_token || element.brackets > 0 || !holds_text(index) {
                continue;
            }
            self.leaves += 1;
            self.only_children += usize::from(tree.elements[element.parent].brackets == 1);
            match &tree.elements[index + 1..][..element.tokens] {
                [] => {
                    self.empty += 1;
                    self.empty_like_words += usize::from(element.text.contains(is_small));
                }
                [token] => {
                    self.single += 1;
                    self.hyphenated.add(split_lemma(token.text));
                }
                [word, lemma] => self.spaced.add(Some((word.text, lemma.text))),
                _ => {}
            }
        }
    }

    /// The likeliest form, and what the user should be told unless it is plain beyond doubt.
    pub(super) fn verdict(self, is_corpus_search: bool) -> (LeafForm, Option<&'static str>) {
        let (leaves, hyphenated, spaced) = (self.leaves, self.hyphenated, self.spaced);
        let is_wrapped = self.empty_like_words > 0
            && 2 * self.empty >= leaves
            && 10 * self.only_children >= 9 * leaves;
        let is_hyphenated = is_corpus_search && 2 * hyphenated.count > self.single;
        let is_untagged = 3 * (self.single + self.empty) <= leaves;
        if leaves == 0 || 10 * self.mixed > leaves {
            (LeafForm::Plain, None)
        } else if is_wrapped && leaves > 1 {
            (LeafForm::Wrapped, Some(WRAPPED))
        } else if is_wrapped {
            (LeafForm::Plain, Some(PERHAPS_WRAPPED))
        } else if is_hyphenated && (hyphenated.count > 2 || hyphenated.alike > 0) {
            (LeafForm::Hyphenated, Some(HYPHENATED))
        } else if is_hyphenated {
            (LeafForm::Plain, Some(PERHAPS_HYPHENATED))
        } else if is_untagged && 4 * spaced.alike >= leaves {
            (LeafForm::Spaced, Some(SPACED))
        } else {
            (LeafForm::Plain, is_untagged.then_some(PERHAPS_SPACED))
        }
    }
}

impl Pairs {
    fn add(&mut self, pair: Option<(&str, &str)>) {
        self.count += usize::from(pair.is_some());
        self.alike += usize::from(pair.is_some_and(|(word, lemma)| is_lemma(word, lemma)));
    }
}

/// Splits `word-lemma`. A word with hyphens has as many in its lemma, so the middle one separates.
pub(super) fn split_lemma(text: &str) -> Option<(&str, &str)> {
    let (middle, _) = text.match_indices('-').nth(text.matches('-').count() / 2)?;
    Some((&text[..middle], &text[middle + 1..]))
        .filter(|(word, lemma)| !word.is_empty() && !lemma.is_empty())
}

/// Whether two words are too alike to be neighbours in a sentence.
fn is_lemma(word: &str, lemma: &str) -> bool {
    let [word, lemma] = [word, lemma].map(|text| Vec::from_iter(text.to_lowercase().chars()));
    let shared = word
        .iter()
        .zip(&lemma)
        .take_while(|(left, right)| left == right);
    // Formal languages repeat their letters.
    let is_formal = word
        .iter()
        .all(|letter| letter.is_alphanumeric() && *letter == word[0]);
    !is_formal && (word == lemma || (shared.count() >= 3 && lemma.len() <= word.len() + 2))
}
