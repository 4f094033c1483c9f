//! The notation of rustomata, in its forms for MCFGs and for context-free grammars.
//!
//! ```text
//! initial: [S]
//! A → [[T a, Var 0 0], [T "c", Var 0 1]] (A)  # 0.5
//! S → [T a, Nt S, T b]                        # 0.4  % a comment
//! ```

use std::borrow::Cow;
use std::io::{self, Write};

use itertools::Itertools;

use super::directive;
use super::scanner::{Scanner, lines};
use crate::grammar::clause::quoted;
use crate::grammar::draft::{Composition, Draft, Mention};
use crate::grammar::marks::Marks;
use crate::grammar::{Grammar, NonterminalId, Symbol, Variable, WeightKind};
use crate::io::Fault;

const ARROWS: [&str; 3] = ["→", "->", "=>"];
/// To rustomata itself, a directive is a comment.
const DIRECTIVE: &str = "%mdyck ";

pub(super) fn recognises_declaration(mut line: Scanner) -> bool {
    line.eat("initial:") && line.is_at("[")
}

pub(super) fn recognises_rule(mut line: Scanner) -> bool {
    let is_rule = lhs(&mut line).is_ok_and(|name| !name.contains('"'))
        && line.eat_any(&ARROWS)
        && line.eat("[");
    is_rule && line.eat_any(&["[", "]", "T", "Nt"])
}

pub(super) fn read(draft: &mut Draft) -> Result<(), Fault> {
    for mut line in lines(draft.document) {
        if line.eat(DIRECTIVE.trim_end()) {
            directive::read(line, draft)?;
        } else if line.eat("initial:") {
            line.expect("[", "before the start symbols")?;
            let starts = list(&mut line, "]", |line| nonterminal(line, draft))?;
            draft.starts.extend(starts);
            line.finish(&["%"], "the end of the line")?;
        } else if !line.is_at("%") {
            read_rule(line, draft)?;
        }
    }
    Ok(())
}

fn lhs<'a>(line: &mut Scanner<'a>) -> Result<Cow<'a, str>, Fault> {
    match line.is_at("\"") {
        true => line.quoted(),
        false => Ok(line.take_before(&ARROWS).into()),
    }
}

fn read_rule<'a>(mut line: Scanner<'a>, draft: &mut Draft<'a>) -> Result<(), Fault> {
    let place = line.place();
    let lhs = draft.mention(&lhs(&mut line)?, place)?;
    if !line.eat_any(&ARROWS) {
        return Err(line.expected("`→` or `->` after the left-hand side"));
    }
    line.expect("[", "before the components")?;
    let mut composition = Composition::default();
    let mut rhs = Vec::new();
    let mut after_empty = line;
    if line.is_at("[") || after_empty.eat("]") && after_empty.is_at("(") {
        list(&mut line, "]", |line| {
            line.expect("[", "before a component, or `]` after the last")?;
            read_component(line, &mut composition, None, draft)
        })?;
        line.expect("(", "before the children, even if there are none")?;
        rhs = list(&mut line, ")", |line| nonterminal(line, draft))?;
    } else {
        read_component(&mut line, &mut composition, Some(&mut rhs), draft)?;
    }
    let weight = line.eat("#").then(|| line.weight("%")).transpose()?;
    line.finish(&["%"], "`# weight`, `% comment` or the end of the line")?;
    draft.add_rule(lhs, rhs, composition, weight);
    Ok(())
}

/// Reads items, with or without commas between them, and the `close` after them.
fn list<'a, Item>(
    line: &mut Scanner<'a>,
    close: &str,
    mut read_item: impl FnMut(&mut Scanner<'a>) -> Result<Item, Fault>,
) -> Result<Vec<Item>, Fault> {
    let mut items = Vec::new();
    while !line.is_over(&[close]) {
        items.push(read_item(line)?);
        line.eat(",");
    }
    line.expect(close, "to close the list").map(|()| items)
}

/// In the context-free form, the component names its `children` itself.
fn read_component<'a>(
    line: &mut Scanner<'a>,
    composition: &mut Composition<'a>,
    mut children: Option<&mut Vec<Mention<'a>>>,
    draft: &mut Draft<'a>,
) -> Result<(), Fault> {
    composition.begin_component();
    list(line, "]", |line| {
        let place = line.place();
        if line.eat("T") {
            return draft.push_words(composition, &token(line, "a terminal")?, place);
        }
        match &mut children {
            Some(children) if line.eat("Nt") => {
                composition.push_child(children, nonterminal(line, draft)?)
            }
            Some(_) => Err(line.expected("`T word`, `Nt nonterminal` or `]`")),
            None if line.eat("Var") => {
                composition.push_variable(line.index("child")?, line.index("component")?, place)
            }
            None => Err(line.expected("`T word`, `Var child component` or `]`")),
        }
    })?;
    Ok(())
}

fn token<'a>(line: &mut Scanner<'a>, wanted: &str) -> Result<Cow<'a, str>, Fault> {
    let start = *line;
    match line.symbol(|next| ",)]\"#%".contains(next))? {
        token if token.is_empty() && !start.is_at("\"") => {
            Err(start.expected(format_args!("{wanted} (in quotes if it holds punctuation)")))
        }
        token => Ok(token),
    }
}

fn nonterminal<'a>(line: &mut Scanner<'a>, draft: &mut Draft<'a>) -> Result<Mention<'a>, Fault> {
    let place = line.place();
    draft.mention(&token(line, "a nonterminal")?, place)
}

/// A symbol, in quotes unless it is a plain word.
fn spelled(symbol: &str) -> String {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || it == '_';
    match symbol.chars().all(is_plain) {
        true => symbol.to_owned(),
        false => quoted(symbol),
    }
}

/// What rustomata itself will read otherwise than it is meant.
pub(super) fn warning(grammar: &Grammar) -> Option<String> {
    if grammar.weights == WeightKind::Cost {
        return Some("rustomata itself will take these costs for probabilities".into());
    }
    let terminals = grammar.terminals.iter().map(String::as_str);
    let mut symbols = terminals.chain(grammar.names());
    let is_escaped = |it: char| it.is_control() || "\"\\".contains(it);
    let symbol = symbols.find(|it| it.contains(is_escaped))?;
    Some(format!(
        "rustomata itself does not undo escapes, and so cannot read {} as it is meant",
        quoted(symbol)
    ))
}

pub(super) fn write(grammar: &Grammar, out: &mut dyn Write) -> io::Result<()> {
    let name = |&id: &NonterminalId| spelled(grammar.name(id));
    let symbol = |symbol: &Symbol| match *symbol {
        Symbol::Terminal(terminal) => format!("T {}", spelled(grammar.terminal(terminal))),
        Symbol::Variable(Variable { child, component }) => format!("Var {child} {component}"),
    };
    let component = |symbols: &Vec<Symbol>| format!("[{}]", symbols.iter().map(symbol).join(", "));
    let starts = grammar.starts.iter().map(name).format(", ");
    writeln!(out, "initial: [{starts}]")?;
    if grammar.weights != WeightKind::Probability {
        writeln!(out, "{DIRECTIVE}weights {}", grammar.weights)?;
    }
    for rule in &grammar.rules {
        let components = rule.components.iter().map(component).format(", ");
        let children = rule.rhs.iter().map(name).format(", ");
        write!(out, "{} → [{components}] ({children})", name(&rule.lhs))?;
        match grammar.weights {
            WeightKind::None => writeln!(out)?,
            _ => writeln!(out, " # {}", rule.weight)?,
        }
    }
    directive::write_treebank_details(grammar, Marks::None, DIRECTIVE, out)
}
