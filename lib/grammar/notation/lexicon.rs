//! The lexicon of disco-dop, BitPar, rparse and treetools: a word, then its tags with weights.
//!
//! ```text
//! saw    VBD 12    NN 1
//! ```

use super::dictionary;
use super::number::looks_like_weight;
use super::scanner::Scanner;
use crate::grammar::draft::{Composition, Draft};
use crate::grammar::limits;
use crate::grammar::marks::Marks;
use crate::io::Fault;

/// Whether `line` is a word with tags and weights.
pub(super) fn recognises(mut line: Scanner) -> bool {
    word(&mut line);
    has_only_entries(line.rest())
}

fn has_only_entries(text: &str) -> bool {
    let mut fields = text.split_whitespace();
    while fields.next().is_some() {
        if !fields.next().is_some_and(looks_like_weight) {
            return false;
        }
    }
    !text.trim().is_empty()
}

/// Adds a rule for each tag of each of `lines`.
pub(super) fn read<'a>(
    lines: impl Iterator<Item = Scanner<'a>>,
    draft: &mut Draft<'a>,
) -> Result<(), Fault> {
    for mut line in lines {
        let place = line.place();
        if dictionary::recognises(line) {
            return Err(place.fault("this is no lexicon, but a .dict file; name it with --dict"));
        }
        let mut composition = Composition::begun();
        draft.push_words(&mut composition, word(&mut line), place)?;
        if line.is_done() {
            return Err(line.expected("a tag and its weight after the word"));
        }
        while !line.is_done() {
            let place = line.place();
            let tag = match draft.marks {
                // Only the rules carry fan-outs in their names.
                Marks::Rparse => draft.mention(&format!("{}1", line.word()), place)?,
                _ => line.nonterminal(&[], draft)?,
            };
            let weight = line.field_weight()?;
            draft.add_rule(tag, Vec::new(), composition.clone(), Some(weight));
        }
    }
    Ok(())
}

/// The first field, which holds spaces only if a tab ends it and nothing else makes sense.
fn word<'a>(line: &mut Scanner<'a>) -> &'a str {
    let mut after_field = *line;
    after_field.word();
    match line.rest().split_once('\t') {
        Some((words, entries))
            if words.len() <= limits::SYMBOL_BYTES
                && !has_only_entries(after_field.rest())
                && has_only_entries(entries) =>
        {
            line.take(words.len())
        }
        _ => line.word(),
    }
}
