//! The generator's fragments, indexed once for all sentences.

use std::ops::Range;
use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

use super::flow::Flow;
use crate::automaton::on_cycles;
use crate::cost::Cost;
use crate::grammar::{NonterminalId, RuleId, Symbol, TerminalId};
use crate::repr::{
    BracketPair, FragmentId, Generator, GeneratorState, Lists, Meaning, Representation, Rules,
    Transition,
};
use crate::sift::sift;

/// A component of a rule, and so a rule of the context-free approximation (2019 paper,
/// definition 8).
pub(crate) struct Component {
    /// A hash, chosen so that the charges of a rule's components add up to 0. A word whose charges
    /// do not add up to 0 has used some rule only in part, and is no multiple Dyck word.
    pub(crate) charge: u32,
    /// Its variables cut it into these.
    fragments: Range<u32>,
}

impl Component {
    pub(crate) fn fragments(
        &self,
    ) -> impl DoubleEndedIterator<Item = FragmentId> + ExactSizeIterator + use<> {
        self.fragments.clone().map(FragmentId)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub(super) fn orient<T>(self, (source, target): (T, T)) -> (T, T) {
        match self {
            Self::Forward => (source, target),
            Self::Backward => (target, source),
        }
    }
}

pub(crate) struct Fragments<'r> {
    pub(crate) representation: &'r Representation,
    pub(crate) rules: &'r Rules,
    pub(crate) generator: &'r Generator,
    /// In the order of their fragments.
    pub(crate) components: Vec<Component>,
    /// The rule of each fragment.
    owners: Vec<RuleId>,
    /// The number of each rule's children.
    ranks: Vec<u32>,
    /// The left-hand side of each rule, closer together than the rules have them.
    lhs: Vec<NonterminalId>,
    /// The fragments without terminals.
    pub(super) silent: Vec<FragmentId>,
    /// One for each [`Direction`].
    flows: [OnceLock<Flow>; 2],
    /// The fragments with terminals, by the first of them.
    pub(super) by_terminal: Lists<FragmentId>,
    /// Each rule and a child, for each of its children.
    by_lhs: Lists<[u32; 2]>,
    /// Once for each time that a rule has the nonterminal as a child.
    by_child: Lists<RuleId>,
    on_free_cycles: OnceLock<FixedBitSet>,
}

