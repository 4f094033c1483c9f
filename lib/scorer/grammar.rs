//! The grammar that goes with a scorer, read off [prepared](super::prepare) trees.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::prepare::ROOT_MARK;
use crate::automaton::links;
use crate::grammar::{
    Grammar, Nonterminal, NonterminalId, Origin, Rule, Symbol, TerminalId, Weight, WeightKind,
};
use crate::io::Fault;
use crate::repr::Rules;
use crate::treebank::{ANY_WORD, LexiconModel, ProductionCounts, signatures};

/// Each probability is raised to this power, since the scorer knows much of what the rules know.
const RULE_WEIGHT: f64 = 0.3;
/// The nonterminal that glues pieces together. No prepared label begins with a plus sign.
pub(super) const GLUE: &str = "+pieces";
/// The weight of each rule for it.
const GLUE_WEIGHT: Weight = Weight(0.01);
/// A scored sentence needs no lexicon, so a trained parser's has only so many words of its own.
const MOST_WORDS: usize = 200;
/// Beyond so many rules for phrases, the rarest are left out. Each takes some 300 bytes.
const MOST_PRODUCTIONS: usize = 5000;
/// Nodes that lie deeper in a tree do not count towards how common a rule is.
const DEPTH: usize = 100;
/// The share of each word's weight that is left for words of no known kind.
const UNKNOWN_SHARE: f64 = 0.01;

/// The grammar for a scorer of the user's own, which may need the whole lexicon.
pub(super) fn whole_grammar(counts: ProductionCounts) -> Result<Grammar, Fault> {
    Ok(finished(induced(counts, LexiconModel::Smoothed)?))
}

/// The grammar of a trained parser. The rules of its `base` count as much as those of the trees.
pub(super) fn small_grammar(
    counts: ProductionCounts,
    base: Option<&Rules>,
) -> Result<Grammar, Fault> {
    let own = induced(counts, LexiconModel::Plain)?;
    let mut mixture = Mixture::default();
    mixture.add(&Rules::new(&own), 1.0);
    if let Some(base) = base {
        mixture.add(base, RULE_WEIGHT.recip());
    }
    Ok(finished(mixture.into_grammar()))
}

fn induced(counts: ProductionCounts, model: LexiconModel) -> Result<Grammar, Fault> {
    let mut grammar = counts.into_grammar(model)?;
    for label in grammar
        .nonterminals
        .iter_mut()
        .flat_map(|each| &mut each.label)
    {
        let chain = links(label).join("\t");
        *label = chain;
    }
    // Where roots differ, induction puts one above them all. No tree has that node, and no scorer
    // would like it, so each root becomes a start symbol instead.
    let is_root = |id: &NonterminalId| grammar.nonterminals[id.index()].name.ends_with(ROOT_MARK);
    let above = grammar
        .rules
        .extract_if(.., |rule| rule.rhs.iter().any(is_root));
    grammar.starts.extend(above.flat_map(|rule| rule.rhs));
    Ok(grammar)
}

/// A rule's left side, children and components.
type Production = (NonterminalId, Vec<NonterminalId>, Vec<Vec<Symbol>>);

/// The sum of some grammars, whose nonterminals are the same if their names are.
#[derive(Default)]
struct Mixture {
    nonterminals: IndexMap<String, Nonterminal>,
    starts: IndexSet<NonterminalId>,
    productions: IndexMap<Production, f64>,
    /// Each word with its preterminals.
    words: IndexMap<String, Vec<(NonterminalId, f64)>>,
}

impl Mixture {
    /// Adds all rules but the glue, with their weights raised to `power`.
    fn add(&mut self, rules: &Rules, power: f64) {
        let mut own = |id: NonterminalId| {
            let entry = self.nonterminals.entry(rules.name(id).to_owned());
            let index = entry.index();
            entry.or_insert_with_key(|name| Nonterminal {
                name: name.clone(),
                original: name.clone(),
                fan_out: rules.fan_out(id),
                label: rules.label(id).map(str::to_owned),
            });
            NonterminalId::new(index)
        };
        self.starts
            .extend(rules.starts().iter().map(|&start| own(start)));
        let is_glue = |id: &NonterminalId| rules.name(*id).starts_with('+');
        for rule in rules.iter().take(rules.own_count()) {
            if is_glue(&rule.lhs()) || rule.children().iter().any(is_glue) {
                continue;
            }
            let (lhs, weight) = (own(rule.lhs()), rule.weight().0.powf(power));
            if let Some(Symbol::Terminal(word)) = rule.symbols().next() {
                let tags = self
                    .words
                    .entry(rules.spelling(word).to_owned())
                    .or_default();
                tags.push((lhs, weight));
            } else {
                let rhs = rule.children().iter().map(|&child| own(child)).collect();
                let components = (0..rule.fan_out()).map(|each| rule.component(each).collect());
                *self
                    .productions
                    .entry((lhs, rhs, components.collect()))
                    .or_default() += weight;
            }
        }
    }

    /// Makes the weights of each left side add up to 1.
    fn normalise(&mut self) {
        let mut totals = vec![0.0; self.nonterminals.len()];
        self.weights()
            .for_each(|(lhs, weight)| totals[lhs.index()] += *weight);
        self.weights()
            .for_each(|(lhs, weight)| *weight /= totals[lhs.index()]);
    }

    /// Of all rules, each with its left side.
    fn weights(&mut self) -> impl Iterator<Item = (NonterminalId, &mut f64)> {
        let of_phrases = self
            .productions
            .iter_mut()
            .map(|(production, weight)| (production.0, weight));
        let of_words = self.words.values_mut().flatten();
        of_phrases.chain(of_words.map(|(tag, weight)| (*tag, weight)))
    }

