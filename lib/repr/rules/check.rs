//! Checks that loaded rules are those of a canonical grammar. All other tables are checked against
//! them.

use rustc_hash::FxHashSet;

use super::{PackedSymbol, Rules, StoredRule, WEIGHT_KINDS};
use crate::grammar::limits::{FAN_OUT, RANK};
use crate::grammar::{NonterminalId, Symbol, TerminalId};
use crate::repr::linearity::Linearity;
use crate::repr::table::is_cost;

impl Rules {
    pub(in crate::repr) fn is_sound(&self) -> bool {
        matches!(self.settings[..], [only] if (only.weights as usize) < WEIGHT_KINDS.len())
            && self.has_sound_terminals()
            && self.has_sound_nonterminals()
            && self.has_sound_rules()
    }

    /// Each half of the dictionary is strictly sorted, and so lists each of its terminals once.
    fn has_sound_terminals(&self) -> bool {
        let Some((words, tags)) = self.dictionary.split_at_checked(self.word_count()) else {
            return false;
        };
        let is_sorted = |half: &[TerminalId], first: usize| {
            let spellings = half
                .iter()
                .map(|terminal| self.terminals.0.get(terminal.index()));
            half.iter()
                .all(|terminal| (first..first + half.len()).contains(&terminal.index()))
                && spellings.is_sorted_by(|one, other| one < other)
        };
        self.dictionary.len() == self.terminals.len()
            && is_sorted(words, 0)
            && is_sorted(tags, words.len())
    }

    fn has_sound_nonterminals(&self) -> bool {
        let count = self.nonterminal_count();
        let mut names = FxHashSet::with_capacity_and_hasher(count, Default::default());
        let is_sound =
            |id| (1..=FAN_OUT).contains(&self.fan_out(id)) && names.insert(self.name(id));
        let is_start = |&start: &NonterminalId| start.index() < count && self.fan_out(start) == 1;
        [self.names.len(), self.originals.len(), self.labels.len()] == [count; 3]
            && NonterminalId::all(count).all(is_sound)
            && !self.starts.is_empty()
            && self.starts.iter().all(is_start)
    }

    fn has_sound_rules(&self) -> bool {
        let is_nonterminal = |id: &NonterminalId| id.index() < self.nonterminal_count();
        let (mut linearity, mut component_count) = (Linearity::default(), 0);
        let is_sound = |rule: StoredRule| {
            let first = component_count;
            if !is_nonterminal(&rule.lhs()) || rule.record.first_component as usize != first {
                return false;
            }
            component_count += rule.fan_out();
            let symbols = self.components.joined(first..component_count);
            symbols.is_some_and(|symbols| rule.is_sound(symbols, &mut linearity))
        };
        [self.children.len(), self.clauses.len()] == [self.len(); 2]
            && self.own_count() <= self.len()
            && self.children.elements().iter().all(is_nonterminal)
            && self.iter().all(is_sound)
    }
}

impl StoredRule<'_> {
    /// Takes the symbols of all its components.
    fn is_sound(self, symbols: &[PackedSymbol], linearity: &mut Linearity) -> bool {
        let (rules, children) = (self.rules, self.children());
        let is_own = self.id.index() < rules.own_count();
        let terminals = match is_own {
            true => 0..rules.word_count(),
            false => rules.word_count()..rules.terminal_count(),
        };
        let (mut terminal_count, mut are_known) = (0, true);
        let variables = symbols.iter().filter_map(|symbol| match symbol.unpack() {
            Symbol::Variable(variable) => Some((variable.child.into(), variable.component.into())),
            Symbol::Terminal(terminal) => {
                terminal_count += 1;
                are_known &= terminals.contains(&terminal.index());
                None
            }
        });
        let fan_outs = children.iter().map(|&child| rules.fan_out(child));
        children.len() <= RANK
            && linearity.holds(fan_outs, variables)
            && are_known
            && terminal_count == self.terminal_count()
            && is_own == self.number().is_some()
            && (is_own || self.is_lexical())
            && is_cost(self.cost())
            && (0.0..=f64::MAX).contains(&self.weight().0)
    }
}
