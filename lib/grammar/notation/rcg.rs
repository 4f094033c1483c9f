//! The range concatenation grammars of rparse and treetools. Words are in a lexicon.
//!
//! The first line below is a clause with a count and a head mark. The second is the same rule
//! as rparse writes it after binarisation, where `true` takes from the second child.
//!
//! ```text
//! C:3 S1([0][1][2]) --> VP2([0],[2]) V1'([1])
//! 3:S1 --> VP2 V1 [[[false, true, false]]]
//! ```

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::scanner::{Scanner, lines};
use crate::grammar::draft::{Composition, Draft, Mention, Place};
use crate::io::Fault;

const ARROW: &str = "-->";

/// The variables of each component of a predicate.
type Arguments<'a> = Vec<Vec<(usize, Place<'a>)>>;

pub(super) fn recognises(line: Scanner) -> bool {
    let Some((head, _)) = line.before_quotes().split_once(ARROW) else {
        return false;
    };
    head.contains("([") && head.contains(|any: char| any.is_ascii_digit()) || is_binarised(line)
}

fn is_binarised(line: Scanner) -> bool {
    line.rest().ends_with("e]]]")
}

pub(super) fn read(draft: &mut Draft) -> Result<(), Fault> {
    lines(draft.document).try_for_each(|line| match is_binarised(line) {
        true => read_binarised(line, draft),
        false => read_clause(line, draft),
    })
}

fn read_clause<'a>(mut line: Scanner<'a>, draft: &mut Draft<'a>) -> Result<(), Fault> {
    let mut count = None;
    // The other fields give a head, a score and origins, which follow from the counts or do
    // not matter to parsing.
    while let [b'A'..=b'Z', b':', ..] = line.rest().as_bytes()
        && !line.clone().word().contains("([")
    {
        if line.eat("C:") {
            count = Some(line.field_weight()?);
        } else {
            line.word();
        }
    }
    let (lhs, head) = predicate(&mut line, draft)?;
    line.expect(ARROW, "after the left-hand side")?;
    let mut rhs = Vec::new();
    let mut meanings = FxHashMap::default();
    while !line.is_done() {
        let (child, arguments) = predicate(&mut line, draft)?;
        for (component, variables) in arguments.into_iter().enumerate() {
            match variables[..] {
                [(name, _)] if meanings.insert(name, (rhs.len(), component)).is_none() => {}
                _ => {
                    let cause = "each component of a child is one variable, and a new one";
                    return Err(variables[0].1.fault(cause));
                }
            }
        }
        rhs.push(child);
    }
    let mut composition = Composition::default();
    for variables in head {
        composition.begin_component();
        for (name, place) in variables {
            let unbound = || place.fault("this variable is out of range: no child has it");
            let &(child, component) = meanings.get(&name).ok_or_else(unbound)?;
            composition.push_variable(child, component, place)?;
        }
    }
    draft.add_rule(lhs, rhs, composition, count);
    Ok(())
}

fn predicate<'a>(
    line: &mut Scanner<'a>,
    draft: &mut Draft<'a>,
) -> Result<(Mention<'a>, Arguments<'a>), Fault> {
    let start = *line;
    let name = line.take_before(&["(["]);
    let mention = draft.mention(name.strip_suffix('\'').unwrap_or(name), start.place())?;
    if !line.eat("(") {
        return Err(start.expected("a nonterminal with its variables, such as NP2([0],[1])"));
    }
    let mut arguments = Vec::new();
    while arguments.is_empty() || line.eat(",") {
        let mut variables = Vec::new();
        while variables.is_empty() || line.is_at("[") {
            let place = line.place();
            line.expect("[", "before a variable")?;
            variables.push((line.index("variable")?, place));
            line.expect("]", "after a variable")?;
        }
        arguments.push(variables);
    }
    line.expect(")", "after the last component")?;
    Ok((mention.with_fan_out(arguments.len()), arguments))
}

fn read_binarised<'a>(mut line: Scanner<'a>, draft: &mut Draft<'a>) -> Result<(), Fault> {
    let count = line.weight(":")?;
    if !line.eat(":") {
        // A score stands between the count and the rule.
        line.take_until(|next| next == ':');
        line.expect(":", "before the left-hand side")?;
    }
    let lhs = line.nonterminal(&[], draft)?;
    line.expect(ARROW, "after the left-hand side")?;
    let children = std::iter::from_fn(|| (!line.is_at("[[")).then(|| line.nonterminal(&[], draft)));
    let children = children.map_ok(|child| child.with_fan_out(0));
    let mut rhs: Vec<_> = children.try_collect()?;
    let mut composition = Composition::default();
    line.expect("[[", "before the components")?;
    while line.eat("[") {
        composition.begin_component();
        while !line.eat("]") {
            let word = line;
            match line.take_until(|next| ",]".contains(next)).parse::<bool>() {
                Ok(is_second) => composition.push_next(&mut rhs, is_second.into(), word.place())?,
                Err(_) => return Err(word.expected("`true` or `false`")),
            }
            line.eat(",");
        }
        line.eat(",");
    }
    line.expect("]]", "after the components")?;
    line.finish(&[], "the end of the line")?;
    draft.add_rule(lhs, rhs, composition, Some(count));
    Ok(())
}