    /// How often each nonterminal is expected in a tree. For rules that were read off one treebank,
    /// that is how often its trees have it on average.
    fn frequencies(&self) -> Vec<f64> {
        let mut frequencies = vec![0.0; self.nonterminals.len()];
        for _ in 0..DEPTH {
            let mut deeper = vec![0.0; frequencies.len()];
            self.starts
                .iter()
                .for_each(|start| deeper[start.index()] = 1.0);
            for ((lhs, rhs, _), weight) in &self.productions {
                rhs.iter()
                    .for_each(|child| deeper[child.index()] += frequencies[lhs.index()] * weight);
            }
            frequencies = deeper;
        }
        frequencies
    }

    /// Keeps the first rules, and for each nonterminal one by which it derives something.
    fn prune(&mut self) {
        let mut is_productive = vec![false; self.nonterminals.len()];
        self.words
            .values()
            .flatten()
            .for_each(|(tag, _)| is_productive[tag.index()] = true);
        let mut is_kept =
            Vec::from_iter((0..self.productions.len()).map(|rank| rank < MOST_PRODUCTIONS));
        while let Some((rank, (lhs, ..))) =
            self.productions.keys().find_position(|(lhs, rhs, _)| {
                !is_productive[lhs.index()] && rhs.iter().all(|child| is_productive[child.index()])
            })
        {
            (is_productive[lhs.index()], is_kept[rank]) = (true, true);
        }
        let mut is_kept = is_kept.into_iter();
        self.productions.retain(|_, _| is_kept.next() == Some(true));
    }

    /// The commonest rules and words stay. The other words become their signatures.
    fn into_grammar(mut self) -> Grammar {
        self.normalise();
        let frequencies = self.frequencies();
        let count = |lhs: NonterminalId, weight: f64| frequencies[lhs.index()] * weight;
        self.productions.sort_by(|one, &weight, other, &others| {
            count(other.0, others).total_cmp(&count(one.0, weight))
        });
        self.prune();
        let total = |tags: &[(NonterminalId, f64)]| {
            tags.iter()
                .map(|&(tag, weight)| count(tag, weight))
                .sum::<f64>()
        };
        self.words
            .sort_by(|_, one, _, other| total(other).total_cmp(&total(one)));
        let mut terminals = IndexSet::new();
        for (rank, (word, tags)) in std::mem::take(&mut self.words).into_iter().enumerate() {
            let kept = if rank < MOST_WORDS {
                word
            } else {
                broad_signature(&word)
            };
            for (terminal, share) in [(kept, 1.0), (ANY_WORD.to_owned(), UNKNOWN_SHARE)] {
                let terminal = Symbol::Terminal(TerminalId::new(terminals.insert_full(terminal).0));
                for &(lhs, weight) in &tags {
                    let production = (lhs, Vec::new(), vec![vec![terminal]]);
                    *self.productions.entry(production).or_default() += share * weight;
                }
            }
        }
        self.normalise();
        let weighted = |(production, weight)| rule(production, Weight(weight));
        Grammar {
            weights: WeightKind::Probability,
            starts: self.starts.into_iter().collect(),
            nonterminals: self.nonterminals.into_values().collect(),
            terminals: terminals.into_iter().collect(),
            rules: self.productions.into_iter().map(weighted).collect(),
            signatures: true,
        }
    }
}

/// The last signature before that of every word. Only a signature has a space.
fn broad_signature(word: &str) -> String {
    let last_two = signatures(word, 1).tail(2).next();
    last_two
        .filter(|_| !word.contains(' '))
        .unwrap_or_else(|| ANY_WORD.to_owned())
}

fn finished(mut grammar: Grammar) -> Grammar {
    for rule in &mut grammar.rules {
        rule.weight.0 = rule.weight.0.powf(RULE_WEIGHT);
    }
    add_glue(&mut grammar);
    for (rule, number) in grammar.rules.iter_mut().zip(1..) {
        rule.origin.number = number;
    }
    grammar
}

/// Lets the first start symbol be any row of continuous phrases and tags, so that every sentence
/// has a parse. The glue covers only suffixes of the sentence.
fn add_glue(grammar: &mut Grammar) {
    let glue = NonterminalId::new(grammar.nonterminals.len());
    let lexical = grammar.rules.iter().filter(|rule| rule.rhs.is_empty());
    let tags = IndexSet::<_>::from_iter(lexical.map(|rule| rule.lhs));
    let is_root = |id: &NonterminalId| grammar.starts.contains(id) && !tags.contains(id);
    let is_piece = |id: &NonterminalId| grammar.nonterminal(*id).fan_out == 1 && !is_root(id);
    let pieces = Vec::from_iter(NonterminalId::all(glue.index()).filter(is_piece));
    grammar.nonterminals.push(Nonterminal {
        name: GLUE.into(),
        fan_out: 1,
        original: GLUE.into(),
        label: None,
    });
    let rows = pieces
        .into_iter()
        .flat_map(|piece| [(glue, vec![piece]), (glue, vec![piece, glue])]);
    for (lhs, rhs) in std::iter::once((grammar.starts[0], vec![glue])).chain(rows) {
        let variable = |child| Symbol::variable(child, 0);
        let components = vec![(0..rhs.len()).map(variable).collect()];
        grammar
            .rules
            .push(rule((lhs, rhs, components), GLUE_WEIGHT));
    }
}

fn rule((lhs, rhs, components): Production, weight: Weight) -> Rule {
    let origin = Origin::default();
    Rule {
        lhs,
        rhs,
        components,
        weight,
        origin,
    }
}
