//! The context-free rules of BitPar: a count, a left-hand side and its children. Words are in a
//! lexicon.
//!
//! ```text
//! 12 S NP VP
//! ```

use super::lexicon;
use super::number::looks_like_weight;
use super::scanner::{Scanner, lines};
use crate::grammar::draft::{Composition, Draft};
use crate::io::Fault;

pub(super) fn recognises(line: Scanner) -> bool {
    let mut fields = line.rest().split_whitespace();
    fields.next().is_some_and(looks_like_weight)
        && fields.nth(1).is_some()
        && !lexicon::recognises(line)
}

pub(super) fn read(draft: &mut Draft) -> Result<(), Fault> {
    for mut line in lines(draft.document) {
        let weight = line.field_weight()?;
        let lhs = line.nonterminal(&[], draft)?;
        let mut rhs = Vec::new();
        let mut composition = Composition::begun();
        while !line.is_done() {
            composition.push_child(&mut rhs, line.nonterminal(&[], draft)?)?;
        }
        draft.add_rule(lhs, rhs, composition, Some(weight));
    }
    Ok(())
}
