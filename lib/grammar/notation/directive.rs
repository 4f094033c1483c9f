//! Lines that say what rules cannot: `start S`, `weights cost`, `label NP_2 NP`, `signatures`.
//! Each notation puts its own prefix before them.

use std::io::{self, Write};

use super::scanner::Scanner;
use crate::grammar::clause::spelled;
use crate::grammar::draft::{Draft, Mention};
use crate::grammar::marks::Marks;
use crate::grammar::{Grammar, Weights};
use crate::io::Fault;

/// Whether `line` begins with `%` and a letter. Before anything else, `%` begins a comment.
pub(super) fn is_marked(line: Scanner) -> bool {
    let name = line.rest().strip_prefix('%');
    name.is_some_and(|name| name.starts_with(char::is_alphabetic))
}

/// Reads a line from after its prefix. Returns whether it is a directive.
pub(super) fn read<'a>(mut line: Scanner<'a>, draft: &mut Draft<'a>) -> Result<bool, Fault> {
    match line.word() {
        "start" => loop {
            let start = nonterminal(&mut line, draft)?;
            draft.starts.push(start);
            if line.is_over(&["#"]) {
                break;
            }
        },
        "weights" => draft.weights = Some(weights(&mut line)?),
        "label" => {
            let name = nonterminal(&mut line, draft)?.name;
            let label = match line.is_over(&["#"]) {
                true => None,
                false => Some(line.symbol(|_| false)?.into_owned()),
            };
            draft.relabel(name, label.filter(|label| !label.is_empty()));
        }
        "signatures" => draft.signatures = true,
        _ => return Ok(false),
    }
    line.finish(&["#"], "the end of the line")?;
    Ok(true)
}

pub(super) fn weights(line: &mut Scanner) -> Result<Weights, Fault> {
    let start = *line;
    let weights = line.word().parse();
    weights.map_err(|_| start.expected("probability, count, cost or none"))
}

fn nonterminal<'a>(line: &mut Scanner<'a>, draft: &mut Draft<'a>) -> Result<Mention<'a>, Fault> {
    let place = line.place();
    draft.mention(&line.symbol(|_| false)?, place)
}

pub(super) fn write_start(grammar: &Grammar, prefix: &str, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{prefix}start")?;
    for &start in &grammar.starts {
        write!(out, " {}", spelled(grammar.name(start)))?;
    }
    writeln!(out)
}

/// Writes how trees and unknown words are treated, where a reader that undoes `marks` would not
/// know.
pub(super) fn write_treebank_details(
    grammar: &Grammar,
    marks: Marks,
    prefix: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    if grammar.signatures {
        writeln!(out, "{prefix}signatures")?;
    }
    for nonterminal in &grammar.nonterminals {
        let name = &nonterminal.name;
        match nonterminal.label.as_deref() {
            label if label == marks.label(name, nonterminal.fan_out) => {}
            Some(label) => writeln!(out, "{prefix}label {} {}", spelled(name), spelled(label))?,
            None => writeln!(out, "{prefix}label {}", spelled(name))?,
        }
    }
    Ok(())
}
