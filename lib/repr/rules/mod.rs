//! The canonical grammar as flat tables: the part of a representation from which all the rest can
//! be rebuilt.
//!
//! Given tags need no machinery of their own. Each tag is one more terminal, after the grammar's
//! words, and each preterminal gets a rule of weight 1 for its tag, after the grammar's rules.

mod check;

use std::collections::{BTreeMap, BTreeSet};

use bytemuck::{Pod, Zeroable};
use itertools::Itertools;

use super::file::stored;
use super::table::{Lists, Strings, Table};
use crate::cost::Cost;
use crate::grammar::{
    Grammar, NonterminalId, Origin, Rule, RuleId, Symbol, TerminalId, Weight, WeightKind,
};

stored! {
    /// The rules of a representation, with their symbols.
    pub(crate) struct Rules {
        settings: Table<Settings>,
        starts: Table<NonterminalId>,
        /// The words, and then the tags.
        terminals: Strings,
        /// The words in the order of their spelling, and then the tags in theirs.
        dictionary: Table<TerminalId>,
        nonterminals: Table<NonterminalRecord>,
        names: Strings,
        originals: Strings,
        labels: Strings,
        rules: Table<RuleRecord>,
        children: Lists<NonterminalId>,
        /// The components of all rules.
        components: Lists<PackedSymbol>,
        clauses: Strings,
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Settings {
    /// An index into [`WEIGHT_KINDS`].
    weights: u32,
    signatures: u32,
    word_count: u32,
    rule_count: u32,
}

const WEIGHT_KINDS: [WeightKind; 3] = [WeightKind::Probability, WeightKind::Cost, WeightKind::None];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct NonterminalRecord {
    fan_out: u32,
    has_label: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct RuleRecord {
    weight: Weight,
    cost: Cost,
    lhs: NonterminalId,
    first_component: u32,
    terminal_count: u32,
    /// Its place among the user's rules, or 0 for the rule of a tag.
    number: u32,
}

/// A terminal's id, or a child and one of its components.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PackedSymbol {
    child: u32,
    value: u32,
}

impl PackedSymbol {
    const TERMINAL: u32 = u32::MAX;

    fn new(symbol: Symbol) -> Self {
        let (child, value) = match symbol {
            Symbol::Terminal(terminal) => (Self::TERMINAL, terminal.0),
            Symbol::Variable(variable) => (variable.child.into(), variable.component.into()),
        };
        Self { child, value }
    }

    #[inline]
    fn unpack(self) -> Symbol {
        match self.child {
            Self::TERMINAL => Symbol::Terminal(TerminalId(self.value)),
            child => Symbol::variable(child as usize, self.value as usize),
        }
    }
}

impl Rules {
    pub(crate) fn new(grammar: &Grammar) -> Self {
        let tags = tags(grammar);
        let tag_rules = tag_rules(grammar, &tags);
        let rules = || grammar.rules.iter().chain(&tag_rules);
        let words = grammar.terminals.iter().map(String::as_str);
        let terminals: Strings = words.chain(tags.keys().copied()).collect();
        let word_count = grammar.terminals.len();
        let nonterminals = || grammar.nonterminals.iter();
        let kinds = WEIGHT_KINDS.iter();
        let weights = kinds.take_while(|&&kind| kind != grammar.weights).count();
        let settings = Settings {
            weights: weights as u32,
            signatures: grammar.signatures.into(),
            word_count: word_count as u32,
            rule_count: grammar.rules.len() as u32,
        };
        Self {
            settings: vec![settings].into(),
            starts: grammar.starts.clone().into(),
            dictionary: TerminalId::all(word_count)
                .sorted_unstable_by_key(|word| &grammar.terminals[word.index()])
                .chain((word_count..terminals.len()).map(TerminalId::new))
                .collect(),
            terminals,
            nonterminals: nonterminals()
                .map(|nonterminal| NonterminalRecord {
                    fan_out: nonterminal.fan_out as u32,
                    has_label: nonterminal.label.is_some().into(),
                })
                .collect(),
            names: nonterminals().map(|each| &each.name).collect(),
            originals: nonterminals().map(|each| &each.original).collect(),
            labels: nonterminals()
                .map(|each| each.label.as_deref().unwrap_or(""))
                .collect(),
            rules: records(rules(), grammar.weights),
            children: rules().map(|rule| rule.rhs.iter().copied()).collect(),
            components: rules()
                .flat_map(|rule| &rule.components)
                .map(|component| component.iter().copied().map(PackedSymbol::new))
                .collect(),
            clauses: rules().map(|rule| clause(grammar, rule)).collect(),
        }
    }

    pub(crate) fn weights(&self) -> WeightKind {
        WEIGHT_KINDS[self.settings[0].weights as usize]
    }

    /// Whether a token that is no word of the grammar is looked up by its signatures.
    pub(crate) fn has_signatures(&self) -> bool {
        self.settings[0].signatures != 0
    }

    pub(crate) fn starts(&self) -> &[NonterminalId] {
        &self.starts
    }

    /// The number of terminals: the grammar's words, and then the tags.
    pub(crate) fn terminal_count(&self) -> usize {
        self.terminals.len()
    }

    /// The number of the grammar's own terminals.
    pub(crate) fn word_count(&self) -> usize {
        self.settings[0].word_count as usize
    }

    pub(crate) fn spelling(&self, terminal: TerminalId) -> &str {
        self.terminals.get(terminal.index())
    }

    pub(crate) fn find_word(&self, word: &str) -> Option<TerminalId> {
        self.find(&self.dictionary[..self.word_count()], word)
    }

    pub(crate) fn find_tag(&self, tag: &str) -> Option<TerminalId> {
        self.find(&self.dictionary[self.word_count()..], tag)
    }

    fn find(&self, sorted: &[TerminalId], spelling: &str) -> Option<TerminalId> {
        let place = sorted.binary_search_by_key(&spelling, |&terminal| self.spelling(terminal));
        place.ok().map(|place| sorted[place])
    }

    pub(crate) fn nonterminal_count(&self) -> usize {
        self.nonterminals.len()
    }

    #[inline]
    pub(crate) fn fan_out(&self, nonterminal: NonterminalId) -> usize {
        self.nonterminals[nonterminal.index()].fan_out as usize
    }

    /// The nonterminal's name in the canonical grammar, which no other has.
    pub(crate) fn name(&self, nonterminal: NonterminalId) -> &str {
        self.names.get(nonterminal.index())
    }

    /// The user's name for the nonterminal.
    pub(crate) fn original(&self, nonterminal: NonterminalId) -> &str {
        self.originals.get(nonterminal.index())
    }

    /// The nonterminal's label in a tree, or `None` for a binarisation node.
    pub(crate) fn label(&self, nonterminal: NonterminalId) -> Option<&str> {
        let index = nonterminal.index();
        (self.nonterminals[index].has_label != 0).then(|| self.labels.get(index))
    }

    /// The number of rules: the grammar's own, and then those of the tags.
    pub(crate) fn len(&self) -> usize {
        self.rules.len()
    }

    /// The number of the grammar's own rules.
    pub(crate) fn own_count(&self) -> usize {
        self.settings[0].rule_count as usize
    }

    #[inline]
    pub(crate) fn get(&self, id: RuleId) -> StoredRule<'_> {
        StoredRule {
            rules: self,
            record: &self.rules[id.index()],
            id,
        }
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = StoredRule<'_>> + Clone {
        RuleId::all(self.len()).map(|id| self.get(id))
    }
}

/// A view of one rule.
#[derive(Clone, Copy)]
pub(crate) struct StoredRule<'r> {
    rules: &'r Rules,
    record: &'r RuleRecord,
    pub(crate) id: RuleId,
}

