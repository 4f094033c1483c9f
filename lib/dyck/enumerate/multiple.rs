//! The multiple Dyck words of a product, by the exact search.
//!
//! If the product is just what the earlier stages make of its sentence, its multiple Dyck words are
//! those of the sentence's derivations, and the search runs on the sentence. Any other product is
//! intersected with the grammar for real: its tied fragments become the terminals of a new grammar,
//! and their arcs a lattice.

use anyhow::Result;
use indexmap::IndexSet;
use itertools::Itertools;

use super::driver::{Driver, Stop, Words};
use super::roles::Roles;
use crate::automaton::{Acceptor, Lattice, StateId, Token, TokenArc};
use crate::cost::Cost;
use crate::derivation::{Ending, RuleTree};
use crate::dyck::candidate::{Candidate, to_brackets};
use crate::dyck::fragment::{Automaton, FilterKind, Fragments};
use crate::front::Derivation;
use crate::grammar::{
    Grammar, Nonterminal, NonterminalId, Origin, Rule, RuleId, Symbol, TerminalId, Weight,
    WeightKind,
};
use crate::limits::{Limit, Meter};
use crate::repr::{FragmentId, Representation, StoredRule};
use crate::search::{Found, SearchOptions, Searcher};

/// The most arcs that become a lattice. They are held three times over, beside all that the search
/// may take.
const MOST_ARCS: usize = 1_000_000;

pub(super) fn list(driver: &mut Driver, searcher: &mut Searcher) -> Result<Ending> {
    let (product, fragments) = (driver.product, driver.fragments);
    let sentence = Acceptor::of_sentence(product.subject.sentence());
    let lattice = Lattice::new(sentence, fragments.rules);
    let remakes_it = |kind: FilterKind| {
        let filter = kind.build(String::new(), &lattice, fragments);
        product.has_same_arcs(&filter.intersect(product.kind, fragments))
    };
    if remakes_it(FilterKind::Useful) || remakes_it(FilterKind::Plain) {
        let read = |derivation: Derivation| (derivation.tree, product.subject.tokens.clone());
        return search(driver, searcher, &lattice, read);
    }
    let roles = Roles::new(product, fragments)?;
    list_intersected(driver, &roles, searcher.options.clone())
}

fn list_intersected(driver: &mut Driver, roles: &Roles, options: SearchOptions) -> Result<Ending> {
    let (product, fragments) = (driver.product, driver.fragments);
    if roles.arcs.len() > MOST_ARCS {
        return Err(Limit::Memory.into());
    }
    let is_absent = |&fragment: &FragmentId| !roles.cost(fragment).is_finite();
    let useful = fragments.useful_rules(FragmentId::all(fragments.count()).filter(is_absent));
    let originals = Vec::from_iter(RuleId::all(useful.len()).filter(|rule| useful[rule.index()]));
    if originals.is_empty() {
        return Ok(driver.exhausted());
    }
    let representation = Representation::new(&grammar_over_fragments(&originals, roles, fragments));
    let lattice = Lattice::new(acceptor_of_arcs(product, roles), &representation.rules);
    let read = |derivation: Derivation| {
        let rules = derivation.tree.0.iter();
        let tree = RuleTree(rules.map(|rule| originals[rule.index()]).collect());
        let words = derivation.words(&lattice, &representation.rules);
        let arcs = words.iter().filter_map(|word| word.parse::<usize>().ok());
        let tokens = arcs.flat_map(|arc| &roles.arcs[arc].tokens);
        (tree, tokens.cloned().collect())
    };
    let mut searcher = Searcher::new(&representation, options);
    search(driver, &mut searcher, &lattice, read)
}

/// `read` gives a derivation's tree of the product's rules, and its tokens.
fn search(
    driver: &mut Driver,
    searcher: &mut Searcher,
    lattice: &Lattice,
    read: impl Fn(Derivation) -> (RuleTree, Vec<String>),
) -> Result<Ending> {
    let representation = driver.fragments.representation;
    let spell = |found: Found| {
        let cost = found.derivation.cost;
        let (tree, tokens) = read(found.derivation);
        Candidate {
            brackets: to_brackets(&tree, representation),
            tokens,
            cost,
            lower_bound: found.claim.lower_bound(),
        }
    };
    let deadline = searcher.options.deadline();
    driver.drive(&mut Searched {
        words: searcher.derivations(lattice, &deadline).map_ok(spell),
        current: Candidate::default(),
    })
}

