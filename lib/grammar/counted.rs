//! A grammar from rules that a program has counted.

use super::draft::{Draft, Naming, Place, WrittenWeight};
use super::marks::Marks;
use super::notation::{compose, pieces};
use super::read::finish;
use super::{Grammar, Nonterminal, NonterminalId, Notation, Settings, Symbol, Weights};
use crate::io::{Document, Fault};

/// A rule, and how often it was seen.
pub(crate) struct CountedRule {
    pub(crate) lhs: NonterminalId,
    pub(crate) rhs: Vec<NonterminalId>,
    pub(crate) components: Vec<Vec<Symbol>>,
    pub(crate) count: f64,
}

impl Grammar {
    /// The grammar whose probabilities are the counts of `rules`, relative per left-hand side.
    /// It is checked and numbered like one that was read, and a fault names `source`. The names
    /// of `nonterminals` are distinct.
    pub(crate) fn from_counts(
        source: &str,
        starts: &[NonterminalId],
        nonterminals: Vec<Nonterminal>,
        terminals: &[String],
        rules: impl IntoIterator<Item = CountedRule>,
    ) -> Result<Self, Fault> {
        let document = &Document {
            file: source.into(),
            text: String::new(),
        };
        let place = Place {
            document,
            offset: 0,
        };
        let mut draft = Draft::new(document, Marks::None);
        let mut mentions = Vec::new();
        for nonterminal in nonterminals {
            let (original, label) = (nonterminal.original, nonterminal.label);
            let mention = draft.mention(&nonterminal.name, place)?;
            let naming = Naming { original, label };
            draft.namings.insert(mention.name, naming);
            mentions.push(mention);
        }
        let mention = |id: &NonterminalId| mentions[id.index()];
        draft.starts = starts.iter().map(mention).collect();
        draft.weights = Some(Weights::Count);
        for rule in rules {
            let composition = compose(&pieces(&rule.components, terminals), place, &mut draft)?;
            let rhs = rule.rhs.iter().map(mention).collect();
            let value = rule.count;
            let weight = Some(WrittenWeight { value, place });
            draft.add_rule(mention(&rule.lhs), rhs, composition, weight);
        }
        Ok(finish(draft, Notation::Canonical, &Settings::default())?.grammar)
    }
}
