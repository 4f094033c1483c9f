//! What is scored and what is ignored: the parameter files of EVALB, with disco-dop's additions.

use std::str::FromStr;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::io::{Fault, Line, Text};
use crate::treebank::format::bracket_spellings;
use crate::treebank::transform::is_punctuation_word;
use crate::treebank::tree::{
    Constituent, NO_PARSE, TRACE, Tree, category, is_punctuation_tag, is_virtual_root,
};

/// Settings for output and measures that `tree-eval` does not have. They change no score.
const IGNORED_KEYS: [&str; 5] = ["DEBUG", "MAX_ERROR", "TED", "LA", "DEP"];
/// The words to which `QUOTE_LABEL` applies.
const QUOTES: [&str; 3] = ["'", "\"", "/"];
const DEFAULT_CUTOFF_LENGTH: usize = 40;

/// What is scored and what is ignored. They are parsed from the text of an EVALB parameter file.
/// By default, roots, punctuation and traces are ignored.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    /// Whether only what is listed holds, and none of the usual.
    is_from_file: bool,
    pub(super) is_unlabelled: bool,
    pub(super) is_discontinuous_only: bool,
    preserves_functions: bool,
    deletes_root_terminals: bool,
    cutoff_length: Option<usize>,
    deleted_labels: FxHashSet<String>,
    deleted_words: FxHashSet<String>,
    uncounted_labels: FxHashSet<String>,
    quote_labels: FxHashSet<String>,
    equal_labels: Equivalence,
    equal_words: Equivalence,
}

/// Maps a string to the one that stands for its class.
#[derive(Clone, Debug, Default)]
struct Equivalence(FxHashMap<String, String>);

impl FromStr for Parameters {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        Ok(Self::read(Text::from_bytes("<parameters>", text)?)?)
    }
}

impl Parameters {
    pub(crate) fn read(text: Text) -> Result<Self, Fault> {
        let mut parameters = Self {
            is_from_file: true,
            ..Self::default()
        };
        for line in text {
            parameters.set(&line?)?;
        }
        Ok(parameters)
    }

    fn set(&mut self, line: &Line) -> Result<(), Fault> {
        let fields: Vec<&str> = line.text.split_whitespace().collect();
        let (key, values) = match &fields[..] {
            &[key, ref values @ ..] if !key.starts_with('#') => (key, values),
            _ => return Ok(()),
        };
        let values = |count: usize| match values.split_at_checked(count) {
            Some((values, rest)) if rest.first().is_none_or(|next| next.starts_with('#')) => {
                Ok(values)
            }
            _ if count == 1 => Err(line.fault(format!("{key} takes one value"))),
            _ => Err(line.fault(format!("{key} takes two values"))),
        };
        let switch = || match values(1)?[0] {
            "0" => Ok(false),
            "1" => Ok(true),
            _ => Err(line.fault(format!("{key} must be 0 or 1"))),
        };
        match key {
            "LABELED" => self.is_unlabelled = !switch()?,
            "DISC_ONLY" => self.is_discontinuous_only = switch()?,
            "PRESERVE_FUNCTIONS" => self.preserves_functions = switch()?,
            "DELETE_ROOT_PRETERMS" => self.deletes_root_terminals = switch()?,
            "CUTOFF_LEN" => {
                let fault = |_| line.fault("CUTOFF_LEN must be a whole number");
                self.cutoff_length = Some(values(1)?[0].parse().map_err(fault)?);
            }
            "DELETE_LABEL" => _ = self.deleted_labels.insert(values(1)?[0].to_owned()),
            "DELETE_WORD" => _ = self.deleted_words.insert(values(1)?[0].to_owned()),
            "DELETE_LABEL_FOR_LENGTH" => _ = self.uncounted_labels.insert(values(1)?[0].to_owned()),
            "QUOTE_LABEL" => _ = self.quote_labels.insert(values(1)?[0].to_owned()),
            "EQ_LABEL" => values(2).map(|pair| self.equal_labels.join(pair[0], pair[1]))?,
            "EQ_WORD" => {
                let pair = values(2)?;
                self.equal_words
                    .join(unescaped(pair[0]), unescaped(pair[1]));
            }
            _ if IGNORED_KEYS.contains(&key) => {}
            _ => {
                return Err(line.fault(format!(
                    "{key} is no parameter of EVALB, such as DELETE_LABEL"
                )));
            }
        }
        Ok(())
    }

