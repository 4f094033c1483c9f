//! From text in any notation to the canonical grammar.

use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use itertools::Itertools;

use super::advice::{warn_of_missing_weights, warn_of_unknown_word_classes};
use super::draft::Draft;
use super::normalise::normalise;
use super::notation::{Notation, Settings};
use super::start::find_starts;
use super::usefulness::Usefulness;
use super::validate::validate;
use super::{Grammar, Target, Weight, WeightKind};
use crate::io::{Decoding, Document, Fault, Input, Text, Wanted};
use crate::warnings::Warnings;

/// A grammar, and what its author should hear about it.
pub(crate) struct Normalised {
    pub(crate) grammar: Grammar,
    pub(crate) warnings: Vec<String>,
}

/// Reads, checks and normalises a grammar.
pub(crate) fn read(document: &Document, settings: &Settings) -> Result<Normalised, Fault> {
    let notation = match settings.notation {
        Some(notation) => notation,
        None => Notation::of(document)?,
    };
    let draft = notation.read(document, settings)?;
    finish(draft, notation, settings)
}

/// Checks and normalises a draft, by the conventions of `notation`.
pub(super) fn finish(
    mut draft: Draft,
    notation: Notation,
    settings: &Settings,
) -> Result<Normalised, Fault> {
    draft.require_rules()?;
    let fan_outs = validate(&draft)?;
    let meaning = settings.weights.or(draft.weights);
    let meaning = meaning.unwrap_or_else(|| notation.usual_weights(&draft));
    let weights = meaning.settle(&draft)?;
    warn_of_missing_weights(&mut draft, meaning, notation == Notation::Minimalist);
    warn_of_unknown_word_classes(&mut draft);
    let convention = notation.start_convention();
    let mut starts = find_starts(&mut draft, &fan_outs, &settings.starts, convention)?;

    let usefulness = Usefulness::of(&draft, &weights, &starts);
    if !starts.iter().any(|&start| usefulness.is_useful(start)) {
        let remedy = notation.remedy_for_undefined(settings.lexicon.is_some());
        return Err(usefulness.empty_language(&starts, remedy));
    }
    starts.retain(|&start| usefulness.is_useful(start));
    let grammar = normalise(&usefulness, &fan_outs, meaning.kind(), &starts)?;
    let useless = usefulness.warnings();
    Ok(Normalised {
        grammar,
        warnings: draft.warnings.into_iter().chain(useless).collect(),
    })
}

impl Grammar {
    /// Reads a file in any notation that `mcfg-normalise` tells from the content, with that
    /// notation's start symbol and weights. Useless rules are dropped.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("pairs.cfg");
    /// std::fs::write(&path, "S -> 'a' S 'b' [0.4] | [0.6]")?;
    /// let grammar = mdyck::Grammar::open(&path)?;
    /// assert_eq!(grammar, "S(a x b) -> S(x) [0.4]\nS(eps) [0.6]".parse()?);
    /// # anyhow::Ok(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> anyhow::Result<Self> {
        let input = Input::open(Some(path.as_ref()))?.expect(Wanted::Grammar)?;
        Ok(Self::from_text(Decoding::default().decode(input)?)?)
    }

    /// Writes the canonical form, as `mcfg-normalise` does.
    ///
    /// # Errors
    /// Those of the writer.
    pub fn write(&self, mut writer: impl Write) -> io::Result<()> {
        Target::Canonical.write(self, &mut writer)
    }

    /// This grammar with one of `probabilities` for each rule. Rules of probability 0 are dropped,
    /// with those that this leaves useless. The others keep their numbers and labels.
    pub(crate) fn reweighted(&self, probabilities: &[f64]) -> Result<Self, Fault> {
        let mut grammar = self.clone();
        grammar.weights = WeightKind::Probability;
        for (rule, &probability) in grammar.rules.iter_mut().zip_eq(probabilities) {
            rule.weight = Weight(probability);
        }
        let mut text = Vec::new();
        grammar.write(&mut text).expect("memory takes any text");
        Self::from_text(Text::from_bytes("the new grammar", text)?)
    }

    /// Reads the output of `mcfg-normalise`, and says to run that tool on anything else.
    pub(crate) fn read_canonical(input: Input, warnings: Warnings) -> Result<Self, Fault> {
        let decoding = Decoding {
            encoding: None,
            warnings,
        };
        Self::from_text(decoding.decode(input.expect(Wanted::CanonicalGrammar)?)?)
    }

    fn from_text(text: Text) -> Result<Self, Fault> {
        Ok(read(&text.into_document()?, &Settings::default())?.grammar)
    }
}

/// Reads text as [`Grammar::open`] reads a file.
///
/// ```
/// use mdyck::Grammar;
///
/// let clauses = r#"
///     S(x1 x2) -> A(x1, x2)
///     A("a" x1, "b" x2) -> A(x1, x2) [1/2]
///     A(eps, eps) [1/2]
/// "#;
/// assert!(clauses.parse::<Grammar>().is_ok());
///
/// let error = "S(x x) -> A(x)\nA(a)".parse::<Grammar>().unwrap_err();
/// assert!(error.to_string().starts_with("grammar:1:5: this rule copies"));
/// ```
impl FromStr for Grammar {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        Ok(Self::from_text(Text::from_bytes("grammar", text)?)?)
    }
}
