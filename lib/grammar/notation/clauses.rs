//! Clause notation, as textbooks write an MCFG or a simple range concatenation grammar.
//!
//! ```text
//! S(x1 y1 x2 y2) -> A(x1, x2) B(y1, y2)
//! A("a" x, "c" y) -> A(x, y) [1/2]
//! 0.5 : A(eps, eps).
//! ```

use std::borrow::Cow;
use std::io::{self, Write};

use super::arguments::{Argument, Atom, BareWords, compose};
use super::directive;
use super::number::looks_like_weight;
use super::scanner::{COMMENTS, Scanner, lines};
use crate::grammar::clause::ARROWS;
use crate::grammar::draft::{Draft, Place, WrittenWeight};
use crate::grammar::marks::Marks;
use crate::grammar::{Grammar, WeightKind};
use crate::io::Fault;

/// A nonterminal with its arguments.
struct Predicate<'a> {
    name: Cow<'a, str>,
    place: Place<'a>,
    arguments: Vec<Argument<'a>>,
}

/// Whether `line` begins like a clause.
pub(super) fn recognises(mut line: Scanner) -> bool {
    if is_at_weight(line) {
        line.word();
        line.eat(":");
    }
    let is_quoted = line.is_at("\"");
    let is_name =
        |name: &str| !name.is_empty() && !ARROWS.iter().any(|arrow| name.ends_with(arrow));
    name(&mut line).is_ok_and(|name| is_quoted || is_name(&name)) && line.is_at("(")
}

pub(super) fn read(draft: &mut Draft) -> Result<(), Fault> {
    let mut lines = lines(draft.document);
    let mut bare_words = BareWords::default();
    while let Some(mut line) = lines.next() {
        if directive::is_marked(line) {
            read_directive(line, draft)?;
        }
        while !line.is_over(&COMMENTS) {
            let is_closed = read_clause(&mut line, &mut lines, &mut bare_words, draft)?;
            if !is_closed {
                line.finish(&COMMENTS, "`->` and children, or a weight such as [0.5]")?;
            }
            warn_of_weight_in_comment(line, draft);
        }
    }
    bare_words.warn(draft);
    Ok(())
}

/// Warns of the first `# 0.5` after a rule, which is a weight in rustomata's notation.
pub(super) fn warn_of_weight_in_comment(line: Scanner, draft: &mut Draft) {
    let cause = "`#` begins a comment here; a weight is written as [0.5]";
    let comment = line.rest().strip_prefix('#');
    if comment.is_some_and(|text| looks_like_weight(text.trim()))
        && !draft.warnings.iter().any(|it| it.contains(cause))
    {
        draft.warn(line.place(), cause);
    }
}

fn read_directive<'a>(mut line: Scanner<'a>, draft: &mut Draft<'a>) -> Result<(), Fault> {
    let start = line;
    line.eat("%");
    if directive::read(line, draft)? {
        return Ok(());
    }
    Err(start.expected("%start, %weights, %label, %signatures, or a space before a comment"))
}

/// Reads a clause, which goes on in the next of `lines` after `:-` or a comma. Returns whether a
/// full stop closes it.
fn read_clause<'a>(
    line: &mut Scanner<'a>,
    lines: &mut impl Iterator<Item = Scanner<'a>>,
    bare_words: &mut BareWords<'a>,
    draft: &mut Draft<'a>,
) -> Result<bool, Fault> {
    let mut weight = None;
    if is_at_weight(*line) {
        weight = Some(line.weight(":")?);
        line.eat(":");
    }
    let head = predicate(line)?;
    let mut children = Vec::new();
    let mut must_go_on = line.is_at(":-");
    if line.eat_any(&ARROWS) && !eat_empty_body(line) {
        loop {
            if must_go_on && line.is_over(&COMMENTS) {
                *line = lines.find(|next| !next.is_over(&COMMENTS)).unwrap_or(*line);
            }
            if !must_go_on && is_after_body(*line) {
                break;
            }
            children.push(predicate(line)?);
            must_go_on = !line.is_at(",(") && line.eat(",");
        }
    }
    let mut is_closed = eat_full_stop(line);
    if weight.is_none() {
        weight = trailing_weight(line, is_closed)?;
        is_closed |= eat_full_stop(line);
    }
    let bound = children.iter().map(|child| child.arguments.as_slice());
    let composition = compose(&head.arguments, bound, bare_words, draft)?;
    let mut mention = |predicate: &Predicate<'a>| {
        let mention = draft.mention(&predicate.name, predicate.place)?;
        Ok(mention.with_fan_out(predicate.arguments.len()))
    };
    let lhs = mention(&head)?;
    let rhs = children.iter().map(mention).collect::<Result<_, Fault>>()?;
    draft.add_rule(lhs, rhs, composition, weight);
    Ok(is_closed)
}

