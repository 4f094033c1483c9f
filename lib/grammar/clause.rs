//! A rule printed as a clause: `S(x1 "b" x2) -> A(x1, x2)`.

use std::ops::Index;

use itertools::Itertools;

use super::{Grammar, Nonterminal, Rule, Symbol};

/// The variables of a rule with few children are these letters, numbered by component.
const LETTERS: [char; 6] = ['x', 'y', 'z', 'u', 'v', 'w'];

/// What may stand between a clause's left-hand side and its children.
pub(super) const ARROWS: [&str; 9] = ["-->", "->", "→", "⟶", "=>", ":-", "<--", "<-", "←"];

impl Grammar {
    /// `rule` as a clause over the user's nonterminals. That is the user's own rule, unless
    /// [`super::Origin::clause`] says otherwise.
    pub(crate) fn clause(&self, rule: &Rule) -> String {
        self.clause_over(rule, |nonterminal| &nonterminal.original)
    }

    pub(super) fn clause_over(&self, rule: &Rule, name: fn(&Nonterminal) -> &str) -> String {
        let children = rule.rhs.iter().map(|&child| self.nonterminal(child));
        let rhs = children.map(|it| (name(it), it.fan_out)).collect_vec();
        let lhs = name(self.nonterminal(rule.lhs));
        clause(lhs, &rhs, &rule.components, &self.terminals)
    }
}

/// A rule without its weight. `rhs` has the name and the fan-out of each child.
pub(super) fn clause(
    lhs: &str,
    rhs: &[(&str, usize)],
    components: &[Vec<Symbol>],
    terminals: &impl Index<usize, Output = String>,
) -> String {
    let variable = |child: usize, component: usize| match rhs.len() <= LETTERS.len() {
        true => format!("{}{}", LETTERS[child], component + 1),
        false => format!("x{}_{}", child + 1, component + 1),
    };
    let symbol = |symbol: &Symbol| match *symbol {
        Symbol::Terminal(terminal) => quoted(&terminals[terminal.index()]),
        Symbol::Variable(it) => variable(it.child.into(), it.component.into()),
    };
    let components = components.iter().map(|symbols| match symbols.is_empty() {
        true => "eps".to_owned(),
        false => symbols.iter().map(symbol).join(" "),
    });
    let arrow = if rhs.is_empty() { "" } else { " ->" };
    let mut clause = format!("{}({}){arrow}", spelled(lhs), components.format(", "));
    for (child, &(name, fan_out)) in rhs.iter().enumerate() {
        let variables = (0..fan_out).map(|component| variable(child, component));
        clause += &format!(" {}({})", spelled(name), variables.format(", "));
    }
    clause
}

/// A nonterminal, in quotes if it could be taken for anything else.
pub(super) fn spelled(name: &str) -> String {
    let begins_plainly = |first: char| first.is_alphabetic() || "_@$".contains(first);
    let needs_quotes = |any: char| any.is_whitespace() || any.is_control() || "()\"".contains(any);
    let ends_in_arrow = ARROWS.iter().any(|arrow| name.ends_with(arrow));
    if name.starts_with(begins_plainly) && !name.contains(needs_quotes) && !ends_in_arrow {
        name.to_owned()
    } else {
        quoted(name)
    }
}

/// A symbol in double quotes, with backslash escapes.
pub(super) fn quoted(symbol: &str) -> String {
    let mut text = String::from('"');
    for character in symbol.chars() {
        match character {
            '"' | '\\' => text.extend(['\\', character]),
            _ if character.is_control() => text += &format!("\\u{:04x}", u32::from(character)),
            _ => text.push(character),
        }
    }
    text + "\""
}