impl<'r> StoredRule<'r> {
    #[inline]
    pub(crate) fn lhs(self) -> NonterminalId {
        self.record.lhs
    }

    #[inline]
    pub(crate) fn children(self) -> &'r [NonterminalId] {
        self.rules.children.get(self.id.index())
    }

    #[inline]
    pub(crate) fn fan_out(self) -> usize {
        self.rules.fan_out(self.lhs())
    }

    #[inline]
    pub(crate) fn component(
        self,
        component: usize,
    ) -> impl DoubleEndedIterator<Item = Symbol> + ExactSizeIterator + Clone + use<'r> {
        let index = self.record.first_component as usize + component;
        let symbols = self.rules.components.get(index);
        symbols.iter().map(|symbol| symbol.unpack())
    }

    /// The symbols of all components.
    pub(crate) fn symbols(self) -> impl Iterator<Item = Symbol> + use<'r> {
        (0..self.fan_out()).flat_map(move |component| self.component(component))
    }

    /// How many of its symbols are terminals.
    #[inline]
    pub(crate) fn terminal_count(self) -> usize {
        self.record.terminal_count as usize
    }

    /// Whether it derives one terminal and nothing else.
    #[inline]
    pub(super) fn is_lexical(self) -> bool {
        self.terminal_count() == 1 && self.children().is_empty() && self.fan_out() == 1
    }

    pub(crate) fn weight(self) -> Weight {
        self.record.weight
    }

    #[inline]
    pub(crate) fn cost(self) -> Cost {
        self.record.cost
    }

    /// Its place among the user's rules, from 1, or `None` for the rule of a tag.
    pub(crate) fn number(self) -> Option<u32> {
        (self.record.number != 0).then_some(self.record.number)
    }

    /// The rule of a given tag pays no span cost, and so cannot be forbidden.
    pub(crate) fn pays_for_spans(self) -> bool {
        self.number().is_some()
    }

    /// The user's rule as a clause, without its weight. Empty for the rule of a tag.
    pub(crate) fn clause(self) -> &'r str {
        self.rules.clauses.get(self.id.index())
    }
}