/// Whether a bare weight comes next, and not a nonterminal that is named by a number.
fn is_at_weight(mut line: Scanner) -> bool {
    let word = line.take_until(|next| "(:#".contains(next));
    !word.starts_with(char::is_alphabetic) && looks_like_weight(word) && !line.is_at("(")
}

/// Whether a nonterminal comes next, with its arguments.
fn is_at_predicate(mut line: Scanner) -> bool {
    name(&mut line).is_ok() && line.is_at("(")
}

fn is_after_body(line: Scanner) -> bool {
    let is_at_stop = line.is_at(".") && !line.is_at(".(");
    let is_at_mark = line.rest().starts_with(['[', '@', ':']) && !is_at_predicate(line);
    line.is_over(&COMMENTS) || is_at_stop || is_at_mark || is_at_weight(line)
}

fn eat_empty_body(line: &mut Scanner) -> bool {
    let mut after = *line;
    let word = after.take_until(|next| ".#".contains(next));
    let is_empty = (Atom::EMPTY.contains(&word) || word == "true") && !is_at_predicate(*line);
    if is_empty {
        *line = after;
    }
    is_empty
}

fn eat_full_stop(line: &mut Scanner) -> bool {
    !is_at_weight(*line) && line.eat(".")
}

/// After a full stop, a bare number begins the next clause.
fn trailing_weight<'a>(
    line: &mut Scanner<'a>,
    is_closed: bool,
) -> Result<Option<WrittenWeight<'a>>, Fault> {
    if line.is_at("[") {
        line.bracketed_weight().map(Some)
    } else if !is_closed && !line.is_at(":-") && (line.eat_any(&["@", ":"]) || is_at_weight(*line))
    {
        line.weight("#").map(Some)
    } else {
        Ok(None)
    }
}

fn name<'a>(line: &mut Scanner<'a>) -> Result<Cow<'a, str>, Fault> {
    line.symbol(|next| "()".contains(next))
}

fn predicate<'a>(line: &mut Scanner<'a>) -> Result<Predicate<'a>, Fault> {
    let start = *line;
    let name = name(line)?;
    if name.is_empty() || !line.eat("(") {
        return Err(start.expected("a nonterminal with its components, such as A(x, y)"));
    }
    let mut arguments = Vec::new();
    loop {
        arguments.push(argument(line)?);
        if !line.eat(",") {
            line.expect(")", "after the last component")?;
            return Ok(Predicate {
                name,
                place: start.place(),
                arguments,
            });
        }
    }
}

fn argument<'a>(line: &mut Scanner<'a>) -> Result<Argument<'a>, Fault> {
    let mut argument = Argument {
        place: line.place(),
        atoms: Vec::new(),
    };
    loop {
        let place = line.place();
        let is_quoted = line.is_at_quote();
        let text = match is_quoted {
            true => line.quoted()?,
            false => line.take_until(|next| "(),\"".contains(next)).into(),
        };
        if text.is_empty() && !is_quoted {
            return Ok(argument);
        }
        argument.atoms.push(Atom {
            text,
            place,
            is_quoted,
        });
    }
}

pub(super) fn write(grammar: &Grammar, out: &mut dyn Write) -> io::Result<()> {
    directive::write_start(grammar, "%", out)?;
    writeln!(out, "%weights {}", grammar.weights)?;
    for rule in &grammar.rules {
        let clause = grammar.clause_over(rule, |nonterminal| &nonterminal.name);
        match grammar.weights {
            WeightKind::None => writeln!(out, "{clause}")?,
            _ => writeln!(out, "{clause} [{}]", rule.weight)?,
        }
    }
    directive::write_treebank_details(grammar, Marks::None, "%", out)
}
