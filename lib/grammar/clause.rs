//! A rule printed as a clause: `S(x1 "b" x2) -> A(x1, x2)`.

use std::fmt::{self, Display, Formatter, Write};
use std::ops::Index;

use super::{Grammar, Nonterminal, Rule, Symbol, Variable};

/// The variables of a rule with few children are these letters, numbered by component.
const LETTERS: [char; 6] = ['x', 'y', 'z', 'u', 'v', 'w'];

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
    fn write_variable(&self, out: &mut Formatter, child: usize, component: usize) -> fmt::Result {
        if self.rhs.len() <= LETTERS.len() {
            write!(out, "{}{}", LETTERS[child], component + 1)
        } else {
            write!(out, "x{}_{}", child + 1, component + 1)
        }
    }

    fn write_component(&self, out: &mut Formatter, symbols: &[Symbol]) -> fmt::Result {
        if symbols.is_empty() {
            return out.write_str("eps");
        }
        write_list(out, symbols, " ", |out, symbol| match *symbol {
            Symbol::Terminal(terminal) => Quoted(&self.terminals[terminal.index()]).fmt(out),
            Symbol::Variable(Variable { child, component }) => {
                self.write_variable(out, child.into(), component.into())
            }
        })
    }
}

impl Display for Clause<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}(", Name(self.lhs))?;
        write_list(out, self.components, ", ", |out, symbols| {
            self.write_component(out, symbols)
        })?;
        out.write_str(if self.rhs.is_empty() { ")" } else { ") ->" })?;
        for (child, &(name, fan_out)) in self.rhs.iter().enumerate() {
            write!(out, " {}(", Name(name))?;
            write_list(out, 0..fan_out, ", ", |out, component| {
                self.write_variable(out, child, component)
            })?;
            out.write_char(')')?;
        }
        Ok(())
    }
}

fn write_list<Item>(
    out: &mut Formatter,
    items: impl IntoIterator<Item = Item>,
    separator: &str,
    write_item: impl Fn(&mut Formatter, Item) -> fmt::Result,
) -> fmt::Result {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.write_str(separator)?;
        }
        write_item(out, item)?;
    }
    Ok(())
}

/// A nonterminal, in quotes if it could be taken for anything else.
pub(super) struct Name<'a>(pub(super) &'a str);

impl Display for Name<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let begins_plainly = |first: char| first.is_alphabetic() || "_@$".contains(first);
        let needs_quotes =
            |any: char| any.is_whitespace() || any.is_control() || "()\"".contains(any);
        if self.0.starts_with(begins_plainly) && !self.0.contains(needs_quotes) {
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