fn records<'g>(rules: impl Iterator<Item = &'g Rule>, weights: WeightKind) -> Table<RuleRecord> {
    let is_terminal = |symbol: &&Symbol| matches!(symbol, Symbol::Terminal(_));
    let mut components = 0;
    let record = |rule: &Rule| {
        let first_component = components;
        components += rule.components.len() as u32;
        RuleRecord {
            weight: rule.weight,
            cost: weights.cost(rule.weight),
            lhs: rule.lhs,
            first_component,
            terminal_count: rule.components.iter().flatten().filter(is_terminal).count() as u32,
            number: rule.origin.number,
        }
    };
    rules.map(record).collect()
}

fn clause(grammar: &Grammar, rule: &Rule) -> String {
    match &rule.origin.clause {
        _ if rule.origin.number == 0 => String::new(),
        Some(clause) => clause.clone(),
        None => grammar.clause(rule),
    }
}

type Tags<'g> = BTreeMap<&'g str, BTreeSet<NonterminalId>>;

/// The preterminals that each tag stands for: those that have it as their label or their name,
/// or if there are none, the collapsed chains that end in it.
fn tags(grammar: &Grammar) -> Tags<'_> {
    let (mut tags, mut chains) = (Tags::new(), Tags::new());
    let lexical = grammar.rules.iter().filter(|rule| rule.word().is_some());
    let preterminals = lexical.map(|rule| rule.lhs);
    for preterminal in preterminals.unique() {
        let nonterminal = grammar.nonterminal(preterminal);
        let label = nonterminal.label.as_deref();
        // The label of a collapsed unary chain is its labels with tabs between them.
        let lowest = label.and_then(|label| Some(label.rsplit_once('\t')?.1));
        if let Some(tag) = lowest {
            chains.entry(tag).or_default().insert(preterminal);
        }
        let label = label.filter(|_| lowest.is_none());
        for tag in label.into_iter().chain([nonterminal.original.as_str()]) {
            tags.entry(tag).or_default().insert(preterminal);
        }
    }
    chains.extend(tags);
    chains
}

fn tag_rules(grammar: &Grammar, tags: &Tags) -> Vec<Rule> {
    let weight = match grammar.weights {
        WeightKind::Probability | WeightKind::None => Weight(1.0),
        WeightKind::Cost => Weight(0.0),
    };
    let terminals = (grammar.terminals.len()..).map(TerminalId::new);
    let rules = terminals
        .zip(tags.values())
        .flat_map(|(tag, preterminals)| {
            preterminals.iter().map(move |&lhs| Rule {
                lhs,
                rhs: Vec::new(),
                components: vec![vec![Symbol::Terminal(tag)]],
                weight,
                origin: Origin::default(),
            })
        });
    rules.collect()
}