/// A fragment's spelling as a terminal. No nonterminal is labelled like that, so it is no tag.
fn terminal_name(fragment: FragmentId) -> String {
    format!("fragment {}", fragment.0)
}

/// Each tied arc, as a token that has its fragment as its tag and its own index as its word.
fn acceptor_of_arcs(product: &Automaton, roles: &Roles) -> Acceptor {
    let mut arcs = Vec::from_iter(roles.arcs.iter().enumerate().map(|(index, arc)| TokenArc {
        source: StateId(arc.from.0),
        target: StateId(arc.to.0),
        token: Some(Token::Tagged {
            word: index.to_string(),
            tag: terminal_name(arc.fragment),
        }),
        cost: arc.cost,
    }));
    // A node may be final in several ways, but a state only in one.
    let mut finals = Vec::with_capacity(product.finals.len());
    let (mut is_final, mut state_count) = (vec![false; product.node_count], product.node_count);
    for &(node, cost) in &product.finals {
        let mut state = StateId(node.0);
        if std::mem::replace(&mut is_final[node.index()], true) {
            arcs.push(TokenArc {
                source: state,
                target: StateId::new(state_count),
                token: None,
                cost: Cost::ZERO,
            });
            (state, state_count) = (StateId::new(state_count), state_count + 1);
        }
        finals.push((state, cost));
    }
    Acceptor {
        state_count,
        arcs,
        finals,
    }
}

/// The given useful rules, made to generate their tied fragments, and to cost what their free ones
/// do.
fn grammar_over_fragments(originals: &[RuleId], roles: &Roles, fragments: &Fragments) -> Grammar {
    let originals = originals.iter().map(|&rule| fragments.rules.get(rule));
    let nonterminals = IndexSet::<_>::from_iter(originals.clone().map(StoredRule::lhs));
    let renumber = |old: &NonterminalId| nonterminals.get_index_of(old).map(NonterminalId::new);
    let nonterminal = |&old: &NonterminalId| Nonterminal {
        name: old.0.to_string(),
        original: old.0.to_string(),
        fan_out: fragments.rules.fan_out(old),
        label: None,
    };
    let mut terminals = Vec::new();
    let rule = |rule: StoredRule| {
        let own = fragments.generator.fragments_of(rule.id);
        Rule {
            lhs: renumber(&rule.lhs()).unwrap_or_default(),
            rhs: rule.children().iter().filter_map(renumber).collect(),
            components: components_over_fragments(rule, own.clone(), roles, &mut terminals),
            weight: Weight(own.map(|fragment| roles.cost(fragment)).sum::<Cost>().0),
            origin: Origin::default(),
        }
    };
    Grammar {
        weights: WeightKind::Cost,
        starts: Vec::from_iter(fragments.rules.starts().iter().filter_map(renumber)),
        nonterminals: nonterminals.iter().map(nonterminal).collect(),
        rules: originals.map(rule).collect(),
        terminals,
        signatures: false,
    }
}

/// A rule's variables, with a new terminal for each tied one of its fragments.
fn components_over_fragments(
    rule: StoredRule,
    mut own: impl Iterator<Item = FragmentId>,
    roles: &Roles,
    terminals: &mut Vec<String>,
) -> Vec<Vec<Symbol>> {
    let mut next_fragment = || {
        let is_tied = |&fragment: &FragmentId| roles.is_tied(fragment);
        terminals.push(terminal_name(own.next().filter(is_tied)?));
        Some(Symbol::Terminal(TerminalId::new(terminals.len() - 1)))
    };
    let component = |index| {
        let mut symbols = Vec::from_iter(next_fragment());
        let is_variable = |symbol: &Symbol| matches!(symbol, Symbol::Variable(_));
        for variable in rule.component(index).filter(is_variable) {
            symbols.push(variable);
            symbols.extend(next_fragment());
        }
        symbols
    };
    (0..rule.fan_out()).map(component).collect()
}

/// The search's derivations as words.
struct Searched<I> {
    words: I,
    current: Candidate,
}

impl<I: Iterator<Item = Result<Candidate, Limit>>> Words for Searched<I> {
    fn advance(&mut self, meter: &mut Meter) -> Result<Option<Cost>, Stop> {
        meter.check()?;
        let next = self.words.next().transpose()?;
        let cost = next.as_ref().map(|word| word.cost);
        self.current = next.unwrap_or_default();
        Ok(cost)
    }

    fn spell(&mut self) -> Candidate {
        std::mem::take(&mut self.current)
    }

    fn hidden(&self) -> Cost {
        self.current.lower_bound.unwrap_or(Cost::INFINITE)
    }
}
