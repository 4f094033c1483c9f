//! From sentences to lattices: the labels of their span costs become the canonical nonterminals.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::lattice::{Label, Lattice};
use super::remarks::{ByTag, Remarks, SpanRemark};
use super::sentence::{Sentence, SpanList};
use super::span_costs::{ComponentSpan, SpanCosts};
use super::spans::SpanCost;
use crate::grammar::NonterminalId;
use crate::repr::Rules;
use crate::warnings::Warnings;

/// The canonical nonterminals that a record's label stands for.
#[derive(Default)]
struct Meaning {
    /// Whether the label is their name, which counts before a label in trees.
    is_name: bool,
    /// Each with the user's components that normalisation has deleted from it.
    nonterminals: Vec<(NonterminalId, Vec<u32>)>,
}

/// Makes sentences ready for one grammar. Threads share one.
pub(crate) struct LatticeMaker {
    rules: Arc<Rules>,
    meanings: OnceLock<FxHashMap<String, Meaning>>,
    pub(crate) warnings: Warnings,
}

impl LatticeMaker {
    pub(crate) fn new(rules: &Arc<Rules>, warnings: Warnings) -> Self {
        Self {
            rules: rules.clone(),
            meanings: OnceLock::new(),
            warnings,
        }
    }

    pub(crate) fn lattice(&self, sentence: Sentence) -> Lattice {
        for doubt in sentence.doubts {
            self.warn_once(doubt);
        }
        let mut lattice = Lattice::new(sentence.acceptor, &self.rules);
        if let Some(spans) = sentence.spans {
            let unknown = lattice
                .arcs()
                .iter()
                .filter(|arc| arc.label == Label::Unknown);
            for tag in unknown.filter_map(|arc| lattice.token(arc)?.tag()) {
                self.warn_of_tag(tag);
            }
            let (costs, remarks) = self.looked_up(spans);
            (lattice.span_costs, lattice.remarks) = (Some(costs), remarks.into());
        }
        lattice
    }

    fn looked_up(&self, list: SpanList) -> (SpanCosts, Remarks) {
        let meanings = self.meanings.get_or_init(|| meanings(&self.rules));
        let tags = list
            .edges
            .iter()
            .chain(&list.morphology)
            .flat_map(ByTag::keys);
        for tag in tags.filter(|&tag| !meanings.contains_key(tag)) {
            self.warn_of_tag(tag);
        }
        let mut listed = FxHashMap::default();
        let mut remarks = Remarks {
            spans: FxHashMap::default(),
            edges: list.edges,
            morphology: list.morphology,
        };
        listed.reserve(list.spans.len());
        let has_remark = |span: &SpanCost| span.edge.is_some() || span.probability.is_some();
        remarks
            .spans
            .reserve(list.spans.iter().filter(|span| has_remark(span)).count());
        for span in list.spans.iter().filter(|span| span.start < span.end) {
            let label = span.label.as_str();
            let Some(meaning) = meanings.get(label) else {
                self.warn_once(format!(
                    "the grammar has no nonterminal {label:?}, so its span costs are not used"
                ));
                continue;
            };
            let mut exists = false;
            for &(nonterminal, ref deleted) in &meaning.nonterminals {
                let before = deleted.partition_point(|&each| each < span.component);
                let component = span.component as usize - before;
                if deleted.get(before) == Some(&span.component) {
                    exists = true;
                } else if component < self.rules.fan_out(nonterminal) {
                    exists = true;
                    let key = ComponentSpan {
                        nonterminal,
                        component,
                        start: span.start,
                        end: span.end,
                    };
                    if !meaning.is_name && listed.contains_key(&key) {
                        continue;
                    }
                    listed.insert(key, span.cost);
                    if has_remark(span) {
                        let (edge, probability) = (span.edge.clone(), span.probability);
                        remarks.spans.insert(key, SpanRemark { edge, probability });
                    }
                }
            }
            if !exists {
                self.warn_once(format!(
                    "{label:?} has no component {}, so its span costs are not used; components count from 0",
                    span.component
                ));
            }
        }
        let default = list.default;
        (SpanCosts { default, listed }, remarks)
    }

    fn warn_of_tag(&self, tag: &str) {
        self.warn_once(format!(
            "the grammar has no tag {tag:?}, so no token gets it"
        ));
    }

    fn warn_once(&self, message: String) {
        self.warnings.warn_unless_repeated(&message);
    }
}

fn meanings(rules: &Rules) -> FxHashMap<String, Meaning> {
    let mut meanings = FxHashMap::<_, Meaning>::default();
    let nonterminals = NonterminalId::all(rules.nonterminal_count());
    let names = nonterminals
        .clone()
        .map(|each| (each, Some(rules.original(each)), true));
    let labels = nonterminals.map(|each| (each, rules.label(each), false));
    for (nonterminal, text, is_name) in names.chain(labels) {
        let Some(text) = text else { continue };
        let meaning = meanings.entry(text.to_owned()).or_default();
        meaning.is_name |= is_name;
        if meaning.is_name == is_name {
            let deleted = deleted_components(rules, nonterminal).unwrap_or_default();
            meaning.nonterminals.push((nonterminal, deleted));
        }
    }
    meanings
}

/// The components, counted from 0, that normalisation has deleted from the user's nonterminal. It
/// names them in the variant's name, as in `A<1,3>`. `None` if this is no variant.
fn deleted_components(rules: &Rules, nonterminal: NonterminalId) -> Option<Vec<u32>> {
    let name = rules.name(nonterminal);
    if name == rules.original(nonterminal) {
        return None;
    }
    let (_, numbers) = name
        .trim_end_matches('\'')
        .strip_suffix('>')?
        .rsplit_once('<')?;
    let component = |number: &str| number.parse::<u32>().ok()?.checked_sub(1);
    let deleted: Vec<_> = numbers.split(',').map(component).collect::<Option<_>>()?;
    deleted
        .is_sorted_by(|one, next| one < next)
        .then_some(deleted)
}
