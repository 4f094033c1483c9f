//! Finds the useful rules: those that occur in a derivation from a start symbol.

use itertools::Itertools;

use super::Weight;
use super::draft::{Draft, NameId, counted};
use crate::io::Fault;

/// How many nonterminals a message names.
const NAMES_SHOWN: usize = 5;

/// What a nonterminal is good for. Each stage includes those before it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    /// No rule has it on the left.
    Undefined,
    /// It has rules, but no derivation.
    Unproductive,
    /// It has a derivation, but none from a start symbol holds it.
    Unreachable,
    Useful,
}

pub(super) struct Usefulness<'a> {
    pub(super) draft: &'a Draft<'a>,
    /// A rule without a weight is impossible.
    pub(super) weights: &'a [Option<Weight>],
    standings: Vec<Standing>,
    /// For each nonterminal, its rules whose children are all productive, in the user's order.
    productive_rules: Vec<Vec<usize>>,
}

impl<'a> Usefulness<'a> {
    pub(super) fn of(draft: &'a Draft, weights: &'a [Option<Weight>], starts: &[NameId]) -> Self {
        let mut usefulness = Self {
            draft,
            weights,
            standings: vec![Standing::Undefined; draft.names.len()],
            productive_rules: vec![Vec::new(); draft.names.len()],
        };
        usefulness.find_productive(draft, weights);
        usefulness.find_reachable(draft, starts);
        usefulness
    }

    fn find_productive(&mut self, draft: &Draft, weights: &[Option<Weight>]) {
        let mut users = vec![Vec::new(); draft.names.len()];
        let mut missing_children: Vec<usize> = Vec::new();
        let mut agenda = Vec::new();
        for (index, rule) in draft.rules.iter().enumerate() {
            self.standings[rule.lhs.name.index()] = Standing::Unproductive;
            missing_children.push(rule.rhs.len());
            if weights[index].is_some() {
                agenda.extend(rule.rhs.is_empty().then_some(index));
                for child in &rule.rhs {
                    users[child.name.index()].push(index);
                }
            }
        }
        while let Some(index) = agenda.pop() {
            let lhs = draft.rules[index].lhs.name.index();
            self.standings[lhs] = Standing::Unreachable;
            self.productive_rules[lhs].push(index);
            for user in std::mem::take(&mut users[lhs]) {
                missing_children[user] -= 1;
                agenda.extend((missing_children[user] == 0).then_some(user));
            }
        }
        for rules in &mut self.productive_rules {
            rules.sort_unstable();
        }
    }

    fn find_reachable(&mut self, draft: &Draft, starts: &[NameId]) {
        let mut agenda = starts.to_vec();
        while let Some(name) = agenda.pop() {
            if self.standings[name.index()] == Standing::Unreachable {
                self.standings[name.index()] = Standing::Useful;
                for &index in self.rules_of(name) {
                    agenda.extend(draft.rules[index].rhs.iter().map(|child| child.name));
                }
            }
        }
    }

    pub(super) fn is_useful(&self, name: NameId) -> bool {
        self.standings[name.index()] == Standing::Useful
    }

    /// The useful rules of a useful nonterminal.
    pub(super) fn rules_of(&self, name: NameId) -> &[usize] {
        &self.productive_rules[name.index()]
    }

    fn with_standing(&self, standing: Standing) -> Vec<NameId> {
        NameId::all(self.standings.len())
            .filter(|name| self.standings[name.index()] == standing)
            .collect()
    }

    /// Names the useless nonterminals, and counts the useless rules.
    pub(super) fn warnings(&self) -> Vec<String> {
        let (draft, weights) = (self.draft, self.weights);
        let mut warnings = Vec::new();
        for (standing, adjective, reason) in [
            (Standing::Undefined, "undefined", "no rule"),
            (Standing::Unproductive, "unproductive", "no derivation"),
            (Standing::Unreachable, "unreachable", "in no sentence"),
        ] {
            let names = self.with_standing(standing);
            if !names.is_empty() {
                let amount = counted(names.len(), &format!("{adjective} nonterminal"));
                warnings.push(format!("{amount} ({reason}): {}", listed(draft, &names)));
            }
        }
        let useful = self.with_standing(Standing::Useful).into_iter();
        let kept: usize = useful.map(|name| self.rules_of(name).len()).sum();
        if kept < draft.rules.len() {
            let dropped = counted(draft.rules.len() - kept, "useless rule");
            let impossible = match weights.iter().filter(|weight| weight.is_none()).count() {
                0 => String::new(),
                count => format!(", {count} for having probability 0"),
            };
            let total = draft.rules.len();
            warnings.push(format!("dropped {dropped} of {total}{impossible}"));
        }
        warnings
    }

    /// Says why none of `starts` is productive. `remedy` is for undefined nonterminals.
    pub(super) fn empty_language(&self, starts: &[NameId], remedy: &str) -> Fault {
        let (draft, ones) = (self.draft, vec![Some(Weight(1.0)); self.weights.len()]);
        let undefined = self.with_standing(Standing::Undefined);
        let without_zeros = Usefulness::of(draft, &ones, starts);
        let reason = if starts.iter().any(|&start| without_zeros.is_useful(start)) {
            "each derivation needs a rule of probability 0; \
             if the weights are costs, say so with --weights cost"
                .to_owned()
        } else if undefined.is_empty() {
            let looping = listed(draft, &self.with_standing(Standing::Unproductive));
            format!("the rules of {looping} recurse for ever; add one that ends the recursion")
        } else {
            format!("no rule defines {}; {remedy}", listed(draft, &undefined))
        };
        let mut rules = draft.rules.iter();
        let first = rules.find(|rule| starts.contains(&rule.lhs.name));
        let start = first.expect("some start symbol has a rule").lhs;
        start.place.fault(format_args!(
            "the language is empty, since {} derives no sentence: {reason}",
            draft.name(start.name)
        ))
    }
}

fn listed(draft: &Draft, names: &[NameId]) -> String {
    let shown = names.iter().take(NAMES_SHOWN);
    let shown = shown.map(|&name| draft.name(name)).join(", ");
    match names.len().saturating_sub(NAMES_SHOWN) {
        0 => shown,
        rest => format!("{shown} and {rest} more"),
    }
}
