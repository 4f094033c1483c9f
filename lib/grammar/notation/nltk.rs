//! The context-free grammars of NLTK, with or without probabilities.
//!
//! ```text
//! %start S
//! S -> NP 'sleeps' [0.3] | NP VP [0.7]  # a comment
//! ```

use super::directive;
use super::scanner::{Scanner, lines};
use crate::grammar::draft::{Composition, Draft, Mention};
use crate::io::Fault;

const ARROWS: [&str; 2] = ["->", "→"];

pub(super) fn recognises(mut line: Scanner) -> bool {
    !line.take_before(&ARROWS).is_empty() && line.eat_any(&ARROWS)
}

pub(super) fn read(draft: &mut Draft) -> Result<(), Fault> {
    let mut lines = lines(draft.document).filter(|line| !line.is_at("#"));
    while let Some(mut line) = lines.next() {
        let start = line;
        if line.eat("%") {
            if !directive::read(line, draft)? {
                return Err(start.expected("%start, or `#` before a comment"));
            }
            continue;
        }
        let lhs = line.nonterminal(&ARROWS, draft)?;
        if draft.name(lhs.name).contains('[') {
            return Err(lhs.place.fault(
                "feature structures are not read; spell out a nonterminal for each combination",
            ));
        }
        if !line.eat_any(&ARROWS) {
            return Err(line.expected("`->` after the left-hand side"));
        }

        read_alternative(lhs, &mut line, &mut lines, draft)?;
        while line.eat("|") {
            read_alternative(lhs, &mut line, &mut lines, draft)?;
        }
    }
    Ok(())
}

/// Reads up to the next `|`. A backslash at the end of a line continues it in the next of `lines`.
fn read_alternative<'a>(
    lhs: Mention<'a>,
    line: &mut Scanner<'a>,
    lines: &mut impl Iterator<Item = Scanner<'a>>,
    draft: &mut Draft<'a>,
) -> Result<(), Fault> {
    let mut rhs = Vec::new();
    let mut composition = Composition::begun();
    let mut weight = None;
    while !line.is_over(&["|", "#"]) {
        let start = *line;
        if line.rest() == "\\" {
            line.word();
            *line = lines.next().unwrap_or(*line);
        } else if weight.is_some() {
            return Err(line.expected("`|` or the end of the line after the weight"));
        } else if line.is_at("[") {
            weight = Some(line.bracketed_weight()?);
        } else if line.is_at_quote() {
            draft.push_words(&mut composition, line.verbatim()?, start.place())?;
        } else {
            match nonterminal(line) {
                "ε" => {}
                name if ARROWS.iter().any(|arrow| name.contains(arrow)) => {
                    return Err(start.expected("one rule to a line"));
                }
                name => composition.push_child(&mut rhs, draft.mention(name, start.place())?)?,
            }
        }
    }
    draft.add_rule(lhs, rhs, composition, weight);
    Ok(())
}

/// A bar belongs to the name of a binarisation node, such as `NP|<JJ-NN>`.
fn nonterminal<'a>(line: &mut Scanner<'a>) -> &'a str {
    let rest = line.rest();
    let end = rest.char_indices().skip(1).find(|&(at, next)| match next {
        '|' => !rest[at..].starts_with("|<"),
        '\\' => at + 1 == rest.len(),
        _ => next.is_whitespace() || "[\"".contains(next),
    });
    line.take(end.map_or(rest.len(), |(at, _)| at))
}
