//! The `.mcfg` files of Guillaumin's compiler for Minimalist grammars, and the weighted `.wmcfg`
//! files of the Cornell Conditional Probability Calculator. A pair of brackets is a component.
//!
//! ```text
//! 12 / 345  A --> B C [0,0;1,0][0,1]  (* a comment *)
//! 1 / 1     B --> "word"
//! ```

use super::number::looks_like_weight;
use super::scanner::{Scanner, lines};
use crate::grammar::draft::{Composition, Draft};
use crate::io::Fault;

const ARROWS: [&str; 2] = ["-->", "->"];
const COMMENT: &str = "(*";

pub(super) fn recognises(mut line: Scanner) -> bool {
    if line.is_at(COMMENT) {
        return true;
    }
    let has_weight = is_at_weight(line) && line.weight("").is_ok();
    let lhs = line.take_before(&ARROWS);
    let is_long_arrow = line.is_at(ARROWS[0]);
    let has_components = ["[0,0]", "[0,0;"]
        .iter()
        .any(|start| line.before_quotes().contains(start));
    !lhs.contains(['(', '"'])
        && line.eat_any(&ARROWS)
        && (has_weight || is_long_arrow || has_components)
}

fn is_at_weight(mut line: Scanner) -> bool {
    looks_like_weight(line.word()) && !line.eat_any(&ARROWS)
}

pub(super) fn read(draft: &mut Draft) -> Result<(), Fault> {
    let mut lines = lines(draft.document).filter(|line| !line.is_at("#"));
    while let Some(mut line) = lines.next() {
        while !line.is_done() {
            if line.is_at(COMMENT) {
                skip_comment(&mut line, &mut lines)?;
            } else {
                read_rule(&mut line, draft)?;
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
) -> Result<(), Fault> {
    let start = line.place();
    loop {
        if let Some(end) = line.rest().rfind("*)") {
            line.take(end + 2);
            return Ok(());
        }
        let unclosed = || start.fault("this comment is never closed; close it with *)");
        *line = lines.next().ok_or_else(unclosed)?;
    }
}

fn read_rule<'a>(line: &mut Scanner<'a>, draft: &mut Draft<'a>) -> Result<(), Fault> {
    let weight = is_at_weight(*line).then(|| line.weight("")).transpose()?;
    let lhs = line.nonterminal(&ARROWS, draft)?;
    if !line.eat_any(&ARROWS) {
        return Err(line.expected("`-->` after the left-hand side"));
    }
    let mut rhs = Vec::new();
    let mut composition = Composition::begun();
    if line.is_at("\"") {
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
