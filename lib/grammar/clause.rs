//! A rule printed as a clause: `S(x1 "b" x2) -> A(x1, x2)`.

use std::fmt::{self, Display, Formatter, Write};
use std::ops::Index;

use itertools::Itertools;

use super::{Grammar, Nonterminal, Rule, Symbol};

/// The variables of a rule with few children are these letters, numbered by component.
const LETTERS: [char; 6] = ['x', 'y', 'z', 'u', 'v', 'w'];

/// What may stand between a clause's left-hand side and its children.
pub(super) const ARROWS: [&str; 9] = ["-->", "->", "→", "⟶", "=>", ":-", "<--", "<-", "←"];

/// A rule without its weight.
pub(super) struct Clause<'a> {
    pub(super) lhs: &'a str,
    /// The name and the fan-out of each child.
    pub(super) rhs: Vec<(&'a str, usize)>,
    pub(super) components: &'a [Vec<Symbol>],
    pub(super) terminals: &'a dyn Index<usize, Output = String>,
}

impl Grammar {
    /// `rule` as a clause over the user's nonterminals. That is the user's own rule, unless
    /// [`super::Origin::clause`] says otherwise.
    pub(crate) fn clause(&self, rule: &Rule) -> String {
        self.clause_over(rule, |nonterminal| &nonterminal.original)
            .to_string()
    }

    pub(super) fn clause_over<'a>(
        &'a self,
        rule: &'a Rule,
        name: fn(&Nonterminal) -> &str,
    ) -> Clause<'a> {
        let children = rule.rhs.iter().map(|&child| self.nonterminal(child));
        Clause {
            lhs: name(self.nonterminal(rule.lhs)),
            rhs: children.map(|child| (name(child), child.fan_out)).collect(),
            components: &rule.components,
            terminals: &self.terminals,
        }
    }
}

impl Clause<'_> {
    fn variable(&self, child: usize, component: usize) -> String {
        match self.rhs.len() <= LETTERS.len() {
            true => format!("{}{}", LETTERS[child], component + 1),
            false => format!("x{}_{}", child + 1, component + 1),
        }
    }

    fn component(&self, symbols: &[Symbol]) -> String {
        let mut spelled = symbols.iter().map(|symbol| match *symbol {
            Symbol::Terminal(terminal) => Quoted(&self.terminals[terminal.index()]).to_string(),
            Symbol::Variable(it) => self.variable(it.child.into(), it.component.into()),
        });
        match symbols.is_empty() {
            true => "eps".to_owned(),
            false => spelled.join(" "),
        }
    }
}

impl Display for Clause<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let components = self.components.iter().map(|it| self.component(it));
        write!(out, "{}({})", Name(self.lhs), components.format(", "))?;
        out.write_str(if self.rhs.is_empty() { "" } else { " ->" })?;
        for (child, &(name, fan_out)) in self.rhs.iter().enumerate() {
            let variables = (0..fan_out).map(|component| self.variable(child, component));
            write!(out, " {}({})", Name(name), variables.format(", "))?;
        }
        Ok(())
    }
}

/// A nonterminal, in quotes if it could be taken for anything else.
pub(super) struct Name<'a>(pub(super) &'a str);

impl Display for Name<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let begins_plainly = |first: char| first.is_alphabetic() || "_@$".contains(first);
        let needs_quotes =
            |any: char| any.is_whitespace() || any.is_control() || "()\"".contains(any);
        let ends_in_arrow = ARROWS.iter().any(|arrow| self.0.ends_with(arrow));
        if self.0.starts_with(begins_plainly) && !self.0.contains(needs_quotes) && !ends_in_arrow {
            out.write_str(self.0)
        } else {
            Quoted(self.0).fmt(out)
        }
    }
}

/// A symbol in double quotes, with backslash escapes.
pub(super) struct Quoted<'a>(pub(super) &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_char('"')?;
        for character in self.0.chars() {
            match character {
                '"' | '\\' => write!(out, "\\{character}")?,
                _ if character.is_control() => write!(out, "\\u{:04x}", u32::from(character))?,
                _ => out.write_char(character)?,
            }
        }
        out.write_char('"')
    }
}