    pub(super) fn cutoff_length(&self) -> usize {
        self.cutoff_length.unwrap_or(DEFAULT_CUTOFF_LENGTH)
    }

    /// The gold tree decides, except that a quotation mark counts if one tree takes it for a word.
    pub(super) fn scores_token(&self, gold: &Constituent, parse: &Constituent) -> bool {
        let is_quote = |terminal: &Constituent| {
            QUOTES.contains(&terminal.word()) && self.quote_labels.contains(&terminal.label)
        };
        !self.deletes_token(gold)
            || (is_quote(gold) && is_quote(parse) && !self.deletes_token(parse))
    }

    pub(super) fn deletes_token(&self, terminal: &Constituent) -> bool {
        let (tag, word) = (terminal.label.as_str(), terminal.word());
        let plain = self.word_class(word);
        let is_usual = is_punctuation_tag(tag) || is_punctuation_word(plain) || tag == TRACE;
        (!self.is_from_file && is_usual)
            || (self.deletes_root_terminals && terminal.parent == Some(Tree::ROOT))
            || self.deleted_labels.contains(tag)
            || self.deleted_words.contains(word)
            || self.deleted_words.contains(plain)
    }

    pub(super) fn counts_for_length(&self, terminal: &Constituent) -> bool {
        (self.is_from_file || !terminal.is_trace())
            && !self.uncounted_labels.contains(&terminal.label)
    }

    /// The label under which a phrase is scored, or `None` if it is not.
    pub(super) fn bracket_label<'a>(&'a self, phrase: &'a Constituent) -> Option<&'a str> {
        let label = if self.preserves_functions {
            &phrase.label
        } else {
            category(&phrase.label)
        };
        let is_deleted = ["", NO_PARSE].contains(&label)
            || (!self.is_from_file && is_virtual_root(label))
            || self.deleted_labels.contains(label)
            || self.deleted_labels.contains(&phrase.label);
        (!is_deleted).then(|| self.label_class(label))
    }

    fn label_class<'a>(&'a self, label: &'a str) -> &'a str {
        match label {
            "PRT" if !self.is_from_file => "ADVP",
            _ => self.equal_labels.representative(label),
        }
    }

    /// One tree may have the function in its tag, and the other as an edge label.
    pub(super) fn same_tag(&self, left: &Constituent, right: &Constituent) -> bool {
        let is_joined = |whole: &Constituent, parts: &Constituent| {
            let rest = whole.label.strip_prefix(&parts.label);
            rest.and_then(|rest| rest.strip_prefix('-')) == Some(&parts.edge)
        };
        self.label_class(&left.label) == self.label_class(&right.label)
            || is_joined(left, right)
            || is_joined(right, left)
    }

    pub(super) fn same_word(&self, left: &Constituent, right: &Constituent) -> bool {
        let [left, right] = [left, right].map(Constituent::plain_word);
        self.word_class(&left) == self.word_class(&right)
            || bracket_spellings(&left).iter().any(|it| *it == right)
    }

    fn word_class<'a>(&'a self, word: &'a str) -> &'a str {
        self.equal_words.representative(unescaped(word))
    }
}

fn unescaped(word: &str) -> &str {
    match word {
        "-LRB-" | "#LRB#" => "(",
        "-RRB-" | "#RRB#" => ")",
        _ => word,
    }
}

impl Equivalence {
    fn representative<'a>(&'a self, text: &'a str) -> &'a str {
        self.0.get(text).map_or(text, String::as_str)
    }

    fn join(&mut self, left: &str, right: &str) {
        let [kept, replaced] = [left, right].map(|text| self.representative(text).to_owned());
        for representative in self.0.values_mut().filter(|text| **text == replaced) {
            representative.clone_from(&kept);
        }
        self.0.insert(replaced, kept);
    }
}