impl<'r> Fragments<'r> {
    pub(crate) fn new(representation: &'r Representation) -> Self {
        let Representation {
            rules, generator, ..
        } = representation;
        let (mut components, mut owners) = (Vec::new(), Vec::new());
        for rule in rules.iter() {
            let mut sum = 0u32;
            for index in 0..rule.fan_out() {
                let is_last = index + 1 == rule.fan_out();
                let charge = if is_last {
                    sum.wrapping_neg()
                } else {
                    crc32fast::hash(&(components.len() as u32).to_le_bytes())
                };
                sum = sum.wrapping_add(charge);
                let variables = rule
                    .component(index)
                    .filter(|symbol| matches!(symbol, Symbol::Variable(_)));
                let first = owners.len() as u32;
                owners.resize(owners.len() + 1 + variables.count(), rule.id);
                components.push(Component {
                    charge,
                    fragments: first..owners.len() as u32,
                });
            }
        }
        let all = FragmentId::all(owners.len());
        let first_terminal = |fragment| generator.terminals(generator.fragment(fragment)).next();
        let by_terminal = all
            .clone()
            .filter_map(|fragment| Some((first_terminal(fragment)?.index(), fragment)));
        let (mut by_lhs, mut by_child, mut ranks) = (Vec::new(), Vec::new(), Vec::new());
        for rule in rules.iter() {
            ranks.push(rule.children().len() as u32);
            for child in rule.children() {
                by_lhs.push((rule.lhs().index(), [rule.id.0, child.0]));
                by_child.push((child.index(), rule.id));
            }
        }
        Self {
            representation,
            rules,
            generator,
            components,
            owners,
            ranks,
            lhs: rules.iter().map(|rule| rule.lhs()).collect(),
            flows: Default::default(),
            on_free_cycles: OnceLock::new(),
            by_terminal: Lists::grouped(rules.terminal_count(), by_terminal),
            silent: all
                .filter(|&fragment| first_terminal(fragment).is_none())
                .collect(),
            by_lhs: Lists::grouped(rules.nonterminal_count(), by_lhs),
            by_child: Lists::grouped(rules.nonterminal_count(), by_child),
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.owners.len()
    }

    /// The fragments of the user's rules. The rules of given tags come after them, with one fragment each.
    pub(crate) fn own(&self) -> impl ExactSizeIterator<Item = FragmentId> + use<> {
        FragmentId::all(self.count() - (self.rules.len() - self.rules.own_count()))
    }

    #[inline]
    pub(crate) fn rule(&self, fragment: FragmentId) -> RuleId {
        self.owners[fragment.index()]
    }

    #[inline]
    pub(crate) fn transition(&self, fragment: FragmentId) -> Transition {
        self.generator.transitions()[fragment.index()]
    }

    /// The state that a fragment's transition leaves, and the one that it enters.
    #[inline]
    pub(crate) fn controls(&self, fragment: FragmentId) -> (GeneratorState, GeneratorState) {
        let transition = self.transition(fragment);
        (transition.source, transition.target)
    }

    pub(crate) fn terminals(&self, fragment: FragmentId) -> impl Iterator<Item = TerminalId> {
        self.generator.terminals(self.generator.fragment(fragment))
    }

    /// Each initial state of the generator, and the final state that goes with it.
    pub(crate) fn ends(&self) -> impl Iterator<Item = (GeneratorState, GeneratorState)> + Clone {
        let generator = self.generator;
        let ends = move |&start| (generator.before(start, 0), generator.after(start, 0));
        self.rules.starts().iter().map(ends)
    }

    /// The state in which the closing bracket of a variable is read. `None` for other brackets.
    pub(crate) fn state_before_closing(&self, pair: BracketPair) -> Option<GeneratorState> {
        let Meaning::Variable(rule, variable) = self.generator.meaning(pair) else {
            return None;
        };
        let child = self.rules.get(rule).children()[usize::from(variable.child)];
        Some(self.generator.after(child, variable.component))
    }

    pub(super) fn flow(&self, direction: Direction) -> &Flow {
        let ends = |fragment| direction.orient(self.controls(fragment));
        self.flows[direction as usize].get_or_init(|| Flow::new(&self.silent, ends))
    }

    /// The fragments on the generator's cycles that read no token and cost nothing.
    pub(super) fn on_free_cycles(&self) -> &FixedBitSet {
        self.on_free_cycles.get_or_init(|| {
            let is_free = |&fragment: &_| self.transition(fragment).cost == Cost::ZERO;
            let free = self.silent.iter().copied().filter(is_free);
            let cyclic = on_cycles(free.collect(), |&fragment| self.controls(fragment));
            let mut set = FixedBitSet::with_capacity(self.count());
            set.extend(cyclic.iter().map(|fragment| fragment.index()));
            set
        })
    }

    /// For each rule, whether it occurs in some complete derivation that reads none of the `missing`
    /// fragments.
    pub(crate) fn useful_rules(&self, missing: impl Iterator<Item = FragmentId>) -> Vec<bool> {
        let lacking = self.lacking(missing);
        let mut reached = vec![false; self.rules.nonterminal_count()];
        let mut agenda = self.rules.starts().to_vec();
        agenda
            .iter()
            .for_each(|start| reached[start.index()] = true);
        while let Some(lhs) = agenda.pop() {
            for &[rule, child] in self.by_lhs.get(lhs.index()) {
                if !reached[child as usize] && lacking[rule as usize] == 0 {
                    reached[child as usize] = true;
                    agenda.push(NonterminalId(child));
                }
            }
        }
        let rules = lacking.iter().zip(&self.lhs);
        Vec::from_iter(rules.map(|(&lacks, lhs)| (lacks == 0) & reached[lhs.index()]))
    }

    /// For each rule, how many of its fragments are missing and of its children derive nothing. So
    /// the productive rules (thesis, definition 60) get 0.
    fn lacking(&self, missing: impl Iterator<Item = FragmentId>) -> Vec<u32> {
        let mut lacking = self.ranks.clone();
        missing.for_each(|fragment| lacking[self.rule(fragment).index()] += 1);
        let mut ready = vec![RuleId(0); lacking.len() + 1];
        let rules = RuleId::all(lacking.len()).zip(&lacking);
        let mut count = sift(&mut ready, rules.map(|(rule, &lacks)| (rule, lacks == 0))).len();
        let mut productive = FixedBitSet::with_capacity(self.rules.nonterminal_count());
        let mut done = 0;
        while done < count {
            let lhs = self.lhs[ready[done].index()];
            done += 1;
            if productive.put(lhs.index()) {
                continue;
            }
            for &rule in self.by_child.get(lhs.index()) {
                lacking[rule.index()] -= 1;
                ready[count] = rule;
                count += usize::from(lacking[rule.index()] == 0);
            }
        }
        lacking
    }
}
