//! The `.mcfg` files of Guillaumin's compiler for Minimalist grammars, and the weighted `.wmcfg`
//! files of the Cornell Conditional Probability Calculator. A pair of brackets is a component.
//! In a file without any, the rules are context-free.
//!
//! ```text
//! 12 / 345  A --> B C [0,0;1,0][0,1]  (* a comment *)
//! 1 / 1     B --> "word"
//! ```

use super::number::looks_like_weight;
use super::scanner::{Scanner, lines};
use crate::grammar::draft::{Composition, Draft, counted};
use crate::io::Fault;

const ARROWS: [&str; 2] = ["-->", "->"];
const COMMENT: &str = "(*";

pub(super) fn recognises(line: Scanner) -> bool {
    let mut rhs = line;
    let lhs = rhs.take_before(&ARROWS);
    let is_lexical = rhs.eat(ARROWS[0]) && rhs.is_at("\"") && rhs.verbatim().is_ok();
    is_evident(line) || is_lexical && !lhs.contains(['(', '"']) && rhs.is_over(&[COMMENT])
}

/// Whether `line` has what no rule of NLTK has: a comment, a weight in front, or components.
pub(super) fn is_evident(mut line: Scanner) -> bool {
    if line.is_at(COMMENT) {
        return true;
    }
    let has_components = has_components(line);
    let has_weight = is_at_weight(line);
    if has_weight {
        // A bad weight is for the reader to report.
        _ = line.weight("");
    }
    let lhs = line.take_before(&ARROWS);
    let has_comment = line.before_quotes().contains(COMMENT);
    !lhs.contains(['(', '"'])
        && line.eat_any(&ARROWS)
        && (has_weight || has_comment || has_components)
}

/// Whether `line` has a pair such as `[0,1;` before any terminal. `[0,5]` may be a bad weight.
fn has_components(line: Scanner) -> bool {
    let rule = line.rest().split('"').next().unwrap_or_default();
    let rule = rule.split(" '").next().unwrap_or_default();
    let has_long_arrow = rule.contains(ARROWS[0]);
    rule.as_bytes().windows(5).any(|window| match window {
        [b'[', b'0'..=b'9', b',', b'0', b']'] | [b'[', b'0'..=b'9', b',', _, b';'] => true,
        [b'[', b'0'..=b'9', b',', _, _] => has_long_arrow,
        _ => false,
    })
}

fn is_at_weight(mut line: Scanner) -> bool {
    looks_like_weight(line.word()) && !line.eat_any(&ARROWS)
}

pub(super) fn read(draft: &mut Draft) -> Result<(), Fault> {
    let has_brackets = |line: Scanner| {
        let rule = line.rest().split(COMMENT).next().unwrap_or_default();
        rule.split('"').next().is_some_and(|it| it.contains('['))
    };
    let is_context_free = !lines(draft.document).any(has_brackets);
    let mut lines = lines(draft.document).filter(|line| !line.is_at("#"));
    while let Some(mut line) = lines.next() {
        while !line.is_done() {
            if line.is_at(COMMENT) {
                skip_comment(&mut line, &mut lines, draft)?;
            } else {
                read_rule(&mut line, is_context_free, draft)?;
                line.finish(&[COMMENT], "the end of the rule")?;
            }
        }
    }
    Ok(())
}

/// A comment ends at the last `*)` of the first line that has one.
fn skip_comment<'a>(
    line: &mut Scanner<'a>,
    lines: &mut impl Iterator<Item = Scanner<'a>>,
    draft: &mut Draft,
) -> Result<(), Fault> {
    let start = line.place();
    let mut rules_inside = 0;
    loop {
        if let Some(end) = line.rest().rfind("*)") {
            if rules_inside > 0 && line.rest().contains(COMMENT) {
                let rules = counted(rules_inside, "rule");
                let cause = format!("this comment runs on into another, and so hides {rules}");
                draft.warn(start, cause);
            }
            line.take(end + 2);
            return Ok(());
        }
        let unclosed = || start.fault("this comment is never closed; close it with *)");
        *line = lines.next().ok_or_else(unclosed)?;
        rules_inside += usize::from(line.rest().contains("->"));
    }
}

fn read_rule<'a>(
    line: &mut Scanner<'a>,
    is_context_free: bool,
    draft: &mut Draft<'a>,
) -> Result<(), Fault> {
    let weight = is_at_weight(*line).then(|| line.weight("")).transpose()?;
    let lhs = line.nonterminal(&ARROWS, draft)?;
    if !line.eat_any(&ARROWS) {
        return Err(line.expected("`-->` after the left-hand side"));
    }
    let mut rhs = Vec::new();
    let mut composition = Composition::begun();
    if is_context_free {
        while !line.is_over(&[COMMENT]) {
            let place = line.place();
            if line.is_at_quote() {
                draft.push_words(&mut composition, line.verbatim()?, place)?;
            } else if line.is_over(&["|", "[", "->", "-->"]) {
                return Err(line.expected("one rule to a line, with its weight in front"));
            } else {
                composition.push_child(&mut rhs, line.nonterminal(&[COMMENT], draft)?)?;
            }
        }
    } else if line.is_at("\"") {
        let place = line.place();
        draft.push_words(&mut composition, line.verbatim()?, place)?;
    } else {
        while !line.is_over(&["[", COMMENT]) {
            rhs.push(line.nonterminal(&["[0,", "[1,"], draft)?);
        }
        composition = components(line)?;
    }
    draft.add_rule(lhs, rhs, composition, weight);
    Ok(())
}

fn components<'a>(line: &mut Scanner<'a>) -> Result<Composition<'a>, Fault> {
    if !line.is_at("[") {
        return Err(line.expected("components such as [0,0;1,0], or else a word in quotes"));
    }
    let mut composition = Composition::default();
    while line.eat("[") {
        composition.begin_component();
        let mut goes_on = !line.is_at("]");
        while goes_on {
            if !line.eat("Epsilon") {
                let place = line.place();
                let child = line.index("child")?;
                line.expect(",", "between child and component")?;
                composition.push_variable(child, line.index("component")?, place)?;
            }
            goes_on = line.eat(";");
        }
        line.expect("]", "after the component")?;
    }
    Ok(composition)
}
